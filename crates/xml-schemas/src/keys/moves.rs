//! What can be done at each [`Step`] of the [search](super::search), best first.
//!
//! The order of the moves keeps a document near its draft: first what the draft has, then values
//! like it, then any value of the type. An optional attribute that the draft has is left out last,
//! unless its [pool](super::search::Pool) is *crowded*: an earlier row found all values taken.
//! Rows, cells and variables are defined in [`problem`](super::problem).

use std::ops::Range;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::assignment::Setting;
use super::domain::{Domain, are_comparable};
use super::order::{Step, Task};
use super::problem::{Absence, Cell, RowId, VariableId};
use super::search::Search;

/// Tries at a value like the draft's own, which is the user's or a plausible one if there are such.
/// These may be few, so repeated collisions soon show that they are used up.
const REDRAWS: usize = 8;
/// Tries at a random value of a large domain, before its values are numbered. Numbering is dear,
/// and so many draws seldom all collide unless most values are taken.
const DRAWS: usize = 48;
/// Keys that an optional reference tries where another has found none. If each tried all keys, the
/// time would be quadratic.
const CROWDED_KEYS: usize = 8;

/// Where values come from.
#[derive(Clone)]
pub(super) enum Source {
    /// The value that this variable was given.
    Settled(VariableId),
    /// The value that the draft has for it.
    Drafted(VariableId),
    /// Others that the draft could have had.
    Redrawn(VariableId),
    /// Random values of a large domain.
    Drawn(Arc<Domain>),
    /// The values of [`Domain::numbered`], in turn.
    Numbered(Arc<Domain>),
}

impl Source {
    /// Whether it stands for more values than are worth following up one by one.
    pub(super) fn is_large(&self) -> bool {
        match self {
            Self::Settled(_) | Self::Drafted(_) => false,
            Self::Redrawn(_) | Self::Drawn(_) => true,
            Self::Numbered(domain) => domain.few().is_none(),
        }
    }
}

/// One way to settle a step. It may stand for several tries.
#[derive(Clone)]
pub(super) enum Move {
    /// There is nothing to choose.
    Pass,
    /// Never works: it marks the point at which all values or keys have been tried.
    NoteCrowding,
    /// Leave out all variables in the cell of this number.
    Blank(usize),
    LeaveOut(VariableId),
    /// Refer to this key.
    Link(RowId),
    /// Try `count` of the targets numbered `keys` in turn, but for those that were `tried` before.
    LinkAny {
        keys: Range<usize>,
        count: usize,
        tried: SmallVec<[RowId; 3]>,
    },
    /// Keep this key of an inner scope visible.
    Pin(RowId),
    /// Give both variables, which may be the same, a value from `source` that lies `within` a domain.
    Give {
        variables: [VariableId; 2],
        source: Source,
        within: Option<Arc<Domain>>,
    },
}

impl Move {
    /// How many different tries it stands for, at most.
    pub(super) fn tries(&self) -> usize {
        match self {
            Self::LinkAny { count, .. } => *count,
            Self::Give { source: Source::Redrawn(_), .. } => REDRAWS,
            Self::Give { source: Source::Drawn(_), .. } => DRAWS,
            Self::Give { source: Source::Numbered(_), .. } => usize::MAX,
            _ => 1,
        }
    }
}

pub(super) type Moves = SmallVec<[Move; 4]>;

/// The sources that between them have every value of `domain`.
fn sources_of(domain: Arc<Domain>) -> impl Iterator<Item = Source> {
    let drawn = domain.few().is_none().then(|| Source::Drawn(domain.clone()));
    let numbered = domain.has_values().then_some(Source::Numbered(domain));
    drawn.into_iter().chain(numbered)
}

impl Search<'_, '_> {
    /// The moves of `step`. A reference that was left blank has no key, so nothing to match or pin.
    pub(super) fn moves(&mut self, step: Step) -> Moves {
        let key = self.links[step.row.index()];
        match (step.task, key) {
            (Task::Fill(variable), _) => self.fill_moves(step, variable),
            (Task::Link, _) => self.link_moves(step),
            (Task::Match(cell), Some(key)) => self.match_moves(step.row, key, cell),
            (Task::Pin, Some(key)) if self.is_inner(step.row, key) => smallvec![Move::Pin(key)],
            _ => smallvec![Move::Pass],
        }
    }

    /// The draft's own value comes first, so a document changes only where it must.
    fn fill_moves(&mut self, step: Step, id: VariableId) -> Moves {
        if self.assignment.setting(id) != Setting::Open {
            return smallvec![Move::Pass];
        }
        let variable = self.problem.variable(id);
        let give = |source| Move::Give { variables: [id; 2], source, within: None };
        let mut moves = Moves::new();
        if variable.absence == Absence::Preferred {
            moves.push(Move::LeaveOut(id));
        }
        moves.extend([Source::Drafted(id), Source::Redrawn(id)].map(give));
        let is_optional = variable.absence == Absence::LastResort;
        let is_crowded = is_optional && self.crowded.contains(&self.pool(step));
        if is_crowded {
            moves.push(Move::LeaveOut(id));
        }
        if let Some(ty) = variable.ty {
            moves.extend(sources_of(self.domain(&[ty])).map(give));
        }
        if is_optional && !is_crowded {
            // With other cells beside it, a value that fails here may do for the next row.
            if self.problem.row(step.row).cells.len() == 1 {
                moves.push(Move::NoteCrowding);
            }
            moves.push(Move::LeaveOut(id));
        }
        moves
    }

