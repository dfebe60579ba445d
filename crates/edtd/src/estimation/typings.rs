//! An estimate by importance sampling, with a proven error.
//!
//! Typed trees are easy to count and to draw. A tree with k typings is k of them, so the number of trees
//! is the number of typed trees times the mean of 1/k over a random one. Draws go on until an empirical
//! Bernstein bound (Audibert, Munos and Szepesvári) pins that mean down.

use std::ops::Range;

use combspec::{BigUint, Method, Sampler};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::automata::{Dfa, StateId};
use tree_core::graph::Lists;
use tree_core::{Forest, Limit, LimitError};

use super::problem::{Problem, scaled};
use crate::translation::decode::decode;
use crate::translation::equations::translate;
use crate::translation::token::role;
use crate::{CountOptions, TypeId};

/// Draws that decide whether the method is worth trying. They do not count towards the estimate.
const PILOT_DRAWS: u64 = 256;
/// Below this mean, the draws needed run into the millions.
const LEAST_MEAN: f64 = 1e-3;
/// The results of one round are held in memory together.
const MAX_DRAWS_PER_ROUND: u64 = 1 << 22;

pub(super) enum Outcome {
    NoTrees,
    /// The count, to the accuracy that was asked for.
    About(BigUint),
    TooManyTypings,
}

/// Totals over draws of 1/k.
#[derive(Default)]
struct Moments {
    count: u64,
    sum: f64,
    sum_of_squares: f64,
}

impl Moments {
    fn mean(&self) -> f64 {
        self.sum / self.count as f64
    }

    /// How far the true mean can be from [`Moments::mean`] after this round, counted from 1. Round r
    /// takes the risk delta / (r (r + 1)), so that the risks of all rounds add up to `delta`.
    fn radius(&self, round: u32, delta: f64) -> f64 {
        let count = self.count as f64;
        let log_term = (3.0 * f64::from(round) * f64::from(round + 1) / delta).ln() / count;
        let variance = (self.sum_of_squares / count - self.mean() * self.mean()).max(0.0);
        (2.0 * variance * log_term).sqrt() + 3.0 * log_term
    }
}

pub(super) fn estimate(
    problem: &Problem<'_>,
    options: &CountOptions,
) -> Result<Outcome, LimitError> {
    let &Problem { ref schema, size, epsilon, delta, context, .. } = problem;
    let all = translate(schema, |ty| ty, size, context)?;
    let members = options.required.filter(all, schema, context)?.bounded(&options.bounds, role);
    let typed_trees = members.counts_by(Method::Auto, size..=size, context)?.remove(0);
    let Some(sampler) = Sampler::new(members, size..=size, context)? else {
        return Ok(Outcome::NoTrees);
    };
    let labels = schema.types().map(|ty| (schema.label(ty).index(), ty));
    let types_by_label = Lists::from_pairs(schema.alphabet().len(), labels);
    let trials = Trials { problem, sampler, types_by_label };
    let pilot_mean = trials.draw(0..PILOT_DRAWS)?.mean();
    if pilot_mean < LEAST_MEAN {
        return Ok(Outcome::TooManyTypings);
    }

    // Each node is drawn, and then tried with every type of its label.
    let types_per_label = schema.type_count() / schema.alphabet().len().max(1);
    let work_per_draw = 40 * size * (types_per_label + 8) as u64;
    // With fewer draws, the last term of the radius alone is too large.
    let least_draws = (10.0 / (pilot_mean * epsilon.min(1.0))) as u64;
    let mut total = Moments::default();
    let mut round = 0;
    loop {
        round += 1;
        let more = (total.count / 3).max(least_draws).min(MAX_DRAWS_PER_ROUND);
        let work = (total.count + more).max(least_draws).saturating_mul(work_per_draw);
        context.check(Limit::Work, work, "so precise an estimate")?;
        let first = PILOT_DRAWS + total.count;
        let drawn = trials.draw(first..first + more)?;
        total.count += drawn.count;
        total.sum += drawn.sum;
        total.sum_of_squares += drawn.sum_of_squares;

        let radius = total.radius(round, delta);
        let low = total.mean() - radius;
        let high = total.mean() + radius;
        // The geometric mean of the two ends is then within the factor of all between them.
        if low > 0.0 && high <= low * (1.0 + epsilon) * (1.0 + epsilon) {
            return Ok(Outcome::About(scaled(&typed_trees, (low * high).sqrt().log2())));
        }
    }
}

