//! The constructions whose parts are in no order, or in one up to rotation.

use std::ops::RangeInclusive;

use super::Class;

/// How [`SpecBuilder::collection`](crate::SpecBuilder::collection) puts parts together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Collection {
    /// Unlabelled parts in no order, which may repeat.
    MSet,
    /// Unlabelled parts in no order, all different.
    PSet,
    /// Labelled parts in no order.
    Set,
    /// At least one part, labelled or not, in an order up to rotation.
    Cyc,
}

impl Collection {
    pub(crate) const ALL: [Self; 4] = [Self::MSet, Self::PSet, Self::Set, Self::Cyc];

    /// Its name in a `.spec` file.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::MSet => "MSet",
            Self::PSet => "PSet",
            Self::Set => "Set",
            Self::Cyc => "Cyc",
        }
    }
}

/// The least and the largest number of parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Parts {
    pub(crate) min: u64,
    pub(crate) max: Option<u64>,
}

impl Parts {
    pub(crate) fn of(range: &RangeInclusive<u64>) -> Self {
        Self { min: *range.start(), max: Some(*range.end()).filter(|&max| max != u64::MAX) }
    }

    pub(crate) fn range(self) -> RangeInclusive<u64> {
        self.min..=self.max.unwrap_or(u64::MAX)
    }

    /// How many numbers of parts a table tells apart. Without a largest, all from the least on are alike.
    pub(crate) fn states(self) -> u64 {
        self.max.unwrap_or(self.min) + 1
    }

    /// The state that stands for `count` parts, or `None` if they are too many.
    pub(crate) fn state(self, count: u64) -> Option<usize> {
        match self.max {
            Some(max) if count > max => None,
            Some(_) => Some(count as usize),
            None => Some(count.min(self.min) as usize),
        }
    }
}

/// The class of all collections of one kind of the members of `item`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Collected {
    pub(crate) kind: Collection,
    pub(crate) item: Class,
    pub(crate) parts: Parts,
}
