//! The Boltzmann sampler of Flajolet, Fusy and Pivoteau, made exact.
//!
//! It follows the cycle index as a grammar. Each step takes an option with probability (its value) / (the value of the
//! node), and gives up with what is left, since all values are upper bounds. Along a derivation these fractions cancel,
//! so a member with one of its symmetries comes up in proportion to its term of the cycle index. The terms of one member
//! add up to `t^size`. Rounding changes how often a search gives up, and nothing else.
//!
//! A search only records its choices. The one whose size fits is then replayed to build the member.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use num_bigint::BigUint;
use rand::{Rng, RngExt};
use tree_core::{Context, Limit, LimitError};

use super::lottery::{Lottery, Ratio};
use crate::count::Dilation;
use crate::number::{Dyadic, Wide, power_of_two};
use crate::series::solver::exponential_term;
use crate::species::cycle_index::{CycleIndex, Decoration, Node, NodeId, Purpose};
use crate::species::definition::Species;
use crate::species::levels::{Evaluator, Levels, Repetitions, Tuning, weight};
use crate::species::member::{Assembler, Member, OpenPart, OpenParts};
use crate::{Collection, Tag};

/// Elementary steps in one step of a search.
const WORK_PER_STEP: u64 = 10;
/// A sample is given up after this many times the work that a tree would take, which is the most of any usual class.
const GIVE_UP_FACTOR: f64 = 200.0;
/// Steps that are quick in any case, and keep a low estimate from giving up by chance.
const FREE_STEPS: f64 = 1e7;
/// The options of a series that together are less likely than this need no slots of their own.
const RARE: f64 = power_of_two(-60);
const TASK_BYTES: u64 = 16;

#[derive(Clone, Debug)]
pub(in crate::species) struct Boltzmann {
    decorated: CycleIndex,
    plain: CycleIndex,
    levels: Levels,
    /// For each level and node, its choice, once that has been needed.
    lotteries: Vec<OnceLock<Box<Lottery>>>,
    sizes: RangeInclusive<u64>,
    is_labelled: bool,
    max_steps: u64,
    #[cfg(test)]
    is_distrustful: bool,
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

/// What a replay has yet to do.
#[derive(Clone, Copy)]
enum Step {
    Expand(NodeId),
    Marker(Tag),
    EndPart(OpenPart),
    Repeat(OpenParts, u64),
    EndCollection(OpenParts, Collection),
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
        let levels = Evaluator::new(&plain, Some(last), context).tuned(Tuning {
            target,
            tolerance: 0.1,
            least_decay: 0.25 / length,
            // Each of n nodes may waste a draw on each of n rare repetitions.
            bits: 10.0 + 2.0 * libm::log2(length),
        })?;
        let steps_of_a_tree = 8.0 * length * length / width;
        // A mean that stays far below the target marks a tree-like class, whose cost is known beforehand.
        if levels.mean(plain.start) < target / 4.0 {
            let work = steps_of_a_tree as u64 * WORK_PER_STEP;
            let checked =
                context.check(Limit::Work, work, "sampling in so narrow a range of sizes");
            checked.map_err(|error| error.with_help("a wider range of sizes is far quicker"))?;
        }
        Ok(Self {
            lotteries: vec![OnceLock::new(); levels.top as usize * plain.nodes.len()],
            decorated,
            plain,
            levels,
            sizes,
            is_labelled: species.is_labelled(),
            max_steps: (GIVE_UP_FACTOR * steps_of_a_tree).max(FREE_STEPS) as u64,
            #[cfg(test)]
            is_distrustful: false,
        })
    }

