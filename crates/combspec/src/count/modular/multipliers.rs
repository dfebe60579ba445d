//! The rows that multiply coefficients by numbers which depend on the index: derivatives, integrals, and the sums
//! over divisors that symmetries bring.

use num_bigint::BigUint;

use crate::count::residue::field::Field;
use crate::count::residue::primes;

/// A rational number whose denominator is smaller than every prime.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fraction {
    pub(crate) numerator: BigUint,
    pub(crate) denominator: u64,
    pub(crate) is_negative: bool,
}

impl From<BigUint> for Fraction {
    fn from(numerator: BigUint) -> Self {
        Self { numerator, denominator: 1, is_negative: false }
    }
}

impl Fraction {
    pub(crate) fn one() -> Self {
        BigUint::from(1u32).into()
    }

    pub(super) fn residue(&self, prime: u64) -> u64 {
        let mut residue = primes::residue(&self.numerator, prime);
        if self.denominator != 1 {
            residue = primes::multiply(residue, primes::inverse(self.denominator, prime), prime);
        }
        if self.is_negative { primes::negate(residue, prime) } else { residue }
    }
}

/// What the coefficient at index `n` is multiplied by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Multiplier {
    Index,
    /// `1 / n`, and 0 at index 0.
    Reciprocal,
    Factorial,
}

/// What becomes of a series `A(z)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dilation {
    /// `A(z^j)`, for a `j` of at least 2.
    By(u64),
    /// `Σ weight(j) A(z^j)` over all `j >= from >= 2`, for an `A` without a constant term.
    Tail { from: u64, weight: Weight },
}

/// The weight of `A(z^j)` in a [`Dilation::Tail`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Weight {
    /// `1 / j`, as in multisets.
    Reciprocal,
    /// `1 / j` with alternating signs, the first being positive, as in sets.
    Alternating,
    /// `φ(j) / j`, as in cycles.
    Totient,
}

impl Dilation {
    /// The least `j`.
    pub(crate) fn first(self) -> u64 {
        match self {
            Self::By(from) | Self::Tail { from, .. } => from,
        }
    }
}

/// The residues of the multipliers and weights, for the primes of one vector.
pub(super) struct Multipliers<F: Field> {
    factorials: Vec<F::Vector>,
    reciprocals: Vec<F::Vector>,
    /// `φ(n) / n`, or nothing if no row needs it.
    totient_shares: Vec<F::Vector>,
}

impl<F: Field> Multipliers<F> {
    /// For the indices below `length`. `totients` is empty or has that length.
    #[inline(always)]
    pub(super) fn new(field: F, primes: &[u64], length: usize, totients: &[u64]) -> Self {
        let times = |vector, word: u64| field.reduce(field.mul(vector, field.word(word)));
        let mut factorials = Vec::with_capacity(length);
        let mut factorial = field.word(1);
        for index in 0..length as u64 {
            factorial = times(factorial, index.max(1));
            factorials.push(factorial);
        }
        // One inversion serves all, as `1 / n = (n - 1)! / n!` and `1 / (n - 1)! = n / n!`.
        let mut inverse = field.each(|prime| {
            let lane = primes.iter().position(|&other| other == prime).unwrap_or(0);
            primes::inverse(field.residue(&factorial, lane), prime)
        });
        let mut reciprocals = vec![field.zero(); length];
        for index in (1..length).rev() {
            reciprocals[index] = field.reduce(field.mul(inverse, factorials[index - 1]));
            inverse = times(inverse, index as u64);
        }
        let mut totient_shares = Vec::with_capacity(totients.len());
        for (&reciprocal, &totient) in reciprocals.iter().zip(totients) {
            totient_shares.push(times(reciprocal, totient));
        }
        Self { factorials, reciprocals, totient_shares }
    }

    #[inline(always)]
    pub(super) fn at(&self, field: F, multiplier: Multiplier, index: usize) -> F::Vector {
        match multiplier {
            Multiplier::Index => field.word(index as u64),
            Multiplier::Reciprocal => self.reciprocals[index],
            Multiplier::Factorial => self.factorials[index],
        }
    }

    /// Adds what the `coefficient` of a series at `index >= 1` gives to the later coefficients of its dilation.
    #[inline(always)]
    pub(super) fn spread(
        &self,
        field: F,
        dilation: Dilation,
        index: usize,
        coefficient: F::Vector,
        dilated: &mut [F::Vector],
    ) {
        let last = ((dilated.len() - 1) / index) as u64;
        match dilation {
            Dilation::By(factor) if factor > last => {}
            Dilation::By(factor) => dilated[index * factor as usize] = coefficient,
            Dilation::Tail { from, weight } => {
                let weights = match weight {
                    Weight::Reciprocal | Weight::Alternating => &self.reciprocals,
                    Weight::Totient => &self.totient_shares,
                };
                let mut signed = coefficient;
                for j in from as usize..last as usize + 1 {
                    let sum = &mut dilated[index * j];
                    *sum = field.reduce(field.add(*sum, field.mul(signed, weights[j])));
                    if weight == Weight::Alternating {
                        signed = field.sub(field.zero(), signed);
                    }
                }
            }
        }
    }
}
