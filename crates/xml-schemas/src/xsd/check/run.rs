//! The order in which a schema is checked.

use tree_core::Error;

use super::model::{self, Patterns};
use super::report::Report;
use super::symbols::Symbols;
use super::{constraints, documents};
use crate::format::Loader;
use crate::schema_violation::Checking;
use crate::xsd::sources::Sources;

/// Adds the violations of the schema in `sources` to those of `loader`, as far as that wants them.
pub(in crate::xsd) fn check(sources: &Sources, loader: &mut Loader<'_>) -> Result<(), Error> {
    let mut report = Report::new(sources.version());
    match loader.violations.checking {
        Checking::Off => {}
        Checking::Only => run_stages(sources, Patterns::Compile, loader, &mut report)?,
        // A schema that has been compiled is not refused because its check meets a limit.
        Checking::WhileLoading => drop(run_stages(sources, Patterns::Trust, loader, &mut report)),
    }
    for (rule, error) in report.into_violations() {
        loader.violations.tolerate(&rule, error);
    }
    Ok(())
}

fn run_stages(
    sources: &Sources,
    patterns: Patterns,
    loader: &Loader<'_>,
    report: &mut Report,
) -> Result<(), Error> {
    let context = loader.context;
    documents::check(sources, context, report)?;
    let symbols = Symbols::new(sources, context, report)?;
    let model = model::build(&symbols, patterns, context, report)?;
    constraints::check(&model, context, report)
}
