//! A system of equations cut at its pivot, as a branching process.
//!
//! A state takes one move, which adds to the index, leaves some holes and starts further states.
//! There is a state for each series, a *marked* copy of it that also marks one hole below it, a
//! state for the head, and one for the root of an ordinary block.
//!
//! The [parent module](super) has the method and defines its terms.

use std::ops::Range;

use tree_core::IndexSet;
use tree_core::graph::Lists;

use super::adjusters::{Goal, Likeliest};
use super::moves::{Choice, Move, MoveId, StateId};
use crate::number::{Dyadic, Wide};
use crate::series::{Equation, Point, SeriesId, System};

/// A move spells out nested products until it has this many factors.
const MAX_FACTORS: usize = 8;

/// A block of one move, which is added as often as the size and the holes need.
#[derive(Clone, Debug)]
pub(super) struct Adjuster {
    /// The move of the ordinary root that does the same.
    pub(super) twin: MoveId,
    pub(super) weight: Dyadic,
}

/// The process of heads and blocks.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    moves: Vec<Move>,
    /// For each state, the indices of its moves.
    ranges: Vec<Range<usize>>,
    pub(super) pivot: SeriesId,
    /// The number of series in the system.
    pub(super) series_count: usize,
    /// A head with one hole marked.
    pub(super) marked_head: StateId,
    /// A head without a mark, if some member has no pivot.
    pub(super) plain_head: Option<StateId>,
    /// The root of an ordinary block.
    pub(super) ordinary: StateId,
    /// A block without holes, and one with holes.
    pub(super) adjusters: [Adjuster; 2],
}

impl Cut {
    /// Cuts at `pivot`, a sum that lies on a cycle. The adjusters are the likeliest at `point`.
    /// `None` if no small block can serve as one, or the pivot has too many terms.
    pub(super) fn new(system: &System, pivot: SeriesId, point: &Point) -> Option<Self> {
        let mut states = PlainStates { system, pivot, series: IndexSet::default() };
        let mut head = Move::empty();
        states.add_factors(system.start().series, &mut head);
        let mut root = states.moves_of(pivot);
        // A member keeps a term for each block, and those take most of its memory.
        if root.len() > usize::from(u16::MAX) {
            return None;
        }
        let mut moves = Vec::new();
        while let Some(&series) = states.series.get_index(moves.len()) {
            moves.push(states.moves_of(series));
        }

        let likeliest = Likeliest::new(&moves, point.t, point.value(pivot));
        likeliest.unfold(&mut root, &moves, Goal::NoHole)?;
        likeliest.unfold(&mut root, &moves, Goal::SomeHole)?;
        let twins = [Goal::NoHole, Goal::SomeHole].map(|goal| likeliest.best_whole(&root, goal));
        let twins = [twins[0]?, twins[1]?];
        let has_plain_head = likeliest.may_lack_holes(&head);

        // A quarter of each adjuster's weight stays ordinary. So r is always a good share of the
        // blocks, which the envelope needs to be tight.
        let quarter = Dyadic::from(Wide::from(0.25));
        let weights = twins.map(|twin| {
            root[twin].weight = &root[twin].weight * &quarter;
            &root[twin].weight * &Dyadic::from(3)
        });

        let head_state = StateId::new(moves.len());
        moves.push(vec![head]);
        let marked_head = add_marked_states(&mut moves, head_state);
        let ordinary = StateId::new(moves.len());
        let first_root_move: usize = moves.iter().map(Vec::len).sum();
        moves.push(root);

        let adjuster = |which: usize| Adjuster {
            twin: MoveId::new(first_root_move + twins[which]),
            weight: weights[which].clone(),
        };
        let mut cut = Self {
            moves: Vec::new(),
            ranges: Vec::new(),
            pivot,
            series_count: system.series.len(),
            marked_head,
            plain_head: has_plain_head.then_some(head_state),
            ordinary,
            adjusters: [adjuster(0), adjuster(1)],
        };
        for of_state in moves {
            let first = cut.moves.len();
            cut.moves.extend(of_state);
            cut.ranges.push(first..cut.moves.len());
        }
        Some(cut)
    }

