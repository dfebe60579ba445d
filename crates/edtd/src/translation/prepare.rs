//! Rewrites that keep the translation of a schema small.

use tree_core::automata::{Op, Regex};
use tree_core::{Context, Limit};

use crate::schema::expansion::{
    SMALL_BOUND, expanded_states, has_interleave, is_all_group, is_structural, map_ops, sequenced,
};
use crate::{Content, ContentId, Edtd, TypeId};

/// An interleave is expanded if it takes one part in this many of the limit on states. Every transition
/// costs a convolution, and real schemas have many interleaves.
const INTERLEAVE_SHARE: u64 = 2048;
/// An interleave with so few states is expanded under any limit that allows it.
const SMALL_INTERLEAVE: u64 = 64;

/// A schema in which each large interleave takes its operands in their written order only.
pub(crate) struct FixedOrder {
    /// Under the same ids.
    pub(crate) schema: Edtd,
    /// The content models that lost words, sorted.
    pub(crate) changed: Vec<ContentId>,
}

impl Edtd {
    /// A trimmed schema with the same trees up to `max_size`, and no bound that they cannot reach.
    pub(crate) fn up_to(&self, max_size: u64) -> Self {
        // Dropping types can merge nested bounds, and dropping bounds can leave types useless.
        let mut schema = self.trimmed();
        let mut has_changed = false;
        for id in schema.content_ids() {
            let Content::Regex(regex) = schema.model(id) else { continue };
            if regex.exprs().all(|expr| relaxed(regex.op(expr), max_size) == regex.op(expr)) {
                continue;
            }
            let without_bounds = map_ops(regex, |_, op| relaxed(op, max_size));
            schema.replace_content(id, without_bounds);
            has_changed = true;
        }
        if has_changed { schema.trimmed() } else { schema }
    }

    /// Puts large interleaves in their written order, and spares all-groups where that is enough.
    pub(crate) fn in_fixed_order(&self, context: &Context) -> FixedOrder {
        let limit = context.limit(Limit::States);
        let affordable = (limit / INTERLEAVE_SHARE).max(SMALL_INTERLEAVE).min(limit);
        let is_cheap = |regex: &Regex<TypeId>| {
            expanded_states(regex).largest_interleave <= affordable || is_structural(regex)
        };
        let mut schema = self.clone();
        let mut changed = Vec::new();
        for id in self.content_ids() {
            let Content::Regex(regex) = self.model(id) else { continue };
            if !has_interleave(regex) || is_cheap(regex) {
                continue;
            }
            let mut ordered = sequenced(regex, |expr| !is_all_group(regex, expr));
            if !is_cheap(&ordered) {
                ordered = sequenced(regex, |_| true);
            }
            schema.replace_content(id, ordered);
            changed.push(id);
        }
        FixedOrder { schema, changed }
    }
}

/// `op` without a large bound that makes no difference to trees of up to `max_size` nodes.
fn relaxed(op: Op<TypeId>, max_size: u64) -> Op<TypeId> {
    // The parent is a node too, so it has fewer than `max_size` children.
    let is_out_of_reach = |rounds: u32| rounds > SMALL_BOUND && u64::from(rounds) >= max_size;
    match op {
        Op::Repeat { min, .. } if is_out_of_reach(min) => Op::EmptySet,
        Op::Repeat { min, max: Some(max) } if is_out_of_reach(max.saturating_add(1)) => {
            Op::Repeat { min, max: None }
        }
        _ => op,
    }
}
