//! The two ways to fail that all crates share: bad input, and a limit.

use std::fmt;
use std::ops::Range;

use crate::Limit;

/// A place in a file. Lines and columns count from 1, columns in characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    file: String,
    line: u64,
    column: u64,
    excerpt: Option<(String, Range<usize>)>,
}

impl Location {
    /// A place without the text around it.
    pub fn new(file: impl Into<String>, line: u64, column: u64) -> Self {
        Self { file: file.into(), line, column, excerpt: None }
    }

    /// Adds a piece of the line, and the byte range in that piece to point at.
    #[must_use]
    pub(crate) fn with_excerpt(mut self, text: &str, marked: Range<usize>) -> Self {
        let start = text.floor_char_boundary(marked.start);
        let end = text.floor_char_boundary(marked.end).max(start);
        self.excerpt = Some((text.to_owned(), start..end));
        self
    }

    /// The file's name.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The column.
    pub fn column(&self) -> u64 {
        self.column
    }

    /// A piece of the line and the byte range in it to point at, if known.
    pub fn excerpt(&self) -> Option<(&str, Range<usize>)> {
        self.excerpt.as_ref().map(|(text, marked)| (&**text, marked.clone()))
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// A cause, with its place and a remedy where known. Boxed to keep `Result`s small.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Report {
    message: String,
    location: Option<Location>,
    help: Option<String>,
}

impl Report {
    fn new(message: String) -> Box<Self> {
        Box::new(Self { message, location: None, help: None })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{location}: ")?;
        }
        f.write_str(&self.message)?;
        self.help.iter().try_for_each(|help| write!(f, " ({help})"))
    }
}

macro_rules! report_methods {
    () => {
        /// Sets the place in the input.
        #[must_use]
        pub fn at(mut self, location: Location) -> Self {
            self.report.location = Some(location);
            self
        }

        /// Adds what the user can do about it.
        #[must_use]
        pub fn with_help(mut self, help: impl Into<String>) -> Self {
            self.report.help = Some(help.into());
            self
        }

        /// The cause alone.
        pub fn message(&self) -> &str {
            &self.report.message
        }

        /// The place in the input, if known.
        pub fn location(&self) -> Option<&Location> {
            self.report.location.as_ref()
        }

        /// What the user can do about it, if known.
        pub fn help(&self) -> Option<&str> {
            self.report.help.as_deref()
        }
    };
}

/// Input that cannot be used.
///
/// ```
/// use tree_core::{InputError, Location};
///
/// let error = InputError::new("expected a name").at(Location::new("a.tree", 3, 7));
/// assert_eq!(error.to_string(), "a.tree:3:7: expected a name");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{report}")]
pub struct InputError {
    report: Box<Report>,
}

impl InputError {
    /// An error with this cause and no place yet.
    #[cold]
    pub fn new(message: impl Into<String>) -> Self {
        Self { report: Report::new(message.into()) }
    }

    report_methods!();
}

/// Work refused because it would pass a [`Limit`]. See [`Context::check`](crate::Context::check).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{report}")]
pub struct LimitError {
    limit: Limit,
    report: Box<Report>,
}

impl LimitError {
    /// Says that `what` needs more than the `allowed` value of `limit`.
    #[cold]
    pub fn new(limit: Limit, allowed: u64, what: impl fmt::Display) -> Self {
        let message = format!("{what} needs more than {allowed} {}", limit.unit());
        Self { limit, report: Report::new(message) }
    }

    /// The limit that was reached.
    pub fn limit(&self) -> Limit {
        self.limit
    }

    report_methods!();
}

/// The error of work that can meet both bad input and a limit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The input cannot be used.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A limit was reached.
    #[error(transparent)]
    Limit(#[from] LimitError),
}
