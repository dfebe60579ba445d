//! The constraints on representations that need no more than one element and its file.

use super::paths;
use crate::names::{XSD, XSI, quoted};
use crate::pattern_rules;
use crate::values::Value;
use crate::xsd::check::model::{Occurs, declared_name};
use crate::xsd::check::report::Report;
use crate::xsd::sources::{Node, Sources};

const TYPES: [&str; 2] = ["simpleType", "complexType"];

pub(super) fn check(node: Node<'_>, sources: &Sources, report: &mut Report) {
    if matches!(node.kind(), "element" | "any" | "group" | "sequence" | "choice" | "all") {
        occurrences(node, report);
    }
    let is_in_simple_type = node.parent().is_some_and(|parent| parent.kind() == "simpleType");
    match node.kind() {
        "schema" if node.get("targetNamespace") == Some("") => {
            let message = "`targetNamespace` cannot be empty: leave it out for no namespace";
            report.add(node, "sch-props-correct.1", message);
        }
        "import" => import(node, sources, report),
        "include" | "redefine" | "override" => inclusion(node, sources, report),
        "element" => element(node, report),
        "attribute" => attribute(node, report),
        "restriction" if is_in_simple_type => one_type(node, "base", "src-simple-type.2", report),
        "list" => one_type(node, "itemType", "src-simple-type.3", report),
        "alternative" => one_type(node, "type", "src-ta", report),
        "union"
            if node.get("memberTypes").is_none_or(str::is_empty)
                && node.child(&TYPES).is_none() =>
        {
            report.add(node, "src-union-memberTypes-or-simpleTypes", "this `union` has no member");
        }
        "notation" if !has(node, "public") && !has(node, "system") => {
            report.add(node, "n-props-correct", "a notation needs `public` or `system`");
        }
        "any" | "anyAttribute" => {
            not_both(node, "namespace", "notNamespace", "src-wildcard", report)
        }
        "openContent" => open_content(node, report),
        "simpleContent" | "complexContent" if report.is_1_1() => mixed(node, report),
        "selector" | "field" => path(node, report),
        "pattern" => pattern(node, report),
        _ => {}
    }
}

fn occurrences(node: Node<'_>, report: &mut Report) {
    let occurs = Occurs::of(node);
    if occurs.min > occurs.max {
        report.add(node, "p-props-correct.2.1", "`minOccurs` is greater than `maxOccurs`");
    }
    let is_in_all = node.parent().is_some_and(|parent| parent.kind() == "all");
    let cause = match node.kind() {
        "all" if occurs.max > 1 => "an `all` group cannot be repeated",
        "all" if occurs.max == 0 && !report.is_1_1() => "`maxOccurs` of an `all` group must be 1",
        "element" if is_in_all && occurs.max > 1 && !report.is_1_1() => {
            "an element in an `all` group cannot be repeated"
        }
        "group" if is_in_all && occurs != Occurs::ONCE => {
            "a group in an `all` must occur exactly once"
        }
        _ => return,
    };
    report.add(node, "cos-all-limited", cause);
}

fn has(node: Node<'_>, attribute: &str) -> bool {
    node.get(attribute).is_some()
}

fn not_both(node: Node<'_>, first: &str, second: &str, rule: &str, report: &mut Report) {
    if has(node, first) && has(node, second) {
        report.add(node, rule, format!("this `{}` has both `{first}` and `{second}`", node.kind()));
    }
}

/// A type is either named in `attribute` or written out, and one of the two is needed.
fn one_type(node: Node<'_>, attribute: &str, rule: &str, report: &mut Report) {
    if !has(node, attribute) && node.child(&TYPES).is_none() {
        report.add(node, rule, format!("this `{}` names no type and holds none", node.kind()));
    }
    at_most_one_type(node, attribute, rule, report);
}

fn at_most_one_type(node: Node<'_>, attribute: &str, rule: &str, report: &mut Report) {
    if has(node, attribute) && node.child(&TYPES).is_some() {
        report.add(node, rule, format!("this `{}` names a type and also holds one", node.kind()));
    }
}

/// A local declaration has either `name` or `ref`.
fn name_or_reference(node: Node<'_>, rule: &str, report: &mut Report) {
    not_both(node, "name", "ref", rule, report);
    if !has(node, "name") && !has(node, "ref") {
        report.add(node, rule, format!("this `{}` needs `name` or `ref`", node.kind()));
    }
}

/// A reference has no children, and none of the attributes that are `for_declarations`.
fn bare_reference(node: Node<'_>, for_declarations: &[&str], rule: &str, report: &mut Report) {
    for attribute in for_declarations {
        not_both(node, "ref", attribute, rule, report);
    }
    if has(node, "ref")
        && let Some(child) = node.children().next()
    {
        let message = format!("an `{}` with `ref` cannot hold `{}`", node.kind(), child.kind());
        report.add(child, rule, message);
    }
}

fn element(node: Node<'_>, report: &mut Report) {
    not_both(node, "default", "fixed", "src-element.1", report);
    at_most_one_type(node, "type", "src-element.3", report);
    if !node.is_global() {
        name_or_reference(node, "src-element.2.1", report);
        let for_declarations =
            ["type", "default", "fixed", "nillable", "block", "form", "targetNamespace"];
        bare_reference(node, &for_declarations, "src-element.2.2", report);
        local_target_namespace(node, "src-element.4", report);
    }
    let alternatives: Vec<_> =
        node.children().filter(|child| child.kind() == "alternative").collect();
    for &alternative in alternatives.iter().rev().skip(1) {
        if !has(alternative, "test") {
            report.add(alternative, "src-element.5", "only the last alternative may lack `test`");
        }
    }
}

