//! Queries on real graphs, and random automata, against independent counts.

use std::path::{Path, PathBuf};

use super::tools::{Outcome, Tools};
use crate::shell::{Result, TIMED_OUT, command, read};

/// The seconds that one value may take. The limit on memory is the command's default.
const PATIENCE: u32 = 60;
const EXIT_AT_A_LIMIT: i32 = 3;

/// The words of `sylva query` for a problem of the corpus, with the formulas in `examples`.
pub(crate) fn problem(name: &str, examples: &Path) -> Vec<PathBuf> {
    let (formula, mode) = match name {
        "matchings" => {
            return ["-e", "query(F: edges) = forall v. degree(v, F) <= 1", "--count"]
                .map(PathBuf::from)
                .into();
        }
        "three_colourings" => ("colourings".to_owned(), "--count"),
        "min_vertex_cover" => ("vertex-covers".to_owned(), "--min=X"),
        "min_dominating_set" => ("dominating-sets".to_owned(), "--min=X"),
        _ => (name.replace('_', "-"), "--count"),
    };
    vec![examples.join(formula + ".mso"), mode.into()]
}

impl Tools {
    pub(super) fn graph_value(
        &self,
        graph: &Path,
        problem: &[PathBuf],
        expected: &str,
    ) -> Result<Outcome> {
        let mut call = command("timeout", &PATIENCE.to_string());
        let output = call.arg(&self.sylva).arg("query").args(problem).arg(graph).output()?;
        let printed = String::from_utf8(output.stdout)?;
        let said = String::from_utf8(output.stderr)?;
        match (output.status.code(), printed.lines().next()) {
            (Some(0), Some(found)) if found == expected => Ok(Outcome::Passed),
            (Some(TIMED_OUT | EXIT_AT_A_LIMIT), _) => {
                Ok(Outcome::Unfinished(said.replace('\n', " ")))
            }
            (_, found) => Err(format!("found {found:?}, expected {expected}: {said}").into()),
        }
    }

    /// The first line of the command's output must be `expected`.
    pub(super) fn prints(&self, words: &str, expected: &str) -> Result<Outcome> {
        let found = read(&mut command(&self.sylva, words))?;
        if found.trim() == expected {
            Ok(Outcome::Passed)
        } else {
            Err(format!("found {found}, expected {expected}").into())
        }
    }

    /// Random schemas in one format, each of which its validator has to load, and to accept the samples of.
    pub(super) fn generated_schemas(&self, words: &str) -> Result<Outcome> {
        let scratch = tempfile::tempdir()?;
        read(
            command(&self.sylva, &format!("generate xsd --minimal --seed 1 {words} --out"))
                .arg(scratch.path()),
        )?;
        let mut outcome = Err("no schema was written".into());
        for schema in scratch.path().read_dir()? {
            outcome = Ok(self.documents(&schema?.path(), "", &[("sample --samples 20", true)])?);
        }
        outcome
    }
}
