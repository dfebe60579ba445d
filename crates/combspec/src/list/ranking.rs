//! From a number to a member and back, on the tables of exact counts.
//!
//! The rank in a union is the number of members of earlier alternatives plus the rank in the one taken. The
//! rank in a product is the number of members with an earlier split of the size, plus a two-digit number
//! whose digits are the ranks of the factors. Below, `at` is a class's index: its size in units of the period.

use std::ops::Range;

use num_bigint::BigUint;
use num_integer::Integer;
use tree_core::{Context, Limit, LimitError};

use super::parse::{Derivation, parse};
use crate::series::{SeriesId, System, splits};
use crate::spec::Draft;
use crate::{Class, Method, Spec, Tag, count};

/// Numbers the members of each size from 0, in the order of a [`Lister`](crate::Lister).
///
/// It holds the exact counts of every class. A member of size n then takes O(n log n) operations on counts.
///
/// ```
/// use combspec::{BigUint, Grammar, Ranking};
/// use combspec::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let bits = Grammar::from_regex(&Source::new("regex", "[01]*"), &context)?;
/// let ranking = Ranking::new(bits.spec(), 8, &context)?;
/// let tags = ranking.nth(8, &BigUint::from(37u32))?.expect("there are 256");
/// assert_eq!(bits.word(&tags), "00100101");
/// assert_eq!(ranking.rank(&tags)?, Some((8, 37u32.into())));
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ranking {
    spec: Spec,
    max_size: u64,
    /// For each class, the factor and the series whose product is its generating function.
    classes: Vec<(BigUint, SeriesId)>,
    /// For each series, its coefficients.
    rows: Vec<Vec<BigUint>>,
    context: Context,
}

impl Ranking {
    /// For the members up to `max_size`. It costs a count, and memory for the counts of all classes.
    ///
    /// # Errors
    ///
    /// If a size passes [`Limit::Size`], or the tables would pass [`Limit::Work`] or [`Limit::Memory`].
    pub fn new(spec: &Spec, max_size: u64, context: &Context) -> Result<Self, LimitError> {
        context.check(Limit::Size, max_size, "the size asked for")?;
        let spec = spec.up_to(max_size).into_owned();
        let context = context.clone();
        let mut classes = Vec::new();
        let mut rows = Vec::new();
        if let Some(indices) = spec.indices(&(0..=max_size)) {
            let system = System::new(&spec, |_| 1.0, &context)?;
            let all: Vec<_> = (0..system.series.len()).map(SeriesId::new).collect();
            rows = count::rows(&system, &all, indices, Method::Auto, &context)?;
            for class in spec.classes() {
                let multiple = system.class(class);
                classes.push((multiple.factor.in_units(0), multiple.series));
            }
        }
        Ok(Self { spec, max_size, classes, rows, context })
    }

    /// The number of members of `size`, which is 0 above the largest size prepared.
    pub fn count(&self, size: u64) -> BigUint {
        self.goal(size).map_or(BigUint::ZERO, |(start, index)| self.members(start, index))
    }

    /// The tags of member number `index` of `size`, or `None` if there are not that many.
    ///
    /// # Errors
    ///
    /// If the member has so many markers that it passes [`Limit::Memory`].
    pub fn nth(&self, size: u64, index: &BigUint) -> Result<Option<Vec<Tag>>, LimitError> {
        let Some((start, at)) = self.goal(size) else { return Ok(None) };
        if *index >= self.count(size) {
            return Ok(None);
        }
        let mut tags = Vec::new();
        let mut pending = vec![(start, at, index.clone())];
        for steps in 0.. {
            let Some((class, at, mut rank)) = pending.pop() else { break };
            self.context.check(Limit::Memory, 4 * steps, "one member")?;
            match self.spec.rule(class).shape {
                Draft::Union(_) => {
                    for (alternative, at) in self.alternatives(class, at) {
                        let members = self.members(alternative, at);
                        if rank < members {
                            pending.push((alternative, at, rank));
                            break;
                        }
                        rank -= members;
                    }
                }
                Draft::Product(a, b, _) => {
                    let (split, rank) = self.find_split(class, [a, b], at, rank);
                    let (of_a, of_b) = rank.div_rem(&self.members(b, at - split));
                    pending.extend([(b, at - split, of_b), (a, split, of_a)]);
                }
                ref leaf => tags.extend(leaf.tag()),
            }
        }
        Ok(Some(tags))
    }

    /// The size and the index of the member with these tags, or `None` if no member prepared has them.
    /// Should several have them, it is that of one. The tags are parsed first, which takes linear time
    /// for trees with a closing tag, and cubic time at worst.
    ///
    /// # Errors
    ///
    /// If parsing passes [`Limit::Size`], [`Limit::Work`] or [`Limit::Memory`].
    pub fn rank(&self, tags: &[Tag]) -> Result<Option<(u64, BigUint)>, LimitError> {
        self.rank_by(tags, |tag| vec![tag])
    }

