//! In XSD 1.1, a child that a wildcard checks is bound by its parent's own declaration of that name, its *namesake*.
//!
//! The type of the namesake is what the standard calls the locally declared type (part 1, 3.4.4.1). The child has
//! that type unless a global declaration governs it, and then its type must be able to stand in for that one.

use tree_core::IndexMap;
use tree_core::automata::ExprId;

use super::components::{Components, Definition, DefinitionId, ElementId, Methods, NameId, Term};
use crate::shape::{Process, Wildcard};
use crate::version::XsdVersion;

impl Components {
    /// The declarations in the content model of `definition`, and then in those of its bases. The first
    /// with a name is the namesake.
    pub(super) fn local_declarations<'c>(
        &'c self,
        definition: &'c Definition,
    ) -> impl Iterator<Item = ElementId> {
        let terms = self.lineage(definition).flat_map(|own| own.children.positions(ExprId::ROOT));
        terms.filter_map(|(_, term)| match term {
            Term::Element(element) => Some(element),
            Term::Any(_) => None,
        })
    }

    /// The namesakes in `parent` of the children that `wildcard` admits and checks. XSD 1.0 has none.
    pub(super) fn namesakes(
        &self,
        parent: &Definition,
        wildcard: &Wildcard,
    ) -> IndexMap<NameId, ElementId> {
        let mut namesakes = IndexMap::default();
        if self.version == XsdVersion::V1_0 || wildcard.process == Process::Skip {
            return namesakes;
        }
        for local in self.local_declarations(parent) {
            if wildcard.admits_name(self.name(local)) {
                namesakes.entry(self.element(local).name).or_insert(local);
            }
        }
        namesakes
    }

    /// Whether `wildcard` checks a child by the type of its `namesake` alone, and by no declaration
    /// (part 1, 3.3.4.6). Open content does not look for a global one then.
    pub(super) fn has_type_of_namesake(&self, wildcard: &Wildcard, namesake: ElementId) -> bool {
        wildcard.is_open_content || !self.global_elements.contains_key(self.name(namesake))
    }

    /// Whether `definition` is "validly substitutable without limitation" for `declared`: the `block` of
    /// that type counts, and that of an element does not.
    pub(super) fn may_stand_in(&self, definition: DefinitionId, declared: DefinitionId) -> bool {
        self.derives_unblocked(definition, declared, Methods::NONE)
    }
}