fn attribute(node: Node<'_>, report: &mut Report) {
    not_both(node, "default", "fixed", "src-attribute.1", report);
    if has(node, "default") && node.get("use").is_some_and(|usage| usage != "optional") {
        report.add(node, "src-attribute.2", "an attribute with a default must be optional");
    }
    at_most_one_type(node, "type", "src-attribute.4", report);
    if !node.is_global() {
        name_or_reference(node, "src-attribute.3.1", report);
        bare_reference(node, &["type", "form", "targetNamespace"], "src-attribute.3.2", report);
        local_target_namespace(node, "src-attribute.6", report);
    }
    if report.is_1_1() && has(node, "fixed") && node.get("use") == Some("prohibited") {
        report.add(node, "src-attribute.5", "a prohibited attribute cannot have a fixed value");
    }
    if node.get("name") == Some("xmlns") {
        report.add(node, "no-xmlns", "no attribute can be called `xmlns`");
    }
    if (node.target() == XSI || has(node, "targetNamespace"))
        && declared_name(node).is_some_and(|name| crate::names::split(&name).0 == XSI)
    {
        report.add(node, "no-xsi", format!("no attribute can be declared in {XSI}"));
    }
}

/// XSD 1.1 lets a local declaration name another namespace, but only to restrict a type from there.
fn local_target_namespace(node: Node<'_>, rule: &str, report: &mut Report) {
    let Some(namespace) = node.get("targetNamespace").filter(|_| report.is_1_1()) else { return };
    not_both(node, "targetNamespace", "form", rule, report);
    if node.schema().get("targetNamespace") == Some(namespace) {
        return;
    }
    let ancestors = std::iter::successors(node.parent(), |ancestor| ancestor.parent());
    let mut within_type = ancestors.take_while(|ancestor| ancestor.kind() != "complexType");
    let restriction = within_type.find(|ancestor| ancestor.kind() == "restriction");
    let restricts_own_base = restriction.is_some_and(|restriction| {
        Value::qname(restriction.get("base").unwrap_or_default(), &restriction)
            != Ok((XSD, "anyType"))
    });
    if !restricts_own_base {
        let message =
            "only the restriction of a complex type may declare names of another namespace";
        report.add(node, rule, message);
    }
}

fn import(node: Node<'_>, sources: &Sources, report: &mut Report) {
    let own = node.schema().get("targetNamespace");
    let imported = node.get("namespace");
    if imported == Some("") {
        let message = "`namespace` cannot be empty: leave it out for no namespace";
        report.add(node, "src-import.1.1", message);
    } else if imported.is_some() && imported == own {
        report.add(node, "src-import.1.1", "a file cannot import its own namespace");
    } else if imported.is_none() && own.is_none() {
        let message = "a file without a target namespace must name the namespace that it imports";
        report.add(node, "src-import.1.2", message);
    }
    same_namespace(node, imported.unwrap_or_default(), "src-import.3", sources, report);
}

fn inclusion(node: Node<'_>, sources: &Sources, report: &mut Report) {
    let rule = match node.kind() {
        "include" => "src-include.2",
        "redefine" => "src-redefine.3",
        _ => "src-override.2",
    };
    same_namespace(node, node.target(), rule, sources, report);
    if node.kind() == "redefine"
        && node.children().next().is_some()
        && sources.linked(node).is_none()
    {
        report.add(node, "src-redefine.1", "the file that this redefines cannot be found");
    }
}

/// The file that `node` leads to must have the `expected` namespace.
fn same_namespace(
    node: Node<'_>,
    expected: &str,
    rule: &str,
    sources: &Sources,
    report: &mut Report,
) {
    if let Some(linked) = sources.linked(node)
        && linked.target() != expected
    {
        let file = linked.element.document().name();
        let found = linked.target();
        report.add(
            node,
            rule,
            format!("{file} has the target namespace `{found}`, expected `{expected}`"),
        );
    }
}

fn open_content(node: Node<'_>, report: &mut Report) {
    let has_wildcard = node.child(&["any"]).is_some();
    if node.get("mode") != Some("none") && !has_wildcard {
        report.add(node, "src-ct.3", "this `openContent` needs `any`");
    } else if node.get("mode") == Some("none") && has_wildcard {
        report.add(node, "src-ct.4", "an `openContent` of the mode `none` cannot hold `any`");
    }
}

/// In XSD 1.1, a `simpleContent` or `complexContent` must agree with `mixed` on its type.
fn mixed(node: Node<'_>, report: &mut Report) {
    let Some(Ok(Some(outer))) = node.parent().map(|parent| parent.flag("mixed")) else { return };
    if node.kind() == "simpleContent" && outer {
        report.add(node, "src-ct.1", "a type with simple content cannot be mixed");
    } else if node.flag("mixed").is_ok_and(|inner| inner == Some(!outer)) {
        report.add(node, "src-ct.5", "`mixed` differs from that of the `complexType`");
    }
}

fn path(node: Node<'_>, report: &mut Report) {
    let Some(text) = node.get("xpath") else { return };
    let is_field = node.kind() == "field";
    if let Err(cause) = paths::check(text, is_field, &node) {
        let rule = if is_field { "c-fields-xpaths" } else { "c-selector-xpath" };
        report.add(node, rule, format!("bad path {}: {cause}", quoted(text)));
    }
}

fn pattern(node: Node<'_>, report: &mut Report) {
    let Some(text) = node.element.attribute("value") else { return };
    if let Err(cause) = pattern_rules::check(text, report.is_1_1()) {
        report.add(node, "regex", format!("bad pattern {}: {cause}", quoted(text)));
    }
}
