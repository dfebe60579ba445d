//! The sizes to draw at, and what to say when they have no member.

use std::ops::RangeInclusive;

use tree_core::LimitError;

use super::Request;
use crate::failure::{Failure, Result};
use crate::law_args::Basis;
use crate::values::Sizes;

/// Without `--size`, sizes run from the smallest to twice that and this many more.
const DEFAULT_SPREAD: u64 = 40;

impl Request<'_> {
    /// The sizes asked for, or else the default ones for a language with this `smallest` size.
    pub(super) fn sizes(&self, smallest: Option<u64>) -> Result<Sizes> {
        let with_what = self.with_what();
        let first = smallest.ok_or_else(|| match self.has_zero_weight() {
            true => Failure::no(format_args!("weights of 0 leave no member{with_what}")),
            false => Failure::no(format_args!("the language has no member{with_what}")),
        })?;
        let last = first.saturating_mul(2).saturating_add(DEFAULT_SPREAD);
        let default = match self.basis {
            Basis::Like(likeness) if likeness.sizes.last >= first => likeness.sizes,
            _ => Sizes { first, last },
        };
        Ok(self.sizes.unwrap_or(default))
    }

    /// Completes "no member" by the names that are required.
    fn with_what(&self) -> String {
        match self.required {
            [] => String::new(),
            names => format!(" with `{}`", names.join("` and `")),
        }
    }
}

/// Says that `sizes` have no member, and which sizes near them have one.
pub(super) fn no_member(
    request: &Request<'_>,
    sizes: Sizes,
    smallest: Option<u64>,
    first_in: impl Fn(RangeInclusive<u64>) -> Result<Option<u64>, LimitError>,
) -> Failure {
    let nearest = || -> Result<_, LimitError> {
        let (mut below, mut above_it) = (smallest.filter(|&size| size < sizes.first), sizes.first);
        while let Some(low) = below.filter(|low| low + 1 < above_it) {
            let middle = low.midpoint(above_it);
            match first_in(middle..=above_it - 1)? {
                None => above_it = middle,
                found => below = found,
            }
        }
        let horizon = sizes.last.saturating_mul(2).saturating_add(1000);
        let above = match smallest.filter(|&size| size > sizes.last) {
            None => first_in(sizes.last..=horizon)?,
            found => found,
        };
        Ok((below, above))
    };
    let failure = Failure::no(format_args!("no member{} has size {sizes}", request.with_what()));
    match nearest() {
        Ok((Some(below), Some(above))) => failure
            .with_help(format_args!("the nearest sizes with members are {below} and {above}")),
        Ok((Some(size), None) | (None, Some(size))) => {
            failure.with_help(format_args!("the nearest size with members is {size}"))
        }
        Ok((None, None)) | Err(_) => failure,
    }
}
