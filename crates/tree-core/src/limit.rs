//! The resources that a computation may be refused, with their defaults.

/// A resource that input can blow up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// Nodes in one tree that is asked for or written out.
    Size,
    /// Bytes in the tables of one computation, estimated before they are allocated.
    Memory,
    /// States of one automaton, or rules of one grammar, built from the input.
    States,
    /// Depth of brackets in an expression, and of includes or entities in a schema. The depth of
    /// trees and documents has no limit.
    Nesting,
    /// Bytes that entity references add to one document or schema.
    EntityBytes,
    /// Elementary steps of one computation, each about a nanosecond.
    Work,
    /// The width of the decomposition that a query on a graph follows. A value above the
    /// default allows no more than the default does.
    Width,
    /// The range that an argument may have. It is fixed, so a [`Context`] has no say in it.
    Argument,
}

impl Limit {
    /// In order of declaration, so that `limit as usize` is the index of `limit`.
    pub(crate) const ALL: [Limit; 8] = [
        Self::Size,
        Self::Memory,
        Self::States,
        Self::Nesting,
        Self::EntityBytes,
        Self::Work,
        Self::Width,
        Self::Argument,
    ];

    /// The value in a default [`Context`], set above real use.
    pub const fn default_value(self) -> u64 {
        match self {
            Self::Size => 100_000_000,
            Self::Memory => 4 << 30,
            Self::States => 1_000_000,
            Self::Nesting => 256,
            Self::EntityBytes => 64 << 20,
            Self::Work => 1_000_000_000_000,
            Self::Width => 63,
            Self::Argument => u64::MAX,
        }
    }

    /// What follows the number in "needs more than 10 …".
    pub(crate) fn unit(self) -> &'static str {
        match self {
            Self::Size => "nodes",
            Self::Memory => "bytes of memory",
            Self::States => "states",
            Self::Nesting => "levels of nesting",
            Self::EntityBytes => "bytes of entity text",
            Self::Work => "steps",
            Self::Width => "as its width",
            Self::Argument => "as its value",
        }
    }
}
