//! What the reading of a schema starts from.

use tree_core::Location;
use tree_core::xml::Document;

use crate::files::File;

/// One of the parts that a schema is put together from. Each may refer to further files.
#[derive(Clone, Debug)]
pub(crate) enum Start {
    File(File),
    /// An `xs:schema` that is part of another file. Its references are relative to `base`.
    Inline {
        document: Document,
        base: String,
    },
    Hint(Hint),
}

/// Where a document says that the schema for a namespace is (part 1, 4.3.2).
#[derive(Clone, Debug)]
pub(crate) struct Hint {
    pub(crate) namespace: String,
    /// A URI reference, which is relative to `base`.
    pub(crate) location: String,
    pub(crate) base: String,
    pub(crate) place: Location,
}
