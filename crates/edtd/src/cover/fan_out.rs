//! Routes that fan out at a repetition, so that one small tree can hold many nodes of one type.
//!
//! A *route* lists the ancestors of a node from the root down, each with its children. The smallest
//! route to a type may allow just one node of it. If a route passes through a *wide* repetition, one
//! that allows many rounds, then each round can lead to another such node.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use tree_core::automata::{ExprId, Op, Regex};

use crate::analysis::cheapest::{Mention, Rounds};
use crate::analysis::cost::add;
use crate::analysis::smallest::{RouteNode, Smallest};
use crate::schema::slices::mark;
use crate::{Content, TypeId};

/// A repetition is worth the detour if it allows this many rounds. One with a lower bound would
/// save few trees, and could hide an unbounded one that is a little dearer to reach.
const WIDE: u32 = 16;

/// How a route arrives at a type.
#[derive(Clone, Debug)]
struct Arrival {
    parent: TypeId,
    mention: Mention,
    /// The repetition in the parent's content model, if the route fans out here and not above.
    repetition: Option<ExprId>,
    /// The size of the tree with one round.
    size: u64,
    /// The parent's children, if the route does not fan out here.
    siblings: OnceLock<Vec<TypeId>>,
}

/// Each type's cheapest route through a wide repetition.
#[derive(Debug)]
pub(super) struct FanOut {
    arrivals: Vec<Option<Arrival>>,
}

impl FanOut {
    /// Finds the routes in trees of up to `max_size`, by Dijkstra's algorithm.
    pub(super) fn new(smallest: &Smallest<'_>, max_size: u64) -> Self {
        let schema = &smallest.schema;
        let mut arrivals: Vec<Option<Arrival>> = vec![None; schema.type_count()];
        // A size, a type, and whether the route has a wide repetition above it.
        let hosted = schema.types().filter(|&ty| smallest.host_size(ty) <= max_size);
        let mut heap: BinaryHeap<_> =
            hosted.map(|ty| Reverse((smallest.host_size(ty), ty, false))).collect();
        let mut seen = vec![[false; 2]; schema.contents().len()];
        while let Some(Reverse((host, parent, has_repetition))) = heap.pop() {
            let content = schema.content_id(parent);
            if !mark(&mut seen[content.index()][usize::from(has_repetition)]) {
                continue;
            }
            let repetitions = match schema.model(content) {
                Content::Regex(regex) if !has_repetition => wide_repetitions(regex),
                _ => Vec::new(),
            };
            for mention in smallest.cheapest(content).mentions() {
                let repetition = repetitions.get(mention.place).copied().flatten();
                // The parent's smallest subtree gives way to the parent over a word with this mention.
                let size = add(host - smallest.size(parent) + 1, mention.cost);
                let best = &mut arrivals[mention.ty.index()];
                let is_smaller = size < best.as_ref().map_or(max_size, |best| best.size);
                if is_smaller && (has_repetition || repetition.is_some()) {
                    let siblings = OnceLock::new();
                    *best = Some(Arrival { parent, mention, repetition, size, siblings });
                    heap.push(Reverse((size, mention.ty, true)));
                }
            }
        }
        Self { arrivals }
    }

    /// The parent of `ty` on its route, where that mentions it, and whether the route fans out further up.
    pub(super) fn parent(&self, ty: TypeId) -> Option<(TypeId, Mention, bool)> {
        let arrival = self.arrivals[ty.index()].as_ref()?;
        Some((arrival.parent, arrival.mention, arrival.repetition.is_none()))
    }

    /// A route to `copies` nodes of type `target`, if there is one.
    pub(super) fn route(
        &self,
        smallest: &Smallest<'_>,
        target: TypeId,
        copies: u32,
    ) -> Option<Vec<RouteNode>> {
        let mut below = Vec::new();
        let mut child = target;
        loop {
            let arrival = self.arrivals[child.index()].as_ref()?;
            let parent = arrival.parent;
            let content = smallest.schema.content(parent);
            let cheapest = smallest.cheapest(smallest.schema.content_id(parent));
            let (Some(repetition), Content::Regex(regex)) = (arrival.repetition, content) else {
                let word = arrival.siblings.get_or_init(|| cheapest.word(Some(arrival.mention)));
                below.push(RouteNode { ty: parent, word: word.clone(), branches: 1 });
                child = parent;
                continue;
            };
            if !allows(regex.op(repetition), copies) {
                return None;
            }
            let mut word = Vec::new();
            let place = Some(arrival.mention.place);
            cheapest.write_expr(
                regex,
                ExprId::ROOT,
                place,
                Some(Rounds { repetition, count: copies }),
                &mut word,
            );
            let mut route = smallest.route(parent);
            route.push(RouteNode { ty: parent, word, branches: copies as usize });
            route.extend(below.into_iter().rev());
            return Some(route);
        }
    }
}

/// Whether `op` is a repetition that may have so many rounds.
fn allows(op: Op<TypeId>, rounds: u32) -> bool {
    matches!(op, Op::Repeat { max, .. } if max.is_none_or(|max| max >= rounds))
}

/// For each subexpression, the innermost wide repetition around it.
fn wide_repetitions(regex: &Regex<TypeId>) -> Vec<Option<ExprId>> {
    let mut around = vec![None; regex.exprs().len()];
    for expr in regex.exprs() {
        let inside = if allows(regex.op(expr), WIDE) { Some(expr) } else { around[expr.index()] };
        for operand in regex.operands(expr) {
            around[operand.index()] = inside;
        }
    }
    around
}
