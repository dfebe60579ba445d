//! How large an expression's automaton is, and the rewrites that keep it small.

use tree_core::automata::{Dfa, ExprId, Op, Regex, Symbol};
use tree_core::{Context, ErrorKind, Limit, LimitError};

use crate::{Content, ContentId, Edtd, TypeId};

type Expr = Regex<TypeId>;

/// Occurrence bounds up to this are always expanded as they stand.
pub(crate) const SMALL_BOUND: u32 = 8;

/// Whether there is neither a counter nor an interleave.
pub(crate) fn is_plain(regex: &Expr) -> bool {
    regex.exprs().all(|expr| match regex.op(expr) {
        Op::Repeat { min, max } => max.unwrap_or(min) <= 1,
        op => op != Op::Interleave,
    })
}

pub(crate) fn interleaves(regex: &Expr) -> impl DoubleEndedIterator<Item = ExprId> {
    regex.exprs().filter(|&expr| regex.op(expr) == Op::Interleave)
}

/// Whether each operand of this interleave matches one symbol at most, as in `xs:all`.
pub(crate) fn is_all_group(regex: &Expr, interleave: ExprId) -> bool {
    regex.extent(interleave).skip(1).all(|inner| {
        let op = regex.op(ExprId::new(inner));
        matches!(op, Op::Symbol(_) | Op::Choice | Op::Repeat { max: Some(1), .. })
    })
}

/// Whether the expression can be counted operator by operator, without an automaton.
pub(crate) fn is_structural(regex: &Expr) -> bool {
    interleaves(regex).all(|expr| is_all_group(regex, expr)) && regex.is_strongly_deterministic()
}

/// About how many states the automata of the expression and of its largest interleave have.
pub(crate) fn expanded_states<S: Symbol>(regex: &Regex<S>) -> (u64, u64) {
    let mut largest_interleave = 0;
    // A value is the number of states strictly between the two ends of a subexpression.
    let inner = regex.fold(|expr, inner: Vec<u64>| {
        let sum = inner.iter().copied().fold(0, u64::saturating_add);
        match regex.op(expr) {
            Op::Sequence => sum.saturating_add(inner.len() as u64 - 1),
            Op::Repeat { min, max } => {
                sum.saturating_add(1).saturating_mul(max.unwrap_or(min).max(1).into()) - 1
            }
            Op::Interleave => {
                let is_star = |operand| regex.op(operand) == Op::Repeat { min: 0, max: None };
                let ends = regex.operands(expr).map(|operand| if is_star(operand) { 1 } else { 2 });
                let states = inner.iter().zip(ends).map(|(inner, ends)| inner.saturating_add(ends));
                let product = states.fold(1, u64::saturating_mul);
                largest_interleave = largest_interleave.max(product);
                product.saturating_sub(2)
            }
            _ => sum,
        }
    });
    (inner.saturating_add(2), largest_interleave)
}

/// The minimal automaton. An error has the kind [`ErrorKind::Interleave`] if one of those is to blame.
pub(crate) fn expand<S: Symbol>(regex: &Regex<S>, context: &Context) -> Result<Dfa<S>, LimitError> {
    regex.to_dfa(context).map_err(|error| {
        if expanded_states(regex).1 > context.limit(Limit::States) {
            return error.with_kind(ErrorKind::Interleave);
        }
        error
    })
}

/// The same expression with each operator mapped.
pub(crate) fn map_ops(regex: &Expr, change: impl Fn(ExprId, Op<TypeId>) -> Op<TypeId>) -> Expr {
    regex.fold(|expr, operands| Regex::apply(change(expr, regex.op(expr)), operands))
}

/// The operands of each interleave that passes `chosen` in their written order.
pub(crate) fn sequenced(regex: &Expr, chosen: impl Fn(ExprId) -> bool) -> Expr {
    map_ops(regex, |expr, op| if op == Op::Interleave && chosen(expr) { Op::Sequence } else { op })
}

impl Edtd {
    /// A trimmed schema with the same trees up to `max_size`, and no bound that they cannot reach.
    pub(crate) fn up_to(&self, max_size: u64) -> Self {
        let out_of_reach = |bound: u32| bound > SMALL_BOUND && u64::from(bound) >= max_size;
        let relax = |_, op| match op {
            Op::Repeat { min, .. } if out_of_reach(min) => Op::EmptySet,
            Op::Repeat { min, max: Some(max) }
                if out_of_reach(max.saturating_add(1)) && max > 1 =>
            {
                Op::Repeat { min, max: None }
            }
            _ => op,
        };
        // Dropping types can merge nested bounds, and dropping bounds can leave types useless.
        let (trimmed, mut changed) = (self.trimmed(), false);
        let relaxed = trimmed.map_contents(|_, content| match content {
            Content::Regex(regex)
                if regex.exprs().any(|e| relax(e, regex.op(e)) != regex.op(e)) =>
            {
                changed = true;
                Some(map_ops(regex, relax).into())
            }
            _ => None,
        });
        if changed { relaxed.trimmed() } else { trimmed }
    }

    /// Puts large interleaves that are not all-groups in their written order, and tells which
    /// content models that changed.
    pub(crate) fn in_fixed_order(&self, context: &Context) -> (Self, Vec<ContentId>) {
        // Every transition costs a convolution, and real schemas have many interleaves.
        let limit = context.limit(Limit::States);
        let small = (limit / 2048).max(64).min(limit);
        let is_cheap = |regex: &Expr| expanded_states(regex).1 <= small || is_structural(regex);
        let mut changed = Vec::new();
        let schema = self.map_contents(|id, content| match content {
            Content::Regex(regex) if interleaves(regex).next().is_some() && !is_cheap(regex) => {
                changed.push(id);
                let partly = sequenced(regex, |expr| !is_all_group(regex, expr));
                Some(if is_cheap(&partly) { partly } else { sequenced(regex, |_| true) }.into())
            }
            _ => None,
        });
        (schema, changed)
    }

    /// Refuses at once to expand the content model of `ty` if an interleave in it is too large.
    pub(crate) fn check_expansion(&self, ty: TypeId, context: &Context) -> Result<(), LimitError> {
        let Content::Regex(regex) = self.content(ty) else { return Ok(()) };
        let what = format_args!("the interleave in `{}`", self.type_name(ty));
        let checked = context.check(Limit::States, expanded_states(regex).1, what);
        checked.map_err(|error| {
            error.with_kind(ErrorKind::Interleave).with_help("it can be counted in a fixed order")
        })
    }
}
