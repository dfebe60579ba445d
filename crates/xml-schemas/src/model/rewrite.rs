//! Walks over the leaves of a pattern: listing them, replacing them, and projecting on some names.
//!
//! Patterns share their operands, so each walk visits a pattern once, and skips those whose [`Facts`]
//! show that they have no leaf of interest. A projection hides children behind *fillers*
//! ([`Pattern::Filler`]): the comparison passes over those, and a witness writes them out.

use tree_core::{HashMap, HashSet};

use super::patterns::Facts;
use super::{Child, IMPOSSIBLE, Model, NameId, NameSet, Pattern, PatternId, SlotId};

impl Model {
    /// The distinct leaves of `id` whose facts pass `is_wanted`, from left to right.
    pub(crate) fn leaves(&self, id: PatternId, is_wanted: fn(Facts) -> bool) -> Vec<PatternId> {
        let mut leaves = Vec::new();
        let mut seen = HashSet::default();
        let mut pending = vec![id];
        while let Some(next) = pending.pop() {
            if !is_wanted(self.facts(next)) || !seen.insert(next) {
                continue;
            }
            match self.pattern(next).operands() {
                [] => leaves.push(next),
                operands => pending.extend(operands.iter().rev()),
            }
        }
        leaves
    }

    pub(crate) fn children(&self, id: PatternId) -> Vec<Child> {
        let leaves = self.leaves(id, |facts| facts.has_child).into_iter();
        leaves.filter_map(|leaf| self.as_child(leaf)).collect()
    }

    pub(crate) fn as_child(&self, leaf: PatternId) -> Option<Child> {
        match self.pattern(leaf) {
            Pattern::Child(child) => Some(*child),
            _ => None,
        }
    }

    /// Each attribute leaf, with its names and its slot.
    pub(crate) fn attributes(&self, id: PatternId) -> Vec<(PatternId, NameSet, SlotId)> {
        let mut attributes = Vec::new();
        for leaf in self.leaves(id, |facts| facts.has_attribute) {
            if let Pattern::Attribute(names, slot) = *self.pattern(leaf) {
                attributes.push((leaf, names, slot));
            }
        }
        attributes
    }

    /// The slots that can be the whole text.
    pub(crate) fn wholes(&self, id: PatternId) -> Vec<SlotId> {
        let mut slots = Vec::new();
        for leaf in self.leaves(id, |facts| facts.has_whole) {
            if let Pattern::Whole(slot) = *self.pattern(leaf) {
                slots.push(slot);
            }
        }
        slots
    }

    /// `id` with `change` applied to each leaf whose facts pass `is_touched`.
    pub(crate) fn map_leaves(
        &mut self,
        id: PatternId,
        is_touched: fn(Facts) -> bool,
        change: &mut dyn FnMut(&mut Self, PatternId) -> PatternId,
    ) -> PatternId {
        self.map_leaves_with(id, is_touched, change, &mut HashMap::default())
    }

    fn map_leaves_with(
        &mut self,
        id: PatternId,
        is_touched: fn(Facts) -> bool,
        change: &mut dyn FnMut(&mut Self, PatternId) -> PatternId,
        known: &mut HashMap<PatternId, PatternId>,
    ) -> PatternId {
        if !is_touched(self.facts(id)) {
            return id;
        }
        if let Some(&changed) = known.get(&id) {
            return changed;
        }
        let pattern = self.pattern(id).clone();
        let mut operands = Vec::with_capacity(pattern.operands().len());
        for &operand in pattern.operands() {
            operands.push(self.map_leaves_with(operand, is_touched, change, known));
        }
        let changed = match operands[..] {
            [] => change(self, id),
            _ if operands == pattern.operands() => id,
            _ => self.rebuild(&pattern, operands),
        };
        known.insert(id, changed);
        changed
    }

    /// Without the leaves that no document can have.
    pub(crate) fn live(&mut self, id: PatternId) -> PatternId {
        self.map_leaves(id, |_| true, &mut |model, leaf| match model.cost(leaf) {
            IMPOSSIBLE => PatternId::NOTHING,
            _ => leaf,
        })
    }

    pub(crate) fn without_fillers(&mut self, id: PatternId) -> PatternId {
        self.map_leaves(id, |facts| facts.has_filler, &mut |_, _| PatternId::EMPTY)
    }

    /// The words of `id` with only the children whose names pass `is_kept`. Fillers stand for the others where they
    /// cannot be left out, so each word of the result can be turned back into one of `id`.
    pub(crate) fn project(&mut self, id: PatternId, is_kept: &dyn Fn(NameId) -> bool) -> PatternId {
        let projected = self.project_with(id, is_kept, &mut HashMap::default());
        projected.unwrap_or_else(|| self.filler(id))
    }

    /// What stands for `id` when all its children are hidden: nothing at all, if it can be empty.
    fn filler(&mut self, id: PatternId) -> PatternId {
        match self.pattern(id) {
            Pattern::Nothing | Pattern::Filler(_) => id,
            _ if self.is_nullable(id) => PatternId::EMPTY,
            _ => self.add(Pattern::Filler(id)),
        }
    }

    /// `None` if `id` has no child that is kept.
    fn project_with(
        &mut self,
        id: PatternId,
        is_kept: &dyn Fn(NameId) -> bool,
        known: &mut HashMap<PatternId, Option<PatternId>>,
    ) -> Option<PatternId> {
        if let Some(child) = self.as_child(id) {
            return child.name().is_some_and(is_kept).then_some(id);
        }
        if let Some(&projected) = known.get(&id) {
            return projected;
        }
        let pattern = self.pattern(id).clone();
        let is_ordered = matches!(pattern, Pattern::Sequence(_));
        let mut operands = Vec::new();
        let mut dropped = Vec::new();
        let mut has_kept = false;
        for &operand in pattern.operands() {
            let Some(projected) = self.project_with(operand, is_kept, known) else {
                dropped.push(operand);
                continue;
            };
            has_kept = true;
            if is_ordered && !dropped.is_empty() {
                let run = self.rebuild(&pattern, std::mem::take(&mut dropped));
                operands.push(self.filler(run));
            }
            operands.push(projected);
        }
        // One filler stands for all dropped operands of an interleave, or they would multiply its states.
        if has_kept && !dropped.is_empty() {
            let rest = self.rebuild(&pattern, dropped);
            operands.push(self.filler(rest));
        }
        let projected = has_kept.then(|| self.rebuild(&pattern, operands));
        known.insert(id, projected);
        projected
    }
}
