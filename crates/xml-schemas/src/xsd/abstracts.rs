//! The elements that no document can have because they, or their types, are abstract.

use tree_core::{HashSet, IndexMap};

use super::components::{Components, Element};

const ABSTRACT_ELEMENT: &str = "it is abstract";
const ABSTRACT_TYPE: &str = "its type is abstract, and no other type may take its place";

impl Components {
    /// The names whose declarations are all such, each with the reason for its last one.
    pub(super) fn abstract_elements(&self) -> Vec<(&str, &'static str)> {
        let mut reasons = IndexMap::default();
        let mut concrete_names = HashSet::default();
        for element in &self.elements {
            let name = self.name_text(element.name);
            if let Some(reason) = self.why_abstract(element) {
                reasons.insert(name, reason);
            } else {
                concrete_names.insert(name);
            }
        }
        reasons.retain(|name, _| !concrete_names.contains(name));
        reasons.into_iter().collect()
    }

    fn why_abstract(&self, element: &Element) -> Option<&'static str> {
        if element.is_abstract {
            return Some(ABSTRACT_ELEMENT);
        }
        if !self.definition(element.definition).is_abstract || !element.alternatives.is_empty() {
            return None;
        }
        for &named in self.global_definitions.values() {
            if !self.definition(named).is_abstract && self.may_retype(element, named) {
                return None;
            }
        }
        Some(ABSTRACT_TYPE)
    }
}
