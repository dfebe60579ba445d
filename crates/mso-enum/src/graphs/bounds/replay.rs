//! Takes the transitions of a [`Trace`] again, with the weight so far beside each state.
//!
//! A sum is dropped if no completion of its state brings it within the bound. All sums that every
//! completion brings within it become one, and are added up no further.

use tree_core::graph::Lists;
use tree_core::{Context, Limit, LimitError};

use super::span::Span;
use super::trace::{Step, Trace, Transitions};
use crate::graphs::evaluate::{BATCH, steps_a_state};
use crate::graphs::graph::Element;
use crate::graphs::table::Table;
use crate::graphs::tallies::{Move, Pair, Tally};

/// One for a state of the trace, and two for a sum.
const KEY_WORDS: usize = 3;

/// The weight of a marking so far.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Sum(i128);

impl Sum {
    /// In place of any sum that is within the bound however the marking goes on.
    const SAFE: Self = Self(i128::MIN);

    fn plus(self, other: Self) -> Self {
        if self == Self::SAFE || other == Self::SAFE { Self::SAFE } else { Self(self.0 + other.0) }
    }

    /// What is left of it at a state with these `completions`. `None` if no answer can come of it.
    fn pruned(self, completions: Span, allowed: Span) -> Option<Self> {
        if completions.is_empty() {
            return None;
        }
        if self == Self::SAFE {
            return Some(self);
        }
        let totals = completions.plus(Span::of(self.0));
        if allowed.contains(totals) {
            Some(Self::SAFE)
        } else if allowed.intersection(totals).is_empty() {
            None
        } else {
            Some(self)
        }
    }
}

/// A state of the replay: a sum at some state of the trace.
#[derive(Clone, Copy)]
struct Entry {
    /// Its index in the tally's column.
    number: u32,
    sum: Sum,
}

/// By state of the trace, its entries.
type Entries = Lists<Entry>;

struct Replay<'a, T: Tally> {
    trace: &'a Trace<'a>,
    tally: &'a mut T,
    context: &'a Context,
    work: u64,
    /// Of the parts that wait. A step leaves its sources here until it is complete.
    tables: Vec<Entries>,
    columns: Vec<T::Column>,
    /// The table that is being made.
    next: Table,
}

impl Trace<'_> {
    /// As [`evaluate`](crate::graphs::evaluate::evaluate) of the whole query, but for the order of
    /// the answers.
    pub(in crate::graphs) fn replay<T: Tally>(
        &self,
        tally: &mut T,
        context: &Context,
    ) -> Result<Option<T::Column>, LimitError> {
        if !self.is_accepted {
            return Ok(None);
        }
        let mut replay = Replay {
            trace: self,
            tally,
            context,
            work: 0,
            tables: Vec::new(),
            columns: Vec::new(),
            next: Table::new(KEY_WORDS),
        };
        let task = context.task("adding up weights", self.steps.len() as u64);
        for step in &self.steps {
            replay.take(step)?;
            if replay.tables.last().is_some_and(|entries| entries.items().is_empty()) {
                return Ok(None);
            }
            task.advance(1);
        }
        // The last step has one state, with nothing left to add. So its one sum is the safe one.
        Ok(replay.columns.pop())
    }
}

/// The number of the entry that `sum` has at the state `to` of `step`, unless it is dropped.
#[inline]
fn insert(next: &mut Table, step: &Step, allowed: Span, to: u32, sum: Sum) -> Option<u32> {
    let sum = sum.pruned(step.completions[to as usize], allowed)?;
    Some(next.insert(&[to.into(), (sum.0 >> 64) as u64, sum.0 as u64]))
}

/// The state of the trace that a key of [`insert`] has, and its sum.
fn decode(key: &[u64]) -> (usize, Sum) {
    (key[0] as usize, Sum(i128::from(key[1].cast_signed()) << 64 | i128::from(key[2])))
}

