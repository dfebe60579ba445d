//! What the smallest word of each pattern costs. That shows what is impossible, and keeps witnesses small and plain.
//!
//! A word costs the sum of its attributes and children, with all that is inside those. A pattern
//! without a finite word costs [`IMPOSSIBLE`]. The constants are only ranks: each is well above the
//! one before, so that a witness takes several cheaper things before one of the next sort.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::graph::Lists;
use tree_core::{HashMap, HashSet};

use super::{
    ElementId, FormId, IMPOSSIBLE, Model, NameId, NameSet, Pattern, PatternId, SlotId, TypingId,
};
use crate::names::{XSI, split};
use crate::values::{Found, Role, Solver};

const ATTRIBUTE: u64 = 1;
const CHILD: u64 = 10;
/// What is best avoided in a witness: a reference, an attribute of `xsi:`, a wildcard.
const AWKWARD: u64 = 60;
/// What can hardly be made valid: the name of an unparsed entity, or a value of which no example was found.
const HOPELESS: u64 = 10_000;
/// A child that no document can have, in an [ambiguous](super::Child::AMBIGUOUS) content model.
/// It affects how its siblings are checked, so it must not be pruned as impossible.
const CONTESTED: u64 = 100 * HOPELESS;

#[derive(Debug)]
pub(super) struct Costs {
    /// By pattern, by typing and by slot.
    patterns: Vec<u64>,
    typings: Vec<u64>,
    slots: Vec<u64>,
    /// What they were found without.
    excluded: Excluded,
}

/// What is known to be in no valid document, though its patterns allow it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Excluded {
    pub(crate) slots: HashSet<SlotId>,
    pub(crate) elements: HashSet<ElementId>,
}

/// What is settled next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Node {
    Pattern(PatternId),
    Typing(TypingId),
}

/// The sum, which reaches [`IMPOSSIBLE`] only if one of its terms does.
fn add(left: u64, right: u64) -> u64 {
    if left == IMPOSSIBLE || right == IMPOSSIBLE {
        return IMPOSSIBLE;
    }
    left.saturating_add(right).min(IMPOSSIBLE - 1)
}

impl Model {
    /// Finds all costs by Knuth's generalisation of Dijkstra's algorithm, once both versions are read.
    pub(crate) fn find_costs(&mut self, solver: &mut Solver, excluded: &Excluded) {
        // Patterns that were added since have got their costs one by one.
        if self.costs.as_ref().is_some_and(|costs| costs.excluded == *excluded) {
            return;
        }
        let count = self.pattern_count();
        let mut costs = Costs {
            patterns: vec![IMPOSSIBLE; count],
            typings: vec![IMPOSSIBLE; self.typings.len()],
            slots: self.slot_costs(solver),
            excluded: excluded.clone(),
        };
        for slot in &excluded.slots {
            costs.slots[slot.index()] = IMPOSSIBLE;
        }
        let users = self.users();
        // For each pattern, how many of its operands have no cost yet.
        let mut waiting: Vec<usize> =
            (0..count).map(|id| self.pattern(PatternId::new(id)).operands().len()).collect();
        let mut heap = BinaryHeap::new();
        for id in (0..count).map(PatternId::new) {
            heap.push(Reverse((self.cost_of(id, &costs), Node::Pattern(id))));
        }
        while let Some(Reverse((cost, node))) = heap.pop() {
            let (settled, index) = match node {
                Node::Pattern(id) => (&mut costs.patterns[id.index()], id.index()),
                Node::Typing(id) => (&mut costs.typings[id.index()], count + id.index()),
            };
            if cost >= *settled {
                continue;
            }
            *settled = cost;
            for &(user, extra) in &users[index] {
                // A typing or a choice is as cheap as its first settled part. A sequence or an
                // interleave has to wait for its last.
                let reached = match node_pattern(user).map(|id| (id, self.pattern(id))) {
                    None | Some((_, Pattern::Choice(_))) => add(cost, extra),
                    Some((id, Pattern::Sequence(_) | Pattern::Interleave(_)))
                        if waiting[id.index()] > 1 =>
                    {
                        waiting[id.index()] -= 1;
                        continue;
                    }
                    Some((id, _)) => self.cost_of(id, &costs),
                };
                heap.push(Reverse((reached, user)));
            }
        }
        self.costs = Some(costs);
    }

    /// For each pattern and then each typing, what uses it and what that use costs more.
    fn users(&self) -> Lists<(Node, u64)> {
        let count = self.pattern_count();
        let mut pairs = Vec::new();
        for id in (0..count).map(PatternId::new) {
            for operand in self.pattern(id).operands() {
                pairs.push((operand.index(), (Node::Pattern(id), 0)));
            }
            if let Pattern::Filler(inner) = self.pattern(id) {
                pairs.push((inner.index(), (Node::Pattern(id), 0)));
            }
            if let Some(element) = self.as_child(id).and_then(|child| child.element) {
                pairs.push((count + self.element(element).typing.index(), (Node::Pattern(id), 0)));
            }
        }
        for (index, typing) in self.typings.iter().enumerate() {
            for (name, &form) in &typing.forms {
                let user = (Node::Typing(TypingId::new(index)), naming_cost(*name));
                pairs.push((self.form(form).pattern.index(), user));
            }
        }
        Lists::from_pairs(count + self.typings.len(), pairs)
    }

