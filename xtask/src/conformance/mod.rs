//! The built command against outside corpora, expected values and validators.

mod checks;
mod comparison;
mod judge;
mod sets;
mod values;
mod xpath;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::shell::{Args, Result, has_module, in_parallel};
use checks::{Check, Outcome, Tools};
use sets::{Figures, Xerces};
pub(crate) use values::problem;

/// The share of a group's cases that may be unfinished, in percent.
const UNFINISHED: usize = 4;

/// The share of a group's cases that has to pass, in percent. All other groups need 100.
fn threshold(group: &str) -> usize {
    match group.rsplit('-').next() {
        Some("verdicts") => 99,
        Some("samples") => 98,
        _ => 100,
    }
}

pub(crate) fn check(mut args: Args) -> Result<()> {
    let python = args.path("--python").unwrap_or_else(|| PathBuf::from("python3"));
    let (sylva, is_quick) = (args.sylva()?, args.switch("--quick"));
    let [directory, filter] = args.positional()?;
    let python = Some(python).filter(|python| has_module(python, "xmlschema"));
    if python.is_none() {
        println!("skipped: second opinions on XSD, since Python has no xmlschema (--python)");
    }
    let directory = std::path::absolute(Path::new(".").join(directory))?;
    let xerces = Xerces::new(directory.join("tools/Judge.java"));
    let tools = Tools { sylva, python, xerces, figures: Figures::default() };
    let mut checks = checks::all(&directory, is_quick)?;
    checks.extend(sets::all(&directory, is_quick)?);
    checks.retain(|check| {
        let path = format!("{}/{}", check.group, check.name);
        filter.split(',').any(|part| path.contains(part))
    });
    if checks.is_empty() {
        return Err(format!("no check matches `{filter}`").into());
    }
    let outcomes = in_parallel(checks, |Check { group, name, run }| {
        let (column, label, text) = match run(&tools) {
            Ok(Outcome::Passed) => (0, "", String::new()),
            Ok(Outcome::Disputed(why)) => (1, "disputed", why),
            Ok(Outcome::Skipped(why)) => (2, "skipped", why),
            Ok(Outcome::Unfinished(why)) => (4, "unfinished", why),
            Err(error) => (3, "MISS", error.to_string()),
        };
        if column > 0 {
            println!("{label}: {group}/{name}: {text}");
        }
        (group, column)
    });
    let mut tallies = BTreeMap::new();
    outcomes
        .into_iter()
        .for_each(|(group, column)| tallies.entry(group).or_insert([0; 5])[column] += 1);

    tools.figures.print_table();
    if !is_quick {
        tools.figures.print_targets();
    }
    println!("\n{:<20} passed disputed skipped missed unfinished needed", "group");
    let mut failed = Vec::new();
    for (group, [passed, disputed, skipped, missed, unfinished]) in tallies {
        let (good, needed): (usize, _) = (passed + disputed, threshold(&group));
        println!(
            "{group:<20} {passed:>6} {disputed:>8} {skipped:>7} {missed:>6} {unfinished:>10} {needed:>5}%"
        );
        if 100 * good < needed * (good + missed)
            || 100 * unfinished > UNFINISHED * (good + unfinished)
        {
            failed.push(group);
        }
    }
    // The target for the median is about all sets, each with all its samples.
    if !is_quick && filter.is_empty() && tools.figures.misses_median() {
        failed.push("the median share of the names".to_owned());
    }
    if failed.is_empty() { Ok(()) } else { Err(format!("failed: {}", failed.join(", ")).into()) }
}
