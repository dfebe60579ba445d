//! Derivatives of patterns, remembered as they are found.
//!
//! The derivative of a pattern by an item (an attribute, a child or a text) is the pattern for what
//! may follow that item. This is Brzozowski's construction, as James Clark applied it to RELAX NG.
//! Here an item is given as the set of leaves that it matches, so one derivative serves all items
//! that match the same leaves. Patterns are stored once each, and so the memory of derivatives is
//! an automaton that is built as far as it is used.

use std::sync::Arc;

use tree_core::{HashMap, HashSet, IndexSet};

use super::ast::Operator;
use super::pattern::{Kind, Pattern, PatternId, Patterns};

/// Estimates of the memory for one stored pattern, and for one remembered result.
const BYTES_PER_PATTERN: u64 = 160;
const BYTES_PER_RESULT: u64 = 24;

tree_core::id_type! {
    /// A set of leaves that some item has matched.
    struct LeafSetId;
}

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

/// The patterns of a grammar, and all that were derived from them.
#[derive(Clone, Debug)]
pub(super) struct Deriver {
    pub(super) patterns: Patterns,
    leaf_sets: IndexSet<Box<[PatternId]>>,
    /// The results so far of [`Self::after`], [`Self::edit`] and [`Self::next`].
    derivatives: HashMap<(PatternId, LeafSetId), PatternId>,
    edited: HashMap<(PatternId, Edit), PatternId>,
    next_leaves: HashMap<(PatternId, Kind), Arc<[PatternId]>>,
}

impl Deriver {
    pub(super) fn new(patterns: Patterns) -> Self {
        Self {
            patterns,
            leaf_sets: IndexSet::default(),
            derivatives: HashMap::default(),
            edited: HashMap::default(),
            next_leaves: HashMap::default(),
        }
    }

    /// About how much memory it takes.
    pub(super) fn bytes(&self) -> u64 {
        let results = self.derivatives.len() + self.edited.len();
        BYTES_PER_PATTERN * self.patterns.len() as u64 + BYTES_PER_RESULT * results as u64
    }

    /// What is left of `id` after an item that matches just these `leaves`, which are of `kind`.
    /// Attributes that a child passes stay in the result, so they may be settled before or after.
    pub(super) fn after(&mut self, id: PatternId, kind: Kind, leaves: &[PatternId]) -> PatternId {
        if leaves.is_empty() {
            return PatternId::NOT_ALLOWED;
        }
        // Looking first saves an allocation for a set that is known.
        let index = match self.leaf_sets.get_index_of(leaves) {
            Some(index) => index,
            None => self.leaf_sets.insert_full(leaves.into()).0,
        };
        self.derive(id, kind, LeafSetId::new(index))
    }

    fn derive(&mut self, id: PatternId, kind: Kind, set: LeafSetId) -> PatternId {
        if !self.patterns.has(id, kind) {
            return PatternId::NOT_ALLOWED;
        }
        if let Some(&known) = self.derivatives.get(&(id, set)) {
            return known;
        }
        let result = match self.patterns.get(id).clone() {
            // The item starts one round, and any number may follow.
            Pattern::OneOrMore(inner) => {
                let first = self.derive(inner, kind, set);
                let more = self.patterns.join(Operator::Choice, [id, PatternId::EMPTY]);
                self.patterns.join(Operator::Group, [first, more])
            }
            Pattern::Joined(Operator::Choice, operands) => {
                let mut outcomes = Vec::with_capacity(operands.len());
                for &operand in operands.iter() {
                    outcomes.push(self.derive(operand, kind, set));
                }
                self.patterns.join(Operator::Choice, outcomes)
            }
            Pattern::Joined(operator, operands) => {
                self.derive_product(operator, &operands, kind, set)
            }
            _ if !self.leaf_sets[set.index()].contains(&id) => return PatternId::NOT_ALLOWED,
            // `text` matches any number of texts.
            Pattern::Text => return id,
            _ => return PatternId::EMPTY,
        };
        self.derivatives.insert((id, set), result);
        result
    }

    /// The derivative of a group or an interleave: a choice of the operand that takes the item.
    fn derive_product(
        &mut self,
        operator: Operator,
        operands: &[PatternId],
        kind: Kind,
        set: LeafSetId,
    ) -> PatternId {
        // Attributes have no order, even in a group.
        let is_ordered = operator == Operator::Group && kind != Kind::Attribute;
        let mut rest = operands.to_vec();
        let mut outcomes = Vec::new();
        for (at, &operand) in operands.iter().enumerate() {
            rest[at] = self.derive(operand, kind, set);
            if rest[at] != PatternId::NOT_ALLOWED {
                outcomes.push(self.patterns.join(operator, rest.iter().copied()));
            }
            if is_ordered {
                // If a later operand takes the item, this one is passed, and gets no more children.
                rest[at] = self.edit(operand, Edit::ForbidChildren);
                if rest[at] == PatternId::NOT_ALLOWED {
                    break;
                }
            } else {
                rest[at] = operand;
            }
        }
        self.patterns.join(Operator::Choice, outcomes)
    }

    /// The pattern `id` with `edit` applied to its leaves.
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
            // `text` also matches no text at all, so it is met even if it is forbidden.
            Pattern::Text => return PatternId::EMPTY,
            _ if matches!(edit, Edit::Waive(_)) => return PatternId::EMPTY,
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
        let leaves: Arc<[PatternId]> = first_leaves(&self.patterns, id, kind).into();
        self.next_leaves.insert((id, kind), leaves.clone());
        leaves
    }
}

/// The leaves of `kind` that can come first in `root`, by a depth-first walk.
fn first_leaves(patterns: &Patterns, root: PatternId, kind: Kind) -> Vec<PatternId> {
    let mut leaves = Vec::new();
    let mut seen = HashSet::default();
    let mut pending = vec![root];
    while let Some(id) = pending.pop() {
        if !patterns.has(id, kind) || !seen.insert(id) {
            continue;
        }
        match patterns.get(id) {
            Pattern::OneOrMore(inner) => pending.push(*inner),
            Pattern::Joined(operator, operands) => {
                let mut reachable = &operands[..];
                // In a group, nothing comes first that stands after a required operand.
                if *operator == Operator::Group
                    && kind != Kind::Attribute
                    && let Some(at) = operands.iter().position(|&own| !patterns.is_nullable(own))
                {
                    reachable = &operands[..=at];
                }
                pending.extend(reachable.iter().rev());
            }
            _ => leaves.push(id),
        }
    }
    leaves
}
