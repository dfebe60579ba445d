//! The least singularity of a generating function, and how its derivative grows there.
//!
//! Bisection finds the radius `ρ`. The derivative is then taken at `t = ρ e^-ε` for ever smaller `ε`, and its slope and
//! its constant are extrapolated to `ε = 0`. In a large reducible system the singular part can be a tiny share of the
//! derivative, so only what comes through the components that are themselves singular is counted.

use std::f64::consts::LN_2;
use std::fmt::Display;

use tree_core::{Error, ErrorKind, LimitError};

use super::extrapolation::{Estimate, limit};
use crate::number::{Wide, power_of_two};
use crate::series::solver::{Pole, Solver};

/// A generating function that has no singularity below this point is taken to have none.
const HIGHEST_POINT: f64 = power_of_two(40);
/// With dilations, one that has none below this point is taken to have its singularity at 1.
const NEARLY_ONE: f64 = 0.995;
/// `-log2 ε` at the nearest point. Rounding moves the radius by about a thousandth of that `ε`.
pub(super) const NEAREST: i64 = 36;
/// A constant with a larger relative error than this is not given.
const MAX_ERROR: f64 = 5e-3;

/// The orders of so many singular components are looked at one by one, each at the cost of a solution.
const MAX_PARTS: usize = 256;
/// The share of the counts at which such a part matters.
const NOTICEABLE: f64 = 0.01;

/// Equations that can be solved at any point.
pub(crate) trait GeneratingFunction {
    /// Whether they have a solution at `t`. The [solver](Self::solver) then holds it.
    fn solve(&mut self, t: Wide) -> Result<bool, LimitError>;

    /// Whether they are polynomials, so that a singularity has no logarithm.
    fn is_algebraic(&self) -> bool;

    fn solver(&self) -> &Solver;

    /// The position of the series in question.
    fn start(&self) -> usize;
}

/// Where a singularity may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Search {
    Anywhere,
    /// At 1 or below, as for unlabelled collections. Points near 1 are dear.
    UpToOne,
}

/// `t A'(t)` behaves like `e^ln_constant · (1 - t / radius)^-order`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Singularity {
    pub(crate) radius: Wide,
    pub(crate) order: f64,
    pub(crate) ln_constant: f64,
    /// An estimate of the constant's relative error.
    pub(crate) error: f64,
    /// If it is, or may be, several singularities that are too close to be told apart: about up to which coefficient
    /// they act as one.
    pub(crate) valid_up_to: Option<u64>,
}

impl Singularity {
    /// Whether `other` is the same, within the errors of both.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.order == other.order && (self.ln_constant - other.ln_constant).abs() < 4.0 * MAX_ERROR
    }
}

/// The error that says why no law of growth is given.
pub(crate) fn undecided(reason: impl Display) -> Error {
    let message = format!("cannot give the counts as constant * growth^n * n^exponent: {reason}");
    Error::input(ErrorKind::Unsupported, message)
}

/// The least singularity, as it looks from the nearest point.
pub(crate) fn singularity(
    function: &mut dyn GeneratingFunction,
    search: Search,
) -> Result<Singularity, Error> {
    let found = match radius(function, search)? {
        Some(radius) => seen_from(function, radius, NEAREST)?,
        None if search == Search::UpToOne => at_one(function)?,
        None => return Err(undecided("their generating function has no singularity")),
    };
    found.ok_or_else(|| undecided("they seem to have a further factor, such as log n or e^sqrt(n)"))
}

/// The largest point with a solution, or `None` if the search ends before that.
pub(super) fn radius(
    function: &mut dyn GeneratingFunction,
    search: Search,
) -> Result<Option<Wide>, Error> {
    if function.solver().steps().is_none() {
        return Err(undecided("the equations are too entangled to be solved accurately"));
    }
    let highest = Wide::from(if search == Search::UpToOne { NEARLY_ONE } else { HIGHEST_POINT });
    let mut high = None;
    let mut low = Wide::from(0.5);
    while !function.solve(low)? {
        // No count of the smallest members has this many bits.
        if low.exponent() < -(1 << 30) {
            return Err(undecided("the equations have no solution in floating point"));
        }
        high = Some(low);
        low = low * low;
    }
    loop {
        let t = match high {
            Some(high) => (low * high).sqrt(),
            None if low >= highest => return Ok(None),
            None if search == Search::UpToOne && low.sqrt() > highest => highest,
            None if search == Search::UpToOne => low.sqrt(),
            None => low.scaled(2),
        };
        if t <= low || Some(t) == high {
            return Ok(Some(low));
        }
        if function.solve(t)? {
            low = t;
        } else {
            high = Some(t);
        }
    }
}

