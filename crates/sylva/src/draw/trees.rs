//! The sampler of a schema's typed trees, with what the user should know of it.

use edtd::{Edtd, FitError, Law, Rule, SampleOptions, Sampler};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use xml_schemas::Writer;

use super::sizes::no_member;
use super::{Request, failure_of, shares};
use crate::failure::{Failure, Result};
use crate::language::Language;
use crate::law_args::Basis;
use crate::session::Session;
use crate::values::{Sizes, Weight};

/// Uniform samples miss much of a schema if they have less than this share of its names.
const POOR_REACH: f64 = 0.75;

/// `edtd` is that of `language`, or a part of it. The trees suit the keys of the `writer`.
pub(super) fn sampler(
    request: &Request<'_>,
    language: &Language,
    edtd: &Edtd,
    writer: Option<&Writer>,
    session: &Session,
) -> Result<Sampler> {
    let context = &session.context;
    let options = options(request, language)?;
    let smallest = options.first_size_in(edtd, 0..=u64::MAX, context)?;
    let sizes = request.sizes(smallest)?;
    let law = law(request, language)?;
    let build = |rules: &[Rule]| {
        let with_rules = options.clone().with_rules(rules.iter().cloned());
        Sampler::fitted(edtd, sizes.range(), &law, &with_rules, context).map_err(
            |error| match error {
                FitError::Sampler(tree_core::Error::Limit(limit))
                    if limit.message().contains("ambiguous") =>
                {
                    Failure::from(limit)
                        .with_help("--approx draws typings uniformly instead of trees")
                }
                FitError::Sampler(other) => other.into(),
                FitError::Law(error) => failure_of(error, request),
            },
        )
    };
    // Trials have a generator of their own, so the law does not depend on the seed.
    let mut trials = ChaCha8Rng::seed_from_u64(0);
    let built = match writer {
        Some(writer) => writer.sampler(build, &mut trials)?,
        None => build(&[])?.map(|sampler| (sampler, Vec::new())),
    };
    let Some((sampler, warnings)) = built else {
        let mut failure = why_none(request, edtd, writer, &options, sizes, smallest, session)?;
        // A structure that ignores the keys shows what is in the way.
        if let Some(writer) = writer
            && let Some(sampler) = build(&[])?
            && let Err(unmet) =
                writer.write(&sampler.sample(&mut trials)?, &mut trials, &mut String::new())
        {
            failure = failure.with_help(format_args!("for example, {unmet}"));
        }
        return Err(failure);
    };
    for warning in warnings {
        session.warn(warning);
    }
    if let Some(writer) = writer {
        shares::warn_of_missed_targets(
            request.targets,
            language,
            &sampler,
            writer,
            &mut trials,
            session,
        )?;
    }
    warn_of_law(request, edtd, &sampler, session);
    let is_default = matches!(request.basis, Basis::Uniform { is_chosen: false })
        && request.weights.is_empty()
        && request.targets.is_empty();
    if is_default && session.is_watched() {
        point_to_balanced(language, &sampler, session);
    }
    Ok(sampler)
}

fn options(request: &Request<'_>, language: &Language) -> Result<SampleOptions> {
    let mut options = SampleOptions::default()
        .with_typings_allowed(request.approx)
        .with_bounds(request.bounds.clone());
    for Weight { name, factor } in request.weights {
        for ty in language.types_called(name)? {
            options = options.with_weight(ty, *factor);
        }
    }
    for name in request.required {
        options = options.with_required(language.labels_called(name)?);
    }
    Ok(options)
}

fn law(request: &Request<'_>, language: &Language) -> Result<Law> {
    let mut law = match (request.basis, language) {
        (Basis::Uniform { .. }, _) => Law::default(),
        (Basis::Balanced, Language::Xml(schema)) => schema.balanced_law(),
        (Basis::Balanced, _) => Law::balanced(language.types_by_name()),
        (Basis::Like(likeness), _) => likeness.law.clone(),
    };
    for target in request.targets {
        law = law.with_target(language.types_called(&target.name)?, target.share);
    }
    Ok(law)
}

/// Why there is no tree of `sizes`. `options` has all that was asked for, but no rules.
fn why_none(
    request: &Request<'_>,
    edtd: &Edtd,
    writer: Option<&Writer>,
    options: &SampleOptions,
    sizes: Sizes,
    smallest: Option<u64>,
    session: &Session,
) -> Result<Failure> {
    let first_in = |sizes| options.first_size_in(edtd, sizes, &session.context);
    Ok(if !request.bounds.is_none() {
        Failure::no(format_args!("no member of size {sizes} is within the bounds"))
    } else if first_in(sizes.range())?.is_none() {
        no_member(request, sizes, smallest, first_in)
    } else if request.has_zero_share() {
        Failure::no(format_args!("shares of 0 leave no member of size {sizes}"))
    } else if let Some(caveat) = writer.and_then(Writer::rule_caveat) {
        Failure::no(format_args!(
            "found no document of size {sizes} that meets the keys and references"
        ))
        .with_help(caveat)
    } else {
        Failure::no(format_args!("no document of size {sizes} can meet the keys and references"))
    })
}

fn warn_of_law(request: &Request<'_>, edtd: &Edtd, sampler: &Sampler, session: &Session) {
    // A fitted law promises no uniform order of children.
    if let (Basis::Uniform { .. }, [first, others @ ..]) =
        (request.basis, sampler.fixed_order_types())
    {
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
}

fn point_to_balanced(language: &Language, sampler: &Sampler, session: &Session) {
    if let Some(reach) = sampler.reach(&language.types_by_name())
        && reach < POOR_REACH
    {
        session.note(format_args!(
            "uniform samples of this size use only about {:.0}% of the schema's element names; \
             `--law balanced` spreads them over all",
            100.0 * reach
        ));
    }
}
