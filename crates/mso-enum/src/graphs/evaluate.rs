//! Runs a program: the dynamic programme over a decomposition.
//!
//! For each part of the graph there is a table of the states that its markings reach, and beside it
//! a column in which a [`Tally`] keeps something about those markings, such as their number. A step
//! makes a new table of the old, and tells the tally which states led to which.

use tree_core::graph::Lists;
use tree_core::{Context, Limit, LimitError};

use super::graph::Element;
use super::program::{Growth, Instruction, Link, Op, Ports, Program};
use super::states::{Machine, Meter};
use super::successors::{Ops, SuccessorCache};
use super::table::Table;
use super::tallies::{Move, Pair, Tally};
use crate::answers::{Marks, subsets};

/// A table of more states than this is outside the caches.
const CACHED_STATES: usize = 1 << 16;
/// A state of such a table is so many times slower.
const UNCACHED_FACTOR: u64 = 4;
/// So many moves or pairs go to the tally at once, and between them the limits are checked.
pub(super) const BATCH: usize = 1 << 12;

/// A program that is being run.
pub(super) struct Evaluation<'a, T: Tally> {
    instructions: &'a [Instruction],
    /// How many of them have been carried out.
    done: usize,
    branching: Branching,
    /// The ops that are taken with the current step.
    before: Vec<Op>,
    after: Vec<Op>,

    machine: Machine,
    meter: Meter<'a>,
    tally: &'a mut T,

    /// Of the parts that wait, with their states end to end.
    tables: Vec<Vec<u64>>,
    columns: Vec<T::Column>,
    /// The table that is being made.
    next: Table,
    moves: Vec<Move>,
    cache: SuccessorCache,
    /// Room for two states.
    scratch: Vec<u64>,
}

/// A column of one state for all answers, if there are any.
pub(super) fn evaluate<T: Tally>(
    program: &Program,
    machine: &Machine,
    tally: &mut T,
    context: &Context,
) -> Result<Option<T::Column>, LimitError> {
    let mut evaluation = Evaluation::new(program, machine, tally, context);
    let task = context.task("querying", program.instructions.len() as u64);
    while !evaluation.is_finished() {
        let taken = evaluation.advance()?;
        task.advance(taken as u64);
    }
    Ok(evaluation.accepted())
}

/// At which ops a state has several successors, because a variable may hold the new element.
struct Branching {
    at_vertices: bool,
    at_edges: bool,
}

impl Branching {
    fn of(machine: &Machine) -> Self {
        Self {
            at_vertices: machine.guesses_at(&Op::Vertex { port: 0, tests: 0, is_shared: false }),
            at_edges: machine.guesses_at(&Op::Edge { ends: 0, link: Link::Loop, tests: 0 }),
        }
    }

    /// The op of `instruction`, if it can be taken with the step after it.
    fn leading(&self, instruction: &Instruction) -> Option<Op> {
        match *instruction {
            Instruction::Apply { op: op @ Op::Vertex { .. }, .. } if !self.at_vertices => Some(op),
            _ => None,
        }
    }

    /// The op of `instruction`, if it can be taken with the step before it.
    fn trailing(&self, instruction: &Instruction) -> Option<Op> {
        let Instruction::Apply { op, .. } = *instruction else { return None };
        match op {
            Op::Vertex { .. } => None,
            Op::Edge { .. } if self.at_edges => None,
            _ => Some(op),
        }
    }
}

/// About the nanoseconds of one transition from a table of so many states.
pub(super) fn steps_a_state(states: usize) -> u64 {
    Growth::STEPS_A_STATE as u64 * if states > CACHED_STATES { UNCACHED_FACTOR } else { 1 }
}

#[inline]
fn copy(to: &mut [u64], from: &[u64]) {
    // Most states are one word, for which a call of `memcpy` would be most of the work.
    match (to, from) {
        ([to], [from]) => *to = *from,
        ([to_first, to_second], [first, second]) => {
            *to_first = *first;
            *to_second = *second;
        }
        (to, from) => to.copy_from_slice(from),
    }
}

impl<'a, T: Tally> Evaluation<'a, T> {
    pub(super) fn new(
        program: &'a Program,
        machine: &Machine,
        tally: &'a mut T,
        context: &'a Context,
    ) -> Self {
        Self {
            instructions: &program.instructions,
            done: 0,
            branching: Branching::of(machine),
            before: Vec::new(),
            after: Vec::new(),
            machine: machine.clone(),
            meter: Meter::new(context),
            tally,
            tables: Vec::new(),
            columns: Vec::new(),
            next: Table::new(machine.words),
            moves: Vec::new(),
            cache: SuccessorCache::new(machine.words, program.ports),
            scratch: vec![0; 2 * machine.words],
        }
    }

