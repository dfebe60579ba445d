//! What is asked of each schema set.

use std::collections::BTreeSet;
use std::process::{Command, Stdio};

use serde_json::Value;

use super::SchemaSet;
use super::census::{Census, Types, local};
use super::runner::{Run, Written, measure};
use crate::conformance::figures::{Column, LEAST_NAMES, MOST_DISTANCE, MOST_NEEDLESS};
use crate::conformance::tools::{Outcome, Tools};
use crate::shell::{Result, read};

const USUAL_SIZES: &str = "--size 100..300";
/// [`LEAST_NAMES`] for the fewer samples of a quick run.
const LEAST_NAMES_QUICKLY: f64 = 80.0;

/// The checks on one set.
pub(super) struct Trial<'a> {
    pub(super) tools: &'a Tools,
    pub(super) set: &'a SchemaSet,
    pub(super) is_quick: bool,
}

impl Trial<'_> {
    fn call(&self, words: &str) -> Command {
        self.set.call(self.tools, &format!("{words} --seed 1"))
    }

    /// The call for so many samples, or for a quarter of them in a quick run.
    fn sample_call(&self, words: &str, count: usize) -> (Command, usize) {
        let count = if self.is_quick { count / 4 } else { count };
        (self.call(&format!("sample {words} --samples {count}")), count)
    }

    /// The census of `count` valid documents that `call` must write.
    fn census(&self, call: Command, count: usize) -> Result<Census> {
        let written = self.set.write(self.tools, call)?;
        written.run.expect_status(0)?;
        if written.files.len() != count {
            return Err(
                format!("{} documents were written, not {count}", written.files.len()).into()
            );
        }
        Census::of(&written.files)
    }

    fn record(&self, column: Column, figure: f64) {
        self.tools.figures.record(&self.set.name, column, figure);
    }

    pub(super) fn balanced(&self) -> Result<Outcome> {
        let (call, count) = self.sample_call(&format!("--law balanced {USUAL_SIZES}"), 1000);
        let census = self.census(call, count)?;
        let reachable = self.reachable_names()?;
        let seen = reachable.iter().filter(|&name| census.by_name.contains_key(name)).count();
        let types = Types::below(&self.set.directory)?;
        let total = match self.set.names {
            // The given count includes abstract elements, which no document can have.
            Some(names) if self.set.is_xsd() => names.min(types.elements.len()),
            Some(names) => names,
            None => reachable.len(),
        };
        let names = (100.0 * seen as f64 / total as f64).min(100.0);
        let needless = 100.0 * census.needless_types(&types);
        self.record(Column::Reachable, total as f64);
        self.record(Column::Names, names);
        self.record(Column::Needless, needless);
        let least_names = if self.is_quick { LEAST_NAMES_QUICKLY } else { LEAST_NAMES };
        if names < least_names {
            let unseen = reachable.iter().filter(|&name| !census.by_name.contains_key(name));
            let unseen: Vec<_> = unseen.take(8).collect();
            return Err(
                format!("only {seen} of {total} names were seen, and not {unseen:?}").into()
            );
        }
        if needless > MOST_NEEDLESS {
            return Err(format!("{needless:.1}% of the elements have a needless xsi:type").into());
        }
        Ok(Outcome::Passed)
    }

    /// The local names in the schema's element structures, by Sylva's own account.
    fn reachable_names(&self) -> Result<BTreeSet<String>> {
        let inspection: Value = serde_json::from_str(&read(&mut self.call("inspect --json"))?)?;
        let unreachable = inspection["unreachable_types"].as_array().into_iter().flatten();
        let unreachable: BTreeSet<_> = unreachable.filter_map(Value::as_str).collect();
        let mut names = BTreeSet::new();
        // A line is `TYPE -> CONTENT` or `TYPE : LABEL -> CONTENT`, and a label may end in `@Type`.
        for line in read(&mut self.call("convert --to edtd"))?.lines() {
            let Some((head, _)) = line.split_once(" -> ") else { continue };
            let (ty, label) = head.split_once(" : ").unwrap_or((head, head));
            if !unreachable.contains(ty.trim().trim_matches('"')) {
                let label = label.trim().trim_matches('"');
                let label = label
                    .strip_prefix('{')
                    .and_then(|rest| rest.split_once('}'))
                    .map_or(label, |(_, rest)| rest);
                names.insert(local(label.split('@').next().unwrap_or_default()).to_owned());
            }
        }
        Ok(names)
    }

    pub(super) fn like(&self) -> Result<Outcome> {
        let mut examples = BTreeSet::new();
        // The documents of a DTD are judged as one file, in which real ones would share IDs.
        let at_once = if self.set.is_xsd() { self.set.instances.len() } else { 1 };
        for instances in self.set.instances.chunks(at_once) {
            examples.extend(self.set.judge(self.tools, instances)?.valid);
        }
        if examples.is_empty() {
            return Ok(Outcome::Skipped("no instance is valid".to_owned()));
        }
        let mut worst = (0.0, None);
        for example in &examples {
            let own = Census::of(std::slice::from_ref(example))?;
            // An instance need not have the root that the set is listed with.
            let set = SchemaSet { root: Census::root_of(example), ..self.set.clone() };
            let trial = Trial { set: &set, ..*self };
            let (mut call, count) = trial.sample_call(&format!("--size {}", own.elements), 400);
            call.arg("--like").arg(example);
            let distance = self.census(call, count)?.distance(&own);
            if distance > worst.0 {
                worst = (distance, Some(example));
            }
        }
        self.record(Column::Like, worst.0);
        match worst {
            (distance, Some(example)) if distance >= MOST_DISTANCE => {
                Err(format!("the names differ by {distance:.3} from {}", example.display()).into())
            }
            _ => Ok(Outcome::Passed),
        }
    }

    /// Under both laws, since keys are in the way of each differently.
    pub(super) fn large(&self) -> Result<Outcome> {
        for law in ["", "--law balanced"] {
            let (call, count) = self.sample_call(&format!("--size 500..1000 {law}"), 50);
            self.census(call, count)?;
        }
        self.record(Column::Large, 1.0);
        Ok(Outcome::Passed)
    }

    pub(super) fn example(&self) -> Result<Outcome> {
        self.census(self.call("example --minimal"), 1)?;
        self.record(Column::Example, self.census(self.call("example"), 1)?.elements as f64);
        Ok(Outcome::Passed)
    }

    pub(super) fn cover_items(&self) -> Result<Outcome> {
        self.cover("items", Column::ItemDocuments, Column::ItemSeconds)
    }

    pub(super) fn cover_transitions(&self) -> Result<Outcome> {
        self.cover("transitions", Column::TransitionDocuments, Column::TransitionSeconds)
    }

    fn cover(&self, level: &str, documents: Column, seconds: Column) -> Result<Outcome> {
        let call = self.call(&format!("cover --level {level}"));
        let Written { run, files, .. } = &self.set.write(self.tools, call)?;
        self.record(seconds, run.seconds);
        run.expect_status(0)?;
        Census::of(files)?;
        self.record(documents, files.len() as f64);
        Ok(Outcome::Passed)
    }

    /// Only figures: a slow run is reported, and is no miss.
    pub(super) fn speed(&self) -> Result<Outcome> {
        let first_balanced = self.timed_samples("balanced", 1)?;
        self.record(Column::FitSeconds, first_balanced.seconds);
        self.record(Column::FitMemory, first_balanced.mebibytes);
        let balanced = self.rate("balanced", &first_balanced)?;
        let uniform = self.rate("uniform", &self.timed_samples("uniform", 1)?)?;
        self.record(Column::Rate, balanced / uniform);
        Ok(Outcome::Passed)
    }

    /// Draws samples and discards them.
    fn timed_samples(&self, law: &str, count: u32) -> Result<Run> {
        let call = self.call(&format!("sample --law {law} {USUAL_SIZES} --samples {count}"));
        let run = measure(&call, Stdio::null())?;
        run.expect_status(0)?;
        Ok(run)
    }

    /// Samples a second after the `first`, from a run so long that the start's jitter does not count.
    fn rate(&self, law: &str, first: &Run) -> Result<f64> {
        let long_enough = first.seconds.max(0.5);
        let mut count = 2000;
        loop {
            let seconds = self.timed_samples(law, count)?.seconds - first.seconds;
            if seconds >= long_enough {
                return Ok(f64::from(count) / seconds);
            }
            count *= 4;
        }
    }
}
