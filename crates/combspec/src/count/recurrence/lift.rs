//! From a relation modulo primes to one in integers. What comes out is still a guess.

use std::cmp::Ordering;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Signed};

use super::budget::Budget;
use crate::count::residue::primes::{self, add, inverse, multiply, negate};

/// A fraction counts as found if it leaves twice this many bits of the modulus unused. That is rarely chance.
const SLACK_BITS: u64 = 10;
/// Finding one more prime takes about this many steps.
const PRIME_STEPS: f64 = 40_000.0;

/// The primes of all guesses, in the order in which they are used.
pub(super) fn guessing_primes() -> impl Iterator<Item = u64> {
    primes::descending(2)
}

/// Integers in the same ratios as the fractions whose residues `relation` gives for each prime.
///
/// `relation` gives the shortest relation of some kind, scaled so that one fixed entry is 1. It returns `None` if
/// there is none, or the budget is spent.
pub(super) fn lift(
    budget: &mut Budget,
    mut relation: impl FnMut(u64, &mut Budget) -> Option<Vec<u64>>,
) -> Option<Vec<BigInt>> {
    let mut modulus = BigUint::one();
    let mut values: Vec<BigUint> = Vec::new();
    let mut next_attempt = 0;
    let mut candidate = None;
    for prime in guessing_primes() {
        let residues = relation(prime, budget)?;
        // An unlucky prime has a shorter relation than the integers have.
        match residues.len().cmp(&values.len()) {
            Ordering::Less => continue,
            Ordering::Equal => {}
            Ordering::Greater => {
                modulus = BigUint::one();
                values = vec![BigUint::ZERO; residues.len()];
            }
        }
        let words = modulus.bits() as f64 / 64.0;
        budget.spend(PRIME_STEPS + values.len() as f64 * (300.0 + 30.0 * words))?;
        // The Chinese remainder theorem, one prime at a time.
        let modulus_inverse = inverse(primes::residue(&modulus, prime), prime);
        for (value, residue) in values.iter_mut().zip(residues) {
            let missing = add(residue, negate(primes::residue(value, prime), prime), prime);
            *value += &modulus * multiply(missing, modulus_inverse, prime);
        }
        modulus *= prime;

        if modulus.bits() >= next_attempt || candidate.is_some() {
            next_attempt = modulus.bits() + modulus.bits() / 4;
            // Euclid's algorithm takes some 20 divisions for each word.
            budget.spend(40.0 * words * (300.0 + 10.0 * words))?;
            let found = clear_denominators(&values, &modulus);
            // One more prime must confirm it, since numbers such as 2^48 have short residues.
            if found.is_some() && found == candidate {
                return found;
            }
            candidate = found;
        }
    }
    None
}

/// The numerators over a common denominator, if each of `values` is the residue of a short fraction.
fn clear_denominators(values: &[BigUint], modulus: &BigUint) -> Option<Vec<BigInt>> {
    let bits = modulus.bits() / 2 - SLACK_BITS;
    let modulus = BigInt::from(modulus.clone());
    let mut common = BigInt::one();
    let mut numerators = Vec::with_capacity(values.len());
    for value in values {
        let scaled = BigInt::from(value.clone()) * &common % &modulus;
        let (numerator, denominator) = fraction(scaled, &modulus, bits);
        common *= &denominator;
        if common.bits() > bits {
            return None;
        }
        if !denominator.is_one() {
            for earlier in &mut numerators {
                *earlier *= &denominator;
            }
        }
        numerators.push(numerator);
    }
    Some(numerators)
}

/// Wang's rational reconstruction: a numerator of at most `bits` bits and a positive denominator whose quotient
/// is `residue`.
fn fraction(residue: BigInt, modulus: &BigInt, bits: u64) -> (BigInt, BigInt) {
    // Each remainder of Euclid's algorithm is its cofactor times the residue.
    let mut remainders = [modulus.clone(), residue];
    let mut cofactors = [BigInt::ZERO, BigInt::one()];
    while remainders[1].bits() > bits {
        let (quotient, remainder) = remainders[0].div_rem(&remainders[1]);
        remainders[0] = remainder;
        remainders.swap(0, 1);
        cofactors[0] -= quotient * &cofactors[1];
        cofactors.swap(0, 1);
    }
    (&remainders[1] * cofactors[1].signum(), cofactors[1].abs())
}
