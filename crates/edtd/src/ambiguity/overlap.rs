//! Which types share a tree, and so where a schema is ambiguous.
//!
//! Two typings of one tree first differ at the root, or in the children of a node whose type they
//! agree on. So a trimmed schema is ambiguous exactly when two start types share a tree, or a content
//! model has two different words whose types share a tree place by place. Only rivals within one
//! model, and the pairs below them, are ever compared.

use std::collections::VecDeque;

use tree_core::graph::Lists;
use tree_core::{Context, IndexMap, Limit, LimitError};

use crate::ambiguity::word_pairs::{Goal, Search, Words};
use crate::schema::model::pairs;
use crate::{Content, ContentId, Edtd, TypeId};

/// What to do when two content models are hard to compare.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Doubt {
    /// Take them to match: no ambiguity is missed.
    Overlap,
    /// Take them not to: every ambiguity found is real.
    Disjoint,
    /// Search up to the limits.
    Resolve,
}

pub(crate) struct Overlaps<'a> {
    schema: &'a Edtd,
    context: &'a Context,
    doubt: Doubt,
    /// For two content models, the lower id first, children that fit both.
    shared: IndexMap<[ContentId; 2], Option<Words>>,
    /// Two start types that share a tree.
    pub(crate) ambiguous_start: Option<[TypeId; 2]>,
    /// The content models with two different words for the same children.
    pub(crate) ambiguous: Vec<(ContentId, Words)>,
    /// Whether anything was taken on doubt.
    pub(crate) guessed: bool,
}

impl<'a> Overlaps<'a> {
    /// `schema` is trimmed.
    pub(crate) fn new(
        schema: &'a Edtd,
        doubt: Doubt,
        context: &'a Context,
    ) -> Result<Self, LimitError> {
        let mut this = Self {
            schema,
            context,
            doubt,
            shared: IndexMap::default(),
            ambiguous_start: None,
            ambiguous: Vec::new(),
            guessed: false,
        };
        let types: Lists<TypeId> = schema.contents().map(Content::types).collect();
        let mut contested = Vec::new();
        for (place, types) in types.iter().chain([schema.starts()]).enumerate() {
            let rivals = schema.rivals(types);
            contested.extend((!rivals.is_empty()).then_some(place));
            for pair in rivals.iter().flat_map(|rivals| pairs(rivals)) {
                this.register(pair)?;
            }
        }
        let dependents = this.register_below(&types)?;
        this.saturate(&dependents)?;
        let start_rivals = schema.rivals(schema.starts());
        this.ambiguous_start =
            start_rivals.iter().flat_map(|rivals| pairs(rivals)).find(|&[a, b]| this.overlap(a, b));
        for content in
            contested.into_iter().filter(|&place| place < types.len()).map(ContentId::new)
        {
            let words = this.search(Goal::Different, [content; 2])?;
            this.ambiguous.extend(words.map(|words| (content, words)));
        }
        Ok(this)
    }

    pub(crate) fn is_ambiguous(&self) -> bool {
        self.ambiguous_start.is_some() || !self.ambiguous.is_empty()
    }

    /// Whether two types with one label share a tree; false for two that never meet.
    pub(crate) fn overlap(&self, a: TypeId, b: TypeId) -> bool {
        self.key([a, b]).is_none_or(|key| matches!(self.shared.get(&key), Some(Some(_))))
    }

    /// Children that make two overlapping types share a tree; `None` if they have one content model.
    pub(crate) fn shared_children(&self, pair: [TypeId; 2]) -> Option<Words> {
        let key = self.key(pair)?;
        let mut words = self.shared[&key].clone()?;
        if key[0] != self.schema.content_id(pair[0]) {
            words.iter_mut().for_each(|letters| letters.reverse());
        }
        Some(words)
    }

    fn key(&self, pair: [TypeId; 2]) -> Option<[ContentId; 2]> {
        let [a, b] = pair.map(|ty| self.schema.content_id(ty));
        (a != b).then_some([a.min(b), a.max(b)])
    }

    fn register(&mut self, pair: [TypeId; 2]) -> Result<Option<usize>, LimitError> {
        let Some(key) = self.key(pair) else { return Ok(None) };
        let (index, _) = self.shared.insert_full(key, None);
        self.context
            .check(Limit::States, index as u64, "the test for ambiguity")
            .map_err(|error| error.with_kind(tree_core::ErrorKind::Ambiguity))?;
        Ok(Some(index))
    }

    /// Adds the pairs that the registered ones depend on. Returns who depends on each.
    fn register_below(&mut self, types: &Lists<TypeId>) -> Result<Lists<usize>, LimitError> {
        let schema = self.schema;
        let by_label = |types: &[TypeId]| {
            let mut types: Vec<_> = types.iter().map(|&ty| (schema.label(ty), ty)).collect();
            types.sort_unstable();
            types
        };
        let types: Lists<_> = types.iter().map(by_label).collect();
        let (mut edges, mut next) = (Vec::new(), 0);
        while let Some((&[left, right], _)) = self.shared.get_index(next) {
            let others = &types[right.index()];
            for &(label, a) in &types[left.index()] {
                let from = others.partition_point(|other| other.0 < label);
                for &(_, b) in others[from..].iter().take_while(|other| other.0 == label) {
                    edges.extend(self.register([a, b])?.map(|below| (below, next)));
                }
            }
            let bytes = 3 * size_of_val(&edges[..]);
            self.context
                .check(Limit::Memory, bytes as u64, "the test for ambiguity")
                .map_err(|error| error.with_kind(tree_core::ErrorKind::Ambiguity))?;
            next += 1;
        }
        Ok(Lists::from_pairs(self.shared.len(), edges))
    }

    /// The least fixed point: a pair's children are always pairs that were found before it.
    fn saturate(&mut self, dependents: &Lists<usize>) -> Result<(), LimitError> {
        let mut queue: VecDeque<_> = (0..self.shared.len()).rev().collect();
        let mut queued = vec![true; queue.len()];
        while let Some(index) = queue.pop_front() {
            let (&key, _) = self.shared.get_index(index).expect("a registered pair");
            self.shared[index] = self.search(Goal::Common, key)?;
            // A pair that is found stays marked, so it is never searched again.
            queued[index] = self.shared[index].is_some();
            if queued[index] {
                let woken = dependents[index].iter().copied();
                queue.extend(woken.filter(|&above| !std::mem::replace(&mut queued[above], true)));
            }
        }
        Ok(())
    }

    fn search(
        &mut self,
        goal: Goal,
        contents: [ContentId; 2],
    ) -> Result<Option<Words>, LimitError> {
        let (schema, context, thorough) = (self.schema, self.context, self.doubt == Doubt::Resolve);
        let search =
            Search { schema, goal, related: &|a, b| self.overlap(a, b), thorough, context };
        match search.run(contents.map(|content| schema.model(content))) {
            Err(error) if error.limit() == Limit::States && !thorough => {
                self.guessed = true;
                Ok((self.doubt == Doubt::Overlap).then(Vec::new))
            }
            settled => settled,
        }
    }
}
