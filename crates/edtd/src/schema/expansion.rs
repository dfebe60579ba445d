//! What it would cost to expand an expression into an automaton, and the shapes that need no expanding.

use tree_core::automata::{Dfa, ExprId, Op, Regex, Symbol};
use tree_core::{Context, ErrorKind, Limit, LimitError};

use crate::TypeId;

/// Occurrence bounds up to this are always expanded as they stand, as that costs little.
pub(crate) const SMALL_BOUND: u32 = 8;

/// Whether there is neither a counter nor an interleave.
pub(crate) fn is_plain(regex: &Regex<TypeId>) -> bool {
    regex.exprs().all(|expr| match regex.op(expr) {
        Op::Repeat { min, max } => max.unwrap_or(min) <= 1,
        op => op != Op::Interleave,
    })
}

/// The interleaves, each before those inside it.
pub(crate) fn interleaves(regex: &Regex<TypeId>) -> impl DoubleEndedIterator<Item = ExprId> {
    regex.exprs().filter(|&expr| regex.op(expr) == Op::Interleave)
}

pub(crate) fn has_interleave(regex: &Regex<TypeId>) -> bool {
    interleaves(regex).next().is_some()
}

/// The interleave that the expression is, perhaps as an option.
pub(crate) fn interleave_at_top(regex: &Regex<TypeId>) -> Option<ExprId> {
    let top = match regex.op(ExprId::ROOT) {
        Op::Repeat { min: 0, max: Some(1) } => regex.operands(ExprId::ROOT).next()?,
        _ => ExprId::ROOT,
    };
    (regex.op(top) == Op::Interleave).then_some(top)
}

/// The one operand of a repetition. Subexpressions are numbered in preorder, so it comes next.
pub(crate) fn repeated_operand(repetition: ExprId) -> ExprId {
    ExprId::new(repetition.index() + 1)
}

/// Whether each operand of this interleave matches one symbol at most, as in `xs:all`.
pub(crate) fn is_all_group(regex: &Regex<TypeId>, interleave: ExprId) -> bool {
    regex.extent(interleave).skip(1).all(|inner| {
        let op = regex.op(ExprId::new(inner));
        matches!(op, Op::Symbol(_) | Op::Choice | Op::Repeat { max: Some(1), .. })
    })
}

/// Whether the expression can be counted operator by operator, without an automaton. Strong
/// determinism gives each word one parse, and the orders of an all-group have a formula.
pub(crate) fn is_structural(regex: &Regex<TypeId>) -> bool {
    interleaves(regex).all(|expr| is_all_group(regex, expr)) && regex.is_strongly_deterministic()
}

/// About how many states an expression's automaton has.
pub(crate) struct ExpandedStates {
    pub(crate) total: u64,
    /// Those of its largest interleave alone, or 0.
    pub(crate) largest_interleave: u64,
}

/// Estimates the automaton without building it, in linear time.
pub(crate) fn expanded_states<S: Symbol>(regex: &Regex<S>) -> ExpandedStates {
    let mut largest_interleave = 0;
    // A value is the number of states strictly between the two ends of a subexpression.
    let inner = regex.fold(|expr, operands: Vec<u64>| {
        let sum = operands.iter().copied().fold(0, u64::saturating_add);
        match regex.op(expr) {
            Op::Sequence => sum.saturating_add(operands.len() as u64 - 1),
            Op::Repeat { min, max } => {
                let copies = max.unwrap_or(min).max(1);
                sum.saturating_add(1).saturating_mul(copies.into()) - 1
            }
            Op::Interleave => {
                let mut product = 1u64;
                for (operand, inner) in regex.operands(expr).zip(operands) {
                    // A star begins and ends in the same state.
                    let is_star = regex.op(operand) == Op::Repeat { min: 0, max: None };
                    let ends = if is_star { 1 } else { 2 };
                    product = product.saturating_mul(inner.saturating_add(ends));
                }
                largest_interleave = largest_interleave.max(product);
                product.saturating_sub(2)
            }
            _ => sum,
        }
    });
    ExpandedStates { total: inner.saturating_add(2), largest_interleave }
}

/// The minimal automaton. An error has the kind [`ErrorKind::Interleave`] if one of those is to blame.
pub(crate) fn expand<S: Symbol>(regex: &Regex<S>, context: &Context) -> Result<Dfa<S>, LimitError> {
    regex.to_dfa(context).map_err(|error| {
        if expanded_states(regex).largest_interleave > context.limit(Limit::States) {
            return error.with_kind(ErrorKind::Interleave);
        }
        error
    })
}

/// The same expression with each operator mapped.
pub(crate) fn map_ops(
    regex: &Regex<TypeId>,
    change: impl Fn(ExprId, Op<TypeId>) -> Op<TypeId>,
) -> Regex<TypeId> {
    regex.fold(|expr, operands| Regex::apply(change(expr, regex.op(expr)), operands))
}

/// The same expression, in which each interleave that passes `is_chosen` is a sequence.
pub(crate) fn sequenced(
    regex: &Regex<TypeId>,
    is_chosen: impl Fn(ExprId) -> bool,
) -> Regex<TypeId> {
    map_ops(
        regex,
        |expr, op| if op == Op::Interleave && is_chosen(expr) { Op::Sequence } else { op },
    )
}
