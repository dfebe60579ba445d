//! A smallest tree that a single-type schema lacks.
//!
//! There a path of labels decides a node's type. So a tree is invalid exactly when some node's children
//! spell no word of that type, and a smallest such tree has one such node and is smallest everywhere else.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::automata::StateId;
use tree_core::{Context, Event, Forest, HashSet, IndexMap, Limit, LimitError};

use super::blocks::{Pair, Split};
use crate::analysis::cheapest::{Cheapest, Mention, NEVER, add};
use crate::analysis::smallest::{Smallest, check_size};
use crate::{Content, Edtd, TypeId};

const WHAT: &str = "comparing two content models";

/// A node of the path, and how its parent has it as a child.
struct Visit {
    ty: TypeId,
    from: Option<(usize, Mention)>,
}

/// The children of the faulty node, and their total size.
type Fault = (u64, Vec<TypeId>);

/// Both are trimmed, and `other` is single-type.
pub(super) fn smallest(
    own: &Edtd,
    other: &Edtd,
    context: &Context,
) -> Result<Option<Forest<TypeId>>, LimitError> {
    let small = Smallest::new(own);
    let search = Search { pair: Pair::new([own, other]), sizes: &small.sizes, context };
    let roots = search.pair.by_label(other.starts());
    let mut visits = Vec::new();
    // The nodes outside the subtree, the visit, and the other schema's type.
    let mut heap = BinaryHeap::new();
    for &ty in own.starts() {
        heap.push(Reverse((0, visits.len(), roots.get(&own.label(ty)).map(|types| types[0]))));
        visits.push(Visit { ty, from: None });
    }
    let (mut seen, mut best) = (HashSet::default(), None::<(u64, usize, Vec<TypeId>)>);
    while let Some(Reverse((outside, at, partner))) = heap.pop() {
        let ty = visits[at].ty;
        let bound = best.as_ref().map_or(NEVER, |best| best.0);
        if add(outside, small.sizes[ty.index()]) >= bound
            || !seen.insert((own.content_id(ty), partner.map(|p| other.content_id(p))))
        {
            continue;
        }
        let (content, within) = (own.content(ty), add(outside, 1));
        let fault = match partner {
            Some(partner) => search.fault([content, other.content(partner)])?,
            None => Some(search.cheapest(content)?),
        };
        if let Some((cost, word)) = fault.filter(|fault| add(within, fault.0) < bound) {
            best = Some((add(within, cost), at, word));
        }
        let partners =
            search.pair.by_label(&partner.map_or_else(Vec::new, |p| other.content(p).types()));
        for mention in Cheapest::new(content, &small.sizes).mentions() {
            if let Some(below) = partners.get(&own.label(mention.ty)) {
                let siblings = mention.cost.saturating_sub(small.sizes[mention.ty.index()]);
                heap.push(Reverse((add(within, siblings), visits.len(), Some(below[0]))));
                visits.push(Visit { ty: mention.ty, from: Some((at, mention)) });
            }
        }
        context.check(Limit::Memory, 80 * visits.len() as u64, "comparing the schemas")?;
    }
    let Some((size, mut at, word)) = best else { return Ok(None) };
    check_size(size, context)?;

    // From the faulty node up, with what comes before it written backwards.
    let subtrees = |types: &[TypeId]| {
        Vec::from_iter(types.iter().flat_map(|&ty| Vec::from_iter(small.subtree(ty).events())))
    };
    let (mut before, mut after) = (vec![Event::Open(visits[at].ty)], subtrees(&word));
    while let Some((parent, mention)) = visits[at].from {
        let word = Cheapest::new(own.content(visits[parent].ty), &small.sizes).word(Some(mention));
        let place = word
            .iter()
            .position(|&ty| ty == mention.ty)
            .expect("the word goes through the mention");
        before.extend(
            subtrees(&word[..place]).into_iter().rev().chain([Event::Open(visits[parent].ty)]),
        );
        after.extend([Event::Close].into_iter().chain(subtrees(&word[place + 1..])));
        at = parent;
    }
    Ok(Some(before.into_iter().rev().chain(after).collect()))
}

struct Search<'a> {
    pair: Pair<'a>,
    sizes: &'a [u64],
    context: &'a Context,
}

