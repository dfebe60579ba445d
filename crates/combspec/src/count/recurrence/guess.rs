//! Guessing equations for a series from its first coefficients, by linear algebra modulo primes.
//!
//! Each function returns `None` if it finds nothing or the budget is spent. Nothing here is proved.

use num_bigint::BigInt;
use num_traits::Zero;

use super::budget::Budget;
use super::lift::{guessing_primes, lift};
use super::prefix::Prefix;
use super::relation::{self, PRODUCT_STEPS};
use crate::count::residue::primes::multiply;

/// A guess has at most this many unknown numbers. The next size would take minutes for each prime.
const MOST_UNKNOWNS: usize = 1500;

/// The claim that `Σ coefficients[j](n) · a(n − j) = 0` for all `n ≥ from`.
pub(super) struct Guess {
    /// Polynomials in `n`, all of one length.
    pub(super) coefficients: Vec<Vec<BigInt>>,
    /// At least the order.
    pub(super) from: usize,
}

/// The numbers of unknowns to try. Each costs about three times as much as the one before.
pub(super) fn sizes() -> impl Iterator<Item = usize> {
    let all = std::iter::successors(Some(8), |size| Some(size + size / 2));
    all.take_while(|&size| size <= MOST_UNKNOWNS)
}

/// The degrees to try up to `most`: each small one, and then fewer. A degree that is too high also finds a relation.
fn degrees(most: usize) -> impl Iterator<Item = usize> {
    let next = move |&degree: &usize| (degree < most).then(|| (degree + 1 + degree / 6).min(most));
    std::iter::successors(Some(0), next)
}

/// So many more equations than unknowns leave little to chance, even if many coefficients are 0.
fn equations(unknowns: usize) -> usize {
    unknowns + unknowns / 4 + 8
}

/// Pays for the elimination among `unknowns` columns.
fn pay_for_elimination(unknowns: usize, rows: usize, budget: &mut Budget) -> Option<()> {
    budget.hold(8.0 * (unknowns * (2 * rows + unknowns)) as f64)?;
    budget.spend(relation::elimination_steps(unknowns, rows))
}

/// The shortest recurrence with constant coefficients, for a quotient of polynomials of at most `degree`.
pub(super) fn constant_recurrence(
    degree: f64,
    prefix: &mut Prefix,
    budget: &mut Budget,
) -> Option<Guess> {
    // The recurrence is at most one longer than the degree, and twice its length in terms determine it.
    let count = 2.0 * degree + 2.0;
    let mut order = degree;
    let integers = lift(budget, |prime, budget| {
        budget.spend(count * (order * 3.0 * PRODUCT_STEPS + 1000.0))?;
        let terms = prefix.residues(count as usize, prime, budget)?;
        let recurrence = relation::shortest_recurrence(&terms, prime);
        order = recurrence.len() as f64;
        Some(recurrence)
    })?;
    let from = integers.len() - 1;
    // Zeros at the end only say that the recurrence starts late.
    let length = integers.iter().rposition(|integer| !integer.is_zero())? + 1;
    let coefficients = integers.into_iter().take(length).map(|integer| vec![integer]).collect();
    Some(Guess { coefficients, from })
}

/// A polynomial in `t` and `y` with at most `unknowns` terms, and at most the degree `most_in_y`, that vanishes at
/// the series. For each power of `y` it gives a polynomial in `t`; all have one length, and the last is not 0.
pub(super) fn polynomial(
    unknowns: usize,
    most_in_y: usize,
    prefix: &mut Prefix,
    budget: &mut Budget,
) -> Option<Vec<Vec<BigInt>>> {
    let rows = equations(unknowns);
    // The columns are the series `t^i y^j`, ordered by `i` and then `j`. So the minimal polynomial comes before
    // its multiples.
    let mut relation = |powers: usize, prime, budget: &mut Budget| {
        pay_for_elimination(unknowns, rows, budget)?;
        budget.spend((powers * rows * rows / 2) as f64 * PRODUCT_STEPS)?;
        let series = prefix.residues(rows, prime, budget)?;
        let mut one = vec![0; rows];
        one[0] = 1;
        let mut of_power = vec![one];
        for power in 1..powers {
            of_power.push(relation::series_product(&of_power[power - 1], &series, prime));
        }
        let column = |number: usize| {
            let mut column = vec![0; number / powers];
            column.extend(&of_power[number % powers][..rows - column.len()]);
            column
        };
        relation::first_dependency((0..unknowns).map(column), prime)
    };
    let prime = guessing_primes().next()?;
    let mut all_powers = degrees(most_in_y.min(unknowns / 2)).skip(1).map(|degree| degree + 1);
    let powers = all_powers.find(|&powers| relation(powers, prime, budget).is_some())?;
    let integers = lift(budget, |prime, budget| relation(powers, prime, budget))?;

    let mut by_power = vec![vec![BigInt::ZERO; integers.len().div_ceil(powers)]; powers];
    for (number, integer) in integers.into_iter().enumerate() {
        by_power[number % powers][number / powers] = integer;
    }
    let length = by_power.iter().rposition(|it| !it.iter().all(BigInt::is_zero))? + 1;
    by_power.truncate(length);
    Some(by_power)
}

/// The recurrence with the fewest numbers, if one has at most `unknowns`. It need not hold where it involves one of
/// the first `skipped` terms, since such exceptions would make it longer.
pub(super) fn recurrence(
    unknowns: usize,
    skipped: usize,
    prefix: &mut Prefix,
    budget: &mut Budget,
) -> Option<Guess> {
    let rows = equations(unknowns);
    // The columns are the sequences `n^k a(n − j)`, ordered by `j` and then `k`, from `n = from(powers)` on.
    let from = |powers: usize| skipped + unknowns / powers;
    let mut relation = |powers: usize, columns: usize, prime, budget: &mut Budget| {
        pay_for_elimination(columns, rows, budget)?;
        let indices = from(powers)..from(powers) + rows;
        let terms = prefix.residues(indices.end, prime, budget)?;
        let mut column = Vec::new();
        let next_column = |number: usize| {
            if number.is_multiple_of(powers) {
                column = indices.clone().map(|n| terms[n - number / powers]).collect();
            } else {
                for (entry, n) in column.iter_mut().zip(indices.clone()) {
                    *entry = multiply(*entry, n as u64, prime);
                }
            }
            column.clone()
        };
        relation::first_dependency((0..columns).map(next_column), prime)
    };

    let prime = guessing_primes().next()?;
    let mut best = None;
    let mut columns = unknowns;
    for degree in degrees(unknowns / 2 - 1) {
        if let Some(found) = relation(degree + 1, columns, prime, budget) {
            best = Some((degree + 1, found.len()));
            columns = found.len() - 1;
        }
    }
    let (powers, columns) = best?;
    let mut integers = lift(budget, |prime, budget| relation(powers, columns, prime, budget))?;
    integers.resize(integers.len().next_multiple_of(powers), BigInt::ZERO);
    let coefficients: Vec<_> = integers.chunks(powers).map(<[BigInt]>::to_vec).collect();
    if coefficients[0].iter().all(BigInt::is_zero) {
        return None;
    }
    Some(Guess { coefficients, from: from(powers) })
}
