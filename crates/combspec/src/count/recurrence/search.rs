//! Guessing a recurrence from the first counts, and proving it.
//!
//! A linear system has a rational series of a bounded degree, and Berlekamp and Massey's algorithm finds its
//! denominator. For any other system there are two rounds. The first finds a polynomial equation for the start's
//! series, and proves it with Bézout's bound. Its degrees are far below that bound, and the second round proves a
//! recurrence with them.

use num_bigint::BigInt;
use num_traits::Zero;
use tree_core::Context;

use super::budget::Budget;
use super::degrees::{Degrees, bezout_bound, rational_degree};
use super::equation::{Recurrence, twos_in_values};
use super::guess::{self, Guess};
use super::prefix::Prefix;
use crate::count::big::integer::{self, PRODUCT_BYTES_A_WORD};
use crate::count::big::polynomial;
use crate::series::System;

/// With a larger bound on the degree, the true degree is hardly ever small, and the proof would be long.
const LARGEST_BEZOUT_BOUND: f64 = 1024.0;
/// Setting up a search costs about this much, so that smaller budgets are not worth a look at the system.
const SET_UP_STEPS: f64 = 200_000.0;

/// A proved recurrence for the numbers of members of the start, which works up to the index `last`.
pub(super) fn recurrence(
    system: &System,
    last: u64,
    budget: &mut Budget,
    context: &Context,
) -> Option<Recurrence> {
    // Finitely many counts gain nothing from a recurrence. For all others its order is at least 1, which the
    // routes rely on.
    if system.series[system.start().series.index()].last_index != u64::MAX {
        return None;
    }
    budget.spend(SET_UP_STEPS)?;
    let mut prefix = Prefix::new(system, context);
    let guess = match rational_degree(system, budget) {
        Some(degree) => rational_recurrence(degree, &mut prefix, budget)?,
        None => {
            let degrees = minimal_polynomial(bezout_bound(system), &mut prefix, budget)?;
            algebraic_recurrence(degrees, &mut prefix, budget)?
        }
    };
    let mut recurrence = with_initial_terms(guess, last, &mut prefix, budget)?;
    let factor = system.start().factor.in_units(0);
    for term in &mut recurrence.initial {
        *term *= &factor;
    }
    Some(recurrence)
}

/// A proved `guess` with the terms that it needs to reach the index `last`.
pub(super) fn with_initial_terms(
    guess: Guess,
    last: u64,
    prefix: &mut Prefix,
    budget: &mut Budget,
) -> Option<Recurrence> {
    let Guess { coefficients, mut from } = guess;
    // The recurrence says nothing about a term at a root of its leading coefficient, so those come from tables.
    let leading = &coefficients[0];
    if leading.len() > 1 {
        budget.spend(2.0 * last as f64 * leading.len() as f64)?;
        let mut values = twos_in_values(leading, from as u64..last + 1);
        if let Some((root, _)) = values.rfind(|(_, twos)| twos.is_none()) {
            from = root as usize + 1;
        }
    }
    let terms = prefix.first(from as f64, budget)?;
    let initial = terms.iter().map(|term| term.magnitude().clone()).collect();
    Some(Recurrence { coefficients, initial })
}

/// For a quotient of two polynomials of at most `degree`.
fn rational_recurrence(degree: f64, prefix: &mut Prefix, budget: &mut Budget) -> Option<Guess> {
    let guess = guess::constant_recurrence(degree, prefix, budget)?;
    let degrees = Degrees { in_t: degree, in_y: 1.0 };
    if is_recurrence(&guess, degrees, prefix, budget)? { Some(guess) } else { None }
}