/// Whether there is a solution at `radius · e^-ε` for `ε = 2^-closeness`.
fn approach(
    function: &mut dyn GeneratingFunction,
    radius: Wide,
    closeness: i64,
) -> Result<bool, LimitError> {
    function.solve(radius * Wide::from(libm::exp(-power_of_two(-closeness))))
}

/// A singularity that recursion or a cycle causes, as it looks from `ε >= 2^-nearest`. `None` if it has no steady
/// order there.
pub(super) fn seen_from(
    function: &mut dyn GeneratingFunction,
    radius: Wide,
    nearest: i64,
) -> Result<Option<Singularity>, LimitError> {
    if !approach(function, radius, nearest * 2 / 3)? {
        return Ok(None);
    }
    let far_magnifications = function.solver().magnifications();
    let far_values = function.solver().values.clone();
    if !approach(function, radius, nearest)? {
        return Ok(None);
    }
    let solver = function.solver();
    // A component that is wrongly taken for singular only adds a term that vanishes in the limit.
    let magnifications = solver.magnifications();
    let rises: Vec<f64> =
        magnifications.iter().zip(far_magnifications).map(|(near, far)| near / far).collect();
    let is_singular: Vec<bool> = rises.iter().map(|&rise| rise > 1.5).collect();
    if !is_singular.contains(&true) {
        return Ok(None);
    }
    let mut hides_another = solver
        .has_recursion_over(&|series| (solver.values[series] / far_values[series]).to_f64() > 3.0);
    // Half as many bits nearer, a component that is singular at the radius itself rises by the square root as much.
    if approach(function, radius, nearest + nearest / 6)? {
        for (at, nearer) in function.solver().magnifications().into_iter().enumerate() {
            hides_another |=
                is_singular[at] && nearer / magnifications[at] < rises[at].sqrt().sqrt();
        }
    }

    let mut samples = Vec::new();
    for closeness in (nearest / 9 * 2..=nearest).step_by(2) {
        if !approach(function, radius, closeness)? {
            return Ok(None);
        }
        let mean = function.solver().mean_through(&is_singular, function.start());
        samples.push(Sample::new(function, closeness, mean));
    }
    let Some(order) = order(limit(&slopes(&samples)), function.is_algebraic()) else {
        return Ok(None);
    };
    let Some(fitted) = fitted(&samples, radius, order) else { return Ok(None) };
    // The coefficient of `t^i` shows what happens at a distance of about `1 / i`.
    let horizon = 1 << (nearest - 6);
    let valid_up_to = match overtaken_at(function, &fitted, &is_singular, nearest)? {
        Some(size) => Some(size.min(horizon)),
        None => (hides_another || nearest < NEAREST).then_some(horizon),
    };
    Ok(Some(Singularity { valid_up_to, ..fitted }))
}

/// About the coefficient from which a part of a higher order than `fitted` matters, if there is one.
///
/// Such a part can be too rare to show in the whole, even at the nearest point. It shows in the poles that the equations
/// multiply, or else as all that comes through the lowest singular component that it has.
fn overtaken_at(
    function: &mut dyn GeneratingFunction,
    fitted: &Singularity,
    is_singular: &[bool],
    nearest: i64,
) -> Result<Option<u64>, LimitError> {
    let singular = (0..is_singular.len()).filter(|&component| is_singular[component]);
    let singular: Vec<usize> = singular.take(MAX_PARTS).collect();
    let mut by_part: Vec<Vec<Sample>> = singular.iter().map(|_| Vec::new()).collect();
    for closeness in [nearest - 2, nearest] {
        if !approach(function, fitted.radius, closeness)? {
            return Ok(None);
        }
        for (samples, &component) in by_part.iter_mut().zip(&singular) {
            let mut chosen = vec![false; is_singular.len()];
            chosen[component] = true;
            let mean = function.solver().mean_through(&chosen, function.start());
            samples.push(Sample::new(function, closeness, mean));
        }
    }
    let mut parts: Vec<(f64, Sample)> =
        by_part.iter().map(|samples| (slopes(samples)[0], samples[1])).collect();
    let pole = function.solver().highest_pole(function.start(), power_of_two(-nearest));
    if pole.order > Pole::LEAST_EXCESS {
        let mean = libm::exp(pole.ln_share) * pole.order * power_of_two(nearest);
        parts.push((pole.order + 1.0, Sample::new(function, nearest, mean)));
    }
    let mut earliest = None;
    for (order, Sample { ln_distance, ln_derivative }) in parts {
        let excess = order - fitted.order;
        // The order is no number if nothing comes through a component.
        if excess.is_finite() && excess > Pole::LEAST_EXCESS {
            let ln_share = ln_derivative - (fitted.ln_constant - fitted.order * ln_distance);
            let size = libm::exp((libm::log(NOTICEABLE) - ln_share) / excess - ln_distance) as u64;
            earliest = Some(earliest.map_or(size, |other: u64| other.min(size)));
        }
    }
    Ok(earliest)
}

