//! The targets of `--where`, of `decide`, and of changing a label.

use super::Bench;
use super::libraries::probe;
use super::measure::{Cost, faster, measure, row, with_growth};
use super::queries::family;
use crate::shell::{Result, command, docbook, is_installed};

const TABLE_IN_FOOTNOTE: &str =
    r#"exists x, y. label(x, "footnote") and descendant(x, y) and label(y, "table")"#;

impl Bench {
    pub(super) fn logic(&self) -> Result<()> {
        self.filtered_docbook()?;
        self.decisions()?;
        self.updates()
    }

    fn filtered_docbook(&self) -> Result<()> {
        let name = "logic: first DocBook article of size 200 with a table inside a footnote";
        if self.wants(name)
            && let Some(dtd) = docbook()
        {
            let ours = with_growth(200, |size, seed| {
                let mut call = self.sized("sample --root article", &dtd)(size, seed);
                call.args(["--where", TABLE_IN_FOOTNOTE]);
                call
            })?;
            row(name, ours, None, "2 s", ours.seconds <= 2.0);
        }
        Ok(())
    }

    fn decisions(&self) -> Result<()> {
        let scratch = tempfile::tempdir()?;
        let file = scratch.path().join("in.mona");
        for (formula, is_tree, is_chain, k) in [
            ("a chain of 14 on words", false, true, 14),
            ("distance 15 on words", false, false, 15),
            ("a chain of 10 on trees", true, true, 10),
            ("distance 9 on trees", true, false, 9),
        ] {
            let name = format!("logic: deciding {formula}, against MONA");
            if !self.wants(&name) {
                continue;
            }
            if !is_installed("mona") {
                eprintln!("skipped: {name}, since mona is not installed");
                continue;
            }
            let [ours, theirs] = family(is_tree, is_chain, k);
            let words = if is_tree { "decide -e" } else { "decide --words -e" };
            let ours = measure(command(&self.sylva, words).arg(ours), None)?;
            std::fs::write(&file, theirs)?;
            faster(&name, ours, measure(command("mona", "-q").arg(&file), None)?, 1.0);
        }
        Ok(())
    }

    fn updates(&self) -> Result<()> {
        for shape in ["path", "star", "bush"] {
            let name =
                format!("logic: relabelling in a {shape} of 10^6 nodes, against a new index");
            if self.wants(&name) {
                let job = format!("relabel-{shape}");
                let (ours, printed) = probe(&job, 1_000_000)?;
                let peer = Cost { seconds: printed[0], ..ours };
                faster(&name, ours.grown_from(probe(&job, 100_000)?.0), peer, 1000.0);
            }
        }
        Ok(())
    }
}
