//! Exit statuses, and how failures are shown.

use std::fmt::{Display, Write};
use std::io;

use serde_json::{Value, json};
use tree_core::{InputError, Limit, LimitError, Location};

/// The exit status. Where several apply, the greatest wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Yes = 0,
    No = 1,
    BadInput = 2,
    Limit = 3,
}

impl Status {
    pub(crate) fn of(is_yes: bool) -> Self {
        if is_yes { Self::Yes } else { Self::No }
    }

    /// A verdict stands even if nobody reads what was `printed` about it.
    pub(crate) fn after(self, printed: Result<()>) -> Result<Self> {
        match printed {
            Ok(()) | Err(Failure::ClosedPipe) => Ok(self),
            Err(failure) => Err(failure),
        }
    }
}

pub(crate) type Result<T, E = Failure> = std::result::Result<T, E>;

/// Why a command ended early.
#[derive(Debug)]
pub(crate) enum Failure {
    /// Whoever read standard output has gone.
    ClosedPipe,
    Reported(Box<Report>),
}

/// A message for standard error.
#[derive(Debug)]
pub(crate) struct Report {
    pub(crate) status: Status,
    message: String,
    location: Option<Location>,
    help: Vec<String>,
}

impl Failure {
    /// A clean no.
    pub(crate) fn no(message: impl Display) -> Self {
        Report::new(Status::No, message, None, None).into()
    }

    /// No document of the writer's structures meets the keys. With a `caveat`, others may.
    pub(crate) fn no_document(caveat: Option<&str>) -> Self {
        match caveat {
            Some(caveat) => Self::no("found no valid document").with_help(caveat),
            None => Self::no("the schema has no valid document"),
        }
    }

    /// Bad input or usage.
    pub(crate) fn input(message: impl Display) -> Self {
        Report::new(Status::BadInput, message, None, None).into()
    }

    /// A limit of the command's own, which `flag` raises.
    pub(crate) fn limit(message: impl Display, flag: &str) -> Self {
        Self::refused(message).with_help(format_args!("raise the limit with {flag}"))
    }

    /// A limit of the system.
    pub(crate) fn refused(message: impl Display) -> Self {
        Report::new(Status::Limit, message, None, None).into()
    }

    /// A failure to `action` the file `name`.
    pub(crate) fn io(action: &str, name: impl Display, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::input(format_args!("cannot {action} {name}: {error}")),
        }
    }

    pub(crate) fn with_help(mut self, help: impl Display) -> Self {
        if let Self::Reported(report) = &mut self {
            report.help.push(help.to_string());
        }
        self
    }
}

impl Report {
    fn new(status: Status, text: impl Display, at: Option<&Location>, help: Option<&str>) -> Self {
        let help = help.map(str::to_owned).into_iter().collect();
        Self { status, message: text.to_string(), location: at.cloned(), help }
    }

    /// The message under `heading`, the source line with carets, and what can be done.
    pub(crate) fn render(&self, heading: &str) -> String {
        let mut text = format!("{heading}: {}\n", self.message);
        if let Some(location) = &self.location {
            let number = location.line().to_string();
            let gutter = " ".repeat(number.len());
            _ = writeln!(text, "{gutter}--> {location}");
            if let Some((line, marked)) = location.excerpt() {
                let indent = " ".repeat(line[..marked.start].chars().count());
                let carets = "^".repeat(line[marked].chars().count().max(1));
                let line = line.replace(char::is_control, " ");
                _ = writeln!(text, "{number} | {line}\n{gutter} | {indent}{carets}");
            }
        }
        for help in &self.help {
            _ = writeln!(text, "help: {help}");
        }
        text
    }

    pub(crate) fn to_json(&self, heading: &str) -> Value {
        let mut object = json!({ heading: self.message, "help": self.help });
        if let Some(location) = &self.location {
            object["file"] = location.file().into();
            object["line"] = location.line().into();
            object["column"] = location.column().into();
        }
        object
    }
}

impl From<&InputError> for Report {
    fn from(error: &InputError) -> Self {
        Self::new(Status::BadInput, error.message(), error.location(), error.help())
    }
}

impl From<Report> for Failure {
    fn from(report: Report) -> Self {
        Self::Reported(Box::new(report))
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Report::from(&error).into()
    }
}

impl From<LimitError> for Failure {
    fn from(error: LimitError) -> Self {
        let report = Report::new(Status::Limit, error.message(), error.location(), error.help());
        let flag = match error.limit() {
            Limit::Size => "--max-size",
            Limit::Memory => "--max-memory",
            Limit::States => "--max-states",
            Limit::Nesting => "--max-nesting",
            Limit::EntityBytes => "--max-entity-bytes",
            Limit::Work => "--max-work",
            _ => return report.into(),
        };
        Self::from(report).with_help(format_args!("raise the limit with {flag}"))
    }
}

impl From<tree_core::Error> for Failure {
    fn from(error: tree_core::Error) -> Self {
        match error {
            tree_core::Error::Input(error) => error.into(),
            tree_core::Error::Limit(error) => error.into(),
        }
    }
}

impl From<xml_schemas::Unmet> for Failure {
    fn from(unmet: xml_schemas::Unmet) -> Self {
        Self::no(unmet)
    }
}

impl From<xml_schemas::ExampleError> for Failure {
    fn from(error: xml_schemas::ExampleError) -> Self {
        match error {
            xml_schemas::ExampleError::NotFound(unmet) => {
                Self::no("found no valid document").with_help(unmet)
            }
            xml_schemas::ExampleError::Other(error) => error.into(),
        }
    }
}
