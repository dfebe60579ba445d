//! The numbers a, α, β and γ of De Felice and Nicaud. They count acyclic automata whose states are labelled, with no
//! initial and no final states.
//!
//! ```
//! use kocc_gen::formulas::{a, alpha, beta, gamma};
//!
//! let context = kocc_gen::tree_core::Context::default();
//! assert_eq!(a(2, 3, &context)?, 142u32.into());
//! assert_eq!(alpha(2, 4, 1, &context)?, (127u32 * 24).into());
//! assert_eq!(beta(2, 10, 3, 2, &context)?, gamma(6, 2, 5, &context)?);
//! # Ok::<(), kocc_gen::tree_core::LimitError>(())
//! ```

use std::ops::Range;

use num_bigint::BigUint;
use num_traits::Pow;
use tree_core::{Context, LimitError};

use crate::counting::cost::{check_cost, check_size, words};
use crate::counting::growth::Growths;
use crate::counting::weight::{Weight, binomials, unit_row};

/// Σ (−1)^j `coefficients[j]`·`terms[d − j]`, where the last term is number d. The caller knows that
/// it is not negative.
fn alternating_sum(coefficients: &[BigUint], terms: &[BigUint]) -> BigUint {
    let mut added = BigUint::ZERO;
    let mut subtracted = BigUint::ZERO;
    for (j, (coefficient, term)) in coefficients.iter().zip(terms.iter().rev()).enumerate() {
        if j % 2 == 0 {
            added.add_product(term, coefficient);
        } else {
            subtracted.add_product(term, coefficient);
        }
    }
    added - subtracted
}

/// Calls `visit` for n = 0, 1… `states` on the terms a(j)·(j + 1)^(k·(n − j)) up to j = n, which
/// equations (1) and (2) share. `sums_a_row` is how many alternating sums `visit` takes of each.
fn visit_terms(
    letters: usize,
    states: usize,
    sums_a_row: usize,
    context: &Context,
    mut visit: impl FnMut(&[BigUint]),
) -> Result<(), LimitError> {
    check_size(states, letters, context)?;
    // A sum has up to n products, each of a term and a binomial of up to n bits.
    let n = states as f64;
    let sums = (1 + sums_a_row) as f64;
    let term_words = words(states + 1, (states * (letters + 1)) as f64);
    let steps = sums * n * n * term_words * words(1, n) / 8.0;
    let bytes = 8.0 * sums * n * term_words;
    check_cost(steps, bytes, "counting labelled acyclic automata", context)?;

    let mut terms = vec![BigUint::of(1)];
    // (j + 1)^k, by which term j grows from one row to the next.
    let mut factors = Vec::new();
    visit(&terms);
    for n in 1..=states {
        factors.push(BigUint::of(n).pow(letters));
        for (term, factor) in terms.iter_mut().zip(&factors) {
            *term *= factor;
        }
        // Equation (1): inclusion and exclusion on a set of 1, 2… n states that are sources.
        let new_term = alternating_sum(&binomials(n)[1..], &terms);
        terms.push(new_term);
        visit(&terms);
    }
    Ok(())
}

/// The automata with so many letters and states: Liskovets' equation (1), in O(n²) operations.
///
/// # Errors
///
/// If the long numbers would pass the limits on work or memory, or `states` that on states.
pub fn a(letters: usize, states: usize, context: &Context) -> Result<BigUint, LimitError> {
    let mut last = BigUint::ZERO;
    visit_terms(letters, states, 0, context, |terms| last.clone_from(&terms[terms.len() - 1]))?;
    Ok(last)
}

/// α(n, s) for each n from `first` up to `states`, and then for each s of `sources`.
pub(super) fn alphas(
    letters: usize,
    first: usize,
    states: usize,
    sources: Range<usize>,
    context: &Context,
) -> Result<Vec<Vec<BigUint>>, LimitError> {
    let mut rows = Vec::new();
    // The sums of a single row are too few to count.
    let sums_a_row = if first < states { sources.len() } else { 0 };
    visit_terms(letters, states, sums_a_row, context, |terms| {
        let n = terms.len() - 1;
        if n < first {
            return;
        }
        let source_sets = binomials(n);
        let mut row = vec![BigUint::ZERO; sources.len()];
        for (alpha, s) in row.iter_mut().zip(sources.clone()) {
            if s <= n {
                // Equation (2): choose the sources, and exclude that any other state is one too.
                *alpha = &source_sets[s] * alternating_sum(&binomials(n - s), &terms[..=n - s]);
            }
        }
        rows.push(row);
    })?;
    Ok(rows)
}

