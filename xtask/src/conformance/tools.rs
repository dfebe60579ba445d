//! What a check is, what it works with, and how it can end.

use std::path::PathBuf;

use super::figures::Figures;
use super::xerces::Xerces;
use crate::shell::Result;

/// The programs that all checks share, and the table that they write figures to.
pub(super) struct Tools {
    pub(super) sylva: PathBuf,
    pub(super) python: Option<PathBuf>,
    pub(super) xerces: Xerces,
    pub(super) figures: Figures,
}

/// A check that did not miss.
pub(super) enum Outcome {
    Passed,
    /// One validator disagrees with Sylva, and another agrees.
    Disputed(String),
    Skipped(String),
    /// There was nothing to judge, as expected. It counts as skipped, and is not printed.
    Vacuous,
    /// It ran out of time or memory or gave up, which a few cases of a group may.
    Unfinished(String),
}

pub(super) type Run = Box<dyn FnOnce(&Tools) -> Result<Outcome> + Send>;

/// One case. An error of `run` is a miss.
pub(super) struct Check {
    pub(super) group: String,
    pub(super) name: String,
    pub(super) run: Run,
}
