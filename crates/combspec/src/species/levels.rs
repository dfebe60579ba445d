//! The values of a cycle index at `t`, `t²`, `t³`, …, which are its *levels*.
//!
//! A dilation at one level needs only higher ones, so they are solved from the top down. Past the top level `K`, a
//! series whose least size is `s` is bounded by `A(t^L) <= A(t^K) · t^((L - K) s)`, as `t < 1`.

use std::ops::RangeInclusive;

use tree_core::{Context, Limit, LimitError, WorkMeter};

use super::cycle_index::{CycleIndex, Node, NodeId};
use crate::count::{Dilation, Weight};
use crate::number::{Wide, power_of_two, totient};
use crate::series::solver::{Formula, Goal, Solver, Summand};

/// Exponentials of more than this are far from any singularity that asymptotics can describe.
const MAX_EXPONENT: f64 = 2000.0;
/// Rounds of Newton's method in a typical solution, for estimates of work.
const TYPICAL_ROUNDS: u64 = 4;

/// The values of all nodes at each level.
#[derive(Clone, Debug)]
pub(super) struct Levels {
    pub(super) t: f64,
    /// The top level.
    pub(super) top: u64,
    /// Only the members up to this size matter.
    max_size: Option<u64>,
    /// The nodes of level 1, then those of level 2, and so on.
    values: Vec<Wide>,
    means: Vec<f64>,
}

/// The values of `j` in a dilation at one level.
pub(super) struct Repetitions {
    pub(super) common: RangeInclusive<u64>,
    /// How many more follow those. Each is at most the [value](Levels::value) at the first of them.
    pub(super) rare: u64,
}

impl Levels {
    fn place(&self, node: NodeId, level: u64) -> usize {
        (level.min(self.top) as usize - 1) * (self.values.len() / self.top as usize) + node.index()
    }

    /// The value of `node` at `level`, or at the top level if that is lower.
    pub(super) fn stored(&self, node: NodeId, level: u64) -> Wide {
        self.values[self.place(node, level)]
    }

    /// The power of `t` that takes [`stored`](Self::stored) to the bound at `level`.
    pub(super) fn discount(&self, index: &CycleIndex, node: NodeId, level: u64) -> u64 {
        level.saturating_sub(self.top).saturating_mul(index.min_size(node))
    }

    /// The value of `node` at any level.
    pub(super) fn value(&self, index: &CycleIndex, node: NodeId, level: u64) -> Wide {
        match self.discount(index, node, level) {
            0 => self.stored(node, level),
            discount => self.stored(node, level) * self.power(discount),
        }
    }

    /// The mean size of `node`, when each member is drawn in proportion to `t^size`.
    pub(super) fn mean(&self, node: NodeId) -> f64 {
        self.means[node.index()]
    }

    /// `t^exponent`, with a relative error below 2^-51.
    pub(super) fn power(&self, exponent: u64) -> Wide {
        match libm::pow(self.t, exponent as f64) {
            quick if quick.is_normal() => quick.into(),
            _ => Wide::from(self.t).pow(exponent),
        }
    }

    pub(super) fn repetitions(&self, dilation: Dilation, level: u64) -> Repetitions {
        let from = dilation.first();
        if matches!(dilation, Dilation::By(_)) {
            return Repetitions { common: from..=from, rare: 0 };
        }
        let last = from + self.top / level;
        // More repetitions of a part, which has an atom, would pass the largest size.
        let Some(most) = self.max_size.map(|max_size| (max_size / level).max(from)) else {
            return Repetitions { common: from..=last, rare: 0 };
        };
        Repetitions { common: from..=last.min(most), rare: most.saturating_sub(last) }
    }

    /// The value and the mean of a dilation of `operand`. An upper bound ignores the signs.
    fn dilated(
        &self,
        index: &CycleIndex,
        operand: NodeId,
        dilation: Dilation,
        level: u64,
    ) -> (Wide, f64) {
        let Repetitions { common, rare } = self.repetitions(dilation, level);
        let is_bound = self.max_size.is_some();
        let alternates = matches!(dilation, Dilation::Tail { weight: Weight::Alternating, .. });
        let value_at = |times: u64| self.value(index, operand, level.saturating_mul(times));
        // The sums are in units of the first value, which is the largest.
        let unit = value_at(*common.start());
        let mut total = 0.0;
        let mut weighted = 0.0;
        let mut sign = 1.0;
        for times in common.clone() {
            let [numerator, denominator] = weight(dilation, times);
            let term =
                sign * (value_at(times) / unit).to_f64() * numerator as f64 / denominator as f64;
            total += term;
            weighted +=
                term * times as f64 * self.means[self.place(operand, level.saturating_mul(times))];
            if alternates && !is_bound {
                sign = -sign;
            }
        }
        if rare > 0 {
            total += rare as f64 * (value_at(common.end() + 1) / unit).to_f64();
        }
        if is_bound {
            total *= padding(common.end() - common.start());
        }
        (unit * Wide::from(total), weighted / total)
    }
}

