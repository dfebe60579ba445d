//! The error of a document that could not be written.

use tree_core::{Error, ErrorKind, LimitError};

/// What kept a document from being written: a constraint, or a tree that is not of the schema.
///
/// It converts into [`Error`] and into [`LimitError`], and keeps its [kind](Unmet::kind) in both.
///
/// ```
/// use xml_schemas::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
/// use xml_schemas::tree_core::{ErrorKind, Forest};
/// use xml_schemas::{Kind, Schema};
///
/// let context = Default::default();
/// let schema = Schema::parse("a.dtd", b"<!ELEMENT a EMPTY>", Kind::Dtd, &Default::default(), &context)?;
/// let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
/// let unmet = schema.writer(&context)?.write(&Forest::default(), &mut rng, &mut String::new()).unwrap_err();
/// assert_eq!(unmet.kind(), ErrorKind::InvalidArgument);
/// # Ok::<(), xml_schemas::tree_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[error("{message}")]
pub struct Unmet {
    kind: ErrorKind,
    pub(super) message: String,
}

impl Unmet {
    /// Says that no document was found that meets a constraint.
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self::of_kind(ErrorKind::NoMember, message)
    }

    pub(super) fn of_kind(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    /// [`ErrorKind::NoMember`] if no valid document was found, and [`ErrorKind::InvalidArgument`] if
    /// the tree is not one of the writer's schema. If checking the tree met a limit, it is the
    /// kind of that error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl From<Unmet> for Error {
    fn from(unmet: Unmet) -> Self {
        Self::input(unmet.kind, unmet.message)
    }
}

/// A sampler fails with a [`LimitError`], so this lets it serve [`Writer::sample`](super::Writer::sample)
/// as it is.
impl From<Unmet> for LimitError {
    fn from(unmet: Unmet) -> Self {
        Self::invalid_argument(unmet.message).with_kind(unmet.kind)
    }
}
