//! Refusing work that would pass a limit, before any of it is done.
//!
//! A class estimates its steps and bytes from its parameters. The estimates are floats, so that
//! absurd parameters cannot overflow them, and their constant factors are rough.

use tree_core::{Context, Limit, LimitError};

/// What a transition takes in the tables that build, minimise or draw an automaton.
const TRANSITION_BYTES: u64 = 64;
/// Positions in a table are 32-bit numbers, of which half are left as a margin.
const MAX_TRANSITIONS: u64 = 1 << 31;
/// The fixed cost of a long number, in words: its header, and the call that works on it.
const OVERHEAD_WORDS: f64 = 8.0;

/// Refuses members of so many states and letters, before anything is sized by those numbers.
pub(crate) fn check_size(
    states: usize,
    letters: usize,
    context: &Context,
) -> Result<(), LimitError> {
    context.check(Limit::States, states as u64, "this automaton")?;
    let rows = (states as u64).saturating_add(1);
    let columns = (letters as u64).saturating_add(1);
    let transitions = rows.saturating_mul(columns);
    let bytes =
        if transitions < MAX_TRANSITIONS { TRANSITION_BYTES * transitions } else { u64::MAX };
    context.check(Limit::Memory, bytes, "this automaton")
}

/// Refuses a table that takes so many steps and bytes.
pub(crate) fn check_cost(
    steps: f64,
    bytes: f64,
    what: &str,
    context: &Context,
) -> Result<(), LimitError> {
    context.check(Limit::Work, steps as u64, what)?;
    context.check(Limit::Memory, bytes as u64, what)
}

/// About the 64-bit words of `base` to the power `exponent`, and so the steps of adding to it.
pub(crate) fn words(base: usize, exponent: f64) -> f64 {
    let base_bits = usize::BITS - base.leading_zeros();
    OVERHEAD_WORDS + exponent * f64::from(base_bits) / 64.0
}
