//! For each variable of the grammar and each state in its hole: the ways of marking it, by the state they lead to.
//!
//! The way that marks nothing is kept apart as a bare state. So a part without marks adds nothing to a set, which
//! is what makes the delay independent of the input.

use std::rc::Rc;

use fslp::{TslpRule, Var};
use tree_core::{Context, HashMap, Label, Limit, LimitError};

use super::Marks;
use super::grammar::{Grammar, Shift};
use crate::Run;
use crate::automaton::machine::{START, State};

/// What is computed of a set of markings, none of them empty.
pub(crate) trait Algebra {
    type Set: Clone;

    /// One node with `marks`, on which an answer that is being ranked puts `wanted`.
    fn node(&mut self, marks: Marks, wanted: Marks) -> Self::Set;
    fn product(&mut self, a: &Self::Set, b: &Self::Set) -> Self::Set;
    /// The sets are disjoint.
    fn union(&mut self, a: &Self::Set, b: &Self::Set) -> Self::Set;
    /// A part's set as one of the whole.
    fn shifted(&mut self, set: &Self::Set, _: &Shift) -> Self::Set {
        set.clone()
    }
    /// [`Self::node`], at this position.
    #[cfg(feature = "graphs")]
    fn node_at(&mut self, position: &crate::Position, marks: Marks, wanted: Marks) -> Self::Set {
        let (node, frame) = (
            self.node(marks, wanted),
            super::grammar::Frame { start: position.clone(), hole: crate::Position::ZERO },
        );
        self.shifted(&node, &Shift { frame, is_after_hole: false, has_hole: false })
    }
    /// The memory that all sets share.
    fn bytes(&self) -> u64 {
        0
    }
    fn check(&self, context: &Context) -> Result<(), LimitError>;
}

/// Whether marking nothing is an answer, and the other answers.
pub(crate) type Outcome<S> = (bool, Option<S>);

/// The state in the hole is [`START`] where there is none.
type Key = (Var, State);
/// A state, and the set that leads to it or else the empty marking.
type Entry<S> = (State, Option<S>);
type Moves = Rc<[(Marks, State)]>;

struct Tables<'a, A: Algebra> {
    run: &'a Run<'a>,
    grammar: &'a Grammar,
    context: &'a Context,
    algebra: &'a mut A,
    sink: Option<State>,
    places: HashMap<Key, std::ops::Range<u32>>,
    entries: Vec<Entry<A::Set>>,
    /// By state, one past the index of its last set.
    latest: Vec<usize>,
    moves: HashMap<(Label, [State; 2]), Moves>,
    move_count: u64,
}

pub(super) fn evaluate<A: Algebra>(
    run: &Run<'_>,
    grammar: &Grammar,
    algebra: &mut A,
    context: &Context,
) -> Result<Outcome<A::Set>, LimitError> {
    let (machine, (places, entries, moves)) = (&run.automaton.machine, Default::default());
    let latest = vec![0; machine.is_final.len()];
    let mut tables = Tables {
        run,
        grammar,
        context,
        algebra,
        sink: machine.sink(false),
        places,
        entries,
        latest,
        moves,
        move_count: 0,
    };
    let mut waiting = vec![(grammar.start, START)];
    while let Some(key) = waiting.pop() {
        if !tables.places.contains_key(&key) {
            tables.fill(key, &mut waiting)?;
        }
    }
    let accepted = tables
        .table((grammar.start, START))
        .expect("it is done")
        .filter(|&at| machine.is_final[tables.entries[at].0 as usize]);
    let sets: Vec<_> = accepted.map(|at| tables.entries[at].1.clone()).collect();
    let outcome = (
        sets.iter().any(Option::is_none),
        sets.into_iter().flatten().reduce(|a, b| algebra.union(&a, &b)),
    );
    algebra.check(context).map(|()| outcome)
}

