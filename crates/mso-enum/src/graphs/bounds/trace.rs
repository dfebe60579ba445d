//! All transitions of a run, with the weights that lead to each state and those that complete it.
//!
//! These are the inside and the outside values of the run in the (min, +) and (max, +) semirings.

use super::bound::Bound;
use super::span::Span;
use crate::answers::Marks;
use crate::graphs::graph::{Element, Graph};
use crate::graphs::tallies::{Move, Pair, Tally};

/// A table of the run, by the index of the step that made it.
#[derive(Clone, Copy, Debug)]
pub(in crate::graphs) struct TableId(usize);

/// How a table comes from earlier ones.
pub(super) enum Transitions {
    /// It has the one state of the empty graph.
    Start,
    Moves {
        source: TableId,
        element: Option<Element>,
        moves: Vec<Move>,
    },
    Pairs {
        sources: [TableId; 2],
        pairs: Vec<Pair>,
    },
}

pub(super) struct Step {
    pub(super) transitions: Transitions,
    /// By state, the weights of the markings that lead to it.
    pub(super) inside: Vec<Span>,
    /// By state, the weights that the rest of the graph adds on the ways to an accepting state.
    pub(super) completions: Vec<Span>,
}

/// The tally that records a run.
pub(in crate::graphs) struct Trace<'a> {
    pub(super) bound: &'a Bound,
    graph: &'a Graph,
    /// That of [`Bound::heaviest_part`].
    heaviest_part: i128,
    pub(super) steps: Vec<Step>,
    /// Whether the last step has the accepting states, merged into one.
    pub(super) is_accepted: bool,
    pub(super) bytes: u64,
}

/// What an element adds to the weight under each of its markings.
#[derive(Clone, Copy)]
pub(super) struct Gain {
    set: Marks,
    weight: i128,
}

impl Gain {
    pub(super) fn under(self, marks: Marks) -> i128 {
        if marks & self.set == 0 { 0 } else { self.weight }
    }
}

/// The span of `state`, which may be the next new one.
fn entry(spans: &mut Vec<Span>, state: u32) -> &mut Span {
    if spans.len() == state as usize {
        spans.push(Span::EMPTY);
    }
    &mut spans[state as usize]
}

impl<'a> Trace<'a> {
    pub(super) fn new(bound: &'a Bound, graph: &'a Graph) -> Self {
        Self {
            bound,
            graph,
            heaviest_part: bound.heaviest_part(),
            steps: Vec::new(),
            is_accepted: false,
            bytes: 0,
        }
    }

    pub(super) fn gain(&self, element: Option<Element>) -> Gain {
        let weight = element.map_or(0, |element| self.bound.weight(self.graph.number(element)));
        Gain { set: self.bound.set, weight }
    }

    fn push(&mut self, transitions: Transitions, inside: Vec<Span>) -> TableId {
        self.bytes += size_of::<Step>() as u64;
        self.steps.push(Step { transitions, inside, completions: Vec::new() });
        TableId(self.steps.len() - 1)
    }

    /// Goes backwards from the `accepted` state. Each table is the source of one later step, so its
    /// completions are known before its own step is reached.
    pub(super) fn find_completions(&mut self, accepted: TableId) {
        self.is_accepted = true;
        self.steps[accepted.0].completions = vec![Span::of(0)];
        for index in (0..=accepted.0).rev() {
            let after = &self.steps[index].completions;
            match self.steps[index].transitions {
                Transitions::Start => {}
                Transitions::Moves { source, element, ref moves } => {
                    let before = self.before_moves(source, self.gain(element), moves, after);
                    self.steps[source.0].completions = before;
                }
                Transitions::Pairs { sources, ref pairs } => {
                    let [lefts, rights] = self.before_pairs(sources, pairs, after);
                    self.steps[sources[0].0].completions = lefts;
                    self.steps[sources[1].0].completions = rights;
                }
            }
        }
    }

