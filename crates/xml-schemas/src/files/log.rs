//! A record of the files that schemas and documents depend on.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Collects the files that references lead to, for a program that must not overwrite them or that
/// watches them. Its clones share one record. [`Options::with_file_log`](crate::Options::with_file_log) puts it to use.
///
/// It gets each file that is read for a reference, and each catalog that is consulted. It also gets
/// the DTDs and parsed entities that are named by the path of a local file, even if they are never read.
///
/// ```
/// let log = xml_schemas::FileLog::default();
/// log.clone().add("b.xsd".as_ref());
/// assert_eq!(log.paths(), [std::path::Path::new("b.xsd")]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct FileLog(Arc<Mutex<BTreeSet<PathBuf>>>);

impl FileLog {
    /// Records a file, in time logarithmic in the number of files.
    pub fn add(&self, path: &Path) {
        self.record().insert(path.to_owned());
    }

    /// The files so far, sorted by path. A file that was named in two ways is there twice. Linear time.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.record().iter().cloned().collect()
    }

    fn record(&self) -> MutexGuard<'_, BTreeSet<PathBuf>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