impl<A: Algebra> Tables<'_, A> {
    fn table(&self, key: Key) -> Option<std::ops::Range<usize>> {
        self.places.get(&key).map(|place| place.start as usize..place.end as usize)
    }

    /// Computes the table of `key`, or puts it back below those that it lacks.
    fn fill(&mut self, key @ (var, hole): Key, waiting: &mut Vec<Key>) -> Result<(), LimitError> {
        let (rule, from) = (&self.grammar[var], self.entries.len());
        if let Some([(first, to_first), (second, to_second)]) = self.grammar.parts(rule.shape) {
            let grammar = self.grammar;
            let own = |part: Var| (part, if grammar[part].has_hole { hole } else { START });
            let Some(seconds) = self.table(own(second)) else {
                waiting.extend([key, own(second)]);
                return Ok(());
            };
            let is_node = matches!(rule.shape, TslpRule::Node(..));
            let key_of_first = |state| if is_node { own(first) } else { (first, state) };
            let needed = seconds.clone().map(|at| key_of_first(self.entries[at].0));
            let mut missing = needed.filter(|key| !self.places.contains_key(key)).peekable();
            if missing.peek().is_some() {
                waiting.extend([key].into_iter().chain(missing));
                return Ok(());
            }
            for at in seconds {
                let (state, set) = (self.entries[at].0, self.shifted(at, &to_second));

                for other in self.table(key_of_first(state)).expect("none is missing") {
                    let (target, first_set) =
                        (self.entries[other].0, self.shifted(other, &to_first));
                    if let TslpRule::Node(label, ..) = rule.shape {
                        self.add_node(
                            from,
                            (label, rule.marks),
                            [target, state],
                            [&first_set, &set],
                        )?;
                    } else {
                        let both = self.product(&first_set, &set);
                        self.add(from, target, both);
                    }
                }
            }
        } else {
            self.add(from, hole, None);
        }
        let bytes = self.entries.len() * size_of::<Entry<A::Set>>() + 32 * self.places.len();
        self.context.check(
            Limit::Memory,
            if self.entries.len() < u32::MAX as usize { bytes as u64 } else { u64::MAX },
            "the query's tables",
        )?;
        self.places.insert(key, from as u32..self.entries.len() as u32);
        self.algebra.check(self.context)
    }

    fn shifted(&mut self, entry: usize, shift: &Shift) -> Option<A::Set> {
        self.entries[entry].1.as_ref().map(|set| self.algebra.shifted(set, shift))
    }

    fn product(&mut self, a: &Option<A::Set>, b: &Option<A::Set>) -> Option<A::Set> {
        match (a, b) {
            (Some(a), Some(b)) => Some(self.algebra.product(a, b)),
            (only, None) | (None, only) => only.clone(),
        }
    }

    /// Adds to the table that starts at the entry `from`.
    fn add(&mut self, from: usize, state: State, set: Option<A::Set>) {
        let latest = &mut self.latest[state as usize];
        match (
            &set,
            latest
                .checked_sub(1)
                .filter(|&at| at >= from)
                .and_then(|at| self.entries[at].1.as_mut()),
        ) {
            _ if Some(state) == self.sink => {}
            (Some(more), Some(known)) => *known = self.algebra.union(known, more),
            _ => {
                *latest = if set.is_some() { self.entries.len() + 1 } else { *latest };
                self.entries.push((state, set));
            }
        }
    }

    fn add_node(
        &mut self,
        from: usize,
        (label, wanted): (Label, Marks),
        pair: [State; 2],
        [a, b]: [&Option<A::Set>; 2],
    ) -> Result<(), LimitError> {
        let moves = self.moves(label, pair)?;
        let others = if moves.is_empty() { None } else { self.product(a, b) };
        for &(marks, target) in &*moves {
            let own = (marks != 0).then(|| self.algebra.node(marks, wanted));
            let whole = self.product(&own, &others);
            self.add(from, target, whole);
        }
        self.algebra.check(self.context)
    }

    /// The marks that a node can take without losing, each with its state.
    fn moves(&mut self, label: Label, pair: [State; 2]) -> Result<Moves, LimitError> {
        if let Some(known) = self.moves.get(&(label, pair)) {
            return Ok(known.clone());
        }
        let (automaton, class) = (self.run.automaton, &self.run.classes[label.index()]);
        let (diagrams, letters, mut diagram) =
            (&automaton.machine.diagrams, &automaton.letters, automaton.machine.step(pair));
        while let bit = diagrams.top(diagram)
            && bit < letters.bit(0)
        {
            diagram = diagrams.branches(diagram, bit)[usize::from(letters.is_set(class, bit))];
        }
        let (all, mut moves) = (
            (0..automaton.variables().len()).fold(0, |all: Marks, variable| all | 1 << variable),
            Vec::new(),
        );
        diagrams.paths(diagram, self.sink, &mut Vec::new(), &mut |path, target| {
            let bits =
                path.iter().map(|&(bit, is_set)| ((1 as Marks) << (bit - letters.bit(0)), is_set));
            let (free, set) = bits.fold((all, 0), |(free, set), (mark, is_set)| {
                (free & !mark, if is_set { set | mark } else { set })
            });
            self.move_count =
                self.move_count.saturating_add(2u64.saturating_pow(free.count_ones()));
            self.context.check(
                Limit::Memory,
                self.move_count.saturating_mul(128),
                "the ways to mark one node",
            )?;
            let subsets = std::iter::successors(Some(0), |&subset: &Marks| {
                (subset != free).then(|| subset.wrapping_sub(free) & free)
            });
            moves.extend(subsets.map(|subset| (set | subset, target)));
            Ok::<(), LimitError>(())
        })?;
        Ok(self.moves.entry((label, pair)).or_insert(moves.into()).clone())
    }
}
