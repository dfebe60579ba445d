//! The elements that no document can have because they, or their types, are abstract.

use tree_core::IndexMap;

use super::components::{Components, DefinitionId, Element};

const ABSTRACT_ELEMENT: &str = "it is abstract";
const ABSTRACT_TYPE: &str = "its type is abstract, and no other type may take its place";

impl Components {
    /// The names whose declarations are all such, each with the reason.
    pub(super) fn abstract_elements(&self) -> Vec<(&str, &'static str)> {
        let mut reasons = IndexMap::<&str, Option<&'static str>>::default();
        for element in &self.elements {
            let reason = self.why_abstract(element);
            let known = reasons.entry(&self.names[element.name]).or_insert(reason);
            *known = known.and(reason);
        }
        reasons.into_iter().filter_map(|(name, reason)| Some((name, reason?))).collect()
    }

    fn why_abstract(&self, element: &Element) -> Option<&'static str> {
        if element.is_abstract {
            return Some(ABSTRACT_ELEMENT);
        }
        let can_stand_in =
            |&id: &DefinitionId| !self.definition(id).is_abstract && self.may_retype(element, id);
        let is_stuck = self.definition(element.definition).is_abstract
            && !self.global_definitions.values().any(can_stand_in);
        is_stuck.then_some(ABSTRACT_TYPE)
    }
}
