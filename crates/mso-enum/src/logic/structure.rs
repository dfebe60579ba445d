//! The kinds of structure that a formula can speak of.

/// What an automaton runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Domain {
    /// Strings of characters.
    Words,
    /// Ordered forests, and so trees and terms.
    Forests,
}

/// What a formula speaks of. It decides which relations there are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Structure {
    Ordered(Domain),
    #[cfg_attr(not(feature = "graphs"), allow(dead_code))]
    Graph,
}
