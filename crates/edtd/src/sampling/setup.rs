//! From a schema, sizes and options to a law on derivations: what all strategies of a sampler share.

use std::ops::RangeInclusive;

use combspec::{Spec, Tag};
use tree_core::{Context, Error, ErrorKind, InputError, Limit, LimitError};

use super::law::Translated;
use crate::ambiguity::overlap::Overlaps;
use crate::estimation::almost_uniform::AlmostUniform;
use crate::schema::slices::pairs;
use crate::translation::equations::translate;
use crate::translation::prepare::FixedOrder;
use crate::translation::required::LargeInterleave;
use crate::translation::token::{Token, role};
use crate::{ContentId, Edtd, FitError, Law, SampleOptions, TypeId};

pub(super) struct Setup<'a> {
    pub(super) sizes: RangeInclusive<u64>,
    pub(super) options: &'a SampleOptions,
    pub(super) context: &'a Context,
    /// By type.
    weights: Vec<f64>,
    /// The translation is right up to this size.
    pub(super) max_size: u64,
    /// As the caller gave it.
    pub(super) given: Edtd,
    /// Trimmed.
    pub(super) whole: Edtd,
    /// The same, with the `sequenced` content models in fixed order.
    pub(super) schema: Edtd,
    pub(super) sequenced: Vec<ContentId>,
}

impl<'a> Setup<'a> {
    /// The translation is to have all trees up to `example_size` too, whatever their weights.
    pub(super) fn new(
        schema: &Edtd,
        sizes: RangeInclusive<u64>,
        example_size: u64,
        options: &'a SampleOptions,
        context: &'a Context,
    ) -> Result<Self, Error> {
        options.check_types(schema)?;
        options.check_tolerance()?;
        let weights = options.weight_table(schema)?;
        context.check(Limit::Size, *sizes.end(), "the size asked for")?;
        let given = schema.clone();
        let max_size = example_size.max(*sizes.end());
        let is_kept = |ty: TypeId| example_size > 0 || weights[ty.index()] > 0.0;
        let whole = schema.restricted(is_kept).up_to(max_size);
        let whole =
            options.required.with_visible_order(whole, LargeInterleave::Refused, context)?;
        let FixedOrder { schema, changed: sequenced } = whole.in_fixed_order(context);
        Ok(Self { sizes, options, context, weights, max_size, given, whole, schema, sequenced })
    }

    /// The specification of the typed trees.
    pub(super) fn typings(&self) -> Result<Spec, LimitError> {
        translate(&self.schema, |ty| ty, self.max_size, self.context)
    }

    /// The law on `spec` under the weights of the types alone.
    pub(super) fn weighted_law(&self, spec: Spec) -> Result<combspec::Law, LimitError> {
        self.with_required(self.uniform(spec).with_weights(|tag| self.weight(tag)))
    }

    /// `law` on the typed trees. Targets are fitted last, so that they hold among the trees that are drawn.
    pub(super) fn fitted_law(&self, law: &Law) -> Result<combspec::Law, FitError> {
        let translated =
            Translated { whole: &self.whole, in_order: &self.schema, sequenced: &self.sequenced };
        let uniform = self.uniform(self.typings()?);
        let weight = |tag| self.weight(tag);
        let fitted = law.fit_basis(uniform, weight, &translated, &self.sizes, self.context)?;
        law.fit_targets(self.with_required(fitted)?, &self.sizes, self.context)
    }

    /// The almost uniform law on the trees, not yet calibrated.
    pub(super) fn almost_uniform(&self) -> Result<AlmostUniform, LimitError> {
        let required = self.options.required.labels_in(&self.schema);
        let filters = self.options.required.automata();
        let weight = |ty: TypeId| self.weights[ty.index()];
        let bounds = self.options.bounds.clone();
        AlmostUniform::new(&self.schema, weight, bounds, required, filters, self.context)
    }

    /// Refuses overlapping types with different weights, as a tree's weight must not depend on its typing.
    pub(super) fn check_equal_weights(&self, overlaps: &Overlaps<'_>) -> Result<(), InputError> {
        let differ = |a: TypeId, b: TypeId| self.weights[a.index()] != self.weights[b.index()];
        for types in self.schema.competing(&self.schema.defined_types()) {
            // This spares the quadratic search in the usual case.
            if !types.iter().any(|&ty| differ(types[0], ty)) {
                continue;
            }
            if let Some(pair) = pairs(&types).find(|&[a, b]| differ(a, b) && overlaps.overlap(a, b))
            {
                let [a, b] = pair.map(|ty| self.schema.type_name(ty));
                let message = format!(
                    "`{a}` and `{b}` have different weights, but a node can have either type"
                );
                let error = InputError::new(message).with_kind(ErrorKind::InvalidArgument);
                return Err(error.with_help("give them the same weight, or one of them 0"));
            }
        }
        Ok(())
    }

    fn weight(&self, tag: Tag) -> f64 {
        match Token::of(tag) {
            Token::Open(ty) => self.weights[ty.index()],
            _ => 1.0,
        }
    }

    fn uniform(&self, spec: Spec) -> combspec::Law {
        let members = spec.bounded(&self.options.bounds, role);
        combspec::Law::uniform(members).with_method(self.options.method)
    }

    fn with_required(&self, mut law: combspec::Law) -> Result<combspec::Law, LimitError> {
        for condition in self.options.required.automaton_conditions(&self.schema) {
            law = law.filtered(&condition, self.context)?;
        }
        for condition in self.options.required.conditions(&self.schema) {
            law = law.filtered(&condition, self.context)?;
        }
        Ok(law)
    }
}