    /// For each slot, what its value adds to the cost.
    fn slot_costs(&self, solver: &mut Solver) -> Vec<u64> {
        let mut by_class = HashMap::default();
        let mut costs = Vec::with_capacity(self.slots.len());
        for slot in &self.slots {
            costs.push(*by_class.entry(slot.class).or_insert_with(|| {
                match solver.find(&slot.strings, &[]) {
                    Found::Nothing => IMPOSSIBLE,
                    Found::Unknown(_) => HOPELESS,
                    Found::String(_) if slot.strings.may_have(Role::Entity) => HOPELESS,
                    Found::String(_) if slot.strings.may_have(Role::IdRef) => AWKWARD,
                    Found::String(_) => 0,
                }
            }));
        }
        costs
    }

    /// The cost of a pattern, given the `costs` of its parts.
    fn cost_of(&self, id: PatternId, costs: &Costs) -> u64 {
        let pattern = self.pattern(id);
        let operands = pattern.operands().iter().map(|operand| costs.patterns[operand.index()]);
        match *pattern {
            Pattern::Empty | Pattern::Repeat { min: 0, .. } => 0,
            Pattern::Attribute(names, slot) => {
                let is_plain =
                    matches!(names, NameSet::One(name) if split(self.names.text(name)).0 != XSI);
                add(costs.slots[slot.index()], if is_plain { ATTRIBUTE } else { AWKWARD })
            }
            Pattern::Child(child) => {
                let inside = match child.element {
                    None => 0,
                    Some(element) if costs.excluded.elements.contains(&element) => IMPOSSIBLE,
                    Some(element) => costs.typings[self.element(element).typing.index()],
                };
                let inside = if inside == IMPOSSIBLE && child.is_in_ambiguous_model() {
                    CONTESTED
                } else {
                    inside
                };
                // Some validators confuse an undeclared element with a declared one of its name.
                let is_namesake = child.name().is_some_and(|name| !self.names.is_fresh(name))
                    && child
                        .element
                        .is_some_and(|element| !self.element(element).origin.is_declared());
                add(inside, if child.is_wild { AWKWARD + u64::from(is_namesake) } else { CHILD })
            }
            Pattern::Whole(slot) => costs.slots[slot.index()],
            Pattern::Filler(inner) => costs.patterns[inner.index()],
            Pattern::Nothing | Pattern::Choice(_) => operands.min().unwrap_or(IMPOSSIBLE),
            Pattern::Sequence(_) | Pattern::Interleave(_) => operands.fold(0, add),
            Pattern::Repeat { item, min, .. } => match costs.patterns[item.index()] {
                IMPOSSIBLE => IMPOSSIBLE,
                cost => cost.saturating_mul(min.into()).min(IMPOSSIBLE - 1),
            },
        }
    }

    /// Gives the newest pattern its cost, if there are costs yet.
    pub(super) fn cost_new(&mut self, id: PatternId) {
        let Some(mut costs) = self.costs.take() else { return };
        costs.patterns.push(self.cost_of(id, &costs));
        self.costs = Some(costs);
    }

    pub(crate) fn cost(&self, id: PatternId) -> u64 {
        self.costs.as_ref().expect("the costs are found").patterns[id.index()]
    }

    /// Whether either version has a form that no document can have.
    pub(crate) fn has_impossible_form(&self) -> bool {
        self.forms.iter().any(|form| self.cost(form.pattern) == IMPOSSIBLE)
    }

    /// The forms of `typing` that a document can have, the cheapest first.
    pub(crate) fn possible_forms(&self, typing: TypingId) -> Vec<(Option<NameId>, FormId)> {
        let mut forms: Vec<_> =
            self.typing(typing).forms.iter().map(|(&name, &form)| (name, form)).collect();
        forms.retain(|&(_, form)| self.cost(self.form(form).pattern) != IMPOSSIBLE);
        forms.sort_by_key(|&(name, form)| {
            add(self.cost(self.form(form).pattern), naming_cost(name))
        });
        forms
    }
}

/// What it costs to choose a form by this `xsi:type`.
fn naming_cost(type_name: Option<NameId>) -> u64 {
    if type_name.is_some() { AWKWARD } else { 0 }
}

fn node_pattern(node: Node) -> Option<PatternId> {
    match node {
        Node::Pattern(id) => Some(id),
        Node::Typing(_) => None,
    }
}
