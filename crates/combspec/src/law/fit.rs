//! Fits the probabilities of steps, so that many kinds of tags are all frequent in members near one size.
//!
//! With `c(x)` the mean count of kind `x` in a member and `n` the size, it raises
//!
//! ```text
//! Σ importance(x) · ln c(x)  −  μ · mean (size − n)²  −  price · mean count of rare tags  +  ε · Σ ln p(step)
//! ```
//!
//! The first term gives each kind a budget of nodes to spend on itself and on what it needs around it. The second keeps
//! every part of the specification near the size, so that none takes all and few draws are rejected. The last keeps all
//! steps in use. Each round gets the gradient from five linear solves, and multiplies the odds of each step by a power of
//! (what speaks for it) / (what speaks against it). Such ratios do not depend on how rare the step is.

use std::sync::Arc;

use tree_core::graph::Lists;
use tree_core::{Context, Limit, LimitError};

use super::expectations::Expectations;
use crate::sample::{Steps, neutral_odds};
use crate::spec::Draft;
use crate::{Class, Spec};

/// Each round factors the matrix again, so this bounds the time of a fit.
const MAX_ROUNDS: usize = 60;
/// The fit is done when this many rounds together raise the geometric mean of the counts by less than `LEAST_GAIN`.
const GAIN_ROUNDS: usize = 6;
const LEAST_GAIN: f64 = 0.02;
/// No odds change by more than `e` to this power in one round.
const LONGEST_MOVE: f64 = 1.0;
/// The steps of all unions together have this share of the importance of all kinds.
const STEP_IMPORTANCE: f64 = 0.05;
/// A rare tag costs as much as this many other nodes.
const RARE_PRICE: f64 = 8.0;
/// A union is taken to be used at least this share as often as a typical kind. One that is hardly used yet would
/// otherwise get its counts from endless recursion, which costs nothing there.
const LEAST_USE: f64 = 0.02;
/// Keeps counts and odds clear of underflow.
const TINY: f64 = 1e-150;
/// Elementary steps for each part of a class in one round.
const WORK_PER_PART: u64 = 100;

/// Tags that count together, as the leaves that have them.
pub(super) struct Kind {
    pub(super) leaves: Vec<Class>,
    pub(super) importance: f64,
}

/// Fits steps for one specification and size, for any number of lists of kinds.
pub(super) struct Fitter<'a> {
    spec: &'a Arc<Spec>,
    expectations: Expectations,
    /// The leaves with rare tags.
    rare: Vec<Class>,
    size: f64,
    context: &'a Context,
}

/// The coefficients of the objective.
struct Objective<'k> {
    kinds: &'k [Kind],
    /// The importance of all kinds.
    importance: f64,
    /// What a typical node costs.
    node_price: f64,
    /// `μ`
    spread_price: f64,
    /// `ε`
    step_importance: f64,
    least_use: f64,
}

/// A branching process and what it yields. The vectors are by class, but for `counts`.
struct Evaluation {
    /// The probability of each alternative, and 1 for each factor.
    matrix: Lists<f64>,
    /// How often a class is used in a member.
    uses: Vec<f64>,
    sizes: Vec<f64>,
    squared_sizes: Vec<f64>,
    /// By kind.
    counts: Vec<f64>,
    value: f64,
}

impl<'a> Fitter<'a> {
    /// `spec` has members.
    pub(super) fn new(
        spec: &'a Arc<Spec>,
        rare: Vec<Class>,
        size: f64,
        context: &'a Context,
    ) -> Self {
        Self { spec, expectations: Expectations::new(spec), rare, size: size.max(1.0), context }
    }

    /// Climbs the objective from a neutral guess, until it gains little.
    pub(super) fn fit(&mut self, kinds: &[Kind]) -> Result<Steps, LimitError> {
        let objective = self.objective(kinds);
        let mut current = self.first_guess(&objective);
        let parts = current.matrix.items().len();
        let work = WORK_PER_PART * (parts * MAX_ROUNDS) as u64;
        self.context.check(Limit::Work, work, "fitting the law")?;

        // Each step has a pace of its own, which falls when it changes direction and else rises.
        let mut paces = vec![0.5; parts];
        let mut previous = vec![0.0; parts];
        let mut stride = 1.0;
        let mut values = vec![current.value];
        for _ in 0..MAX_ROUNDS {
            let mut moves = self.directions(&objective, &current);
            for at in 0..parts {
                let is_steady = moves[at] * previous[at] >= 0.0;
                let change = if is_steady { 1.2 } else { 0.5 };
                paces[at] = f64::clamp(paces[at] * change, 0.02, 1.0);
                previous[at] = moves[at];
                moves[at] = (paces[at] * moves[at]).clamp(-LONGEST_MOVE, LONGEST_MOVE);
            }
            let Some(next) = self.advance(&objective, &current, &moves, &mut stride) else { break };
            current = next;
            values.push(current.value);
            if let Some(earlier) = values.len().checked_sub(GAIN_ROUNDS + 1)
                && current.value - values[earlier] < LEAST_GAIN * objective.importance
            {
                break;
            }
        }
        Ok(Steps::new(self.spec.clone(), &current.matrix))
    }

