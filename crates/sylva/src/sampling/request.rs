//! What the user asks of the samples, and what to say when the language cannot give it.

use std::ops::RangeInclusive;

use combspec::{Bounds, LawError, SampleMethod};
use tree_core::automata::ForestDfa;
use tree_core::{LimitError, NearestSizes};

use super::law::Basis;
use crate::output::Style;
use crate::runtime::flag_values::{Sizes, Target, Weight};
use crate::runtime::{Failure, Result};

#[derive(Debug)]
pub(crate) struct Request<'a> {
    pub(crate) sizes: Option<Sizes>,
    pub(crate) basis: &'a Basis,
    pub(crate) weights: &'a [Weight],
    pub(crate) targets: &'a [Target],
    /// The names of which a member must have a node each.
    pub(crate) required: &'a [String],
    pub(crate) method: SampleMethod,
    /// Whether `--where` has narrowed the members.
    pub(crate) has_formula: bool,
    /// Its automaton, if they are the trees of a schema.
    pub(crate) filter: Option<ForestDfa>,
    pub(crate) invalid: bool,
    pub(crate) bounds: Bounds,
    /// How far from uniform the law of a very ambiguous schema may be.
    pub(crate) approx: Option<f64>,
    pub(crate) style: Style,
}

impl Request<'_> {
    /// The sizes asked for, or else the default ones. `smallest` is the least size of a member that
    /// has the required names and no weight of 0; without one there is nothing to draw.
    pub(super) fn sizes(&self, smallest: Option<u64>) -> Result<Sizes> {
        let Some(smallest) = smallest else {
            let required = self.required_phrase();
            if self.has_zero_weight() {
                return Err(Failure::no(format_args!("weights of 0 leave no member{required}")));
            }
            return Err(Failure::no(format_args!("the language has no member{required}")));
        };
        if let Some(sizes) = self.sizes {
            return Ok(sizes);
        }
        match self.basis {
            Basis::Like(likeness) if likeness.sizes.last >= smallest => Ok(likeness.sizes),
            _ => Ok(tree_core::default_sizes(smallest).into()),
        }
    }

    /// Whether the user has said nothing about the law.
    pub(super) fn has_default_law(&self) -> bool {
        matches!(self.basis, Basis::Uniform { is_chosen: false })
            && self.weights.is_empty()
            && self.targets.is_empty()
    }

    pub(super) fn has_zero_share(&self) -> bool {
        self.targets.iter().any(|target| target.share == 0.0)
    }

    pub(super) fn has_zero_weight(&self) -> bool {
        self.weights.iter().any(|weight| weight.factor == 0.0)
    }

    /// Says that `sizes` have no member, and which sizes near them have one. `first_size_in` gives
    /// the least size of a member in a range.
    pub(super) fn no_member(
        &self,
        sizes: Sizes,
        first_size_in: impl Fn(RangeInclusive<u64>) -> Result<Option<u64>, LimitError>,
    ) -> Failure {
        let required = self.required_phrase();
        let failure = Failure::no(format_args!("no member{required} has size {sizes}"));
        // The answer stands even if the search for a hint meets a limit.
        let Ok(nearest) = NearestSizes::find(sizes.range(), first_size_in) else { return failure };
        match (nearest.below, nearest.above) {
            (Some(below), Some(above)) => failure
                .with_help(format_args!("the nearest sizes with members are {below} and {above}")),
            (Some(size), None) | (None, Some(size)) => {
                failure.with_help(format_args!("the nearest size with members is {size}"))
            }
            (None, None) => failure,
        }
    }

    /// The failure to fit a law, with the names of the target or the example that `error` numbers.
    pub(super) fn unfitted(&self, error: LawError) -> Failure {
        match (error, self.basis) {
            (LawError::Limit(limit), _) => limit.into(),
            (LawError::OutOfReach { target, nearest }, _) => {
                let Target { name, share } = &self.targets[target];
                Failure::no(format_args!(
                    "found no weights that make `{name}` {share} of the nodes"
                ))
                .with_help(format_args!("the nearest share that was found is {nearest:.3}"))
            }
            (LawError::NoMember { example }, Basis::Like(likeness)) => {
                Failure::input(format_args!(
                    "samples cannot be shaped like {}: no sample can have its element structure",
                    likeness.examples[example].name
                ))
            }
            (other, _) => Failure::input(other),
        }
    }

    /// Completes "no member" by the names that are required, and by the formula.
    fn required_phrase(&self) -> String {
        let mut phrase = match self.required {
            [] => String::new(),
            names => format!(" with `{}`", names.join("` and `")),
        };
        if self.has_formula {
            phrase += " that satisfies the formula";
        }
        phrase
    }
}
