//! The target of inclusion between tree automata.

use std::path::Path;
use std::process::Command;

use super::Bench;
use super::measure::{Cost, faster, measure};
use crate::shell::{Result, command, table};

impl Bench {
    /// Both directions of every pair in `directory`. That is one process of ours, and two of libvata's.
    pub(super) fn inclusions(&self, directory: &Path, vata: Option<&Path>) -> Result<()> {
        let name = "artmc: inclusion both ways in all pairs, against libvata";
        if !self.wants(name) {
            return Ok(());
        }
        let Some(vata) = vata else {
            eprintln!("skipped: the tree automata, which need --vata PATH");
            return Ok(());
        };
        let mut ours = Vec::new();
        let mut peers = Vec::new();
        for names in table::<2>(&directory.join("verdicts.tsv"))? {
            let [old, new] = names.map(|name| directory.join(format!("{name}.timbuk")));
            let mut call = command(&self.sylva, "compare --verdict --threads 1");
            call.args([&old, &new]);
            ours.push(call);
            for files in [[&old, &new], [&new, &old]] {
                let mut call = command(vata, "incl");
                call.args(files);
                peers.push(call);
            }
        }
        faster(name, total(&ours)?, total(&peers)?, 1.0);
        Ok(())
    }
}

/// The time of all `calls`, and the memory of the largest.
fn total(calls: &[Command]) -> Result<Cost> {
    let mut total = Cost { seconds: 0.0, mebibytes: 0.0, is_cut_short: false, growth: None };
    for call in calls {
        let cost = measure(call, None)?;
        total.seconds += cost.seconds;
        total.mebibytes = total.mebibytes.max(cost.mebibytes);
    }
    Ok(total)
}
