//! The element patterns that each open element may still match.

use std::sync::Arc;

use tree_core::IndexSet;

use crate::relaxng::derive::Deriver;
use crate::relaxng::grammar::Grammar;
use crate::relaxng::pattern::{Kind, PatternId};

/// An element pattern that an open element may match, and what is left of its content.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) leaf: PatternId,
    pub(super) rest: PatternId,
}

/// A stack with the candidates of the document and of each open element. No set is empty.
pub(super) struct Candidates {
    pub(super) deriver: Deriver,
    /// All sets, the outermost first.
    all: Vec<Candidate>,
    /// For each open element, where its set starts.
    starts: Vec<usize>,
}

impl Candidates {
    pub(super) fn new(grammar: &Grammar) -> Self {
        // The document is like an element whose content is the start. It has no leaf.
        let document = Candidate { leaf: PatternId::NOT_ALLOWED, rest: grammar.start };
        let deriver = Deriver::new(grammar.patterns.clone());
        Self { deriver, all: vec![document], starts: Vec::new() }
    }

    pub(super) fn is_outside_root(&self) -> bool {
        self.starts.is_empty()
    }

    /// Begins an element, which must have a candidate.
    pub(super) fn open(&mut self, candidates: impl Iterator<Item = Candidate>) {
        self.starts.push(self.all.len());
        self.all.extend(candidates);
    }

    /// Ends the innermost element.
    pub(super) fn close(&mut self) {
        if let Some(start) = self.starts.pop() {
            self.all.truncate(start);
        }
    }

    fn innermost_start(&self) -> usize {
        self.starts.last().copied().unwrap_or(0)
    }

    /// Those of the innermost element.
    pub(super) fn current(&self) -> &[Candidate] {
        &self.all[self.innermost_start()..]
    }

    /// Whether the end tag of the innermost element may come now.
    pub(super) fn may_end(&self) -> bool {
        self.current().iter().any(|candidate| self.deriver.patterns.is_nullable(candidate.rest))
    }

    /// Applies `step` to the rest of each current candidate, and drops those that fail. If all would
    /// fail, it changes nothing and returns false.
    pub(super) fn advance(
        &mut self,
        mut step: impl FnMut(&mut Deriver, PatternId) -> PatternId,
    ) -> bool {
        let old = self.innermost_start()..self.all.len();
        for at in old.clone() {
            let Candidate { leaf, rest } = self.all[at];
            let rest = step(&mut self.deriver, rest);
            if rest != PatternId::NOT_ALLOWED {
                self.all.push(Candidate { leaf, rest });
            }
        }
        let has_survivors = self.all.len() > old.end;
        if has_survivors {
            self.all.drain(old);
        }
        has_survivors
    }

    /// The leaves of `kind` that the next item can match in some current candidate.
    pub(super) fn next(&mut self, kind: Kind) -> Arc<[PatternId]> {
        let current = &self.all[self.innermost_start()..];
        if let [only] = current {
            return self.deriver.next(only.rest, kind);
        }
        let mut leaves = IndexSet::<PatternId>::default();
        for candidate in current {
            leaves.extend(self.deriver.next(candidate.rest, kind).iter());
        }
        leaves.into_iter().collect()
    }
}
