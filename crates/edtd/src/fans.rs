//! Routes that fan out at a repetition, so that one small tree can hold many nodes of one type.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::automata::{ExprId, Op, Regex};

use crate::cheapest::{Cheapest, Mention, add};
use crate::smallest::{Smallest, Stop};
use crate::{Content, Edtd, TypeId};

/// A repetition is worth the detour if it allows this many rounds.
const WIDE: u32 = 16;

/// How a route arrives at a type.
#[derive(Clone, Copy)]
struct Arrival {
    parent: TypeId,
    mention: Mention,
    /// The repetition in the parent's content model, if the route fans out here and not above.
    fan: Option<ExprId>,
    /// The size of the tree with one round.
    size: u64,
}

pub(crate) struct Fans<'a> {
    schema: &'a Edtd,
    smallest: &'a Smallest<'a>,
    arrivals: Vec<Option<Arrival>>,
}

impl<'a> Fans<'a> {
    /// Finds each type's cheapest route through a wide repetition, in a tree of up to `max_size`.
    pub(crate) fn new(schema: &'a Edtd, smallest: &'a Smallest<'a>, max_size: u64) -> Self {
        let mut arrivals: Vec<Option<Arrival>> = vec![None; schema.type_count()];
        // A size, a type, and whether the route has fanned out above it.
        let hosted = schema.types().filter(|ty| smallest.hosts[ty.index()] <= max_size);
        let mut heap: BinaryHeap<_> =
            hosted.map(|ty| Reverse((smallest.hosts[ty.index()], ty, false))).collect();
        let mut seen = vec![[false; 2]; schema.contents().len()];
        while let Some(Reverse((host, parent, fanned))) = heap.pop() {
            let seen = &mut seen[schema.content_id(parent).index()][usize::from(fanned)];
            if std::mem::replace(seen, true) {
                continue;
            }
            let content = schema.content(parent);
            let repetitions = match content {
                Content::Regex(regex) if !fanned => wide_repetitions(regex),
                _ => Vec::new(),
            };
            for mention in Cheapest::new(content, &smallest.sizes).mentions() {
                let fan = repetitions.get(mention.place).copied().flatten();
                let size = add(host - smallest.sizes[parent.index()] + 1, mention.cost);
                let best = &mut arrivals[mention.ty.index()];
                if (fanned || fan.is_some()) && size < best.map_or(max_size, |best| best.size) {
                    *best = Some(Arrival { parent, mention, fan, size });
                    heap.push(Reverse((size, mention.ty, true)));
                }
            }
        }
        Self { schema, smallest, arrivals }
    }

    /// A route to `copies` nodes of type `target`, if there is one.
    pub(crate) fn route(&self, mut target: TypeId, copies: u32) -> Option<Vec<Stop>> {
        let mut below = Vec::new();
        loop {
            let Arrival { parent, mention, fan, .. } = self.arrivals[target.index()]?;
            let content = self.schema.content(parent);
            let cheapest = Cheapest::new(content, &self.smallest.sizes);
            let (Some(fan), Content::Regex(regex)) = (fan, content) else {
                below.push(Stop { ty: parent, word: cheapest.word(Some(mention)), onward: 1 });
                target = parent;
                continue;
            };
            if !allows(regex.op(fan), copies) {
                return None;
            }
            let (mut word, place) = (Vec::new(), Some(mention.place));
            cheapest.write_expr(regex, ExprId::ROOT, place, Some((fan, copies)), &mut word);
            below.push(Stop { ty: parent, word, onward: copies as usize });
            return Some(
                self.smallest.route(parent).into_iter().chain(below.into_iter().rev()).collect(),
            );
        }
    }
}

fn allows(op: Op<TypeId>, rounds: u32) -> bool {
    matches!(op, Op::Repeat { max, .. } if max.is_none_or(|max| max >= rounds))
}

/// For each subexpression, the innermost wide repetition around it.
fn wide_repetitions(regex: &Regex<TypeId>) -> Vec<Option<ExprId>> {
    let mut around = vec![None; regex.exprs().len()];
    for expr in regex.exprs() {
        let inside = if allows(regex.op(expr), WIDE) { Some(expr) } else { around[expr.index()] };
        regex.operands(expr).for_each(|operand| around[operand.index()] = inside);
    }
    around
}
