//! The ranks of pairs: by the size of the left member, then by its labels, then by the ranks of the two.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Zero};

/// A member of some class, by its number among those of its size.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ranked {
    pub(super) size: usize,
    pub(super) rank: BigUint,
    /// Ascending, or none if it is unlabelled. The rank is that of the member with 1, 2, … in their places.
    pub(super) labels: Vec<u32>,
}

/// Which labels the left member of a pair may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Labels {
    None,
    Any,
    /// The least one, and any others.
    Least,
}

/// The pairs of two classes with these counts by size.
#[derive(Clone, Copy)]
pub(super) struct Pairs<'a> {
    pub(super) left: &'a [BigUint],
    pub(super) right: &'a [BigUint],
    pub(super) labels: Labels,
}

/// The pairs of one size whose left members have one size.
struct Block {
    left_size: usize,
    /// The ways to share out the labels.
    subsets: BigUint,
    pairs: BigUint,
}

impl Pairs<'_> {
    /// How many labels go to the left in any case.
    fn fixed(&self) -> usize {
        usize::from(self.labels == Labels::Least)
    }

    /// The blocks that are not empty.
    fn blocks(self, size: usize) -> impl Iterator<Item = Block> {
        let fixed = self.fixed();
        let mut subsets = BigUint::one();
        (fixed..self.left.len().min(size + 1)).filter_map(move |left_size| {
            if self.labels != Labels::None && left_size > fixed {
                subsets = &subsets * (size - left_size + 1) / (left_size - fixed);
            }
            let left = &self.left[left_size];
            let right = self.right.get(size - left_size)?;
            if left.is_zero() || right.is_zero() {
                return None;
            }
            Some(Block { left_size, subsets: subsets.clone(), pairs: left * right * &subsets })
        })
    }

    pub(super) fn count(self, size: usize) -> BigUint {
        self.blocks(size).map(|block| block.pairs).sum()
    }

    /// The two members of `pair`, whose rank must be below the count.
    pub(super) fn split(self, pair: Ranked) -> (Ranked, Ranked) {
        let Ranked { size, mut rank, labels } = pair;
        for Block { left_size, subsets, pairs } in self.blocks(size) {
            if rank >= pairs {
                rank -= pairs;
                continue;
            }
            let (rest, right_rank) = rank.div_rem(&self.right[size - left_size]);
            let (mut subset, left_rank) = rest.div_rem(&self.left[left_size]);
            let mut left = Ranked { size: left_size, rank: left_rank, labels: Vec::new() };
            let mut right = Ranked { size: size - left_size, rank: right_rank, labels: Vec::new() };
            let mut walk = SubsetWalk::new(subsets, size - self.fixed(), left_size - self.fixed());
            left.labels.extend(&labels[..self.fixed()]);
            for &label in &labels[self.fixed()..] {
                let with = walk.with_next();
                let is_left = subset < with;
                if is_left {
                    left.labels.push(label);
                } else {
                    subset -= &with;
                    right.labels.push(label);
                }
                walk.advance(with, is_left);
            }
            return (left, right);
        }
        unreachable!("the rank is below the count")
    }

    /// Undoes [`split`](Self::split).
    pub(super) fn join(self, left: Ranked, right: Ranked) -> Ranked {
        let size = left.size + right.size;
        let mut labels = [&left.labels[..], &right.labels[..]].concat();
        labels.sort();
        let mut rank = BigUint::ZERO;
        for Block { left_size, subsets, pairs } in self.blocks(size) {
            if left_size < left.size {
                rank += pairs;
                continue;
            }
            let mut subset = BigUint::ZERO;
            let mut walk = SubsetWalk::new(subsets, size - self.fixed(), left_size - self.fixed());
            for label in &labels[self.fixed()..] {
                let with = walk.with_next();
                let is_left = left.labels.binary_search(label).is_ok();
                if !is_left {
                    subset += &with;
                }
                walk.advance(with, is_left);
            }
            rank +=
                (subset * &self.left[left.size] + left.rank) * &self.right[right.size] + right.rank;
            break;
        }
        Ranked { size, rank, labels }
    }
}

/// Goes through the elements of a set to choose some. The subsets with an element come before those without it.
struct SubsetWalk {
    /// `elements` choose `wanted`.
    subsets: BigUint,
    elements: usize,
    wanted: usize,
}

impl SubsetWalk {
    fn new(subsets: BigUint, elements: usize, wanted: usize) -> Self {
        Self { subsets, elements, wanted }
    }

    /// How many of the remaining subsets have the next element.
    fn with_next(&self) -> BigUint {
        &self.subsets * self.wanted / self.elements
    }

    fn advance(&mut self, with_next: BigUint, is_chosen: bool) {
        self.elements -= 1;
        if is_chosen {
            self.wanted -= 1;
            self.subsets = with_next;
        } else {
            self.subsets -= with_next;
        }
    }
}

/// The least number in `low..=high` that passes a monotone `test`, or `high` if none before it does.
pub(super) fn first_passing<E>(
    mut low: BigUint,
    mut high: BigUint,
    test: &mut dyn FnMut(&BigUint) -> Result<bool, E>,
) -> Result<BigUint, E> {
    while low < high {
        let middle = (&low + &high) >> 1;
        if test(&middle)? {
            high = middle;
        } else {
            low = middle + 1u32;
        }
    }
    Ok(low)
}
