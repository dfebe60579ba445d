//! What there is to cover in one content model, and which of it a word of children covers.
//!
//! Each thing to cover is a [`Step`]. The steps are the transitions of the minimal automaton where
//! that is small. Otherwise they are the *positions*, the occurrences of types in the expression.
//! A coarser cover, [`Steps::items`], asks only for each child to be present and to be absent.

use tree_core::automata::{Dfa, ExprId, LazyNfa, Regex, StateId};
use tree_core::{Context, HashMap, Limit, LimitError};

use super::words::{self, Alternative, PositionWords};
use crate::analysis::cheapest::Cheapest;
use crate::analysis::cost::NEVER;
use crate::schema::expansion::{expanded_states, has_interleave, is_plain, is_structural};
use crate::{Content, TypeId};

/// Counters and interleaves up to this many states are covered transition by transition. Beyond
/// that, the many transitions would only repeat the same few children.
const EXPANDED_STATES: u64 = 64;
/// Likewise for other expressions, whose automata are large only if they are far from deterministic.
const PLAIN_STATES: u64 = 4096;
/// The most runs of an ambiguous expression that are followed at once. Dropping a run is safe: at
/// worst a step is not seen to be taken.
const MAX_RUNS: usize = 64;

/// One thing that a word of a content model can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    /// To leave this state of the minimal automaton by this child.
    Transition(StateId, TypeId),
    /// To use this position of the expression, which has this child.
    Position(ExprId, TypeId),
    /// To have this child.
    Present(TypeId),
    /// To lack this child.
    Absent(TypeId),
}

/// The steps of a content model, numbered from 0.
#[derive(Debug)]
pub(super) struct Steps {
    /// For transitions, the minimal automaton.
    pub(super) content: Content,
    pub(super) all: Vec<Step>,
    index: Index,
}

/// How the numbers of the steps are found from a word.
#[derive(Debug)]
enum Index {
    /// For each state, the number of its first transition.
    Transitions(Vec<usize>),
    /// For each child the number of its position, if no child has two.
    Positions(Option<HashMap<TypeId, usize>>),
    /// The children, sorted. Their presence has these numbers, and the absences come after.
    Children(Vec<TypeId>),
}

impl Steps {
    /// The transitions of the minimal automaton or, where that is large, the positions.
    pub(super) fn transitions(content: &Content, context: &Context) -> Result<Self, LimitError> {
        let regex = match content {
            Content::Dfa(dfa) => return Ok(Self::of_automaton(dfa.clone())),
            Content::Regex(regex) => regex,
        };
        context.check(Limit::Nesting, regex.depth() as u64, "a content model")?;
        if let Some(dfa) = small_automaton(regex, context) {
            return Ok(Self::of_automaton(dfa));
        }
        let mut all = Vec::new();
        let mut numbers = HashMap::default();
        for (position, child) in regex.positions(ExprId::ROOT) {
            numbers.insert(child, all.len());
            all.push(Step::Position(position, child));
        }
        let has_repeated_child = numbers.len() < all.len();
        let numbers = if has_repeated_child { None } else { Some(numbers) };
        Ok(Self { content: content.clone(), all, index: Index::Positions(numbers) })
    }

    fn of_automaton(dfa: Dfa<TypeId>) -> Self {
        let mut all = Vec::new();
        let mut firsts = Vec::new();
        for state in dfa.states() {
            firsts.push(all.len());
            all.extend(dfa.transitions(state).iter().map(|&(ty, _)| Step::Transition(state, ty)));
        }
        Self { content: dfa.into(), all, index: Index::Transitions(firsts) }
    }

    /// The presence of each child, and the absence of each optional one.
    pub(super) fn items(
        content: &Content,
        sizes: &[u64],
        context: &Context,
    ) -> Result<Self, LimitError> {
        if let Content::Regex(regex) = content {
            context.check(Limit::Nesting, regex.depth() as u64, "a content model")?;
        }
        let children = content.types();
        let mut all: Vec<_> = children.iter().copied().map(Step::Present).collect();
        let mut cheapest = Cheapest::new(content, sizes).word(None);
        cheapest.sort_unstable();
        for &child in &children {
            let is_optional = cheapest.binary_search(&child).is_err()
                || Cheapest::new(&content.restricted(|ty| ty != child), sizes).cost() != NEVER;
            if is_optional {
                all.push(Step::Absent(child));
            }
        }
        Ok(Self { content: content.clone(), all, index: Index::Children(children) })
    }

