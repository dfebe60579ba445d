//! What the methods of sampling share.

use std::ops::RangeInclusive;

use tree_core::{Context, Limit, LimitError};

use super::choice::Precision;
use crate::Spec;
use crate::series::System;

/// What every method is built from.
#[derive(Clone, Debug)]
pub(super) struct Problem {
    pub(super) spec: Spec,
    pub(super) system: System,
    /// The first has members.
    pub(super) indices: RangeInclusive<u64>,
    pub(super) precision: Precision,
    pub(super) context: Context,
}

/// Refuses a derivation of this many steps. Markers have no size, so a small member can be long.
#[inline]
pub(super) fn check_steps(steps: usize, context: &Context) -> Result<(), LimitError> {
    context.check(Limit::Work, steps as u64, "one sample")?;
    context.check(Limit::Memory, 4 * steps as u64, "one sample")
}
