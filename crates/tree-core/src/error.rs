//! The two ways to fail that all crates share: bad input, and a limit.
//!
//! A crate may have an error type of its own, with more detail. Each of those converts into
//! [`Error`], and the result tells by its [`ErrorKind`] what happened. Messages are for people,
//! and may change.

use std::fmt;
use std::ops::Range;

use crate::Limit;

/// What went wrong, for a caller that treats some failures differently from others.
///
/// ```
/// use tree_core::{Alphabet, ErrorKind, Forest, Source};
///
/// let error = Forest::parse(&Source::new("in", "a("), &mut Alphabet::new()).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::BadInput);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum ErrorKind {
    /// A text, a file or a structure breaks the rules of its format.
    BadInput,
    /// An argument lies outside what the function takes, such as a negative weight.
    InvalidArgument,
    /// A tree or a document is not a member of the language.
    NotAMember,
    /// The language has no member of the kind that was asked for, or none was found.
    NoMember,
    /// The input is sound, but the operation or the target format cannot express it.
    Unsupported,
    /// The work would pass a [`Limit`], for another reason than the two below.
    Limit,
    /// Making an ambiguous schema or expression unambiguous would pass a [`Limit`].
    Ambiguity,
    /// Expanding an interleave into an automaton would pass a [`Limit`].
    Interleave,
}

/// A place in a file. Lines and columns count from 1, columns in characters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Location {
    file: String,
    line: u64,
    column: u64,
    #[cfg_attr(feature = "serde", serde(skip))]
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
#[derive(Clone, PartialEq, Eq)]
struct Report {
    kind: ErrorKind,
    message: String,
    location: Option<Location>,
    help: Option<String>,
}

impl Report {
    fn new(kind: ErrorKind, message: String) -> Box<Self> {
        Box::new(Self { kind, message, location: None, help: None })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{location}: ")?;
        }
        f.write_str(&self.message)?;
        if let Some(help) = &self.help {
            write!(f, " ({help})")?;
        }
        Ok(())
    }
}

/// A `main` that returns an error prints it with `Debug`, so that shows the message too.
impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The methods that [`InputError`] and [`LimitError`] share, on their field `report`.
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

        /// Says more exactly what went wrong.
        #[must_use]
        pub fn with_kind(mut self, kind: ErrorKind) -> Self {
            self.report.kind = kind;
            self
        }

        /// What went wrong.
        pub fn kind(&self) -> ErrorKind {
            self.report.kind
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
    /// An error of the kind [`ErrorKind::BadInput`], with this cause and no place yet.
    #[cold]
    pub fn new(message: impl Into<String>) -> Self {
        Self { report: Report::new(ErrorKind::BadInput, message.into()) }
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
        Self { limit, report: Report::new(ErrorKind::Limit, message) }
    }

    /// Says that an argument is out of range, for a function that can fail in no other way than
    /// by a limit. The kind is [`ErrorKind::InvalidArgument`], and the limit [`Limit::Argument`].
    #[cold]
    pub fn invalid_argument(message: impl Into<String>) -> Self {
        let report = Report::new(ErrorKind::InvalidArgument, message.into());
        Self { limit: Limit::Argument, report }
    }

    /// The limit that was reached.
    pub fn limit(&self) -> Limit {
        self.limit
    }

    report_methods!();
}

/// The error of work that can meet both bad input and a limit.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The input cannot be used.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A limit was reached.
    #[error(transparent)]
    Limit(#[from] LimitError),
}

impl Error {
    /// An [`Error::Input`] of this kind. It is how other error types become this one.
    ///
    /// ```
    /// use tree_core::{Error, ErrorKind};
    ///
    /// let error = Error::input(ErrorKind::NoMember, "no tree has 4 nodes");
    /// assert_eq!(error.kind(), ErrorKind::NoMember);
    /// ```
    #[cold]
    pub fn input(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self::Input(InputError::new(message.to_string()).with_kind(kind))
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.report().kind
    }

    /// The cause alone.
    pub fn message(&self) -> &str {
        &self.report().message
    }

    /// The place in the input, if known.
    pub fn location(&self) -> Option<&Location> {
        self.report().location.as_ref()
    }

    /// What the user can do about it, if known.
    pub fn help(&self) -> Option<&str> {
        self.report().help.as_deref()
    }

    fn report(&self) -> &Report {
        match self {
            Self::Input(error) => &error.report,
            Self::Limit(error) => &error.report,
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.report(), f)
    }
}
