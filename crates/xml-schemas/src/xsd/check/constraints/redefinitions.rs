//! A redefinition must extend or restrict what it replaces (part 1, 4.2.2).

use tree_core::{Context, LimitError};

use super::restriction;
use crate::xsd::check::model::{ElementContent, Model, Occurs, Particle, Term};
use crate::xsd::check::report::Report;
use crate::xsd::check::symbols::subtree;
use crate::xsd::sources::Node;
use crate::xsd::symbol_table::Space;

/// Checks `node`, which redefines `original`.
pub(super) fn check<'s>(
    model: &Model<'s>,
    node: Node<'s>,
    original: Node<'s>,
    context: &Context,
    report: &mut Report,
) -> Result<(), LimitError> {
    // The elements of this kind in the redefinition whose attribute names the original.
    let references = |kind: &str, space, attribute| {
        let mut nodes = subtree(node);
        nodes.retain(|&inner| {
            let target = model.symbols.target(space, inner, attribute);
            inner.kind() == kind && target.is_some_and(|target| target.key() == original.key())
        });
        nodes
    };
    match node.kind() {
        "group" => match references("group", Space::Group, "ref")[..] {
            [] => check_group_restriction(model, node, original, context, report)?,
            [only] if Occurs::of(only) == Occurs::ONCE => {}
            [only] => report.add(
                only,
                "src-redefine.6.1.2",
                "the redefined group must occur exactly once",
            ),
            [_, second, ..] => report.add(
                second,
                "src-redefine.6.1.1",
                "this is a second reference to the redefined group",
            ),
        },
        "attributeGroup" => match references("attributeGroup", Space::AttributeGroup, "ref")[..] {
            [] => {
                if let Some(derived) = model.attribute_groups.get(&node.key())
                    && let Some(base) = model.attribute_groups.get(&original.key())
                {
                    for fault in restriction::attribute_faults(model, derived, base) {
                        report.add(node, "src-redefine.7.2.2", fault.message);
                    }
                }
            }
            [_] => {}
            [_, second, ..] => report.add(
                second,
                "src-redefine.7.1",
                "this is a second reference to the redefined group",
            ),
        },
        _ => {
            let holder = node.child(&["simpleContent", "complexContent"]).unwrap_or(node);
            let step = holder.child(&["restriction", "extension"]);
            let base = step.and_then(|step| model.symbols.target(Space::Type, step, "base"));
            if base.is_none_or(|base| base.key() != original.key()) {
                report.add(
                    node,
                    "src-redefine.5",
                    "a redefined type must have its own name as its base",
                );
            }
        }
    }
    Ok(())
}

fn check_group_restriction<'s>(
    model: &Model<'s>,
    node: Node<'s>,
    original: Node<'s>,
    context: &Context,
    report: &mut Report,
) -> Result<(), LimitError> {
    let content_of = |group: Node<'s>| {
        let term = Term::Group(model.groups.get(&group.key())?.clone());
        let particle = Particle { node: Some(group), occurs: Occurs::ONCE, term };
        Some(ElementContent { particle, is_mixed: false, open: None })
    };
    if let (Some(derived), Some(base)) = (content_of(node), content_of(original))
        && let Some(fault) = restriction::children_fault(model, &derived, &base, context)?
    {
        report.add(node, "src-redefine.6.2.2", fault.message);
    }
    Ok(())
}
