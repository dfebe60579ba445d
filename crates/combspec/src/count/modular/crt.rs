//! From residues back to integers, by the Chinese remainder theorem.
//!
//! Let `P` be the product of the primes, and `d(p)` the residue modulo `p` divided by `P / p`. Then
//! `Σ d(p) · P / p` has all the residues, and so is the integer modulo `P`. A product tree gives that sum
//! with few long multiplications.

use num_bigint::BigUint;
use tree_core::Context;

use crate::count::residue::primes::{inverse, multiply};

/// Small numbers need fewer primes. This many sets of primes are prepared for them.
const TIERS: usize = 12;
/// Primes in a leaf of the product tree.
const LEAF: usize = 16;

/// The integers with `residues[prime][position]`, each below the product of its `needed[position]`
/// first primes.
pub(super) fn recombine(
    primes: &[u64],
    residues: &[Vec<u64>],
    needed: &[usize],
    context: &Context,
) -> Vec<BigUint> {
    let tier_step = primes.len().div_ceil(TIERS);
    let tiers: [std::sync::OnceLock<Basis>; TIERS] = Default::default();
    let task = context.task("recombining", residues[0].len() as u64);
    context.map(residues[0].len(), Vec::new, |digits, position| {
        let tier = (needed[position].min(primes.len()) - 1) / tier_step;
        let primes = &primes[..primes.len().min((tier + 1) * tier_step)];
        let basis = tiers[tier].get_or_init(|| Basis::new(primes));
        digits.clear();
        for ((&prime, &inverse), of_prime) in primes.iter().zip(&basis.inverses).zip(residues) {
            digits.push(multiply(of_prime[position], inverse, prime));
        }
        task.advance(1);
        basis.tree.combine(digits) % &basis.tree.product
    })
}

/// What recombining needs to know of one set of primes.
struct Basis {
    tree: Tree,
    /// For each prime, the inverse of the product of the others.
    inverses: Vec<u64>,
}

impl Basis {
    fn new(primes: &[u64]) -> Self {
        let others = |p| primes.iter().filter(|&&q| q != p).fold(1, |all, &q| multiply(all, q, p));
        let inverses = primes.iter().map(|&p| inverse(others(p), p)).collect();
        Self { tree: Tree::new(primes), inverses }
    }
}

/// A product tree over some primes.
struct Tree {
    product: BigUint,
    parts: Parts,
}

enum Parts {
    /// For each prime, the words of the product of the others.
    Leaf(Vec<[u64; Tree::LEAF_WORDS]>),
    Halves(Box<[Tree; 2]>),
}

impl Tree {
    /// Words in the product of the primes of a leaf, each of which has 48 bits.
    const LEAF_WORDS: usize = LEAF * 48 / 64;

    fn new(primes: &[u64]) -> Self {
        if primes.len() > LEAF {
            let (low, high) = primes.split_at(Self::middle(primes.len()));
            let halves = Box::new([Tree::new(low), Tree::new(high)]);
            let product = &halves[0].product * &halves[1].product;
            return Self { product, parts: Parts::Halves(halves) };
        }
        let product: BigUint = primes.iter().product();
        let cofactors = primes.iter().map(|&prime| {
            let words = (&product / prime).to_u64_digits();
            std::array::from_fn(|word| words.get(word).copied().unwrap_or(0))
        });
        Self { parts: Parts::Leaf(cofactors.collect()), product }
    }

    /// Where `count` primes are split, so that all leaves but the last are full.
    fn middle(count: usize) -> usize {
        count.div_ceil(LEAF).div_ceil(2) * LEAF
    }

    /// The sum of each digit times the product of the other primes.
    fn combine(&self, digits: &[u64]) -> BigUint {
        match &self.parts {
            Parts::Halves(halves) => {
                let (low, high) = digits.split_at(Self::middle(digits.len()));
                halves[0].combine(low) * &halves[1].product
                    + halves[1].combine(high) * &halves[0].product
            }
            Parts::Leaf(cofactors) => {
                // Long multiplication by columns. A column has 16 products below 2^112, so it fits 128 bits.
                let mut column = 0u128;
                let mut words = Vec::with_capacity(2 * Self::LEAF_WORDS + 1);
                for word in 0..Self::LEAF_WORDS {
                    for (&digit, cofactor) in digits.iter().zip(cofactors) {
                        column += u128::from(digit) * u128::from(cofactor[word]);
                    }
                    words.extend([column as u32, (column >> 32) as u32]);
                    column >>= 64;
                }
                words.push(column as u32);
                BigUint::new(words)
            }
        }
    }
}
