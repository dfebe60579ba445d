//! The targets for multisets. Each is timed on one thread, with its printing.

use std::path::Path;
use std::process::Command;

use super::Bench;
use super::commands::peer;
use super::counting::against_same_counts;
use super::measure::{faster, mean};
use crate::shell::{Result, project};

impl Bench {
    pub(super) fn species(&self, python: &Path, usain: &Path) -> Result<()> {
        for (class, file) in [("trees", "unordered.spec"), ("partitions", "partitions.spec")] {
            let name = format!("species: all of {file} to 10000, against FLINT");
            if self.wants(&name)
                && let Some(flint) =
                    peer(python, "flint", "flint_euler.py", &format!("{class} 10000"))
            {
                let file = project("fixtures").join(file);
                let ours = || self.call("count --threads 1 --size 10000 --all", &file);
                against_same_counts(&name, ours, &flint, 1.0)?;
            }
        }

        let name = "species: one unordered tree of size 900000..1100000, against a plane one of usainboltz";
        if self.wants(name)
            && let Some(plane) = peer(usain, "usainboltz", "usain_plane.py", "900000 1100000")
        {
            let file = project("fixtures/unordered.spec");
            let words = "sample --threads 1 --size 900000..1100000";
            let ours = mean(|seed| self.call(&format!("{words} --seed {seed}"), &file))?;
            let theirs = mean(|seed| {
                let mut call = Command::new(plane.get_program());
                call.args(plane.get_args()).arg(seed.to_string());
                call
            })?;
            faster(name, ours, theirs, 1.0);
        }
        Ok(())
    }
}
