//! The recursive method of Flajolet, Zimmermann and Van Cutsem, for one size.
//!
//! A member is drawn from the top down. A union takes an alternative, and a product a split of its index,
//! in proportion to the table's bounds on the members that each leaves. The bounds are a little too high,
//! so a choice can fall on no option. The draw then starts over, which keeps it exact.

use rand::{Rng, RngExt};
use tree_core::LimitError;

use super::choice::{Exact, choose};
use super::options::Group;
use super::problem::{Problem, check_steps};
use super::program::{Program, Split, Then, Union};
use super::segment::{NOTHING, SEGMENT_TAGS};
use super::table::Table;
use crate::Tag;
use crate::number::Dyadic;
use crate::series::{Support, splits};

/// Room for tags is made for this many steps at once.
const STRETCH: usize = 128;

#[derive(Clone, Debug)]
pub(super) struct Recursive {
    table: Table,
    program: Program,
}

/// A place in the program, and the index that is left for the class which it spells.
#[derive(Clone, Copy)]
struct Task {
    segment: u32,
    index: usize,
}

impl Recursive {
    pub(super) fn new(problem: &Problem, support: &Support) -> Result<Self, LimitError> {
        let table = Table::new(problem, support)?;
        Ok(Self { program: Program::new(problem, &table), table })
    }

    /// `index` must have members.
    pub(super) fn sample<R: Rng + ?Sized>(
        &self,
        problem: &Problem,
        index: usize,
        rng: &mut R,
        tags: &mut Vec<Tag>,
    ) -> Result<(), LimitError> {
        while !self.attempt(problem, index, rng, tags)? {}
        Ok(())
    }

    /// One draw. It fails if a choice falls on no option.
    fn attempt<R: Rng + ?Sized>(
        &self,
        problem: &Problem,
        index: usize,
        rng: &mut R,
        tags: &mut Vec<Tag>,
    ) -> Result<bool, LimitError> {
        let program = &self.program;
        let mut pending = Vec::with_capacity(STRETCH);
        let mut task = Task { segment: program.start, index };
        let mut length = 0;
        let mut steps = 0;
        loop {
            check_steps(steps.max(length), &problem.context)?;
            steps += STRETCH;
            tags.resize(length + STRETCH * SEGMENT_TAGS, Tag::new(0));
            for _ in 0..STRETCH {
                if task.segment == NOTHING {
                    let Some(next) = pending.pop() else {
                        tags.truncate(length);
                        return Ok(true);
                    };
                    task = next;
                }
                let segment = &program.segments[task.segment as usize];
                length = segment.write(tags, length);
                if !segment.is_last {
                    pending.push(Task { segment: task.segment + 1, ..task });
                }
                // Of the classes in a list of segments, only one has more than one size. It gets the index.
                task = match segment.then {
                    Then::Nothing => Task { segment: NOTHING, ..task },
                    Then::Spell { first, takes_index } => {
                        Task { segment: first, index: if takes_index { task.index } else { 0 } }
                    }
                    Then::Choose(union) => {
                        let union = &program.unions[union as usize];
                        let Some(next) = self.alternative(problem, union, task.index, rng) else {
                            return Ok(false);
                        };
                        next
                    }
                    Then::Split(split) => {
                        let split = &program.splits[split as usize];
                        let Some(left) = self.split(problem, split, task.index, rng) else {
                            return Ok(false);
                        };
                        let [first, second] = split.first_segments;
                        pending.push(Task { segment: second, index: task.index - left });
                        Task { segment: first, index: left }
                    }
                };
            }
        }
    }

    /// A random alternative of a union, or `None` with the probability left over.
    #[inline(always)]
    fn alternative<R: Rng + ?Sized>(
        &self,
        problem: &Problem,
        union: &Union,
        index: usize,
        rng: &mut R,
    ) -> Option<Task> {
        let index = if union.takes_index { index } else { 0 };
        let bits = rng.next_u64();
        if index == 0 && bits < union.at_zero.below {
            return Some(Task { segment: union.at_zero.first_segment, index });
        }
        let option = match &union.options[..] {
            // Equally likely alternatives of one size make up their total exactly.
            [only] if !union.takes_index => only,
            options => {
                let weights = options.iter().map(|option| {
                    // A shift beyond the index wraps around, and so finds no entry.
                    let at = index.wrapping_sub(option.shift);
                    self.table.entry(&option.row, at).map_or(0.0, |entry| option.multiplier * entry)
                });
                let total =
                    self.table.entry(&union.row, index).expect("the table covers the index");
                let exact = || self.exact_groups(problem, union, index);
                &options[choose(bits, (weights, total), union.margin, exact, rng)?]
            }
        };
        let segment = match option.first_segments[..] {
            [only] => only,
            ref all => all[rng.random_range(0..all.len() as u32) as usize],
        };
        Some(Task { segment, index: index - option.shift })
    }

    #[cold]
    fn exact_groups(&self, problem: &Problem, union: &Union, index: usize) -> Exact {
        let table = &self.table;
        let weight = |Group { term, .. }: &Group| match index.checked_sub(term.shift as usize) {
            Some(at) => {
                let multiplier = &term.factor * &Dyadic::from(table.t).pow(term.shift);
                &multiplier * &table.exact_entry(term.series, at)
            }
            None => Dyadic::default(),
        };
        let whole = problem.system.class(union.class);
        let total = &whole.factor * &table.exact_entry(whole.series, index);
        Exact { weights: union.groups.iter().map(weight).collect(), total }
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
        let margin = table.margin(problem.precision, range.len());
        choose(rng.next_u64(), (weights, total), margin, exact, rng).map(at)
    }
}
