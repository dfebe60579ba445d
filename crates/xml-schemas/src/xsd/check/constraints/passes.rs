//! Takes each component to the constraints on its kind.

use tree_core::{Context, Error};

use super::{attribution, consistency, declarations, identity, redefinitions, restriction};
use crate::xsd::check::model::{Content, Kind, Model};
use crate::xsd::check::report::Report;
use crate::xsd::components::Methods;

pub(in crate::xsd::check) fn check(
    model: &Model<'_>,
    context: &Context,
    report: &mut Report,
) -> Result<(), Error> {
    for element in &model.elements {
        declarations::check_element(model, element, report);
    }
    for attribute in model.attributes.values() {
        declarations::check_attribute(model, attribute, report);
    }
    for ty in &model.types {
        let (Some(node), Kind::Complex(complex)) = (ty.node, &ty.kind) else { continue };
        declarations::check_ids(model, &complex.attributes, node, report);
        if let Content::Elements(content) = &complex.content {
            attribution::check(model, &content.particle, node, report);
            consistency::check(model, content, node, report);
        }
        if ty.method == Methods::RESTRICTION {
            let checked = restriction::check(model, complex, ty.base, node, context, report);
            checked.map_err(|error| error.at(node.element.location()))?;
        }
    }
    for &node in &model.symbols.nodes {
        if matches!(node.kind(), "key" | "keyref" | "unique") {
            identity::check(model.symbols, node, report);
        }
        if let Some(attributes) = model.attribute_groups.get(&node.key()) {
            declarations::check_ids(model, attributes, node, report);
        }
        if let Some(original) = model.symbols.original(node) {
            let checked = redefinitions::check(model, node, original, context, report);
            checked.map_err(|error| error.at(node.element.location()))?;
        }
    }
    Ok(())
}
