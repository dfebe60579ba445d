//! Why a schema was not written.

use tree_core::{Error, ErrorKind, LimitError};

/// Why a schema was not written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The target language cannot express it, for this reason.
    #[error("{0}")]
    Inexpressible(String),
    /// The XSD needs a second file, for this namespace; the empty string stands for none.
    /// [`Export::xsd_files`] writes it.
    #[error("the schema has a second namespace, `{0}`, and an XSD file has one")]
    SecondNamespace(String),
    /// A content model grew too large.
    #[error(transparent)]
    Limit(#[from] LimitError),
}

impl ExportError {
    /// [`ErrorKind::Unsupported`] if the target cannot express the schema, and else the kind of the limit.
    ///
    /// ```
    /// use xml_schemas::ExportError;
    /// use xml_schemas::tree_core::ErrorKind;
    ///
    /// assert_eq!(ExportError::SecondNamespace("urn:b".into()).kind(), ErrorKind::Unsupported);
    /// ```
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Inexpressible(_) | Self::SecondNamespace(_) => ErrorKind::Unsupported,
            Self::Limit(error) => error.kind(),
        }
    }
}

impl From<ExportError> for Error {
    fn from(error: ExportError) -> Self {
        match error {
            ExportError::Limit(limit) => limit.into(),
            other => Error::input(other.kind(), other),
        }
    }
}
