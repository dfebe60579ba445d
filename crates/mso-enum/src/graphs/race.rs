//! Counts along two decompositions by turns, and takes the result of the first to finish.
//!
//! Which of two orders of one width has the smaller tables depends on the formula, by a factor of
//! ten or more, and no estimate tells. So the tables themselves decide who gets the time.

use tree_core::{Context, LimitError};

use super::evaluate::Evaluation;
use super::program::Program;
use super::states::Machine;
use super::tallies::Tally;

/// The rival waits unless it looks so many times cheaper. One that is merely as good then takes
/// next to no time.
const HANDICAP: f64 = 2.0;

/// A second way through the graph. It has the same answers in another order, and so serves counting
/// alone.
#[derive(Clone, Debug)]
pub(super) struct Rival {
    pub(super) program: Program,
    pub(super) machine: Machine,
}

/// As [`evaluate`](super::evaluate::evaluate), for a tally whose result is the same in any order.
/// Each of the two has the limits of `context` to itself.
pub(super) fn race<T: Tally + Clone>(
    program: &Program,
    machine: &Machine,
    rival: &Rival,
    tally: &mut T,
    context: &Context,
) -> Result<Option<T::Column>, LimitError> {
    const PROGRESS_UNITS: u64 = 1000;
    let mut rival_tally = tally.clone();
    let mut favourite = Evaluation::new(program, machine, tally, context);
    let mut rival =
        Some(Evaluation::new(&rival.program, &rival.machine, &mut rival_tally, context));
    let task = context.task("querying", PROGRESS_UNITS);
    let mut reported = 0;
    while !favourite.is_finished() {
        let mut done = favourite.fraction_done();
        if let Some(runner) = rival.as_mut().filter(|runner| deserves_turn(runner, &favourite)) {
            let has_failed = runner.advance().is_err();
            done = runner.fraction_done();
            if has_failed {
                rival = None;
            } else if let Some(winner) = rival.take_if(|runner| runner.is_finished()) {
                task.advance(PROGRESS_UNITS - reported);
                return Ok(winner.accepted());
            }
        } else {
            favourite.advance()?;
        }
        let units = ((done * PROGRESS_UNITS as f64) as u64).max(reported);
        task.advance(units - reported);
        reported = units;
    }
    task.advance(PROGRESS_UNITS - reported);
    Ok(favourite.accepted())
}

/// The rival's share of the time grows with its advantage. It never gets all, since the favourite's
/// tables may only be at a short peak.
fn deserves_turn<T: Tally>(rival: &Evaluation<'_, T>, favourite: &Evaluation<'_, T>) -> bool {
    let advantage = favourite.outlook() / (HANDICAP * rival.outlook());
    advantage > 1.0 && (rival.spent() as f64) < advantage * favourite.spent() as f64
}
