//! Why a law cannot be fitted.

use tree_core::{Error, ErrorKind, LimitError};

/// Why there is no such [`Law`](crate::Law).
///
/// ```
/// use combspec::{Grammar, Law, LawError, Target};
/// # use combspec::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let words = Grammar::from_regex(&Source::new("in", "(ab|b)*"), &context)?;
/// let mostly_a = Target::new(words.tag_of("a"), 0.9);
/// let error = Law::uniform(words.spec()).with_targets(&[mostly_a], 20..=20, &context).unwrap_err();
/// assert!(matches!(error, LawError::OutOfReach { nearest: ..0.51, .. }));
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LawError {
    /// A limit was reached, or an argument is out of range.
    #[error(transparent)]
    Limit(#[from] LimitError),
    /// No weights were found that meet all targets.
    #[error(
        "no weights were found that give target {target} its share; the nearest is {nearest:.3}"
    )]
    OutOfReach {
        /// The position of the target that was missed most.
        target: usize,
        /// The share that it came to.
        nearest: f64,
    },
    /// An example is no member.
    #[error("example {example} is no member")]
    NoMember {
        /// Its position.
        example: usize,
    },
}

impl LawError {
    /// What went wrong. A target that is out of reach is [`ErrorKind::NoMember`].
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Limit(error) => error.kind(),
            Self::OutOfReach { .. } => ErrorKind::NoMember,
            Self::NoMember { .. } => ErrorKind::NotAMember,
        }
    }
}

impl From<LawError> for Error {
    fn from(error: LawError) -> Self {
        match error {
            LawError::Limit(error) => error.into(),
            other => Self::input(other.kind(), other),
        }
    }
}
