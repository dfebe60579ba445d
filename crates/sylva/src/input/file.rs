//! Opening input files. Each is remembered, so that no output replaces it, even with `--force`.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use tree_core::{Context, Limit, Source};
use xml_schemas::FileLog;

use crate::runtime::{Failure, Result};

/// The files that were read or referred to, which no output may replace.
static PROTECTED: LazyLock<FileLog> = LazyLock::new(FileLog::default);
/// Standard input can be read only once.
static STDIN_IS_TAKEN: AtomicBool = AtomicBool::new(false);

/// A file, or standard input for `-`.
pub(crate) struct Input {
    /// What messages call it.
    pub(crate) name: String,
    pub(crate) reader: Box<dyn Read>,
}

impl Input {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        if path.as_os_str() == "-" {
            return Self::stdin();
        }
        let name = path.display().to_string();
        if path.is_dir() {
            let failure = Failure::input(format_args!("cannot read {name}: it is a directory"));
            let example = path.join("*.xml");
            return Err(failure.with_help(format_args!("name files, as in {}", example.display())));
        }
        let file = File::open(path).map_err(|error| Failure::io("read", &name, &error))?;
        Self::protect(path);
        Ok(Self { name, reader: Box::new(file) })
    }

    fn stdin() -> Result<Self> {
        let was_taken = STDIN_IS_TAKEN.swap(true, Ordering::Relaxed);
        if was_taken {
            return Err(Failure::input("only one file can be `-`, standard input"));
        }
        // Where this path exists, it leads to the file that a shell has redirected.
        Self::protect(Path::new("/dev/stdin"));
        Ok(Self { name: "<stdin>".to_owned(), reader: Box::new(io::stdin()) })
    }

    /// Keeps every output from replacing a file that is read.
    pub(crate) fn protect(path: &Path) {
        PROTECTED.add(path);
    }

    /// The log of the protected files, to which the readers of XML add those that references lead to.
    pub(crate) fn protected() -> FileLog {
        PROTECTED.clone()
    }

    /// Whether `path` leads to a protected file, under whatever name.
    pub(crate) fn is_protected(path: &Path) -> bool {
        let Ok(path) = path.canonicalize() else { return false };
        PROTECTED.paths().iter().any(|input| input.canonicalize().is_ok_and(|input| input == path))
    }

    /// All of it, within the limit on memory.
    pub(crate) fn bytes(&mut self, context: &Context) -> Result<Vec<u8>> {
        // One byte past the limit is enough to tell that the file is too long.
        let most = context.limit(Limit::Memory).saturating_add(1);
        let mut bytes = Vec::new();
        let mut bounded = (&mut self.reader).take(most);
        bounded.read_to_end(&mut bytes).map_err(|error| Failure::io("read", &self.name, &error))?;
        context.check(Limit::Memory, bytes.len() as u64, format_args!("reading {}", self.name))?;
        Ok(bytes)
    }

    /// All of it as text, within the limit on memory.
    pub(crate) fn source(mut self, context: &Context) -> Result<Source> {
        let bytes = self.bytes(context)?;
        Ok(Source::from_bytes(self.name, bytes)?)
    }
}

/// The text of the file at `path`, or of standard input for `-`.
pub(crate) fn read_source(path: &Path, context: &Context) -> Result<Source> {
    Input::open(path)?.source(context)
}

/// The word in a file: its text without the last line break.
pub(crate) fn word_of(source: &Source) -> &str {
    source.text().strip_suffix('\n').unwrap_or(source.text())
}
