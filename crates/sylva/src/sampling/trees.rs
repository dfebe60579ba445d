//! The sampler of a schema's typed trees, with what the user should know of it.

use edtd::{Edtd, FitError, Law, Rule, SampleOptions, Sampler};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, ErrorKind};
use xml_schemas::Writer;

use super::law::Basis;
use super::request::Request;
use crate::language::Language;
use crate::runtime::flag_values::{Sizes, Target, Weight};
use crate::runtime::{Failure, Result, Session};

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
    let plan = Plan { request, edtd, options, sizes, law, context };

    // Trials have a generator of their own, so the law does not depend on the seed.
    let mut trials = ChaCha8Rng::seed_from_u64(0);
    let sampler = match writer {
        Some(writer) => {
            let sampler = plan.sampler_for(writer, &mut trials, session)?;
            warn_of_missed_targets(request, language, &sampler, writer, &mut trials, session)?;
            sampler
        }
        None => match plan.build(&[])? {
            Some(sampler) => sampler,
            None => return Err(plan.why_no_tree(None)?),
        },
    };
    warn_if_not_uniform(request, edtd, &sampler, session);
    // The hint costs trial draws, so it is only worked out for a person who will read it.
    if request.has_default_law() && session.is_watched() {
        suggest_balanced_law(language, &sampler, session);
    }
    Ok(sampler)
}

/// All that a sampler is built from, but for the rules that keys and references add.
struct Plan<'a> {
    request: &'a Request<'a>,
    edtd: &'a Edtd,
    options: SampleOptions,
    sizes: Sizes,
    law: Law,
    context: &'a Context,
}

impl Plan<'_> {
    /// The sampler of the trees that meet `rules`, or `None` if there is no such tree.
    fn build(&self, rules: &[Rule]) -> Result<Option<Sampler>> {
        let options = self.options.clone().with_rules(rules.iter().cloned());
        match Sampler::fitted(self.edtd, self.sizes.range(), &self.law, &options, self.context) {
            Ok(sampler) => Ok(sampler),
            Err(FitError::Sampler(error)) if error.kind() == ErrorKind::Ambiguity => {
                let help = "--approx draws almost uniformly";
                Err(Failure::from(error).with_help(help))
            }
            Err(FitError::Sampler(error)) => Err(error.into()),
            Err(FitError::Law(error)) => Err(self.request.unfitted(error)),
        }
    }

    /// The sampler of the trees that suit the keys and references of `writer`.
    fn sampler_for(
        &self,
        writer: &Writer,
        trials: &mut ChaCha8Rng,
        session: &Session,
    ) -> Result<Sampler> {
        if let Some((sampler, warnings)) = writer.sampler(|rules| self.build(rules), trials)? {
            for warning in warnings {
                session.warn(warning);
            }
            return Ok(sampler);
        }
        let mut failure = self.why_no_tree(writer.rule_caveat())?;
        // A structure that ignores the keys shows what is in the way.
        if let Some(sampler) = self.build(&[])? {
            let tree = sampler.sample(trials)?;
            if let Err(unmet) = writer.write(&tree, trials, &mut String::new()) {
                failure = failure.with_help(format_args!("for example, {unmet}"));
            }
        }
        Err(failure)
    }

    /// Says why there is no tree to draw. A `caveat` names valid documents that break the rules of the keys.
    fn why_no_tree(&self, caveat: Option<&str>) -> Result<Failure> {
        let Self { request, sizes, .. } = *self;
        if !request.bounds.is_none() {
            return Ok(Failure::no(format_args!("no member of size {sizes} is within the bounds")));
        }
        let first_size_in = |sizes| self.options.first_size_in(self.edtd, sizes, self.context);
        if first_size_in(sizes.range())?.is_none() {
            return Ok(request.no_member(sizes, first_size_in));
        }
        if request.has_zero_share() {
            return Ok(Failure::no(format_args!("shares of 0 leave no member of size {sizes}")));
        }
        let message =
            format!("found no document of size {sizes} that meets the keys and references");
        Ok(Failure::no(message).with_help_lines(caveat))
    }
}

/// The bounds, the weights, the formula and the required names.
fn options(request: &Request<'_>, language: &Language) -> Result<SampleOptions> {
    let mut options = SampleOptions::default()
        .with_typings_allowed(request.approx.is_some())
        .with_method(request.method)
        .with_bounds(request.bounds.clone());
    if let Some(tolerance) = request.approx {
        options = options.with_tolerance(tolerance);
    }
    for Weight { name, factor } in request.weights {
        for ty in language.types_called(name)? {
            options = options.with_weight(ty, *factor);
        }
    }
    if let Some(automaton) = &request.filter {
        options = options.with_filter(automaton.clone());
    }
    for name in request.required {
        options = options.with_required(language.labels_called(name)?);
    }
    Ok(options)
}

/// The law that was chosen, with the targets.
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

/// Warns of each target that no longer holds among the structures that can be made valid.
fn warn_of_missed_targets(
    request: &Request<'_>,
    language: &Language,
    sampler: &Sampler,
    writer: &Writer,
    trials: &mut ChaCha8Rng,
    session: &Session,
) -> Result<()> {
    if request.targets.is_empty() {
        return Ok(());
    }
    let Some(shares) = writer.accepted_shares(sampler, trials)? else { return Ok(()) };
    for Target { name, share: wanted } in request.targets {
        if let Some(share) = shares.missed(&language.types_called(name)?, *wanted) {
            session.warn(format_args!(
                "the target is missed: `{name}` makes up about {share:.3} of the nodes, not {wanted}, \
                 because structures that cannot meet the keys and references are drawn again"
            ));
        }
    }
    Ok(())
}

/// Warns where a limit made the sampler settle for another law.
fn warn_if_not_uniform(request: &Request<'_>, edtd: &Edtd, sampler: &Sampler, session: &Session) {
    // A fitted law promises no uniform order of children.
    if matches!(request.basis, Basis::Uniform { .. })
        && let [first, others @ ..] = sampler.fixed_order_types()
    {
        let more = if others.is_empty() { "" } else { " and others" };
        session.warn(format_args!(
            "samples are not uniform: the interleave in `{}`{more} is too large for an \
             automaton (--max-states), so its children are drawn in fixed order and shuffled",
            edtd.type_name(*first)
        ));
    }
    let is_fitted = !matches!(request.basis, Basis::Uniform { .. }) || !request.targets.is_empty();
    if is_fitted && request.approx.is_some() {
        session.warn("--approx has no effect under this law, where each typing of a tree counts");
    }
    if sampler.is_approximate() {
        session.note(
            "samples are almost uniform: the schema is too ambiguous for an exact law, and trial \
             runs put this one within --approx of it, which is no proof",
        );
    }
    if sampler.is_over_typings() {
        session.warn(
            "samples are not uniform: the schema is too ambiguous to determinise (--max-states) \
             or to estimate (--max-work, --max-memory), so a tree is as likely as it has typings",
        );
    }
}

fn suggest_balanced_law(language: &Language, sampler: &Sampler, session: &Session) {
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
