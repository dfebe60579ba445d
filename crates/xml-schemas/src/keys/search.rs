//! Makes a problem's choices one after another, and goes back where one leads nowhere.
//!
//! Nearly always the first or second move of each step works, so the time is linear. A part that is
//! stuck starts again with its hardest rows first, and a small one is searched through.

use std::sync::Arc;

use smallvec::SmallVec;
use tree_core::{HashMap, HashSet};

use super::Failure;
use super::assignment::{Assignment, Conflict, Setting, Tuple, ValueNumber};
use super::domain::{self, Domain, Domains};
use super::moves::{Move, Moves, Source};
use super::order::{Planner, Step, Task, independent_parts, kind_of};
use super::problem::{Demand, Origin, Problem, RowId, TableId, VariableId};
use crate::values::Value;
use crate::write::{Draft, ValueId};

/// How often a part starts again in another order.
const RESTARTS: usize = 6;
/// A search is stuck after this many tries, and a few for each step, that got it no further.
const PATIENCE: usize = 3000;
const PATIENCE_PER_STEP: usize = 4;
/// A part with up to this many steps gets the greater patience at the end.
const SMALL_PART: usize = 64;
const SMALL_PART_PATIENCE: usize = 40_000;
/// The values of a large domain are all alike, so only this many are followed up.
const LARGE_DOMAIN_VALUES: usize = 3;

/// A step that has been entered, with the moves that are left to it.
struct Frame {
    /// The last is the current one.
    moves: Moves,
    /// How many tries the current move has had.
    tries: usize,
    /// Where the current move started in its list.
    start: usize,
    /// The assignment before this step.
    mark: usize,
    /// The values that were taken and led nowhere, each with its variables.
    failed: Vec<([VariableId; 2], ValueNumber)>,
}

/// What came of one try.
enum Outcome {
    Made,
    Refused,
    /// The move has no further try that could work.
    Spent,
}

/// A search that did not get past `row`.
struct Stuck {
    row: RowId,
    /// Whether it ran out of moves, and not of patience.
    is_final: bool,
}

/// The rows that a reference table can refer to.
#[derive(Default)]
pub(super) struct Targets {
    pub(super) rows: Vec<RowId>,
    /// How many of them, at the front, every validator sees. Of the tables of inner scopes, Xerces
    /// remembers only the last.
    pub(super) portable: usize,
    /// By the values that the draft gave them.
    pub(super) drafted: HashMap<Tuple, RowId>,
    /// The one that was last referred to.
    pub(super) latest: Option<RowId>,
}

/// A table with one type of its variables: these compete for the same values or keys.
pub(super) type Pool = (TableId, Option<ValueId>);

pub(super) struct Search<'p, 'd> {
    pub(super) problem: &'p Problem<'p>,
    pub(super) draft: &'p mut Draft<'d>,
    shared_domains: &'p Domains,
    domains: HashMap<SmallVec<[ValueId; 4]>, Arc<Domain>>,
    pub(super) assignment: Assignment<'p>,
    /// By table.
    pub(super) targets: Vec<Targets>,
    /// For each cell of a table, the types of the variables that refer to it.
    pub(super) referrers: HashMap<(TableId, usize), SmallVec<[ValueId; 4]>>,
    /// For each row, the key that it refers to.
    pub(super) links: Vec<Option<RowId>>,
    /// Where to go on in a list of values or keys, as those before are likely taken.
    cursors: HashMap<Pool, usize>,
    /// The pools that have run out once. Their optional rows do not go through the list again.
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
            let constraint = match problem.table_of(row).origin {
                Origin::Constraint(title) => Some(title.into()),
                Origin::Ids => None,
            };
            return Err(Failure { message: search.explain(row), constraint });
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

    fn size(&mut self, ty: Option<ValueId>) -> usize {
        let Some(ty) = ty else { return 1 };
        self.domain(&[ty]).few().map_or(usize::MAX, |values| values.len())
    }

    fn gather_targets(&mut self) {
        let problem = self.problem;
        for table in &problem.tables {
            let mut targets = Targets::default();
            if let Demand::Reference { own, inner } = &table.demand {
                let rows = |key: &TableId| &problem.table(*key).rows;
                targets.rows.extend(own.iter().chain(inner.last()).flat_map(rows));
                targets.portable = targets.rows.len();
                targets.rows.extend(inner.iter().rev().skip(1).flat_map(rows));
            }
            for &row in &targets.rows[..targets.portable] {
                targets.drafted.extend(self.expected_tuple(row).map(|tuple| (tuple, row)));
            }
            self.targets.push(targets);

            let mut types = tree_core::IndexSet::default();
            for &row in table.rows.iter().filter(|_| table.is_reference()) {
                for (index, cell) in problem.row(row).cells.iter().enumerate() {
                    let own = cell.iter().filter_map(|&variable| problem.variable(variable).ty);
                    types.extend(own.map(|ty| (index, ty)));
                }
            }
            for key in table.referred() {
                for &(cell, ty) in &types {
                    let known = self.referrers.entry((key, cell)).or_default();
                    if !known.contains(&ty) {
                        known.push(ty);
                    }
                }
            }
        }
    }