    fn objective<'k>(&self, kinds: &'k [Kind]) -> Objective<'k> {
        let importance = kinds.iter().map(|kind| kind.importance).sum::<f64>().max(TINY);
        let greatest = kinds.iter().map(|kind| kind.importance).fold(TINY, f64::max);
        let steps: usize = self.unions().map(|(_, alternatives)| alternatives.len()).sum();
        let typical_count = self.size * greatest / importance;
        Objective {
            kinds,
            importance,
            node_price: importance / self.size,
            // At this price a process of one geometric repetition settles at about 0.7 times the size.
            spread_price: 2.0 * importance / (self.size * self.size),
            step_importance: STEP_IMPORTANCE * importance / steps.max(1) as f64,
            least_use: LEAST_USE * typical_count.min(1.0),
        }
    }

    /// The number and the alternatives of each union.
    fn unions(&self) -> impl Iterator<Item = (usize, &'a [Class])> + use<'a> {
        self.spec.rules.iter().enumerate().filter_map(|(class, rule)| match &rule.shape {
            Draft::Union(alternatives) => Some((class, &**alternatives)),
            _ => None,
        })
    }

    fn start(&self) -> usize {
        self.spec.start.expect("the specification has members").index()
    }

    /// Neutral odds under which members are small.
    fn first_guess(&mut self, objective: &Objective<'_>) -> Evaluation {
        let mut growth = 0.5;
        loop {
            let matrix = neutral_odds(self.spec, growth);
            if self.expectations.factor(&matrix).is_empty() {
                let guess = self.evaluate(objective, matrix);
                // With ever less growth, the size falls to that of the smallest members.
                let smallest = self.spec.min_size().unwrap_or(0) as f64;
                let bound = self.size.max(smallest + 1.0);
                let largest_part = guess.sizes.iter().copied().fold(0.0, f64::max);
                if largest_part <= 2.0 * bound || growth < TINY {
                    return guess;
                }
            }
            growth /= 2.0;
        }
    }

    /// A better process some way along `moves`, if there is one. `stride` is the way to try first.
    fn advance(
        &mut self,
        objective: &Objective<'_>,
        current: &Evaluation,
        moves: &[f64],
        stride: &mut f64,
    ) -> Option<Evaluation> {
        /// Moves are halved this often at most.
        const HALVINGS: usize = 12;
        let mut strides = vec![*stride; current.matrix.len()];
        for _ in 0..HALVINGS {
            let matrix = self.moved(&current.matrix, moves, &strides);
            let exploding = self.expectations.factor(&matrix);
            if !exploding.is_empty() {
                // Only the recursion at fault has to slow down.
                for class in exploding {
                    strides[class as usize] /= 2.0;
                }
                continue;
            }
            let next = self.evaluate(objective, matrix);
            if next.value > current.value {
                *stride = (*stride * 1.5).min(1.0);
                return Some(next);
            }
            *stride /= 2.0;
            for own in &mut strides {
                *own /= 2.0;
            }
        }
        None
    }

    /// Multiplies each step's odds by `e` to the power of its move times its union's stride.
    fn moved(&self, matrix: &Lists<f64>, moves: &[f64], strides: &[f64]) -> Lists<f64> {
        let mut moved = Lists::default();
        let mut moves = moves.iter();
        let mut odds = Vec::new();
        for (class, entries) in matrix.iter().enumerate() {
            odds.clear();
            for (entry, change) in entries.iter().zip(&mut moves) {
                odds.push((entry * libm::exp(strides[class] * change)).max(TINY));
            }
            let is_union = matches!(self.spec.rules[class].shape, Draft::Union(_));
            let total = if is_union { odds.iter().sum() } else { 1.0 };
            moved.push(odds.iter().map(|odds| odds / total));
        }
        moved
    }

    /// `matrix` is the one that was factored last.
    fn evaluate(&self, objective: &Objective<'_>, matrix: Lists<f64>) -> Evaluation {
        let rules = &self.spec.rules;
        let start = self.start();
        let mut starts = vec![0.0; rules.len()];
        starts[start] = 1.0;
        let uses = self.expectations.outside(&matrix, starts);

        let atoms = rules.iter().map(|rule| f64::from(matches!(rule.shape, Draft::Atom(_))));
        let sizes = self.expectations.inside(&matrix, atoms.collect());
        // The factors of a product are independent, so the mean of (a + b)² has the cross term 2 · mean a · mean b.
        let cross_terms = rules.iter().map(|rule| match rule.shape {
            Draft::Atom(_) => 1.0,
            Draft::Product(a, b, _) => 2.0 * sizes[a.index()] * sizes[b.index()],
            _ => 0.0,
        });
        let squared_sizes = self.expectations.inside(&matrix, cross_terms.collect());

        let count = |leaves: &[Class]| leaves.iter().map(|leaf| uses[leaf.index()]).sum::<f64>();
        let counts: Vec<f64> =
            objective.kinds.iter().map(|kind| count(&kind.leaves).max(TINY)).collect();
        let mut value = 0.0;
        for (kind, &count) in objective.kinds.iter().zip(&counts) {
            value += kind.importance * libm::log(count);
        }
        value -= objective.spread_price * (squared_sizes[start] - 2.0 * self.size * sizes[start]);
        value -= RARE_PRICE * objective.node_price * count(&self.rare);
        for (class, _) in self.unions() {
            let product: f64 = matrix[class].iter().map(|&entry| libm::log(entry)).sum();
            value += objective.step_importance * product;
        }
        Evaluation { matrix, uses, sizes, squared_sizes, counts, value }
    }

    /// For each class, what one use of it adds to the first and third terms of the objective.
    fn rewards(&self, objective: &Objective<'_>, at: &Evaluation) -> (Vec<f64>, Vec<f64>) {
        let mut rewards = vec![0.0; at.uses.len()];
        for (kind, count) in objective.kinds.iter().zip(&at.counts) {
            for leaf in &kind.leaves {
                rewards[leaf.index()] += kind.importance / count;
            }
        }
        let mut fines = vec![0.0; at.uses.len()];
        for leaf in &self.rare {
            fines[leaf.index()] = RARE_PRICE * objective.node_price;
        }
        if !self.rare.is_empty() {
            fines = self.expectations.inside(&at.matrix, fines);
        }
        (self.expectations.inside(&at.matrix, rewards), fines)
    }

    /// For each class, the mean size of the rest of a member around one use of it.
    fn sizes_around(&self, at: &Evaluation) -> Vec<f64> {
        let mut beside = vec![0.0; at.uses.len()];
        for (rule, uses) in self.spec.rules.iter().zip(&at.uses) {
            if let Draft::Product(a, b, _) = rule.shape {
                beside[a.index()] += uses * at.sizes[b.index()];
                beside[b.index()] += uses * at.sizes[a.index()];
            }
        }
        let totals = self.expectations.outside(&at.matrix, beside);
        totals.iter().zip(&at.uses).map(|(total, uses)| total / uses.max(TINY)).collect()
    }

    /// For each part of each class, the logarithm of what speaks for that step over what speaks against it.
    fn directions(&self, objective: &Objective<'_>, at: &Evaluation) -> Vec<f64> {
        let (rewards, fines) = self.rewards(objective, at);
        let around = self.sizes_around(at);
        let mut directions = Vec::with_capacity(at.matrix.items().len());
        for (class, rule) in self.spec.rules.iter().enumerate() {
            let Draft::Union(alternatives) = &rule.shape else {
                directions.extend(rule.shape.parts().map(|_| 0.0));
                continue;
            };
            // What a part in this place adds to the mean of (size − n)², and to the fines.
            let cost = |part: usize| {
                let excess = around[class] - self.size;
                let spread = at.squared_sizes[part] + 2.0 * excess * at.sizes[part];
                objective.spread_price * spread + fines[part]
            };
            let assumed_uses = at.uses[class] + objective.least_use;
            let prior = objective.step_importance / assumed_uses;
            for (alternative, probability) in alternatives.iter().zip(&at.matrix[class]) {
                let part = alternative.index();
                let reward = (rewards[part] - rewards[class]) * at.uses[class] / assumed_uses;
                let saving = cost(class) - cost(part);
                let usage = prior * (1.0 / probability - alternatives.len() as f64);
                // Both sides get part of a node's price, so that trifles move nothing.
                let mut for_it = objective.node_price / 4.0;
                let mut against = for_it;
                for term in [reward, saving, usage] {
                    for_it += term.max(0.0);
                    against -= term.min(0.0);
                }
                directions.push(libm::log(for_it / against));
            }
        }
        directions
    }
}
