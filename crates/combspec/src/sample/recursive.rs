//! The recursive method of Flajolet, Zimmermann and Van Cutsem, for one size.
//!
//! A member is drawn from the top down. A union takes an alternative, and a product a split of its index,
//! in proportion to the table's bounds on the members that each leaves. The bounds are a little too high,
//! so a choice can fall on no option. The draw then starts over, which keeps it exact.

use rand::{Rng, RngExt};
use tree_core::LimitError;

use super::choice::{Exact, choose};
use super::options::{Group, groups};
use super::problem::{Problem, check_steps};
use super::table::Table;
use crate::number::Dyadic;
use crate::series::Powers;
use crate::series::Support;
use crate::series::{SeriesId, splits};
use crate::spec::Draft;
use crate::{Class, Tag};

#[derive(Clone, Debug)]
pub(super) struct Recursive {
    table: Table,
    /// For each class.
    steps: Vec<Step>,
}

#[derive(Clone, Debug)]
enum Step {
    Skip,
    Emit(Tag),
    Choose(SeriesId, Box<[Group]>),
    /// A product whose first factor has one size only.
    AllToSecond(Class, Class),
    /// A product whose second factor has one size only.
    AllToFirst(Class, Class),
    Split(Split),
}

#[derive(Clone, Debug)]
struct Split {
    classes: [Class; 2],
    factors: [SeriesId; 2],
    product: SeriesId,
    /// Turns the product's entry into the total of its factors' entries multiplied.
    to_total: f64,
}

impl Recursive {
    pub(super) fn new(problem: &Problem, support: &Support) -> Result<Self, LimitError> {
        let table = Table::new(problem, support)?;
        let mut powers = Powers::of(table.t);
        let series = |class| problem.system.class(class).series;
        let steps = problem.spec.classes().map(|class| match problem.spec.rule(class).shape {
            Draft::Unit => Step::Skip,
            Draft::Atom(tag) | Draft::Marker(tag) => Step::Emit(tag),
            Draft::Union(_) => {
                Step::Choose(series(class), groups(problem, class, &table, &mut powers).into())
            }
            Draft::Product(a, b, _) if series(a) == SeriesId::ONE => Step::AllToSecond(a, b),
            Draft::Product(a, b, _) if series(b) == SeriesId::ONE => Step::AllToFirst(a, b),
            Draft::Product(a, b, _) => {
                let product = series(class);
                let factors = [series(a), series(b)];
                let to_total = 1.0 / table.product_multiplier(product, factors);
                Step::Split(Split { classes: [a, b], factors, product, to_total })
            }
        });
        Ok(Self { steps: steps.collect(), table })
    }

    /// `index` must have members.
    pub(super) fn sample<R: Rng + ?Sized>(
        &self,
        problem: &Problem,
        index: usize,
        rng: &mut R,
        tags: &mut Vec<Tag>,
    ) -> Result<(), LimitError> {
        let mut pending = Vec::new();
        'attempts: loop {
            tags.clear();
            pending.clear();
            pending.extend(problem.spec.start.map(|start| (start, index)));
            let mut steps = 0;
            while let Some((mut class, mut index)) = pending.pop() {
                steps += 1;
                check_steps(steps, &problem.context)?;
                loop {
                    let (first, second) = match &self.steps[class.index()] {
                        Step::Skip => break,
                        Step::Emit(tag) => {
                            tags.push(*tag);
                            break;
                        }
                        Step::Choose(series, groups) => {
                            let chosen = self.group(problem, (class, *series), groups, index, rng);
                            let Some(group) = chosen else { continue 'attempts };
                            index -= group.term.shift as usize;
                            class = match group.alternatives[..] {
                                [only] => only,
                                ref all => all[rng.random_range(0..all.len() as u32) as usize],
                            };
                            continue;
                        }
                        Step::AllToSecond(a, b) => ((*a, 0), (*b, index)),
                        Step::AllToFirst(a, b) => ((*a, index), (*b, 0)),
                        Step::Split(split) => match self.split(problem, split, index, rng) {
                            Some(j) => ((split.classes[0], j), (split.classes[1], index - j)),
                            None => continue 'attempts,
                        },
                    };
                    pending.push(second);
                    (class, index) = first;
                }
            }
            return Ok(());
        }
    }

    /// A random group of the alternatives of a union, or `None` with the probability left over.
    #[inline]
    fn group<'a, R: Rng + ?Sized>(
        &self,
        problem: &Problem,
        (union, series): (Class, SeriesId),
        groups: &'a [Group],
        index: usize,
        rng: &mut R,
    ) -> Option<&'a Group> {
        let table = &self.table;
        let weights = groups.iter().map(|Group { term, multiplier, .. }| {
            // A shift beyond the index wraps around, and so finds no entry.
            let entry = table.row(term.series).get(index.wrapping_sub(term.shift as usize));
            entry.map_or(0.0, |entry| multiplier * entry)
        });
        let exact = || {
            let weight = |Group { term, .. }: &Group| match index.checked_sub(term.shift as usize) {
                Some(at) => {
                    let multiplier = &term.factor * &Dyadic::from(table.t).pow(term.shift);
                    &multiplier * &table.exact_entry(term.series, at)
                }
                None => Dyadic::default(),
            };
            let total = &problem.system.class(union).factor * &table.exact_entry(series, index);
            Exact { weights: groups.iter().map(weight).collect(), total }
        };
        let total = table.row(series)[index];
        let margin = self.margin(problem, groups.len());
        choose(rng.next_u64(), (weights, total), margin, exact, rng).map(|at| &groups[at])
    }

    /// The index of the first factor. Trying the two ends in turn (boustrophedon order) makes the
    /// search cost as much as the smaller part, and so a whole sample O(n log n).
    #[inline]
    fn split<R: Rng + ?Sized>(
        &self,
        problem: &Problem,
        &Split { factors: [first, second], product, to_total, .. }: &Split,
        index: usize,
        rng: &mut R,
    ) -> Option<usize> {
        let table = &self.table;
        let a = table.row(first);
        let b = table.row(second);
        let range = splits(index, a.len(), b.len());
        let at = |turn: usize| match turn % 2 {
            0 => range.start + turn / 2,
            _ => range.end - 1 - turn / 2,
        };
        let order = (0..range.len()).map(at);
        let weights = order.clone().map(|j| a[j] * b[index - j]);
        let exact = || {
            let weight = |j| &table.exact_entry(first, j) * &table.exact_entry(second, index - j);
            Exact { weights: order.map(weight).collect(), total: table.exact_entry(product, index) }
        };
        let total = table.row(product)[index] * to_total;
        choose(rng.next_u64(), (weights, total), self.margin(problem, range.len()), exact, rng)
            .map(at)
    }

    /// The margin of a choice among `count` options. An infinite one leaves every choice to the exact numbers.
    fn margin(&self, problem: &Problem, count: usize) -> f64 {
        if self.table.is_exact() { f64::INFINITY } else { problem.precision.margin(count) }
    }
}
