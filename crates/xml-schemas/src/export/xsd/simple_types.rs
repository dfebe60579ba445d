//! Writes simple types. All of them are defined in the main file.

use std::sync::Arc;

use super::Writer;
use crate::export::datatypes::{Listed, base_name, bounds, enumeration_note, listed};
use crate::values::{SimpleType, Variety};

/// What is written for a simple type. Types with equal signatures have the same values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Signature {
    base: Option<&'static str>,
    is_list: bool,
    /// The item type, or the member types.
    parts: Vec<Signature>,
    bounds: Vec<(&'static str, String)>,
    patterns: Vec<String>,
    enumeration: Option<Vec<Listed>>,
}

impl Signature {
    pub(super) fn of(simple: &SimpleType) -> Self {
        let parts = match &simple.variety {
            Variety::Atomic(_) => Vec::new(),
            Variety::List(item) => vec![Self::of(item)],
            Variety::Union(members) => members.iter().map(|member| Self::of(member)).collect(),
        };
        let patterns = simple.facets.patterns.iter();
        Self {
            base: base_name(simple),
            is_list: matches!(simple.variety, Variety::List(_)),
            parts,
            bounds: bounds(simple),
            patterns: patterns.map(|pattern| pattern.source().to_owned()).collect(),
            enumeration: listed(simple),
        }
    }
}

impl Writer<'_> {
    /// How the current file refers to `simple`.
    pub(super) fn type_name(&mut self, simple: &Arc<SimpleType>) -> String {
        let mut simple = simple;
        while let Some(original) = self.model.simple_aliases.get(&Arc::as_ptr(simple)) {
            simple = original;
        }
        let is_bare = bounds(simple).is_empty()
            && simple.facets.patterns.is_empty()
            && simple.facets.enumeration.is_none();
        match base_name(simple).filter(|_| is_bare) {
            Some(name) => format!("xs:{name}"),
            None => {
                let (number, _) =
                    self.simple_types.insert_full(Arc::as_ptr(simple), simple.clone());
                self.reference(self.plan.namespaces[0], &simple_type_name(number))
            }
        }
    }

    /// Defines the simple types that were referred to, and those that they refer to.
    pub(super) fn define_simple_types(&mut self) {
        let mut next = 0;
        while let Some((_, simple)) = self.simple_types.get_index(next) {
            self.simple_type(next, &simple.clone());
            next += 1;
        }
    }

    /// Patterns that must all match need a step of restriction each; the other facets share the last.
    fn simple_type(&mut self, number: usize, simple: &SimpleType) {
        let mut values = listed(simple);
        self.notes.extend(enumeration_note(simple, false));
        let is_void = values.as_ref().is_some_and(Vec::is_empty)
            || matches!(&simple.variety, Variety::Union(m) if m.is_empty());
        self.out().open("xs:simpleType", &[("name", &simple_type_name(number))]);
        if is_void {
            self.out().wrap("xs:restriction", &[("base", "xs:string")], |out| {
                out.leaf("xs:pattern", &[("value", "[^\\s\\S]")])
            });
            return self.out().close();
        }
        let mut steps: Vec<_> =
            simple.facets.patterns.iter().map(|pattern| Some(pattern.source())).collect();
        // A boolean takes no enumeration.
        let spellings = |value: Listed| {
            if ["true", "1"].contains(&&*value.text) { "true|1" } else { "false|0" }
        };
        let truths = values.take_if(|_| base_name(simple) == Some("boolean"));
        let truths =
            truths.map(|values| Vec::from_iter(values.into_iter().map(spellings)).join("|"));
        steps.extend(truths.as_deref().map(Some));
        steps.resize(steps.len().max(1), None);
        let base = base_name(simple).map(|name| format!("xs:{name}"));
        for step in (0..steps.len()).rev() {
            match base.as_deref().filter(|_| step == 0) {
                Some(base) => self.out().open("xs:restriction", &[("base", base)]),
                None => ["xs:restriction", "xs:simpleType"]
                    .into_iter()
                    .for_each(|name| self.out().open(name, &[])),
            }
        }
        match &simple.variety {
            Variety::Atomic(_) => {}
            Variety::List(item) => {
                let item = self.type_name(item);
                self.out().leaf("xs:list", &[("itemType", &item)]);
            }
            Variety::Union(members) => {
                let members: Vec<_> = members.iter().map(|member| self.type_name(member)).collect();
                self.out().leaf("xs:union", &[("memberTypes", &members.join(" "))]);
            }
        }
        for (step, pattern) in steps.iter().enumerate() {
            if step > 0 || base.is_none() {
                self.out().close();
            }
            pattern.iter().for_each(|pattern| self.out().leaf("xs:pattern", &[("value", pattern)]));
            if step + 1 == steps.len() {
                for (name, value) in bounds(simple) {
                    self.out().leaf(name, &[("value", &value)]);
                }
                for value in values.iter().flatten() {
                    let attributes =
                        [("value", &*value.text)].into_iter().chain(value.declaration("xmlns"));
                    self.out().leaf("xs:enumeration", &Vec::from_iter(attributes));
                }
            }
            self.out().close();
        }
        self.out().close();
    }
}

/// No complex type has a letter after a dot.
fn simple_type_name(number: usize) -> String {
    format!("value.v{}", number + 1)
}
