//! Compares the sequences of children that two patterns allow, and goes on after each difference.
//!
//! Wildcards are first spelled out over the names that matter. A name for which the other pattern has one element only
//! becomes a *letter*: only its name counts here, and its elements are compared apart, as a [`Need`]. Then come the
//! names that are gone, then how often each can occur, and last their order, by a [search](super::search). A name that
//! has a fault is *blamed*, and is left out of the later steps, so that each change is reported once.

use std::rc::Rc;

use tree_core::{HashMap, HashSet, IndexMap};

use super::search::Stuck;
use super::{Cause, Item, Need, Proof, State};
use crate::model::{Child, ElementId, NameId, NameSet, Pattern, PatternId};

/// The most states of a search. Counters and interleaves can have far more, and the goal is then undecided.
const MAX_STATES: usize = 100_000;
/// The same for one that only looks for a further cause, so that giving up loses no verdict.
const MAX_STATES_OF_COUNTED: usize = 2000;

/// For each name, the elements that a pattern has for it, one of each class.
type Elements = IndexMap<NameId, Vec<ElementId>>;

/// Whether the `other` pattern has at most one element for `name`.
fn is_letter(name: NameId, other: &Elements) -> bool {
    other.get(&name).is_none_or(|elements| elements.len() == 1)
}