/// The magnitude of the weight of `A(z^times)` in `dilation`, as a numerator and a denominator.
pub(super) fn weight(dilation: Dilation, times: u64) -> [u64; 2] {
    match dilation {
        Dilation::By(_) => [1, 1],
        Dilation::Tail { weight: Weight::Totient, .. } => [totient(times), times],
        Dilation::Tail { .. } => [1, times],
    }
}

/// What makes a sum of about so many `terms` an upper bound, as in [`Goal::UpperBound`].
fn padding(terms: u64) -> f64 {
    1.0 + (terms + 10) as f64 * power_of_two(-40)
}

/// How closely [`Evaluator::tuned`] works.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// The mean size to aim at.
    pub(super) target: f64,
    /// Stopping short makes members of that size less likely by a factor of at most `e^tolerance`.
    pub(super) tolerance: f64,
    /// With dilations, `-ln t` stays above this. The number of levels is inversely proportional to it.
    pub(super) least_decay: f64,
    /// `t^K` is below 2 to the minus this.
    pub(super) bits: f64,
}

/// Solves an undecorated cycle index at one point after another.
pub(super) struct Evaluator<'a> {
    index: &'a CycleIndex,
    /// After a solution, it holds that of level 1.
    pub(super) solver: Solver,
    max_size: Option<u64>,
    has_dilations: bool,
    meter: WorkMeter,
    context: &'a Context,
}

impl<'a> Evaluator<'a> {
    /// With a `max_size`, the values are upper bounds for the members up to it, and a `PSet` counts as an `MSet`.
    /// Without one they are accurate.
    pub(super) fn new(index: &'a CycleIndex, max_size: Option<u64>, context: &'a Context) -> Self {
        let operand = |id: NodeId| id.index() as u32;
        let formulas = index.nodes.iter().map(|node| match *node {
            Node::One | Node::Atom(_) | Node::Dilated(..) => Formula::Given,
            Node::Same(..) => unreachable!("the index is undecorated"),
            Node::Sum(ref terms) => {
                let summands = terms.iter().map(|&(coefficient, id)| Summand {
                    series: operand(id),
                    factor: (coefficient.numerator as f64 / coefficient.denominator as f64).into(),
                    shift: 0,
                    is_negative: coefficient.is_negative && max_size.is_none(),
                });
                Formula::Sum(summands.collect())
            }
            Node::Product(a, b) => Formula::Product(operand(a), operand(b)),
            Node::Exp { argument, from } => Formula::Exp { argument: operand(argument), from },
            Node::Log { argument, from } => Formula::Log { argument: operand(argument), from },
        });
        let solver = match max_size {
            // An exponential of `x` has `x` parts on average.
            Some(size) => {
                Solver::new(formulas.collect(), Goal::UpperBound, 2.0 * size as f64 + 100.0)
            }
            None => Solver::new(formulas.collect(), Goal::Accurate, MAX_EXPONENT),
        };
        let meter = WorkMeter::new("evaluating the generating functions", context);
        Self { index, solver, max_size, has_dilations: index.has_dilations(), meter, context }
    }

    /// The levels at `t`, up to one whose point is below `2^-bits`. `None` past the singularity.
    pub(super) fn solve(&mut self, t: f64, bits: f64) -> Result<Option<Levels>, LimitError> {
        if !self.has_dilations {
            return self.solve_with_top(t, 1);
        }
        if t >= 1.0 {
            return Ok(None);
        }
        let top = (bits / -libm::log2(t)) as u64 + 1;
        self.solve_with_top(t, top.min(self.max_size.unwrap_or(u64::MAX).max(1)))
    }

