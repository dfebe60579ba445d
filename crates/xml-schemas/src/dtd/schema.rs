//! A loaded DTD.

use edtd::Edtd;
use tree_core::xml::Declarations;

use crate::shape::Shape;

/// The type of each element has the number of its declaration, and its content is an expression.
#[derive(Debug)]
pub(super) struct Dtd {
    pub(super) declarations: Declarations,
    /// Whether it is a document's doctype, and not a file that the user chose for any document.
    pub(super) is_doctype: bool,
    pub(super) edtd: Edtd,
    /// By type.
    pub(super) shapes: Vec<Shape>,
}
