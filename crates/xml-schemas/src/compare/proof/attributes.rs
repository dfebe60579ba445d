//! Compares the attributes of two patterns, name by name.
//!
//! Each name is absent, or present with a value of some [profile](super::profiles): the set of the other
//! pattern's leaves that accept it. A [`State`] is what is left of both patterns after the names so far.
//! A [`Round`] takes all states over one name. After that neither pattern waits for it any more, so
//! the cases mostly end in one state again. Several states remain only where attributes choose the content.

use std::sync::Arc;

use tree_core::{HashMap, IndexMap};

use super::profiles::minimal_profiles;
use super::{Cause, Item, Proof, State};
use crate::model::{Model, NameId, NameSet, Pattern, PatternId, SlotId};
use crate::names::split;
use crate::values::{Found, SimpleType, Strings, has_breaks};

/// The most states that attributes may lead to. Each attribute that chooses a branch can double
/// them. Past this the goal is undecided.
const MAX_STATES: usize = 20_000;
/// After a value that the other version rejects, the others are tried against this many of its leaves.
/// Each costs a search for a string, and only serves to find further faults.
const MAX_RECOVERIES: usize = 32;

/// An attribute leaf.
#[derive(Clone, Copy)]
struct Leaf {
    id: PatternId,
    slot: SlotId,
    /// Whether it is a wildcard.
    is_wild: bool,
}

/// The attribute leaves of a pattern, by the names that they are for.
#[derive(Default)]
struct Leaves {
    named: IndexMap<NameId, Vec<Leaf>>,
    wild: Vec<(NameSet, Leaf)>,
}

impl Leaves {
    fn of(pattern: PatternId, model: &Model) -> Self {
        let mut leaves = Self::default();
        for (id, names, slot) in model.attributes(pattern) {
            let leaf = Leaf { id, slot, is_wild: matches!(names, NameSet::Open(_)) };
            match names {
                NameSet::One(name) => leaves.named.entry(name).or_default().push(leaf),
                NameSet::Open(_) => leaves.wild.push((names, leaf)),
            }
        }
        leaves
    }

    fn name_sets(&self) -> impl Iterator<Item = NameSet> {
        let named = self.named.keys().map(|&name| NameSet::One(name));
        named.chain(self.wild.iter().map(|&(names, _)| names))
    }

    fn named(&self, name: NameId) -> &[Leaf] {
        self.named.get(&name).map_or(&[], Vec::as_slice)
    }

    /// The leaves that can take an attribute called `name`, wildcards too.
    fn admitting(&self, name: NameId, model: &Model) -> Vec<Leaf> {
        let mut leaves = self.named(name).to_vec();
        for &(names, leaf) in &self.wild {
            if model.names.contains(names, name) {
                leaves.push(leaf);
            }
        }
        leaves
    }
}

/// States by their two patterns. The first word that leads to each is kept.
type States = IndexMap<(PatternId, PatternId), Vec<Item>>;

/// The work on one name.
struct Round {
    name: NameId,
    /// The leaves for the name in the whole of each pattern.
    own_leaves: Vec<Leaf>,
    other_leaves: Vec<Leaf>,
    next: States,
    /// The states that pretend that a fault was none, so that later faults show too.
    recovered: States,
    /// Each kind of fault is given once for a name.
    faults: Vec<std::mem::Discriminant<Cause>>,
}

