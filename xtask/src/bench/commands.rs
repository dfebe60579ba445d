//! The targets of the command.

use std::path::Path;
use std::process::Command;

use super::Bench;
use super::libraries::probe;
use super::measure::{
    Cost, faster, mean, measure, measure_and_read, measure_within, row, with_growth,
    with_growth_from_tenth,
};
use crate::corpus::version_pairs;
use crate::shell::{Result, command, has_module, package_file, project, table};

/// The seconds after which one sample of usainboltz is stopped.
const PATIENCE: f64 = 15.0;

/// The call of a peer's script, if `python` has its module.
pub(super) fn peer(python: &Path, module: &str, script: &str, words: &str) -> Option<Command> {
    if !has_module(python, module) {
        eprintln!("skipped: {script}, since {} has no {module}", python.display());
        return None;
    }
    let mut call = Command::new(python);
    call.arg(project("benches/peers").join(script)).args(words.split_whitespace());
    Some(call)
}

impl Bench {
    pub(super) fn wants(&self, name: &str) -> bool {
        name.contains(&self.filter)
    }

    pub(super) fn call(&self, words: &str, schema: &Path) -> Command {
        let mut call = command(&self.sylva, words);
        call.arg(schema);
        call
    }

    fn ours(&self, words: &str, schema: &Path) -> Result<Cost> {
        mean(|seed| self.call(&format!("{words} --seed {seed}"), schema))
    }

