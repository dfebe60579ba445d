//! The least and the greatest of some weights.

/// An interval that holds some sums of weights. All of them are far within an `i128`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub(super) least: i128,
    pub(super) most: i128,
}

impl Span {
    /// That of no sums.
    pub(super) const EMPTY: Self = Self { least: i128::MAX, most: i128::MIN };

    pub(super) fn of(sum: i128) -> Self {
        Self { least: sum, most: sum }
    }

    pub(super) fn is_empty(self) -> bool {
        self.least > self.most
    }

    /// That of the sums of one number from each. Neither may be empty.
    pub(super) fn plus(self, other: Self) -> Self {
        Self { least: self.least + other.least, most: self.most + other.most }
    }

    /// Widens it until it holds `other`.
    pub(super) fn include(&mut self, other: Self) {
        self.least = self.least.min(other.least);
        self.most = self.most.max(other.most);
    }

    pub(super) fn intersection(self, other: Self) -> Self {
        Self { least: self.least.max(other.least), most: self.most.min(other.most) }
    }

    pub(super) fn contains(self, other: Self) -> bool {
        self.least <= other.least && other.most <= self.most
    }
}
