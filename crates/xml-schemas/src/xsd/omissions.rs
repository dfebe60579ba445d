//! The valid documents whose element structures the EDTD lacks, even if its wildcards stand for all names.
//!
//! Where there may be such documents, it proves nothing that the EDTD has no tree of some kind.

use tree_core::automata::ExprId;

use super::components::{ANY_TYPE, ElementId, Term};
use super::schema::Xsd;
use crate::shape::Process;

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
        if self.reaches_wildcard(Process::Strict) {
            return Some("an undeclared element with an `xsi:type` in a strict wildcard");
        }
        // The content of `xs:anyType` is a lax wildcard too.
        if self.reaches_wildcard(Process::Lax) && self.may_escape_global_declarations() {
            return Some("an `xsi:type` on an element of `xs:anyType` or in a lax wildcard");
        }
        None
    }

    /// Whether some declared element of the EDTD has such a wildcard in its content.
    fn reaches_wildcard(&self, process: Process) -> bool {
        let components = &self.components;
        for typing in self.typings.iter().flatten() {
            let content = components.definition(typing.definition).content();
            for (_, term) in content.positions(ExprId::ROOT) {
                if let Term::Any(wildcard) = term
                    && components.wildcard(wildcard).process == process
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
