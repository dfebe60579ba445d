//! The Boltzmann sampler of Flajolet, Fusy and Pivoteau, made exact.
//!
//! It follows the cycle index as a grammar. Each step takes an option with probability (its value) / (the value of the
//! node), and gives up with what is left, since all values are upper bounds. Along a derivation these fractions cancel,
//! so a member with one of its symmetries comes up in proportion to its term of the cycle index. The terms of one member
//! add up to `t^size`. Rounding changes how often a search gives up, and nothing else.
//!
//! A search only records its choices. The one whose size fits is then replayed to build the member.

use std::ops::RangeInclusive;

use rand::Rng;
use tree_core::{Context, Limit, LimitError};

use super::odds::Odds;
use super::replay::replay;
use crate::species::cycle_index::{CycleIndex, Node, NodeId};
use crate::species::definition::Species;
use crate::species::expansion::Purpose;
use crate::species::levels::{Evaluator, Tuning};
use crate::species::member::Member;

/// Elementary steps in one step of a search.
const WORK_PER_STEP: u64 = 20;
/// A sample is given up after this many times the work that a tree would take, which is the most of any usual class.
const GIVE_UP_FACTOR: f64 = 200.0;
/// Steps that are quick in any case, and keep a low estimate from giving up by chance.
const FREE_STEPS: f64 = 1e7;
const TASK_BYTES: u64 = 16;

#[derive(Clone, Debug)]
pub(in crate::species) struct Boltzmann {
    decorated: CycleIndex,
    odds: Odds,
    sizes: RangeInclusive<u64>,
    is_labelled: bool,
    max_steps: u64,
}

/// A node that a search has yet to expand.
#[derive(Clone, Copy)]
struct Task {
    node: NodeId,
    /// The level of its values. That is `copies`, or the top level if that is lower.
    level: u32,
    /// How often it occurs in the member.
    copies: u64,
}

/// The state of a search.
#[derive(Default)]
struct Search {
    pending: Vec<Task>,
    /// The option taken at each node that has several.
    choices: Vec<u32>,
    /// The size of the member if all that is pending stays as small as it can.
    size: u64,
    /// The power of `t` in the probability so far. Only past the top level does it end below the size.
    exponent: u64,
    /// In this search and all before.
    steps: u64,
    max_steps: u64,
    max_pending: usize,
}

impl Boltzmann {
    /// For a species without a `PSet` that has members among `sizes`.
    pub(in crate::species) fn new(
        species: &Species,
        sizes: RangeInclusive<u64>,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let last = *sizes.end();
        let length = last as f64 + 1.0;
        let width = (last - sizes.start()) as f64 + 1.0;
        let decorated = CycleIndex::new(species, last, Purpose::Evaluating, context)?;
        let plain = decorated.undecorated();
        let target = sizes.start().midpoint(last) as f64;
        // Each of n nodes may waste a draw on each of n rare repetitions.
        let bits = 10.0 + 2.0 * libm::log2(length);
        let mut evaluator = Evaluator::new(&plain, Some(last), context);
        let levels =
            evaluator.tuned(Tuning { target, tolerance: 0.1, least_decay: 0.25 / length, bits })?;
        let mean = levels.mean(plain.start);
        let steps_of_a_tree = 8.0 * length * length / width;
        // A mean that stays far below the target marks a tree-like class. Sizes of any other lie around their mean, and
        // their variance is its derivative by `ln t`.
        let mut steps = steps_of_a_tree;
        let nudge = 0.1 / length;
        if mean >= target / 4.0
            && let Some(lower) = evaluator.solve(levels.t * (1.0 - nudge), bits)?
        {
            let deviation = ((mean - lower.mean(plain.start)).max(0.0) / nudge).sqrt();
            steps = steps.min(8.0 * length * deviation / width);
        }
        let work = (steps as u64).saturating_mul(WORK_PER_STEP);
        let checked = context.check(Limit::Work, work, "sampling in so narrow a range of sizes");
        checked.map_err(|error| error.with_help("a wider range of sizes is far quicker"))?;
        Ok(Self {
            decorated,
            odds: Odds::new(plain, levels, last),
            sizes,
            is_labelled: species.is_labelled(),
            max_steps: (GIVE_UP_FACTOR * steps_of_a_tree).max(FREE_STEPS) as u64,
        })
    }

    /// The same sampler with only `top` levels, so that the rare options are common, and with exact fractions for
    /// every choice.
    #[cfg(test)]
    pub(in crate::species) fn coarse(mut self, top: u64, context: &Context) -> Self {
        let mut evaluator = Evaluator::new(&self.odds.index, Some(*self.sizes.end()), context);
        let mut points = (0..).map(|step| self.odds.levels.t * 0.95f64.powi(step));
        let levels = points.find_map(|t| evaluator.solve_with_top(t, top).unwrap()).unwrap();
        self.odds = Odds::new(self.odds.index.clone(), levels, *self.sizes.end());
        self.odds.is_distrustful = true;
        self
    }

