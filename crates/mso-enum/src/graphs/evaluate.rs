//! Running a program: for each part of the graph, a table of the states that its markings reach.

use tree_core::graph::Lists;
use tree_core::{Context, Limit, LimitError};

use super::Element;
use super::program::{Growth, Instruction, Link, Op, Ports, Program};
use super::states::{Machine, Meter, subsets};
use super::table::Table;
use super::tallies::{Move, Pair, Tally};

/// States are numbered in 32 bits.
const MAX_STATES: usize = 1 << 30;
/// A table of more states than this is outside the caches.
const CACHED_STATES: usize = 1 << 16;
/// So many moves or pairs go to the tally at once, and between them the limits are checked.
const BATCH: usize = 1 << 12;

struct Evaluation<'a, T: Tally> {
    machine: Machine,
    meter: Meter<'a>,
    tally: &'a mut T,

    /// Of the parts that wait, with their states end to end.
    tables: Vec<Vec<u64>>,
    columns: Vec<T::Column>,
    /// The table that is being made.
    next: Table,
    moves: Vec<Move>,
    scratch: Vec<u64>,
}

/// A column of one state for all answers, if there are any.
pub(super) fn evaluate<T: Tally>(
    program: &Program,
    machine: &Machine,

    tally: &mut T,
    context: &Context,
) -> Result<Option<T::Column>, LimitError> {
    let mut run = Evaluation {
        machine: machine.clone(),
        meter: Meter::new(context),
        tally,
        tables: Vec::new(),
        columns: Vec::new(),
        next: Table::new(machine.words),
        moves: Vec::new(),
        scratch: vec![0; 2 * machine.words],
    };
    let sample = [
        Op::Vertex { port: 0, tests: 0, is_shared: false },
        Op::Edge { ends: 0, link: Link::Loop, tests: 0 },
    ];
    let [vertices_branch, edges_branch] = sample.map(|op| machine.guesses_at(&op));
    // A step branches once. The ops around it that do not branch are taken with it, without a table between.
    let plain_ops = |instructions: &[Instruction], are_vertices: bool, ops: &mut Vec<Op>| {
        ops.clear();
        ops.extend(instructions.iter().map_while(|instruction| match *instruction {
            Instruction::Apply { op: op @ Op::Vertex { .. }, .. } => {
                (are_vertices && !vertices_branch).then_some(op)
            }
            Instruction::Apply { op: Op::Edge { .. }, .. } if edges_branch => None,
            Instruction::Apply { op, .. } => (!are_vertices).then_some(op),
            _ => None,
        }));
    };
    let (mut rest, mut before, mut after) = (&program.instructions[..], Vec::new(), Vec::new());
    let task = context.task("querying", rest.len() as u64);
    while !rest.is_empty() {
        plain_ops(rest, true, &mut before);
        if !matches!(rest.get(before.len()), Some(Instruction::Apply { .. })) {
            before.pop();
        }
        plain_ops(&rest[before.len() + 1..], false, &mut after);
        match rest[before.len()] {
            Instruction::Empty => {
                run.tables.push(vec![0; machine.words]);
                run.columns.push(run.tally.unit());
                after.clear();
            }
            Instruction::Apply { op, owned } => run.step(&before, &op, owned, &after)?,
            Instruction::Join { common } => run.join(common, &after)?,
        }
        if run.tables.last().is_some_and(Vec::is_empty) {
            return Ok(None);
        }
        rest = &rest[before.len() + 1 + after.len()..];
        task.advance((before.len() + 1 + after.len()) as u64);
    }
    Ok(run.accepted())
}

fn steps_a_state(states: usize) -> u64 {
    Growth::STEPS_A_STATE as u64 * if states > CACHED_STATES { 4 } else { 1 }
}

#[inline]
fn copy(to: &mut [u64], from: &[u64]) {
    // Most states are one word, for which a call of `memcpy` would be most of the work.
    match (to, from) {
        ([to], [from]) => *to = *from,
        ([to, next], [from, other]) => (*to, *next) = (*from, *other),
        (to, from) => to.copy_from_slice(from),
    }
}