    /// The keys that a reference could take, and the cells that it could leave blank instead.
    fn link_moves(&mut self, step: Step) -> Moves {
        let problem = self.problem;
        let row = problem.row(step.row);
        if let Some(blank) = row.cells.iter().position(|cell| self.assignment.is_blank(cell)) {
            return smallvec![Move::Blank(blank)];
        }
        let mut moves = Moves::new();
        let mut last_resorts = Moves::new();
        for (index, cell) in row.cells.iter().enumerate() {
            let open = cell.iter().filter(|&&own| self.assignment.setting(own) == Setting::Open);
            let mut absences = open.map(|&own| problem.variable(own).absence);
            if self.assignment.filled(cell).is_some()
                || absences.clone().any(|own| own == Absence::Forbidden)
            {
                continue;
            }
            if absences.all(|own| own == Absence::Preferred) {
                moves.push(Move::Blank(index));
            } else {
                last_resorts.push(Move::Blank(index));
            }
        }

        // A few likely keys come first, then those that every validator sees, then the others.
        let likely = self.likely_keys(step.row);
        moves.extend(likely.iter().copied().map(Move::Link));
        let targets = &self.targets[row.table.index()];
        if likely.len() < targets.rows.len() {
            let any = |keys: Range<usize>, count: usize| Move::LinkAny {
                count: count.min(keys.len()),
                keys,
                tried: likely.clone(),
            };
            let is_crowded =
                targets.rows.len() > CROWDED_KEYS && self.crowded.contains(&self.pool(step));
            if is_crowded && !last_resorts.is_empty() {
                moves.push(any(0..targets.rows.len(), CROWDED_KEYS));
                moves.append(&mut last_resorts);
            }
            moves.push(any(0..targets.portable, usize::MAX));
            moves.push(any(targets.portable..targets.rows.len(), usize::MAX));
            moves.push(Move::NoteCrowding);
        }
        moves.extend(last_resorts);
        moves
    }

    /// The pairs of a variable of each cell that can still be the ones with a value.
    pub(super) fn pairs(&self, first: &Cell, second: &Cell) -> SmallVec<[[VariableId; 2]; 2]> {
        let candidates = |cell: &Cell| -> Cell {
            if let Some(filled) = self.assignment.filled(cell) {
                return smallvec![filled];
            }
            let mut open = cell.clone();
            open.retain(|own| self.assignment.setting(*own) == Setting::Open);
            let absence = |own: &VariableId| self.problem.variable(*own).absence;
            if let Some(&required) = open.iter().find(|own| absence(own) == Absence::Forbidden) {
                return smallvec![required];
            }
            open.sort_by_key(|own| absence(own) == Absence::Preferred);
            open
        };
        let seconds = candidates(second);
        let mut pairs = SmallVec::new();
        for first in candidates(first) {
            for &second in &seconds {
                let first_type = self.problem.variable(first).ty;
                let second_type = self.problem.variable(second).ty;
                let may_be_equal = match (first_type, second_type) {
                    (Some(own), Some(other)) => are_comparable(self.draft.vocabulary, own, other),
                    _ => true,
                };
                if may_be_equal {
                    pairs.push([first, second]);
                }
            }
        }
        pairs
    }

    /// The ways to give one cell of the reference `row` and of its `key` the same value.
    fn match_moves(&mut self, row: RowId, key: RowId, cell: usize) -> Moves {
        let problem = self.problem;
        let mut moves = Moves::new();
        for variables in self.pairs(&problem.row(row).cells[cell], &problem.row(key).cells[cell]) {
            let give = |source, within| Move::Give { variables, source, within };
            if let Some(&settled) =
                variables.iter().find(|&&own| self.assignment.value(own).is_some())
            {
                moves.push(give(Source::Settled(settled), None));
                continue;
            }
            let [reference, target] = variables;
            let usual =
                [Source::Drafted(target), Source::Drafted(reference), Source::Redrawn(target)];
            let [Some(reference_type), Some(target_type)] =
                variables.map(|own| problem.variable(own).ty)
            else {
                moves.extend(usual.map(|source| give(source, None)));
                continue;
            };
            // A value that suits every type of reference to this key serves the later ones too.
            let mut all = self.referrers[&(problem.row(key).table, cell)].clone();
            if all.iter().any(|&ty| ty != reference_type && ty != target_type) {
                all.push(target_type);
                let common = self.domain(&all);
                if common.has_values() {
                    moves.extend(usual.clone().map(|source| give(source, Some(common.clone()))));
                    moves.extend(sources_of(common).map(|source| give(source, None)));
                }
            }
            moves.extend(usual.map(|source| give(source, None)));
            let shared = self.domain(&[reference_type, target_type]);
            moves.extend(sources_of(shared).map(|source| give(source, None)));
        }
        moves
    }
}
