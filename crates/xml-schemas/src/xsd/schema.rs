//! A loaded XML Schema.

use std::any::Any;
use std::sync::Arc;

use edtd::TypeId;
use tree_core::IndexMap;

use super::components::{Components, Element, ElementId};
use super::lower::Typing;
use super::scopes::SelectorIndex;
use super::sources::Sources;
use crate::schema::Schema;
use crate::shape::Shape;
use crate::version::XsdVersion;

/// The files and the components of a schema, and what ties the types of its EDTD to them.
#[derive(Debug)]
pub(crate) struct Xsd {
    pub(super) sources: Arc<Sources>,
    pub(super) components: Arc<Components>,
    pub(super) selectors: Arc<SelectorIndex>,
    /// The one element that may be the root, if the user chose one.
    pub(super) root: Option<ElementId>,
    /// By type of the EDTD.
    pub(super) shapes: Vec<Shape>,
    /// By type of the EDTD; `None` for a name made up for a wildcard.
    pub(super) declarations: Vec<Option<ElementId>>,
    /// As `declarations`.
    pub(super) typings: Vec<Option<Typing>>,
    /// Whether the content model of some type has a wildcard.
    pub(super) has_wildcards: bool,
    /// The schema's own prefix for each namespace.
    pub(super) prefixes: IndexMap<String, String>,
}

impl Xsd {
    /// The XSD behind `schema`, if it is one.
    pub(crate) fn of(schema: &Schema) -> Option<&Self> {
        (schema.format() as &dyn Any).downcast_ref()
    }

    pub(crate) fn version(&self) -> XsdVersion {
        self.components.version
    }

    /// The declaration that a type of the EDTD comes from, unless it stands for a wildcard.
    pub(super) fn declaration(&self, ty: TypeId) -> Option<&Element> {
        let id = self.declarations[ty.index()]?;
        Some(self.components.element(id))
    }
}
