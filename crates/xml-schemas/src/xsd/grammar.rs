//! What may stand where in a schema file, so that nothing is dropped in silence.
//!
//! Each element may have only the attributes and children of its [lenient rule](Rule::lenient), and
//! annotations anywhere. Whether the required ones are there, and what their values mean, is found when
//! the schema is compiled.

use tree_core::xml::Element;
use tree_core::{Context, Error, InputError, Limit};

use super::schema_for_schemas::{FACETS, Rule, Slot};
use crate::names::{XSD, listing};
use crate::values::{SimpleType, is_blank};
use crate::version::XsdVersion;

/// The attributes that hold names of components.
pub(super) const REFERENCE_ATTRIBUTES: [&str; 7] =
    ["ref", "type", "base", "itemType", "memberTypes", "substitutionGroup", "refer"];

/// The rules of XSD 1.1 allow all that XSD 1.0 does.
const IS_1_1: bool = true;

/// Whether a type of the XSD namespace with this local name needs no definition.
pub(super) fn is_built_in_type(local: &str, version: XsdVersion) -> bool {
    let is_new = version == XsdVersion::V1_1 && SimpleType::is_new_in_1_1(local);
    local == "anyType" || is_new || SimpleType::builtin(local).is_some()
}

pub(super) fn is_facet(name: &str) -> bool {
    FACETS.names.contains(name, IS_1_1)
}

/// Checks the elements and attributes of one file, as far as they are `included`. It also bounds the
/// depth, so that later walks may recurse.
pub(super) fn check(
    root: Element<'_>,
    is_included: impl Fn(Element<'_>) -> bool,
    context: &Context,
) -> Result<(), Error> {
    if !root.name().is(XSD, "schema") {
        let message = format!("expected the element `schema` in the namespace {XSD}");
        return Err(InputError::new(message).at(root.location()).into());
    }
    if !is_included(root) {
        return Ok(());
    }
    let mut pending = vec![(root, 0)];
    while let Some((element, depth)) = pending.pop() {
        context
            .check(Limit::Nesting, depth, "the schema")
            .map_err(|error| error.at(element.location()))?;
        let name = element.name().local();
        let parent_name = element.parent().map_or("", |parent| parent.name().local());
        let rule = Rule::lenient(name, parent_name).expect("the rule of its parent has let it in");
        check_attributes(element, &rule)?;
        if !is_blank(element.text()) {
            let error = InputError::new(format!("`{name}` cannot hold text"));
            return Err(error.at(element.location()).into());
        }
        let mut children: Vec<_> = element.children().collect();
        children.retain(|&child| !child.name().is(XSD, "annotation") && is_included(child));
        check_order(name, &children, rule.children)?;
        for child in children.into_iter().rev() {
            pending.push((child, depth + 1));
        }
    }
    Ok(())
}

/// Checks that `element` has no attributes but those of its `rule`, and those of other namespaces.
fn check_attributes(element: Element<'_>, rule: &Rule) -> Result<(), InputError> {
    let name = element.name().local();
    for attribute in element.attributes() {
        let local = attribute.name().local();
        let is_allowed =
            rule.required.contains(local, IS_1_1) || rule.optional.contains(local, IS_1_1);
        if !attribute.name().namespace().is_empty() || local == "id" || is_allowed {
            continue;
        }
        let error = InputError::new(format!("this `{name}` cannot have the attribute `{local}`"));
        return Err(error.at(element.location()));
    }
    Ok(())
}

/// Checks that the `children` of an element called `parent` fill the `slots` in order.
fn check_order(parent: &str, children: &[Element<'_>], slots: &[Slot]) -> Result<(), InputError> {
    let mut open_slots = slots;
    for &child in children {
        // No slot has the name `?`, so an element of another namespace fits nowhere.
        let kind = if child.name().namespace() == XSD { child.name().local() } else { "?" };
        let Some(position) = open_slots.iter().position(|slot| slot.names.contains(kind, IS_1_1))
        else {
            return Err(misplaced(child, parent, open_slots).at(child.location()));
        };
        // These two hold the attributes of their type, so nothing follows them.
        let is_last = matches!(kind, "simpleContent" | "complexContent");
        let first_open = if open_slots[position].may_repeat { position } else { position + 1 };
        open_slots = if is_last { &[] } else { &open_slots[first_open..] };
    }
    Ok(())
}

/// The error for a `child` that fits none of the `open_slots`.
fn misplaced(child: Element<'_>, parent: &str, open_slots: &[Slot]) -> InputError {
    let names = open_slots.iter().flat_map(|slot| slot.names.iter(IS_1_1));
    let allowed = listing(names.filter(|&name| name != "annotation"));
    InputError::new(format!("found `{}` in `{parent}`, expected {allowed}", child.name()))
}
