//! Finding the files that a schema or document refers to, and keeping to those it may read.
//!
//! A reference is first resolved to a path: beside the file that holds it, through the catalogs, or
//! on the schema path. Whichever way it came, [`Files::open`] then decides whether it may be read.

mod access;
mod catalog;
mod file;
mod identifier;
mod language;
mod location;
mod log;
mod resolver;
mod root_tag;
mod schema_path;
mod unavailable;

pub(crate) use access::Access;
pub(crate) use file::{File, open, read};
pub(crate) use language::Language;
pub(crate) use location::{base_of, join, local_path};
pub use log::FileLog;
pub(crate) use resolver::Files;
pub(crate) use unavailable::{MISSING_HELP, Missing, Unavailable, missing_files};
