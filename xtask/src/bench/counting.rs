//! The targets for large counts. Each is timed on one thread, with its printing.

use std::path::Path;
use std::process::Command;

use super::Bench;
use super::commands::peer;
use super::measure::{faster, mean, measure, row};
use crate::shell::{Result, command, docbook, project, read};

impl Bench {
    pub(super) fn large_counts(&self, python: &Path) -> Result<()> {
        let name = "count: a regular language at 10^6, against a matrix power with gmpy2";
        let ours =
            || command(&self.sylva, "count --threads 1 --size 1M --regex (a|b|c)*abc(a|b|c)*");
        if self.wants(name)
            && let Some(gmpy) = peer(python, "gmpy2", "gmpy_matrix_power.py", "1000000")
        {
            against_same_counts(name, ours, &gmpy, 1.0)?;
        }

        let name = "count: plane trees at 10^5, against the closed form with gmpy2";
        let ours = || self.call("count --threads 1 --size 100K", &project("fixtures/plane.spec"));
        if self.wants(name)
            && let Some(gmpy) = peer(python, "gmpy2", "gmpy_catalan.py", "100000")
        {
            against_same_counts(name, ours, &gmpy, 0.2)?;
        }

        let name = "count: all of parity to 30001, against FLINT";
        if self.wants(name)
            && let Some(flint) = peer(python, "flint", "flint_count.py", "30001")
        {
            let parity = project("fixtures/parity.edtd");
            let ours = mean(|_| self.call("count --threads 1 --size 30001 --all", &parity))?;
            faster(name, ours, measure(&flint, None)?, 100.0);
        }

        let name = "count: DocBook at 1000 without FMA, against the same with it";
        if self.wants(name)
            && let Some(dtd) = docbook()
        {
            let words = "count --threads 1 --root article --size 1000";
            let with = mean(|_| self.call(words, &dtd))?;
            let without = mean(|_| self.call(&format!("{words} --method montgomery"), &dtd))?;
            let is_met = without.seconds <= 4.0 * with.seconds;
            row(name, without, Some(with), "at most 4 times slower", is_met);
        }
        Ok(())
    }

    pub(super) fn docbook_count(&self, dtd: &Path, released: &Path) -> Result<()> {
        let name = "count: DocBook at 1000, against the release";
        if self.wants(name) {
            let words = "count --threads 1 --root article --size 1000";
            let mut peer = command(released, words);
            against_same_counts(name, || self.call(words, dtd), peer.arg(dtd), 2.0)?;
        }
        Ok(())
    }
}

/// Checks that both print the same counts, and prints the row of their times.
pub(super) fn against_same_counts(
    name: &str,
    ours: impl Fn() -> Command,
    peer: &Command,
    target: f64,
) -> Result<()> {
    let theirs = || {
        let mut call = Command::new(peer.get_program());
        call.args(peer.get_args());
        call
    };
    if read(&mut ours())? != read(&mut theirs())? {
        return Err(format!("{name}: the counts differ").into());
    }
    faster(name, mean(|_| ours())?, mean(|_| theirs())?, target);
    Ok(())
}
