//! One step of a recurrence in base 10^16: a sum of long numbers with short factors, divided exactly.
//!
//! The sum is kept in columns of 128 bits, without carries. The division then goes from the low end, after
//! Hensel and Jebelean: each limb of the quotient is the one that makes the lowest remaining column a multiple
//! of the base. That needs a divisor without the factors 2 and 5, so those are first made a power of the base.

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

use super::radix::{Denary, Radix, trim};

/// How many limbs of a factor are multiplied in one pass over a term.
const PASS: usize = 4;

/// `Σ factor · term / divisor`, which must be a natural number.
pub(super) fn exact_combination(
    terms: &[(&BigInt, impl AsRef<[u64]>)],
    divisor: &BigInt,
) -> Vec<u64> {
    let divisor = Divisor::new(divisor);
    let mut columns = Vec::new();
    for (factor, term) in terms {
        let factor = signed_limbs(&(*factor * &divisor.multiplier));
        let term = term.as_ref();
        // One more column takes the carries of the sum.
        columns.resize(columns.len().max(term.len() + factor.len() + 1), 0);
        for (pass, limbs) in factor.chunks(PASS).enumerate() {
            let columns = &mut columns[pass * PASS..];
            match *limbs {
                [a] => add_product(columns, [a], term),
                [a, b] => add_product(columns, [a, b], term),
                [a, b, c] => add_product(columns, [a, b, c], term),
                _ => add_product::<PASS>(columns, std::array::from_fn(|place| limbs[place]), term),
            }
        }
    }
    divisor.divide(&mut columns)
}

/// Adds `factor * term` to `columns`.
fn add_product<const N: usize>(columns: &mut [i128], factor: [i64; N], term: &[u64]) {
    // The limbs of the term that meet those of the factor in the current column.
    let mut window = [0i64; N];
    let mut add_column = |column: &mut i128, limb: u64| {
        window = std::array::from_fn(|at| if at == 0 { limb as i64 } else { window[at - 1] });
        for (&a, &b) in factor.iter().zip(&window) {
            *column += i128::from(a) * i128::from(b);
        }
    };
    let (body, tail) = columns.split_at_mut(term.len());
    for (column, &limb) in body.iter_mut().zip(term) {
        add_column(column, limb);
    }
    for column in &mut tail[..N - 1] {
        add_column(column, 0);
    }
}

/// A divisor, which times `multiplier` is `base^shift` times a positive number that is coprime to 10.
struct Divisor {
    multiplier: BigInt,
    shift: usize,
    /// The limbs of the coprime number.
    limbs: Vec<i64>,
}

impl Divisor {
    fn new(divisor: &BigInt) -> Self {
        let twos = divisor.trailing_zeros().expect("a divisor is not 0") as usize;
        let mut coprime = divisor.magnitude() >> twos;
        let mut fives = 0;
        while (&coprime % 5u32).is_zero() {
            coprime /= 5u32;
            fives += 1;
        }
        let shift = twos.max(fives).div_ceil(Denary::DIGITS);
        let digits = shift * Denary::DIGITS;
        let multiplier = BigUint::from(5u32).pow((digits - fives) as u32) << (digits - twos);
        Self {
            multiplier: BigInt::from_biguint(divisor.sign(), multiplier),
            shift,
            limbs: signed_limbs(&coprime.into()),
        }
    }

    /// The quotient of the number in `columns`, which has been multiplied by the multiplier.
    fn divide(&self, columns: &mut [i128]) -> Vec<u64> {
        let base = Denary::LIMB as i64;
        let lowest = self.limbs[0];
        let inverse = lowest.extended_gcd(&base).x.rem_euclid(base) as u64;
        let (zeros, columns) = columns.split_at_mut(self.shift.min(columns.len()));
        let mut carry = 0;
        for column in zeros {
            carry = Denary::divide_exactly(*column + carry);
        }
        let mut quotient = vec![0; (columns.len() + 1).saturating_sub(self.limbs.len())];
        for place in 0..quotient.len() {
            let mut column = columns[place];
            // The higher limbs of the divisor, times the limbs of the quotient that are known.
            for (&limb, &known) in self.limbs[1..].iter().zip(quotient[..place].iter().rev()) {
                column -= i128::from(limb) * i128::from(known as i64);
            }
            column += carry;
            let (_, remainder) = Denary::split(column);
            let (_, limb) = Denary::split_small(u128::from(remainder) * u128::from(inverse));
            quotient[place] = limb;
            carry = Denary::divide_exactly(column - i128::from(lowest) * i128::from(limb as i64));
        }
        trim(&mut quotient);
        quotient
    }
}

/// The limbs of a short number, each with its sign.
fn signed_limbs(number: &BigInt) -> Vec<i64> {
    let sign = if number.sign() == Sign::Minus { -1 } else { 1 };
    let base = BigUint::from(Denary::LIMB);
    let mut rest = number.magnitude().clone();
    let mut limbs = Vec::new();
    while !rest.is_zero() {
        let (higher, limb) = rest.div_rem(&base);
        limbs.push(sign * limb.to_i64().unwrap_or(0));
        rest = higher;
    }
    limbs
}
