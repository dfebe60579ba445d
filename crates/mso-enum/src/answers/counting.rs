//! The algebra in which a set of markings is its size.

use num_bigint::BigUint;
use num_traits::One;
use tree_core::{Context, Limit, LimitError};

use super::algebra::Algebra;
use super::marks::Marks;

/// [`Limit::Size`] is divided by this to give the most bits of a count.
const SIZE_PER_BIT: u64 = 4;

/// Arithmetic on counts. A compressed input can have doubly exponentially many answers, so their
/// bits have a limit.
pub(crate) struct Counts {
    max_bits: u64,
    /// Once this is set, products are no longer computed.
    is_too_large: bool,
    /// The bits of all results so far, which bound the memory.
    total_bits: u64,
    /// A node that this variable holds counts 2^`weight_bits` times.
    weighted: Marks,
    weight_bits: u64,
}

impl Counts {
    pub(crate) fn new(context: &Context) -> Self {
        Self::weighted(0, 0, context)
    }

    /// Counts a marking 2^(`weight_bits` · k) times if `variable` holds k of its nodes.
    pub(crate) fn weighted(variable: Marks, weight_bits: u64, context: &Context) -> Self {
        let max_bits = context.limit(Limit::Size) / SIZE_PER_BIT;
        Self { max_bits, is_too_large: false, total_bits: 0, weighted: variable, weight_bits }
    }
}

impl Algebra for Counts {
    type Set = BigUint;

    fn node(&mut self, marks: Marks, _: Marks) -> BigUint {
        if marks & self.weighted == 0 { BigUint::one() } else { BigUint::one() << self.weight_bits }
    }

    fn product(&mut self, a: &BigUint, b: &BigUint) -> BigUint {
        let bits = a.bits() + b.bits();
        self.is_too_large |= bits > self.max_bits;
        self.total_bits += bits;
        if self.is_too_large { BigUint::one() } else { a * b }
    }

    fn union(&mut self, a: &BigUint, b: &BigUint) -> BigUint {
        self.total_bits += a.bits().max(b.bits());
        a + b
    }

    fn check(&self, context: &Context) -> Result<(), LimitError> {
        if self.is_too_large {
            context.check(Limit::Size, u64::MAX, "writing down the number of answers")?;
        }
        context.check(Limit::Memory, self.total_bits / 8, "counting the answers")
    }
}