impl<T: Tally> Evaluation<'_, T> {
    fn pop(&mut self) -> (Vec<u64>, T::Column) {
        self.tables
            .pop()
            .zip(self.columns.pop())
            .expect("a program builds a part before it changes it")
    }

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

    fn check(&self, held: u64, column: &T::Column) -> Result<(), LimitError> {
        self.meter.check()?;
        // A vector that grows is there twice for a moment.
        let growing = 3 * (self.next.bytes() + T::bytes(column, self.next.len())) / 2;
        let bytes = (held + growing + self.meter.bytes).saturating_add(self.tally.shared_bytes());
        self.meter.context.check(
            Limit::Memory,
            if self.next.len() < MAX_STATES { bytes } else { u64::MAX },
            "this query",
        )
    }

    fn step(
        &mut self,
        before: &[Op],
        op: &Op,
        owned: Option<Element>,
        after: &[Op],
    ) -> Result<(), LimitError> {
        let ((table, source), words) = (self.pop(), self.machine.words);
        let (states, held) = (table.len() / words, self.held(&[(&table, &source)]));
        self.scratch.fill(0);
        let terms = (states as u64).saturating_mul(
            1u64.checked_shl(self.machine.choices(&self.scratch, op).count_ones())
                .unwrap_or(u64::MAX),
        );
        self.meter.affords(terms.saturating_mul(steps_a_state(states) + T::steps(&[&source])));
        self.meter.check()?;
        let mut column = self.tally.start(&[&source], terms);
        self.next.reset(states);
        for (state, from) in table.chunks_exact(words).zip(0..) {
            copy(&mut self.scratch[..words], state);
            if !before
                .iter()
                .all(|op| self.machine.apply(&mut self.scratch[..words], op, 0, &mut self.meter))
            {
                continue;
            }
            for marks in subsets(self.machine.choices(&self.scratch, op)) {
                let (start, state) = self.scratch.split_at_mut(words);
                copy(state, start);
                if self.machine.apply(state, op, marks, &mut self.meter)
                    && after.iter().all(|op| self.machine.apply(state, op, 0, &mut self.meter))
                {
                    self.moves.push(Move {
                        from,
                        to: self.next.insert(state),
                        marks: if owned.is_some() { marks } else { 0 },
                    });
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
        let mut marks = Vec::from_iter(self.machine.common_marks(tables[0], common));
        let mut distinct = Table::new(marks.len());
        distinct.reset(0);
        let numbers = tables.map(|table| {
            let number = |state| {
                marks
                    .iter_mut()
                    .zip(self.machine.common_marks(state, common))
                    .for_each(|(word, ports)| *word = ports);
                distinct.insert(&marks) as usize
            };
            Vec::from_iter(table.chunks_exact(self.machine.words).map(number))
        });
        numbers.map(|numbers| Lists::from_pairs(distinct.len(), numbers.into_iter().zip(0..)))
    }

    fn join(&mut self, common: Ports, after: &[Op]) -> Result<(), LimitError> {
        let ((second, right), (first, left), words) = (self.pop(), self.pop(), self.machine.words);
        let (held, sources) = (self.held(&[(&first, &left), (&second, &right)]), [&left, &right]);
        let [lefts, rights] = self.groups([&first, &second], common);
        let terms: u64 =
            lefts.iter().zip(rights.iter()).map(|(a, b)| a.len() as u64 * b.len() as u64).sum();
        self.meter.affords(terms.saturating_mul(
            steps_a_state(first.len().max(second.len()) / words) + T::steps(&sources),
        ));
        self.meter.check()?;
        let (mut column, mut pairs) = (self.tally.start(&sources, terms), Vec::new());
        self.next.reset(first.len().max(second.len()) / words);
        for (lefts, rights) in lefts.iter().zip(rights.iter()) {
            for (&a, &b) in lefts.iter().flat_map(|a| rights.iter().map(move |b| (a, b))) {
                let (state, sides) = (
                    &mut self.scratch[..words],
                    [&first[a as usize * words..][..words], &second[b as usize * words..][..words]],
                );
                if self.machine.join(state, sides, common, &mut self.meter)
                    && after.iter().all(|op| self.machine.apply(state, op, 0, &mut self.meter))
                {
                    pairs.push(Pair { from: [a, b], to: self.next.insert(state) });
                }
                if pairs.len() == BATCH {
                    self.check(held, &column)?;
                    self.tally.combine(&mut column, sources, &pairs);
                    pairs.clear();
                }
            }
        }
        self.check(held, &column)?;
        self.tally.combine(&mut column, sources, &pairs);
        self.push(first, column);
        Ok(())
    }

    fn accepted(mut self) -> Option<T::Column> {
        let (table, source) = self.pop();
        let accepting = table
            .chunks_exact(self.machine.words)
            .zip(0..)
            .filter(|(state, _)| self.machine.accepts(state));
        let moves: Vec<_> = accepting.map(|(_, from)| Move { from, to: 0, marks: 0 }).collect();
        let mut column = self.tally.start(&[&source], moves.len() as u64);
        self.tally.extend(&mut column, &source, None, &moves);
        self.push(table, column);
        self.columns.pop().filter(|_| !moves.is_empty())
    }
}
