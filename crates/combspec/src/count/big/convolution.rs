//! The product of two long numbers in either base, by transforms modulo four primes.
//!
//! The limbs are the coefficients of two polynomials. A coefficient `x` of their product is below 2^160, and the
//! product `P` of the primes is above 2^191. Let `d(p)` be `x` divided by `P / p` modulo `p`. Then
//! `x = Σ d(p) · P / p − k · P`, and since `x / P` is tiny, `k` is the integer nearest to `Σ d(p) / p`.

use std::sync::LazyLock;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::radix::{Binary, Denary, Radix, trim};
use crate::count::residue::field::Field;
use crate::count::residue::ntt::Transform;
use crate::count::residue::{Arithmetic, WithField, primes};

const PRIMES: usize = 4;
/// The limbs of `P` in the smaller base.
const LIMBS: usize = 4;
/// The longest transform, which is beyond any memory of today.
const LONGEST: usize = 1 << 31;

/// One of the primes, and what is worked out once for it.
struct Modulus {
    prime: u64,
    reciprocal: f64,
    /// A root of unity of order [`LONGEST`].
    root: u64,
    /// The inverse of `P / prime`.
    cofactor_inverse: u64,
}

static MODULI: LazyLock<[Modulus; PRIMES]> = LazyLock::new(|| {
    let all = primes::largest(PRIMES, LONGEST);
    let product: BigUint = all.iter().product();
    std::array::from_fn(|position| {
        let prime = all[position];
        let cofactor = primes::residue(&(&product / prime), prime);
        Modulus {
            prime,
            reciprocal: 1.0 / prime as f64,
            root: primes::root_of_unity(LONGEST, prime),
            cofactor_inverse: primes::inverse(cofactor, prime),
        }
    })
});

/// `P` and each `P / p`, written in one base.
struct Cofactors {
    product: [u64; LIMBS],
    of_prime: [[u64; LIMBS]; PRIMES],
}

static BINARY: LazyLock<Cofactors> = LazyLock::new(Cofactors::new::<Binary>);
static DENARY: LazyLock<Cofactors> = LazyLock::new(Cofactors::new::<Denary>);

impl Cofactors {
    fn new<R: Radix>() -> Self {
        let limbs = |number: &BigUint| {
            std::array::from_fn(|place| {
                let limb = number / BigUint::from(R::BASE).pow(place as u32) % R::BASE;
                limb.to_u64().unwrap_or(0)
            })
        };
        let product: BigUint = MODULI.iter().map(|modulus| modulus.prime).product();
        let of_prime = MODULI.each_ref().map(|modulus| limbs(&(&product / modulus.prime)));
        Self { product: limbs(&product), of_prime }
    }
}

/// The product of two numbers in base 2^64.
pub(super) fn binary_product(a: &[u64], b: &[u64], arithmetic: Arithmetic) -> Vec<u64> {
    recombine::<Binary>(&arithmetic.run(Convolution { a, b }), &BINARY)
}

/// The product of two numbers in base 10^16.
pub(super) fn denary_product(a: &[u64], b: &[u64], arithmetic: Arithmetic) -> Vec<u64> {
    recombine::<Denary>(&arithmetic.run(Convolution { a, b }), &DENARY)
}

/// Finds each `d(p)` for each coefficient of the product of two polynomials.
struct Convolution<'a> {
    a: &'a [u64],
    b: &'a [u64],
}

impl WithField for Convolution<'_> {
    type Output = Vec<[u64; PRIMES]>;

    #[inline(always)]
    fn with_field<F: Field>(self, processor: F::Processor) -> Self::Output {
        let mut digits = vec![[0; PRIMES]; (self.a.len() + self.b.len()).saturating_sub(1)];
        let length = digits.len().max(2).next_power_of_two();
        assert!(length <= LONGEST, "a product of more than 2^31 limbs");
        let moduli = &*MODULI;
        let all = moduli.each_ref().map(|modulus| modulus.prime);
        let modulus_of = |prime| &moduli[all.iter().position(|&it| it == prime).unwrap_or(0)];
        for first in (0..PRIMES).step_by(F::LANES) {
            let field = F::new(processor, &all[first..first + F::LANES]);
            let mut root = field.each(|prime| modulus_of(prime).root);
            for _ in length.ilog2()..LONGEST.ilog2() {
                root = field.reduce(field.mul(root, root));
            }
            let transform = Transform::new(field, length, root);

            let mut product = spectrum(field, &transform, self.a, length);
            if std::ptr::eq(self.a, self.b) {
                for value in &mut product {
                    *value = field.reduce_factor(field.mul(*value, *value));
                }
            } else {
                let other = spectrum(field, &transform, self.b, length);
                for (value, &factor) in product.iter_mut().zip(&other) {
                    *value = field.reduce_factor(field.mul(*value, factor));
                }
            }
            transform.backward(&mut product);

            let cofactor_inverse = field.each(|prime| modulus_of(prime).cofactor_inverse);
            let scale = field.reduce(field.mul(transform.scale(length), cofactor_inverse));
            for (digits, &value) in digits.iter_mut().zip(&product) {
                let scaled = field.reduce_factor(field.mul(value, scale));
                for lane in 0..F::LANES {
                    digits[first + lane] = field.residue(&scaled, lane);
                }
            }
        }
        digits
    }
}

/// The transform of `limbs`, padded with zeros to `length`.
#[inline(always)]
fn spectrum<F: Field>(
    field: F,
    transform: &Transform<F>,
    limbs: &[u64],
    length: usize,
) -> Vec<F::Vector> {
    let mut values = vec![field.zero(); length];
    for (value, &limb) in values.iter_mut().zip(limbs) {
        *value = field.word(limb);
    }
    transform.forward_in_place(&mut values);
    values
}

/// The number whose coefficients have these `d(p)`.
fn recombine<R: Radix>(coefficients: &[[u64; PRIMES]], cofactors: &Cofactors) -> Vec<u64> {
    let reciprocals = MODULI.each_ref().map(|modulus| modulus.reciprocal);
    let mut limbs = Vec::with_capacity(coefficients.len() + 1);
    // What has been added so far to the next limbs.
    let mut columns = [0i128; LIMBS];
    // The product has at most one limb more than it has coefficients.
    for digits in coefficients.iter().chain(&[[0; PRIMES]]) {
        let mut quotient = 0.5;
        for (&digit, reciprocal) in digits.iter().zip(reciprocals) {
            quotient += digit as i64 as f64 * reciprocal;
        }
        let quotient = u128::from(quotient as u32);
        for (place, column) in columns.iter_mut().enumerate() {
            for (&digit, cofactor) in digits.iter().zip(&cofactors.of_prime) {
                *column += (u128::from(digit) * u128::from(cofactor[place])) as i128;
            }
            *column -= (quotient * u128::from(cofactors.product[place])) as i128;
        }
        let (carry, limb) = R::split(columns[0]);
        limbs.push(limb);
        columns = [columns[1] + carry, columns[2], columns[3], 0];
    }
    trim(&mut limbs);
    limbs
}
