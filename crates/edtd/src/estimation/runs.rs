//! The number of trees is the number of typed trees times the mean of 1 / (typings of a random one's tree).

use combspec::{BigUint, Method, Sampler};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::automata::StateId;
use tree_core::graph::Lists;
use tree_core::{Forest, Limit, LimitError};

use super::{Estimate, Guarantee, Problem, scaled};
use crate::translation::decode::decode;
use crate::translation::equations::{role, translate};
use crate::{CountOptions, TypeId};

/// Draws that decide whether the method is worth trying. They do not count towards the estimate.
const PILOT: u64 = 256;
/// Below this mean, the draws needed run into the millions.
const LEAST_MEAN: f64 = 1e-3;

/// `None` if trees have too many typings.
pub(super) fn estimate(
    problem: &Problem<'_>,
    options: &CountOptions,
) -> Result<Option<Estimate>, LimitError> {
    let &Problem { size, epsilon, delta, context, .. } = problem;
    let all = translate(&problem.schema, |ty| ty, size, context)?;
    let required = options.required.filter(all, &problem.schema, context)?;
    let members = required.bounded(&options.bounds, role);
    let typed = members.counts_by(Method::Auto, size..=size, context)?.remove(0);
    let Some(sampler) = Sampler::new(members, size..=size, context)? else {
        return Ok(Some(Estimate { value: BigUint::ZERO, guarantee: Guarantee::Exact }));
    };
    let schema = &problem.schema;
    let by_label = Lists::from_pairs(
        schema.alphabet().len(),
        schema.types().map(|ty| (schema.label(ty).index(), ty)),
    );
    // The sum of the draws with these numbers, and of their squares.
    let sums = |numbers: std::ops::Range<u64>| {
        let draws =
            context.map((numbers.end - numbers.start) as usize, Vec::new, |tags, offset| {
                let mut rng = ChaCha8Rng::seed_from_u64(problem.seed);
                rng.set_stream(numbers.start + offset as u64);
                sampler
                    .sample(&mut rng, tags)
                    .map(|_| 1.0 / typings(problem, &by_label, &decode(tags)))
            });
        draws
            .into_iter()
            .try_fold([0.0; 2], |[sum, squares], draw| draw.map(|z| [sum + z, squares + z * z]))
    };
    let pilot_mean = sums(0..PILOT)?[0] / PILOT as f64;
    if pilot_mean < LEAST_MEAN {
        return Ok(None);
    }

    let (mut drawn, mut sum, mut squares) = (0, 0.0, 0.0);
    let work_per_draw =
        40 * size * (schema.type_count() / schema.alphabet().len().max(1) + 8) as u64;
    let least_draws = 10.0 / (pilot_mean * epsilon.min(1.0));
    for round in 1u32.. {
        let more = (drawn / 3).max(least_draws as u64).min(1 << 22);
        context.check(
            Limit::Work,
            (drawn + more).max(least_draws as u64).saturating_mul(work_per_draw),
            "so precise an estimate",
        )?;
        let [more_sum, more_squares] = sums(PILOT + drawn..PILOT + drawn + more)?;
        (drawn, sum, squares) = (drawn + more, sum + more_sum, squares + more_squares);
        // Audibert, Munos and Szepesvári's bound for draws in [0, 1]. The rounds' risks add up to delta.
        let (mean, log) = (
            sum / drawn as f64,
            (3.0 * f64::from(round) * f64::from(round + 1) / delta).ln() / drawn as f64,
        );
        let radius =
            (2.0 * (squares / drawn as f64 - mean * mean).max(0.0) * log).sqrt() + 3.0 * log;
        let (low, high) = (mean - radius, mean + radius);
        if low > 0.0 && high <= low * (1.0 + epsilon) * (1.0 + epsilon) {
            return Ok(Some(Estimate {
                value: scaled(&typed, (low * high).sqrt().log2()),
                guarantee: Guarantee::Proven,
            }));
        }
    }
    Ok(None)
}

/// How many typings the tree of `typed` has; infinite past the range of `f64`.
fn typings(
    Problem { schema, automata, .. }: &Problem<'_>,
    by_label: &Lists<TypeId>,
    typed: &Forest<TypeId>,
) -> f64 {
    // For each node from the last, the types that fit its subtree, ascending, and in how many ways.
    let mut ways: Lists<(TypeId, f64)> = Lists::default();
    let (mut states, mut next, mut own) = (Vec::new(), Vec::<(StateId, f64)>::new(), Vec::new());
    let of = |ways: &[(TypeId, f64)], ty: &TypeId| {
        Some(ways[ways.binary_search_by_key(ty, |way| way.0).ok()?].1)
    };
    for node in typed.nodes().rev() {
        for &ty in &by_label[schema.label(typed.label(node)).index()] {
            let dfa = &automata[schema.content_id(ty).index()];
            states.push((StateId::START, 1.0));
            for child in typed.children(node) {
                let below = &ways[typed.len() - 1 - child.index()];
                for (state, count) in states.drain(..) {
                    next.extend(
                        dfa.transitions(state)
                            .iter()
                            .filter_map(|(ty, to)| Some((*to, count * of(below, ty)?))),
                    );
                }
                next.sort_by_key(|step| step.0);
                states.extend(
                    next.chunk_by(|a, b| a.0 == b.0)
                        .map(|same| (same[0].0, same.iter().map(|step| step.1).sum::<f64>())),
                );
                next.clear();
            }
            let total: f64 = states
                .drain(..)
                .filter(|&(state, _)| dfa.is_final(state))
                .map(|(_, count)| count)
                .sum();
            own.extend((total > 0.0).then_some((ty, total)));
        }
        ways.push(own.drain(..));
    }
    schema.starts().iter().filter_map(|ty| of(&ways[typed.len() - 1], ty)).sum()
}