    /// Calls `each` with the number of every step that `word` takes.
    pub(super) fn taken(&self, word: &[TypeId], context: &Context, mut each: impl FnMut(usize)) {
        match (&self.index, &self.content) {
            (Index::Transitions(firsts), Content::Dfa(dfa)) => {
                let mut state = StateId::START;
                for child in word {
                    let transitions = dfa.transitions(state);
                    let Ok(at) = transitions.binary_search_by_key(child, |&(ty, _)| ty) else {
                        return;
                    };
                    each(firsts[state.index()] + at);
                    state = transitions[at].1;
                }
            }
            (Index::Positions(Some(numbers)), _) => {
                for &number in word.iter().filter_map(|child| numbers.get(child)) {
                    each(number);
                }
            }
            (Index::Positions(None), Content::Regex(regex)) => {
                for position in matched_positions(regex, word, context) {
                    each(self.all.partition_point(|step| step.is_before(position)));
                }
            }
            (Index::Children(children), _) => {
                let mut present = word.to_vec();
                present.sort_unstable();
                for number in present.iter().filter_map(|ty| children.binary_search(ty).ok()) {
                    each(number);
                }
                for (number, step) in self.all.iter().enumerate().skip(children.len()) {
                    if present.binary_search(&step.child()).is_err() {
                        each(number);
                    }
                }
            }
            _ => unreachable!("an index is made for its content model"),
        }
    }

    /// Words that together take the steps that are not done, as far as `costs` allows.
    pub(super) fn words(
        &self,
        is_done: &[bool],
        costs: &[u64],
        max_length: usize,
    ) -> Vec<Vec<TypeId>> {
        match (&self.index, &self.content) {
            (Index::Children(children), content) => {
                let is_wanted = |ty| children.binary_search(&ty).is_ok_and(|at| !is_done[at]);
                let mut words = words::words_with_children(content, costs, is_wanted, max_length);
                for (number, step) in self.all.iter().enumerate().skip(children.len()) {
                    let child = step.child();
                    if is_done[number] || words.iter().any(|word| !word.contains(&child)) {
                        continue;
                    }
                    words.extend(words::word_without(content, costs, child));
                }
                words
            }
            (_, Content::Dfa(dfa)) => words::tours(dfa, costs, |at, _| !is_done[at], max_length),
            (_, Content::Regex(regex)) => {
                let cheapest = Cheapest::new(&self.content, costs);
                let is_wanted =
                    |position, _| !is_done[self.all.partition_point(|s| s.is_before(position))];
                PositionWords::new(regex, cheapest, is_wanted, max_length, Alternative::First)
                    .collect()
            }
        }
    }
}

impl Step {
    pub(super) fn child(self) -> TypeId {
        match self {
            Self::Transition(_, child)
            | Self::Position(_, child)
            | Self::Present(child)
            | Self::Absent(child) => child,
        }
    }

    fn is_before(self, position: ExprId) -> bool {
        matches!(self, Self::Position(own, _) if own < position)
    }
}

/// The minimal automaton, if it is small enough to be covered transition by transition.
fn small_automaton(regex: &Regex<TypeId>, context: &Context) -> Option<Dfa<TypeId>> {
    let has_all_group = || has_interleave(regex) && is_structural(regex);
    if !is_plain(regex) && (expanded_states(regex).total > EXPANDED_STATES || has_all_group()) {
        return None;
    }
    let states = PLAIN_STATES.max(regex.exprs().len() as u64);
    regex.to_dfa(&context.clone().with_limit(Limit::States, states)).ok()
}

/// The positions that `word` uses in some way of matching `regex`. It may overlook ways.
fn matched_positions(regex: &Regex<TypeId>, word: &[TypeId], context: &Context) -> Vec<ExprId> {
    let Ok(mut nfa) = LazyNfa::new(regex, context) else { return Vec::new() };
    let mut states = vec![nfa.start()];
    let mut layers = Vec::new();
    let mut moves = Vec::new();
    for &child in word {
        let mut layer = Vec::new();
        for &from in &states {
            nfa.moves(from, |ty| ty == child, &mut moves);
            layer.extend(moves.drain(..).map(|step| (from, step)));
        }
        states = layer.iter().map(|(_, step)| step.target).collect();
        states.sort_unstable();
        states.dedup();
        states.truncate(MAX_RUNS);
        layers.push(layer);
    }
    // Backwards, only the moves that lead to a final state count.
    states.retain(|&state| nfa.is_final(state));
    let mut positions = Vec::new();
    for mut layer in layers.into_iter().rev() {
        layer.retain(|(_, step)| states.contains(&step.target));
        positions.extend(layer.iter().map(|(_, step)| step.position));
        states = layer.iter().map(|&(from, _)| from).collect();
    }
    positions
}
