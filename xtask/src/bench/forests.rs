//! The targets of compression, on documents of Debian's packages.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::Bench;
use super::measure::{measure, print_row, row};
use crate::shell::{Result, command, package_file, read};

/// A package, a file of it, and what TreeRePair makes of that: edges and bytes. TreeRePair is not run here.
const DOCUMENTS: [(&str, &str, u64, u64); 4] = [
    ("shared-mime-info", "freedesktop.org.xml", 2689, 3279),
    ("unicode-cldr-core", "main/en.xml", 944, 2871),
    ("unicode-cldr-core", "main/cs.xml", 1261, 3513),
    ("xkb-data", "base.xml", 608, 829),
];
const ALL_CLDR: (u64, u64) = (33_324, 56_253);

impl Bench {
    /// The elements of a document, written `<a><b/></a>`.
    fn structure(&self, document: &Path) -> Result<String> {
        Ok(read(&mut self.call("expand --quiet --format xml", document))?.trim_end().to_owned())
    }

    /// A file with the structure of all of CLDR's `main`, `copies` times under one root.
    pub(super) fn all_cldr(&self, scratch: &Path, copies: usize) -> Result<Option<PathBuf>> {
        let Some(english) = package_file("unicode-cldr-core", "main/en.xml") else {
            eprintln!("skipped: all of CLDR, since unicode-cldr-core is not installed");
            return Ok(None);
        };
        let mut files = english
            .with_file_name("")
            .read_dir()?
            .map(|entry| Ok(entry?.path()))
            .collect::<Result<Vec<_>>>()?;
        files.sort();
        let text = files.iter().map(|file| self.structure(file)).collect::<Result<String>>()?;
        let path = scratch.join(format!("cldr-{copies}.xml"));
        std::fs::write(&path, format!("<root>{}</root>", text.repeat(copies)))?;
        Ok(Some(path))
    }

    pub(super) fn compression(&self) -> Result<()> {
        if !self.wants("compress") {
            return Ok(());
        }
        let scratch = tempfile::tempdir()?;
        for (package, name, edges, bytes) in DOCUMENTS {
            let Some(document) = package_file(package, name) else {
                eprintln!("skipped: {name}, since {package} is not installed");
                continue;
            };
            let plain = scratch.path().join("plain.xml");
            std::fs::write(&plain, self.structure(&document)?)?;
            self.compress(name, &plain, (edges, bytes))?;
        }
        let (Some(once), Some(tenfold)) =
            (self.all_cldr(scratch.path(), 1)?, self.all_cldr(scratch.path(), 10)?)
        else {
            return Ok(());
        };
        self.compress("all CLDR", &once, ALL_CLDR)?;
        let cost = |file: &Path| {
            measure(
                self.call("compress --force", file).arg("--out").arg(file.with_extension("fslpb")),
                None,
            )
        };
        let ours = cost(&once)?;
        let xz = measure(command("xz", "-9e --stdout").arg(&once), None)?;
        let large = cost(&tenfold)?;
        let is_lean = ours.seconds < xz.seconds && ours.mebibytes < 100.0;
        let ours = ours.grown(large);
        row(
            "compress: all CLDR, against xz -9e",
            ours,
            Some(xz),
            "faster, 100 MiB, linear growth",
            is_lean && ours.is_linear(),
        );
        Ok(())
    }

    fn compress(
        &self,
        name: &str,
        plain: &Path,
        (their_edges, their_bytes): (u64, u64),
    ) -> Result<()> {
        let out = plain.with_extension("fslpb");
        let report: Value = serde_json::from_str(&read(
            self.call("compress --json --force", plain).arg("--out").arg(&out),
        )?)?;
        if self.structure(&out)? != std::fs::read_to_string(plain)? {
            return Err(format!("{name} does not round-trip").into());
        }
        let [edges, bytes] = ["edges", "bytes"].map(|key| report[key].as_u64().unwrap_or(u64::MAX));
        let size = |program, flags| {
            command(program, flags).arg(plain).output().map(|output| output.stdout.len())
        };
        let xz = size("xz", "-9e --stdout")?;
        let bzip2 = size("bzip2", "-9 --stdout")?;
        let is_met = bytes < their_bytes && edges as f64 <= 1.15 * their_edges as f64;
        let peers =
            format!("TreeRePair {their_edges} edges, {their_bytes} B; xz {xz} B; bzip2 {bzip2} B");
        let name = format!("compress: {name}");
        let ours = format!("{edges} edges, {bytes} B");
        print_row([&name, &ours, &peers, "", "", "fewer bytes, 1.15 times the edges"], is_met);
        Ok(())
    }
}
