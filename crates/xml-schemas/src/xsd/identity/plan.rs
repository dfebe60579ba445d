//! The identity constraints of a schema, prepared for writing.
//!
//! [`Keys`] gives for each type of the EDTD the constraints that it declares, and a [`Holder`] of
//! what it offers to fields. Preparing also changes the [`Shape`]s, the attributes and text that
//! are written for each type, so that every value that a field sees is written in the document.

use std::sync::Arc;

use edtd::{Edtd, TypeId};

use super::holders::{Contents, FieldNames, Holder, string_type};
use crate::names::{XSI, element_of, expand};
use crate::shape::{Shape, Text};
use crate::write::{AttributeId, Table, Vocabulary};
use crate::xsd::components::{Components, Element, ElementId};
use crate::xsd::constraint::{Constraint, ConstraintId};
use crate::xsd::scopes::SelectorIndex;
use crate::xsd::{Xsd, lower};

/// The identity constraints of a schema, by the types of its EDTD.
#[derive(Debug)]
pub(in crate::xsd) struct Keys {
    pub(super) components: Arc<Components>,
    pub(super) selectors: Arc<SelectorIndex>,
    /// For each constraint, how a message names it.
    pub(super) titles: Vec<String>,
    /// For each type, the name of its elements.
    names: Vec<String>,
    declarations: Vec<Option<ElementId>>,
    holders: Vec<Holder>,
    /// `xsi:type`, and how it names `xs:string`, if some field needs that.
    pub(super) retyping: Option<(AttributeId, String)>,
}

impl Keys {
    /// Prepares to write the `shapes` of `schema`. There are no `Keys` if no type of `edtd` has a constraint.
    pub(in crate::xsd) fn prepare(
        schema: &Xsd,
        mut shapes: Vec<Shape>,
        edtd: &Edtd,
    ) -> (Vocabulary, Table, Option<Self>) {
        let components = &schema.components;
        let declaration =
            |ty: TypeId| schema.declarations[ty.index()].map(|id| components.element(id));
        let mut used: Vec<ConstraintId> = edtd
            .types()
            .filter_map(declaration)
            .flat_map(|own| &own.constraints)
            .copied()
            .collect();
        used.sort_unstable();
        used.dedup();
        if used.is_empty() {
            let shapes: Vec<_> =
                shapes.iter().map(|shape| lower::for_writing(shape, components)).collect();
            let (vocabulary, table) = Table::new(edtd, &shapes, &schema.prefixes);
            return (vocabulary, table, None);
        }

        let names = FieldNames::new(used.iter().map(|id| &components.constraints[id.index()]));
        for shape in &mut shapes {
            names.adapt(shape, components);
        }
        let is_untyped = |ty| declaration(ty).is_some_and(|own| names.is_untyped(edtd, ty, own));
        let has_untyped = edtd.types().any(is_untyped);
        if has_untyped {
            // No type has this shape. It makes documents declare the prefixes of its `xsi:type`.
            let type_name = Some(string_type());
            shapes.push(Shape {
                type_name,
                names_type: true,
                ..Shape::new(Arc::default(), Text::Empty)
            });
        }
        let (mut vocabulary, table) = Table::new(edtd, &shapes, &schema.prefixes);

        let mut holders = Vec::new();
        for (ty, shape) in edtd.types().zip(&shapes) {
            let mut holder =
                Holder::new(shape, declaration(ty), is_untyped(ty), &names, &mut vocabulary);
            // The shape of a mixed element with a fixed text looks simple, but its type is not.
            let is_mixed =
                |own: &Element| matches!(components.definition(own.definition).text, Text::Mixed);
            if declaration(ty).is_some_and(is_mixed) && !shape.names_type && !is_untyped(ty) {
                holder.contents = Contents::Complex;
            }
            holders.push(holder);
        }
        let retyping = has_untyped.then(|| {
            (vocabulary.attribute(&expand(XSI, "type")), vocabulary.qualify(&string_type(), true))
        });
        let keys = Self {
            components: components.clone(),
            selectors: schema.selectors.clone(),
            titles: components.constraints.iter().map(Constraint::title).collect(),
            names: edtd.types().map(|ty| element_of(edtd.label_name(ty)).to_owned()).collect(),
            declarations: schema.declarations.clone(),
            holders,
            retyping,
        };
        (vocabulary, table, Some(keys))
    }

    pub(super) fn constraint(&self, id: ConstraintId) -> &Constraint {
        &self.components.constraints[id.index()]
    }

    pub(super) fn declaration(&self, ty: TypeId) -> Option<&Element> {
        self.declarations[ty.index()].map(|id| self.components.element(id))
    }

    /// The constraints whose scope is an element of type `ty`.
    pub(super) fn declared_by(&self, ty: TypeId) -> &[ConstraintId] {
        self.declaration(ty).map_or(&[], |element| &element.constraints)
    }

    /// The name of the elements of type `ty`.
    pub(super) fn name(&self, ty: TypeId) -> &str {
        &self.names[ty.index()]
    }

    pub(super) fn holder(&self, ty: TypeId) -> &Holder {
        &self.holders[ty.index()]
    }
}
