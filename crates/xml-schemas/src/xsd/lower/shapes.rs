//! The attributes and text that go with the types of the EDTD.

use std::sync::Arc;

use tree_core::Context;
use tree_core::automata::ExprId;

use crate::names::{XSD, XSI, expand, split, unused_local_name};
use crate::shape::{Attribute, Nil, Preset, Process, Shape, Text, Wildcard};
use crate::values::{Facet, SimpleType};
use crate::version::XsdVersion;
use crate::xsd::components::{Alternative, Components, Definition, DefinitionId, Element};

/// The shape of `element` when this `row` of its type table is selected and it has the type `id`. `None`
/// if its fixed value or the test of the row does not suit that type.
pub(super) fn declared_shape(
    components: &Components,
    element: &Element,
    row: Alternative,
    id: DefinitionId,
) -> Option<Shape> {
    let definition = components.definition(id);
    let is_retyped = id != element.definition;
    let text = match (&element.preset, &definition.text) {
        (Some(fixed), _) if fixed.is_fixed => fixed_text(fixed, definition, is_retyped)?,
        (Some(default), Text::Value(simple)) if is_retyped => retyped_text(default, simple)?,
        (_, text) => text.clone(),
    };
    let nil = if !element.is_nillable || element.fixed_value().is_some() {
        Nil::Never
    } else if may_be_empty(element, definition) {
        Nil::Allowed
    } else {
        Nil::Needed
    };
    // `xs:error` has no value, so only a nil element can have that type.
    let is_error = definition.name.as_deref().is_some_and(|name| split(name) == (XSD, "error"));
    let nil = match nil {
        Nil::Never if is_error => return None,
        _ if is_error => Nil::Needed,
        other => other,
    };
    let shape = Shape {
        attributes: components.selected_attributes(row, definition)?,
        any_attribute: definition.any_attribute.clone(),
        text,
        preset: element.preset.clone(),
        type_name: definition.name.clone(),
        names_type: id != row.definition,
        nil,
    };
    match components.version {
        XsdVersion::V1_0 => Some(shape),
        XsdVersion::V1_1 => with_listed_xsi_attributes(shape, element),
    }
}

/// A shape says in other ways whether `xsi:type` and `xsi:nil` are written, so they leave its list of
/// attributes. `None` if one is required, and `element` cannot have it.
fn with_listed_xsi_attributes(mut shape: Shape, element: &Element) -> Option<Shape> {
    if shape.attributes.iter().all(|attribute| split(&attribute.name).0 != XSI) {
        return Some(shape);
    }
    let mut kept = Vec::new();
    for attribute in shape.attributes.iter() {
        match (split(&attribute.name), attribute.is_required) {
            ((XSI, "type"), true) if shape.type_name.is_none() => return None,
            ((XSI, "type"), true) => {
                shape.names_type = true;
            }
            ((XSI, "nil"), true) if !element.is_nillable => return None,
            ((XSI, "nil"), true) if attribute.simple.value_of("false", &()).is_none() => {
                shape.nil = Nil::Needed
            }
            ((XSI, "nil"), true) => {
                kept.push(Attribute { is_required: true, ..Attribute::not_nil()? });
                shape.nil = Nil::Never;
            }
            ((XSI, _), false) => {}
            _ => kept.push(attribute.clone()),
        }
    }
    shape.attributes = kept.into();
    Some(shape)
}

/// Whether `element` may be without children when it has the type `definition` and is not nil.
pub(super) fn may_be_empty(element: &Element, definition: &Definition) -> bool {
    let refuses_default =
        element.preset.is_some() && matches!(definition.text, Text::Blank | Text::Empty);
    definition.children.is_nullable(ExprId::ROOT) && !refuses_default
}

/// The text of an element with a `fixed` value, if its type can hold that.
fn fixed_text(fixed: &Preset, definition: &Definition, is_retyped: bool) -> Option<Text> {
    let only = match &definition.text {
        // The value was read with the declared type, so another one must read its text anew.
        Text::Value(simple) if is_retyped => Arc::new(simple.only(&fixed.text, &()).ok()?),
        Text::Value(simple) => fixed.narrow(simple),
        Text::Mixed if definition.children.is_nullable(ExprId::ROOT) => {
            fixed.narrow(&Arc::new(SimpleType::string()))
        }
        _ => return None,
    };
    Some(Text::Value(only))
}

/// The text of an element with a `default`, to which `xsi:type` gives the values `simple`. An empty
/// element takes the default, so it may not be empty if this type refuses that.
fn retyped_text(default: &Preset, simple: &Arc<SimpleType>) -> Option<Text> {
    let refuses_default = simple.parse(&default.text, &default.prefixes()).is_err();
    if refuses_default && simple.parse("", &()).is_ok() {
        let not_empty = Facet { name: "pattern", value: r"[\s\S]+", namespaces: &() };
        let restricted = simple.restrict(&[not_empty], &Context::default()).ok()?;
        return Some(Text::Value(Arc::new(restricted)));
    }
    Some(Text::Value(simple.clone()))
}

/// `any` in a namespace that the wildcard admits, with a number if that name is taken.
pub(super) fn made_up_name(wildcard: &Wildcard, is_taken: impl Fn(&str) -> bool) -> Option<String> {
    let uri = &wildcard.sample_namespace()?;
    let local = unused_local_name(|local| {
        let name = expand(uri, local);
        is_taken(&name) || !wildcard.admits_name(&name)
    });
    Some(expand(uri, &local))
}

/// The same attributes, with a wildcard that checks nothing: those that it would check are listed.
pub(in crate::xsd) fn with_global_attributes(shape: &Shape, components: &Components) -> Shape {
    let Some(wildcard) = &shape.any_attribute else { return shape.clone() };
    let any_attribute = match wildcard.process {
        Process::Skip => return shape.clone(),
        Process::Lax => Some(Wildcard { process: Process::Skip, ..wildcard.clone() }),
        Process::Strict => None,
    };
    let mut attributes = shape.attributes.to_vec();
    for global in components.global_attributes.values() {
        if components.is_rival_id(global, &shape.attributes) {
            continue;
        }
        let is_listed = shape.attributes.iter().any(|own| own.name == global.name);
        if wildcard.admits_name(&global.name) && !is_listed {
            attributes.push(Attribute { is_required: false, preset: None, ..global.clone() });
        }
    }
    Shape { attributes: attributes.into(), any_attribute, ..shape.clone() }
}

/// The shape that samples follow. An attribute wildcard that is not strict stands for one more
/// attribute, whose name has no declaration.
pub(in crate::xsd) fn for_writing(shape: &Shape, components: &Components) -> Shape {
    let is_taken = |name: &str| {
        components.global_attributes.contains_key(name)
            || shape.attributes.iter().any(|own| own.name == name)
    };
    let mut attributes = shape.attributes.to_vec();
    if let Some(wildcard) = &shape.any_attribute
        && wildcard.process != Process::Strict
        && let Some(name) = made_up_name(wildcard, is_taken)
    {
        attributes.push(Attribute::optional(name, Arc::new(SimpleType::string())));
    }
    Shape { attributes: attributes.into(), ..shape.clone() }
}
