//! The order in which a schema is checked, alone or while it is loaded.

use std::thread;

use tree_core::{Context, Error, ErrorKind, Limit};

use super::model::{self, Patterns};
use super::report::Report;
use super::symbols::Symbols;
use super::{constraints, documents};
use crate::format::Loader;
use crate::schema_violation::Checking;
use crate::version::XsdVersion;
use crate::xsd::compile::compile;
use crate::xsd::sources::Sources;

/// The most states that a check may spend on a content model for the sake of a warning. They take about
/// as long as loading a large schema does.
const STATES_WHILE_LOADING: u64 = 50_000;
/// More stack than the check uses for one level of nesting.
const STACK_PER_LEVEL: u64 = 16 << 10;

/// Adds the violations of the schema in `sources` to those of `loader`.
pub(in crate::xsd) fn check(sources: &Sources, loader: &mut Loader<'_>) -> Result<(), Error> {
    let mut report = Report::new(sources.version());
    run_stages(sources, Patterns::Compile, loader.context, &mut report)?;
    if report.first_message().is_none() {
        add_refusal_of_compiler(sources, loader);
    }
    report.add_to(&mut loader.violations);
    Ok(())
}

/// Makes it a violation if the compiler finds the schema invalid, so that no such schema passes.
fn add_refusal_of_compiler(sources: &Sources, loader: &mut Loader<'_>) {
    let earlier_warnings = loader.warnings.len();
    // What is only unsupported or too large breaks no rule.
    if let Err(Error::Input(error)) = compile(sources, loader)
        && error.kind() == ErrorKind::BadInput
    {
        loader.violations.tolerate("sch-props-correct.1", error);
    }
    loader.warnings.truncate(earlier_warnings);
}

/// The first way in which the schema in `sources` breaks the rules of XSD 1.0, in words.
pub(in crate::xsd) fn fault_under_1_0(
    sources: &Sources,
    context: &Context,
) -> Result<Option<String>, Error> {
    let mut report = Report::new(XsdVersion::V1_0);
    run_stages(sources, Patterns::Compile, context, &mut report)?;
    Ok(report.first_message().map(str::to_owned))
}

/// Runs `load`, and checks the schema too if `loader` wants that: on a second thread, if it may have one.
pub(in crate::xsd) fn check_beside<T>(
    sources: &Sources,
    loader: &mut Loader<'_>,
    load: impl FnOnce(&mut Loader<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    if loader.violations.checking == Checking::Off {
        return load(loader);
    }
    let states = loader.context.limit(Limit::States).min(STATES_WHILE_LOADING);
    let context = loader.context.clone().with_limit(Limit::States, states);
    let check = || {
        let mut report = Report::new(sources.version());
        // A schema is not refused because this check meets a limit. What it found until then counts.
        run_stages(sources, Patterns::Trust, &context, &mut report).ok();
        report
    };
    let levels = Limit::Nesting.default_value();
    let has_thread = context.threads() > 1 && context.limit(Limit::Nesting) <= levels;
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size((levels * STACK_PER_LEVEL) as usize);
        let checker = if has_thread { builder.spawn_scoped(scope, check).ok() } else { None };
        let loaded = load(loader)?;
        let report = match checker {
            Some(checker) => {
                checker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }
            None => check(),
        };
        report.add_to(&mut loader.violations);
        Ok(loaded)
    })
}

fn run_stages(
    sources: &Sources,
    patterns: Patterns,
    context: &Context,
    report: &mut Report,
) -> Result<(), Error> {
    documents::check(sources, context, report)?;
    let symbols = Symbols::new(sources, context, report)?;
    let model = model::build(&symbols, patterns, context, report)?;
    constraints::check(&model, context, report)
}
