//! Regular expressions, word automata and forest automata.
//!
//! A [`Regex`] may have counters and interleaving. [`LazyNfa`] runs it as it stands, and
//! [`Regex::to_dfa`] expands it into the minimal [`Dfa`].
//!
//! ```
//! use tree_core::{Context, automata::Regex};
//!
//! let pairs = Regex::sequence([Regex::symbol('a'), Regex::symbol('b')]).star();
//! let dfa = pairs.to_dfa(&Context::default())?;
//! assert_eq!(dfa.state_count(), 2);
//! assert!(dfa.accepts("abab".chars()));
//! # Ok::<(), tree_core::LimitError>(())
//! ```

mod determinism;
mod dfa;
mod dot;
mod expression;
mod forest_dfa;
mod hedge;
mod lazy;
mod matcher;
mod nfa;
mod operations;
mod regex;
#[cfg(feature = "serde")]
mod serialized;
mod syntax;
mod transitions;
mod unambiguous;

pub use determinism::Conflict;
pub use dfa::Dfa;
pub use forest_dfa::{ForestDfa, LabelClass};
pub use hedge::ForestAutomaton;
pub use lazy::{LazyNfa, Move};
pub use matcher::Matcher;
pub use nfa::Nfa;
pub use regex::{ExprId, Op, Regex};
pub use unambiguous::Unambiguous;

crate::id_type! {
    /// A state of an automaton.
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct StateId;
}

impl StateId {
    /// The start state of every word automaton.
    pub const START: Self = Self::new(0);
}

/// What words are made of: any small, ordered value.
pub trait Symbol: Copy + Ord + std::hash::Hash {}

impl<S: Copy + Ord + std::hash::Hash> Symbol for S {}
