//! Runs an automaton on a grammar, for all markings at once.
//!
//! For a variable of the grammar and a state in its hole, a *table* has the ways of marking the
//! variable's own nodes, by the state that they lead to. The automaton is deterministic, so each
//! marking is in one entry, and unions are disjoint. A table follows from those of the rule's two
//! parts, and only the tables that the start variable needs are made.

use std::ops::Range;
use std::rc::Rc;

use fslp::{TslpRule, Var};
use tree_core::{Context, HashMap, Label, Limit, LimitError};

use super::algebra::{Algebra, Markings};
use super::grammar::{Grammar, Part, Shift};
use super::marks::{Marks, subsets};
use crate::automaton::Automaton;
use crate::automaton::diagram::Literal;
use crate::automaton::letters::Class;
use crate::automaton::machine::{Sources, State};

/// What a table takes in the hash map, beside its entries.
const TABLE_BYTES: usize = 32;
/// What a move takes, with the entries and the sets that it leads to.
const MOVE_BYTES: u64 = 128;
/// The least that it takes to add markings to a table.
const WORK_PER_ADDITION: u64 = 5;

/// An automaton with the grammar that it runs on.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub(crate) automaton: &'a Automaton,
    pub(crate) grammar: &'a Grammar,
    /// By the labels of the grammar.
    pub(crate) classes: &'a [Class],
}

/// What a table is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Key {
    var: Var,
    /// The start state, if the variable has no hole.
    hole: State,
}

/// Some markings that lead to one state.
#[derive(Clone, Debug)]
struct Entry<S> {
    state: State,
    /// `None` is the marking of nothing, which has an entry of its own.
    set: Option<S>,
}

/// A way to mark one node, and the state that the node then has.
#[derive(Clone, Copy)]
struct Move {
    marks: Marks,
    target: State,
}

/// The tables that have been made. They stay right when rules are added to the grammar.
#[derive(Clone, Debug)]
pub(crate) struct Memo<S> {
    /// Markings that lead to this state are dropped.
    sink: Option<State>,
    /// The entries of all tables, end to end. The table that is being made is the last.
    entries: Vec<Entry<S>>,
    /// Where each finished table is in `entries`.
    finished: HashMap<Key, Range<u32>>,
    /// By state, its last entry that has a set.
    latest: Vec<Option<usize>>,
}

/// What it takes to add tables to a [`Memo`].
struct Tables<'a, A: Algebra> {
    input: Input<'a>,
    context: &'a Context,
    algebra: &'a mut A,
    memo: &'a mut Memo<A::Set>,
    /// Where the table that is being made starts.
    current_start: usize,
    moves: HashMap<(Label, Sources), Rc<[Move]>>,
    move_count: u64,
    /// The steps so far. Many additions can go into one entry, so the memory does not bound them.
    work: u64,
}

/// The markings that the automaton accepts.
pub(crate) fn evaluate<A: Algebra>(
    input: Input<'_>,
    algebra: &mut A,
    context: &Context,
) -> Result<Markings<A::Set>, LimitError> {
    Memo::new(input.automaton).accepted(input, algebra, context)
}

impl<S: Clone> Memo<S> {
    pub(crate) fn new(automaton: &Automaton) -> Self {
        Self {
            sink: automaton.machine.rejecting_sink(),
            entries: Vec::new(),
            finished: HashMap::default(),
            latest: vec![None; automaton.state_count()],
        }
    }

    /// The markings that the automaton accepts. It makes only the tables that are missing.
    pub(crate) fn accepted<A: Algebra<Set = S>>(
        &mut self,
        input: Input<'_>,
        algebra: &mut A,
        context: &Context,
    ) -> Result<Markings<S>, LimitError> {
        let mut tables = Tables::new(input, self, algebra, context);
        let whole = Key { var: input.grammar.start, hole: State::START };
        tables.make_waiting(&mut vec![whole])?;
        let table = tables.table(whole).expect("nothing waits any more");
        let mut accepted = Markings::NONE;
        for entry in &self.entries[table] {
            if input.automaton.machine.accepts(entry.state) {
                match &entry.set {
                    Some(set) => accepted.add(set.clone(), algebra),
                    None => accepted.has_empty = true,
                }
            }
        }
        algebra.check(context)?;
        Ok(accepted)
    }

