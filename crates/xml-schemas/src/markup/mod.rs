//! The pieces of which schema files are written: indented XML, datatypes, and the names of files.
//!
//! They serve both the export of any schema and the formats that write their own sources again.

pub(crate) mod datatypes;
mod files;
pub(crate) mod relax_ng;
mod writer;

pub use files::ExportFile;
pub(crate) use files::FileNames;
pub(crate) use writer::Markup;
