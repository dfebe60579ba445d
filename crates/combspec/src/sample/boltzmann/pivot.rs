//! Finds the state whose chain makes exact sizes cheapest to hit.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, LimitError};

use super::process::{Process, StateId};
use super::search::{Pivot, Search};

/// So many of the most promising states get trial runs, each of which costs about as much as a sample.
const CANDIDATES: usize = 8;

/// The best pivot for reaching `index`, and the steps that a sample then takes. The trial runs have
/// a fixed seed, so the answer depends on the process alone.
pub(super) fn best(
    process: &Process,
    index: u64,
    context: &Context,
) -> Result<Option<(StateId, f64)>, LimitError> {
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    let mut search = Search::new(process, index, context);
    // A state on a long chain is met often and still has most of the member below it.
    let mut promise = vec![0.0; process.state_count()];
    while search.steps() <= 16 * index {
        search.clear();
        search.grow(process.start(), Pivot::Ignore, rng)?;
        for state in search.visited() {
            promise[state.index()] += process.mean_index(state);
        }
    }
    let mut candidates: Vec<usize> = (0..promise.len()).collect();
    candidates.sort_by(|&a, &b| promise[b].total_cmp(&promise[a]));

    let mut best: Option<(StateId, f64)> = None;
    for state in candidates.into_iter().take(CANDIDATES).map(StateId::new) {
        let ends = Trials::run(&mut search, state, state, index, rng)?;
        let heads = Trials::run(&mut search, process.start(), state, index, rng)?;
        let length = index as f64;
        // Tries are wasted on members without a chain, and on chains that end too early. Each count
        // gets 1 more, as a short trial may have missed a rare event.
        let without_chain = length / heads.tried * (heads.whole + 1.0) / heads.tried;
        let early_ends = length * (ends.whole + 1.0) / ends.tried;
        let steps = 4.0 * length * (without_chain + early_ends);
        if best.is_none_or(|(_, fewest)| steps < fewest) {
            best = Some((state, steps));
        }
    }
    Ok(best)
}

/// How many pieces were tried in a fixed number of steps, and how many of them grew whole.
struct Trials {
    tried: f64,
    whole: f64,
}

impl Trials {
    /// Grows pieces without `pivot` from the state `from`, for about `steps` steps.
    fn run(
        search: &mut Search<'_>,
        from: StateId,
        pivot: StateId,
        steps: u64,
        rng: &mut ChaCha8Rng,
    ) -> Result<Self, LimitError> {
        let until = search.steps() + steps;
        let mut trials = Self { tried: 0.0, whole: 0.0 };
        while search.steps() <= until {
            search.clear();
            if search.grow(from, Pivot::Avoid(pivot), rng)? {
                trials.whole += 1.0;
            }
            trials.tried += 1.0;
        }
        Ok(trials)
    }
}
