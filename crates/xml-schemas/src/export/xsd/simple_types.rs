//! Writes simple types. All of them are defined in the main file.
//!
//! The patterns of one `xs:restriction` are alternatives. So patterns that must all match need one
//! step of restriction each, and the steps are nested with the first one innermost.

use std::sync::Arc;

use super::writer::Writer;
use crate::export::notes::enumeration_note;
use crate::markup::datatypes::{Listed, base_name, bounds, listed};
use crate::values::{SimpleType, Variety};

/// A pattern that no text matches.
const NO_TEXT: &str = r"[^\s\S]";

impl Writer<'_> {
    /// How the current file refers to `simple`.
    pub(super) fn type_name(&mut self, simple: &Arc<SimpleType>) -> String {
        let mut simple = simple;
        while let Some(original) = self.model.simple_aliases.get(&Arc::as_ptr(simple)) {
            simple = original;
        }
        let is_unrestricted = bounds(simple).is_empty()
            && simple.facets.patterns.is_empty()
            && simple.facets.enumeration.is_none();
        if is_unrestricted && let Some(name) = base_name(simple) {
            return format!("xs:{name}");
        }
        let (number, _) = self.simple_types.insert_full(Arc::as_ptr(simple), simple.clone());
        self.reference(self.plan.namespaces[0], &simple_type_name(number))
    }

    /// Defines the simple types that were referred to, and those that they refer to.
    pub(super) fn define_simple_types(&mut self) {
        let mut next = 0;
        while let Some((_, simple)) = self.simple_types.get_index(next) {
            let simple = simple.clone();
            self.notes.extend(enumeration_note(&simple));
            self.out().open("xs:simpleType", &[("name", &simple_type_name(next))]);
            self.restrictions(&simple);
            self.out().close();
            next += 1;
        }
    }

    /// Writes the inside of the definition of `simple`.
    fn restrictions(&mut self, simple: &SimpleType) {
        let mut values = listed(simple);
        let has_no_members = matches!(&simple.variety, Variety::Union(all) if all.is_empty());
        if has_no_members || values.as_ref().is_some_and(Vec::is_empty) {
            self.out().wrap("xs:restriction", &[("base", "xs:string")], |out| {
                out.leaf("xs:pattern", &[("value", NO_TEXT)]);
            });
            return;
        }
        let mut patterns: Vec<String> =
            simple.facets.patterns.iter().map(|pattern| pattern.source().to_owned()).collect();
        // A boolean takes no enumeration.
        if base_name(simple) == Some("boolean")
            && let Some(truths) = values.take()
        {
            patterns.push(boolean_pattern(&truths));
        }

        for _ in 1..patterns.len() {
            self.out().open("xs:restriction", &[]);
            self.out().open("xs:simpleType", &[]);
        }
        self.open_innermost_restriction(simple);
        for (step, pattern) in patterns.iter().enumerate() {
            if step > 0 {
                // The last step and the type around it end here.
                self.out().close();
                self.out().close();
            }
            self.out().leaf("xs:pattern", &[("value", pattern)]);
        }
        // The other facets share the outermost step.
        for bound in bounds(simple) {
            self.out().leaf(&format!("xs:{}", bound.name), &[("value", &bound.value)]);
        }
        for value in values.iter().flatten() {
            let mut attributes = vec![("value", value.text.as_str())];
            attributes.extend(value.declaration("xmlns"));
            self.out().leaf("xs:enumeration", &attributes);
        }
        self.out().close();
    }

    /// Opens a restriction of the built-in type, the list or the union that `simple` starts from.
    fn open_innermost_restriction(&mut self, simple: &SimpleType) {
        if let Some(base) = base_name(simple) {
            self.out().open("xs:restriction", &[("base", &format!("xs:{base}"))]);
            return;
        }
        self.out().open("xs:restriction", &[]);
        self.out().open("xs:simpleType", &[]);
        match &simple.variety {
            Variety::List(item) => {
                let item = self.type_name(item);
                self.out().leaf("xs:list", &[("itemType", &item)]);
            }
            Variety::Union(members) => {
                let members: Vec<_> = members.iter().map(|member| self.type_name(member)).collect();
                self.out().leaf("xs:union", &[("memberTypes", &members.join(" "))]);
            }
            Variety::Atomic(_) => unreachable!("an atomic type has a built-in base"),
        }
        self.out().close();
    }
}

/// A pattern for all spellings of the `truths`.
fn boolean_pattern(truths: &[Listed]) -> String {
    let spellings = |truth: &Listed| match truth.text.as_str() {
        "true" | "1" => "true|1",
        _ => "false|0",
    };
    truths.iter().map(spellings).collect::<Vec<_>>().join("|")
}

/// The name of a simple type. It is no complex type's, as none of those has a letter after a dot.
fn simple_type_name(number: usize) -> String {
    format!("value.v{}", number + 1)
}
