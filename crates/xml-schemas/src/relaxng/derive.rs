//! Derivatives of patterns, remembered as they are found.

use std::sync::Arc;

use tree_core::{HashMap, IndexSet};

use super::ast::Operator;
use super::pattern::{Kind, Pattern, PatternId, Patterns};

/// A change to the leaves of a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Edit {
    /// No further leaf of this kind can match.
    Forbid(Kind),
    /// Leaves of this kind count as matched.
    Waive(Kind),
    /// Only attributes are still to come.
    ForbidChildren,
}

#[derive(Clone, Debug)]
pub(super) struct Deriver {
    pub(super) patterns: Patterns,
    leaf_sets: IndexSet<Box<[PatternId]>>,
    derivatives: HashMap<(PatternId, usize), PatternId>,
    edited: HashMap<(PatternId, Edit), PatternId>,
    next_leaves: HashMap<(PatternId, Kind), Arc<[PatternId]>>,
}

impl Deriver {
    pub(super) fn new(patterns: Patterns) -> Self {
        let (leaf_sets, derivatives, edited, next_leaves) = Default::default();
        Self { patterns, leaf_sets, derivatives, edited, next_leaves }
    }

    /// Roughly.
    pub(super) fn bytes(&self) -> u64 {
        160 * self.patterns.len() as u64 + 24 * (self.derivatives.len() + self.edited.len()) as u64
    }

    /// What is left of `id` after an item that matches just these `leaves`, which are of `kind`.
    /// Attributes that a child passes stay in the result, so they may be settled before or after.
    pub(super) fn after(&mut self, id: PatternId, kind: Kind, leaves: &[PatternId]) -> PatternId {
        let known = self.leaf_sets.get_index_of(leaves);
        let set = known.unwrap_or_else(|| self.leaf_sets.insert_full(leaves.into()).0);
        if leaves.is_empty() { PatternId::NOT_ALLOWED } else { self.derive(id, kind, set) }
    }

    fn derive(&mut self, id: PatternId, kind: Kind, set: usize) -> PatternId {
        if !self.patterns.has(id, kind) {
            return PatternId::NOT_ALLOWED;
        }
        if let Some(&known) = self.derivatives.get(&(id, set)) {
            return known;
        }
        let result = match self.patterns.get(id).clone() {
            Pattern::OneOrMore(inner) => {
                let first = self.derive(inner, kind, set);
                let more = self.patterns.join(Operator::Choice, [id, PatternId::EMPTY]);
                self.patterns.join(Operator::Group, [first, more])
            }
            Pattern::Joined(operator, operands) => {
                let (mut others, mut outcomes) = (operands.to_vec(), Vec::new());
                for (at, &operand) in operands.iter().enumerate() {
                    others[at] = self.derive(operand, kind, set);
                    if operator == Operator::Choice {
                        outcomes.push(others[at]);
                    } else if others[at] != PatternId::NOT_ALLOWED {
                        outcomes.push(self.patterns.join(operator, others.iter().copied()));
                    }
                    others[at] = operand;
                    if operator == Operator::Group && kind != Kind::Attribute {
                        others[at] = self.edit(operand, Edit::ForbidChildren);
                        if others[at] == PatternId::NOT_ALLOWED {
                            break;
                        }
                    }
                }
                self.patterns.join(Operator::Choice, outcomes)
            }
            _ if !self.leaf_sets[set].contains(&id) => return PatternId::NOT_ALLOWED,
            Pattern::Text => return id,
            _ => return PatternId::EMPTY,
        };
        self.derivatives.insert((id, set), result);
        result
    }

    pub(super) fn edit(&mut self, id: PatternId, edit: Edit) -> PatternId {
        let has = |kind| self.patterns.has(id, kind);
        let is_touched = match edit {
            Edit::Forbid(kind) | Edit::Waive(kind) => has(kind),
            Edit::ForbidChildren => has(Kind::Element) || has(Kind::String),
        };
        if !is_touched {
            return id;
        }
        if let Some(&known) = self.edited.get(&(id, edit)) {
            return known;
        }
        let result = match self.patterns.get(id).clone() {
            Pattern::OneOrMore(inner) => {
                let inner = self.edit(inner, edit);
                self.patterns.add(Pattern::OneOrMore(inner))
            }
            Pattern::Joined(operator, operands) => {
                let operands: Vec<_> =
                    operands.iter().map(|&operand| self.edit(operand, edit)).collect();
                self.patterns.join(operator, operands)
            }
            leaf if leaf == Pattern::Text || matches!(edit, Edit::Waive(_)) => {
                return PatternId::EMPTY;
            }
            _ => return PatternId::NOT_ALLOWED,
        };
        self.edited.insert((id, edit), result);
        result
    }

    /// The leaves of `kind` that the next item can match, in the schema's order.
    pub(super) fn next(&mut self, id: PatternId, kind: Kind) -> Arc<[PatternId]> {
        if let Some(known) = self.next_leaves.get(&(id, kind)) {
            return known.clone();
        }
        let (mut leaves, mut seen, mut pending) = (Vec::new(), IndexSet::default(), vec![id]);
        while let Some(id) = pending.pop() {
            match self.patterns.get(id) {
                _ if !self.patterns.has(id, kind) || !seen.insert(id) => {}
                Pattern::OneOrMore(inner) => pending.push(*inner),
                Pattern::Joined(operator, operands) => {
                    let is_ordered = *operator == Operator::Group && kind != Kind::Attribute;
                    let blocks =
                        |operand: &PatternId| is_ordered && !self.patterns.is_nullable(*operand);
                    let open = operands.iter().position(blocks).map_or(operands.len(), |at| at + 1);
                    pending.extend(operands[..open].iter().rev());
                }
                _ => leaves.push(id),
            }
        }
        self.next_leaves.entry((id, kind)).or_insert(leaves.into()).clone()
    }
}
