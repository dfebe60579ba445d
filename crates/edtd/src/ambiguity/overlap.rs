//! Which types share a tree, and so where a schema is ambiguous.
//!
//! Two typings of one tree first differ at the root, or in the children of a node whose type they
//! agree on. So a trimmed schema is ambiguous exactly when two start types share a tree, or a content
//! model has two different words whose types share a tree place by place. Only competing types within one
//! model, and the pairs below them, are ever compared.

use std::collections::VecDeque;

use tree_core::graph::Lists;
use tree_core::{Context, ErrorKind, IndexMap, Limit, LimitError, WorkMeter};

use super::word_pairs::{Goal, PairSearch, WordPair, pair_meter};
use crate::schema::slices::{equal_range, mark, pairs};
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

/// Which competing types *overlap*, that is, share a tree. That depends on their content models alone.
pub(crate) struct Overlaps<'a> {
    schema: &'a Edtd,
    context: &'a Context,
    meter: WorkMeter,
    doubt: Doubt,
    /// For two content models, the lower id first, children that fit both.
    shared: IndexMap<[ContentId; 2], Option<WordPair>>,
    /// Two start types that share a tree.
    pub(super) ambiguous_start: Option<[TypeId; 2]>,
    /// The content models with two different words for the same children.
    pub(super) ambiguous: Vec<(ContentId, WordPair)>,
    /// Whether anything was taken on doubt.
    pub(super) has_guessed: bool,
}

impl<'a> Overlaps<'a> {
    /// `schema` is trimmed.
    pub(crate) fn new(
        schema: &'a Edtd,
        doubt: Doubt,
        context: &'a Context,
    ) -> Result<Self, LimitError> {
        let mut overlaps = Self {
            schema,
            context,
            meter: pair_meter(context),
            doubt,
            shared: IndexMap::default(),
            ambiguous_start: None,
            ambiguous: Vec::new(),
            has_guessed: false,
        };
        let mentioned: Lists<TypeId> = schema.contents().map(Content::types).collect();
        let mut with_competition = Vec::new();
        for (content, types) in schema.content_ids().zip(mentioned.iter()) {
            let competing = schema.competing(types);
            if !competing.is_empty() {
                with_competition.push(content);
            }
            overlaps.register_all(&competing)?;
        }
        let competing_starts = schema.competing(schema.starts());
        overlaps.register_all(&competing_starts)?;
        let dependents = overlaps.register_below(&mentioned)?;
        overlaps.saturate(&dependents)?;

        let mut start_pairs = competing_starts.iter().flat_map(|types| pairs(types));
        overlaps.ambiguous_start = start_pairs.find(|&[a, b]| overlaps.overlap(a, b));
        for content in with_competition {
            if let Some(words) = overlaps.search(Goal::Different, [content; 2])? {
                overlaps.ambiguous.push((content, words));
            }
        }
        Ok(overlaps)
    }

    pub(crate) fn is_ambiguous(&self) -> bool {
        self.ambiguous_start.is_some() || !self.ambiguous.is_empty()
    }

    /// Whether two types with one label share a tree; false for two that never meet.
    pub(crate) fn overlap(&self, a: TypeId, b: TypeId) -> bool {
        match self.key([a, b]) {
            Some(key) => matches!(self.shared.get(&key), Some(Some(_))),
            // They have one content model, which in a trimmed schema has a tree.
            None => true,
        }
    }

    /// Children that make two overlapping types share a tree; `None` if they have one content model.
    pub(super) fn shared_children(&self, pair: [TypeId; 2]) -> Option<WordPair> {
        let key = self.key(pair)?;
        let mut words = self.shared[&key].clone()?;
        if key[0] != self.schema.content_id(pair[0]) {
            for letters in &mut words {
                letters.reverse();
            }
        }
        Some(words)
    }

