//! Writing a schema as RELAX NG or XSD.
//!
//! Any schema first becomes a [`model`]: its element types, with names in namespaces, attributes and
//! text. [`relax_ng`] and [`xsd`] write that. Where the result has other documents than the source,
//! they add one of the [`notes`]. A source that is in the target language already may be written from
//! its own parts instead; [`output`] decides that.

mod error;
mod model;
mod notes;
mod output;
mod relax_ng;
mod xsd;

pub use error::ExportError;
pub use output::{Export, Target};

pub use crate::markup::ExportFile;
