//! Exact counts.
//!
//! Small tables come from the plain recurrence on big integers, and large ones are worked out modulo many
//! primes. Where tables would take long, a search for a linear recurrence gets a fraction of that time first.

mod big;
mod circuit;
mod method;
mod modular;
pub(crate) mod quadratic;
mod recurrence;
mod residue;
mod tables;
#[cfg(test)]
mod tests;

use std::ops::{RangeBounds, RangeInclusive};

use num_bigint::BigUint;
use tree_core::{Context, Limit, LimitError, size_range};

use crate::Spec;
use crate::series::System;
pub use big::Decimal;
pub(crate) use circuit::{Circuit, Gate};
pub use method::Method;
pub(crate) use modular::{Dilation, Fraction, Multiplier, Weight};
use recurrence::{Count, Request};
use tables::Tables;
pub(crate) use tables::rows;

impl Spec {
    /// The number of members of one size. See [`Method`] for the cost.
    ///
    /// # Errors
    ///
    /// If a size passes [`Limit::Size`], or the tables would pass [`Limit::Work`] or [`Limit::Memory`].
    pub fn count(&self, size: u64, context: &Context) -> Result<BigUint, LimitError> {
        Ok(self.counts_by(Method::Auto, size..=size, context)?.pop().unwrap_or_default())
    }

    /// The numbers of members of the sizes `0..=max_size`, for little more than the last one costs.
    ///
    /// # Errors
    ///
    /// If a size passes [`Limit::Size`], or the tables would pass [`Limit::Work`] or [`Limit::Memory`].
    pub fn counts(&self, max_size: u64, context: &Context) -> Result<Vec<BigUint>, LimitError> {
        self.counts_by(Method::Auto, 0..=max_size, context)
    }

    /// The numbers of members of each of `sizes`, by a chosen method.
    ///
    /// # Errors
    ///
    /// If a size passes [`Limit::Size`], or the tables would pass [`Limit::Work`] or [`Limit::Memory`].
    ///
    /// ```
    /// use combspec::{Method, SpecFile};
    /// use combspec::tree_core::{Context, Source};
    ///
    /// let context = Context::default();
    /// let file = SpecFile::parse(&Source::new("f", "Steps = Seq(Z + Z * Z)"), &context)?;
    /// let counts = file.spec().counts_by(Method::Modular, 4..=6, &context)?;
    /// assert_eq!(counts, [5u32, 8, 13].map(Into::into));
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    pub fn counts_by(
        &self,
        method: Method,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Vec<BigUint>, LimitError> {
        self.counts_as(method, size_range(sizes), context)
    }

    /// As [`Spec::counts_by`], for counts that are to be printed. Where a recurrence gives many counts, it runs in
    /// a decimal base, which is far cheaper than converting each.
    ///
    /// # Errors
    ///
    /// If a size passes [`Limit::Size`], or counting would pass [`Limit::Work`] or [`Limit::Memory`].
    ///
    /// ```
    /// use combspec::{Method, SpecFile};
    /// use combspec::tree_core::{Context, Source};
    ///
    /// let context = Context::default();
    /// let file = SpecFile::parse(&Source::new("f", "Tree = Z * Seq(Tree)"), &context)?;
    /// let counts = file.spec().decimal_counts(Method::Auto, ..=5000, &context)?;
    /// assert_eq!(counts[10].to_string(), "4862");
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    pub fn decimal_counts(
        &self,
        method: Method,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Vec<Decimal>, LimitError> {
        self.counts_as(method, size_range(sizes), context)
    }

    fn counts_as<C: Count>(
        &self,
        method: Method,
        sizes: RangeInclusive<u64>,
        context: &Context,
    ) -> Result<Vec<C>, LimitError> {
        context.check(Limit::Size, *sizes.end(), "the size asked for")?;
        let wanted = sizes.end().checked_sub(*sizes.start()).map_or(0, |gap| gap.saturating_add(1));
        context.check(Limit::Memory, wanted.saturating_mul(32), "the list of counts")?;
        let spec = self.up_to(*sizes.end());
        let mut counts = vec![C::from(BigUint::ZERO); wanted as usize];
        let Some(indices) = spec.indices(&sizes) else { return Ok(counts) };
        let found = coefficients(&spec, method, indices.clone(), context)?;
        for (index, count) in indices.zip(found) {
            counts[(spec.size_at(index) - sizes.start()) as usize] = count;
        }
        Ok(counts)
    }
}

/// The numbers of members of the start at `indices`.
fn coefficients<C: Count>(
    spec: &Spec,
    method: Method,
    indices: RangeInclusive<u64>,
    context: &Context,
) -> Result<Vec<C>, LimitError> {
    let system = System::new(spec, |_| 1.0, context)?;
    let start = [system.start().series];
    let factor = system.start().factor.in_units(0);
    let tables = Tables::new(&system, &start, indices.clone(), method);
    if method == Method::Auto {
        let request = Request { indices, bits: tables.bits + factor.bits() as f64 };
        if let Some(counts) = recurrence::counts(&system, &request, tables.steps(), context) {
            return Ok(counts);
        }
    }
    let row = tables.fill(context)?.swap_remove(0);
    Ok(row.into_iter().map(|coefficient| C::from(coefficient * &factor)).collect())
}
