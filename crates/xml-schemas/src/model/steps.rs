//! What is left of a pattern after one attribute or one child, and how often it can have each child.
//!
//! The steps over children are Antimirov's partial derivatives: the states of a nondeterministic
//! automaton, which is built only as far as the proof walks it.

use std::rc::Rc;

use tree_core::{HashMap, IndexMap};

use super::{Model, NameId, Pattern, PatternId};

/// A leaf that can come first, and what is left after it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) leaf: PatternId,
    pub(crate) rest: PatternId,
}

/// The fewest and the most children of one name in a word. `u64::MAX` is no bound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Occurs {
    pub(crate) min: u64,
    pub(crate) max: u64,
}

/// The results so far, by pattern.
#[derive(Debug, Default)]
pub(super) struct Caches {
    steps: HashMap<PatternId, Rc<[Step]>>,
    occurrences: HashMap<PatternId, Rc<IndexMap<NameId, Occurs>>>,
    /// The operands of a sequence from a position on.
    suffixes: HashMap<(PatternId, usize), PatternId>,
}

impl Model {
    /// The partial derivatives of a pattern without attributes.
    pub(crate) fn steps(&mut self, id: PatternId) -> Rc<[Step]> {
        if let Some(known) = self.caches.steps.get(&id) {
            return known.clone();
        }
        let mut steps = Vec::new();
        match self.pattern(id).clone() {
            Pattern::Nothing | Pattern::Empty | Pattern::Attribute(..) => {}
            Pattern::Child(_) | Pattern::Whole(_) | Pattern::Filler(_) => {
                steps.push(Step { leaf: id, rest: PatternId::EMPTY });
            }
            Pattern::Choice(operands) => {
                for &operand in &*operands {
                    steps.extend_from_slice(&self.steps(operand));
                }
            }
            Pattern::Sequence(operands) => {
                for (at, &operand) in operands.iter().enumerate() {
                    let suffix = self.suffix(id, &operands, at + 1);
                    for &Step { leaf, rest } in &*self.steps(operand) {
                        steps.push(Step { leaf, rest: self.sequence([rest, suffix]) });
                    }
                    if !self.is_nullable(operand) {
                        break;
                    }
                }
            }
            Pattern::Interleave(operands) => {
                for at in 0..operands.len() {
                    for &Step { leaf, rest } in &*self.steps(operands[at]) {
                        steps.push(Step { leaf, rest: self.with_operand(id, at, rest) });
                    }
                }
            }
            Pattern::Repeat { item, min, max } => {
                let more = self.repeat(item, min.saturating_sub(1), max.map(|max| max - 1));
                for &Step { leaf, rest } in &*self.steps(item) {
                    steps.push(Step { leaf, rest: self.sequence([rest, more]) });
                }
            }
        }
        self.caches.steps.entry(id).or_insert(steps.into()).clone()
    }

    /// The sequence of the `operands` of `sequence` from the position `from` on.
    fn suffix(&mut self, sequence: PatternId, operands: &[PatternId], from: usize) -> PatternId {
        if let Some(&known) = self.caches.suffixes.get(&(sequence, from)) {
            return known;
        }
        let suffix = self.sequence(operands[from..].iter().copied());
        self.caches.suffixes.insert((sequence, from), suffix);
        suffix
    }

    /// `id` with `operand` at the position `at`.
    fn with_operand(&mut self, id: PatternId, at: usize, operand: PatternId) -> PatternId {
        let pattern = self.pattern(id).clone();
        let mut operands = pattern.operands().to_vec();
        operands[at] = operand;
        self.rebuild(&pattern, operands)
    }

    /// What is left of `id` after an attribute that matches just these `leaves`.
    pub(crate) fn after_attribute(&mut self, id: PatternId, leaves: &[PatternId]) -> PatternId {
        if !self.facts(id).has_attribute {
            return PatternId::NOTHING;
        }
        let pattern = self.pattern(id).clone();
        if matches!(pattern, Pattern::Attribute(..)) {
            return if leaves.contains(&id) { PatternId::EMPTY } else { PatternId::NOTHING };
        }
        let mut outcomes = Vec::new();
        for (at, &operand) in pattern.operands().iter().enumerate() {
            let rest = self.after_attribute(operand, leaves);
            if rest == PatternId::NOTHING {
                continue;
            }
            outcomes.push(match pattern {
                Pattern::Choice(_) => rest,
                // A round with an attribute has nothing else, so it may as well be the first.
                Pattern::Repeat { item, min, max } => {
                    let more = self.repeat(item, min.saturating_sub(1), max.map(|max| max - 1));
                    self.sequence([rest, more])
                }
                _ => self.with_operand(id, at, rest),
            });
        }
        self.choice(outcomes)
    }

    /// The exact bounds for each name of a child in `id`, whose leaves are all possible and have one name each.
    pub(crate) fn occurrences(&mut self, id: PatternId) -> Rc<IndexMap<NameId, Occurs>> {
        if let Some(known) = self.caches.occurrences.get(&id) {
            return known.clone();
        }
        let pattern = self.pattern(id).clone();
        let mut found = IndexMap::<NameId, Occurs>::default();
        if let Some(name) = self.as_child(id).and_then(|child| child.name()) {
            found.insert(name, Occurs { min: 1, max: 1 });
        }
        // For each name in a choice, the number of operands that have it.
        let mut operands_with = HashMap::<NameId, usize>::default();
        for &operand in pattern.operands() {
            for (&name, inner) in &*self.occurrences(operand) {
                let total = found.entry(name).or_default();
                *total = match pattern {
                    Pattern::Choice(_) => {
                        let count = operands_with.entry(name).or_default();
                        *count += 1;
                        let min = if *count == 1 { inner.min } else { total.min.min(inner.min) };
                        Occurs { min, max: total.max.max(inner.max) }
                    }
                    Pattern::Repeat { min, max, .. } => Occurs {
                        min: inner.min.saturating_mul(min.into()),
                        max: inner.max.saturating_mul(max.map_or(u64::MAX, u64::from)),
                    },
                    _ => Occurs {
                        min: total.min.saturating_add(inner.min),
                        max: total.max.saturating_add(inner.max),
                    },
                };
            }
        }
        // A choice can do without a name that one of its operands lacks.
        for (name, count) in operands_with {
            if count < pattern.operands().len() {
                found[&name].min = 0;
            }
        }
        self.caches.occurrences.entry(id).or_insert(Rc::new(found)).clone()
    }
}
