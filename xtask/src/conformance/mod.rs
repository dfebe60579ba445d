//! The built command against outside corpora, expected values and validators.

mod checks;
mod comparison;
mod figures;
mod inclusions;
mod judge;
mod mona;
mod sets;
mod tools;
mod values;
mod xerces;
mod xmlconf;
mod xpath;
mod xsd_suite;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::shell::{Args, Result, has_module, in_parallel};
use figures::Figures;
use tools::{Check, Outcome, Tools};
pub(crate) use values::problem;
use xerces::Xerces;

/// How many of a thousand cases of a group may be unfinished.
fn tolerated_unfinished(group: &str) -> usize {
    if group.ends_with("-sampled") { 10 } else { 40 }
}

/// How many of a thousand cases of a group may be missed.
fn tolerated_misses(group: &str) -> usize {
    match group {
        "xsd-1.0-instances" | "xsd-1.0-valid-schemas" => 2,
        "xsd-1.0-invalid-schemas" => 10,
        "xsd-1.1-cases" => 30,
        _ if group.ends_with("-verdicts") => 10,
        _ if group.ends_with("-samples") => 20,
        _ => 0,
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
            Ok(Outcome::Skipped(_) | Outcome::Vacuous) => self.skipped += 1,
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
    checks.extend(xsd_suite::all(&directory, is_quick)?);
    checks.extend(inclusions::all(&directory)?);
    checks.extend(xmlconf::all(&directory, is_quick)?);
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
            Ok(Outcome::Passed | Outcome::Vacuous) => {}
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
    println!("\n{:<24} passed disputed skipped missed unfinished needed", "group");
    let mut failed = Vec::new();
    for (group, Tally { passed, disputed, skipped, missed, unfinished }) in tallies {
        let good = passed + disputed;
        let needed = (1000 - tolerated_misses(&group)) as f64 / 10.0;
        println!(
            "{group:<24} {passed:>6} {disputed:>8} {skipped:>7} {missed:>6} {unfinished:>10} {needed:>5}%"
        );
        if 1000 * missed > tolerated_misses(&group) * (good + missed)
            || 1000 * unfinished > tolerated_unfinished(&group) * (good + unfinished)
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
