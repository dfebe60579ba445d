//! The valid documents whose element structures the EDTD lacks, even if its wildcards stand for all names.
//!
//! Where there may be such documents, it proves nothing that the EDTD has no tree of some kind.

use tree_core::automata::ExprId;

use super::components::{ANY_TYPE, Definition, ElementId, Term};
use super::schema::Xsd;
use crate::shape::{Process, Wildcard};

impl Xsd {
    /// Names what a document may have whose structure is omitted. `None` if there is no such document.
    pub(crate) fn omitted_structures(&self) -> Option<&'static str> {
        let components = &self.components;
        if self.has_only_typed_roots() {
            return Some("an undeclared root with an `xsi:type`");
        }
        let mut declarations = self.declarations.iter().flatten();
        if declarations.any(|&id| !components.element(id).alternatives.is_empty()) {
            return Some("an element with type alternatives");
        }
        if self.reaches_wildcard(|_, wildcard| wildcard.process == Process::Strict) {
            return Some("an undeclared element with an `xsi:type` in a strict wildcard");
        }
        if self
            .reaches_wildcard(|parent, wildcard| !components.namesakes(parent, wildcard).is_empty())
        {
            return Some("a child that a wildcard takes, though its parent declares that name");
        }
        // The content of `xs:anyType` is a lax wildcard too.
        if self.reaches_wildcard(|_, wildcard| wildcard.process == Process::Lax)
            && self.may_escape_global_declarations()
        {
            return Some("an `xsi:type` on an element of `xs:anyType` or in a lax wildcard");
        }
        None
    }

    /// Whether some declared element of the EDTD has a type with a wildcard of which `holds` is true.
    fn reaches_wildcard(&self, holds: impl Fn(&Definition, &Wildcard) -> bool) -> bool {
        let components = &self.components;
        for typing in self.typings.iter().flatten() {
            let parent = components.definition(typing.definition);
            for (_, term) in parent.content().positions(ExprId::ROOT) {
                if let Term::Any(wildcard) = term
                    && holds(parent, components.wildcard(wildcard))
                {
                    return true;
                }
            }
        }
        false
    }

    /// Whether an `xsi:type` may give an element a descendant that has the name of a global element, and is not
    /// checked by that. Lax content has all other descendants anyway.
    fn may_escape_global_declarations(&self) -> bool {
        let components = &self.components;
        let has_named_content = components.global_definitions.values().any(|&id| {
            let content = components.definition(id).content();
            id != ANY_TYPE && content.positions(ExprId::ROOT).next().is_some()
        });
        let skips = components.wildcards.iter().any(|wildcard| wildcard.process == Process::Skip);
        let mut elements = (0..components.element_places.len()).map(ElementId::new);
        let has_local_namesake = elements.any(|id| {
            components.global_elements.get(components.name(id)).is_some_and(|&global| global != id)
        });
        has_named_content && (skips || has_local_namesake)
    }
}