    pub(super) fn solve_with_top(
        &mut self,
        t: f64,
        top: u64,
    ) -> Result<Option<Levels>, LimitError> {
        let entries = top.saturating_mul(self.index.nodes.len() as u64);
        self.context.check(
            Limit::Memory,
            entries.saturating_mul(64),
            "the generating functions",
        )?;
        let steps = self.solver.steps().unwrap_or(u64::MAX);
        self.meter.add(steps.saturating_mul(TYPICAL_ROUNDS * top))?;
        let mut levels = Levels {
            t,
            top,
            max_size: self.max_size,
            values: vec![Wide::ZERO; entries as usize],
            means: vec![0.0; entries as usize],
        };
        if self.solve_top(&mut levels).is_none() {
            return Ok(None);
        }
        for level in (1..top).rev() {
            if self.solve_level(&levels, level).is_none() {
                return Ok(None);
            }
            self.store(&mut levels, level, Wide::ONE);
        }
        Ok(Some(levels))
    }

    /// The dilations of the top level need that level itself. So it is guessed, until it stays within the guess.
    fn solve_top(&mut self, levels: &mut Levels) -> Option<()> {
        let top = levels.top;
        let first = levels.place(NodeId::new(0), top);
        for position in 0..self.index.nodes.len() {
            let min_size = self.index.min_size(NodeId::new(position));
            levels.values[first + position] = levels.power(min_size.saturating_mul(top));
        }
        // Each round settles at least one more nesting of collections.
        for _ in 0..self.index.nodes.len().min(1000) + 64 {
            self.solve_level(levels, top)?;
            let mut pairs = self.solver.values.iter().zip(&levels.values[first..]);
            if !self.has_dilations || pairs.all(|(value, guess)| value <= guess) {
                self.store(levels, top, Wide::ONE);
                return Some(());
            }
            self.store(levels, top, Wide::from(1.0 + power_of_two(-20)));
        }
        None
    }

    fn solve_level(&mut self, levels: &Levels, level: u64) -> Option<()> {
        // The sampler takes `t` itself as exact.
        let mut point = levels.power(level);
        if level == 1 {
            point = levels.t.into();
        } else if self.max_size.is_some() {
            point = point * Wide::from(padding(0));
        }
        for (position, node) in self.index.nodes.iter().enumerate() {
            let (value, mean) = match *node {
                Node::One => (Wide::ONE, 0.0),
                Node::Atom(_) => (point, 1.0),
                Node::Dilated(id, dilation) => levels.dilated(self.index, id, dilation, level),
                _ => (Wide::ZERO, 0.0),
            };
            self.solver.values[position] = value;
            self.solver.means[position] = mean;
        }
        self.solver.solve()
    }

    fn store(&self, levels: &mut Levels, level: u64, factor: Wide) {
        let first = levels.place(NodeId::new(0), level);
        for (position, &value) in self.solver.values.iter().enumerate() {
            levels.values[first + position] = value * factor;
            levels.means[first + position] = self.solver.means[position];
        }
    }

    /// The levels at which the start has about the mean size of `tuning`, or as near to that as the singularity allows.
    pub(super) fn tuned(&mut self, tuning: Tuning) -> Result<Levels, LimitError> {
        let start = self.index.start;
        // A mean lies strictly above the least size.
        let target = tuning.target.max(self.index.min_size(start) as f64 + 0.25);
        // Without dilations only a finite class has a small mean at so large a point.
        let highest = if self.has_dilations { libm::exp(-tuning.least_decay) } else { 1e12 };
        let mut below_target = |t: f64| -> Result<Option<Levels>, LimitError> {
            Ok(self.solve(t, tuning.bits)?.filter(|levels| levels.mean(start) <= target))
        };

        let mut high = None;
        let mut t = highest.min(0.5);
        let mut low = loop {
            if let Some(levels) = below_target(t)? {
                break levels;
            }
            high = Some(t);
            t *= t;
            if !t.is_normal() {
                let message = "the counts of this species grow too fast to be bounded";
                return Err(LimitError::invalid_argument(message));
            }
        };
        // Go up until a point is too high, and then bisect on a logarithmic scale.
        while target - low.mean(start) > 0.5 * tuning.tolerance.sqrt() * target.sqrt() {
            t = match high {
                Some(high) if (high / low.t - 1.0) * target <= tuning.tolerance => break,
                Some(high) => low.t.sqrt() * high.sqrt(),
                None if highest < 1.0 => low.t.sqrt().min(highest),
                None => (4.0 * low.t).min(highest),
            };
            if t <= low.t || Some(t) == high {
                break;
            }
            match below_target(t)? {
                Some(levels) => low = levels,
                None => high = Some(t),
            }
        }
        Ok(low)
    }
}