    /// The pair's key in `shared`, unless both have the same content model.
    fn key(&self, pair: [TypeId; 2]) -> Option<[ContentId; 2]> {
        let [a, b] = pair.map(|ty| self.schema.content_id(ty));
        if a == b { None } else { Some([a.min(b), a.max(b)]) }
    }

    fn check(&self, limit: Limit, value: usize) -> Result<(), LimitError> {
        let checked = self.context.check(limit, value as u64, "the test for ambiguity");
        checked.map_err(|error| error.with_kind(ErrorKind::Ambiguity))
    }

    /// Adds the pair to those that are to be compared, and returns its index in `shared`.
    fn register(&mut self, pair: [TypeId; 2]) -> Result<Option<usize>, LimitError> {
        let Some(key) = self.key(pair) else { return Ok(None) };
        let (index, _) = self.shared.insert_full(key, None);
        self.check(Limit::States, index)?;
        Ok(Some(index))
    }

    fn register_all(&mut self, competing: &[Vec<TypeId>]) -> Result<(), LimitError> {
        for pair in competing.iter().flat_map(|types| pairs(types)) {
            self.register(pair)?;
        }
        Ok(())
    }

    /// Adds the pairs that the registered ones depend on. Returns who depends on each.
    fn register_below(&mut self, mentioned: &Lists<TypeId>) -> Result<Lists<usize>, LimitError> {
        let by_label: Lists<_> =
            mentioned.iter().map(|types| self.schema.sorted_by_label(types)).collect();
        let mut edges = Vec::new();
        let mut above = 0;
        while let Some((&[left, right], _)) = self.shared.get_index(above) {
            for &(label, a) in &by_label[left.index()] {
                for &(_, b) in equal_range(&by_label[right.index()], label, |&(label, _)| label) {
                    if let Some(below) = self.register([a, b])? {
                        edges.push((below, above));
                    }
                }
            }
            // Sorting the edges into lists takes two more copies of them.
            self.check(Limit::Memory, 3 * size_of_val(&edges[..]))?;
            above += 1;
        }
        Ok(Lists::from_pairs(self.shared.len(), edges))
    }

    /// The least fixed point: a pair's children are always pairs that were found before it.
    fn saturate(&mut self, dependents: &Lists<usize>) -> Result<(), LimitError> {
        // Pairs were registered from the top down, so the last ones wait for the fewest others.
        let mut queue: VecDeque<_> = (0..self.shared.len()).rev().collect();
        let mut is_queued_or_found = vec![true; queue.len()];
        while let Some(index) = queue.pop_front() {
            let (&key, _) = self.shared.get_index(index).expect("a registered pair");
            self.shared[index] = self.search(Goal::Common, key)?;
            if self.shared[index].is_none() {
                is_queued_or_found[index] = false;
                continue;
            }
            for &above in &dependents[index] {
                if mark(&mut is_queued_or_found[above]) {
                    queue.push_back(above);
                }
            }
        }
        Ok(())
    }

    /// Two words whose letters are known to overlap, or a guess if that is hard to tell.
    fn search(
        &mut self,
        goal: Goal,
        contents: [ContentId; 2],
    ) -> Result<Option<WordPair>, LimitError> {
        let is_thorough = self.doubt == Doubt::Resolve;
        let related = &|a, b| self.overlap(a, b);
        let search = PairSearch {
            schema: self.schema,
            goal,
            related,
            is_thorough,
            meter: &self.meter,
            context: self.context,
        };
        match search.run(contents.map(|content| self.schema.model(content))) {
            Err(error) if error.limit() == Limit::States && !is_thorough => {
                self.has_guessed = true;
                // A guessed overlap has no real words to show.
                Ok(if self.doubt == Doubt::Overlap { Some(Vec::new()) } else { None })
            }
            Err(error) if error.limit() == Limit::Work => {
                Err(error.with_kind(ErrorKind::Ambiguity))
            }
            settled => settled,
        }
    }
}
