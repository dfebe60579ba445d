//! Linear relations among residues modulo one prime.

use crate::count::residue::primes::{add, add_multiple, inverse, multiply, negate};

/// The steps of one product in a row operation.
pub(super) const PRODUCT_STEPS: f64 = 4.0;

/// Estimated steps of [`first_dependency`].
pub(super) fn elimination_steps(columns: usize, rows: usize) -> f64 {
    let columns = columns as f64;
    // An inverse for each column takes some 70 products that wait for each other.
    columns * (3000.0 + columns / 2.0 * (rows as f64 * PRODUCT_STEPS + 100.0))
}

/// The first of `columns` that depends on those before it: the factors, the last of them 1, with which the columns
/// up to it add up to 0. This is Gaussian elimination.
pub(super) fn first_dependency(
    columns: impl IntoIterator<Item = Vec<u64>>,
    prime: u64,
) -> Option<Vec<u64>> {
    /// A combination of columns that is 0 above the row `pivot`, followed by the factors that make it.
    struct Reduced {
        pivot: usize,
        /// Minus the inverse of the entry at the pivot.
        scale: u64,
        entries: Vec<u64>,
    }

    let mut basis: Vec<Reduced> = Vec::new();
    for mut entries in columns {
        let rows = entries.len();
        entries.resize(rows + basis.len(), 0);
        entries.push(1);
        for Reduced { pivot, scale, entries: earlier } in &basis {
            let factor = multiply(entries[*pivot], *scale, prime);
            add_multiple(&mut entries[*pivot..], factor, &earlier[*pivot..], prime);
        }
        let Some(pivot) = entries[..rows].iter().position(|&entry| entry != 0) else {
            return Some(entries.split_off(rows));
        };
        let scale = negate(inverse(entries[pivot], prime), prime);
        basis.push(Reduced { pivot, scale, entries });
    }
    None
}

/// The shortest `c` with `c[0] = 1` and `Σ c[j] · terms[n − j] = 0` for all `n` from `c.len() − 1` on, by Berlekamp
/// and Massey's algorithm.
pub(super) fn shortest_recurrence(terms: &[u64], prime: u64) -> Vec<u64> {
    let mut current = vec![1];
    // The recurrence before the length last changed, the inverse of its error then, and the terms since.
    let mut previous = vec![1];
    let mut previous_inverse = 1;
    let mut gap = 1;
    for n in 0..terms.len() {
        let mut error = 0;
        for (&factor, &term) in current.iter().zip(terms[..=n].iter().rev()) {
            error = add(error, multiply(factor, term, prime), prime);
        }
        if error == 0 {
            gap += 1;
            continue;
        }
        let mut next = current.clone();
        next.resize(current.len().max(previous.len() + gap), 0);
        let factor = negate(multiply(error, previous_inverse, prime), prime);
        add_multiple(&mut next[gap..], factor, &previous, prime);
        if next.len() > current.len() {
            previous = current;
            previous_inverse = inverse(error, prime);
            gap = 0;
        }
        current = next;
        gap += 1;
    }
    current
}

/// The first `a.len()` coefficients of the product of two series.
pub(super) fn series_product(a: &[u64], b: &[u64], prime: u64) -> Vec<u64> {
    let mut product = vec![0; a.len()];
    for (shift, &factor) in a.iter().enumerate() {
        add_multiple(&mut product[shift..], factor, b, prime);
    }
    product
}
