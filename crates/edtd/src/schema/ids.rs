//! The ids of a schema's types and content models.

tree_core::id_type! {
    /// A type of an [`Edtd`]. Types are numbered from 0 in the order they were added.
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct TypeId;
}

tree_core::id_type! {
    /// A content model of an [`Edtd`]. Types with equal content models have the same id.
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct ContentId;
}

/// The content model that no children satisfy; it comes first in every schema.
pub(crate) const NO_CONTENT: ContentId = ContentId::new(0);
