//! The sampler of a specification or a grammar.

use combspec::{Balance, HasTag, Law, Sampler, Target};

use super::sizes::no_member;
use super::{Request, failure_of};
use crate::failure::{Failure, Result};
use crate::law_args::Basis;
use crate::members::Derivations;
use crate::session::Session;

pub(super) fn sampler(
    request: &Request<'_>,
    derivations: Derivations<'_>,
    session: &Session,
) -> Result<Sampler> {
    let context = &session.context;
    for weight in request.weights {
        derivations.tags_of(&weight.name)?;
    }
    let weight = |tag| {
        let mut weights = request.weights.iter();
        let last = weights.rfind(|weight| Some(&*weight.name) == derivations.name(tag));
        last.map_or(1.0, |weight| weight.factor)
    };
    let all = derivations.bounded(&request.bounds)?;
    let members = derivations.requiring(all.clone(), request.required, context)?;
    let smallest = members.first_size_in(0..=u64::MAX, context)?;
    let sizes = request.sizes(smallest)?;

    let mut law = Law::uniform(all).with_weights(weight);
    if matches!(request.basis, Basis::Balanced) {
        law = law.balanced(&Balance::new(derivations.tags_by_name()), sizes.range(), context)?;
    }
    for name in request.required {
        law = law.filtered(&HasTag::new(derivations.tags_of(name)?), context)?;
    }
    if !request.targets.is_empty() {
        let mut targets = Vec::new();
        for target in request.targets {
            targets.push(Target::new(derivations.tags_of(&target.name)?, target.share));
        }
        let fitted = law.with_targets(&targets, sizes.range(), context);
        law = fitted.map_err(|error| failure_of(error, request))?;
    }
    if let Some(sampler) = law.sampler(sizes.range(), context)? {
        return Ok(sampler);
    }
    let first_in = |sizes| members.first_size_in(sizes, context);
    Err(if request.has_zero_weight() {
        Failure::no(format_args!("weights of 0 leave no member of size {sizes}"))
    } else if request.has_zero_share() && first_in(sizes.range())?.is_some() {
        Failure::no(format_args!("shares of 0 leave no member of size {sizes}"))
    } else {
        no_member(request, sizes, smallest, first_in)
    })
}
