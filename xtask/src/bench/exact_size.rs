//! Samples of one exact size, on one thread: against the cycle lemma in C, and against the last release.

use std::path::Path;
use std::process::Command;

use super::Bench;
use super::measure::{Cost, faster, mean, row, with_growth, with_growth_from_tenth};
use crate::shell::{Result, command, project, read, run, table, target_directory};

const LARGE: u64 = 10_000_000;
const MOST_BYTES_PER_NODE: f64 = 40.0;

/// The cost of `sample` in the `released` command, with these further words.
fn sample(released: &Path, words: &str, language: &Path) -> Result<Cost> {
    mean(|seed| {
        let mut call = command(released, &format!("sample --threads 1 --seed {seed} {words}"));
        call.arg(language);
        call
    })
}

impl Bench {
    /// The cost at `size` by the linear method, with its growth from a tenth of that.
    fn linear(&self, words: &str, size: u64, language: &Path) -> Result<Cost> {
        let words = format!("sample --threads 1 --method linear {words}");
        with_growth_from_tenth(size, self.sized(&words, language))
    }

    pub(super) fn exact_trees(&self) -> Result<()> {
        let rows = [("plane.spec", LARGE), ("parity.edtd", LARGE + 1), ("brackets.cfg", LARGE)];
        let rows =
            rows.map(|(file, size)| (format!("exact: {file} at {size}, against C"), file, size));
        let batch = "exact: 3000 plane trees of 1000 nodes, against C";
        if !self.wants(batch) && !rows.iter().any(|(name, ..)| self.wants(name)) {
            return Ok(());
        }
        let program = target_directory()?.join("cycle_lemma");
        run(command("cc", "-O2 -o").arg(&program).arg(project("benches/peers/cycle_lemma.c")))?;
        let peer = |words: &str| mean(|_| -> Command { command(&program, words) });
        for (name, file, size) in rows {
            if self.wants(&name) {
                let ours = self.linear("", size, &project("fixtures").join(file))?;
                let peer = peer(&LARGE.to_string())?;
                let bytes_per_node = ours.mebibytes * f64::from(1 << 20) / size as f64;
                let is_met = ours.seconds <= 2.0 * peer.seconds
                    && ours.is_linear()
                    && bytes_per_node < MOST_BYTES_PER_NODE;
                row(&name, ours, Some(peer), "half the speed, linear, 40 B a node", is_met);
            }
        }
        if self.wants(batch) {
            let words = "sample --threads 1 --method linear --samples 3000";
            let ours = with_growth(1000, self.sized(words, &project("fixtures/plane.spec")))?;
            faster(batch, ours, peer("1000 3000")?, 0.5);
        }
        Ok(())
    }

    /// A document of exactly a million elements, against one within 10% of that from `released`.
    pub(super) fn exact_document(
        &self,
        name: &str,
        root: &str,
        schema: &Path,
        released: &Path,
    ) -> Result<()> {
        let name = format!("exact: {name} at 1000000, against the release within 10%");
        if self.wants(&name) {
            let ours = self.linear(&format!("--root {root}"), 1_000_000, schema)?;
            match sample(released, &format!("--root {root} --size 900000..1100000"), schema) {
                Ok(peer) => {
                    let is_met = ours.seconds <= 2.0 * peer.seconds && ours.is_linear();
                    row(&name, ours, Some(peer), "half the speed, linear", is_met);
                }
                // It may pass one of its limits, which must not end the table.
                Err(failure) => {
                    eprintln!("{failure}");
                    row(&name, ours, None, "linear; the release failed", ours.is_linear());
                }
            }
        }
        Ok(())
    }

    pub(super) fn exact_corpus(&self, corpus: &Path, released: &Path) -> Result<()> {
        for (folder, wanted) in [("schemas", "jats-1.3"), ("industrial", "fhir-r4")] {
            let directory = corpus.join("corpus").join(folder);
            for [name, entry, root] in table(&directory.join("SOURCES.tsv"))? {
                if name == wanted {
                    self.exact_document(&name, &root, &directory.join(entry), released)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn batches(&self, docbook: Option<&Path>, released: &Path) -> Result<()> {
        let name = "exact: 20000 JSON texts of 1000 characters, against the release";
        if self.wants(name) {
            let json = project("fixtures/json.cfg");
            let words = "sample --threads 1 --method linear --samples 20000";
            let ours = with_growth(1000, self.sized(words, &json))?;
            faster(name, ours, sample(released, "--size 1000 --samples 20000", &json)?, 5.0);
        }
        let name = "exact: 20000 DocBook documents of 200 elements, against the release";
        if let Some(dtd) = docbook.filter(|_| self.wants(name)) {
            let batch = self.sized("sample --threads 1 --root article --samples 20000", dtd);
            let ours = with_growth_from_tenth(200, batch)?;
            let words = "--root article --size 200 --samples 20000";
            let peer = sample(released, words, dtd)?;
            let bytes = read(&mut self.call(&format!("sample --seed 1 {words}"), dtd))?.len();
            let rate = bytes as f64 / 1e6 / ours.seconds;
            let is_met = rate >= 250.0 || peer.seconds >= 3.0 * ours.seconds;
            row(
                &format!("{name}: {rate:.0} MB/s"),
                ours,
                Some(peer),
                "250 MB/s, or 3 times",
                is_met,
            );
        }
        Ok(())
    }
}
