//! The product of two automata, which runs both at once.

use tree_core::{Context, HashMap, LimitError};

use super::diagram::Diagram;
use super::explore::{Draft, explore};
use super::machine::{Machine, Sources, State};

/// How the verdicts of the two sides combine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Connective {
    And,
    Iff,
}

/// A state of the product.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Pair(State, State),
    /// A side of a conjunction has reached its rejecting sink, so the other no longer matters.
    Rejected,
}

struct Product<'a> {
    left: &'a Machine,
    right: &'a Machine,
    /// In a conjunction, the transition of each side into its rejecting sink.
    left_rejects: Option<Diagram>,
    right_rejects: Option<Diagram>,
    combined: HashMap<(Diagram, Diagram), Diagram>,
}

impl Product<'_> {
    fn step(&mut self, draft: &mut Draft<Key>, sources: Sources) -> Diagram {
        let (Key::Pair(left_below, right_below), Key::Pair(left_beside, right_beside)) =
            (draft.key(sources.below), draft.key(sources.beside))
        else {
            return draft.leaf(Key::Rejected);
        };
        let left = self.left.step(Sources { below: left_below, beside: left_beside });
        let right = self.right.step(Sources { below: right_below, beside: right_beside });
        self.combine(draft, left, right)
    }

    /// The diagram whose leaves are the pairs of those of `left` and `right`: Bryant's *apply*.
    fn combine(&mut self, draft: &mut Draft<Key>, left: Diagram, right: Diagram) -> Diagram {
        if Some(left) == self.left_rejects
            || Some(right) == self.right_rejects
            || draft.is_too_large()
        {
            return draft.leaf(Key::Rejected);
        }
        if let (Some(left), Some(right)) = (left.value(), right.value()) {
            return draft.leaf(Key::Pair(State(left), State(right)));
        }
        if let Some(&known) = self.combined.get(&(left, right)) {
            return known;
        }
        let bit = self.left.diagrams.top(left).min(self.right.diagrams.top(right));
        let [left_without, left_with] = self.left.diagrams.branches(left, bit);
        let [right_without, right_with] = self.right.diagrams.branches(right, bit);
        let without = self.combine(draft, left_without, right_without);
        let with = self.combine(draft, left_with, right_with);
        let whole = draft.diagrams.fork(bit, [without, with]);
        self.combined.insert((left, right), whole);
        draft.cache_entries += 1;
        whole
    }
}

impl Machine {
    pub(super) fn product(
        &self,
        other: &Machine,
        connective: Connective,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let mut product = Product {
            left: self,
            right: other,
            left_rejects: None,
            right_rejects: None,
            combined: HashMap::default(),
        };
        let mut singletons = Vec::new();
        if connective == Connective::And {
            product.left_rejects = self.rejecting_sink().map(State::leaf);
            product.right_rejects = other.rejecting_sink().map(State::leaf);
            singletons = [&self.singletons[..], &other.singletons[..]].concat();
            singletons.sort_unstable();
            singletons.dedup();
        }
        let is_final = |key| match (key, connective) {
            (Key::Rejected, _) => false,
            (Key::Pair(left, right), Connective::And) => self.accepts(left) && other.accepts(right),
            (Key::Pair(left, right), Connective::Iff) => self.accepts(left) == other.accepts(right),
        };
        let start = Key::Pair(State::START, State::START);
        let machine = explore(self.domain, start, is_final, context, |draft, sources| {
            product.step(draft, sources)
        })?;
        Ok(machine.with_singletons(singletons))
    }
}