    /// Makes the table of every variable, for every state in its hole.
    pub(crate) fn make_all<A: Algebra<Set = S>>(
        &mut self,
        input: Input<'_>,
        algebra: &mut A,
        context: &Context,
    ) -> Result<(), LimitError> {
        let machine = &input.automaton.machine;
        let states: Vec<_> = machine.states().filter(|&state| Some(state) != self.sink).collect();
        let mut tables = Tables::new(input, self, algebra, context);
        let mut waiting = Vec::new();
        for var in input.grammar.vars() {
            let holes = if input.grammar[var].has_hole { &states[..] } else { &[State::START] };
            waiting.extend(holes.iter().map(|&hole| Key { var, hole }));
            tables.make_waiting(&mut waiting)?;
        }
        Ok(())
    }
}

impl<'a, A: Algebra> Tables<'a, A> {
    fn new(
        input: Input<'a>,
        memo: &'a mut Memo<A::Set>,
        algebra: &'a mut A,
        context: &'a Context,
    ) -> Self {
        let moves = HashMap::default();
        Self { input, context, algebra, memo, current_start: 0, moves, move_count: 0, work: 0 }
    }

    /// Makes the tables of the keys that are `waiting`, and all that they need.
    fn make_waiting(&mut self, waiting: &mut Vec<Key>) -> Result<(), LimitError> {
        while let Some(key) = waiting.pop() {
            if !self.memo.finished.contains_key(&key) {
                self.make(key, waiting)?;
            }
        }
        Ok(())
    }

    /// The indices of a table's entries, if it is finished.
    fn table(&self, key: Key) -> Option<Range<usize>> {
        self.memo.finished.get(&key).map(|range| range.start as usize..range.end as usize)
    }

    /// Makes the table of `key`, or else puts it back on the stack, below those that it lacks.
    fn make(&mut self, key: Key, waiting: &mut Vec<Key>) -> Result<(), LimitError> {
        let grammar = self.input.grammar;
        let rule = &grammar[key.var];
        self.current_start = self.memo.entries.len();
        let Some([first, second]) = grammar.parts(rule.shape) else {
            // The empty forest, or a bare hole.
            self.add(key.hole, None);
            return self.finish(key);
        };
        let key_of = |part: &Part| {
            let hole = if grammar[part.var].has_hole { key.hole } else { State::START };
            Key { var: part.var, hole }
        };
        // A context needs a table for each state that its filling can have.
        let key_of_first = |second_state| match rule.shape {
            TslpRule::Node(..) => key_of(&first),
            _ => Key { var: first.var, hole: second_state },
        };

        let Some(second_table) = self.table(key_of(&second)) else {
            waiting.extend([key, key_of(&second)]);
            return Ok(());
        };
        let needed =
            self.memo.entries[second_table.clone()].iter().map(|entry| key_of_first(entry.state));
        let mut missing = needed.filter(|key| !self.memo.finished.contains_key(key)).peekable();
        if missing.peek().is_some() {
            waiting.push(key);
            waiting.extend(missing);
            return Ok(());
        }

        for index in second_table {
            let of_second = self.shifted(index, &second.shift);
            for index in self.table(key_of_first(of_second.state)).expect("none is missing") {
                let of_first = self.shifted(index, &first.shift);
                if let TslpRule::Node(label, ..) = rule.shape {
                    self.add_node(label, rule.marks, &of_first, &of_second)?;
                } else {
                    let both = self.product(&of_first.set, &of_second.set);
                    self.add(of_first.state, both);
                }
            }
        }
        self.finish(key)
    }

