//! Why a schema was not written.

use tree_core::LimitError;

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