    /// Refuses a ranking that cannot be from a file whose tags are the first `count`.
    pub(crate) fn check_tags(&self, count: usize) -> Result<(), LimitError> {
        if self.spec.tags().any(|tag| tag.index() >= count) {
            return Err(LimitError::invalid_argument("the ranking is of another specification"));
        }
        Ok(())
    }

    /// As [`Ranking::rank`], for the member whose tags spell `text`.
    pub(crate) fn rank_by<T: PartialEq>(
        &self,
        text: &[T],
        spelling: impl Fn(Tag) -> Vec<T>,
    ) -> Result<Option<(u64, BigUint)>, LimitError> {
        let Some(derivation) = parse(&self.spec, text, spelling, &self.context)? else {
            return Ok(None);
        };
        let size = derivation.size(&self.spec);
        let Derivation(steps) = derivation;
        if size > self.max_size {
            return Ok(None);
        }
        // The index and the rank of each finished part, the leftmost on top.
        let mut done: Vec<(usize, BigUint)> = Vec::new();
        for &(class, position) in steps.iter().rev() {
            let mut part = || done.pop().expect("a derivation has all its parts");
            let whole = match self.spec.rule(class).shape {
                Draft::Union(ref all) => {
                    let (at, mut rank) = part();
                    let at = at + self.spec.shift(class, all[position]) as usize;
                    for &other in &all[..position] {
                        if let Some((other, at)) = self.alternative(class, other, at) {
                            rank += self.members(other, at);
                        }
                    }
                    (at, rank)
                }
                Draft::Product(a, b, _) => {
                    let (split, of_a) = part();
                    let (rest, of_b) = part();
                    let before = self.before_split(class, [a, b], split + rest, split);
                    (split + rest, before + of_a * self.members(b, rest) + of_b)
                }
                _ => (0, BigUint::ZERO),
            };
            done.push(whole);
        }
        Ok(done.pop().map(|(_, rank)| (size, rank)))
    }

    /// The start and its index at `size`, if it can have members there.
    fn goal(&self, size: u64) -> Option<(Class, usize)> {
        let indices = self.spec.indices(&(size..=size))?;
        if size > self.max_size {
            return None;
        }
        Some((self.spec.start?, *indices.start() as usize))
    }

    fn row(&self, class: Class) -> &[BigUint] {
        &self.rows[self.classes[class.index()].1.index()]
    }

    /// The number of members of `class` at an index.
    fn members(&self, class: Class, at: usize) -> BigUint {
        self.row(class)
            .get(at)
            .map_or(BigUint::ZERO, |count| count * &self.classes[class.index()].0)
    }

    /// The alternative with its own index, if it is small enough for the union's index `at`.
    fn alternative(&self, union: Class, alternative: Class, at: usize) -> Option<(Class, usize)> {
        let own = (at as u64).checked_sub(self.spec.shift(union, alternative))?;
        Some((alternative, own as usize))
    }

    fn alternatives(&self, union: Class, at: usize) -> impl Iterator<Item = (Class, usize)> {
        self.spec
            .rule(union)
            .shape
            .parts()
            .filter_map(move |part| self.alternative(union, part, at))
    }

    /// The indices that the first factor of a product can have.
    fn splits(&self, [a, b]: [Class; 2], at: usize) -> Range<usize> {
        splits(at, self.row(a).len(), self.row(b).len())
    }

    /// The number of members of a product whose first factor has the index `split`.
    fn with_split(&self, [a, b]: [Class; 2], at: usize, split: usize) -> BigUint {
        self.members(a, split) * self.members(b, at - split)
    }

    /// The split that holds `rank`, and the rank within it. Searching from both ends in turn costs as
    /// much as the smaller factor.
    fn find_split(
        &self,
        product: Class,
        factors: [Class; 2],
        at: usize,
        mut rank: BigUint,
    ) -> (usize, BigUint) {
        let mut splits = self.splits(factors, at);
        // The members of the splits that are left. `rank` counts among those.
        let mut members = self.members(product, at);
        while splits.len() > 1 {
            let first = self.with_split(factors, at, splits.start);
            if rank < first {
                break;
            }
            rank -= &first;
            members -= first;
            splits.start += 1;
            members -= self.with_split(factors, at, splits.end - 1);
            splits.end -= 1;
            if rank >= members {
                return (splits.end, rank - members);
            }
        }
        (splits.start, rank)
    }

    /// The members with an earlier split, summed from the nearer end.
    fn before_split(
        &self,
        product: Class,
        factors: [Class; 2],
        at: usize,
        split: usize,
    ) -> BigUint {
        let all = self.splits(factors, at);
        let sum =
            |splits: Range<usize>| splits.map(|j| self.with_split(factors, at, j)).sum::<BigUint>();
        if split - all.start <= all.end - split {
            sum(all.start..split)
        } else {
            self.members(product, at) - sum(split..all.end)
        }
    }
}
