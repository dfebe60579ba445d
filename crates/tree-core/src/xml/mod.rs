//! XML 1.0 with namespaces: a streaming [`Reader`], the syntax of DTDs ([`Declarations`]), a small
//! in-memory [`Document`], and escaping for writers. Nothing here opens a file: external entities
//! come through a [`Resolver`]. Needs the feature `xml`.
//!
//! ```
//! use tree_core::xml::{Event, Options, Reader};
//!
//! let text = "<!DOCTYPE a [<!ENTITY two '<b/><b/>'>]><a xmlns='urn:x'>&two;</a>";
//! let mut reader = Reader::new("in.xml", text.as_bytes(), &Options::default());
//! let mut names = Vec::new();
//! while let Some(event) = reader.next_event()? {
//!     if let Event::Start(tag) = event {
//!         names.push(format!("{{{}}}{}", tag.name().namespace(), tag.name().local()));
//!     }
//! }
//! assert_eq!(names, ["{urn:x}a", "{urn:x}b", "{urn:x}b"]);
//! # Ok::<(), tree_core::Error>(())
//! ```

// Bytes pass through `decode` into the window of `input`. The `reader` cuts that into events, with
// `elements` for tags, `entities` for references and `dtd` for the doctype.
mod chars;
mod cursor;
mod declarations;
mod decode;
mod document;
mod dtd;
mod element_writer;
mod elements;
mod encoding;
mod entities;
mod escape;
mod event;
mod expanded_name;
mod for_document;
mod input;
mod name;
mod namespaces;
mod options;
mod place;
mod reader;

pub use chars::{
    is_name, is_name_char, is_name_start_char, is_ncname, is_nmtoken, is_whitespace, is_xml_char,
};
pub use declarations::{
    AttributeDecl, AttributeDefault, AttributeType, Content, Declarations, Doctype, ElementDecl,
    EntityDecl, EntityValue, ExternalId, NotationDecl, Occurrence, Particle, Term,
};
pub use document::{Document, Element, read_forest};
pub use element_writer::ElementWriter;
pub use escape::{escape_attribute, escape_text};
pub use event::{EndTag, Event, StartTag, Text, TextKind};
pub use expanded_name::{ExpandedName, can_stand_for, without_prefix};
pub use name::{Attribute, Name};
pub use namespaces::{XML_NAMESPACE, XMLNS_NAMESPACE};
pub use options::{Options, Resolver, Resource};
pub use place::Place;
pub use reader::Reader;

use crate::{Error, InputError};

type Result<T, E = Error> = std::result::Result<T, E>;

/// Fails without a place. The reader and the DTD parser add theirs on the way out.
#[cold]
fn fail<T>(message: impl Into<String>) -> Result<T> {
    Err(InputError::new(message).into())
}

/// Appends `text` to `arena`, and says where it is.
#[inline]
fn append(arena: &mut String, text: &str) -> std::ops::Range<usize> {
    arena.push_str(text);
    arena.len() - text.len()..arena.len()
}
