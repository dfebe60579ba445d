//! Estimating the number of trees of an ambiguous schema.

mod runs;
mod unions;

use std::fmt;

use combspec::BigUint;
use rand::Rng;
use tree_core::automata::Dfa;
use tree_core::{Context, Error, ErrorKind, Limit, LimitError};

use crate::algebra::compare::scientific;
use crate::ambiguity::merge::alike;
use crate::{CountOptions, Edtd, TypeId};

/// An exact count gets one part in this many of the limits before an estimate is made.
const EXACT_SHARE: u64 = 256;

/// How near an [`Estimate`] is to be; see the example at [`Edtd::estimate`]. A pair converts into it,
/// with the tolerance first.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Accuracy {
    /// The estimate is to be within a factor `1 + tolerance` of the count. It is above 0 and finite.
    pub tolerance: f64,
    /// The probability of that, strictly between 0 and 1.
    pub confidence: f64,
}

impl From<(f64, f64)> for Accuracy {
    fn from((tolerance, confidence): (f64, f64)) -> Self {
        Self { tolerance, confidence }
    }
}

/// What is known about the error of an [`Estimate`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Guarantee {
    /// The number is exact.
    Exact,
    /// It is within the factor asked for with the probability asked for. Typed trees were drawn uniformly,
    /// each was weighed by one over its number of typings, and an empirical Bernstein bound said when to stop.
    Proven,
    /// Trees have too many typings for that. Unions were estimated size by size from stored samples, and
    /// independent repetitions agree to within the factor at that confidence. This is evidence, not a proof.
    Empirical,
}

impl fmt::Display for Guarantee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// An approximate count. It is displayed in full if it is exact or small, and else like `1.23457e56`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Estimate {
    value: BigUint,
    guarantee: Guarantee,
}

impl Estimate {
    /// The number.
    pub fn value(&self) -> &BigUint {
        &self.value
    }

    /// How far it can be trusted.
    pub fn guarantee(&self) -> Guarantee {
        self.guarantee
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.guarantee == Guarantee::Exact || self.value.bits() < 32 {
            return self.value.fmt(f);
        }
        let (mantissa, exponent) = scientific([&self.value, &1u32.into()], 6);
        write!(f, "{mantissa}e{exponent}")
    }
}

/// What both estimators work on.
struct Problem<'a> {
    schema: Edtd,
    /// By content model.
    automata: Vec<Dfa<TypeId>>,
    size: u64,
    epsilon: f64,
    /// The probability of a larger error.
    delta: f64,
    seed: u64,
    context: &'a Context,
}

impl Edtd {
    /// The number of valid trees with `size` nodes, within a factor `1 + epsilon` with probability
    /// `confidence`. It is exact if that is cheap. Otherwise the time grows with `1 / epsilon²` and with the
    /// mean number of typings of a tree, until that passes about a thousand; see [`Guarantee`].
    ///
    /// ```
    /// # use rand::SeedableRng;
    /// # use tree_core::{Context, Source};
    /// let context = Context::default();
    /// let schema = edtd::Edtd::parse(&Source::new("in", "start x, y \n x : a -> x* \n y : a -> y?"), &context)?;
    /// let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    /// let estimate = schema.estimate(6, (0.1, 0.95), &Default::default(), &mut rng, &context)?;
    /// assert_eq!((&*estimate.to_string(), estimate.guarantee()), ("42", edtd::Guarantee::Exact));
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    pub fn estimate<R: Rng + ?Sized>(
        &self,
        size: u64,
        accuracy: impl Into<Accuracy>,
        options: &CountOptions,
        rng: &mut R,
        context: &Context,
    ) -> Result<Estimate, Error> {
        let Accuracy { tolerance: epsilon, confidence } = accuracy.into();
        if !(epsilon > 0.0 && epsilon.is_finite() && confidence > 0.0 && confidence < 1.0) {
            let message = "the tolerance must be above 0, and the confidence between 0 and 1";
            return Err(Error::input(ErrorKind::InvalidArgument, message));
        }
        Ok(self.estimate_from(
            size,
            (epsilon, 1.0 - confidence),
            options,
            rng.next_u64(),
            context,
        )?)
    }

    fn estimate_from(
        &self,
        size: u64,
        (epsilon, delta): (f64, f64),
        options: &CountOptions,
        seed: u64,
        context: &Context,
    ) -> Result<Estimate, LimitError> {
        let (schema, _) = alike(&self.prepared(size, options, context), context)?;
        let quick =
            context.clone().with_limit(Limit::States, context.limit(Limit::States) / EXACT_SHARE);
        match schema.count(size, options, &quick) {
            Err(error) if error.limit() == Limit::States => {}
            exact => return exact.map(|value| Estimate { value, guarantee: Guarantee::Exact }),
        }
        let automata =
            schema.contents().map(|content| content.to_dfa(context)).collect::<Result<_, _>>()?;
        let problem = Problem { schema, automata, size, epsilon, delta, seed, context };
        match runs::estimate(&problem, options)? {
            Some(estimate) => Ok(estimate),
            None if options.bounds.is_none() && options.required.is_empty() => {
                Ok(Estimate { value: unions::estimate(&problem)?, guarantee: Guarantee::Empirical })
            }
            None => schema_is_too_ambiguous(&problem, options),
        }
    }
}

/// Unions are not estimated under bounds, so only the full limits can help.
fn schema_is_too_ambiguous(
    problem: &Problem<'_>,
    options: &CountOptions,
) -> Result<Estimate, LimitError> {
    let help =
        "its trees have too many typings for an estimate under bounds on their shape or labels";
    let value = problem
        .schema
        .count(problem.size, options, problem.context)
        .map_err(|error| error.with_help(help))?;
    Ok(Estimate { value, guarantee: Guarantee::Exact })
}

/// `number * 2^log2`, rounded to an integer.
fn scaled(number: &BigUint, log2: f64) -> BigUint {
    let whole = log2.floor() as i64 - 52;
    let product = number * (log2 - whole as f64).exp2() as u64;
    if whole >= 0 { product << whole } else { ((product >> (-whole - 1)) + 1u32) >> 1 }
}
