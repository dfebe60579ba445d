//! The first documents of a cover of transitions, where keys and references change nothing.
//!
//! They are the planned trees as they stand, with random attributes besides the missing ones. An
//! attribute that fits none of them is tried on parts of them. A seed has always given these documents,
//! and that is the only reason for this way: what it leaves is constructed like everything else.

use edtd::TypeId;
use tree_core::{Forest, HashSet, LimitError};

use super::build::Builder;
use super::grafts::Grafter;
use crate::value_rng::ValueRng;
use crate::write::wishes::Wishes;
use crate::write::{AttributeId, Item, Slot, State};

/// The least and the most trees that are tried for an attribute that is still unused. Other numbers
/// would change the documents that a seed gives.
const MIN_GRAFTS: usize = 256;
const MAX_GRAFTS: usize = 512;

impl Builder<'_> {
    /// Adds a document on each of the `trees`, and then looks for places for the attributes that they
    /// lack. It stops at the first attribute for which it finds none.
    pub(super) fn add_as_planned(&mut self, trees: &[Forest<TypeId>]) -> Result<(), LimitError> {
        let edtd = self.writer.edtd();
        let context = &self.writer.prepared.context;
        let grafter_rng = ValueRng::new(self.rng.bits());
        for tree in trees {
            self.add_with_unused(tree);
        }
        let mut grafter = Grafter::new(edtd, context, trees, grafter_rng);
        for ty in edtd.types() {
            if self.missing.attributes(ty).is_empty() {
                continue;
            }
            let Some(smallest) = edtd.smallest_tree_with(ty, context)? else { continue };
            for attribute in self.missing.attributes(ty).to_vec() {
                let is_missing = self.missing.has(ty, Item::With(attribute));
                if is_missing && !self.add_by_grafts(&mut grafter, ty, attribute, &smallest) {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// Asks the first element of each type for its unused attributes, as far as that does no harm.
    fn add_with_unused(&mut self, tree: &Forest<TypeId>) {
        let mut seen = HashSet::default();
        let unused = |&ty: &TypeId| {
            if seen.insert(ty) { self.missing.attributes(ty).to_vec() } else { Vec::new() }
        };
        let attributes: Vec<_> = tree.labels().iter().map(unused).collect();
        // First firm wishes, then wishes that may be dropped, then none.
        for (attributes, are_firm) in [(&attributes[..], true), (&attributes, false), (&[], false)]
        {
            if self.try_tree(tree, attributes, are_firm, None) {
                return;
            }
        }
    }

    /// Tries for a document in which an element of `ty` has `attribute`, with the `smallest` tree
    /// of that type first, and then with other children.
    fn add_by_grafts(
        &mut self,
        grafter: &mut Grafter<'_>,
        ty: TypeId,
        attribute: AttributeId,
        smallest: &Forest<TypeId>,
    ) -> bool {
        let subtrees = grafter.distinct_subtrees(ty);
        let plans = &self.writer.prepared.vocabulary.elements;
        for attempt in 0..=subtrees.len().clamp(MIN_GRAFTS, MAX_GRAFTS) {
            let mut tree = if attempt == 0 || subtrees.is_empty() {
                smallest.clone()
            } else {
                grafter.graft(smallest, subtrees[attempt % subtrees.len()])
            };
            // Two attempts in three also get more children.
            if attempt % 3 != 0 {
                // Past a limit, the tree is tried as it is.
                tree = grafter.lengthen(&tree).unwrap_or(tree);
            }
            // Asks the first so many `nodes` of the type for the `wanted` attributes.
            let ask = |wanted: &[AttributeId], nodes: usize| {
                let mut attributes = vec![Vec::new(); tree.len()];
                for node in tree.nodes().filter(|&node| tree.label(node) == ty).take(nodes) {
                    attributes[node.index()] = wanted.to_vec();
                }
                attributes
            };
            let all = tree.labels().iter().map(|ty| plans[ty.index()].attributes.clone());
            // Each with whether its wishes are firm.
            let requests = [
                (ask(self.missing.attributes(ty), 1), true),
                (ask(&[attribute], usize::MAX), true),
                (all.collect(), false),
            ];
            for (attributes, are_firm) in requests {
                if self.try_tree(&tree, &attributes, are_firm, Some((ty, attribute))) {
                    return true;
                }
            }
        }
        false
    }

    /// Adds a document on `tree`, if one can be written that has the `goal`.
    fn try_tree(
        &mut self,
        tree: &Forest<TypeId>,
        attributes: &[Vec<AttributeId>],
        are_firm: bool,
        goal: Option<(TypeId, AttributeId)>,
    ) -> bool {
        let wishes = Wishes { attributes, are_firm, ..Wishes::default() };
        let Ok(draft) = self.writer.draft(tree, wishes, &mut self.rng) else { return false };
        let has = |(ty, attribute)| {
            let mut fields = draft.fields.iter().filter(|field| field.state != State::Dropped);
            fields.any(|own| own.slot == Slot::Attribute(attribute) && tree.label(own.node) == ty)
        };
        if !goal.is_none_or(has) {
            return false;
        }
        self.record(&draft);
        self.emit(&draft);
        true
    }
}