    /// The probability that a block is each adjuster, where a hole has the value `hole`.
    pub(super) fn adjuster_probabilities(&self, t: Wide, hole: Wide) -> [f64; 2] {
        self.adjusters.each_ref().map(|adjuster| {
            let twin = self.get(adjuster.twin);
            let value = adjuster.weight.rounded() * t.pow(twin.shift) * hole.pow(twin.holes);
            (value / hole).to_f64()
        })
    }

    pub(super) fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        (0..self.ranges.len()).map(StateId::new)
    }

    pub(super) fn move_count(&self) -> usize {
        self.moves.len()
    }

    pub(super) fn moves(&self, state: StateId) -> &[Move] {
        &self.moves[self.ranges[state.index()].clone()]
    }

    /// The id of the move at `position` among those of `state`.
    #[inline]
    pub(super) fn move_id(&self, state: StateId, position: usize) -> MoveId {
        MoveId::new(self.ranges[state.index()].start + position)
    }

    #[inline]
    pub(super) fn get(&self, id: MoveId) -> &Move {
        &self.moves[id.index()]
    }
}

/// Numbers the series other than the pivot as states, as they turn up.
struct PlainStates<'a> {
    system: &'a System,
    pivot: SeriesId,
    series: IndexSet<SeriesId>,
}

impl PlainStates<'_> {
    fn moves_of(&mut self, series: SeriesId) -> Vec<Move> {
        let mut moves = Vec::new();
        match self.system.series[series.index()].equation {
            Equation::One => moves.push(Move::empty()),
            Equation::Product(left, right) => {
                let mut step = Move::empty();
                self.add_factors(left, &mut step);
                self.add_factors(right, &mut step);
                moves.push(step);
            }
            Equation::Sum(ref terms) => {
                for (term, position) in terms.iter().zip(0..) {
                    let mut step =
                        Move { weight: term.factor.clone(), shift: term.shift, ..Move::empty() };
                    if series == self.pivot {
                        step.pivot_term = position as u16;
                    } else {
                        step.choices.push(Choice { series, term: position });
                    }
                    self.add_factors(term.series, &mut step);
                    moves.push(step);
                }
            }
        }
        moves
    }

    /// Multiplies `step` by `series`.
    fn add_factors(&mut self, series: SeriesId, step: &mut Move) {
        let mut pending = vec![series];
        let mut factors = 1;
        while let Some(factor) = pending.pop() {
            match self.system.series[factor.index()].equation {
                Equation::One => {}
                Equation::Product(left, right) if factors < MAX_FACTORS => {
                    factors += 1;
                    pending.extend([right, left]);
                }
                _ if factor == self.pivot => step.holes += 1,
                _ => step.children.push(StateId::new(self.series.insert_full(factor).0)),
            }
        }
    }
}

/// Adds the marked copy of `head`, and those that it needs. This is the derivative by the value of
/// a hole: the mark is on a hole of the move itself, or below one of its children.
fn add_marked_states(moves: &mut Vec<Vec<Move>>, head: StateId) -> StateId {
    let children = |of_state: &Vec<Move>| -> Vec<u32> {
        of_state.iter().flat_map(|step| &step.children).map(|child| child.index() as u32).collect()
    };
    let graph: Lists<u32> = moves.iter().map(children).collect();
    let has_hole = |&state: &u32| moves[state as usize].iter().any(|step| step.holes > 0);
    let leads_to_hole = graph.reversed().reachable((0..moves.len() as u32).filter(has_hole));

    let first_marked = moves.len();
    let mut originals = IndexSet::from_iter([head]);
    while let Some(&original) = originals.get_index(moves.len() - first_marked) {
        let mut marked_moves = Vec::new();
        for step in &moves[original.index()] {
            if step.holes > 0 {
                let weight = &step.weight * &Dyadic::from(step.holes);
                marked_moves.push(Move { weight, ..step.clone() });
            }
            for (position, &child) in step.children.iter().enumerate() {
                if leads_to_hole[child.index()] {
                    let mut marked = step.clone();
                    let (number, _) = originals.insert_full(child);
                    marked.children[position] = StateId::new(first_marked + number);
                    marked_moves.push(marked);
                }
            }
        }
        moves.push(marked_moves);
    }
    StateId::new(first_marked)
}