    /// The same sampler with only `top` levels, so that the rare options are common, and with exact fractions for
    /// every choice.
    #[cfg(test)]
    pub(in crate::species) fn coarse(mut self, top: u64, context: &Context) -> Self {
        let mut evaluator = Evaluator::new(&self.plain, Some(*self.sizes.end()), context);
        let mut points = (0..).map(|step| self.levels.t * 0.95f64.powi(step));
        self.levels = points.find_map(|t| evaluator.solve_with_top(t, top).unwrap()).unwrap();
        self.lotteries = vec![OnceLock::new(); top as usize * self.plain.nodes.len()];
        self.is_distrustful = true;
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
                return self.replay(&search, rng, context).map(Some);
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
        search.pending.push(Task { node: self.plain.start, level: 1, copies: 1 });
        search.size = self.plain.min_size(self.plain.start);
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
            let t = Dyadic::from(Wide::from(self.levels.t));
            let mut coin = Lottery::starting_at(0);
            coin.add(self.levels.t);
            coin.draw(&|_| Ratio { numerator: t.clone(), denominator: Dyadic::one() }, rng)?;
        }
        Some(())
    }

    #[inline]
    fn expand(&self, task: Task, search: &mut Search, rng: &mut dyn Rng) -> Option<()> {
        let child = |node| Task { node, ..task };
        // The least size of what the task becomes.
        let min_size = match *self.plain.node(task.node) {
            Node::One | Node::Same(..) => return Some(()),
            Node::Atom(_) => {
                search.exponent += u64::from(task.level);
                if task.level > 1 {
                    self.draw(task, rng)?;
                }
                return Some(());
            }
            Node::Product(a, b) => {
                self.draw(task, rng)?;
                search.pending.push(child(b));
                search.pending.push(child(a));
                return Some(());
            }
            Node::Sum(ref terms) => {
                let (_, node) = terms[self.choose(task, search, rng)? as usize];
                search.pending.push(child(node));
                self.plain.min_size(node)
            }
            Node::Exp { argument, .. } | Node::Log { argument, .. } => {
                let count = self.choose(task, search, rng)?;
                self.grow(task, count.saturating_mul(self.plain.min_size(argument)), search)?;
                search.pending.extend(std::iter::repeat_n(child(argument), count as usize));
                return Some(());
            }
            Node::Dilated(node, _) => {
                let times = self.choose(task, search, rng)?;
                let level = u64::from(task.level) * times;
                let discount = self.levels.discount(&self.plain, node, level);
                search.exponent = search.exponent.saturating_add(discount);
                let level = level.min(self.levels.top) as u32;
                search.pending.push(Task {
                    node,
                    level,
                    copies: task.copies.saturating_mul(times),
                });
                times.saturating_mul(self.plain.min_size(node))
            }
        };
        self.grow(task, min_size, search)
    }

    /// Records that `task` has at least this `min_size`. `None` if the member becomes too large.
    #[inline]
    fn grow(&self, task: Task, min_size: u64, search: &mut Search) -> Option<()> {
        let growth = (min_size - self.plain.min_size(task.node)).saturating_mul(task.copies);
        search.size = search.size.saturating_add(growth);
        if search.size > *self.sizes.end() { None } else { Some(()) }
    }

    /// Draws an option, and records it.
    #[inline]
    fn choose(&self, task: Task, search: &mut Search, rng: &mut dyn Rng) -> Option<u64> {
        let option = self.draw(task, rng)?;
        search.choices.push(option as u32);
        Some(option)
    }

    #[inline]
    fn draw(&self, Task { node, level, .. }: Task, rng: &mut dyn Rng) -> Option<u64> {
        let place = (level as usize - 1) * self.plain.nodes.len() + node.index();
        let lottery =
            self.lotteries[place].get_or_init(|| Box::new(self.lottery(node, level.into())));
        lottery.draw(&|option| self.probability(node, level.into(), option), rng)
    }

    /// The options of a node: the terms of a sum, the numbers of factors or of repetitions, or else just one.
    #[cold]
    fn lottery(&self, id: NodeId, level: u64) -> Lottery {
        let value = |node| self.levels.stored(node, level);
        let share = |part: Wide| (part / value(id)).to_f64();
        let mut lottery = Lottery::starting_at(0);
        match *self.plain.node(id) {
            Node::One | Node::Same(..) => {}
            Node::Atom(_) => lottery.add(share(self.levels.power(level))),
            Node::Product(a, b) => lottery.add(share(value(a) * value(b))),
            Node::Sum(ref terms) => {
                for &(factor, node) in terms {
                    lottery.add(
                        share(value(node)) * factor.numerator as f64 / factor.denominator as f64,
                    );
                }
            }
            Node::Exp { argument, from } => {
                let x = value(argument);
                let first = exponential_term(x, from) / value(id);
                lottery = self.series_lottery(from, first, &|count| x / Wide::from(count as f64));
            }
            Node::Log { argument, from } => {
                let x = value(argument);
                let first = x.pow(from) / Wide::from(from as f64) / value(id);
                let step = |count: u64| x * Wide::from((count - 1) as f64 / count as f64);
                lottery = self.series_lottery(from, first, &step);
            }
            Node::Dilated(node, dilation) => {
                lottery = self.dilation_lottery(id, node, dilation, level)
            }
        }
        #[cfg(test)]
        if self.is_distrustful {
            lottery.distrust();
        }
        lottery
    }

    /// The terms of a power series, which fall for good once they do. `step` gives the ratio of each to the one before.
    fn series_lottery(&self, from: u64, first: Wide, step: &dyn Fn(u64) -> Wide) -> Lottery {
        let mut lottery = Lottery::starting_at(from);
        let mut term = first;
        lottery.add(term.to_f64());
        // Each factor has an atom, so more than this many are no use.
        let most = *self.sizes.end();
        for count in from + 1..=most {
            let ratio = step(count);
            term = term * ratio;
            let rest = most - count + 1;
            if ratio < Wide::ONE && term.to_f64() * (rest as f64) < RARE {
                lottery.add_rare(rest, term.to_f64());
                break;
            }
            lottery.add(term.to_f64());
        }
        lottery
    }

    fn dilation_lottery(
        &self,
        id: NodeId,
        node: NodeId,
        dilation: Dilation,
        level: u64,
    ) -> Lottery {
        let share = |times: u64| {
            let value = self.levels.value(&self.plain, node, level * times);
            (value / self.levels.stored(id, level)).to_f64()
        };
        let Repetitions { common, rare } = self.levels.repetitions(dilation, level);
        let mut lottery = Lottery::starting_at(*common.start());
        for times in common.clone() {
            let [numerator, denominator] = weight(dilation, times);
            lottery.add(share(times) * numerator as f64 / denominator as f64);
        }
        if rare > 0 {
            lottery.add_rare(rare, share(common.end() + 1));
        }
        lottery
    }

    /// The exact probability of an option of [`lottery`](Self::lottery).
    #[cold]
    fn probability(&self, id: NodeId, level: u64, option: u64) -> Ratio {
        let value = |node| Dyadic::from(self.levels.stored(node, level));
        let t = Dyadic::from(Wide::from(self.levels.t));
        let (numerator, divisor): (Dyadic, BigUint) = match *self.plain.node(id) {
            Node::One | Node::Same(..) => (Dyadic::one(), 1u32.into()),
            Node::Atom(_) => (t.pow(level), 1u32.into()),
            Node::Product(a, b) => (&value(a) * &value(b), 1u32.into()),
            Node::Sum(ref terms) => {
                let (factor, node) = terms[option as usize];
                (&value(node) * &factor.numerator.into(), factor.denominator.into())
            }
            Node::Exp { argument, .. } => (value(argument).pow(option), (1..=option).product()),
            Node::Log { argument, .. } => (value(argument).pow(option), option.into()),
            Node::Dilated(node, dilation) => {
                let [numerator, denominator] = weight(dilation, option);
                let stored = Dyadic::from(self.levels.stored(node, level * option));
                let discount = t.pow(self.levels.discount(&self.plain, node, level * option));
                (&(&stored * &discount) * &numerator.into(), denominator.into())
            }
        };
        Ratio { numerator, denominator: &value(id) * &divisor.into() }
    }

    /// The member that the choices of `search` make.
    fn replay(
        &self,
        search: &Search,
        rng: &mut dyn Rng,
        context: &Context,
    ) -> Result<Member, LimitError> {
        // Each labelled member comes from as many derivations and permutations as any other.
        let mut labels = Vec::new();
        if self.is_labelled {
            labels.extend(1..=search.size as u32);
            for last in (1..labels.len()).rev() {
                labels.swap(last, rng.random_range(0..=last as u64) as usize);
            }
        }
        let mut choices = search.choices.iter();
        let mut next_choice = || *choices.next().expect("the search made the same steps") as usize;
        let mut member = Assembler::new(self.is_labelled, context);
        let mut pending = vec![Step::Expand(self.decorated.start)];
        while let Some(step) = pending.pop() {
            let id = match step {
                Step::Expand(id) => id,
                Step::Marker(tag) => {
                    member.marker(tag)?;
                    continue;
                }
                Step::EndPart(open) => {
                    member.end_part(open);
                    continue;
                }
                Step::Repeat(open, times) => {
                    member.repeat(open, times)?;
                    continue;
                }
                Step::EndCollection(open, kind) => {
                    member.end_collection(open, kind);
                    continue;
                }
            };
            match *self.decorated.node(id) {
                Node::One => {}
                Node::Atom(tag) => member.atom(tag, labels.pop().unwrap_or(0))?,
                Node::Same(node, decoration) => {
                    match decoration {
                        None => {}
                        Some(Decoration::Before(tag)) => member.marker(tag)?,
                        Some(Decoration::After(tag)) => pending.push(Step::Marker(tag)),
                        Some(Decoration::Part) => pending.push(Step::EndPart(member.begin_part()?)),
                        Some(Decoration::Collection(kind)) => {
                            pending.push(Step::EndCollection(member.begin_parts(), kind));
                        }
                    }
                    pending.push(Step::Expand(node));
                }
                Node::Sum(ref terms) => pending.push(Step::Expand(terms[next_choice()].1)),
                Node::Product(a, b) => pending.extend([Step::Expand(b), Step::Expand(a)]),
                Node::Exp { argument, .. } | Node::Log { argument, .. } => {
                    pending.extend(std::iter::repeat_n(Step::Expand(argument), next_choice()));
                }
                Node::Dilated(node, _) => {
                    pending.push(Step::Repeat(member.begin_parts(), next_choice() as u64));
                    pending.push(Step::Expand(node));
                }
            }
        }
        Ok(member.finish())
    }
}
