//! Carrying out one try of a [`Move`]; the [search](super::search) defines steps, moves and tries.
//!
//! A try changes the assignment and says whether it worked. It need not clean up after a failure:
//! before the next try, the search undoes all that was done since the step's [`Frame`] was entered.

use super::assignment::{Conflict, Setting};
use super::domain::{self, Domain};
use super::moves::{Move, Source};
use super::order::{Step, Task};
use super::problem::{RowId, VariableId};
use super::search::{Frame, Pool, Search};
use crate::values::Value;

/// The values of a large domain are all alike, so only this many are *followed up*: given to the
/// variables, and taken back when a later step fails.
const LARGE_DOMAIN_VALUES: usize = 3;

/// What came of one try.
pub(super) enum Outcome {
    /// It worked, and the search goes on to the next step.
    Made,
    /// It did not work, but the move's next try may.
    Refused,
    /// The move has no further try that could work.
    Spent,
}

impl Search<'_, '_> {
    /// Makes the next try of the `current` move.
    pub(super) fn try_move(&mut self, step: Step, current: &Move, frame: &mut Frame) -> Outcome {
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

    /// The pool that `step` takes values or keys from.
    pub(super) fn pool(&self, step: Step) -> Pool {
        let row = self.problem.row(step.row);
        let variable = match step.task {
            Task::Fill(variable) => Some(variable),
            _ => row.variables().next(),
        };
        (row.table, variable.and_then(|variable| self.problem.variable(variable).ty))
    }

    /// The place of the frame's next try in a list of `length` items, which it goes round once.
    ///
    /// A pool's first move starts at a random place, and each later one where the last left off.
    /// So rows do not all pass over the same taken items.
    fn next_index(&mut self, step: Step, frame: &mut Frame, length: usize) -> usize {
        let pool = self.pool(step);
        let cursor = self.cursors.entry(pool).or_insert_with(|| self.draft.rng.below(length));
        if frame.tries == 0 {
            frame.start = *cursor;
        }
        let index = (frame.start + frame.tries) % length;
        *cursor = index + 1;
        index
    }

    /// Leaves `variable` without a value, and tells whether that is allowed.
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

    /// Whether the two variables have the same value, or can still be given one.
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
            Source::Drawn(domain) => domain.draw(&mut self.draft.rng, vocabulary),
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
        // libxml2 takes an empty list for a missing field, so that is written only if it must be.
        let is_by_chance = !matches!(source, Source::Settled(_) | Source::Numbered(_));
        if is_by_chance && value == Value::List(Vec::new()) {
            return Outcome::Refused;
        }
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

    /// Whether `row` has one of the `variables`.
    fn has_any(&self, row: RowId, variables: [VariableId; 2]) -> bool {
        self.problem.row(row).variables().any(|own| variables.contains(&own))
    }

    /// Another value of the kind that the draft gives to `variable`. The first is one of the user's
    /// that is still unused, as draws would seldom find the last few of those.
    fn redraw(&mut self, variable: VariableId, is_first: bool) -> Option<(Value, String)> {
        let variable = self.problem.variable(variable);
        let ty = variable.ty?;
        let node = variable.node;
        let slot = variable.slot?;
        let vocabulary = self.draft.vocabulary;
        let plan = vocabulary.plan(ty);
        let mut text = None;
        if is_first && plan.role.is_none() {
            text = self.draft.given_value(node, slot, ty, |_, text| {
                let Some(value) = domain::parse(vocabulary, ty, text) else { return false };
                plan.accepts(text) && !self.assignment.has_seen(&value)
            });
        }
        let text = text.or_else(|| self.draft.draw(node, slot, ty))?;
        Some((domain::parse(vocabulary, ty, &text)?, text))
    }
}
