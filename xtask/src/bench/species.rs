//! The targets for multisets. Each is timed on one thread, with its printing.

use std::path::Path;
use std::process::Command;

use super::Bench;
use super::commands::peer;
use super::counting::cost_of_same_counts;
use super::measure::{faster, mean, with_growth_from_tenth};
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
                let ours = self.sized("count --threads 1 --all", &file);
                let peer = cost_of_same_counts(&name, ours(10_000, 0), &flint)?;
                faster(&name, with_growth_from_tenth(10_000, ours)?, peer, 1.0);
            }
        }

        let name = "species: one unordered tree of size 900000..1100000, against a plane one of usainboltz";
        if self.wants(name)
            && let Some(plane) = peer(usain, "usainboltz", "usain_plane.py", "900000 1100000")
        {
            let file = project("fixtures/unordered.spec");
            let ours = with_growth_from_tenth(1_000_000, |size, seed| {
                let sizes = format!("{}..{}", size / 10 * 9, size / 10 * 11);
                self.call(&format!("sample --threads 1 --size {sizes} --seed {seed}"), &file)
            })?;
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
