//! The versions of one schema in a corpus.

use std::path::{Path, PathBuf};

use crate::shell::{Result, table};

pub(crate) struct Pair {
    pub(crate) name: String,
    pub(crate) root: String,
    /// The old and the new.
    pub(crate) schemas: [PathBuf; 2],
}

/// The first two of each run in `SOURCES.tsv` whose names start alike and whose roots agree.
pub(crate) fn version_pairs(directory: &Path) -> Result<Vec<Pair>> {
    let rows = table::<3>(&directory.join("SOURCES.tsv"))?;
    let family = |[name, _, root]: &[String; 3]| {
        (name.split(['-', '.']).next().map(str::to_owned), root.clone())
    };
    let pairs = rows.chunk_by(|a, b| family(a) == family(b)).filter_map(|versions| {
        let [old, new, ..] = versions else { return None };
        let schemas = [old, new].map(|row| directory.join(&row[1]));
        Some(Pair { name: format!("{} and {}", old[0], new[0]), root: old[2].clone(), schemas })
    });
    Ok(pairs.collect())
}