    /// The values that `row` has, with those of the draft where it has none yet.
    pub(super) fn expected_tuple(&mut self, row: RowId) -> Option<Tuple> {
        let problem = self.problem;
        let mut tuple = Tuple::new();
        for cell in &problem.row(row).cells {
            if let Some(Setting::Is(number)) =
                self.assignment.filled(cell).map(|own| self.assignment.setting(own))
            {
                tuple.push(number);
                continue;
            }
            let (value, _) = cell.iter().find_map(|&own| problem.variable(own).drafted.as_ref())?;
            tuple.push(self.assignment.number(value));
        }
        Some(tuple)
    }

    /// Settles the variables of `rows`, or gives the row at which that failed.
    fn solve_part(
        &mut self,
        rows: &[RowId],
        sizes: &[usize],
        is_referred: &[bool],
    ) -> Result<(), RowId> {
        let problem = self.problem;
        let mut urgency = HashMap::default();
        let mut round = 0;
        loop {
            let planner = Planner { problem, assignment: &self.assignment, sizes, is_referred };
            let steps = planner.steps(rows, &urgency);
            let Err(stuck) = self.run(&steps, PATIENCE + PATIENCE_PER_STEP * steps.len()) else {
                return Ok(());
            };
            if stuck.is_final {
                return Err(stuck.row);
            }
            let was_first = urgency.insert(kind_of(problem, stuck.row), round + 1) == Some(round);
            if was_first || round == RESTARTS {
                if steps.len() > SMALL_PART {
                    return Err(stuck.row);
                }
                return self.run(&steps, SMALL_PART_PATIENCE).map_err(|stuck| stuck.row);
            }
            round += 1;
        }
    }