    /// The call with these `words` for any size and seed.
    pub(super) fn sized<'a>(
        &'a self,
        words: &'a str,
        schema: &'a Path,
    ) -> impl Fn(u64, u32) -> Command {
        move |size, seed| self.call(&format!("{words} --size {size} --seed {seed}"), schema)
    }

    pub(super) fn parity(&self, python: &Path, usain: &Path) -> Result<()> {
        let parity = project("fixtures/parity.edtd");
        let name = "parity: all counts to 10001, against FLINT";
        if self.wants(name)
            && let Some(flint) = peer(python, "flint", "flint_count.py", "10001")
        {
            let ours = with_growth_from_tenth(10_001, self.sized("count --all", &parity))?;
            let peer = measure(&flint, None)?;
            let is_met = peer.seconds >= 4.0 * ours.seconds && ours.mebibytes < peer.mebibytes;
            row(name, ours, Some(peer), "4 times, less memory", is_met);
        }
        for (low, high, target) in
            [(900_000, 1_100_000, 5.0), (1001, 1001, 100.0), (10_001, 10_001, 100.0)]
        {
            let name = format!("parity: one tree of size {low}..{high}, against usainboltz");
            let call = |seed| {
                peer(usain, "usainboltz", "usain_sample.py", &format!("{low} {high} {seed}"))
            };
            if self.wants(&name) && call(0).is_some() {
                // Only odd sizes have trees.
                let tenfold = format!("sample --size {}..{}", 10 * low + 1, 10 * high + 1);
                let ours = self
                    .ours(&format!("sample --size {low}..{high}"), &parity)?
                    .grown(self.ours(&tenfold, &parity)?);
                // Its time is about exponentially distributed, so one run says little.
                let runs =
                    (1..=5).filter_map(call).map(|call| measure_within(&call, Some(PATIENCE)));
                let runs = runs.collect::<Result<Vec<_>>>()?;
                let whole = runs.iter().map(|(cost, _)| cost.seconds).sum::<f64>();
                let own = runs.iter().flat_map(|(_, printed)| printed).sum::<f64>();
                let is_cut_short = runs.iter().any(|(cost, _)| cost.is_cut_short);
                let peer = |seconds| Cost {
                    seconds: seconds / runs.len() as f64,
                    is_cut_short,
                    ..runs[0].0
                };
                faster(&name, ours, peer(whole), target);
                if !is_cut_short {
                    let job = if low == high { "sample" } else { "sample-near" };
                    let tenfold = probe(job, 10 * ((low + high) / 2) + 1)?.0;
                    let ours = probe(job, (low + high) / 2)?.0.grown(tenfold);
                    faster(
                        &format!("{name}, both without starting their process"),
                        ours,
                        peer(own),
                        target,
                    );
                }
            }
        }
        let name = "parity: one tree of size 100001";
        if self.wants(name) {
            let ours = with_growth(100_001, self.sized("sample", &parity))?;
            row(name, ours, None, "finishes", true);
        }
        Ok(())
    }

    pub(super) fn docbook(&self, dtd: &Path, full: bool) -> Result<()> {
        let name = "docbook: count at size 1000, against --method quadratic";
        if self.wants(name) {
            let words = "count --root article";
            let ours = with_growth_from_tenth(1000, self.sized(words, dtd))?;
            let quadratic =
                self.call(&format!("{words} --size 1000 --method quadratic --max-work 1000P"), dtd);
            let peer = measure(&quadratic, (!full).then_some(25.0 * ours.seconds))?;
            let is_met = peer.seconds >= 20.0 * ours.seconds && ours.mebibytes < 1024.0;
            row(name, ours, Some(peer), "20 times, under 1 GiB", is_met);
        }
        let name = "docbook: 50000 documents of size 200, with set-up";
        if self.wants(name) {
            let ours = with_growth_from_tenth(
                200,
                self.sized("sample --root article --samples 50000", dtd),
            )?;
            row(name, ours, None, "5000 a second", ours.seconds <= 10.0);
        }
        for job in ["count", "sample"] {
            let name = format!("docbook: {job} at size 200 and height 8");
            let words = format!("{job} --root article --max-height 8");
            self.in_a_few_seconds(&name, 200, self.sized(&words, dtd))?;
        }
        if let Some(old) = package_file("docbook-xml", "4.4/docbookx.dtd") {
            self.in_a_few_seconds("compare at size 100: DocBook 4.4 and 4.5", 100, |size, _| {
                let mut call = self.call(&format!("compare --root article --size {size}"), &old);
                call.arg(dtd);
                call
            })?;
        }
        Ok(())
    }

    fn in_a_few_seconds(
        &self,
        name: &str,
        size: u64,
        call: impl Fn(u64, u32) -> Command,
    ) -> Result<()> {
        if self.wants(name) {
            let ours =
                measure(&call(size, 1), None)?.grown_from(measure(&call(size / 10, 1), None)?);
            row(name, ours, None, "5 s, 1 GiB", ours.seconds <= 5.0 && ours.mebibytes < 1024.0);
        }
        Ok(())
    }

    pub(super) fn ambiguous(&self) -> Result<()> {
        for name in ["far-apart", "many-runs"] {
            let schema = project(&format!("fixtures/{name}.edtd"));
            let call = self.sized("count --approx 0.1", &schema);
            self.in_a_few_seconds(&format!("approx: {name} at size 100, within 10%"), 100, call)?;
        }
        Ok(())
    }

    pub(super) fn real_schemas(&self, directory: &Path, python: &Path) -> Result<()> {
        let maven = directory.join("maven-4.0.0/maven-4.0.0.xsd");
        if self.wants("maven: against xmlgenerator")
            && let Some(mut call) = peer(python, "xmlgenerator", "xmlgenerator_sample.py", "1000")
        {
            let (peer, printed) = measure_and_read(call.arg(&maven))?;
            let size = printed[0];
            let ours = |size| {
                self.ours(&format!("sample --root project --samples 1000 --size {size}"), &maven)
            };
            let ours = ours(size)?.grown(ours(10.0 * size)?);
            let name = format!("maven: 1000 documents of size {size}, against xmlgenerator");
            faster(&name, ours, peer, 100.0);
        }
        let name = "maven: 100 samples of size 100000";
        if self.wants(name) {
            let few = self.ours("sample --root project --size 100000 --samples 10", &maven)?;
            let ours = with_growth_from_tenth(
                100_000,
                self.sized("sample --root project --samples 100", &maven),
            )?;
            let target = format!("under twice the {:.0} MiB of 10 samples", few.mebibytes);
            row(name, ours, None, &target, ours.mebibytes < 2.0 * few.mebibytes);
        }
        for pair in version_pairs(directory)? {
            self.in_a_few_seconds(
                &format!("compare at size 100: {}", pair.name),
                100,
                |size, _| {
                    let words = format!("compare --size {size} --ignore-namespaces --root");
                    let mut call = self.call(&words, Path::new(&pair.root));
                    call.args(&pair.schemas);
                    call
                },
            )?;
        }
        for [name, entry, root] in table(&directory.join("SOURCES.tsv"))? {
            let name = format!("first sample: {name}");
            if self.wants(&name) {
                let call =
                    self.call(&format!("sample --seed 1 --root {root}"), &directory.join(entry));
                let ours = measure(&call, None)?;
                row(
                    &name,
                    ours,
                    None,
                    "1 s, 500 MiB",
                    ours.seconds <= 1.0 && ours.mebibytes < 500.0,
                );
            }
        }
        Ok(())
    }
}
