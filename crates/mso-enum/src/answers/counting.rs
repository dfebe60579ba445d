//! How many markings a set has.

use num_bigint::BigUint;
use num_traits::One;
use tree_core::{Context, Limit, LimitError};

use super::Marks;
use super::tables::{Algebra, evaluate};
use crate::Run;

/// Arithmetic on counts. A compressed input can have doubly exponentially many answers, so their bits have a limit.
pub(super) struct Counts {
    max_bits: u64,
    is_too_large: bool,
    bits: u64,
    /// A node of this set counts 2^shift times.
    set: Marks,
    shift: u64,
}

impl Counts {
    pub(super) fn new(context: &Context) -> Self {
        Self {
            max_bits: context.limit(Limit::Size) / 4,
            is_too_large: false,
            bits: 0,
            set: 0,
            shift: 0,
        }
    }
}

impl Algebra for Counts {
    type Set = BigUint;

    fn node(&mut self, marks: Marks, _: Marks) -> BigUint {
        BigUint::one() << if marks & self.set == 0 { 0 } else { self.shift }
    }

    fn product(&mut self, a: &BigUint, b: &BigUint) -> BigUint {
        self.is_too_large |= a.bits() + b.bits() > self.max_bits;
        self.bits += a.bits() + b.bits();
        if self.is_too_large { BigUint::one() } else { a * b }
    }

    fn union(&mut self, a: &BigUint, b: &BigUint) -> BigUint {
        self.bits += a.bits().max(b.bits());
        a + b
    }

    fn check(&self, context: &Context) -> Result<(), LimitError> {
        context.check(
            Limit::Size,
            if self.is_too_large { u64::MAX } else { 0 },
            "writing down the number of answers",
        )?;
        context.check(Limit::Memory, self.bits / 8, "counting the answers")
    }
}

impl Run<'_> {
    /// The number of answers, without an index. For each rule and each state in its hole, it takes a
    /// multiplication for each pair of states that its two parts can reach.
    pub fn count(&self, context: &Context) -> Result<BigUint, LimitError> {
        let (has_empty, others) =
            evaluate(self, &self.grammar, &mut Counts::new(context), context)?;
        Ok(others.unwrap_or_default() + u32::from(has_empty))
    }

    /// The numbers of answers in which the variable with this index has 0, 1, 2… nodes, up to the last that is not
    /// zero. It costs a count on numbers that are longer by the factor of that size.
    pub fn count_by_size(
        &self,
        variable: usize,
        context: &Context,
    ) -> Result<Vec<BigUint>, LimitError> {
        // The polynomial of the sizes, at a point so large that its coefficients are the digits.
        let digits = self.count(context)?.bits().div_ceil(32).max(1);
        let set = (1 as Marks).unbounded_shl(variable.min(64) as u32);
        let mut counts = Counts { set, shift: 32 * digits, ..Counts::new(context) };
        let (has_empty, others) = evaluate(self, &self.grammar, &mut counts, context)?;
        let all = (others.unwrap_or_default() + u32::from(has_empty)).to_u32_digits();
        Ok(all.chunks(digits as usize).map(BigUint::from_slice).collect())
    }
}
