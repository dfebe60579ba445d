//! A breadth-first search for a shortest sequence of children that only the own pattern allows.
//!
//! A state is a derivative of each pattern. A state ends where the [rules](super::inclusion) show it to be safe, and
//! an interleave of the other pattern is taken apart and not expanded. The own pattern follows one leaf at a time, and
//! the other follows all leaves that take the child, as in the subset construction. Which do is the child's
//! [profile](super::profiles).

use tree_core::{HashSet, IndexMap, IndexSet};

use super::profiles::minimal_profiles;
use super::{Cause, Fill, Item, Proof, State};
use crate::model::{Child, ElementId, NameId, Pattern, PatternId};

/// The derivatives that a search may take, for each state that it may have. A wide choice has few
/// states and many derivatives, so the states alone do not bound the time.
const STEPS_PER_STATE: usize = 30;

/// A word that the other pattern rejects.
pub(super) struct Stuck {
    pub(super) cause: Cause,
    pub(super) word: Vec<Item>,
    /// The name that is to blame, if one is.
    pub(super) name: Option<NameId>,
}

/// The leaves for one name that can come next, each with what is left after it.
type Moves = IndexMap<NameId, Vec<(Child, PatternId)>>;

/// The pairs of patterns that were reached, in the order of the search.
struct Search<'s> {
    start: &'s State,
    states: IndexSet<(PatternId, PatternId)>,
    /// For each state, the one before it and the item between them.
    arrivals: Vec<Option<(usize, Option<Item>)>>,
    /// The children that have been made needs.
    needed: HashSet<(NameId, ElementId, Vec<ElementId>)>,
}

impl Search<'_> {
    /// Adds the state `(own, other)` if it is new, as reached from the state `from` by `item`.
    fn reach(&mut self, from: usize, item: Option<Item>, own: PatternId, other: PatternId) {
        if self.states.insert((own, other)) {
            self.arrivals.push(Some((from, item)));
        }
    }

    /// The word that leads to the state `at`, and then `items`.
    fn word(&self, mut at: usize, items: impl IntoIterator<Item = Item>) -> Vec<Item> {
        let mut backwards = Vec::new();
        while let Some((before, item)) = &self.arrivals[at] {
            backwards.extend(item.clone());
            at = *before;
        }
        self.start.word_with(backwards.into_iter().rev().chain(items))
    }
}

