//! The choice among an exact count and the two estimators, from the strongest guarantee to the weakest.

use std::fmt;

use combspec::BigUint;
use rand::Rng;
use tree_core::{Context, Error, ErrorKind, Limit, LimitError};

use super::constraint::Demands;
use super::problem::Problem;
use super::{typings, unions};
use crate::ambiguity::merge::merge_alike;
use crate::counting::scientific::Scientific;
use crate::{CountOptions, Edtd};

/// The significant digits that a large estimate shows.
const DIGITS: usize = 6;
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
        let Scientific { mantissa, exponent } =
            Scientific::of_fraction(&self.value, &1u32.into(), DIGITS);
        write!(f, "{mantissa}e{exponent}")
    }
}

impl Edtd {
    /// The number of valid trees with `size` nodes, to the given [`Accuracy`]. It is exact if that is
    /// cheap. Otherwise the time grows with `1 / tolerance²` and with the mean number of typings of a
    /// tree, until that passes about a thousand; see [`Guarantee`].
    ///
    /// ```
    /// use edtd::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
    /// use edtd::{Accuracy, Edtd, Guarantee};
    /// # use edtd::tree_core::{Context, Source};
    ///
    /// let context = Context::default();
    /// let schema = Edtd::parse(&Source::new("in", "start x, y \n x : a -> x* \n y : a -> y?"), &context)?;
    /// let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    /// let accuracy = Accuracy { tolerance: 0.1, confidence: 0.95 };
    /// let estimate = schema.estimate(6, accuracy, &Default::default(), &mut rng, &context)?;
    /// assert_eq!((&*estimate.to_string(), estimate.guarantee()), ("42", Guarantee::Exact));
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the tolerance or the confidence is out of range. If a content model cannot be expanded, or
    /// that accuracy passes the limit on work or on memory. If the trees have very many typings, and
    /// `options` has a filter that passes a limit.
    pub fn estimate<R: Rng + ?Sized>(
        &self,
        size: u64,
        accuracy: impl Into<Accuracy>,
        options: &CountOptions,
        rng: &mut R,
        context: &Context,
    ) -> Result<Estimate, Error> {
        let accuracy = accuracy.into();
        let has_tolerance = accuracy.tolerance > 0.0 && accuracy.tolerance.is_finite();
        let has_confidence = accuracy.confidence > 0.0 && accuracy.confidence < 1.0;
        if !has_tolerance || !has_confidence {
            let message = "the tolerance must be above 0, and the confidence between 0 and 1";
            return Err(Error::input(ErrorKind::InvalidArgument, message));
        }
        Ok(self.estimate_from_seed(size, accuracy, options, rng.next_u64(), context)?)
    }

    fn estimate_from_seed(
        &self,
        size: u64,
        accuracy: Accuracy,
        options: &CountOptions,
        seed: u64,
        context: &Context,
    ) -> Result<Estimate, LimitError> {
        let schema = merge_alike(&self.prepared(size, options, context)?, context)?.schema;
        let few_states = context.limit(Limit::States) / EXACT_SHARE;
        match schema.count(size, options, &context.clone().with_limit(Limit::States, few_states)) {
            Ok(value) => return Ok(Estimate { value, guarantee: Guarantee::Exact }),
            Err(error) if error.limit() == Limit::States => {}
            Err(error) => return Err(error),
        }
        let mut automata = Vec::new();
        for content in schema.contents() {
            automata.push(content.to_dfa(context)?);
        }
        let epsilon = accuracy.tolerance;
        let delta = 1.0 - accuracy.confidence;
        let problem = Problem { schema, automata, size, epsilon, delta, seed, context };
        match typings::estimate(&problem, options)? {
            typings::Outcome::NoTrees => {
                Ok(Estimate { value: BigUint::ZERO, guarantee: Guarantee::Exact })
            }
            typings::Outcome::About(value) => Ok(Estimate { value, guarantee: Guarantee::Proven }),
            typings::Outcome::TooManyTypings => estimate_despite_many_typings(&problem, options),
        }
    }
}

fn estimate_despite_many_typings(
    problem: &Problem<'_>,
    options: &CountOptions,
) -> Result<Estimate, LimitError> {
    if let Some(required) = options.required.label_sets(&problem.schema) {
        let shape = options.bounds.at(problem.size).binding(problem.size);
        let value = unions::estimate(problem, &Demands { shape, required: &required })?;
        return Ok(Estimate { value, guarantee: Guarantee::Empirical });
    }
    // Unions are not estimated under a filter, so only a count with the full limits can help.
    let help = "its trees have too many typings for an estimate under a filter";
    match problem.schema.count(problem.size, options, problem.context) {
        Ok(value) => Ok(Estimate { value, guarantee: Guarantee::Exact }),
        Err(error) => Err(error.with_help(help)),
    }
}
