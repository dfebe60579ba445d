//! The targets of the libraries, each run in a process of its own for its peak memory.

use super::Bench;
use super::measure::{Cost, measure_and_read, row};
use crate::shell::{Result, built, command};

/// The cost of a job of `benches/probe` with its own timing, and the other numbers that it prints.
pub(super) fn probe(job: &str, size: u64) -> Result<(Cost, Vec<f64>)> {
    let (cost, mut printed) =
        measure_and_read(&command(built("sylva-probe")?, &format!("{job} {size}")))?;
    Ok((Cost { seconds: printed.remove(0), ..cost }, printed))
}

impl Bench {
    pub(super) fn libraries(&self) -> Result<()> {
        for job in ["dag", "lister"] {
            let name = format!("library: 10^8 answers of the {job}");
            if self.wants(&name) {
                let (ours, printed) = probe(job, 100_000_000)?;
                let [first, last, first_worst, last_worst] = printed[..] else {
                    return Err("four delays expected".into());
                };
                let name = format!(
                    "{name}; ns a node, first and last tenth: mean {first:.2} and {last:.2}, worst {first_worst:.1} and {last_worst:.1}"
                );
                let ours = ours.grown_from(probe(job, 10_000_000)?.0);
                row(&name, ours, None, "flat, 20 ns a node", last < 1.5 * first && last <= 20.0);
            }
        }
        let name = "library: a derived expression tree of exactly 10^6 nodes";
        if self.wants(name) {
            let (ours, nodes) = probe("derived", 1_000_000)?;
            if nodes != [1e6] {
                return Err(format!("the tree has {nodes:?} nodes").into());
            }
            let ours = ours.grown(probe("derived", 10_000_000)?.0);
            row(name, ours, None, "1 s", ours.seconds <= 1.0);
        }
        let name = "library: 10^7 finite nodes, against hashconsing";
        if self.wants(name) {
            let (ours, distinct) = probe("finite", 10_000_000)?;
            let (peer, theirs) = probe("finite-peer", 10_000_000)?;
            if distinct != theirs {
                return Err(
                    format!("{distinct:?} distinct nodes, but the peer has {theirs:?}").into()
                );
            }
            let is_met =
                peer.seconds >= 2.0 * ours.seconds && peer.mebibytes >= 4.0 * ours.mebibytes;
            let ours = ours.grown_from(probe("finite", 1_000_000)?.0);
            row(name, ours, Some(peer), "2 times, a quarter of the memory", is_met);
        }
        for job in ["random-component", "fibonacci-cycle"] {
            let name = format!("library: {job} of 10^5 nodes");
            if self.wants(&name) {
                let ours = probe(job, 100_000)?.0.grown(probe(job, 1_000_000)?.0);
                row(&name, ours, None, "15 times at 10× the size", ours.is_linear());
            }
        }
        let name = "library: 10^5 small cycles, against minimising after each (extrapolated)";
        if self.wants(name) {
            let (ours, printed) = probe("cycles", 100_000)?;
            let ours = ours.grown(probe("cycles", 1_000_000)?.0);
            let peer = probe("cycles-anew", 100_000)?.0;
            let [first, last] = printed[..] else { return Err("two costs expected".into()) };
            let name = format!("{name}; µs each, first and last tenth: {first:.2} and {last:.2}");
            row(
                &name,
                ours,
                Some(peer),
                "flat, 1000 times",
                last < 2.0 * first && peer.seconds >= 1000.0 * ours.seconds,
            );
        }
        Ok(())
    }
}