/// The order of a singularity at which the derivative has this `slope`, if that is steady enough to tell.
fn order(slope: Estimate, is_algebraic: bool) -> Option<f64> {
    // The order of an algebraic series is a multiple of a power of 1/2, and nearly always of 1/2 itself.
    let steps: &[(f64, f64)] = if is_algebraic {
        &[(0.5, 0.03), (0.125, 3e-3), (1.0 / 64.0, 2e-4)]
    } else {
        &[(1.0 / 64.0, 2e-4)]
    };
    for &(step, tolerance) in steps {
        let nearest = (slope.value / step).round() * step;
        if (slope.value - nearest).abs() + slope.error < tolerance {
            return Some(nearest);
        }
    }
    (slope.error < 1e-6).then(|| (slope.value * 1e6).round() / 1e6)
}

/// A pole at 1, as the multisets of finitely many parts have. `None` if the singularity there is no such thing.
fn at_one(function: &mut dyn GeneratingFunction) -> Result<Option<Singularity>, LimitError> {
    /// `-log2 ε` at the nearest point. Nearer ones need too many dilations.
    const NEAREST: i64 = 11;
    let mut samples = Vec::new();
    for closeness in 2..=NEAREST {
        if !approach(function, Wide::ONE, closeness)? {
            return Ok(None);
        }
        let mean = function.solver().means[function.start()];
        samples.push(Sample::new(function, closeness, mean));
    }
    let slope = limit(&slopes(&samples));
    let order = slope.value.round();
    let is_steady = (slope.value - order).abs() + slope.error < 0.05;
    let Some(fitted) = fitted(&samples, Wide::ONE, order).filter(|_| is_steady) else {
        return Ok(None);
    };
    let valid_up_to = overtaken_at(function, &fitted, &[], NEAREST)?;
    Ok(Some(Singularity { valid_up_to, ..fitted }))
}

/// The logarithms of `ε` and of `t A'(t)` at one point.
#[derive(Clone, Copy)]
struct Sample {
    ln_distance: f64,
    ln_derivative: f64,
}

impl Sample {
    fn new(function: &dyn GeneratingFunction, closeness: i64, mean: f64) -> Self {
        let value = function.solver().values[function.start()];
        Self { ln_distance: -closeness as f64 * LN_2, ln_derivative: value.ln() + libm::log(mean) }
    }
}

fn slopes(samples: &[Sample]) -> Vec<f64> {
    let slope = |pair: &[Sample]| {
        (pair[1].ln_derivative - pair[0].ln_derivative)
            / (pair[0].ln_distance - pair[1].ln_distance)
    };
    samples.windows(2).map(slope).collect()
}

/// The singularity of this `order` that fits `samples`, if its constant is steady.
fn fitted(samples: &[Sample], radius: Wide, order: f64) -> Option<Singularity> {
    let ln_constant = |sample: &Sample| sample.ln_derivative + order * sample.ln_distance;
    let ln_unit = ln_constant(&samples[samples.len() - 1]);
    let constants: Vec<f64> =
        samples.iter().map(|it| libm::exp(ln_constant(it) - ln_unit)).collect();
    let constant = limit(&constants);
    let error = constant.error / constant.value;
    if order <= 0.0 || !(0.0..MAX_ERROR).contains(&error) {
        return None;
    }
    let ln_constant = ln_unit + libm::log(constant.value);
    Some(Singularity { radius, order, ln_constant, error, valid_up_to: None })
}
