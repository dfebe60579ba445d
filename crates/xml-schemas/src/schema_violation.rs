//! The rules of its standard that a schema breaks, and how the readers collect them.

use std::fmt;

use tree_core::{ErrorKind, HashMap, InputError, Location};

/// A place where a schema breaks a rule of its own standard. [`Schema::check`](crate::Schema::check)
/// finds them.
///
/// ```
/// use xml_schemas::{Kind, Schema};
///
/// let dtd = b"<!ELEMENT a (#PCDATA | a | a)*>";
/// let found = Schema::check("in.dtd", dtd, Kind::Dtd, &Default::default(), &Default::default())?;
/// assert_eq!(found[0].rule(), "no-duplicate-types");
/// assert_eq!(found[0].location().line(), 1);
/// assert_eq!(found[0].message(), "the content of `a` lists `a` twice");
/// # Ok::<(), xml_schemas::tree_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SchemaViolation {
    rule: String,
    location: Location,
    message: String,
}

impl SchemaViolation {
    /// The name that the standard has for the rule, such as `cos-nonambig` or `one-id-per-element-type`.
    /// RELAX NG only numbers its rules, so there it is a section, such as `relax-ng-7.3`.
    pub fn rule(&self) -> &str {
        &self.rule
    }

    /// The declaration that breaks the rule.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// What is wrong, in words.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// `file:line:column: message [rule]`.
impl fmt::Display for SchemaViolation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} [{}]", self.location, self.message, self.rule)
    }
}

/// How far a reader looks for violations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Checking {
    /// It loads the schema.
    Off,
    /// It loads the schema, and collects the violations that do not stop that.
    WhileLoading,
    /// It collects all violations, and loads nothing.
    Only,
}

/// The violations that a reader has found, each with its rule.
#[derive(Debug)]
pub(crate) struct Violations {
    pub(crate) checking: Checking,
    found: Vec<(String, InputError)>,
}

impl Violations {
    pub(crate) fn new(checking: Checking) -> Self {
        Self { checking, found: Vec::new() }
    }

    /// Notes a violation that leaves the meaning of the schema clear.
    pub(crate) fn tolerate(&mut self, rule: &str, error: InputError) {
        if self.checking != Checking::Off {
            self.found.push((rule.to_owned(), error));
        }
    }

    /// Notes a violation with which a schema cannot be loaded. It is an error if that is the aim.
    pub(crate) fn refuse(&mut self, rule: &str, error: InputError) -> Result<(), InputError> {
        if self.checking != Checking::Only {
            return Err(error);
        }
        self.tolerate(rule, error);
        Ok(())
    }

    /// What was found, by file and place, without repetitions and after `censor`. A violation without a
    /// place is put at the start of the file called `name`.
    pub(crate) fn into_sorted(
        self,
        name: &str,
        censor: impl Fn(InputError) -> InputError,
    ) -> Vec<SchemaViolation> {
        let mut violations = Vec::new();
        let mut file_ranks = HashMap::from_iter([(name.to_owned(), 0)]);
        for (rule, error) in self.found {
            let error = censor(error);
            let location = error.location().cloned().unwrap_or_else(|| Location::new(name, 1, 1));
            let next_rank = file_ranks.len();
            file_ranks.entry(location.file().to_owned()).or_insert(next_rank);
            violations.push(SchemaViolation {
                rule,
                location,
                message: error.message().to_owned(),
            });
        }
        violations.sort_by_cached_key(|SchemaViolation { rule, location, message }| {
            let place = (file_ranks[location.file()], location.line(), location.column());
            (place, rule.clone(), message.clone())
        });
        violations.dedup();
        violations
    }
}

/// Makes one of the `warnings` point to `check`, if there are `violations`. That is the first which
/// already tells of one, or else a new one.
pub(crate) fn point_to_check(violations: &[SchemaViolation], warnings: &mut Vec<InputError>) {
    let Some(first) = violations.first() else { return };
    let help = match violations.len() {
        1 => "this breaks the schema's standard; `sylva check` names the rule".to_owned(),
        count => {
            format!("the schema breaks its standard in {count} places; `sylva check` lists them")
        }
    };
    let tells_of_violation = |warning: &&mut InputError| {
        violations.iter().any(|violation| match warning.kind() {
            ErrorKind::Ambiguity => violation.rule == "cos-nonambig",
            _ => warning.location() == Some(&violation.location),
        })
    };
    let Some(warning) = warnings.iter_mut().find(tells_of_violation) else {
        warnings.push(InputError::new(&*first.message).at(first.location.clone()).with_help(help));
        return;
    };
    let help = warning.help().map_or(help.clone(), |own| format!("{own}; {help}"));
    *warning = warning.clone().with_help(help);
}
