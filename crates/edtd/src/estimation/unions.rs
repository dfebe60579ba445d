//! An estimate from independent repetitions of the [`Tables`], with more samples until they agree.

use combspec::BigUint;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::LimitError;

use super::constraint::Demands;
use super::grammar::{Automaton, Grammar};
use super::problem::{Problem, scaled};
use super::tables::{Plan, Tables};

/// Independent repetitions, whose spread is the evidence.
pub(super) const REPETITIONS: usize = 8;
/// The samples for each goal and size in the first round. Later rounds take more.
pub(super) const FIRST_SAMPLES: usize = 32;

/// The mean and the standard deviation of the logarithms that the repetitions give.
pub(super) struct Spread {
    pub(super) mean: f64,
    pub(super) deviation: f64,
}

impl Spread {
    pub(super) fn of(logs: &[f64]) -> Self {
        let mean = logs.iter().sum::<f64>() / logs.len() as f64;
        let squares: f64 = logs.iter().map(|log| (log - mean) * (log - mean)).sum();
        Self { mean, deviation: (squares / (logs.len() - 1) as f64).sqrt() }
    }
}

/// The samples for the next round, when an error was `excess` times too large. It falls with their square root.
pub(super) fn more_samples(samples: usize, excess: f64) -> usize {
    samples.saturating_mul(((excess * excess) as usize).clamp(2, 8))
}

/// The number of trees that meet `demands`, of which there is at least one.
pub(super) fn estimate(
    problem: &Problem<'_>,
    demands: &Demands<'_>,
) -> Result<BigUint, LimitError> {
    let automaton = Automaton::new(&problem.schema, &problem.automata, |_| 1.0);
    let grammar = Grammar::new(&automaton, demands, problem.context)?;
    // All errors are those of logarithms.
    let tolerance = problem.epsilon.ln_1p();
    // Student's quantile for 7 degrees of freedom is below this for every two-sided risk.
    let quantile = (7.0 * (problem.delta.powf(-2.0 / 7.0) - 1.0)).sqrt();
    let mut samples = FIRST_SAMPLES;
    let mut first_stream = 0;
    loop {
        let per_size = vec![samples; problem.size as usize + 1];
        let plan = Plan { grammar: &grammar, samples: per_size, keeps_draws: false };
        plan.check_cost(REPETITIONS as u64, problem.context)?;
        let repeat = |_: &mut (), repetition: usize| {
            // The other estimator has used the streams of the seed itself.
            let mut rng = ChaCha8Rng::seed_from_u64(!problem.seed);
            rng.set_stream(first_stream + repetition as u64);
            Tables::new(&plan, rng).log_count()
        };
        let logs = problem.context.map(REPETITIONS, || (), repeat);
        let Spread { mean, deviation } = Spread::of(&logs);
        // The bias falls with the variance of one repetition, so that must be small as well.
        let error = quantile * deviation / (REPETITIONS as f64).sqrt() + deviation * deviation;
        if error <= tolerance / 2.0 {
            return Ok(scaled(&1u32.into(), mean * std::f64::consts::LOG2_E));
        }
        samples = more_samples(samples, 2.0 * error / tolerance);
        first_stream += REPETITIONS as u64;
    }
}
