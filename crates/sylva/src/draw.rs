//! One sampler over every kind of language, which gives members as text.

use std::ops::RangeInclusive;

use combspec::Bounds;
use edtd::{Edtd, Mutator, SampleOptions};
use rand_chacha::ChaCha8Rng;
use tree_core::LimitError;
use xml_schemas::Writer;

use crate::document::Style;
use crate::failure::{Failure, Result};
use crate::language::{Language, needs_schema};
use crate::members::Derivations;
use crate::session::Session;
use crate::values::{Sizes, Weight};

/// Without `--size`, sizes run from the smallest to twice that and this many more.
const DEFAULT_SPREAD: u64 = 40;
/// Trees on which `--invalid` looks for a near miss before it gives up.
const NEAR_MISS_TREES: usize = 20;

#[derive(Debug)]
pub(crate) struct Request<'a> {
    pub(crate) sizes: Option<Sizes>,
    pub(crate) weights: &'a [Weight],
    pub(crate) invalid: bool,
    pub(crate) bounds: Bounds,
    /// Whether a law that is not uniform will do for a very ambiguous schema.
    pub(crate) approx: bool,
    pub(crate) style: Style,
}

/// What is known of a sample besides its text.
#[derive(Debug)]
pub(crate) struct Drawn {
    /// The size of the member; for a near miss, of the member that it was made from.
    pub(crate) size: u64,
    pub(crate) violation: Option<String>,
}

/// Appends one sample, without a final newline.
pub(crate) type Draw<'a> = Box<dyn Fn(&mut ChaCha8Rng, &mut String) -> Result<Drawn> + Sync + 'a>;

