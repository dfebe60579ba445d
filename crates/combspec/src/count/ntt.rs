//! Number-theoretic transforms on vectors of residues.
//!
//! A step splits a polynomial modulo `x^2h - w^2` into its remainders modulo `x^h - w` and `x^h + w`.
//! The spectrum comes out in bit-reversed order, which a pointwise product does not mind.

use pulp::Simd;

use super::field::Field;
use super::primes::{inverse, multiply, root_of_unity};

/// The roots of unity for all transforms modulo the primes of one [`Field`].
pub(super) struct Transform<S: Simd> {
    field: Field<S>,
    /// The `w` of the k-th piece, the same at every depth and length.
    roots: Vec<S::f64s>,
    inverse_roots: Vec<S::f64s>,
}

impl<S: Simd> Transform<S> {
    /// For lengths up to `longest`, a power of two that divides each prime less one.
    #[inline(always)]
    pub(super) fn new(field: Field<S>, longest: usize) -> Self {
        let root = |prime| root_of_unity(longest, prime);
        let roots = bit_reversed_powers(field, field.each(root), longest / 2);
        let inverse_root = field.each(|prime| inverse(root(prime), prime));
        Self { field, roots, inverse_roots: bit_reversed_powers(field, inverse_root, longest / 2) }
    }

    /// What to multiply by after a round trip of this length.
    #[inline(always)]
    pub(super) fn scale(&self, length: usize) -> S::f64s {
        // `length` divides `p - 1`, and `length * -((p - 1) / length)` is 1 modulo `p`.
        self.field.each(|prime| multiply(prime - 1, prime / length as u64, prime))
    }

    /// The reduced spectrum of the reduced `block`, padded with zeros to twice its length.
    #[inline(always)]
    pub(super) fn forward(&self, block: &[S::f64s], spectrum: &mut [S::f64s]) {
        let field = self.field;
        // The upper half is 0, so the first step leaves two copies of the block.
        let (low, high) = spectrum.split_at_mut(block.len());
        low.copy_from_slice(block);
        high.copy_from_slice(block);
        let mut half = block.len() / 2;
        while half > 1 {
            for (piece, &root) in spectrum.chunks_exact_mut(2 * half).zip(&self.roots) {
                let (low, high) = piece.split_at_mut(half);
                for (a, b) in low.iter_mut().zip(high) {
                    let turned = field.mul(*b, root);
                    (*a, *b) = (field.add(*a, turned), field.sub(*a, turned));
                }
            }
            // Each step adds 3p/4, and `mul` takes up to 8p.
            if half.trailing_zeros() % 10 == 0 {
                for value in &mut *spectrum {
                    *value = field.reduce(*value);
                }
            }
            half /= 2;
        }
        // The last step has pieces of two, and reduces its results.
        for ([a, b], &root) in spectrum.as_chunks_mut().0.iter_mut().zip(&self.roots) {
            let turned = field.mul(*b, root);
            (*a, *b) = (field.reduce(field.add(*a, turned)), field.reduce(field.sub(*a, turned)));
        }
    }

    /// Undoes `forward` on a reduced spectrum, but for the [`scale`](Self::scale). Results are at
    /// most `6 p` in magnitude.
    #[inline(always)]
    pub(super) fn backward(&self, spectrum: &mut [S::f64s]) {
        let field = self.field;
        for ([a, b], &root) in spectrum.as_chunks_mut().0.iter_mut().zip(&self.inverse_roots) {
            (*a, *b) = (field.add(*a, *b), field.mul(field.sub(*a, *b), root));
        }
        let mut half = 2;
        while half < spectrum.len() {
            // Each step doubles the sums, so reducing at every third keeps them within the 8p that `mul` takes.
            let reducing = half.trailing_zeros() % 3 == 0;
            for (piece, &root) in spectrum.chunks_exact_mut(2 * half).zip(&self.inverse_roots) {
                let (low, high) = piece.split_at_mut(half);
                for (a, b) in low.iter_mut().zip(high) {
                    let sum = field.add(*a, *b);
                    *b = field.mul(field.sub(*a, *b), root);
                    *a = if reducing { field.reduce(sum) } else { sum };
                }
            }
            half *= 2;
        }
    }
}

/// The first `count` powers of `root`, each at its exponent with the bits reversed. `count` is a power of two.
#[inline(always)]
fn bit_reversed_powers<S: Simd>(field: Field<S>, root: S::f64s, count: usize) -> Vec<S::f64s> {
    let mut powers = vec![field.zero(); count];
    let mut power = field.each(|_| 1);
    for exponent in 0..count {
        powers[exponent.reverse_bits() >> (usize::BITS - count.ilog2())] = power;
        power = field.reduce(field.mul(power, root));
    }
    powers
}
