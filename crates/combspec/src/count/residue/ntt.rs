//! Number-theoretic transforms on vectors of residues.
//!
//! A step splits a polynomial modulo `x^2h - w^2` into its remainders modulo `x^h - w` and `x^h + w`.
//! The spectrum comes out in bit-reversed order, which a pointwise product does not mind.

use super::field::Field;
use super::primes::multiply;

/// The roots of unity for all transforms modulo the primes of one [`Field`].
pub(crate) struct Transform<F: Field> {
    field: F,
    /// The `w` of the k-th piece, the same at every depth and length.
    roots: Vec<F::Vector>,
    inverse_roots: Vec<F::Vector>,
}

impl<F: Field> Transform<F> {
    /// For lengths up to `longest`, a power of two. `root` is a reduced root of unity of that order.
    #[inline(always)]
    pub(crate) fn new(field: F, longest: usize, root: F::Vector) -> Self {
        let roots = bit_reversed_powers(field, root, longest / 2);
        // The roots at the positions 2^j..2^(j+1) are the inverses of each other's negatives, in reverse order.
        let mut inverse_roots = Vec::with_capacity(roots.len());
        inverse_roots.push(roots[0]);
        while inverse_roots.len() < roots.len() {
            let known = inverse_roots.len();
            for &root in roots[known..2 * known].iter().rev() {
                inverse_roots.push(field.sub(field.zero(), root));
            }
        }
        Self { field, roots, inverse_roots }
    }

    /// What to multiply by after a round trip of this length.
    #[inline(always)]
    pub(crate) fn scale(&self, length: usize) -> F::Vector {
        // `length` divides `p - 1`, and `length * -((p - 1) / length)` is 1 modulo `p`.
        self.field.each(|prime| multiply(prime - 1, prime / length as u64, prime))
    }

    /// The reduced spectrum of the reduced `block`, padded with zeros to twice its length.
    #[inline(always)]
    pub(crate) fn forward(&self, block: &[F::Vector], spectrum: &mut [F::Vector]) {
        // The upper half is 0, so the first step leaves two copies of the block.
        let (low, high) = spectrum.split_at_mut(block.len());
        for ((low, high), &value) in low.iter_mut().zip(high).zip(block) {
            *low = value;
            *high = value;
        }
        self.split(spectrum, block.len() / 2);
    }

    /// Replaces reduced coefficients by their reduced spectrum.
    #[inline(always)]
    pub(crate) fn forward_in_place(&self, coefficients: &mut [F::Vector]) {
        self.split(coefficients, coefficients.len() / 2);
    }

    /// The steps of a forward transform from pieces of length `2 * half` on.
    #[inline(always)]
    fn split(&self, spectrum: &mut [F::Vector], mut half: usize) {
        let field = self.field;
        let roots = &self.roots[..spectrum.len() / 2];
        while half > 1 {
            for (piece, &root) in spectrum.chunks_exact_mut(2 * half).zip(roots) {
                let (low, high) = piece.split_at_mut(half);
                for (a, b) in low.iter_mut().zip(high) {
                    let turned = field.mul(*b, root);
                    (*a, *b) = (field.add(*a, turned), field.sub(*a, turned));
                }
            }
            // Each step adds 3p/4, and `mul` takes up to 8p.
            if half.trailing_zeros().is_multiple_of(10) {
                for value in &mut *spectrum {
                    *value = field.reduce_factor(*value);
                }
            }
            half /= 2;
        }
        // The last step has pieces of two, and reduces its results.
        for ([a, b], &root) in spectrum.as_chunks_mut().0.iter_mut().zip(roots) {
            let turned = field.mul(*b, root);
            *b = field.reduce_factor(field.sub(*a, turned));
            *a = field.reduce_factor(field.add(*a, turned));
        }
    }

    /// Undoes `forward` on a reduced spectrum, but for the [`scale`](Self::scale). Results are at
    /// most `6 p` in magnitude.
    #[inline(always)]
    pub(crate) fn backward(&self, spectrum: &mut [F::Vector]) {
        let field = self.field;
        let roots = &self.inverse_roots[..spectrum.len() / 2];
        for ([a, b], &root) in spectrum.as_chunks_mut().0.iter_mut().zip(roots) {
            (*a, *b) = (field.add(*a, *b), field.mul(field.sub(*a, *b), root));
        }
        let mut half = 2;
        while half < spectrum.len() {
            // Each step doubles the sums, so reducing at every third keeps them within the 8p that `mul` takes.
            let reducing = half.trailing_zeros() % 3 == 0;
            for (piece, &root) in spectrum.chunks_exact_mut(2 * half).zip(roots) {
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
fn bit_reversed_powers<F: Field>(field: F, root: F::Vector, count: usize) -> Vec<F::Vector> {
    let mut squares = Vec::new();
    let mut square = root;
    for _ in 0..count.ilog2() {
        squares.push(square);
        square = field.reduce(field.mul(square, square));
    }
    // The next bit of a position is the next lower bit of its exponent.
    let mut powers = Vec::with_capacity(count);
    powers.push(field.word(1));
    for &square in squares.iter().rev() {
        for position in 0..powers.len() {
            powers.push(field.reduce(field.mul(powers[position], square)));
        }
    }
    powers
}
