//! A content model of a DTD as a regular expression.

use tree_core::automata::{Regex, Symbol};
use tree_core::xml::{Occurrence, Particle, Term};
use tree_core::{Context, Limit, LimitError};

/// The expression of `particle`, with what `element` gives for each name in it.
pub(super) fn regex<'d, S: Symbol>(
    particle: &'d Particle,
    element: impl Fn(&'d str) -> Regex<S>,
    context: &Context,
) -> Result<Regex<S>, LimitError> {
    let regex = translate(particle, &element);
    context.check(Limit::States, regex.exprs().len() as u64, "a content model")?;
    Ok(regex)
}

fn translate<'d, S: Symbol>(
    particle: &'d Particle,
    element: &impl Fn(&'d str) -> Regex<S>,
) -> Regex<S> {
    let once = match &particle.term {
        Term::Element(name) => element(name),
        Term::Sequence(parts) => Regex::sequence(parts.iter().map(|part| translate(part, element))),
        Term::Choice(parts) => Regex::choice(parts.iter().map(|part| translate(part, element))),
    };
    match particle.occurrence {
        Occurrence::Once => once,
        Occurrence::Optional => once.optional(),
        Occurrence::ZeroOrMore => once.star(),
        Occurrence::OneOrMore => once.plus(),
    }
}