    /// A member, or `None` if the sizes are too rare to be hit.
    pub(in crate::species) fn sample(
        &self,
        rng: &mut dyn Rng,
        context: &Context,
    ) -> Result<Option<Member>, LimitError> {
        let allowed_steps = context.limit(Limit::Work) / WORK_PER_STEP;
        let mut search = Search {
            max_steps: self.max_steps.min(allowed_steps),
            max_pending: (context.limit(Limit::Memory) / TASK_BYTES) as usize,
            ..Search::default()
        };
        while search.steps < search.max_steps {
            if self.search(&mut search, rng).is_some() {
                let Search { choices, size, .. } = search;
                return replay(&self.decorated, &choices, size, self.is_labelled, rng, context)
                    .map(Some);
            }
            let entries = (search.pending.len() + search.choices.len()) as u64;
            context.check(Limit::Memory, entries.saturating_mul(TASK_BYTES), "the sample")?;
        }
        context.check(Limit::Work, (search.steps + 1).saturating_mul(WORK_PER_STEP), "sampling")?;
        Ok(None)
    }

    /// One attempt at a derivation whose size fits.
    fn search(&self, search: &mut Search, rng: &mut dyn Rng) -> Option<()> {
        search.pending.clear();
        search.choices.clear();
        search.pending.push(Task { node: self.odds.index.start, level: 1, copies: 1 });
        search.size = self.odds.index.min_size(self.odds.index.start);
        search.exponent = 0;
        while let Some(task) = search.pending.pop() {
            search.steps += 1;
            let is_too_long = search.choices.len() + search.pending.len() > search.max_pending;
            if search.steps >= search.max_steps || is_too_long {
                return None;
            }
            self.expand(task, search, rng)?;
        }
        if search.size < *self.sizes.start() {
            return None;
        }
        // The factors of `t` that the top level has left out.
        for _ in search.exponent..search.size {
            self.odds.flip(rng)?;
        }
        Some(())
    }

    #[inline]
    fn expand(&self, task: Task, search: &mut Search, rng: &mut dyn Rng) -> Option<()> {
        let child = |node| Task { node, ..task };
        // The least size of what the task becomes.
        let min_size = match *self.odds.index.node(task.node) {
            Node::One | Node::Same(..) => return Some(()),
            Node::Atom(_) => {
                search.exponent += u64::from(task.level);
                if task.level > 1 {
                    self.odds.draw(task.node, task.level, rng)?;
                }
                return Some(());
            }
            Node::Product(a, b) => {
                self.odds.draw(task.node, task.level, rng)?;
                search.pending.push(child(b));
                search.pending.push(child(a));
                return Some(());
            }
            Node::Sum(ref terms) => {
                let (_, node) = terms[self.choose(task, search, rng)? as usize];
                search.pending.push(child(node));
                self.odds.index.min_size(node)
            }
            Node::Exp { argument, .. } | Node::Log { argument, .. } => {
                let count = self.choose(task, search, rng)?;
                self.grow(task, count.saturating_mul(self.odds.index.min_size(argument)), search)?;
                search.pending.extend(std::iter::repeat_n(child(argument), count as usize));
                return Some(());
            }
            Node::Dilated(node, _) => {
                let times = self.choose(task, search, rng)?;
                let level = u64::from(task.level) * times;
                let discount = self.odds.levels.discount(&self.odds.index, node, level);
                search.exponent = search.exponent.saturating_add(discount);
                let level = level.min(self.odds.levels.top) as u32;
                search.pending.push(Task {
                    node,
                    level,
                    copies: task.copies.saturating_mul(times),
                });
                times.saturating_mul(self.odds.index.min_size(node))
            }
        };
        self.grow(task, min_size, search)
    }

    /// Records that `task` has at least this `min_size`. `None` if the member becomes too large.
    #[inline]
    fn grow(&self, task: Task, min_size: u64, search: &mut Search) -> Option<()> {
        let growth = (min_size - self.odds.index.min_size(task.node)).saturating_mul(task.copies);
        search.size = search.size.saturating_add(growth);
        if search.size > *self.sizes.end() { None } else { Some(()) }
    }

    /// Draws an option, and records it.
    #[inline]
    fn choose(&self, task: Task, search: &mut Search, rng: &mut dyn Rng) -> Option<u64> {
        let option = self.odds.draw(task.node, task.level, rng)?;
        search.choices.push(option as u32);
        Some(option)
    }
}
