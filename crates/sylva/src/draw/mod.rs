//! One sampler over every kind of language, which gives members as text.

mod derivations;
mod shares;
mod sizes;
mod trees;

use combspec::{Bounds, LawError};
use edtd::Mutator;
use rand_chacha::ChaCha8Rng;
use xml_schemas::Writer;

use crate::document::Style;
use crate::failure::{Failure, Result};
use crate::language::{Language, needs_schema};
use crate::law_args::Basis;
use crate::members::Derivations;
use crate::session::Session;
use crate::values::{Sizes, Target, Weight};

/// Trees on which `--invalid` looks for a near miss before it gives up.
const NEAR_MISS_TREES: usize = 20;

#[derive(Debug)]
pub(crate) struct Request<'a> {
    pub(crate) sizes: Option<Sizes>,
    pub(crate) basis: &'a Basis,
    pub(crate) weights: &'a [Weight],
    pub(crate) targets: &'a [Target],
    /// The names of which a member must have a node each.
    pub(crate) required: &'a [String],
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
        let sampler = derivations::sampler(self, derivations, session)?;
        Ok(Box::new(move |rng, out| {
            let mut tags = Vec::new();
            let size = sampler.sample(rng, &mut tags)?;
            derivations.write(&tags, self.style, out)?;
            Ok(Drawn { size, violation: None })
        }))
    }

    fn trees(&'a self, language: &'a Language, session: &Session) -> Result<Draw<'a>> {
        let edtd = language.edtd("sampling trees")?;
        let sampler = trees::sampler(self, language, edtd, None, session)?;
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
            trees::sampler(self, language, writer.edtd(), Some(writer), session)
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

    fn has_zero_share(&self) -> bool {
        self.targets.iter().any(|target| target.share == 0.0)
    }

    fn has_zero_weight(&self) -> bool {
        self.weights.iter().any(|weight| weight.factor == 0.0)
    }
}

fn failure_of(error: LawError, request: &Request<'_>) -> Failure {
    match (error, request.basis) {
        (LawError::Limit(limit), _) => limit.into(),
        (LawError::OutOfReach { target, nearest }, _) => {
            let Target { name, share } = &request.targets[target];
            Failure::no(format_args!("found no weights that make `{name}` {share} of the nodes"))
                .with_help(format_args!("the nearest share that was found is {nearest:.3}"))
        }
        (LawError::NoMember { example }, Basis::Like(likeness)) => Failure::input(format_args!(
            "samples cannot be shaped like {}: no sample can have its element structure",
            likeness.examples[example].name
        )),
        (other, _) => Failure::input(other),
    }
}
