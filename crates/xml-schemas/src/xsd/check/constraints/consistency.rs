//! "Element Declarations Consistent": in one content model, one name has one type (part 1, 3.8.6).

use tree_core::HashMap;

use crate::xsd::check::model::{ElementContent, Model, Term};
use crate::xsd::check::report::Report;
use crate::xsd::sources::Node;

const RULE: &str = "cos-element-consistent";

/// Checks the `content` of the type at `owner`.
pub(super) fn check<'s>(
    model: &Model<'s>,
    content: &ElementContent<'s>,
    owner: Node<'s>,
    report: &mut Report,
) {
    let mut declarations = Vec::new();
    let mut wildcards: Vec<_> = content.open.iter().map(|open| &open.wildcard).collect();
    let mut by_name = HashMap::default();
    for leaf in content.particle.leaves() {
        let id = match &leaf.term {
            Term::Element(id) => id,
            Term::Wildcard(wildcard) => {
                wildcards.push(wildcard);
                continue;
            }
            _ => continue,
        };
        declarations.push(model.element(*id));
        for &id in std::iter::once(id).chain(&model.element(*id).substitutes) {
            let element = model.element(id);
            let first = *by_name.entry(element.name.as_str()).or_insert(element);
            let is_known = !model.is_unknown(first.ty) && !model.is_unknown(element.ty);
            if is_known && (first.ty != element.ty || first.alternatives != element.alternatives) {
                let place = first.node.element.location();
                let message = format!(
                    "`{}` has another type in the same content model, at {place}",
                    element.name
                );
                report.add(leaf.node.unwrap_or(owner), RULE, message);
            }
        }
    }
    // XSD 1.1 also compares the type alternatives with those of a global element that a wildcard admits.
    wildcards.retain(|wildcard| {
        model.is_1_1
            && wildcard.validates()
            && !wildcard.excludes_globals
            && !wildcard.excludes_siblings
    });
    for element in declarations {
        if wildcards.iter().any(|wildcard| wildcard.admits(&element.name))
            && let Some(global) = model.global_element(&element.name)
            && global.alternatives != element.alternatives
        {
            let message = format!(
                "a wildcard admits the global `{}`, which has other type alternatives",
                element.name
            );
            report.add(element.node, RULE, message);
        }
    }
}