    /// Whether the program has ended, or some part has no marking that can become an answer.
    pub(super) fn is_finished(&self) -> bool {
        self.done == self.instructions.len() || self.tables.last().is_some_and(Vec::is_empty)
    }

    pub(super) fn fraction_done(&self) -> f64 {
        self.done as f64 / self.instructions.len() as f64
    }

    /// The work so far.
    pub(super) fn spent(&self) -> u64 {
        self.meter.steps
    }

    /// The states of all further instructions, if the tables stay as large as they are.
    pub(super) fn outlook(&self) -> f64 {
        let states = self.tables.iter().map(Vec::len).sum::<usize>() / self.machine.words;
        states.max(1) as f64 * (self.instructions.len() - self.done) as f64
    }

    /// Takes one step, and tells how many instructions that was. A step branches once. The ops
    /// around it that do not branch are taken with it, without a table between.
    pub(super) fn advance(&mut self) -> Result<usize, LimitError> {
        let rest = &self.instructions[self.done..];
        let mut before = std::mem::take(&mut self.before);
        let mut after = std::mem::take(&mut self.after);
        before.clear();
        before.extend(rest.iter().map_while(|instruction| self.branching.leading(instruction)));
        if !matches!(rest.get(before.len()), Some(Instruction::Apply { .. })) {
            // No op follows, so the last of these has to be the step itself.
            before.pop();
        }
        let following = &rest[before.len() + 1..];
        after.clear();
        after
            .extend(following.iter().map_while(|instruction| self.branching.trailing(instruction)));
        match rest[before.len()] {
            Instruction::Empty => {
                self.tables.push(vec![0; self.machine.words]);
                self.columns.push(self.tally.unit());
                after.clear();
            }
            Instruction::Apply { op, owned } => {
                self.step(Ops { before: &before, branching: &op, after: &after }, owned)?;
            }
            Instruction::Join { common } => self.join(common, &after)?,
        }
        let taken = before.len() + 1 + after.len();
        self.done += taken;
        self.before = before;
        self.after = after;
        Ok(taken)
    }

    fn pop(&mut self) -> (Vec<u64>, T::Column) {
        self.tables
            .pop()
            .zip(self.columns.pop())
            .expect("a program builds a part before it changes it")
    }

    /// Puts the table that was being made on the stack. `spare` is a buffer for the next.
    fn push(&mut self, spare: Vec<u64>, column: T::Column) {
        self.tables.push(self.next.take(spare));
        self.columns.push(column);
        self.tally.finish(&mut self.columns);
    }

    fn bytes(&self, table: &[u64], column: &T::Column) -> u64 {
        8 * table.len() as u64 + T::bytes(column, table.len() / self.machine.words)
    }

    /// The memory of the tables that wait, and of those that a step works on.
    fn held(&self, sources: &[(&[u64], &T::Column)]) -> u64 {
        let waiting = self.tables.iter().map(|table| &**table).zip(&self.columns);
        waiting
            .chain(sources.iter().copied())
            .map(|(table, column)| self.bytes(table, column))
            .sum()
    }

    /// Checks the limits, while `column` is being made and other tables take `held` bytes.
    fn check(&self, held: u64, column: &T::Column) -> Result<(), LimitError> {
        self.meter.check()?;
        let growing = self.next.peak_bytes(T::bytes(column, self.next.len()));
        let bytes = growing
            .saturating_add(held + self.meter.bytes)
            .saturating_add(self.tally.shared_bytes());
        self.meter.context.check(Limit::Memory, bytes, "this query")
    }

    /// Applies `ops` to the last part, under each marking of their element. The marks count only in
    /// the one step that owns the element.
    fn step(&mut self, ops: Ops<'_>, owned: Option<Element>) -> Result<(), LimitError> {
        let (table, source) = self.pop();
        let words = self.machine.words;
        let states = table.len() / words;
        let held = self.held(&[(&table, &source)]);

        // No state has more choices than that of the empty graph.
        self.scratch.fill(0);
        let choices = self.machine.choices(&self.scratch, ops.branching);
        let markings = 2u64.saturating_pow(choices.count_ones());
        let terms = markings.saturating_mul(states as u64);
        self.meter.charge(terms.saturating_mul(steps_a_state(states) + T::steps(&[&source])))?;

        let mut column = self.tally.start(&[&source], terms);
        self.next.reset(states);
        let is_cached = self.cache.start(&self.machine, ops, states, markings);
        let counted_marks = if owned.is_some() { Marks::MAX } else { 0 };
        for (state, from) in table.chunks_exact(words).zip(0..) {
            if self.tally.is_hopeless(&source, from) {
                continue;
            }
            if is_cached {
                self.cache.for_each(
                    &mut self.machine,
                    ops,
                    state,
                    &mut self.meter,
                    |marks, next| {
                        let to = self.next.insert(next);
                        self.moves.push(Move { from, to, marks: marks & counted_marks });
                    },
                );
                if self.moves.len() >= BATCH {
                    self.flush(held, &mut column, &source, owned)?;
                }
                continue;
            }
            let start = &mut self.scratch[..words];
            copy(start, state);
            if !ops.begin(&mut self.machine, start, &mut self.meter) {
                continue;
            }
            for marks in subsets(self.machine.choices(&self.scratch, ops.branching)) {
                let (start, next) = self.scratch.split_at_mut(words);
                copy(next, start);
                if ops.finish(&mut self.machine, next, marks, &mut self.meter) {
                    let to = self.next.insert(next);
                    self.moves.push(Move { from, to, marks: marks & counted_marks });
                }
                if self.moves.len() == BATCH {
                    self.flush(held, &mut column, &source, owned)?;
                }
            }
        }
        self.flush(held, &mut column, &source, owned)?;
        self.push(table, column);
        Ok(())
    }

