//! The constraints on references between identity constraints (part 1, 3.11.6).

use crate::xsd::check::report::Report;
use crate::xsd::check::symbols::Symbols;
use crate::xsd::sources::Node;
use crate::xsd::symbol_table::Space;

fn field_count(constraint: Node<'_>) -> usize {
    constraint.children().filter(|child| child.kind() == "field").count()
}

/// Checks the `key`, `keyref` or `unique` at `node`.
pub(super) fn check<'s>(symbols: &Symbols<'s>, node: Node<'s>, report: &mut Report) {
    if let Some(same) = symbols.target(Space::Constraint, node, "ref")
        && same.kind() != node.kind()
    {
        let message = format!("this `{}` refers to a `{}`", node.kind(), same.kind());
        report.add(node, "src-identity-constraint.5", message);
    }
    let Some(key) = symbols.target(Space::Constraint, node, "refer") else { return };
    if key.kind() == "keyref" {
        report.add(node, "c-props-correct.1", "a `keyref` must refer to a `key` or a `unique`");
    } else if field_count(key) != field_count(node) {
        let message = format!(
            "this `keyref` has {} fields, and its key has {}",
            field_count(node),
            field_count(key)
        );
        report.add(node, "c-props-correct.2", message);
    }
}
