//! Extended DTDs: the regular languages of unranked trees.

mod content;
mod model;

pub use content::Content;
pub use model::{ContentId, Edtd, EdtdBuilder, TypeId};
