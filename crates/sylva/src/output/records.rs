//! One member to a line or to a file, even if it has line breaks.
//!
//! In a language that has such words, they are printed as JSON strings. So is a word that would be mistaken for one
//! of those, which makes the form reversible. Files and `--json` have every word as it is.

use serde_json::Value;

/// How the members of one language are kept apart.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Records {
    /// That of a file with one member.
    pub(crate) extension: &'static str,
    has_line_breaks: bool,
}

impl Records {
    /// For members that are printed as they are.
    pub(crate) fn new(extension: &'static str) -> Self {
        Self { extension, has_line_breaks: false }
    }

    pub(crate) fn of_words(has_line_breaks: bool) -> Self {
        Self { extension: "txt", has_line_breaks }
    }

    /// The line for `member`, unless that is the member itself.
    #[inline]
    pub(crate) fn quoted(self, member: &str) -> Option<String> {
        if self.has_line_breaks && (member.contains(['\n', '\r']) || looks_quoted(member)) {
            return Some(Value::from(member).to_string());
        }
        None
    }

    /// The member that `line` stands for, unless that is the line itself.
    pub(crate) fn unquoted(self, line: &str) -> Option<String> {
        if self.has_line_breaks && looks_quoted(line) {
            return serde_json::from_str(line).ok();
        }
        None
    }
}

/// Whether `line` is in double quotes and has the escape of a line break.
fn looks_quoted(line: &str) -> bool {
    line.starts_with('"') && line.ends_with('"') && (line.contains(r"\n") || line.contains(r"\r"))
}