/// Draws typed trees, and counts their typings.
struct Trials<'a> {
    problem: &'a Problem<'a>,
    sampler: Sampler,
    types_by_label: Lists<TypeId>,
}

impl Trials<'_> {
    /// The draws with these numbers. Each has a stream of its own, so threads do not change the result.
    fn draw(&self, numbers: Range<u64>) -> Result<Moments, LimitError> {
        let count = numbers.end - numbers.start;
        let draws = self.problem.context.map(count as usize, Vec::new, |tags, offset| {
            let mut rng = ChaCha8Rng::seed_from_u64(self.problem.seed);
            rng.set_stream(numbers.start + offset as u64);
            self.sampler.sample(&mut rng, tags)?;
            Ok::<_, LimitError>(1.0 / self.count_typings(&decode(tags)))
        });
        let mut moments = Moments { count, ..Moments::default() };
        for draw in draws {
            let value = draw?;
            moments.sum += value;
            moments.sum_of_squares += value * value;
        }
        Ok(moments)
    }

    /// How many typings the tree of `typed` has; infinite past the range of `f64`.
    fn count_typings(&self, typed: &Forest<TypeId>) -> f64 {
        let Problem { schema, automata, .. } = self.problem;
        // For each node from the last, the types that fit its subtree, ascending, and in how many ways.
        let mut ways: Lists<(TypeId, f64)> = Lists::default();
        let last = typed.len() - 1;
        let mut counter = PathCounter::default();
        let mut own_ways = Vec::new();
        for node in typed.nodes().rev() {
            let label = schema.label(typed.label(node));
            for &ty in &self.types_by_label[label.index()] {
                let children = typed.children(node).map(|child| &ways[last - child.index()]);
                let count = counter.count(&automata[schema.content_id(ty).index()], children);
                if count > 0.0 {
                    own_ways.push((ty, count));
                }
            }
            ways.push(own_ways.drain(..));
        }
        schema.starts().iter().filter_map(|&ty| ways_with(&ways[last], ty)).sum()
    }
}

fn ways_with(ways: &[(TypeId, f64)], ty: TypeId) -> Option<f64> {
    let index = ways.binary_search_by_key(&ty, |&(own, _)| own).ok()?;
    Some(ways[index].1)
}

/// Counts the accepting paths of an automaton. It keeps its buffers from one call to the next.
#[derive(Default)]
struct PathCounter {
    /// The states after the children so far, and in how many ways each is reached.
    states: Vec<(StateId, f64)>,
    next: Vec<(StateId, f64)>,
}

impl PathCounter {
    /// Each child comes as the types that fit it, with their numbers of ways.
    fn count<'w>(
        &mut self,
        dfa: &Dfa<TypeId>,
        children: impl Iterator<Item = &'w [(TypeId, f64)]>,
    ) -> f64 {
        self.states.clear();
        self.states.push((StateId::START, 1.0));
        for child in children {
            self.next.clear();
            for (state, count) in self.states.drain(..) {
                for &(ty, target) in dfa.transitions(state) {
                    if let Some(ways) = ways_with(child, ty) {
                        self.next.push((target, count * ways));
                    }
                }
            }
            self.next.sort_by_key(|&(state, _)| state);
            for same in self.next.chunk_by(|(a, _), (b, _)| a == b) {
                let (state, _) = same[0];
                self.states.push((state, same.iter().map(|(_, count)| count).sum()));
            }
        }
        let accepting = self.states.iter().filter(|&&(state, _)| dfa.is_final(state));
        accepting.map(|(_, count)| count).sum()
    }
}
