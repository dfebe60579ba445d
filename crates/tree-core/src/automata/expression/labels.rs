//! Edges that are labelled with expressions, and the limit on their size.

use crate::automata::{Regex, StateId, Symbol};
use crate::{Context, IndexMap, Limit, LimitError};

/// The edges that leave one state: for each target, the words that lead to it.
pub(super) type Row<S> = IndexMap<StateId, Regex<S>>;

/// Each target with the choice of the symbols that lead to it.
pub(super) fn by_target<S: Symbol>(transitions: &[(S, StateId)]) -> Row<S> {
    let mut symbols = IndexMap::<StateId, Vec<Regex<S>>>::default();
    for &(symbol, target) in transitions {
        symbols.entry(target).or_default().push(Regex::symbol(symbol));
    }
    symbols.into_iter().map(|(target, symbols)| (target, Regex::choice(symbols))).collect()
}

/// The number of subexpressions.
pub(super) fn size<S: Symbol>(regex: &Regex<S>) -> usize {
    regex.exprs().len()
}

pub(super) fn check_size(size: usize, context: &Context) -> Result<(), LimitError> {
    context.check(Limit::States, size as u64, "a content model written as an expression")
}
