//! The sampler of a specification or a grammar.

use combspec::{Bounded, HasTag, Law, Sampler, Target};
use tree_core::{Context, HashMap};

use super::law::Basis;
use super::request::Request;
use crate::language::Derivations;
use crate::runtime::flag_values::Sizes;
use crate::runtime::{Failure, Result, Session};

pub(super) fn sampler(
    request: &Request<'_>,
    derivations: Derivations<'_>,
    session: &Session,
) -> Result<Sampler> {
    let context = &session.context;
    // A weight for a name that the language lacks is an error.
    for weight in request.weights {
        derivations.tags_of(&weight.name)?;
    }
    let bounded = derivations.bounded(&request.bounds)?;
    let members = derivations.requiring(bounded.clone(), request.required, context)?;
    let first_size_in = |sizes| members.first_size_in(sizes, context);
    let sizes = request.sizes(first_size_in(0..=u64::MAX)?)?;

    let law = law(request, derivations, bounded, sizes, context)?;
    if let Some(sampler) = law.sampler(sizes.range(), context)? {
        return Ok(sampler);
    }
    if request.has_zero_weight() {
        return Err(Failure::no(format_args!("weights of 0 leave no member of size {sizes}")));
    }
    if request.has_zero_share() && first_size_in(sizes.range())?.is_some() {
        return Err(Failure::no(format_args!("shares of 0 leave no member of size {sizes}")));
    }
    Err(request.no_member(sizes, first_size_in))
}

/// The law on `members`. Targets are fitted last, so that they hold among the members that have the
/// required names.
fn law(
    request: &Request<'_>,
    derivations: Derivations<'_>,
    members: Bounded,
    sizes: Sizes,
    context: &Context,
) -> Result<Law> {
    // Of several weights for one name, the last counts.
    let mut weights = HashMap::default();
    for weight in request.weights {
        for tag in derivations.tags_of(&weight.name)? {
            weights.insert(tag, weight.factor);
        }
    }
    let weight_of = |tag| weights.get(&tag).copied().unwrap_or(1.0);
    let mut law = Law::uniform(members).with_weights(weight_of).with_method(request.method);
    if matches!(request.basis, Basis::Balanced) {
        law = law.balanced(&derivations.balance(), sizes.range(), context)?;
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
        law = fitted.map_err(|error| request.unfitted(error))?;
    }
    Ok(law)
}