    /// Hands the moves so far to the tally.
    fn flush(
        &mut self,
        held: u64,
        column: &mut T::Column,
        source: &T::Column,
        owned: Option<Element>,
    ) -> Result<(), LimitError> {
        self.check(held, column)?;
        self.tally.extend(column, source, owned, &self.moves);
        self.moves.clear();
        Ok(())
    }

    /// The states of both tables, in groups that agree on the marks of the `common` ports.
    fn groups(&self, tables: [&[u64]; 2], common: Ports) -> [Lists<u32>; 2] {
        let mut marks: Vec<_> = self.machine.common_marks(tables[0], common).collect();
        let mut distinct = Table::new(marks.len());
        distinct.reset(0);
        let group_of_state = tables.map(|table| {
            let mut groups = Vec::with_capacity(table.len() / self.machine.words);
            for state in table.chunks_exact(self.machine.words) {
                for (word, ports) in marks.iter_mut().zip(self.machine.common_marks(state, common))
                {
                    *word = ports;
                }
                groups.push(distinct.insert(&marks) as usize);
            }
            groups
        });
        group_of_state.map(|groups| Lists::from_pairs(distinct.len(), groups.into_iter().zip(0..)))
    }

    /// Joins the last two parts: each state of one with each of the same group in the other.
    fn join(&mut self, common: Ports, after: &[Op]) -> Result<(), LimitError> {
        let (right_table, right_column) = self.pop();
        let (left_table, left_column) = self.pop();
        let words = self.machine.words;
        let held = self.held(&[(&left_table, &left_column), (&right_table, &right_column)]);
        let sources = [&left_column, &right_column];
        let larger = left_table.len().max(right_table.len()) / words;

        let [left_groups, right_groups] = self.groups([&left_table, &right_table], common);
        let groups = || left_groups.iter().zip(right_groups.iter());
        let terms: u64 =
            groups().map(|(lefts, rights)| lefts.len() as u64 * rights.len() as u64).sum();
        self.meter.charge(terms.saturating_mul(steps_a_state(larger) + T::steps(&sources)))?;

        let mut column = self.tally.start(&sources, terms);
        let mut pairs = Vec::new();
        self.next.reset(larger);
        for (lefts, rights) in groups() {
            for &left in lefts {
                if self.tally.is_hopeless(&left_column, left) {
                    continue;
                }
                let left_state = &left_table[left as usize * words..][..words];
                for &right in rights {
                    if self.tally.is_hopeless(&right_column, right) {
                        continue;
                    }
                    let right_state = &right_table[right as usize * words..][..words];
                    let state = &mut self.scratch[..words];
                    let can_hold = self.machine.join(
                        state,
                        [left_state, right_state],
                        common,
                        &mut self.meter,
                    ) && after
                        .iter()
                        .all(|op| self.machine.apply(state, op, 0, &mut self.meter));
                    if can_hold {
                        pairs.push(Pair { left, right, to: self.next.insert(state) });
                    }
                    if pairs.len() == BATCH {
                        self.check(held, &column)?;
                        self.tally.combine(&mut column, sources, &pairs);
                        pairs.clear();
                    }
                }
            }
        }
        self.check(held, &column)?;
        self.tally.combine(&mut column, sources, &pairs);
        self.push(left_table, column);
        Ok(())
    }

    /// Merges the accepting states of the whole graph into one.
    pub(super) fn accepted(mut self) -> Option<T::Column> {
        let (table, source) = self.pop();
        if table.is_empty() {
            return None;
        }
        let accepting = table
            .chunks_exact(self.machine.words)
            .zip(0..)
            .filter(|(state, _)| self.machine.accepts(state));
        let moves: Vec<_> = accepting.map(|(_, from)| Move { from, to: 0, marks: 0 }).collect();
        let mut column = self.tally.start(&[&source], moves.len() as u64);
        self.tally.extend(&mut column, &source, None, &moves);
        self.push(table, column);
        let column = self.columns.pop();
        if moves.is_empty() { None } else { column }
    }
}
