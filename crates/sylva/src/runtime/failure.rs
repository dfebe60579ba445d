//! Exit statuses, and how failures are shown.
//!
//! Every error of a library becomes a [`Failure`] through `From`, which chooses its status and adds
//! the flag that would raise a limit. Only the session prints it.

use std::fmt::Display;
use std::io;

use serde_json::{Value, json};
use tree_core::{ErrorKind, InputError, Limit, LimitError, Location};
use xml_schemas::Writer;

/// The exit status. Where several apply, the greatest wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    /// The work is done, or the answer is yes.
    Yes = 0,
    /// The input is sound, and the answer is no.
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
    pub(super) status: Status,
    message: String,
    location: Option<Location>,
    help: Vec<String>,
}

impl Failure {
    /// A clean no.
    pub(crate) fn no(message: impl Display) -> Self {
        Report::new(Status::No, message).into()
    }

    /// No document comes of `writer`, or without one, no tree of the schema. That is proved only if the content models
    /// alone allow none, since the rules of keys leave some valid documents out.
    pub(crate) fn no_document(writer: Option<&Writer>) -> Self {
        let caveat = writer.and_then(Writer::rule_caveat);
        if caveat.is_none() && writer.is_none_or(|writer| writer.edtd().is_empty()) {
            return Self::no("the schema has no valid document");
        }
        Self::no("found no valid document").with_help_lines(caveat)
    }

    /// Bad input or usage.
    pub(crate) fn input(message: impl Display) -> Self {
        Report::new(Status::BadInput, message).into()
    }

    /// A limit of the command's own, which `flag` raises.
    pub(crate) fn limit(message: impl Display, flag: &str) -> Self {
        Self::refused(message).with_flag_to_raise(flag)
    }

    /// A limit of the system.
    pub(crate) fn refused(message: impl Display) -> Self {
        Report::new(Status::Limit, message).into()
    }

    /// A failure to `action` the file `name`.
    pub(crate) fn io(action: &str, name: impl Display, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::input(format_args!("cannot {action} {name}: {error}")),
        }
    }

    /// Adds a line that says what the user can do, or why it failed.
    pub(crate) fn with_help(mut self, help: impl Display) -> Self {
        if let Self::Reported(report) = &mut self {
            report.help.push(help.to_string());
        }
        self
    }

    /// Adds a line of help for each of `lines`, which may be an `Option`.
    pub(crate) fn with_help_lines(mut self, lines: impl IntoIterator<Item: Display>) -> Self {
        for line in lines {
            self = self.with_help(line);
        }
        self
    }

    /// What went wrong, without its place and its help.
    pub(crate) fn message(&self) -> &str {
        match self {
            Self::ClosedPipe => "the output is closed",
            Self::Reported(report) => &report.message,
        }
    }

    /// The message with its place, for a library that has called back into the command.
    pub(crate) fn to_input_error(&self) -> InputError {
        let error = InputError::new(self.message());
        if let Self::Reported(report) = self
            && let Some(location) = &report.location
        {
            return error.at(location.clone());
        }
        error
    }

    fn with_flag_to_raise(self, flag: &str) -> Self {
        self.with_help(format_args!("raise the limit with {flag}"))
    }
}

impl Report {
    pub(super) fn new(status: Status, message: impl Display) -> Self {
        Self { status, message: message.to_string(), location: None, help: Vec::new() }
    }

    /// Takes over the place and the help that a library's error has.
    fn with_details(mut self, location: Option<&Location>, help: Option<&str>) -> Self {
        self.location = location.cloned();
        if let Some(help) = help {
            self.help.push(help.to_owned());
        }
        self
    }

    /// The message under `heading`, the source line with carets, and what can be done.
    pub(super) fn render(&self, heading: &str) -> String {
        let mut text = format!("{heading}: {}\n", self.message);
        if let Some(location) = &self.location {
            text += &render_location(location);
        }
        for help in &self.help {
            text += &format!("help: {help}\n");
        }
        text
    }

    pub(super) fn to_json(&self, heading: &str) -> Value {
        let mut object = json!({ heading: self.message, "help": self.help });
        if let Some(location) = &self.location {
            object["file"] = location.file().into();
            object["line"] = location.line().into();
            object["column"] = location.column().into();
        }
        object
    }
}

/// A place as rustc shows it: an arrow to the file, and the source line with carets if it is known.
fn render_location(location: &Location) -> String {
    let number = location.line().to_string();
    let gutter = " ".repeat(number.len());
    let mut text = format!("{gutter}--> {location}\n");
    if let Some((line, marked)) = location.excerpt() {
        let indent = " ".repeat(line[..marked.start].chars().count());
        let carets = "^".repeat(line[marked].chars().count().max(1));
        // A tab would push the text away from its carets, and an escape would reach the terminal.
        let line = line.replace(char::is_control, " ");
        text += &format!("{number} | {line}\n");
        text += &format!("{gutter} | {indent}{carets}\n");
    }
    text
}

/// The flag that sets `limit`, if there is one.
fn flag_of(limit: Limit) -> Option<&'static str> {
    match limit {
        Limit::Size => Some("--max-size"),
        Limit::Memory => Some("--max-memory"),
        Limit::States => Some("--max-states"),
        Limit::Nesting => Some("--max-nesting"),
        Limit::EntityBytes => Some("--max-entity-bytes"),
        Limit::Work => Some("--max-work"),
        _ => None,
    }
}

impl From<&InputError> for Report {
    fn from(error: &InputError) -> Self {
        Self::new(Status::BadInput, error.message()).with_details(error.location(), error.help())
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
        // A function that can otherwise only reach a limit reports a bad argument in the same type.
        let status = match error.kind() {
            ErrorKind::InvalidArgument => Status::BadInput,
            _ => Status::Limit,
        };
        let report = Report::new(status, error.message());
        let failure = Self::from(report.with_details(error.location(), error.help()));
        match flag_of(error.limit()) {
            Some(flag) => failure.with_flag_to_raise(flag),
            None => failure,
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    fn report_of(error: LimitError) -> Report {
        match Failure::from(error) {
            Failure::Reported(report) => *report,
            Failure::ClosedPipe => panic!("a limit is reported"),
        }
    }

    #[test]
    fn a_limit_names_its_flag() {
        let report = report_of(LimitError::new(Limit::States, 10, "the automaton"));
        assert_eq!(report.status, Status::Limit);
        assert_eq!(report.help, ["raise the limit with --max-states"]);
    }

    #[test]
    fn a_bad_argument_is_bad_input_and_no_limit() {
        let report = report_of(LimitError::invalid_argument("the weight is negative"));
        assert_eq!(report.status, Status::BadInput);
        assert_eq!(report.render("error"), "error: the weight is negative\n");
    }
}