/// Bounds on the degrees of the minimal polynomial, which are at most those of `bound` and mostly exact.
fn minimal_polynomial(bound: Degrees, prefix: &mut Prefix, budget: &mut Budget) -> Option<Degrees> {
    if bound.in_y > LARGEST_BEZOUT_BOUND {
        return None;
    }
    for unknowns in guess::sizes() {
        let found = guess::polynomial(unknowns, bound.in_y as usize, prefix, budget);
        if budget.is_spent() {
            return None;
        }
        let Some(by_power) = found else { continue };
        let degrees =
            Degrees { in_t: (by_power[0].len() - 1) as f64, in_y: (by_power.len() - 1) as f64 };
        let terms = prefix.first(bound.poles_of_polynomial(degrees) + 1.0, budget)?;
        // The minimal polynomial divides each polynomial that has the series as a root.
        if is_root(&by_power, terms, budget)? {
            return Some(degrees);
        }
    }
    None
}

/// For a series whose minimal polynomial has at most these `degrees`.
fn algebraic_recurrence(
    degrees: Degrees,
    prefix: &mut Prefix,
    budget: &mut Budget,
) -> Option<Guess> {
    for unknowns in guess::sizes() {
        // A polynomial part of the series can break the recurrence up to its degree, so those terms are skipped.
        let found = guess::recurrence(unknowns, degrees.in_t as usize + 1, prefix, budget);
        if budget.is_spent() {
            return None;
        }
        let Some(guess) = found else { continue };
        if is_recurrence(&guess, degrees, prefix, budget)? {
            return Some(guess);
        }
    }
    None
}

/// Whether `Σ by_power[j](t) · y^j` vanishes as far as the `terms` of `y` go. `None` if the budget is spent.
fn is_root(by_power: &[Vec<BigInt>], terms: &[BigInt], budget: &mut Budget) -> Option<bool> {
    let constant_bits = by_power.iter().map(|it| polynomial::height(it)).max().unwrap_or(0);
    let bits = (polynomial::height(terms) + constant_bits) as f64;
    budget.spend(by_power.len() as f64 * polynomial::product_steps(terms.len(), bits))?;
    budget.hold(4.0 * terms.len() as f64 * bits / 64.0 * PRODUCT_BYTES_A_WORD)?;
    // Horner's rule.
    let mut value = Vec::new();
    for coefficient in by_power.iter().rev() {
        value = polynomial::product(&value, terms, terms.len());
        value.resize(terms.len(), BigInt::ZERO);
        for (sum, addend) in value.iter_mut().zip(coefficient) {
            *sum += addend;
        }
    }
    Some(value.iter().all(BigInt::is_zero))
}

/// Whether `guess` holds for ever, if the minimal polynomial has at most these `degrees`. `None` if the budget
/// is spent.
///
/// With θ for `t d/dt`, the recurrence says that `Σ t^j · coefficients[j](θ + j) y` is a polynomial of a degree
/// below `from`. The difference of the two is 0 if it has more zeros than it can have poles.
pub(super) fn is_recurrence(
    guess: &Guess,
    degrees: Degrees,
    prefix: &mut Prefix,
    budget: &mut Budget,
) -> Option<bool> {
    let Guess { coefficients, from } = guess;
    let poles = degrees.poles_of_operator(coefficients[0].len() - 1, *from);
    let terms = prefix.first(poles + 1.0, budget)?;
    let constant_bits = coefficients.iter().map(|it| polynomial::height(it)).max().unwrap_or(0);
    let products_a_term = polynomial::height(terms) as f64 / (constant_bits + 64) as f64 + 1.0;
    let each = products_a_term / 2.0 * integer::product_steps(constant_bits as f64)
        + 50.0 * coefficients[0].len() as f64;
    budget.spend((terms.len() * coefficients.len()) as f64 * each)?;
    for n in *from..terms.len() {
        let mut sum = BigInt::ZERO;
        for (coefficient, term) in coefficients.iter().zip(terms[..=n].iter().rev()) {
            sum += polynomial::evaluate(coefficient, n as u64) * term;
        }
        if !sum.is_zero() {
            return Some(false);
        }
    }
    Some(true)
}
