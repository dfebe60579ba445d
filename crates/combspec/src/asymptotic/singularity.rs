//! The least singularity of a generating function, and how its derivative grows there.
//!
//! Bisection finds the radius `ρ`. The derivative is then taken at `t = ρ e^-ε` for ever smaller `ε`, and its slope and
//! its constant are extrapolated to `ε = 0`. In a large reducible system the singular part can be a tiny share of the
//! derivative, so only what comes through the components that are themselves singular is counted.

use std::f64::consts::LN_2;
use std::fmt::Display;

use tree_core::{Error, ErrorKind, LimitError};

use super::extrapolation::limit;
use crate::number::{Wide, power_of_two};
use crate::series::solver::Solver;

/// A generating function that has no singularity below this point is taken to have none.
const HIGHEST_POINT: f64 = power_of_two(40);
/// With dilations, one that has none below this point is taken to have its singularity at 1.
const NEARLY_ONE: f64 = 0.995;
/// `-log2 ε` at the nearest point. Rounding moves the radius by about a thousandth of that `ε`.
pub(super) const NEAREST: i64 = 36;

/// Equations that can be solved at any point.
pub(crate) trait GeneratingFunction {
    /// Whether they have a solution at `t`. The [solver](Self::solver) then holds it.
    fn solve(&mut self, t: Wide) -> Result<bool, LimitError>;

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
    /// Whether another singularity must lie below this one, by too little to be seen.
    pub(crate) hides_another: bool,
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
        None => None,
    };
    found
        .filter(|singularity| !singularity.hides_another)
        .ok_or_else(|| undecided("they seem to have a further factor, such as log n or e^sqrt(n)"))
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
        if low.exponent() < -(1 << 40) {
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
    let pairs = solver.magnifications().into_iter().zip(far_magnifications);
    let is_singular: Vec<bool> = pairs.map(|(near, far)| near > 1.5 * far).collect();
    if !is_singular.contains(&true) {
        return Ok(None);
    }
    let hides_another = solver
        .has_recursion_over(&|series| (solver.values[series] / far_values[series]).to_f64() > 3.0);

    let mut samples = Vec::new();
    for closeness in (nearest / 9 * 2..=nearest).step_by(2) {
        if !approach(function, radius, closeness)? {
            return Ok(None);
        }
        let mean = function.solver().mean_through(&is_singular, function.start());
        samples.push(Sample::new(function, closeness, mean));
    }
    let slope = limit(&slopes(&samples));
    // The order of an algebraic series is a multiple of a power of 1/2.
    let dyadic = (slope.value * 64.0).round() / 64.0;
    let order = if (slope.value - dyadic).abs() + slope.error < 2e-4 {
        dyadic
    } else if slope.error < 1e-6 {
        (slope.value * 1e6).round() / 1e6
    } else {
        return Ok(None);
    };
    Ok(fitted(&samples, radius, order).map(|fitted| Singularity { hides_another, ..fitted }))
}

/// A pole at 1, as the multisets of finitely many parts have. `None` if the singularity there is no such thing.
fn at_one(function: &mut dyn GeneratingFunction) -> Result<Option<Singularity>, LimitError> {
    let mut samples = Vec::new();
    for closeness in 2..=11 {
        if !approach(function, Wide::ONE, closeness)? {
            return Ok(None);
        }
        let mean = function.solver().means[function.start()];
        samples.push(Sample::new(function, closeness, mean));
    }
    let slope = limit(&slopes(&samples));
    let order = slope.value.round();
    if (slope.value - order).abs() + slope.error < 0.05 {
        return Ok(fitted(&samples, Wide::ONE, order));
    }
    Ok(None)
}

/// The logarithms of `ε` and of `t A'(t)` at one point.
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
    if order <= 0.0 || !(0.0..2e-3).contains(&error) {
        return None;
    }
    let ln_constant = ln_unit + libm::log(constant.value);
    Some(Singularity { radius, order, ln_constant, error, hides_another: false })
}
