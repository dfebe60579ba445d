//! The targets of random automata.

use std::path::Path;

use super::Bench;
use super::commands::peer;
use super::measure::{Cost, faster, mean, measure_and_read, row};
use crate::shell::{Result, command};

impl Bench {
    pub(super) fn automata(&self, python: &Path) -> Result<()> {
        if !self.wants("generate") {
            return Ok(());
        }
        let ours = |words: &str, states: u32| {
            mean(|seed| {
                command(
                    &self.sylva,
                    &format!("generate {words} --states {states} --threads 1 --seed {seed}"),
                )
            })
        };
        // The target for DFAs is on the samples alone, so the peer's set-up is left out there.
        for (kind, states, tried, has_set_up, target) in
            [("dfa", 1000, 1, 0.0, 500.0), ("acyclic", 300, 10, 1.0, 100.0)]
        {
            let Some(call) =
                peer(python, "FAdo", "fado_sample.py", &format!("{kind} {states} {tried}"))
            else {
                continue;
            };
            let (cost, printed) = measure_and_read(&call)?;
            let peer = Cost { seconds: has_set_up * printed[0] + 100.0 * printed[1], ..cost };
            let words = format!("{kind} --letters 2 --samples 100");
            let ours = ours(&words, states)?.grown(ours(&words, 10 * states)?);
            let name = format!(
                "generate: 100 of `{kind}` with {states} states, against FAdo (extrapolated)"
            );
            faster(&name, ours, peer, target);
        }
        for (words, states, seconds) in [
            ("dfa --letters 2", 100_000, 5.0),
            ("acyclic --letters 2", 10_000, 5.0),
            ("koa --letters 30 -k 3", 60, 1.0),
            ("koa --letters 30 -k 3 --count", 60, 1.0),
        ] {
            // A k-OA has at least a state for each letter, and at most k.
            let ours = if words.starts_with("koa") {
                ours(words, states)?
            } else {
                ours(words, states)?.grown_from(ours(words, states / 10)?)
            };
            row(
                &format!("generate: `{words}` with {states} states"),
                ours,
                None,
                &format!("{seconds} s, 2 GiB"),
                ours.seconds <= seconds && ours.mebibytes < 2048.0,
            );
        }
        Ok(())
    }
}