impl Proof<'_> {
    /// The patterns have children and text only.
    pub(super) fn compare_children(&mut self, mut state: State) {
        self.spell_out_wildcards(&mut state);
        let own = self.elements_by_name(state.own);
        let other = self.elements_by_name(state.other);
        let is_letter = |name: NameId| is_letter(name, &other);
        state.own = self.with_letters(state.own, &is_letter);
        state.other = self.with_letters(state.other, &is_letter);
        let whole = state.clone();
        for (&name, elements) in own.iter().filter(|(name, _)| is_letter(**name)) {
            self.need_anywhere(&whole, name, elements, &other);
        }
        if self.is_surely_included(state.own, state.other) {
            return;
        }

        let earlier_faults = self.outcome.faults.len();
        self.find_faults(state, &whole, &own, &other);
        // A letter has its needs whatever the faults are. Another name gets them from the search, which a fault ends.
        if self.outcome.faults.len() > earlier_faults && !own.keys().all(|&name| is_letter(name)) {
            self.may_hide_faults = true;
        }
    }

    /// Finds the faults of `state`, and the needs of the names that are no letters. `whole` is the state before any
    /// name is left out, and `own` and `other` are the elements of its patterns.
    fn find_faults(&mut self, mut state: State, whole: &State, own: &Elements, other: &Elements) {
        self.find_removed(&mut state);
        // All roots are gone, and each has its fault.
        if self.current == Self::ROOT && !self.model.facts(state.own).has_element {
            return;
        }
        let mut blamed = self.compare_counts(&state);
        // A ranked validator gives a child to one element for all alternatives, so these depend on
        // each other where a name has several elements.
        let may_split = !self.own.is_ranked || own.values().all(|elements| elements.len() == 1);
        if !blamed.is_empty() {
            blamed.extend(self.compare_order_of_counted(&state, &blamed, may_split));
        }
        // Each search blames one more name, until the rest is included.
        loop {
            for &name in blamed.iter().filter(|&&name| !is_letter(name, other)) {
                self.need_anywhere(whole, name, own.get(&name).map_or(&[], Vec::as_slice), other);
            }
            if !blamed.is_empty() {
                let is_kept = |name| !blamed.contains(&name);
                state.own = self.model.project(state.own, &is_kept);
                let other = self.model.project(state.other, &is_kept);
                state.other = self.model.without_fillers(other);
            }
            let Err(Stuck { mut cause, word, name }) = self.search(&state, may_split, MAX_STATES)
            else {
                return;
            };
            if let Cause::Order { expected, .. } = &mut cause
                && !blamed.is_empty()
            {
                *expected = None;
            }
            self.add_fault(cause, word);
            let Some(name) = name else { return };
            blamed = HashSet::from_iter([name]);
        }
    }

    /// Names whose counts differ are left out of the main search. So this one lets the other pattern have any number of
    /// them in their places, and gives a fault if a word fails that has not too many. Returns the name to blame.
    fn compare_order_of_counted(
        &mut self,
        state: &State,
        counted: &HashSet<NameId>,
        may_split: bool,
    ) -> Option<NameId> {
        let own_bounds = self.model.occurrences(state.own);
        let bounds = self.model.occurrences(state.other);
        let relaxed =
            self.model.map_leaves(state.other, |facts| facts.has_child, &mut |model, leaf| {
                let name = model.as_child(leaf).and_then(|child| child.name());
                let Some(name) = name.filter(|name| counted.contains(name)) else { return leaf };
                let own = own_bounds.get(&name).copied().unwrap_or_default();
                let min = u32::from(own.min >= bounds[&name].min);
                model.repeat(leaf, min, (own.max <= bounds[&name].max).then_some(1))
            });
        let start = State { other: relaxed, ..state.clone() };
        let stuck = self.search(&start, may_split, MAX_STATES_OF_COUNTED).err()?;
        if matches!(stuck.cause, Cause::Unknown { .. }) {
            return None;
        }
        // All the names of wildcards count together.
        let wild = self.wild_names(state.own);
        let mut counts = HashMap::<Option<NameId>, u64>::default();
        for item in &stuck.word {
            let Item::Child { name, .. } = *item else { continue };
            let count = counts.entry(Some(name).filter(|name| !wild.contains(name))).or_default();
            *count += 1;
            if counted.contains(&name) && *count > bounds[&name].max {
                return None;
            }
        }
        self.add_fault(stuck.cause, stuck.word);
        stuck.name
    }

    /// The names that `pattern` has through wildcards.
    fn wild_names(&self, pattern: PatternId) -> HashSet<NameId> {
        let children = self.model.children(pattern);
        children.iter().filter(|child| child.is_wild).filter_map(Child::name).collect()
    }

    /// Gives each leaf one name. A wildcard gets one of each group of names that both patterns treat alike.
    fn spell_out_wildcards(&mut self, state: &mut State) {
        let own = self.model.children(state.own);
        let other = self.model.children(state.other);
        if own.iter().chain(&other).all(|child| child.name().is_some()) {
            return;
        }
        let names =
            self.model.names.representatives(own.iter().chain(&other).map(|child| child.names));
        for pattern in [&mut state.own, &mut state.other] {
            *pattern =
                self.model.map_leaves(*pattern, |facts| facts.has_element, &mut |model, leaf| {
                    let Some(child) = model.as_child(leaf).filter(|child| child.name().is_none())
                    else {
                        return leaf;
                    };
                    let mut leaves = Vec::new();
                    for &name in &names {
                        if model.names.contains(child.names, name) {
                            leaves.push(
                                model.add(Pattern::Child(Child {
                                    names: NameSet::One(name),
                                    ..child
                                })),
                            );
                        }
                    }
                    model.choice(leaves)
                });
        }
    }

    fn elements_by_name(&self, pattern: PatternId) -> Elements {
        let mut elements = Elements::default();
        for child in self.model.children(pattern) {
            if let (Some(name), Some(element)) = (child.name(), child.element) {
                let known = elements.entry(name).or_default();
                if !self.is_same_as_any(element, known) {
                    known.push(element);
                }
            }
        }
        elements
    }

    /// `pattern` with the children whose names pass `is_letter` marked as letters.
    fn with_letters(
        &mut self,
        pattern: PatternId,
        is_letter: &dyn Fn(NameId) -> bool,
    ) -> PatternId {
        self.model.map_leaves(pattern, |facts| facts.has_element, &mut |model, leaf| match model
            .as_child(leaf)
        {
            Some(child) if child.name().is_some_and(is_letter) => {
                model.add(Pattern::Child(Child { is_letter: true, ..child }))
            }
            _ => leaf,
        })
    }

    /// Needs each of the own `elements` called `name` to be among the `other` ones, wherever it stands.
    fn need_anywhere(
        &mut self,
        state: &State,
        name: NameId,
        elements: &[ElementId],
        other: &Elements,
    ) {
        let Some(others) = other.get(&name) else { return };
        for &own in elements {
            let hole = Item::With { pattern: state.own, name, hole: Some(own), count: 1 };
            self.need_child(name, own, others, || state.word_with([hole]));
        }
    }

    /// Needs the child `own` to be among the `others`, unless it equals one. `word` shows where it stands.
    pub(super) fn need_child(
        &mut self,
        name: NameId,
        own: ElementId,
        others: &[ElementId],
        word: impl FnOnce() -> Vec<Item>,
    ) {
        if !self.is_same_as_any(own, others) {
            let goal = self.element_goal(own, others);
            let need =
                Need::Child { name, own, others: others.to_vec(), word: word().into(), goal };
            self.outcome.needs.push(Rc::new(need));
        }
    }

    /// Gives a fault for each name that only the own pattern has, and takes those names out of it.
    fn find_removed(&mut self, state: &mut State) {
        let other = self.model.occurrences(state.other);
        let mut removed = HashSet::default();
        let mut has_wild = false;
        for child in self.model.children(state.own) {
            let Some(name) = child.name().filter(|name| !other.contains_key(name)) else {
                continue;
            };
            let is_new = removed.insert(name);
            // All the names of wildcards have one cause.
            if !is_new || (child.is_wild && has_wild) {
                continue;
            }
            has_wild |= child.is_wild;
            let cause = match child.element {
                None => Cause::TextRemoved,
                Some(_) if child.is_wild => {
                    Cause::ElementWildcard { name: self.plainest_wild(state.own, &other) }
                }
                Some(element) => Cause::ElementRemoved { name, element },
            };
            let name = if let Cause::ElementWildcard { name } = cause { name } else { name };
            let word =
                state.word_with([Item::With { pattern: state.own, name, hole: None, count: 1 }]);
            self.add_fault(cause, word);
        }
        if removed.is_empty() {
            return;
        }
        // The words that have none of them are left to compare. If there are no such words, all are, less those names.
        let without =
            self.model.map_leaves(state.own, |facts| facts.has_child, &mut |model, leaf| {
                let name = model.as_child(leaf).and_then(|child| child.name());
                if name.is_some_and(|name| removed.contains(&name)) {
                    PatternId::NOTHING
                } else {
                    leaf
                }
            });
        state.own = match without {
            PatternId::NOTHING => self.model.project(state.own, &|name| !removed.contains(&name)),
            _ => without,
        };
    }

    /// The cheapest child that a wildcard of `own` admits and that is not among the `known` names.
    fn plainest_wild<V>(&self, own: PatternId, known: &IndexMap<NameId, V>) -> NameId {
        let mut best = (u64::MAX, NameId::TEXT);
        for leaf in self.model.leaves(own, |facts| facts.has_element) {
            if let Some(child) = self.model.as_child(leaf).filter(|child| child.is_wild)
                && let Some(name) = child.name().filter(|name| !known.contains_key(name))
            {
                // Of equally cheap ones, a name that no schema mentions shows best that a wildcard is meant.
                let cost =
                    self.model.cost(leaf).saturating_sub(self.model.names.is_fresh(name).into());
                if cost < best.0 {
                    best = (cost, name);
                }
            }
        }
        best.1
    }

    /// Gives a fault for each name that the own pattern can have more often or less often, and returns those names.
    fn compare_counts(&mut self, state: &State) -> HashSet<NameId> {
        let own = self.model.occurrences(state.own);
        let other = self.model.occurrences(state.other);
        let mut blamed = HashSet::default();
        let pattern = state.own;
        let mut has_wild = false;
        let wild = self.wild_names(pattern);
        for (&name, bounds) in other.iter() {
            let own = own.get(&name);
            if own.map_or(0, |own| own.min) < bounds.min {
                let cause =
                    Cause::MinOccurs { name, own: own.map(|own| own.min), other: bounds.min };
                self.add_fault(cause, state.word_with([Item::Fewest { pattern, name }]));
                blamed.insert(name);
            }
            if let Some(own) = own.filter(|own| own.max > bounds.max) {
                blamed.insert(name);
                // All the names of one wildcard have one cause.
                if wild.contains(&name) {
                    if has_wild {
                        continue;
                    }
                    has_wild = true;
                }
                let cause = Cause::MaxOccurs { name, own: own.max, other: bounds.max };
                let many = Item::With { pattern, name, hole: None, count: bounds.max + 1 };
                self.add_fault(cause, state.word_with([many]));
            }
        }
        blamed
    }
}
