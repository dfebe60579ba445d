//! The built command against outside corpora, expected values and validators.

mod checks;
mod comparison;
mod figures;
mod judge;
mod sets;
mod tools;
mod values;
mod xerces;
mod xpath;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::shell::{Args, Result, has_module, in_parallel};
use figures::Figures;
use tools::{Check, Outcome, Tools};
pub(crate) use values::problem;
use xerces::Xerces;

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

/// How many checks of one group ended in each way.
#[derive(Default)]
struct Tally {
    passed: usize,
    disputed: usize,
    skipped: usize,
    missed: usize,
    unfinished: usize,
}

impl Tally {
    fn add(&mut self, outcome: &Result<Outcome>) {
        match outcome {
            Ok(Outcome::Passed) => self.passed += 1,
            Ok(Outcome::Disputed(_)) => self.disputed += 1,
            Ok(Outcome::Skipped(_)) => self.skipped += 1,
            Ok(Outcome::Unfinished(_)) => self.unfinished += 1,
            Err(_) => self.missed += 1,
        }
    }
}

pub(crate) fn check(mut args: Args) -> Result<()> {
    let python = args.path("--python").unwrap_or_else(|| PathBuf::from("python3"));
    let sylva = args.sylva()?;
    let is_quick = args.switch("--quick");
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
        let outcome = run(&tools);
        match &outcome {
            Ok(Outcome::Passed) => {}
            Ok(Outcome::Disputed(why)) => println!("disputed: {group}/{name}: {why}"),
            Ok(Outcome::Skipped(why)) => println!("skipped: {group}/{name}: {why}"),
            Ok(Outcome::Unfinished(why)) => println!("unfinished: {group}/{name}: {why}"),
            Err(error) => println!("MISS: {group}/{name}: {error}"),
        }
        (group, outcome)
    });
    let mut tallies = BTreeMap::<String, Tally>::new();
    for (group, outcome) in outcomes {
        tallies.entry(group).or_default().add(&outcome);
    }

    tools.figures.print_table();
    if !is_quick {
        tools.figures.print_targets();
    }
    println!("\n{:<20} passed disputed skipped missed unfinished needed", "group");
    let mut failed = Vec::new();
    for (group, Tally { passed, disputed, skipped, missed, unfinished }) in tallies {
        let good = passed + disputed;
        let needed = threshold(&group);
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
