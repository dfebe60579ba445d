//! Input files and their kinds.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use clap::ValueEnum;
use tree_core::{Context, Limit, Source};

use crate::failure::{Failure, Result};

/// A kind of file, named as its extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Kind {
    Edtd,
    Dtd,
    Xsd,
    Rng,
    Rnc,
    Spec,
    Cfg,
    #[value(alias = "tmb")]
    Timbuk,
    Xml,
    Tree,
    Fslp,
    Fslpb,
    Topdag,
    Tslp,
    Txt,
    Mso,
    Aut,
    #[value(aliases = ["hgr", "dimacs", "col"])]
    Gr,
    #[value(aliases = ["edgelist", "el", "csv", "tsv"])]
    Edges,
    #[value(alias = "gv")]
    Dot,
    Cw,
}

impl Kind {
    pub(crate) fn of(path: &Path) -> Option<Self> {
        Self::from_str(path.extension()?.to_str()?, true).ok()
    }

    pub(crate) fn is_document(self) -> bool {
        matches!(self, Self::Xml | Self::Tree) || self.is_compressed()
    }

    pub(crate) fn is_graph(self) -> bool {
        matches!(self, Self::Gr | Self::Edges | Self::Dot | Self::Cw)
    }

    pub(crate) fn is_compressed(self) -> bool {
        matches!(self, Self::Fslp | Self::Fslpb | Self::Topdag | Self::Tslp)
    }
}

/// The files that were read, which no output may replace.
static OPENED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A file, or standard input for `-`.
pub(crate) struct Input {
    /// What messages call it.
    pub(crate) name: String,
    pub(crate) reader: Box<dyn Read>,
}

impl Input {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        static STDIN_IS_TAKEN: AtomicBool = AtomicBool::new(false);
        if path.as_os_str() != "-" {
            let name = path.display().to_string();
            let file = File::open(path).map_err(|error| Failure::io("read", &name, &error))?;
            Self::protect(path);
            Ok(Self { name, reader: Box::new(file) })
        } else if STDIN_IS_TAKEN.swap(true, Ordering::Relaxed) {
            Err(Failure::input("only one file can be `-`, standard input"))
        } else {
            Ok(Self { name: "<stdin>".to_owned(), reader: Box::new(io::stdin()) })
        }
    }

    /// Keeps every output from replacing a file that is read.
    pub(crate) fn protect(path: &Path) {
        OPENED.lock().unwrap_or_else(PoisonError::into_inner).push(path.to_owned());
    }

    pub(crate) fn was_opened(path: &Path) -> bool {
        let opened = OPENED.lock().unwrap_or_else(PoisonError::into_inner);
        path.canonicalize().is_ok_and(|path| {
            opened.iter().flat_map(|input| input.canonicalize()).any(|input| input == path)
        })
    }

    /// All of it, within the limit on memory.
    pub(crate) fn bytes(&mut self, context: &Context) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut bounded = (&mut self.reader).take(context.limit(Limit::Memory).saturating_add(1));
        bounded.read_to_end(&mut bytes).map_err(|error| Failure::io("read", &self.name, &error))?;
        context.check(Limit::Memory, bytes.len() as u64, format_args!("reading {}", self.name))?;
        Ok(bytes)
    }

    pub(crate) fn source(mut self, context: &Context) -> Result<Source> {
        let bytes = self.bytes(context)?;
        Ok(Source::from_bytes(self.name, bytes)?)
    }
}

/// The word in a file: its text without the last line break.
pub(crate) fn word_of(source: &Source) -> &str {
    source.text().strip_suffix('\n').unwrap_or(source.text())
}