/// Those with just so many sources: equation (2), in O(n²) operations.
///
/// # Errors
///
/// As [`a`].
pub fn alpha(
    letters: usize,
    states: usize,
    sources: usize,
    context: &Context,
) -> Result<BigUint, LimitError> {
    let sources = sources.min(states.saturating_add(1));
    let mut rows = alphas(letters, states, states, sources..sources.saturating_add(1), context)?;
    Ok(std::mem::take(&mut rows[0][0]))
}

/// Refuses a table of counts of functions, by the size of their domain and the values that they
/// must take among `values`.
fn check_functions(
    domain: usize,
    covered: usize,
    values: usize,
    context: &Context,
) -> Result<(), LimitError> {
    let cells = (domain as f64 + 1.0) * (covered as f64 + 1.0);
    let bytes = 8.0 * cells * words(values.saturating_add(1), domain as f64);
    // Each byte is written about once.
    check_cost(bytes, bytes, "counting these functions", context)
}

/// The ways to give `sources` sources their transitions, in an automaton of `states` states, so that
/// each of the `secondary` next sources gets one: equation (3), in O(k·s·u) operations.
///
/// # Errors
///
/// If the long numbers would pass the limits on work or memory.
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
    // Choose the i transitions into secondary sources, and split them into a block for each. Every
    // other transition has `others + 1` options, whose powers come by Horner's rule.
    let stirling = Growths::<BigUint>::new(0, transitions, secondary).counts;
    let mut sum = BigUint::ZERO;
    for (subsets, partitions) in binomials(transitions).into_iter().zip(&stirling) {
        sum = sum * (others + 1) + subsets * &partitions[secondary];
    }
    let orders_of_blocks: BigUint = (1..=secondary).product();
    Ok(sum * orders_of_blocks)
}

/// γ(t, u, `others`) by t up to `domain`, and then by u up to `covered`: equation (5).
pub(super) fn gammas(
    domain: usize,
    covered: usize,
    others: usize,
    context: &Context,
) -> Result<Vec<Vec<BigUint>>, LimitError> {
    check_functions(domain, covered, covered.saturating_add(others), context)?;
    let mut rows = vec![unit_row::<BigUint>(covered + 1)];
    for t in 0..domain {
        let mut row = Vec::with_capacity(covered + 1);
        for u in 0..=covered {
            // The new argument is free if the others cover all u values, and else takes the last.
            let mut count = &rows[t][u] * (others as u128 + u as u128 + 1);
            if u > 0 {
                count += &rows[t][u - 1] * u;
            }
            row.push(count);
        }
        rows.push(row);
    }
    Ok(rows)
}

/// The partial functions from a set of size `domain` that take each of `covered` values, and may
/// take `others`: equation (5), in O(t·u) operations.
///
/// # Errors
///
/// If the long numbers would pass the limits on work or memory.
pub fn gamma(
    domain: usize,
    covered: usize,
    others: usize,
    context: &Context,
) -> Result<BigUint, LimitError> {
    let mut rows = gammas(domain, covered, others, context)?;
    Ok(std::mem::take(&mut rows[domain][covered]))
}

/// γ(`domain`, u, `values` − u) for u = 0, 1… `values`.
///
/// By inclusion and exclusion, that is the u-th finite difference of the sequence
/// (`values` + 1 − j)^`domain`. Each item adds one diagonal to the table of differences.
pub(super) fn gammas_onto(domain: usize, values: usize) -> impl Iterator<Item = BigUint> {
    let mut diagonal = Vec::<BigUint>::new();
    (0..=values).map(move |u| {
        let mut entry = BigUint::of(values + 1 - u).pow(domain);
        for previous in &mut diagonal {
            let difference = &*previous - &entry;
            *previous = entry;
            entry = difference;
        }
        diagonal.push(entry.clone());
        entry
    })
}
