//! The syntax of DTDs. Whether a DTD or a document is valid is for the caller to judge.

mod declarations;
mod markup;
mod parser;

pub use declarations::{
    AttributeDecl, AttributeDefault, AttributeType, Content, Declarations, Doctype, ElementDecl,
    EntityDecl, EntityValue, ExternalId, NotationDecl, Occurrence, Particle, Term,
};
pub(super) use parser::{parse_doctype, parse_subset};
