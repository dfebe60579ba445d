//! The constraints on element and attribute declarations (part 1, 3.2.6, 3.3.6 and 3.5.6).

use crate::names::quoted;
use crate::xsd::check::model::{
    AttributeSet, AttributeUse, Content, Element, Kind, Model, Preset, TypeId,
};
use crate::xsd::check::report::Report;
use crate::xsd::components::Methods;
use crate::xsd::sources::Node;

pub(super) fn check_element<'s>(model: &Model<'s>, element: &Element<'s>, report: &mut Report) {
    let node = element.node;
    let ty = model.ty(element.ty);
    check_notation(model, element.ty, node, report);
    if let Some(preset) = element.preset {
        check_preset(model, preset, element.ty, ["e-props-correct.2", "e-props-correct.5"], report);
        if let Kind::Complex(complex) = &ty.kind {
            let may_be_text_alone = match &complex.content {
                Content::Simple(_) => true,
                Content::Elements(content) => {
                    content.is_mixed
                        && (content.particle.is_emptiable() || content.particle.is_incomplete())
                }
                Content::Empty => false,
            };
            if !may_be_text_alone {
                let message = "a default or fixed value needs a type that allows text alone";
                report.add(node, "cos-valid-default.2", message);
            }
        }
    }
    for &head in &element.heads {
        let head = model.element(head);
        if !model.is_derived(element.ty, head.ty, head.finals) {
            let how = if model.is_derived(element.ty, head.ty, Methods::NONE) {
                "is derived in a way that is final for"
            } else {
                "is not derived from that of"
            };
            let message = format!("the type of `{}` {how} its head `{}`", element.name, head.name);
            report.add(node, "e-props-correct.4", message);
        }
    }
    for &(_, alternative) in &element.alternatives {
        let chosen = model.ty(alternative);
        let is_error = chosen.node.is_none() && chosen.name == Some("error");
        if !is_error && !model.is_derived(alternative, element.ty, Methods::NONE) {
            let message = format!(
                "an alternative has {}, which is not derived from {}",
                chosen.title(),
                ty.title()
            );
            report.add(node, "e-props-correct.7", message);
        }
    }
}

pub(super) fn check_attribute<'s>(
    model: &Model<'s>,
    attribute: &AttributeUse<'s>,
    report: &mut Report,
) {
    let AttributeUse { node, ty, own_preset, declared_preset, .. } = *attribute;
    if matches!(model.ty(ty).kind, Kind::Complex(_)) {
        if node.get("ref").is_none() {
            report.add(node, "src-resolve", format!("{} is no simple type", model.ty(ty).title()));
        }
        return;
    }
    if node.get("ref").is_none() {
        check_notation(model, ty, node, report);
    }
    let Some(preset) = own_preset else { return };
    check_preset(model, preset, ty, ["a-props-correct.2", "a-props-correct.3"], report);
    if !model.keeps_fixed_value((own_preset, ty), (declared_preset, ty)) {
        let message = format!("the declaration of `{}` fixes its value", attribute.name);
        report.add(node, "au-props-correct.2", message);
    }
}

/// A preset value must be of its type, and in XSD 1.0 that may be no ID.
fn check_preset<'s>(
    model: &Model<'s>,
    preset: Preset<'s>,
    ty: TypeId,
    [value_rule, id_rule]: [&str; 2],
    report: &mut Report,
) {
    let noun = if preset.is_fixed { "fixed value" } else { "default" };
    if let Some(Err(cause)) = model.value_of(preset, ty) {
        report.add(preset.node, value_rule, format!("bad {noun} {}: {cause}", quoted(preset.text)));
    }
    if !model.is_1_1 && model.is_id(ty) {
        report.add(preset.node, id_rule, format!("an ID cannot have a {noun}"));
    }
}

/// XSD 1.1 allows such a declaration, although no value is valid for it.
fn check_notation(model: &Model<'_>, ty: TypeId, node: Node<'_>, report: &mut Report) {
    if !model.is_1_1 && model.is_unlisted_notation(ty) {
        let message = "`NOTATION` can only be used through a type that enumerates notations";
        report.add(node, "enumeration-required-notation", message);
    }
}

/// In XSD 1.0, the type or the attribute group at `owner` may have one ID.
pub(super) fn check_ids(
    model: &Model<'_>,
    attributes: &AttributeSet<'_>,
    owner: Node<'_>,
    report: &mut Report,
) {
    if model.is_1_1 {
        return;
    }
    let mut ids = attributes.uses.values().filter(|attribute| model.is_id(attribute.ty));
    if let (Some(first), Some(second)) = (ids.next(), ids.next()) {
        let rule = if owner.kind() == "attributeGroup" {
            "ag-props-correct.3"
        } else {
            "ct-props-correct.5"
        };
        report.add(
            owner,
            rule,
            format!("the attributes `{}` and `{}` are both IDs", first.name, second.name),
        );
    }
}