    fn before_moves(
        &self,
        source: TableId,
        gain: Gain,
        moves: &[Move],
        after: &[Span],
    ) -> Vec<Span> {
        let mut before = vec![Span::EMPTY; self.steps[source.0].inside.len()];
        for &Move { from, to, marks } in moves {
            let rest = after[to as usize];
            if !rest.is_empty() {
                before[from as usize].include(rest.plus(Span::of(gain.under(marks))));
            }
        }
        before
    }

    /// One side of a join is completed by the other side, and then by what completes both.
    fn before_pairs(
        &self,
        sources: [TableId; 2],
        pairs: &[Pair],
        after: &[Span],
    ) -> [Vec<Span>; 2] {
        let [left_inside, right_inside] = sources.map(|source| &self.steps[source.0].inside);
        let mut lefts = vec![Span::EMPTY; left_inside.len()];
        let mut rights = vec![Span::EMPTY; right_inside.len()];
        for &Pair { left, right, to } in pairs {
            let rest = after[to as usize];
            if !rest.is_empty() {
                lefts[left as usize].include(rest.plus(right_inside[right as usize]));
                rights[right as usize].include(rest.plus(left_inside[left as usize]));
            }
        }
        [lefts, rights]
    }
}

/// A column is the last step for as long as it is being made.
impl Tally for Trace<'_> {
    type Column = TableId;

    fn unit(&mut self) -> TableId {
        self.push(Transitions::Start, vec![Span::of(0)])
    }

    fn start(&mut self, sources: &[&TableId], _: u64) -> TableId {
        let transitions = match *sources {
            [&left, &right] => Transitions::Pairs { sources: [left, right], pairs: Vec::new() },
            _ => Transitions::Moves { source: *sources[0], element: None, moves: Vec::new() },
        };
        self.push(transitions, Vec::new())
    }

    fn bytes(_: &TableId, _: usize) -> u64 {
        0
    }

    /// Without this, a tight bound could make the trace larger than the run that it is to save.
    fn is_hopeless(&self, column: &TableId, state: u32) -> bool {
        self.steps[column.0].inside[state as usize].least > self.heaviest_part
    }

    fn extend(&mut self, _: &mut TableId, source: &TableId, owned: Option<Element>, new: &[Move]) {
        let gain = self.gain(owned);
        let (step, earlier) = self.steps.split_last_mut().expect("a column has been started");
        for &Move { from, to, marks } in new {
            let before = earlier[source.0].inside[from as usize];
            entry(&mut step.inside, to).include(before.plus(Span::of(gain.under(marks))));
        }
        if let Transitions::Moves { element, moves, .. } = &mut step.transitions {
            *element = owned;
            moves.extend_from_slice(new);
        }
        self.bytes += size_of_val(new) as u64;
    }

    fn combine(&mut self, _: &mut TableId, sources: [&TableId; 2], new: &[Pair]) {
        let (step, earlier) = self.steps.split_last_mut().expect("a column has been started");
        let [lefts, rights] = sources.map(|source| &earlier[source.0].inside);
        for &Pair { left, right, to } in new {
            entry(&mut step.inside, to).include(lefts[left as usize].plus(rights[right as usize]));
        }
        if let Transitions::Pairs { pairs, .. } = &mut step.transitions {
            pairs.extend_from_slice(new);
        }
        self.bytes += size_of_val(new) as u64;
    }

    fn finish(&mut self, _: &mut [TableId]) {
        let step = self.steps.last_mut().expect("a column has been started");
        step.inside.shrink_to_fit();
        match &mut step.transitions {
            Transitions::Start => {}
            Transitions::Moves { moves, .. } => moves.shrink_to_fit(),
            Transitions::Pairs { pairs, .. } => pairs.shrink_to_fit(),
        }
        // The completions will take as much again.
        self.bytes += 2 * size_of_val(&*step.inside) as u64;
    }

    fn shared_bytes(&self) -> u64 {
        self.bytes
    }
}
