//! Writing the documents of a cover.
//!
//! It goes in *rounds*. Each plans trees for what is still missing, repairs them for the sake of keys, and
//! ticks off what the documents really have. When a round brings nothing, the trees get smaller, so that
//! things which cannot stand together come apart. [`super::leftovers`] deals with the rest one by one.
//!
//! A round plans first for the steps of content models, and then for the [`Item`]s: attributes that are
//! present or absent, and values. A [`Wish`] asks one element for some items. If it is *firm*, the
//! draft fails rather than drop a wished attribute. An *order* is a wish that a node was planned for.

use std::collections::VecDeque;

use edtd::{Checklist, Content, CoverLevel, Planner, TypeId};
use tree_core::{Forest, HashMap, HashSet, IndexMap, IndexSet, LimitError};

use super::missing::Missing;
use crate::keys::Conditions;
use crate::value_rng::ValueRng;
use crate::write::wishes::Wishes;
use crate::write::{Draft, Inventory, Item, Wish, Writer};

/// The sizes up to which the trees of a round take on more to cover. With 0, each tree is planned
/// for just one thing.
pub(super) const TREE_SIZES: [u64; 3] = [1000, 100, 0];
/// So many trees get their wishes together, and are then drafted on all threads. It is fixed, so that
/// the cover does not depend on the number of threads.
const BATCH: usize = 16;

/// Wishes that wait for an element of some type with just these children.
type Orders<'a> = HashMap<TypeId, IndexMap<Vec<TypeId>, VecDeque<Wish<'a>>>>;

/// A cover in the making.
pub(super) struct Builder<'a> {
    pub(super) writer: &'a Writer,
    pub(super) level: CoverLevel,
    pub(super) inventory: &'a dyn Inventory,
    pub(super) conditions: &'a Conditions,
    pub(super) planner: Planner<'a>,
    pub(super) checklist: Checklist<'a>,
    pub(super) missing: Missing<'a>,
    pub(super) rng: ValueRng,
    pub(super) documents: Vec<String>,
    /// The types below which rounds have started, besides the root.
    pub(super) anchors: HashSet<TypeId>,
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
            while self.run_round(None, max_size, &|tree| tree)? {}
        }
        Ok(())
    }

    /// Tells whether it added a document. Its trees come from `planner`, if not from the builder's own,
    /// and `complete` makes whole trees of them.
    pub(super) fn run_round(
        &mut self,
        planner: Option<&Planner<'_>>,
        max_size: u64,
        complete: &dyn Fn(Forest<TypeId>) -> Forest<TypeId>,
    ) -> Result<bool, LimitError> {
        let before = self.documents.len();
        let trees = self.checklist.plan(planner.unwrap_or(&self.planner), max_size)?;
        self.add_repaired(trees.into_iter().map(complete), &mut Orders::default());
        let planner = planner.unwrap_or(&self.planner);
        let mut orders = self.orders(planner);
        let trees = planner.place(placements(&orders), max_size)?;
        self.add_repaired(trees.into_iter().map(complete), &mut orders);
        Ok(self.documents.len() > before)
    }

    /// The part of the content model of `ty` that goes with `item`, unless all of it does.
    pub(super) fn children_for(&self, ty: TypeId, item: Item<'_>) -> Option<Content> {
        self.inventory.children_for(ty, item, &self.writer.prepared.vocabulary).map(Content::from)
    }

    /// Wishes for all that is missing, each with the fewest children that go with it.
    fn orders(&self, planner: &Planner<'_>) -> Orders<'a> {
        let mut orders = Orders::default();
        for ty in self.checklist.useful_types() {
            let mut by_children = IndexMap::<_, Vec<_>>::default();
            for item in self.missing.items(ty) {
                let children = self.children_for(ty, item);
                if let Some(word) = planner.smallest_word(ty, children.as_ref()) {
                    by_children.entry(word).or_default().push(item);
                }
            }
            for (word, items) in by_children {
                orders.entry(ty).or_default().insert(word, Wish::bundle(items).into());
            }
        }
        orders
    }

    /// Adds a document on each of the `trees` that brings something new, with the keys that it needs.
    fn add_repaired(
        &mut self,
        trees: impl Iterator<Item = Forest<TypeId>>,
        orders: &mut Orders<'a>,
    ) {
        let writer = self.writer;
        let mut trees = trees.peekable();
        while trees.peek().is_some() {
            let mut unordered = HashMap::default();
            // Each tree gets its wishes and its own seed, in order.
            let mut batch = Vec::new();
            for tree in trees.by_ref().take(BATCH) {
                if let Some(tree) = self.repaired(tree) {
                    let wishes = self.wishes(&tree, orders, &mut unordered);
                    batch.push((tree, wishes, self.rng.bits()));
                }
            }
            let bare =
                vec![Wish::default(); batch.iter().map(|(tree, ..)| tree.len()).max().unwrap_or(0)];
            let draft = |_: &mut (), index: usize| {
                let (tree, wishes, seed) = &batch[index];
                let mut rng = ValueRng::new(*seed);
                let mut attempt = |exact, are_firm| {
                    writer.draft(tree, Wishes { exact, are_firm, ..Wishes::default() }, &mut rng)
                };
                // Only a firm wish for a reference makes some element get an ID.
                attempt(wishes, true)
                    .or_else(|_| attempt(wishes, false))
                    .or_else(|_| attempt(&bare, false))
            };
            // A structure that fails even without wishes is tried again in smaller trees.
            for draft in
                writer.prepared.context.map(batch.len(), || (), draft).into_iter().flatten()
            {
                if self.record(&draft) {
                    self.emit(&draft);
                }
            }
        }
    }

    /// `tree` with what the rules need, and with the keys for the references that its types still lack.
    fn repaired(&mut self, tree: Forest<TypeId>) -> Option<Forest<TypeId>> {
        let types = IndexSet::from_iter(tree.labels().iter().copied());
        let items =
            types.into_iter().flat_map(|ty| self.missing.items(ty).map(move |item| (ty, item)));
        let rules = self.conditions.rules_for(items);
        self.planner.repair(tree, &rules)
    }

    /// For each node its order, or else the next of the `unordered` wishes for all that its type lacks.
    fn wishes(
        &self,
        tree: &Forest<TypeId>,
        orders: &mut Orders<'a>,
        unordered: &mut HashMap<TypeId, VecDeque<Wish<'a>>>,
    ) -> Vec<Wish<'a>> {
        let mut wishes = Vec::with_capacity(tree.len());
        for node in tree.nodes() {
            let ty = tree.label(node);
            let order = orders.get_mut(&ty).and_then(|by_children| {
                let word: Vec<_> = tree.children(node).map(|child| tree.label(child)).collect();
                by_children.get_mut(&word)?.pop_front()
            });
            let wish = order.or_else(|| {
                let all = || Wish::bundle(self.missing.items(ty)).into();
                unordered.entry(ty).or_insert_with(all).pop_front()
            });
            wishes.push(wish.unwrap_or_default());
        }
        wishes
    }

    /// Ticks off what `draft` has, and tells whether any of it was missing.
    pub(super) fn record(&mut self, draft: &Draft<'_>) -> bool {
        let has_new_structure = self.checklist.record(draft.tree);
        let has_new_items = self.missing.record(draft);
        has_new_structure || has_new_items
    }

    /// Adds the document of `draft` to the cover.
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
