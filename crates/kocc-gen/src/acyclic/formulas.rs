//! The numbers a, α, β and γ of De Felice and Nicaud. They count acyclic automata whose states are labelled, with no
//! initial and no final states.
//!
//! ```
//! use kocc_gen::formulas::{a, alpha, beta, gamma};
//!
//! let context = tree_core::Context::default();
//! assert_eq!(a(2, 3, &context)?, 142u32.into());
//! assert_eq!(alpha(2, 4, 1, &context)?, (127u32 * 24).into());
//! assert_eq!(beta(2, 10, 3, 2, &context)?, gamma(6, 2, 5, &context)?);
//! # Ok::<(), tree_core::LimitError>(())
//! ```

use std::ops::Range;

use num_bigint::BigUint;
use num_traits::Pow;
use tree_core::{Context, LimitError};

use crate::class::{check_cost, check_size, words};
use crate::growth::Growths;
use crate::weight::{Weight, binomials};

/// Σ (−1)^(d − j) C(d, j) `terms[j]`, where the last term is number d. The caller knows that it is not negative.
fn difference(terms: &[BigUint]) -> BigUint {
    let mut sums = [BigUint::ZERO, BigUint::ZERO];
    for (at, (term, binomial)) in terms.iter().rev().zip(binomials(terms.len() - 1)).enumerate() {
        sums[at % 2].add_product(term, &binomial);
    }
    &sums[0] - &sums[1]
}

/// Calls `visit` for n = 0, 1… `states` on the terms a(j)·(j + 1)^(k·(n − j)) up to j = n, which equations (1) and (2)
/// share. `sums` is how many differences it takes of each row.
fn sweep(
    letters: usize,
    states: usize,
    sums: usize,
    context: &Context,
    mut visit: impl FnMut(&[BigUint]),
) -> Result<(), LimitError> {
    check_size(states, letters, context)?;
    let (n, length) = (states as f64, words(states + 1, (states * (letters + 1)) as f64));
    let steps = (1 + sums) as f64 * n * n * length * words(1, n) / 8.0;
    check_cost(
        steps,
        8.0 * (1 + sums) as f64 * n * length,
        "counting labelled acyclic automata",
        context,
    )?;
    let (mut terms, mut factors) = (vec![BigUint::of(1)], Vec::new());
    visit(&terms);
    for n in 1..=states {
        factors.push(BigUint::of(n).pow(letters));
        terms.iter_mut().zip(&factors).for_each(|(term, factor)| *term *= factor);
        // Equation (1): the new term is what makes the difference of the whole row 0.
        let mut sums = [BigUint::ZERO, BigUint::ZERO];
        terms
            .iter()
            .zip(binomials(n))
            .enumerate()
            .for_each(|(j, (term, binomial))| sums[(n - j) % 2].add_product(term, &binomial));
        terms.push(&sums[1] - &sums[0]);
        visit(&terms);
    }
    Ok(())
}

/// The automata with so many letters and states: Liskovets' equation (1), in O(n²) operations.
pub fn a(letters: usize, states: usize, context: &Context) -> Result<BigUint, LimitError> {
    let mut last = BigUint::ZERO;
    sweep(letters, states, 0, context, |terms| last.clone_from(&terms[terms.len() - 1]))?;
    Ok(last)
}

/// α(n, s) for each n from `first` up to `states`, and each s of `sources`.
pub(super) fn alphas(
    letters: usize,
    first: usize,
    states: usize,
    sources: Range<usize>,
    context: &Context,
) -> Result<Vec<Vec<BigUint>>, LimitError> {
    let mut rows = Vec::new();
    sweep(letters, states, if first < states { sources.len() } else { 0 }, context, |terms| {
        let n = terms.len() - 1;
        if n >= first {
            let choices = binomials(n);
            rows.push(
                sources
                    .clone()
                    .map(|s| {
                        choices
                            .get(s)
                            .map_or(BigUint::ZERO, |ways| ways * difference(&terms[..=n - s]))
                    })
                    .collect(),
            );
        }
    })?;
    Ok(rows)
}

/// Those with just so many sources: equation (2), in O(n²) operations.
pub fn alpha(
    letters: usize,
    states: usize,
    sources: usize,
    context: &Context,
) -> Result<BigUint, LimitError> {
    let sources = sources.min(states.saturating_add(1));
    Ok(alphas(letters, states, states, sources..sources.saturating_add(1), context)?
        .swap_remove(0)
        .swap_remove(0))
}

fn check_functions(
    domain: usize,
    covered: usize,
    values: usize,
    context: &Context,
) -> Result<(), LimitError> {
    let bytes = 8.0
        * (domain as f64 + 1.0)
        * (covered as f64 + 1.0)
        * words(values.saturating_add(1), domain as f64);
    check_cost(bytes, bytes, "counting these functions", context)
}

/// The ways to give `sources` sources their transitions, in an automaton of `states` states, so that each of the
/// `secondary` next sources gets one: equation (3), in O(k·s·u) operations.
pub fn beta(
    letters: usize,
    states: usize,
    sources: usize,
    secondary: usize,
    context: &Context,
) -> Result<BigUint, LimitError> {
    let Some(others) = states.checked_sub(sources.saturating_add(secondary)) else {
        return Ok(BigUint::ZERO);
    };
    let transitions = letters.saturating_mul(sources);
    check_functions(transitions, secondary, states, context)?;
    let (partitions, orders) =
        (Growths::<BigUint>::new(0, transitions, secondary), (1..=secondary).product::<BigUint>());
    let terms = binomials(transitions).into_iter().zip(&partitions.counts);
    Ok(terms.fold(BigUint::ZERO, |sum, (binomial, partitions)| {
        sum * (others + 1) + binomial * &partitions[secondary]
    }) * orders)
}

/// γ(t, u, `others`) by t and then by u: equation (5).
pub(super) fn gammas(
    domain: usize,
    covered: usize,
    others: usize,
    context: &Context,
) -> Result<Vec<Vec<BigUint>>, LimitError> {
    check_functions(domain, covered, covered.saturating_add(others), context)?;
    let mut rows = vec![Vec::from_iter((0..=covered).map(|u| BigUint::of((u == 0).into())))];
    for t in 0..domain {
        let next = |u: usize| {
            &rows[t][u] * (others as u128 + u as u128 + 1)
                + u.checked_sub(1).map_or(BigUint::ZERO, |fewer| &rows[t][fewer] * u)
        };
        rows.push((0..=covered).map(next).collect());
    }
    Ok(rows)
}

/// The partial functions from a set of size `domain` that take each of `covered` values, and may take `others`:
/// equation (5), in O(t·u) operations.
pub fn gamma(
    domain: usize,
    covered: usize,
    others: usize,
    context: &Context,
) -> Result<BigUint, LimitError> {
    Ok(gammas(domain, covered, others, context)?.swap_remove(domain).swap_remove(covered))
}

/// γ(`domain`, u, `values` − u) for u = 0, 1… `values`, each a finite difference of the one before.
pub(super) fn gammas_onto(domain: usize, values: usize) -> impl Iterator<Item = BigUint> {
    let mut edge = Vec::<BigUint>::new();
    (0..=values).map(move |u| {
        let mut entry = BigUint::of(values + 1 - u).pow(domain);
        for above in &mut edge {
            let next = &*above - &entry;
            *above = std::mem::replace(&mut entry, next);
        }
        edge.push(entry.clone());
        entry
    })
}