impl Proof<'_> {
    /// Looks for a word that only the own pattern of `start` allows, and adds needs for the children on
    /// the way. With `may_split`, the alternatives of the own pattern are independent of each other.
    pub(super) fn search(
        &mut self,
        start: &State,
        may_split: bool,
        max_states: usize,
    ) -> Result<(), Stuck> {
        let mut search = Search {
            start,
            states: IndexSet::from_iter([(start.own, start.other)]),
            arrivals: vec![None],
            needed: HashSet::default(),
        };
        let mut steps = 0;
        let mut at = 0;
        while let Some(&(own, other)) = search.states.get_index(at) {
            self.states += 1;
            if at > max_states || steps > STEPS_PER_STATE * max_states {
                let reason = "its content model has too many states".to_owned();
                let cause = Cause::Unknown { attribute: None, reason, is_value: false };
                return Err(Stuck {
                    cause,
                    word: start.word_with([Item::Rest(start.own)]),
                    name: None,
                });
            }
            if self.is_surely_included(own, other) {
                // Nothing follows from this state.
            } else if may_split && let Pattern::Choice(operands) = self.model.pattern(own).clone() {
                for &operand in &*operands {
                    search.reach(at, None, operand, other);
                }
            } else if let Some(pairs) = self.components(own, other) {
                steps += pairs.len() * pairs.len();
                for (own, other) in pairs {
                    search.reach(at, None, own, other);
                }
            } else {
                steps += self.model.steps(own).len() + self.model.steps(other).len();
                self.take_steps(&mut search, at, may_split)?;
            }
            at += 1;
        }
        Ok(())
    }

    fn moves(&mut self, pattern: PatternId) -> Moves {
        let mut moves = Moves::default();
        for step in &*self.model.steps(pattern) {
            if let Some(child) = self.model.as_child(step.leaf)
                && let Some(name) = child.name()
            {
                moves.entry(name).or_default().push((child, step.rest));
            }
        }
        moves
    }

    /// Adds the successors of the state `at`, or fails if the other pattern cannot follow the own one.
    fn take_steps(
        &mut self,
        search: &mut Search<'_>,
        at: usize,
        may_split: bool,
    ) -> Result<(), Stuck> {
        let (own, other) = search.states[at];
        if self.model.is_nullable(own) && !self.model.is_nullable(other) {
            return Err(self.stuck(search.word(at, []), None, other));
        }
        for step in &*self.model.steps(own) {
            if let Pattern::Filler(inner) = *self.model.pattern(step.leaf) {
                search.reach(at, Some(Item::Rest(inner)), step.rest, other);
            }
        }
        let other_moves = self.moves(other);
        let mut moves = self.moves(own);
        // The first way to a state is the one that a witness takes. A wildcard is plainest with a name of its own.
        moves.sort_by_key(|&name, leaves| leaves[0].0.is_wild && !self.model.names.is_fresh(name));
        for (name, mut own_moves) in moves {
            if !may_split {
                // The own validator takes the child for one of these elements, and goes on from all their places.
                let rest = self.model.choice(own_moves.iter().map(|&(_, rest)| rest));
                for (_, own_rest) in &mut own_moves {
                    *own_rest = rest;
                }
            }
            for (child, rest) in own_moves {
                let item = |fill| Item::Child { name, element: child.element, fill };
                let Some(candidates) = other_moves.get(&name) else {
                    let mut stuck = self.stuck(search.word(at, []), Some(name), other);
                    stuck.word.extend([item(Fill::Any), Item::Rest(rest)]);
                    return Err(stuck);
                };
                // Text and letters are taken by every candidate of their name.
                let Some(element) = child.element.filter(|_| !child.is_letter) else {
                    let other_rest = self.model.choice(candidates.iter().map(|&(_, rest)| rest));
                    search.reach(at, Some(item(Fill::Any)), rest, other_rest);
                    continue;
                };
                let elements = self.takers(candidates);
                if search.needed.insert((name, element, elements.clone())) {
                    self.need_child(name, element, &elements, || {
                        search.word(at, [item(Fill::Hole), Item::Rest(rest)])
                    });
                }
                let Some(cases) = self.cases(element, &elements, candidates) else {
                    let reason = "too many patterns compete for one of its children".to_owned();
                    let cause = Cause::Unknown { attribute: None, reason, is_value: false };
                    return Err(Stuck {
                        cause,
                        word: search.word(at, [Item::Rest(own)]),
                        name: Some(name),
                    });
                };
                for (fill, other_rest) in cases {
                    search.reach(at, Some(item(fill)), rest, other_rest);
                }
            }
        }
        Ok(())
    }

    /// The elements that the other version checks a child against, where these `candidates` have its name.
    fn takers(&self, candidates: &[(Child, PatternId)]) -> Vec<ElementId> {
        let first = candidates.iter().map(|(child, _)| child.precedence).min();
        let mut elements = Vec::new();
        for (child, _) in candidates {
            if let Some(element) = child.element
                && (!self.other.is_ranked || Some(child.precedence) == first)
                && !self.is_same_as_any(element, &elements)
            {
                elements.push(element);
            }
        }
        elements
    }

    /// For each minimal profile of the `own` element among `elements`: a child that has it, and what is left of the
    /// other pattern then. `None` if that is too much work.
    fn cases(
        &mut self,
        own: ElementId,
        elements: &[ElementId],
        candidates: &[(Child, PatternId)],
    ) -> Option<Vec<(Fill, PatternId)>> {
        // A child that none of them takes is a fault of its own, and the search goes on as if all did.
        if elements.len() == 1 || self.escape(own, elements).is_some() {
            return Some(vec![(
                Fill::Any,
                self.model.choice(candidates.iter().map(|&(_, rest)| rest)),
            )]);
        }
        let chosen = |set: &[usize]| set.iter().map(|&at| elements[at]).collect::<Vec<_>>();
        let mut cases = Vec::new();
        for profile in minimal_profiles(elements.len(), |set| self.escape(own, &chosen(set))) {
            let members = chosen(&profile.members);
            if members.is_empty() {
                return None;
            }
            let takes = |child: &Child| {
                child.element.is_some_and(|element| self.is_same_as_any(element, &members))
            };
            let rests: Vec<_> = candidates
                .iter()
                .filter(|(child, _)| takes(child))
                .map(|&(_, rest)| rest)
                .collect();
            // Where the other version has this very element, a later fault does not lie inside the child.
            let fill = match profile.witness {
                Some(goal) if self.is_same_as_any(own, elements) => Fill::Apart(goal),
                Some(goal) => Fill::Escape(goal),
                None => Fill::Any,
            };
            cases.push((fill, self.model.choice(rests)));
        }
        Some(cases)
    }

    /// After `word` the own pattern allows `found`, or the end, and `other` does not.
    fn stuck(&mut self, word: Vec<Item>, found: Option<NameId>, other: PatternId) -> Stuck {
        let mut after = None;
        let mut inside = None;
        for item in &word {
            match *item {
                Item::Child { name, fill, .. } => {
                    after = Some(name);
                    if let Fill::Escape(goal) = fill {
                        inside = Some((name, goal));
                    }
                }
                _ => after = None,
            }
        }
        if let Some((name, goal)) = inside {
            return Stuck { cause: Cause::Inside { name, goal }, word, name: Some(name) };
        }
        let expected = self.next_names(other);
        let name = found.or(expected.first().copied());
        Stuck { cause: Cause::Order { after, found, expected: Some(expected) }, word, name }
    }
}