impl<'a> Request<'a> {
    /// Draws whole documents if there is a `writer`, and else bare trees.
    pub(crate) fn prepare(
        &'a self,
        language: &'a Language,
        writer: Option<&'a Writer>,
        session: &Session,
    ) -> Result<Draw<'a>> {
        match (Derivations::of(language), writer) {
            (Some(derivations), _) => self.derivations(derivations, session),
            (_, Some(writer)) => self.documents(language, writer, session),
            (_, None) => self.trees(language, session),
        }
    }

    fn derivations(&'a self, derivations: Derivations<'a>, session: &Session) -> Result<Draw<'a>> {
        if self.invalid {
            return Err(needs_schema("--invalid"));
        }
        if let Some(unknown) =
            self.weights.iter().find(|weight| !derivations.has_name(&weight.name))
        {
            return Err(Failure::input(format_args!("the language has no `{}`", unknown.name)));
        }
        let weight = |tag| {
            self.weights
                .iter()
                .rfind(|weight| Some(&*weight.name) == derivations.name(tag))
                .map_or(1.0, |weight| weight.factor)
        };
        let (members, context) = (derivations.bounded(&self.bounds)?, &session.context);
        let smallest = members.first_size_in(0..=u64::MAX, context)?;
        let sizes = self.sizes(smallest)?;
        let sampler =
            combspec::Sampler::with_weights(members.clone(), sizes.range(), weight, context)?;
        let sampler = sampler.ok_or_else(|| {
            if self.forbids() {
                Failure::no(format_args!("weights of 0 leave no member of size {sizes}"))
            } else {
                no_member(sizes, smallest, |sizes| members.first_size_in(sizes, context))
            }
        })?;
        Ok(Box::new(move |rng, out| {
            let mut tags = Vec::new();
            let size = sampler.sample(rng, &mut tags)?;
            derivations.write(&tags, self.style, out)?;
            Ok(Drawn { size, violation: None })
        }))
    }

    fn trees(&'a self, language: &'a Language, session: &Session) -> Result<Draw<'a>> {
        let edtd = language.edtd("sampling trees")?;
        let sampler = self.sampler(language, edtd, session)?;
        let mutator = self.invalid.then(|| Mutator::new(edtd, &session.context));
        Ok(Box::new(move |rng, out| {
            for _ in 0..NEAR_MISS_TREES {
                let valid = sampler.sample(rng)?;
                let size = valid.len() as u64;
                let (tree, violation) = match &mutator {
                    None => (valid, None),
                    Some(mutator) => match mutator.near_miss(&valid, rng)? {
                        Some(miss) => (miss.tree.clone(), Some(miss.to_string())),
                        None => continue,
                    },
                };
                let comment = violation.as_ref().map(|violation| format!("invalid: {violation}"));
                self.style.write(
                    &edtd.labelled(&tree),
                    edtd.alphabet(),
                    comment.as_deref(),
                    out,
                )?;
                return Ok(Drawn { size, violation });
            }
            Err(Failure::no("no small change makes a tree of this schema invalid"))
        }))
    }

    fn documents(
        &'a self,
        language: &Language,
        writer: &'a Writer,
        session: &Session,
    ) -> Result<Draw<'a>> {
        let sampler = if writer.edtd().is_empty() && !language.edtd("sampling")?.is_empty() {
            Err(Failure::no("no document of this schema can be written"))
        } else {
            self.sampler(language, writer.edtd(), session)
        };
        let sampler = sampler.map_err(|failure| {
            writer.warnings().iter().take(1).fold(failure, Failure::with_help)
        })?;
        Ok(Box::new(move |rng, out| {
            let mut size = 0;
            let structure = |rng: &mut ChaCha8Rng| -> Result<_> {
                Ok(sampler.sample(rng).inspect(|tree| size = tree.len() as u64)?)
            };
            let violation = if self.invalid {
                Some(writer.sample_invalid(structure, rng, out)?.message())
            } else {
                writer.sample(structure, rng, out).map(|()| None)?
            };
            Ok(Drawn { size, violation })
        }))
    }

    fn sampler(
        &self,
        language: &Language,
        edtd: &Edtd,
        session: &Session,
    ) -> Result<edtd::Sampler> {
        let mut options = SampleOptions::default()
            .with_typings_allowed(self.approx)
            .with_bounds(self.bounds.clone());
        let mut forbidden = Vec::new();
        for Weight { name, factor } in self.weights {
            for ty in language.types_called(name)? {
                options = options.with_weight(ty, *factor);
                forbidden.retain(|&other| other != ty);
                forbidden.extend((*factor == 0.0).then_some(ty));
            }
        }
        let restricted = self.forbids().then(|| edtd.without(forbidden));
        let (allowed, context) = (restricted.as_ref().unwrap_or(edtd), &session.context);
        let smallest = allowed.smallest_size();
        let sizes = self.sizes(smallest)?;
        let sampler = edtd::Sampler::new(edtd, sizes.range(), &options, context).map_err(
            |error| match error {
                tree_core::Error::Limit(limit) if limit.message().contains("ambiguous") => {
                    Failure::from(limit)
                        .with_help("--approx draws typings uniformly instead of trees")
                }
                other => other.into(),
            },
        )?;
        let sampler = sampler.ok_or_else(|| match self.bounds.is_none() {
            true => no_member(sizes, smallest, |at| allowed.first_size_in(at, context)),
            false => Failure::no(format_args!("no member of size {sizes} is within the bounds")),
        })?;
        if let [first, others @ ..] = sampler.fixed_order_types() {
            let more = if others.is_empty() { "" } else { " and others" };
            session.warn(format_args!(
                "samples are not uniform: the interleave in `{}`{more} is too large for an \
                 automaton (--max-states), so its children are drawn in fixed order and shuffled",
                edtd.type_name(*first)
            ));
        }
        if sampler.is_over_typings() {
            session.warn(
                "samples are not uniform: the schema is ambiguous and too large to determinise \
                 (--max-states), so a tree is as likely as it has typings",
            );
        }
        Ok(sampler)
    }

    fn forbids(&self) -> bool {
        self.weights.iter().any(|weight| weight.factor == 0.0)
    }

    fn sizes(&self, smallest: Option<u64>) -> Result<Sizes> {
        let first = smallest.ok_or_else(|| match self.forbids() {
            true => Failure::no("weights of 0 leave no member"),
            false => Failure::no("the language has no member"),
        })?;
        let last = first.saturating_mul(2).saturating_add(DEFAULT_SPREAD);
        Ok(self.sizes.unwrap_or(Sizes { first, last }))
    }
}

/// Says that `sizes` have no member, and which sizes near them have one.
fn no_member(
    sizes: Sizes,
    smallest: Option<u64>,
    first_in: impl Fn(RangeInclusive<u64>) -> Result<Option<u64>, LimitError>,
) -> Failure {
    let nearest = || -> Result<_, LimitError> {
        let (mut below, mut above_it) = (smallest.filter(|&size| size < sizes.first), sizes.first);
        while let Some(low) = below.filter(|low| low + 1 < above_it) {
            let middle = low.midpoint(above_it);
            match first_in(middle..=above_it - 1)? {
                None => above_it = middle,
                found => below = found,
            }
        }
        let horizon = sizes.last.saturating_mul(2).saturating_add(1000);
        let above = match smallest.filter(|&size| size > sizes.last) {
            None => first_in(sizes.last..=horizon)?,
            found => found,
        };
        Ok((below, above))
    };
    let failure = Failure::no(format_args!("no member has size {sizes}"));
    match nearest() {
        Ok((Some(below), Some(above))) => failure
            .with_help(format_args!("the nearest sizes with members are {below} and {above}")),
        Ok((Some(size), None) | (None, Some(size))) => {
            failure.with_help(format_args!("the nearest size with members is {size}"))
        }
        Ok((None, None)) | Err(_) => failure,
    }
}
