//! Timing a process, and printing a row of the table.

use std::fmt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::shell::{Result, TIMED_OUT, command};

/// GNU time, which reports peak memory.
pub(super) const TIME: &str = "/usr/bin/time";
/// Ten times the input may take this much longer and count as linear, since it also leaves the caches.
const LINEAR: f64 = 15.0;

/// What one job took, in wall time and peak memory.
#[derive(Clone, Copy)]
pub(super) struct Cost {
    pub(super) seconds: f64,
    pub(super) mebibytes: f64,
    pub(super) is_cut_short: bool,
    pub(super) growth: Option<Growth>,
}

/// How many times longer a job takes at one size than at a tenth of that.
#[derive(Clone, Copy)]
pub(super) struct Growth {
    factor: f64,
    /// Whether the row has the larger of the two sizes, because ten times that is out of reach.
    is_from_tenth: bool,
}

impl fmt::Display for Growth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", rounded(self.factor), if self.is_from_tenth { " ‡" } else { "" })
    }
}

impl Cost {
    pub(super) fn grown(self, tenfold: Cost) -> Self {
        let growth = Growth { factor: tenfold.seconds / self.seconds, is_from_tenth: false };
        Self { growth: Some(growth), ..self }
    }

    pub(super) fn grown_from(self, tenth: Cost) -> Self {
        let growth = Growth { factor: self.seconds / tenth.seconds, is_from_tenth: true };
        Self { growth: Some(growth), ..self }
    }

    pub(super) fn is_linear(self) -> bool {
        self.growth.is_some_and(|growth| growth.factor <= LINEAR)
    }
}

/// Runs a command, stopped after `limit` if there is one. It must succeed.
pub(super) fn measure(call: &Command, limit: Option<f64>) -> Result<Cost> {
    run(call, limit, Stdio::null()).map(|(cost, _)| cost)
}

/// The cost of a command, and the numbers that it prints.
pub(super) fn measure_and_read(call: &Command) -> Result<(Cost, Vec<f64>)> {
    measure_within(call, None)
}

/// The same, stopped after `limit` if there is one.
pub(super) fn measure_within(call: &Command, limit: Option<f64>) -> Result<(Cost, Vec<f64>)> {
    let (cost, printed) = run(call, limit, Stdio::piped())?;
    Ok((cost, printed.split_whitespace().map(str::parse).collect::<std::result::Result<_, _>>()?))
}

fn run(call: &Command, limit: Option<f64>, stdout: Stdio) -> Result<(Cost, String)> {
    let report = tempfile::NamedTempFile::new()?;
    let mut timed = command(TIME, "--quiet --format %M --output");
    timed.arg(report.path());
    if let Some(seconds) = limit {
        timed.arg("timeout").arg(seconds.to_string());
    }
    timed.arg(call.get_program()).args(call.get_args()).stdout(stdout);
    let start = Instant::now();
    let output = timed.output()?;
    let seconds = start.elapsed().as_secs_f64();
    let is_cut_short = limit.is_some() && output.status.code() == Some(TIMED_OUT);
    // Status 1 is an answer: `compare` says no with it.
    let is_no = output.status.code() == Some(1) && call.get_args().any(|word| word == "compare");
    if !output.status.success() && !is_cut_short && !is_no {
        return Err(format!("{call:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    let mebibytes = std::fs::read_to_string(report.path())?.trim().parse::<f64>()? / 1024.0;
    Ok((Cost { seconds, mebibytes, is_cut_short, growth: None }, String::from_utf8(output.stdout)?))
}

/// The mean over as many runs as fit in two seconds, each with its own seed.
pub(super) fn mean(call: impl Fn(u32) -> Command) -> Result<Cost> {
    let start = Instant::now();
    let mut costs = Vec::new();
    while costs.len() < 20 && start.elapsed() < Duration::from_secs(2) {
        costs.push(measure(&call(costs.len() as u32), None)?);
    }
    let seconds = costs.iter().map(|cost| cost.seconds).sum::<f64>() / costs.len() as f64;
    let mebibytes = costs.iter().map(|cost| cost.mebibytes).fold(0.0, f64::max);
    Ok(Cost { seconds, mebibytes, is_cut_short: false, growth: None })
}

/// The [`mean`] cost of the `call` for a size and a seed, with its growth from `size` to ten times that.
pub(super) fn with_growth(size: u64, call: impl Fn(u64, u32) -> Command) -> Result<Cost> {
    let tenfold = mean(|seed| call(10 * size + size % 2, seed))?;
    Ok(mean(|seed| call(size, seed))?.grown(tenfold))
}

/// The same, with the growth from a tenth of `size`. In both, an odd size stays odd, since some languages have
/// no others.
pub(super) fn with_growth_from_tenth(
    size: u64,
    call: impl Fn(u64, u32) -> Command,
) -> Result<Cost> {
    let tenth = mean(|seed| call(size / 10 + size % 2, seed))?;
    Ok(mean(|seed| call(size, seed))?.grown_from(tenth))
}

/// Three digits of a number, or its whole part if that is longer.
fn rounded(number: f64) -> String {
    format!("{number:.*}", (2.0 - number.log10().floor()).clamp(0.0, 4.0) as usize)
}

/// Prints our cost beside the peer's, with their ratio and whether the target is met.
pub(super) fn row(name: &str, ours: Cost, peer: Option<Cost>, target: &str, is_met: bool) {
    let show = |cost: Cost| format!("{} s, {:.0} MiB", rounded(cost.seconds), cost.mebibytes);
    let (peer, ratio) = peer.map_or_else(Default::default, |peer| {
        let bound = if peer.is_cut_short { "> " } else { "" };
        (
            format!("{bound}{}", show(peer)),
            format!("{bound}{}", rounded(peer.seconds / ours.seconds)),
        )
    });
    let growth = ours.growth.map(|growth| growth.to_string()).unwrap_or_default();
    print_row([name, &show(ours), &peer, &ratio, &growth, target], is_met);
}

/// A row whose target is to be so many times faster than the peer.
pub(super) fn faster(name: &str, ours: Cost, peer: Cost, target: f64) {
    row(name, ours, Some(peer), &format!("{target} times"), peer.seconds >= target * ours.seconds);
}

pub(super) fn print_heading() {
    println!(
        "| job | Sylva | peer | ratio | growth at 10× the size, or ‡ from a tenth | target | |\n|---|---|---|---|---|---|---|"
    );
}

pub(super) fn print_row(cells: [&str; 6], is_met: bool) {
    println!("| {} | {} |", cells.join(" | "), if is_met { "met" } else { "MISSED" });
}
