//! Writing the documents of a cover.
//!
//! It goes in rounds. Each plans trees for what is still missing, repairs them for the sake of keys, and
//! ticks off what the documents really have. When a round brings nothing, the trees get smaller, so that
//! things which cannot stand together come apart. [`super::leftovers`] deals with the rest one by one.

use std::collections::VecDeque;

use edtd::{Checklist, Content, CoverLevel, Planner, Rule, TypeId};
use tree_core::{Forest, HashMap, IndexMap, IndexSet, LimitError};

use super::missing::Missing;
use crate::dice::Dice;
use crate::keys::Conditions;
use crate::write::draft::Wishes;
use crate::write::{Draft, Inventory, Item, Unmet, Wish, Writer};

/// The sizes up to which the trees of a round take on more to cover.
const TREE_SIZES: [u64; 3] = [1000, 100, 0];

/// Wishes that wait for an element of some type with just these children.
type Orders<'a> = HashMap<TypeId, IndexMap<Vec<TypeId>, VecDeque<Wish<'a>>>>;

pub(super) struct Builder<'a> {
    pub(super) writer: &'a Writer,
    pub(super) level: CoverLevel,
    pub(super) inventory: &'a dyn Inventory,
    pub(super) conditions: &'a Conditions,
    pub(super) planner: Planner<'a>,
    pub(super) checklist: Checklist<'a>,
    pub(super) missing: Missing<'a>,
    pub(super) dice: Dice,
    pub(super) documents: Vec<String>,
}

impl<'a> Builder<'a> {
    /// Adds documents for as long as planned trees bring something new.
    pub(super) fn run_rounds(&mut self) -> Result<(), LimitError> {
        if self.level == CoverLevel::Transitions && !self.conditions.has_references() {
            let trees = self.checklist.plan(&self.planner, TREE_SIZES[0])?;
            if trees.iter().all(|tree| self.planner.first_broken(tree).is_none()) {
                self.add_as_planned(&trees)?;
            }
        }
        for max_size in TREE_SIZES {
            loop {
                let before = self.documents.len();
                for tree in self.checklist.plan(&self.planner, max_size)? {
                    self.add_repaired(tree, &mut Orders::default());
                }
                let mut orders = self.orders();
                for tree in self.planner.place(placements(&orders), max_size)? {
                    self.add_repaired(tree, &mut orders);
                }
                if self.documents.len() == before {
                    break;
                }
            }
        }
        Ok(())
    }

    /// The part of the content model of `ty` that goes with `item`, unless all of it does.
    pub(super) fn children_for(&self, ty: TypeId, item: Item<'_>) -> Option<Content> {
        self.inventory.children_for(ty, item, &self.writer.prepared.vocabulary).map(Content::from)
    }

    /// Wishes for all that is missing, each with the fewest children that go with it.
    fn orders(&self) -> Orders<'a> {
        let mut orders = Orders::default();
        for ty in self.checklist.useful_types() {
            let mut by_children = IndexMap::<_, Vec<_>>::default();
            for item in self.missing.items(ty) {
                let children = self.children_for(ty, item);
                if let Some(word) = self.planner.smallest_word(ty, children.as_ref()) {
                    by_children.entry(word).or_default().push(item);
                }
            }
            for (word, items) in by_children {
                orders.entry(ty).or_default().insert(word, Wish::bundle(items).into());
            }
        }
        orders
    }

    /// Adds a document on `tree`, with the keys that it needs, if that brings something new.
    fn add_repaired(&mut self, tree: Forest<TypeId>, orders: &mut Orders<'a>) {
        let mut optional = IndexSet::default();
        for ty in IndexSet::from_iter(tree.labels().iter().copied()) {
            for item in self.missing.items(ty) {
                optional.extend(self.conditions.of(ty, item));
            }
        }
        let optional: Vec<&Rule> =
            optional.into_iter().map(|&id| &self.conditions.get(id).rule).collect();
        let Some(tree) = self.planner.repair(tree, &optional) else { return };
        let wishes = self.wishes(&tree, orders);
        if self.add(&tree, &wishes, false).is_err() {
            // A structure that fails even so is tried again in smaller trees.
            self.add(&tree, &vec![Wish::default(); tree.len()], false).ok();
        }
    }

    /// For each node its order, or else the next of the wishes for all that its type lacks.
    fn wishes(&self, tree: &Forest<TypeId>, orders: &mut Orders<'a>) -> Vec<Wish<'a>> {
        let mut unordered = HashMap::default();
        let mut wishes = Vec::with_capacity(tree.len());
        for node in tree.nodes() {
            let ty = tree.label(node);
            let order = orders.get_mut(&ty).and_then(|by_children| {
                let word: Vec<_> = tree.children(node).map(|child| tree.label(child)).collect();
                by_children.get_mut(&word)?.pop_front()
            });
            let wish = order.or_else(|| {
                let all = || Wish::bundle(self.missing.items(ty)).into_iter();
                unordered.entry(ty).or_insert_with(all).next()
            });
            wishes.push(wish.unwrap_or_default());
        }
        wishes
    }

    /// Adds a document with a wish for each node, if it brings something new. With `are_firm` it
    /// fails rather than leave out an attribute that is wished for.
    pub(super) fn add(
        &mut self,
        tree: &Forest<TypeId>,
        wishes: &[Wish<'_>],
        are_firm: bool,
    ) -> Result<(), Unmet> {
        let wishes = Wishes { exact: wishes, are_firm, ..Wishes::default() };
        let draft = self.writer.draft(tree, wishes, &mut self.dice)?;
        if self.record(&draft) {
            self.emit(&draft);
        }
        Ok(())
    }

    /// Ticks off what `draft` has, and tells whether any of it was missing.
    pub(super) fn record(&mut self, draft: &Draft<'_>) -> bool {
        let has_new_structure = self.checklist.record(draft.tree);
        let has_new_items = self.missing.record(draft);
        has_new_structure || has_new_items
    }

    pub(super) fn emit(&mut self, draft: &Draft<'_>) {
        let mut document = String::new();
        self.writer.emit(draft, &mut document);
        self.documents.push(document);
    }
}

/// A node for each of the `orders`, in the order of their types.
fn placements(orders: &Orders<'_>) -> Vec<(TypeId, Vec<TypeId>)> {
    let mut nodes = Vec::new();
    for (&ty, by_children) in orders {
        for (word, wishes) in by_children {
            nodes.extend(std::iter::repeat_n((ty, word.clone()), wishes.len()));
        }
    }
    nodes.sort_by_key(|&(ty, _)| ty);
    nodes
}