impl Proof<'_> {
    /// The states that all attributes can lead to.
    pub(super) fn compare_attributes(&mut self, own: PatternId, other: PatternId) -> Vec<State> {
        let start = self.cancel_attributes(own, other);
        let mut states = States::from_iter([((start.own, start.other), start.word.clone())]);
        let leaves = [start.own, start.other].map(|pattern| Leaves::of(pattern, self.model));
        for name in self.attribute_names(&leaves) {
            if !self.model.names.is_fresh(name) {
                states = self.round(&leaves, name, &states);
            } else {
                // There are any number of such names, so more are added until no new state comes.
                let namespace = split(self.model.names.text(name)).0.to_owned();
                for number in 0.. {
                    let name = self.model.names.fresh(&namespace, number);
                    let next = self.round(&leaves, name, &states);
                    let is_closed = next.keys().all(|key| states.contains_key(key));
                    for (key, word) in next {
                        states.entry(key).or_insert(word);
                    }
                    if is_closed || states.len() > MAX_STATES {
                        break;
                    }
                }
            }
            if states.len() > MAX_STATES {
                let reason = "its attributes depend on each other in too many ways".to_owned();
                let cause = Cause::Unknown { attribute: None, reason, is_value: false };
                self.add_fault(cause, vec![Item::Rest(own)]);
                return Vec::new();
            }
        }
        self.close_start_tags(states)
    }

    /// Takes away the attributes that both patterns have alike, beside all else.
    fn cancel_attributes(&mut self, own: PatternId, other: PatternId) -> State {
        let operands = |id: PatternId| match self.model.pattern(id) {
            Pattern::Interleave(operands) => operands.to_vec(),
            _ => vec![id],
        };
        let mut others = operands(other);
        let mut positions = HashMap::default();
        for (at, &operand) in others.iter().enumerate() {
            if self.model.facts(operand).is_attributes() {
                positions.insert(self.model.class(operand), at);
            }
        }
        let mut word = Vec::new();
        let mut kept = Vec::new();
        for operand in operands(own) {
            match positions.remove(&self.model.class(operand)) {
                Some(at) => {
                    others[at] = PatternId::EMPTY;
                    word.push(Item::Rest(operand));
                }
                None => kept.push(operand),
            }
        }
        State { own: self.model.interleave(kept), other: self.model.interleave(others), word }
    }

    /// A name for each group that the patterns treat alike. Those with many leaves likely choose a branch, and so come first.
    fn attribute_names(&mut self, [own, other]: &[Leaves; 2]) -> Vec<NameId> {
        let mut names = self.model.names.representatives(own.name_sets().chain(other.name_sets()));
        names.sort_by_key(|&name| {
            let leaves = own.named(name).len().max(other.named(name).len()).max(1);
            (self.model.names.is_fresh(name), std::cmp::Reverse(leaves))
        });
        names
    }

    fn leaves_for(&self, pattern: PatternId, name: NameId) -> Vec<Leaf> {
        Leaves::of(pattern, self.model).admitting(name, self.model)
    }

    /// `pattern` with `replacement` for each leaf that is for `name` alone.
    fn settle(&mut self, pattern: PatternId, name: NameId, replacement: PatternId) -> PatternId {
        self.model.map_leaves(pattern, |facts| facts.has_attribute, &mut |model, leaf| match *model
            .pattern(leaf)
        {
            Pattern::Attribute(NameSet::One(own), _) if own == name => replacement,
            _ => leaf,
        })
    }

    /// The states after `name`, which is left out or put in at each of the `states`.
    fn round(&mut self, [own, other]: &[Leaves; 2], name: NameId, states: &States) -> States {
        let mut round = Round {
            name,
            own_leaves: own.admitting(name, self.model),
            other_leaves: other.admitting(name, self.model),
            next: States::default(),
            recovered: States::default(),
            faults: Vec::new(),
        };
        for (&(own, other), word) in states {
            self.states += 1;
            // Equal patterns can show no fault, so the state is dropped.
            if self.model.class(own) == self.model.class(other) {
                continue;
            }
            let state = State { own, other, word: word.clone() };
            self.leave_out(&mut round, &state);
            for leaf in self.leaves_for(own, name) {
                self.put_in(&mut round, &state, leaf);
                // If the other version never takes the name, one fault says all.
                if round.other_leaves.is_empty() && !round.faults.is_empty() {
                    break;
                }
            }
        }
        for (key, word) in round.recovered {
            round.next.entry(key).or_insert(word);
        }
        round.next
    }

    fn add_fault_once(&mut self, round: &mut Round, cause: Cause, word: Vec<Item>) {
        let kind = std::mem::discriminant(&cause);
        if !round.faults.contains(&kind) {
            round.faults.push(kind);
            self.add_fault(cause, word);
        }
    }

    /// The case that the element lacks the round's attribute.
    fn leave_out(&mut self, round: &mut Round, state: &State) {
        let name = round.name;
        let own = self.settle(state.own, name, PatternId::NOTHING);
        let other = self.settle(state.other, name, PatternId::NOTHING);
        if own == PatternId::NOTHING {
            return;
        }
        if other != PatternId::NOTHING || state.other == PatternId::NOTHING {
            round.next.entry((own, other)).or_insert_with(|| state.word.clone());
            return;
        }
        let declared =
            |leaves: &[Leaf]| leaves.iter().find(|leaf| !leaf.is_wild).map(|leaf| leaf.slot);
        let cause = Cause::AttributeRequired {
            name,
            slot: declared(&round.own_leaves),
            other: declared(&round.other_leaves),
        };
        self.add_fault_once(round, cause, state.word_with([Item::Rest(own)]));
        let waived = self.settle(state.other, name, PatternId::EMPTY);
        round.recovered.entry((own, waived)).or_insert_with(|| state.word.clone());
    }

    /// The cases that the element has the round's attribute, by the own pattern's `leaf`.
    fn put_in(&mut self, round: &mut Round, state: &State, leaf: Leaf) {
        let name = round.name;
        let own = self.model.after_attribute(state.own, &[leaf.id]);
        let own = self.settle(own, name, PatternId::NOTHING);
        if own == PatternId::NOTHING {
            return;
        }
        let item = |value| Item::Attribute { name, slot: leaf.slot, value };
        let candidates = self.leaves_for(state.other, name);
        let strings = self.model.slot(leaf.slot).strings.clone();
        let accepted: Vec<_> =
            candidates.iter().map(|other| self.model.slot(other.slot).strings.clone()).collect();
        let is_same = |at: &usize| self.model.have_same_strings(leaf.slot, candidates[*at].slot);
        let same: Vec<usize> = (0..candidates.len()).filter(is_same).collect();
        // A value that no candidate takes. There is none if a candidate has the same strings.
        let found =
            if same.is_empty() { self.rejected_value(&strings, &accepted) } else { Found::Nothing };

        // Each case is the candidates that take a value, and that value.
        let mut cases = Vec::new();
        if matches!(found, Found::Nothing) {
            let escape = |set: &[usize]| {
                let avoided: Vec<_> = set.iter().map(|&at| accepted[at].clone()).collect();
                if set.iter().any(|at| same.contains(at)) {
                    None
                } else {
                    witness(self.solver.find(&strings, &avoided))
                }
            };
            let profiles = minimal_profiles(candidates.len(), escape);
            cases.extend(
                profiles.into_iter().map(|profile| (profile.members, profile.witness.flatten())),
            );
        } else {
            let cause = self.rejection(round, leaf, &found);
            let word = state.word_with([item(witness(found).flatten()), Item::Rest(own)]);
            self.add_fault_once(round, cause, word);
            cases = self.accepted_cases(&strings, &accepted);
            // A leaf that is one of several may choose a branch, which has then gone with it.
            if cases.is_empty() && round.own_leaves.len() == 1 {
                let waived = self.settle(state.other, name, PatternId::EMPTY);
                round
                    .recovered
                    .entry((own, waived))
                    .or_insert_with(|| state.word_with([item(None)]));
            }
        }
        for (members, value) in cases {
            let leaves: Vec<_> = members.iter().map(|&at| candidates[at].id).collect();
            let other = self.model.after_attribute(state.other, &leaves);
            let other = self.settle(other, name, PatternId::NOTHING);
            if other == PatternId::NOTHING {
                let word = state.word_with([item(value), Item::Rest(own)]);
                self.add_fault_once(round, Cause::AttributeCombination { name }, word);
            } else {
                round.next.entry((own, other)).or_insert_with(|| state.word_with([item(value)]));
            }
        }
    }

    /// One of `strings` that none of the `accepted` sets has. It has a tab or a line break only if each such has,
    /// because those are lost on every token of a DTD, and would hide what else is.
    fn rejected_value(&mut self, strings: &Arc<Strings>, accepted: &[Arc<Strings>]) -> Found {
        let found = self.solver.find(strings, accepted);
        if !matches!(&found, Found::String(text) if has_breaks(text)) {
            return found;
        }
        let mut unbroken = SimpleType::string();
        unbroken.refuses_breaks = true;
        let unbroken = Arc::new(Strings::Simple(Arc::new(unbroken)));
        let mut avoided = accepted.to_vec();
        avoided.push(Arc::new(Strings::Except(self.any.clone(), unbroken)));
        match self.solver.find(strings, &avoided) {
            other @ Found::String(_) => other,
            _ => found,
        }
    }

    /// Why no leaf that the other version has left takes what was `found` for `leaf`.
    fn rejection(&self, round: &Round, leaf: Leaf, found: &Found) -> Cause {
        let name = round.name;
        match found {
            _ if round.other_leaves.is_empty() && leaf.is_wild => {
                Cause::AttributeWildcard { name, slot: leaf.slot }
            }
            _ if round.other_leaves.is_empty() => Cause::AttributeRemoved { name, slot: leaf.slot },
            Found::Unknown(reason) => {
                Cause::Unknown { attribute: Some(name), reason: reason.clone(), is_value: true }
            }
            Found::String(text)
                if round.other_leaves.iter().all(|other| {
                    !self.model.slot(other.slot).strings.contains(text, self.solver.prefixes())
                }) =>
            {
                Cause::Value {
                    attribute: Some(name),
                    text: text.clone(),
                    slot: Some(leaf.slot),
                    others: round.other_leaves.iter().map(|other| other.slot).collect(),
                    is_wild: leaf.is_wild && round.other_leaves.iter().any(|other| !other.is_wild),
                }
            }
            _ => Cause::AttributeCombination { name },
        }
    }

    /// For each of the `accepted` sets that shares a value with `strings`, that value and the sets that have it.
    fn accepted_cases(
        &mut self,
        strings: &Arc<Strings>,
        accepted: &[Arc<Strings>],
    ) -> Vec<(Vec<usize>, Option<String>)> {
        let mut cases = Vec::new();
        for (at, set) in accepted.iter().enumerate().take(MAX_RECOVERIES) {
            let outside = Arc::new(Strings::Except(self.any.clone(), set.clone()));
            let Some(value) = witness(self.solver.find(strings, &[outside])) else { continue };
            let has_value = |other: &usize| {
                *other == at
                    || value.as_ref().is_some_and(|value| {
                        accepted[*other].contains(value, self.solver.prefixes())
                    })
            };
            cases.push(((0..accepted.len()).filter(has_value).collect(), value));
        }
        cases
    }

    /// Lets no further attribute come.
    fn close_start_tags(&mut self, states: States) -> Vec<State> {
        let mut closed = States::default();
        let mut has_fault = false;
        for ((own, other), word) in states {
            let mut close = |pattern, replacement| {
                self.model.map_leaves(pattern, |facts| facts.has_attribute, &mut |_, _| replacement)
            };
            let own = close(own, PatternId::NOTHING);
            let mut content = close(other, PatternId::NOTHING);
            if own == PatternId::NOTHING {
                continue;
            }
            // The other pattern still needs an attribute. That is one fault, and is then waived.
            if content == PatternId::NOTHING && other != PatternId::NOTHING {
                content = close(other, PatternId::EMPTY);
                let wanted = self.model.attributes(other).first().copied();
                if let Some((_, names, slot)) = wanted
                    && let Some(name) = self.model.names.example(names)
                    && !has_fault
                {
                    has_fault = true;
                    let cause = Cause::AttributeRequired { name, slot: None, other: Some(slot) };
                    self.add_fault(cause, word.iter().cloned().chain([Item::Rest(own)]).collect());
                }
            }
            closed.entry((own, content)).or_insert(word);
        }
        closed.into_iter().map(|((own, other), word)| State { own, other, word }).collect()
    }
}

/// A string for a witness. `None` if there is surely none, and `Some(None)` if there may be one.
fn witness(found: Found) -> Option<Option<String>> {
    match found {
        Found::Nothing => None,
        Found::String(text) => Some(Some(text)),
        Found::Unknown(_) => Some(None),
    }
}