    /// Makes a move for each step, by backtracking. A failure leaves the assignment as it was.
    fn run(&mut self, steps: &[Step], patience: usize) -> Result<(), Stuck> {
        let start = self.assignment.mark();
        let mut frames: Vec<Frame> = Vec::with_capacity(steps.len());
        let mut furthest = 0;
        let mut tries_left = patience;
        while let Some(&step) = steps.get(frames.len()) {
            if frames.len() > furthest {
                furthest = frames.len();
                tries_left = patience;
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
            loop {
                let depth = frames.len();
                let Some(frame) = frames.last_mut().filter(|_| tries_left > 0) else {
                    self.assignment.undo(start);
                    return Err(Stuck { row: steps[furthest].row, is_final: tries_left > 0 });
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

    fn try_move(&mut self, step: Step, current: &Move, frame: &mut Frame) -> Outcome {
        let row = self.problem.row(step.row);
        let is_made = match current {
            Move::Pass => true,
            Move::NoteCrowding => {
                self.crowded.insert(self.pool(step));
                false
            }
            Move::Pin(key) => self.assignment.pin(row.table, *key),
            Move::Blank(cell) => {
                self.links[step.row.index()] = None;
                row.cells[*cell].iter().all(|&variable| self.leave_out(variable))
            }
            Move::LeaveOut(variable) => self.leave_out(*variable),
            Move::Link(key) => self.link(step.row, *key),
            Move::LinkAny { keys, tried, .. } => {
                let index = keys.start + self.next_index(step, frame, keys.len());
                let key = self.targets[row.table.index()].rows[index];
                !tried.contains(&key) && self.link(step.row, key)
            }
            Move::Give { variables, source, within } => {
                return self.give(step, *variables, source, within.as_deref(), frame);
            }
        };
        if is_made { Outcome::Made } else { Outcome::Refused }
    }

    pub(super) fn pool(&self, step: Step) -> Pool {
        let row = self.problem.row(step.row);
        let variable = match step.task {
            Task::Fill(variable) => Some(variable),
            _ => row.variables().next(),
        };
        (row.table, variable.and_then(|variable| self.problem.variable(variable).ty))
    }

    /// The place of the frame's next try in a list of `length` items, which it goes round once.
    fn next_index(&mut self, step: Step, frame: &mut Frame, length: usize) -> usize {
        let pool = self.pool(step);
        let cursor = self.cursors.entry(pool).or_insert_with(|| self.draft.dice.below(length));
        if frame.tries == 0 {
            frame.start = *cursor;
        }
        let index = (frame.start + frame.tries) % length;
        *cursor = index + 1;
        index
    }

    fn leave_out(&mut self, variable: VariableId) -> bool {
        match self.assignment.setting(variable) {
            Setting::Open => self.assignment.set(variable, Setting::Absent, String::new()).is_ok(),
            setting => setting == Setting::Absent,
        }
    }

    /// Chooses `key` for `row`, if each of their cells can still get a common value.
    fn link(&mut self, row: RowId, key: RowId) -> bool {
        let problem = self.problem;
        for (own, theirs) in problem.row(row).cells.iter().zip(&problem.row(key).cells) {
            if !self.pairs(own, theirs).into_iter().any(|pair| self.can_be_equal(pair)) {
                return false;
            }
        }
        self.links[row.index()] = Some(key);
        self.targets[problem.row(row).table.index()].latest = Some(key);
        true
    }

    fn can_be_equal(&mut self, pair: [VariableId; 2]) -> bool {
        let [first, second] = pair;
        for (settled, other) in [(first, second), (second, first)] {
            if let Some((value, text)) = self.assignment.value(settled) {
                return self.spell(other, value, text).is_some();
            }
        }
        match pair.map(|variable| self.problem.variable(variable).ty) {
            [Some(first), Some(second)] => self.domain(&[first, second]).has_values(),
            _ => true,
        }
    }

    /// How `variable` writes `value`, which is spelled `text` elsewhere, if it can still have it.
    fn spell(&self, variable: VariableId, value: &Value, text: &str) -> Option<String> {
        if let Some((own, text)) = self.assignment.value(variable) {
            return (own == value).then(|| text.into());
        }
        let variable = self.problem.variable(variable);
        let spelled = match &variable.drafted {
            Some((own, text)) if own == value => text.clone(),
            _ => domain::spell(self.draft.vocabulary, variable.ty?, value, text)?,
        };
        (!spelled.is_empty() || !variable.has_default).then_some(spelled)
    }

    /// Gives both `variables`, which may be the same, the next value of `source`.
    fn give(
        &mut self,
        step: Step,
        variables: [VariableId; 2],
        source: &Source,
        within: Option<&Domain>,
        frame: &mut Frame,
    ) -> Outcome {
        let followed_up = frame.failed.iter().filter(|(own, _)| *own == variables).count();
        if source.is_large() && followed_up >= LARGE_DOMAIN_VALUES {
            return Outcome::Spent;
        }
        let vocabulary = self.draft.vocabulary;
        let proposed = match source {
            Source::Settled(own) => {
                self.assignment.value(*own).map(|(value, text)| (value.clone(), text.into()))
            }
            Source::Drafted(own) => self.problem.variable(*own).drafted.clone(),
            Source::Redrawn(own) => self.redraw(*own, frame.tries == 0),
            Source::Drawn(domain) => domain.draw(&mut self.draft.dice, vocabulary),
            Source::Numbered(domain) => {
                let values = domain.numbered(vocabulary);
                if frame.tries >= values.len() {
                    return Outcome::Spent;
                }
                let found = values.get_index(self.next_index(step, frame, values.len()));
                found.map(|(value, text)| (value.clone(), text.clone()))
            }
        };
        let Some((value, text)) = proposed else { return Outcome::Refused };
        let number = self.assignment.number(&value);
        if frame.failed.contains(&(variables, number))
            || within.is_some_and(|domain| !domain.has(&value, &text, vocabulary))
        {
            return Outcome::Refused;
        }
        for variable in variables {
            let Some(spelled) = self.spell(variable, &value, &text) else {
                return Outcome::Refused;
            };
            if self.assignment.setting(variable) != Setting::Open {
                continue;
            }
            match self.assignment.set(variable, Setting::Is(number), spelled) {
                Ok(()) => {}
                Err(Conflict::Duplicate(other)) if !self.has_any(other, variables) => {
                    return Outcome::Refused;
                }
                // Any other value would meet the same conflict.
                Err(_) => return Outcome::Spent,
            }
        }
        // The frame is only looked at again if this value leads nowhere.
        frame.failed.push((variables, number));
        Outcome::Made
    }

    fn has_any(&self, row: RowId, variables: [VariableId; 2]) -> bool {
        self.problem.row(row).variables().any(|own| variables.contains(&own))
    }

    /// Another value of the kind that the draft gives to `variable`. The first is one of the user's
    /// that is still unused, as draws would seldom find the last few of those.
    fn redraw(&mut self, variable: VariableId, is_first: bool) -> Option<(Value, String)> {
        let variable = self.problem.variable(variable);
        let ty = variable.ty?;
        let (node, slot) = (variable.node, variable.slot?);
        let vocabulary = self.draft.vocabulary;
        let plan = vocabulary.plan(ty);
        let mut text = None;
        if is_first && plan.role.is_none() {
            text = self.draft.given_value(node, slot, ty, |_, text| {
                let value = domain::parse(vocabulary, ty, text).filter(|_| plan.accepts(text));
                value.is_some_and(|value| !self.assignment.has_seen(&value))
            });
        }
        let text = text.or_else(|| self.draft.draw(node, slot, ty))?;
        Some((domain::parse(vocabulary, ty, &text)?, text))
    }

    fn explain(&self, row: RowId) -> String {
        let table = self.problem.table_of(row);
        let node = self.problem.row(row).node;
        let element = self.draft.vocabulary.element_name(self.draft.tree.label(node));
        let Origin::Constraint(title) = table.origin else {
            let slot =
                self.problem.row(row).variables().find_map(|own| self.problem.variable(own).slot);
            let holder = slot
                .map_or(format!("a list in `{element}`"), |slot| self.draft.describe(node, slot));
            return if table.is_reference() {
                format!("{holder} must name an ID, and no element can have that ID")
            } else {
                format!("the type of {holder} has too few distinct IDs")
            };
        };
        let lack = if table.is_reference() { "nothing to refer to" } else { "no value of its own" };
        format!("a `{element}` is left with {lack}, for {title}")
    }
}
