//! Why a tree is not valid.

use std::fmt;

use tree_core::{Error, ErrorKind, LimitError};

/// Expected labels that a message lists before it says how many more there are.
const LISTED: usize = 12;

/// The first place where a document leaves its schema.
///
/// ```
/// # use edtd::tree_core::{Context, Source};
/// # use edtd::{Edtd, ValidationError, Validator};
/// let context = Context::default();
/// let schema = Edtd::parse(&Source::new("in", "start a \n a -> a?"), &context)?;
/// let mut validator = Validator::new(&schema, &context);
/// validator.open_name("a").unwrap();
/// let Err(ValidationError::Invalid(violation)) = validator.open_name("b") else { panic!() };
/// assert_eq!(violation.to_string(), "found `b` in `a`, expected `a` or the end of `a`");
/// # Ok::<(), edtd::tree_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Violation {
    /// The preorder index of the node that was found, or else of the one that ended too early.
    pub node: u64,
    /// The label that was found; `None` for the end of the parent or of the document.
    pub found: Option<String>,
    /// The label of the innermost open node; `None` at the top of the document.
    pub parent: Option<String>,
    /// The labels that could have come, sorted.
    pub expected: Vec<String>,
    /// Whether the parent, or the document, could have ended.
    pub may_end: bool,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end = match &self.parent {
            Some(parent) => format!("the end of `{parent}`"),
            None => "the end of the document".to_owned(),
        };
        match (&self.found, &self.parent) {
            (Some(found), Some(parent)) => write!(f, "found `{found}` in `{parent}`")?,
            (Some(found), None) => write!(f, "found the root `{found}`")?,
            (None, _) => write!(f, "found {end}")?,
        }
        let listed = self.expected.iter().take(LISTED);
        let mut options: Vec<_> = listed.map(|label| format!("`{label}`")).collect();
        let more = self.expected.len() - options.len();
        if more > 0 {
            options.push(format!("{more} more"));
        }
        if self.may_end {
            options.push(end);
        }
        match options.split_last() {
            None => f.write_str(", but nothing is valid here"),
            Some((only, [])) => write!(f, ", expected {only}"),
            Some((last, others)) => write!(f, ", expected {} or {last}", others.join(", ")),
        }
    }
}

impl std::error::Error for Violation {}

impl From<Violation> for Error {
    fn from(violation: Violation) -> Self {
        Self::input(ErrorKind::NotAMember, violation)
    }
}

/// The error of a [`Validator`](crate::Validator).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ValidationError {
    /// The document is not valid.
    #[error(transparent)]
    Invalid(Box<Violation>),
    /// A content model is too deep or matches in too many ways at once, or an argument is invalid.
    #[error(transparent)]
    Limit(#[from] LimitError),
}

impl ValidationError {
    /// [`ErrorKind::NotAMember`] for an invalid document, and else the kind of the limit's error.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Invalid(_) => ErrorKind::NotAMember,
            Self::Limit(error) => error.kind(),
        }
    }

    /// The error for a tree that is valid by construction, which only a limit can cause.
    pub(crate) fn expect_limit(self) -> LimitError {
        match self {
            Self::Limit(error) => error,
            Self::Invalid(violation) => unreachable!("the tree is valid: {violation}"),
        }
    }
}

impl From<ValidationError> for Error {
    fn from(error: ValidationError) -> Self {
        match error {
            ValidationError::Invalid(violation) => Self::from(*violation),
            ValidationError::Limit(error) => Self::Limit(error),
        }
    }
}
