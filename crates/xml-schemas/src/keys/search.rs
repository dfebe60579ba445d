//! Backtracking search for the values of a [`Problem`].
//!
//! The problem has a [table](super::problem::Table) for each constraint in each scope, a *row* for
//! each element that the constraint selects, and in each row a *cell* for each field. Its variables
//! are attributes and texts of the [`Draft`], the document that is being written.
//!
//! The search has three levels:
//!
//! - A [`Step`] is one choice that a row needs, such as the key that it refers to.
//! - A [move](super::moves::Move) is one way to make that choice, such as "a random value".
//! - A *try* is one attempt at a move, such as one draw. Effort is counted in tries.
//!
//! Nearly always the first or second move of each step works, so the time is linear. The rows fall
//! into independent *parts*, which are solved one by one. A part that makes no progress within a
//! limit of tries starts again, with rows like the one that it stopped at first. If that does not
//! help, a small part gets one more run with a higher limit. So the search is incomplete: a failure
//! does not prove that there is no solution.

use std::sync::Arc;

use smallvec::SmallVec;
use tree_core::{HashMap, HashSet};

use super::Failure;
use super::assignment::{Assignment, ValueNumber};
use super::domain::{Domain, Domains};
use super::moves::Moves;
use super::order::{Planner, Step, independent_parts, kind_of};
use super::problem::{Origin, Problem, RowId, TableId, VariableId};
use super::targets::Targets;
use super::tries::Outcome;
use crate::write::{Draft, ValueId};

/// How often a part starts again in another order. Each restart may repeat all the work on the
/// part, so they are few.
const RESTARTS: usize = 6;
/// A run gives up after this many tries that reach no new step. That is enough for one step to go
/// through all values of a small domain ([`FEW_VALUES`](super::FEW_VALUES)) twice.
const MAX_TRIES: usize = 3000;
/// Tries on top of that for each step, as a step may have to pass over a value for each other row.
const EXTRA_TRIES_PER_STEP: usize = 4;
/// A part with up to this many steps gets a last, longer run. Backtracking is exponential in the
/// steps, so more tries would seldom help a larger one.
const SMALL_PART: usize = 64;
/// The limit of that run. It is a compromise: a draft without a solution may use all of it.
const SMALL_PART_TRIES: usize = 40_000;

/// A step that has been entered, with the moves that are left to it.
pub(super) struct Frame {
    /// In reverse order, so the last is the current one.
    moves: Moves,
    /// How many tries the current move has had.
    pub(super) tries: usize,
    /// Where the current move started in its list of keys or values.
    pub(super) start: usize,
    /// The [`Assignment::mark`] from before this step.
    mark: usize,
    /// The values that were taken and led nowhere, each with its variables.
    pub(super) failed: Vec<([VariableId; 2], ValueNumber)>,
}

/// A search that did not get past `row`.
struct Stuck {
    row: RowId,
    /// Whether it ran out of moves, and not of tries. It then gets no restart.
    is_final: bool,
}

/// A table with one type of its variables: these compete for the same values or keys.
pub(super) type Pool = (TableId, Option<ValueId>);

/// The state of the search for one draft.
pub(super) struct Search<'p, 'd> {
    pub(super) problem: &'p Problem<'p>,
    pub(super) draft: &'p mut Draft<'d>,
    shared_domains: &'p Domains,
    domains: HashMap<SmallVec<[ValueId; 4]>, Arc<Domain>>,
    pub(super) assignment: Assignment<'p>,
    /// For each table, the keys that its rows can refer to.
    pub(super) targets: Vec<Targets>,
    /// For each cell of a table, the types of the variables that refer to it.
    pub(super) referrers: HashMap<(TableId, usize), SmallVec<[ValueId; 4]>>,
    /// For each row, the key that it refers to.
    pub(super) links: Vec<Option<RowId>>,
    /// Where to go on in a list of values or keys, as those before are likely taken.
    pub(super) cursors: HashMap<Pool, usize>,
    /// The pools that have run out once, which are called *crowded*. Their optional rows do not go
    /// through the whole list again.
    pub(super) crowded: HashSet<Pool>,
}

/// The text of each variable that has a value, or the constraint that could not be met.
pub(super) fn solve<'p>(
    problem: &'p Problem<'p>,
    draft: &'p mut Draft<'_>,
    domains: &'p Domains,
) -> Result<Vec<Option<String>>, Failure> {
    let mut search = Search {
        problem,
        assignment: Assignment::new(problem, draft.tree),
        draft,
        shared_domains: domains,
        domains: HashMap::default(),
        targets: Vec::new(),
        referrers: HashMap::default(),
        links: vec![None; problem.rows.len()],
        cursors: HashMap::default(),
        crowded: HashSet::default(),
    };
    search.gather_targets();
    let sizes: Vec<usize> =
        problem.variables.iter().map(|variable| search.size(variable.ty)).collect();
    let mut is_referred = vec![false; problem.tables.len()];
    for key in problem.tables.iter().flat_map(|table| table.referred()) {
        is_referred[key.index()] = true;
    }
    for rows in independent_parts(problem, &search.assignment) {
        if let Err(row) = search.solve_part(&rows, &sizes, &is_referred) {
            return Err(search.failure(row));
        }
    }
    Ok(search.assignment.into_texts())
}

