//! What the user's options say about files, which a schema keeps for its documents.

use std::path::{Path, PathBuf};

use super::catalog::Catalogs;
use super::location::normalize;
use super::log::FileLog;

#[derive(Debug)]
pub(crate) struct Access {
    pub(super) catalogs: Catalogs,
    /// The directories that the user opened, normalised.
    pub(super) allowed: Vec<PathBuf>,
    pub(super) log: Option<FileLog>,
}

impl Access {
    pub(crate) fn new(catalogs: &[PathBuf], allowed: &[PathBuf], log: Option<FileLog>) -> Self {
        Self {
            catalogs: Catalogs::new(catalogs.to_vec(), log.clone()),
            allowed: allowed.iter().map(|path| normalize(path)).collect(),
            log,
        }
    }

    pub(super) fn record(&self, path: &Path) {
        if let Some(log) = &self.log {
            log.add(path);
        }
    }
}
