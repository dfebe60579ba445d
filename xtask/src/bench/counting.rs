//! The targets for large counts. Each is timed on one thread, with its printing.

use std::path::Path;
use std::process::Command;

use super::Bench;
use super::commands::peer;
use super::measure::{Cost, faster, mean, measure, row, with_growth, with_growth_from_tenth};
use crate::shell::{Result, command, docbook, project, read};

impl Bench {
    pub(super) fn large_counts(&self, python: &Path) -> Result<()> {
        let name = "count: a regular language at 10^6, against a matrix power with gmpy2";
        let ours = |size, _| {
            command(
                &self.sylva,
                &format!("count --threads 1 --size {size} --regex (a|b|c)*abc(a|b|c)*"),
            )
        };
        if self.wants(name)
            && let Some(gmpy) = peer(python, "gmpy2", "gmpy_matrix_power.py", "1000000")
        {
            let peer = cost_of_same_counts(name, ours(1_000_000, 0), &gmpy)?;
            faster(name, with_growth(1_000_000, ours)?, peer, 1.0);
        }

        let name = "count: plane trees at 10^5, against the closed form with gmpy2";
        if self.wants(name)
            && let Some(gmpy) = peer(python, "gmpy2", "gmpy_catalan.py", "100000")
        {
            let plane = project("fixtures/plane.spec");
            let ours = self.sized("count --threads 1", &plane);
            let peer = cost_of_same_counts(name, ours(100_000, 0), &gmpy)?;
            faster(name, with_growth(100_000, ours)?, peer, 0.2);
        }

        let name = "count: all of parity to 30001, against FLINT";
        if self.wants(name)
            && let Some(flint) = peer(python, "flint", "flint_count.py", "30001")
        {
            let parity = project("fixtures/parity.edtd");
            let ours =
                with_growth_from_tenth(30_001, self.sized("count --threads 1 --all", &parity))?;
            faster(name, ours, measure(&flint, None)?, 100.0);
        }

        let name = "count: DocBook at 1000 without FMA, against the same with it";
        if self.wants(name)
            && let Some(dtd) = docbook()
        {
            let words = "count --threads 1 --root article";
            let with = mean(|seed| self.sized(words, &dtd)(1000, seed))?;
            let words = format!("{words} --method montgomery");
            let without = with_growth_from_tenth(1000, self.sized(&words, &dtd))?;
            let is_met = without.seconds <= 4.0 * with.seconds;
            row(name, without, Some(with), "at most 4 times slower", is_met);
        }
        Ok(())
    }

    pub(super) fn docbook_count(&self, dtd: &Path, released: &Path) -> Result<()> {
        let name = "count: DocBook at 1000, against the release";
        if self.wants(name) {
            let words = "count --threads 1 --root article";
            let ours = self.sized(words, dtd);
            let mut theirs = command(released, &format!("{words} --size 1000"));
            let peer = cost_of_same_counts(name, ours(1000, 0), theirs.arg(dtd))?;
            faster(name, with_growth_from_tenth(1000, ours)?, peer, 2.0);
        }
        Ok(())
    }
}

/// The cost of the `peer`, after a check that it prints the same counts as `ours`.
pub(super) fn cost_of_same_counts(name: &str, mut ours: Command, peer: &Command) -> Result<Cost> {
    let theirs = || {
        let mut call = Command::new(peer.get_program());
        call.args(peer.get_args());
        call
    };
    if read(&mut ours)? != read(&mut theirs())? {
        return Err(format!("{name}: the counts differ").into());
    }
    mean(|_| theirs())
}