    fn finish(&mut self, key: Key) -> Result<(), LimitError> {
        let mut bytes = (self.memo.entries.len() * size_of::<Entry<A::Set>>()
            + TABLE_BYTES * self.memo.finished.len()) as u64;
        if self.memo.entries.len() >= u32::MAX as usize {
            bytes = u64::MAX;
        }
        self.context.check(Limit::Memory, bytes, "the query's tables")?;
        self.context.check(Limit::Work, self.work, "the query's tables")?;
        self.memo.finished.insert(key, self.current_start as u32..self.memo.entries.len() as u32);
        self.algebra.check(self.context)
    }

    /// An entry of a part's table, with the positions that it has in the whole.
    fn shifted(&mut self, index: usize, shift: &Shift) -> Entry<A::Set> {
        let Entry { state, set } = &self.memo.entries[index];
        Entry { state: *state, set: set.as_ref().map(|set| self.algebra.shifted(set, shift)) }
    }

    /// The product, of which the marking of nothing is the unit.
    fn product(&mut self, a: &Option<A::Set>, b: &Option<A::Set>) -> Option<A::Set> {
        match (a, b) {
            (Some(a), Some(b)) => Some(self.algebra.product(a, b)),
            (only, None) | (None, only) => only.clone(),
        }
    }

    /// Adds markings to the table that is being made.
    fn add(&mut self, state: State, set: Option<A::Set>) {
        self.work += WORK_PER_ADDITION;
        if Some(state) == self.memo.sink {
            return;
        }
        if let Some(more) = &set {
            let latest = &mut self.memo.latest[state.index()];
            if let Some(index) = *latest
                && index >= self.current_start
                && let Some(known) = &mut self.memo.entries[index].set
            {
                *known = self.algebra.union(known, more);
                return;
            }
            *latest = Some(self.memo.entries.len());
        }
        self.memo.entries.push(Entry { state, set });
    }

    /// Adds each way to mark a node whose children and later siblings are marked so.
    fn add_node(
        &mut self,
        label: Label,
        wanted: Marks,
        below: &Entry<A::Set>,
        beside: &Entry<A::Set>,
    ) -> Result<(), LimitError> {
        let moves = self.moves(label, Sources { below: below.state, beside: beside.state })?;
        let others = if moves.is_empty() { None } else { self.product(&below.set, &beside.set) };
        for &Move { marks, target } in &*moves {
            let own = if marks == 0 { None } else { Some(self.algebra.node(marks, wanted)) };
            let whole = self.product(&own, &others);
            self.add(target, whole);
        }
        self.algebra.check(self.context)
    }

    /// The ways to mark a node that do not lead to the sink.
    fn moves(&mut self, label: Label, sources: Sources) -> Result<Rc<[Move]>, LimitError> {
        if let Some(known) = self.moves.get(&(label, sources)) {
            return Ok(known.clone());
        }
        let Automaton { machine, letters, .. } = self.input.automaton;
        let class = &self.input.classes[label.index()];
        let first_variable = letters.bit(0);
        let diagram = self.input.automaton.transition(class, sources);
        let variable_count = self.input.automaton.variables().len();
        let all_variables = (0..variable_count).fold(0, |all: Marks, variable| all | 1 << variable);

        let mut moves = Vec::new();
        let mut add_path = |path: &[Literal], target| -> Result<(), LimitError> {
            // A variable that the path does not test may mark the node or not.
            let mut untested = all_variables;
            let mut required: Marks = 0;
            for literal in path {
                let mark = 1 << (literal.bit - first_variable);
                untested &= !mark;
                if literal.is_set {
                    required |= mark;
                }
            }
            self.move_count =
                self.move_count.saturating_add(2u64.saturating_pow(untested.count_ones()));
            let bytes = self.move_count.saturating_mul(MOVE_BYTES);
            self.context.check(Limit::Memory, bytes, "the ways to mark one node")?;
            let target = State(target);
            moves.extend(subsets(untested).map(|subset| Move { marks: required | subset, target }));
            Ok(())
        };
        machine.diagrams.paths(
            diagram,
            self.memo.sink.map(|sink| sink.0),
            &mut Vec::new(),
            &mut add_path,
        )?;
        let moves: Rc<[Move]> = moves.into();
        self.moves.insert((label, sources), moves.clone());
        Ok(moves)
    }
}