impl<T: Tally> Replay<'_, T> {
    fn take(&mut self, step: &Step) -> Result<(), LimitError> {
        let (column, sources) = match &step.transitions {
            Transitions::Start => {
                self.next.reset(1);
                insert(&mut self.next, step, self.trace.bound.allowed, 0, Sum(0));
                (self.tally.unit(), 0)
            }
            Transitions::Moves { element, moves, .. } => (self.extend(step, *element, moves)?, 1),
            Transitions::Pairs { pairs, .. } => (self.combine(step, pairs)?, 2),
        };
        let kept = self.tables.len() - sources;
        self.tables.truncate(kept);
        self.columns.truncate(kept);

        let keys = self.next.take(Vec::new());
        let entries = keys.chunks_exact(KEY_WORDS).map(decode).zip(0..);
        let entries = entries.map(|((state, sum), number)| (state, Entry { number, sum }));
        self.tables.push(Lists::from_pairs(step.completions.len(), entries));
        self.columns.push(column);
        if sources > 0 {
            self.tally.finish(&mut self.columns);
        }
        Ok(())
    }

    /// Counts the work of so many `terms` of the last so many `sources`, and starts their column.
    fn start(&mut self, sources: usize, terms: u64) -> Result<T::Column, LimitError> {
        let first = self.tables.len() - sources;
        let states = self.tables[first..].iter().map(|table| table.items().len()).sum();
        let columns = Vec::from_iter(&self.columns[first..]);
        let work = terms.saturating_mul(steps_a_state(states) + T::steps(&columns));
        self.work = self.work.saturating_add(work);
        self.context.check(Limit::Work, self.work, "this query")?;
        self.next.reset(states);
        Ok(self.tally.start(&columns, terms))
    }

    /// Checks the memory, while `column` is being made.
    fn check(&self, column: &T::Column) -> Result<(), LimitError> {
        let mut bytes = self.next.peak_bytes(T::bytes(column, self.next.len()));
        for (table, column) in self.tables.iter().zip(&self.columns) {
            let entries = table.items();
            bytes =
                bytes.saturating_add(size_of_val(entries) as u64 + T::bytes(column, entries.len()));
        }
        bytes = bytes.saturating_add(self.trace.bytes).saturating_add(self.tally.shared_bytes());
        self.context.check(Limit::Memory, bytes, "this query")
    }

    fn extend(
        &mut self,
        step: &Step,
        element: Option<Element>,
        moves: &[Move],
    ) -> Result<T::Column, LimitError> {
        let last = self.tables.len() - 1;
        let terms = moves.iter().map(|at| self.tables[last][at.from as usize].len() as u64).sum();
        let mut column = self.start(1, terms)?;
        let gain = self.trace.gain(element);
        let allowed = self.trace.bound.allowed;
        let mut batch = Vec::new();
        for &Move { from, to, marks } in moves {
            for entry in &self.tables[last][from as usize] {
                let sum = entry.sum.plus(Sum(gain.under(marks)));
                if let Some(to) = insert(&mut self.next, step, allowed, to, sum) {
                    batch.push(Move { from: entry.number, to, marks });
                }
                if batch.len() == BATCH {
                    self.check(&column)?;
                    self.tally.extend(&mut column, &self.columns[last], element, &batch);
                    batch.clear();
                }
            }
        }
        self.check(&column)?;
        self.tally.extend(&mut column, &self.columns[last], element, &batch);
        Ok(column)
    }

    fn combine(&mut self, step: &Step, pairs: &[Pair]) -> Result<T::Column, LimitError> {
        let first = self.tables.len() - 2;
        let mut terms: u64 = 0;
        for pair in pairs {
            let lefts = self.tables[first][pair.left as usize].len() as u64;
            let rights = self.tables[first + 1][pair.right as usize].len() as u64;
            terms = terms.saturating_add(lefts * rights);
        }
        let mut column = self.start(2, terms)?;
        let sources = [&self.columns[first], &self.columns[first + 1]];
        let allowed = self.trace.bound.allowed;
        let mut batch = Vec::new();
        for pair in pairs {
            for left in &self.tables[first][pair.left as usize] {
                for right in &self.tables[first + 1][pair.right as usize] {
                    let sum = left.sum.plus(right.sum);
                    if let Some(to) = insert(&mut self.next, step, allowed, pair.to, sum) {
                        batch.push(Pair { left: left.number, right: right.number, to });
                    }
                    if batch.len() == BATCH {
                        self.check(&column)?;
                        self.tally.combine(&mut column, sources, &batch);
                        batch.clear();
                    }
                }
            }
        }
        self.check(&column)?;
        self.tally.combine(&mut column, sources, &batch);
        Ok(column)
    }
}
