//! Finds the state whose chain makes exact sizes cheapest to hit.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, LimitError};

use super::process::{Process, StateId};
use super::search::{Pivot, Search};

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
        search.visited().for_each(|state| promise[state.index()] += process.mean_index(state));
    }
    let mut candidates: Vec<usize> = (0..promise.len()).collect();
    candidates.sort_by(|&a, &b| promise[b].total_cmp(&promise[a]));

    let mut best: Option<(StateId, f64)> = None;
    for state in candidates.into_iter().take(CANDIDATES).map(StateId::new) {
        // How many pieces were tried in a fixed number of steps, and how many of them grew whole.
        let mut trials = |from, pivot| {
            let (until, mut tried, mut whole) = (search.steps() + index, 0.0, 0.0);
            while search.steps() <= until {
                search.clear();
                whole += f64::from(u8::from(search.grow(from, pivot, rng)?));
                tried += 1.0;
            }
            Ok::<_, LimitError>((tried, whole))
        };
        let (pieces, ends) = trials(state, Pivot::Avoid(state))?;
        let (heads, avoiding) = trials(process.start(), Pivot::Avoid(state))?;
        let length = index as f64;
        let steps = 4.0
            * length
            * (length / heads * (avoiding + 1.0) / heads + length * (ends + 1.0) / pieces);
        if best.is_none_or(|(_, fewest)| steps < fewest) {
            best = Some((state, steps));
        }
    }
    Ok(best)
}
