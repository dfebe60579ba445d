//! From byte offsets to lines and columns, only when somebody asks.

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::source::EXCERPT_MARGIN;
use crate::{Error, Location};

/// Bytes between the marks of a [`File`]: the most that finding a location has to read.
const MARK_STEP: usize = 1024;

/// An offset whose line and column are known.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub offset: usize,
    pub line: u64,
    pub column: u64,
}

impl Mark {
    pub(super) const START: Self = Self { offset: 0, line: 1, column: 1 };

    /// The mark at a later `offset`, in time linear in the distance.
    pub(super) fn advance(self, text: &str, offset: usize) -> Self {
        let passed = &text[self.offset..offset];
        let lines = memchr::memchr_iter(b'\n', passed.as_bytes()).count() as u64;
        let (column, on_line) = match memchr::memrchr(b'\n', passed.as_bytes()) {
            Some(at) => (1, &passed[at + 1..]),
            None => (self.column, passed),
        };
        Self { offset, line: self.line + lines, column: column + on_line.chars().count() as u64 }
    }

    /// The location of this mark in `text`, with an excerpt.
    pub(super) fn location(self, file: &str, text: &str) -> Location {
        let (before, after) = text.split_at(self.offset);
        // The excerpt is the part of the line that lies within the margin on both sides.
        let margin_start = before.floor_char_boundary(before.len().saturating_sub(EXCERPT_MARGIN));
        let start = match before[margin_start..].rfind('\n') {
            Some(newline) => margin_start + newline + 1,
            None => margin_start,
        };
        let after = &after[..after.floor_char_boundary(EXCERPT_MARGIN)];
        let end = self.offset + after.find('\n').unwrap_or(after.len());
        let marked = self.offset - start;
        Location::new(file, self.line, self.column).with_excerpt(&text[start..end], marked..marked)
    }
}

/// The decoded text of a whole file.
pub(super) struct File {
    pub name: Arc<str>,
    pub text: Arc<str>,
    /// A mark every [`MARK_STEP`] bytes, made when the first location is asked for.
    marks: OnceLock<Vec<Mark>>,
}

impl File {
    pub(super) fn new(name: &str, text: &str) -> Arc<Self> {
        Arc::new(Self { name: name.into(), text: text.into(), marks: OnceLock::new() })
    }

    pub(super) fn place(self: &Arc<Self>, offset: usize) -> Place {
        Place { file: Arc::clone(self), offset }
    }

    fn marks(&self) -> Vec<Mark> {
        let mut mark = Mark::START;
        let mut marks = Vec::new();
        for offset in (0..=self.text.len()).step_by(MARK_STEP) {
            mark = mark.advance(&self.text, self.text.floor_char_boundary(offset));
            marks.push(mark);
        }
        marks
    }
}

/// A place in a file that is cheap to make and to clone: it finds its line and column on demand.
#[derive(Clone)]
pub struct Place {
    pub(super) file: Arc<File>,
    pub(super) offset: usize,
}

impl Place {
    /// The file's name.
    pub fn file(&self) -> &str {
        &self.file.name
    }

    /// Line, column and excerpt. The first call on a file reads it once; later ones take constant
    /// time.
    pub fn location(&self) -> Location {
        let File { name, text, marks } = &*self.file;
        let mark = marks.get_or_init(|| self.file.marks())[self.offset / MARK_STEP];
        mark.advance(text, self.offset).location(name, text)
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.location())
    }
}

/// Gives `error` a place, unless it has one.
#[cold]
pub(super) fn locate(error: Error, location: impl FnOnce() -> Location) -> Error {
    match error {
        Error::Input(error) if error.location().is_none() => error.at(location()).into(),
        Error::Limit(error) if error.location().is_none() => error.at(location()).into(),
        located => located,
    }
}
