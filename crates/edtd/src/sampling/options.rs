//! Which trees a sampler draws, and the weights of their types.

use std::ops::RangeBounds;
use std::sync::Arc;

use combspec::{Bounds, SampleMethod, Spec};
use tree_core::automata::ForestDfa;
use tree_core::{Context, ErrorKind, HashMap, InputError, LimitError, size_range};

use crate::rules::set::RuleSet;
use crate::translation::equations::translate;
use crate::translation::required::{LargeInterleave, Required};
use crate::{Edtd, Rule, TypeId};

/// How to sample. The default is uniform among the valid trees of each size, or an error.
#[derive(Clone, Debug, Default)]
pub struct SampleOptions {
    weights: Vec<(TypeId, f64)>,
    pub(super) tolerance: Option<f64>,
    pub(super) typings_allowed: bool,
    pub(super) bounds: Bounds,
    pub(super) method: SampleMethod,
    pub(super) required: Required,
    pub(super) rules: Arc<RuleSet>,
}

impl SampleOptions {
    /// Sets the weight of a type, which is 1 otherwise. Among the trees of one size, each has a
    /// probability proportional to the product of its nodes' weights, so 0 forbids the type. In an
    /// ambiguous schema, types that share a tree need the same weight, or 0.
    #[must_use]
    pub fn with_weight(mut self, ty: TypeId, weight: f64) -> Self {
        self.weights.push((ty, weight));
        self
    }

    /// Sets how trees are drawn. That decides the speed, and which sample a seed gives.
    #[must_use]
    pub fn with_method(mut self, method: SampleMethod) -> Self {
        self.method = method;
        self
    }

    /// Draws only the trees within `bounds`.
    #[must_use]
    pub fn with_bounds(mut self, bounds: Bounds) -> Self {
        self.bounds = bounds;
        self
    }

    /// Draws only the trees that have a node with one of `labels`. Each call adds one such demand, and can triple
    /// the equations.
    #[must_use]
    pub fn with_required(mut self, labels: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.required.add(labels);
        self
    }

    /// Draws only the trees that `automaton` accepts; see [`CountOptions::with_filter`](crate::CountOptions::with_filter).
    #[must_use]
    pub fn with_filter(mut self, automaton: ForestDfa) -> Self {
        self.required.add_automaton(automaton);
        self
    }

    /// Draws only the trees that meet all `rules`. The schema is intersected with those that trial draws often break,
    /// and a tree that breaks another is drawn again. So thousands of rules cost little if few of them matter.
    #[must_use]
    pub fn with_rules(mut self, rules: impl IntoIterator<Item = Rule>) -> Self {
        self.rules = Arc::new(RuleSet::new(rules.into_iter().collect()));
        self
    }

    /// Lets the sampler be almost uniform when a schema is too ambiguous for determinising or rejection. It
    /// then aims at a total variation distance of at most `tolerance`, which must be above 0, from the exact
    /// law of each size. Samples stay valid, independent and within all other options.
    ///
    /// The distance tends to 0 with the tolerance, but its bound rests on trial runs and is not proved, like
    /// that of [`Guarantee::Empirical`](crate::Guarantee::Empirical). Each sample costs one repetition of
    /// such an estimate, which is quadratic in the size. See [`Sampler::is_approximate`](crate::Sampler::is_approximate).
    #[must_use]
    pub fn with_tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = Some(tolerance);
        self
    }

    /// Lets the sampler be uniform over typings when a schema is too ambiguous for anything better.
    /// See [`Sampler::is_over_typings`](crate::Sampler::is_over_typings).
    #[must_use]
    pub fn with_typings_allowed(mut self, allowed: bool) -> Self {
        self.typings_allowed = allowed;
        self
    }

    pub(super) fn check_tolerance(&self) -> Result<(), InputError> {
        match self.tolerance {
            Some(tolerance) if !(tolerance > 0.0 && tolerance.is_finite()) => {
                let error = InputError::new("the tolerance must be above 0");
                Err(error.with_kind(ErrorKind::InvalidArgument))
            }
            _ => Ok(()),
        }
    }

    /// Refuses weights and rules for types that `schema` lacks.
    pub(super) fn check_types(&self, schema: &Edtd) -> Result<(), LimitError> {
        schema.check_types(self.weights.iter().map(|&(ty, _)| ty))?;
        schema.check_types(self.rules.rules().iter().flat_map(Rule::mentioned_types))
    }

    /// The least of `sizes` at which `schema` has a tree that has the required labels, passes the filters and has no
    /// type of weight 0. Bounds and rules are not looked at. The cost is that of [`Edtd::first_size_in`].
    ///
    /// # Errors
    ///
    /// If a weight or a rule names a type that the schema lacks, and at the limits on states, work and memory.
    pub fn first_size_in(
        &self,
        schema: &Edtd,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Option<u64>, LimitError> {
        let sizes = size_range(sizes);
        let allowed = self.allowed(schema)?;
        if self.required.is_empty() {
            return match allowed.smallest_size() {
                Some(smallest) if !sizes.contains(&smallest) => {
                    allowed.first_size_in(sizes, context)
                }
                smallest => Ok(smallest),
            };
        }
        let members = self.typings(&allowed, *sizes.end(), context)?;
        match members.min_size() {
            Some(smallest) if !sizes.contains(&smallest) => members.first_size_in(sizes, context),
            smallest => Ok(smallest),
        }
    }

    /// `schema` without its types of weight 0.
    pub(super) fn allowed(&self, schema: &Edtd) -> Result<Edtd, LimitError> {
        self.check_types(schema)?;
        // The last weight of a type counts.
        let weights: HashMap<TypeId, f64> = self.weights.iter().copied().collect();
        Ok(schema.restricted(|ty| weights.get(&ty) != Some(&0.0)))
    }

    /// The typed trees of up to `max_size` nodes that have the required labels and pass the filters. Of a large
    /// interleave whose order does not matter, they have only the written one.
    pub(super) fn typings(
        &self,
        schema: &Edtd,
        max_size: u64,
        context: &Context,
    ) -> Result<Spec, LimitError> {
        let whole = schema.up_to(max_size);
        let whole = self.required.with_visible_order(whole, LargeInterleave::Refused, context)?;
        let in_order = whole.in_fixed_order(context).schema;
        let typings = translate(&in_order, |ty| ty, max_size, context)?;
        self.required.filter(typings, schema, context)
    }

    /// The weight of each type of `schema`, after [`SampleOptions::check_types`].
    pub(super) fn weight_table(&self, schema: &Edtd) -> Result<Vec<f64>, InputError> {
        let mut weights = vec![1.0; schema.type_count()];
        for &(ty, weight) in &self.weights {
            if !(weight.is_finite() && weight >= 0.0) {
                let name = schema.type_name(ty);
                let message =
                    format!("the weight of `{name}` is {weight}, not a finite number from 0 up");
                return Err(InputError::new(message).with_kind(ErrorKind::InvalidArgument));
            }
            weights[ty.index()] = weight;
        }
        Ok(weights)
    }
}
