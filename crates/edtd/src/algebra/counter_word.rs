//! A counterexample to the inclusion of one content model in another: a cheapest word of the first whose
//! labels spell no word of the second.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::automata::{Regex, StateId};
use tree_core::{Context, IndexMap, Limit, LimitError, WorkMeter};

use super::blocks::{SchemaPair, Side, Split};
use crate::analysis::cheapest::Cheapest;
use crate::analysis::cost::{NEVER, add};
use crate::schema::slices::equal_range;
use crate::schema::trees::check_size;
use crate::{Content, TypeId};

/// The least that it takes to list a transition, or to put its target into a set.
const WORK_PER_MOVE: u64 = 3;

/// A word of the first schema's types, and the total size of their smallest trees.
pub(super) struct CostedWord {
    pub(super) cost: u64,
    pub(super) word: Vec<TypeId>,
}

pub(super) struct WordSearch<'a> {
    pub(super) schemas: &'a SchemaPair<'a>,
    /// The cost of each type of the first schema.
    pub(super) sizes: &'a [u64],
    /// Counts all searches together.
    pub(super) meter: WorkMeter,
    pub(super) context: &'a Context,
}

/// Where a prefix leads: to a state of the first model, and to all these states of the second.
#[derive(PartialEq, Eq, Hash)]
struct ProductState {
    first: StateId,
    second: Vec<StateId>,
    /// False only for the empty word, where that does not count.
    may_end: bool,
}

/// The cheapest known way to a [`ProductState`].
#[derive(Clone, Copy)]
struct Path {
    cost: u64,
    /// The index of the state before, and the type between the two.
    previous: Option<(usize, TypeId)>,
}

impl WordSearch<'_> {
    pub(super) fn cheapest_word(&self, content: &Content) -> Result<CostedWord, LimitError> {
        let cheapest = Cheapest::new(content, self.sizes);
        check_size(cheapest.cost(), self.context)?;
        Ok(CostedWord { cost: cheapest.cost(), word: cheapest.word(None) })
    }

    /// A cheapest word of the first model whose labels are no word of the second.
    pub(super) fn counter_word(
        &self,
        contents: [&Content; 2],
    ) -> Result<Option<CostedWord>, LimitError> {
        if contents[0].is_nullable() && !contents[1].is_nullable() {
            return Ok(Some(CostedWord { cost: 0, word: Vec::new() }));
        }
        match self.schemas.split(contents) {
            Split::Alike => Ok(None),
            Split::Whole => self.explore(contents, true),
            // The empty word is no counterexample here, even if some block of the second side rejects it.
            Split::Blocks(blocks) if blocks.iter().all(|[own, _]| own.is_nullable()) => {
                self.in_optional_blocks(&blocks)
            }
            Split::Blocks(blocks) => self.in_blocks(&blocks),
        }
    }

    /// A counterexample in one block, with cheapest words of all the others.
    fn in_blocks(&self, blocks: &[[Content; 2]]) -> Result<Option<CostedWord>, LimitError> {
        let mut cheapest = Vec::new();
        for [own, _] in blocks {
            cheapest.push(self.cheapest_word(own)?);
        }
        let mut best: Option<CostedWord> = None;
        for (faulty, [own, other]) in blocks.iter().enumerate() {
            let Some(mut whole) = self.counter_word([own, other])? else { continue };
            for (block, part) in cheapest.iter().enumerate() {
                if block != faulty {
                    whole.cost = add(whole.cost, part.cost);
                    whole.word.extend(&part.word);
                }
            }
            if best.as_ref().is_none_or(|best| whole.cost < best.cost) {
                best = Some(whole);
            }
        }
        Ok(best)
    }

    /// Every block of the first side may be empty, so a cheapest counterexample that is not empty uses
    /// one block alone.
    fn in_optional_blocks(
        &self,
        blocks: &[[Content; 2]],
    ) -> Result<Option<CostedWord>, LimitError> {
        let required_blocks = blocks.iter().filter(|[_, other]| !other.is_nullable()).count();
        let no_words = Content::from(Regex::empty_set());
        let mut found = Vec::new();
        for [own, other] in blocks {
            // If the second side needs another block too, it has no word within this one.
            let needs_another = required_blocks > usize::from(!other.is_nullable());
            let other = if needs_another { &no_words } else { other };
            if let Some(word) = self.explore([own, other], false)? {
                found.push(word);
            }
        }
        Ok(found.into_iter().min_by_key(|word| word.cost))
    }

    /// Dijkstra's search through states of the first model and sets of states of the second.
    fn explore(
        &self,
        contents: [&Content; 2],
        may_be_empty: bool,
    ) -> Result<Option<CostedWord>, LimitError> {
        let mut first = contents[0].matcher(self.context)?;
        let mut second = contents[1].matcher(self.context)?;
        let start = ProductState {
            first: first.start(),
            second: vec![second.start()],
            may_end: may_be_empty,
        };
        let mut reached = IndexMap::default();
        reached.insert(start, Path { cost: 0, previous: None });
        let mut heap = BinaryHeap::from([Reverse((0, 0))]);
        let mut first_moves = Vec::new();
        let mut second_moves = Vec::new();
        while let Some(Reverse((cost, index))) = heap.pop() {
            let (here, path) = reached.get_index(index).expect("a queued state was reached");
            if cost > path.cost {
                continue;
            }
            if here.may_end && first.is_final(here.first) && !second.may_end(&here.second) {
                return Ok(Some(CostedWord { cost, word: trace(&reached, index) }));
            }
            second_moves.clear();
            for &state in &here.second {
                let list =
                    |ty, target| second_moves.push((self.schemas.label(Side::Second, ty), target));
                second.moves(state, |_| true, list);
            }
            second_moves.sort_unstable();
            first.moves(here.first, |_| true, |ty, target| first_moves.push((ty, target)));
            let mut moves = first_moves.len() + second_moves.len();
            for (ty, target) in first_moves.drain(..) {
                let label = self.schemas.label(Side::First, ty);
                let same_label = equal_range(&second_moves, label, |&(label, _)| label);
                moves += same_label.len();
                let mut targets = same_label.iter().map(|&(_, target)| target).collect();
                second.prune(&mut targets, self.context)?;
                let entry =
                    reached.entry(ProductState { first: target, second: targets, may_end: true });
                let next = entry.index();
                let best = entry.or_insert(Path { cost: NEVER, previous: None });
                let cost = add(cost, self.sizes[ty.index()]);
                if cost < best.cost {
                    *best = Path { cost, previous: Some((index, ty)) };
                    heap.push(Reverse((cost, next)));
                }
            }
            self.meter.add(WORK_PER_MOVE * moves as u64)?;
            self.context.check(
                Limit::States,
                reached.len() as u64,
                "comparing two content models",
            )?;
        }
        Ok(None)
    }
}

/// The word that leads to the state with this index.
fn trace(reached: &IndexMap<ProductState, Path>, mut index: usize) -> Vec<TypeId> {
    let mut word = Vec::new();
    while let Some((previous, ty)) = reached[index].previous {
        word.push(ty);
        index = previous;
    }
    word.reverse();
    word
}