impl Search<'_> {
    fn cheapest(&self, content: &Content) -> Result<Fault, LimitError> {
        let cheapest = Cheapest::new(content, self.sizes);
        check_size(cheapest.cost(), self.context)?;
        Ok((cheapest.cost(), cheapest.word(None)))
    }

    /// A cheapest word of the first model whose labels are no word of the second.
    fn fault(&self, contents: [&Content; 2]) -> Result<Option<Fault>, LimitError> {
        if contents[0].is_nullable() && !contents[1].is_nullable() {
            return Ok(Some((0, Vec::new())));
        }
        let blocks = match self.pair.split(contents) {
            Split::Alike => return Ok(None),
            // The empty word is no fault here, even if some block of the second side rejects it.
            Split::Blocks(blocks) if blocks.iter().all(|block| block[0].is_nullable()) => {
                return self.fault_besides_the_empty_word(&blocks);
            }
            Split::Blocks(blocks) => blocks,
            Split::Whole => return self.explore(contents, true),
        };
        let cheapest =
            blocks.iter().map(|block| self.cheapest(&block[0])).collect::<Result<Vec<_>, _>>()?;
        let mut best: Option<Fault> = None;
        for (at, [own, other]) in blocks.iter().enumerate() {
            let Some(fault) = self.fault([own, other])? else { continue };
            let rest = cheapest.iter().enumerate().filter(|&(block, _)| block != at);
            let whole = rest.fold(fault, |(cost, word), (_, part)| {
                (add(cost, part.0), [&word[..], &part.1].concat())
            });
            best = best.into_iter().chain([whole]).min_by_key(|fault| fault.0);
        }
        Ok(best)
    }

    /// Every block of the first side may be empty, so a cheapest fault uses one block alone.
    fn fault_besides_the_empty_word(
        &self,
        blocks: &[[Content; 2]],
    ) -> Result<Option<Fault>, LimitError> {
        let (required, nothing) = (
            blocks.iter().filter(|block| !block[1].is_nullable()).count(),
            tree_core::automata::Regex::empty_set().into(),
        );
        let mut faults = Vec::new();
        for [own, other] in blocks {
            let others_are_content = required == usize::from(!other.is_nullable());
            faults.extend(
                self.explore([own, if others_are_content { other } else { &nothing }], false)?,
            );
        }
        Ok(faults.into_iter().min_by_key(|fault| fault.0))
    }

    /// Dijkstra's search through states of the first model and sets of states of the second.
    fn explore(
        &self,
        contents: [&Content; 2],
        may_be_empty: bool,
    ) -> Result<Option<Fault>, LimitError> {
        let mut matchers = [contents[0].matcher(self.context)?, contents[1].matcher(self.context)?];
        type Key = (StateId, Vec<StateId>, bool);
        // The cheapest cost so far, and the entry and the type that lead there.
        let mut reached = IndexMap::<Key, (u64, Option<(usize, TypeId)>)>::default();
        reached.insert((matchers[0].start(), vec![matchers[1].start()], may_be_empty), (0, None));
        let mut heap = BinaryHeap::from([Reverse((0, 0))]);
        let (mut firsts, mut seconds) = (Vec::new(), Vec::new());
        while let Some(Reverse((cost, at))) = heap.pop() {
            let ((state, others, may_end), &(least, _)) =
                reached.get_index(at).expect("a queued entry");
            if cost > least {
                continue;
            }
            if *may_end
                && matchers[0].is_final(*state)
                && !others.iter().any(|&q| matchers[1].is_final(q))
            {
                let back = std::iter::successors(reached[at].1, |&(before, _)| reached[before].1);
                return Ok(Some((
                    cost,
                    Vec::from_iter(back).into_iter().rev().map(|(_, ty)| ty).collect(),
                )));
            }
            seconds.clear();
            others.iter().for_each(|&q| {
                matchers[1].moves(q, |_| true, |ty, to| seconds.push((self.pair.label(1, ty), to)))
            });
            seconds.sort_unstable();
            matchers[0].moves(*state, |_| true, |ty, to| firsts.push((ty, to)));
            for (ty, target) in firsts.drain(..) {
                let (label, cost) = (self.pair.label(0, ty), add(cost, self.sizes[ty.index()]));
                let alike = seconds[seconds.partition_point(|step| step.0 < label)..]
                    .iter()
                    .take_while(|step| step.0 == label);
                let mut others = alike.map(|step| step.1).collect();
                matchers[1].prune(&mut others, self.context)?;
                let entry = reached.entry((target, others, true));
                let (index, best) = (entry.index(), entry.or_insert((NEVER, None)));
                if cost < best.0 {
                    *best = (cost, Some((at, ty)));
                    heap.push(Reverse((cost, index)));
                }
            }
            self.context.check(Limit::States, reached.len() as u64, WHAT)?;
        }
        Ok(None)
    }
}
