//! The speed targets: whole processes, ours and the peers' in one run.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::shell::{Args, Result, cargo, command, docbook, has_module, project, read, run, table};

/// GNU time, which reports peak memory.
const TIME: &str = "/usr/bin/time";
/// The status with which `timeout` says that it stopped a program.
const TIMED_OUT: i32 = 124;

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    mebibytes: f64,
    is_cut_short: bool,
}

/// Runs a command, stopped after `limit` if there is one. It must succeed.
fn measure(call: &Command, limit: Option<f64>) -> Result<Cost> {
    let report = tempfile::NamedTempFile::new()?;
    let mut timed = command(TIME, "--quiet --format %M --output");
    timed.arg(report.path()).args(limit.iter().flat_map(|s| ["timeout".to_owned(), s.to_string()]));
    timed.arg(call.get_program()).args(call.get_args()).stdout(Stdio::null());
    let start = Instant::now();
    let output = timed.output()?;
    let seconds = start.elapsed().as_secs_f64();
    let is_cut_short = limit.is_some() && output.status.code() == Some(TIMED_OUT);
    if !output.status.success() && !is_cut_short {
        return Err(format!("{call:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    let mebibytes = std::fs::read_to_string(report.path())?.trim().parse::<f64>()? / 1024.0;
    Ok(Cost { seconds, mebibytes, is_cut_short })
}

/// The mean over as many runs as fit in two seconds, each with its own seed.
fn mean(call: impl Fn(u32) -> Command) -> Result<Cost> {
    let (start, mut costs) = (Instant::now(), Vec::new());
    while costs.len() < 20 && start.elapsed() < Duration::from_secs(2) {
        costs.push(measure(&call(costs.len() as u32), None)?);
    }
    let seconds = costs.iter().map(|cost| cost.seconds).sum::<f64>() / costs.len() as f64;
    let mebibytes = costs.iter().map(|cost| cost.mebibytes).fold(0.0, f64::max);
    Ok(Cost { seconds, mebibytes, is_cut_short: false })
}

fn row(name: &str, ours: Cost, peer: Option<Cost>, target: &str, is_met: bool) {
    let show = |cost: Cost| format!("{:.4} s, {:.0} MiB", cost.seconds, cost.mebibytes);
    let (peer, ratio) = peer.map_or_else(Default::default, |peer| {
        let bound = if peer.is_cut_short { "> " } else { "" };
        (format!("{bound}{}", show(peer)), format!("{bound}{:.1}", peer.seconds / ours.seconds))
    });
    let verdict = if is_met { "met" } else { "MISSED" };
    println!("| {name} | {} | {peer} | {ratio} | {target} | {verdict} |", show(ours));
}

struct Bench {
    sylva: PathBuf,
    filter: String,
}

pub(crate) fn compare(mut args: Args) -> Result<()> {
    let [python, usain] = ["--python", "--usain-python"]
        .map(|flag| args.path(flag).unwrap_or_else(|| PathBuf::from("python3")));
    let corpus = args.path("--corpus");
    let (full, no_criterion) = (args.switch("--full"), args.switch("--no-criterion"));
    let sylva = args.sylva()?;
    let [filter] = args.positional()?;
    if !Path::new(TIME).is_file() {
        return Err(format!("{TIME} is missing: install the package `time`").into());
    }
    if !no_criterion {
        run(cargo("bench --package sylva-benches --").arg(&filter))?;
    }
    println!("| job | Sylva | peer | ratio | target | |\n|---|---|---|---|---|---|");
    let bench = Bench { sylva, filter };
    bench.parity(&python, &usain)?;
    match docbook() {
        Some(dtd) => bench.docbook(&dtd, full)?,
        None => eprintln!("skipped: DocBook, since docbook-xml is not installed"),
    }
    match corpus {
        Some(corpus) => bench.real_schemas(&corpus.join("corpus/schemas"), &python)?,
        None => eprintln!("skipped: the real schemas, which need --corpus DIR"),
    }
    Ok(())
}

/// The call of a peer's script, if `python` has its module.
fn peer(python: &Path, module: &str, script: &str, words: &str) -> Option<Command> {
    if !has_module(python, module) {
        eprintln!("skipped: {script}, since {} has no {module}", python.display());
        return None;
    }
    let mut call = Command::new(python);
    call.arg(project("benches/peers").join(script)).args(words.split_whitespace());
    Some(call)
}

impl Bench {
    fn wants(&self, name: &str) -> bool {
        name.contains(&self.filter)
    }

    fn call(&self, words: &str, schema: &Path) -> Command {
        let mut call = command(&self.sylva, words);
        call.arg(schema);
        call
    }

    fn ours(&self, words: &str, schema: &Path) -> Result<Cost> {
        mean(|seed| self.call(&format!("{words} --seed {seed}"), schema))
    }

    fn parity(&self, python: &Path, usain: &Path) -> Result<()> {
        let parity = project("fixtures/parity.edtd");
        let name = "parity: all counts to 10001, against FLINT";
        if self.wants(name)
            && let Some(flint) = peer(python, "flint", "flint_count.py", "10001")
        {
            let ours = self.ours("count --size 10001 --all", &parity)?;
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
                let ours = self.ours(&format!("sample --size {low}..{high}"), &parity)?;
                // Its time is about exponentially distributed, so one run says little.
                let runs = (1..=5).filter_map(call).map(|call| measure(&call, None));
                let runs = runs.collect::<Result<Vec<_>>>()?;
                let seconds = runs.iter().map(|cost| cost.seconds).sum::<f64>() / runs.len() as f64;
                let is_met = seconds >= target * ours.seconds;
                row(
                    &name,
                    ours,
                    Some(Cost { seconds, ..runs[0] }),
                    &format!("{target} times"),
                    is_met,
                );
            }
        }
        let name = "parity: one tree of size 100001";
        if self.wants(name) {
            row(name, self.ours("sample --size 100001", &parity)?, None, "finishes", true);
        }
        Ok(())
    }

    fn docbook(&self, dtd: &Path, full: bool) -> Result<()> {
        let name = "docbook: count at size 1000, against --method quadratic";
        if self.wants(name) {
            let words = "count --root article --size 1000";
            let ours = self.ours(words, dtd)?;
            let quadratic = self.call(&format!("{words} --method quadratic --max-work 1000P"), dtd);
            let peer = measure(&quadratic, (!full).then_some(30.0 * ours.seconds))?;
            let is_met = peer.seconds >= 20.0 * ours.seconds && ours.mebibytes < 1024.0;
            row(name, ours, Some(peer), "20 times, under 1 GiB", is_met);
        }
        let name = "docbook: 10000 files of size 200, with set-up";
        if self.wants(name) {
            let out = tempfile::tempdir()?;
            let mut call = self.call("sample --root article --size 200 --samples 10000", dtd);
            let ours = measure(call.arg("--out").arg(out.path()), None)?;
            row(name, ours, None, "5000 a second", ours.seconds <= 2.0);
        }
        Ok(())
    }

    fn real_schemas(&self, directory: &Path, python: &Path) -> Result<()> {
        let maven = directory.join("maven-4.0.0/maven-4.0.0.xsd");
        if self.wants("maven: against xmlgenerator")
            && let Some(mut call) = peer(python, "xmlgenerator", "xmlgenerator_sample.py", "200")
        {
            let size = read(call.arg(&maven))?.trim().to_owned();
            let peer = measure(&call, None)?;
            let ours =
                self.ours(&format!("sample --root project --samples 200 --size {size}"), &maven)?;
            let name = format!("maven: 200 documents of size {size}, against xmlgenerator");
            row(&name, ours, Some(peer), "100 times", peer.seconds >= 100.0 * ours.seconds);
        }
        let name = "maven: 100 samples of size 100000";
        if self.wants(name) {
            let words = "sample --root project --size 100000 --samples";
            let few = self.ours(&format!("{words} 10"), &maven)?;
            let ours = self.ours(&format!("{words} 100"), &maven)?;
            let target = format!("under twice the {:.0} MiB of 10 samples", few.mebibytes);
            row(name, ours, None, &target, ours.mebibytes < 2.0 * few.mebibytes);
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
