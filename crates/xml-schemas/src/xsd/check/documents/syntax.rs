//! Validates schema files against the schema for schemas. The rules have the names that they have for
//! any other document.

use tree_core::xml::Element;
use tree_core::{Context, Error, HashSet, Limit};

use super::attribute_values::AttributeValues;
use super::{representation, xpath};
use crate::names::{XML, XSD, listing, quoted};
use crate::values::is_blank;
use crate::xsd::check::report::Report;
use crate::xsd::schema_for_schemas::{Position, Rule, Slot};
use crate::xsd::sources::{Node, Sources};
use crate::xsd::versioning::meets_conditions;

/// Checks each element of each file. It also bounds their depth, so that later walks may recurse.
pub(in crate::xsd::check) fn check(
    sources: &Sources,
    context: &Context,
    report: &mut Report,
) -> Result<(), Error> {
    let values = AttributeValues::new(report.is_1_1());
    for root in sources.included_roots() {
        let mut file = FileChecker { values: &values, ids: HashSet::default(), report };
        let mut pending = vec![(root, 0)];
        while let Some((node, depth)) = pending.pop() {
            let checked = context.check(Limit::Nesting, depth, "the schema");
            checked.map_err(|error| error.at(node.element.location()))?;
            if file.check_element(node) {
                representation::check(node, sources, file.report);
                xpath::check(node, context, file.report)?;
            }
            let start = pending.len();
            pending.extend(node.children().map(|child| (child, depth + 1)));
            pending[start..].reverse();
        }
    }
    Ok(())
}

struct FileChecker<'a, 's> {
    values: &'a AttributeValues,
    /// The values of `id` so far.
    ids: HashSet<&'s str>,
    report: &'a mut Report,
}

impl<'s> FileChecker<'_, 's> {
    /// Checks one element with its annotations, and says whether XSD knows it.
    fn check_element(&mut self, node: Node<'s>) -> bool {
        let children: Vec<_> =
            node.children_with_annotations().map(|child| child.element).collect();
        if !self.check_against_rule(node.element, &children) {
            return false;
        }
        for annotation in children.into_iter().filter(|child| child.name().is(XSD, "annotation")) {
            let parts: Vec<_> = annotation.children().collect();
            self.check_against_rule(annotation, &parts);
            for part in parts {
                // These two may hold anything.
                if matches!(part.name().local(), "appinfo" | "documentation")
                    && let Some(rule) = self.rule_of(part, &[])
                {
                    self.check_attributes(part, &rule);
                }
            }
        }
        true
    }

    fn rule_of(&self, element: Element<'s>, children: &[Element<'s>]) -> Option<Rule> {
        if element.name().namespace() != XSD {
            return None;
        }
        let parent = element.parent().map_or("", |parent| parent.name().local());
        let is_content = |child: &Element<'_>| {
            matches!(child.name().local(), "simpleContent" | "complexContent")
        };
        let position = Position {
            parent,
            is_in_named_group: parent == "group",
            is_derived: children.iter().any(is_content),
            may_be_reference: self.report.is_1_1() && element.attribute("ref").is_some(),
        };
        Rule::of(element.name().local(), &position)
    }

    /// Says whether there is a rule. An element without one was reported with its parent.
    fn check_against_rule(&mut self, element: Element<'s>, children: &[Element<'s>]) -> bool {
        let Some(rule) = self.rule_of(element, children) else { return false };
        self.check_attributes(element, &rule);
        if !is_blank(element.text()) {
            let message = format!("`{}` cannot hold text", element.name().local());
            self.report.add_at(element, "cvc-complex-type.2.3", message);
        }
        self.check_children(element, children, rule.children);
        true
    }

    fn check_attributes(&mut self, element: Element<'s>, rule: &Rule) {
        let is_1_1 = self.report.is_1_1();
        let kind = element.name().local();
        let may_have_id = !matches!(kind, "appinfo" | "documentation");
        for attribute in element.attributes() {
            let name = attribute.name();
            let local = name.local();
            let is_allowed = |local| {
                rule.required.contains(local, is_1_1)
                    || rule.optional.contains(local, is_1_1)
                    || (local == "id" && may_have_id)
            };
            let checked = match name.namespace() {
                _ if attribute.is_namespace_declaration() => continue,
                "" if is_allowed(local) => self.values.check(element, local, attribute.value()),
                "" | XSD => {
                    let message = format!("this `{kind}` cannot have the attribute `{name}`");
                    self.report.add_at(element, "cvc-complex-type.3.2.2", message);
                    continue;
                }
                XML if local == "lang" => self.values.check_language(attribute.value()),
                _ => continue,
            };
            if let Err(expected) = checked {
                let found = quoted(attribute.value());
                let message = format!("found {found} in `{name}`, expected {expected}");
                self.report.add_at(element, "cvc-attribute.3", message);
            }
        }
        if is_1_1 && let Err(cause) = meets_conditions(element, self.report.version) {
            self.report.add_at(element, "src-cip", cause);
        }
        for name in rule.required.iter(is_1_1) {
            if element.attribute(name).is_none() {
                let message = format!("this `{kind}` needs the attribute `{name}`");
                self.report.add_at(element, "cvc-complex-type.4", message);
            }
        }
        if let Some(id) = element.attribute("id")
            && !self.ids.insert(id.trim())
        {
            let message = format!("the id {} is used twice in this file", quoted(id));
            self.report.add_at(element, "cvc-id.2", message);
        }
    }

    /// Checks that the `children` fill the `slots` in order. A child that fits nowhere is passed over.
    fn check_children(&mut self, parent: Element<'s>, children: &[Element<'s>], slots: &[Slot]) {
        const RULE: &str = "cvc-complex-type.2.4";
        let is_1_1 = self.report.is_1_1();
        let kind = parent.name().local();
        let mut is_filled = vec![false; slots.len()];
        let mut first_open = 0;
        let mut has_misplaced_child = false;
        for &child in children {
            let name = child.name();
            let fits =
                |slot: &Slot| name.namespace() == XSD && slot.names.contains(name.local(), is_1_1);
            let open = &slots[first_open..];
            let Some(skipped) = open.iter().position(fits) else {
                let expected = listing(open.iter().flat_map(|slot| slot.names.iter(is_1_1)));
                let message = format!("found `{name}` in `{kind}`, expected {expected}");
                self.report.add_at(child, RULE, message);
                has_misplaced_child = true;
                continue;
            };
            let index = first_open + skipped;
            is_filled[index] = true;
            first_open = if slots[index].may_repeat { index } else { index + 1 };
        }
        for (slot, is_filled) in slots.iter().zip(is_filled) {
            if slot.is_required && !is_filled && !has_misplaced_child {
                let message = format!("this `{kind}` needs {}", listing(slot.names.iter(is_1_1)));
                self.report.add_at(parent, RULE, message);
            }
        }
    }
}