impl Search<'_, '_> {
    /// The values that all `types` have.
    pub(super) fn domain(&mut self, types: &[ValueId]) -> Arc<Domain> {
        if let Some(known) = self.domains.get(types) {
            return known.clone();
        }
        let domain = self.shared_domains.get(types, self.draft.vocabulary);
        self.domains.insert(types.into(), domain.clone());
        domain
    }

    /// How many values a variable of this type can have; `usize::MAX` if they are many.
    fn size(&mut self, ty: Option<ValueId>) -> usize {
        let Some(ty) = ty else { return 1 };
        self.domain(&[ty]).few().map_or(usize::MAX, |values| values.len())
    }

    /// Settles the variables of `rows`, or gives the row at which that failed. `sizes` and
    /// `is_referred` are as in [`Planner`].
    fn solve_part(
        &mut self,
        rows: &[RowId],
        sizes: &[usize],
        is_referred: &[bool],
    ) -> Result<(), RowId> {
        let problem = self.problem;
        // For each kind of row that got stuck, the round after the last one in which it did.
        let mut urgency = HashMap::default();
        let mut round = 0;
        loop {
            let planner = Planner { problem, assignment: &self.assignment, sizes, is_referred };
            let steps = planner.steps(rows, &urgency);
            let max_tries = MAX_TRIES + EXTRA_TRIES_PER_STEP * steps.len();
            let Err(stuck) = self.run(&steps, max_tries) else {
                return Ok(());
            };
            if stuck.is_final {
                return Err(stuck.row);
            }
            let kind = kind_of(problem, stuck.row);
            let earlier_urgency = urgency.insert(kind, round + 1);
            let was_first = earlier_urgency == Some(round);
            // Putting first what was first already would change nothing.
            if was_first || round == RESTARTS {
                if steps.len() > SMALL_PART {
                    return Err(stuck.row);
                }
                return self.run(&steps, SMALL_PART_TRIES).map_err(|stuck| stuck.row);
            }
            round += 1;
        }
    }

    /// Makes a move for each step, by backtracking. It gives up after `max_tries` tries that reach
    /// no new step. A failure leaves the assignment as it was.
    fn run(&mut self, steps: &[Step], max_tries: usize) -> Result<(), Stuck> {
        let start = self.assignment.mark();
        let mut frames: Vec<Frame> = Vec::with_capacity(steps.len());
        let mut furthest = 0;
        let mut tries_left = max_tries;
        while let Some(&step) = steps.get(frames.len()) {
            if frames.len() > furthest {
                furthest = frames.len();
                tries_left = max_tries;
            }
            let mut moves = self.moves(step);
            moves.reverse();
            frames.push(Frame {
                moves,
                tries: 0,
                start: 0,
                mark: self.assignment.mark(),
                failed: Vec::new(),
            });
            // Advance the newest step, and go back to earlier ones while that fails.
            loop {
                if tries_left == 0 {
                    self.assignment.undo(start);
                    return Err(Stuck { row: steps[furthest].row, is_final: false });
                }
                let depth = frames.len();
                let Some(frame) = frames.last_mut() else {
                    // Even the first step has no move left.
                    self.assignment.undo(start);
                    return Err(Stuck { row: steps[furthest].row, is_final: true });
                };
                if self.advance(steps[depth - 1], frame, &mut tries_left) {
                    break;
                }
                frames.pop();
            }
        }
        Ok(())
    }

    /// Takes back the frame's move, and makes the next that works, if there is one.
    fn advance(&mut self, step: Step, frame: &mut Frame, tries_left: &mut usize) -> bool {
        while let Some(current) = frame.moves.last().cloned() {
            self.assignment.undo(frame.mark);
            if frame.tries == current.tries() {
                frame.moves.pop();
                frame.tries = 0;
                continue;
            }
            if *tries_left == 0 {
                return false;
            }
            *tries_left -= 1;
            let outcome = self.try_move(step, &current, frame);
            frame.tries += 1;
            match outcome {
                Outcome::Made => return true,
                Outcome::Refused => {}
                Outcome::Spent => {
                    frame.moves.pop();
                    frame.tries = 0;
                }
            }
        }
        self.assignment.undo(frame.mark);
        false
    }

    /// What is in the way of `row`.
    fn failure(&self, row: RowId) -> Failure {
        let table = self.problem.table_of(row);
        let row = self.problem.row(row);
        let element = self.draft.vocabulary.element_name(self.draft.tree.label(row.node));
        if let Origin::Constraint(title) = table.origin {
            let lack =
                if table.is_reference() { "nothing to refer to" } else { "no value of its own" };
            let message = format!("a `{element}` is left with {lack}, for {title}");
            return Failure { message, constraint: Some(title.into()) };
        }
        let holder = match row.variables().find_map(|own| self.problem.variable(own).slot) {
            Some(slot) => self.draft.describe(row.node, slot),
            None => format!("a list in `{element}`"),
        };
        if table.is_reference() {
            format!("{holder} must name an ID, and no element can have that ID").into()
        } else {
            format!("the type of {holder} has too few distinct IDs").into()
        }
    }
}
