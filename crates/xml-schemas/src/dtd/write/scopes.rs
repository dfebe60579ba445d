//! The last pass over a DTD's draft, which follows the scopes of its namespace declarations.
//!
//! Every element came with all the declarations that it may have. This drops those that are in scope
//! already, and the optional attributes whose prefix is not. What the DTD requires always stays.

use tree_core::{IndexSet, NodeId};

use crate::dtd::prefixes::{declared_prefix, used_prefix};
use crate::names::unprefixed;
use crate::shape::Shape;
use crate::write::{AttributeId, Draft, FieldId, Slot, State, Vocabulary};

tree_core::id_type! {
    /// A prefix that some attribute declares or has.
    struct PrefixId;
}

/// What an attribute has to do with a prefix.
#[derive(Clone, Copy, Debug)]
enum Prefixed {
    Declares(PrefixId),
    Uses(PrefixId),
}

/// A namespace declaration in a draft.
#[derive(Clone, Copy)]
struct Declaration {
    field: FieldId,
    /// The index of the first node after its scope.
    end: usize,
}

/// An attribute in a draft whose prefix is in scope.
struct Qualified {
    field: FieldId,
    attribute: AttributeId,
    /// The field that declares its prefix.
    declaration: FieldId,
}

/// What a DTD's attributes have to do with prefixes.
#[derive(Debug)]
pub(super) struct PrefixScopes {
    /// By attribute.
    prefixed: Vec<Option<Prefixed>>,
    prefix_count: usize,
    /// For each type, the attributes that the DTD calls required.
    required: Vec<Vec<AttributeId>>,
}

impl PrefixScopes {
    /// `shapes` are those that the DTD declares, before any narrowing.
    pub(super) fn new(shapes: &[Shape], vocabulary: &mut Vocabulary) -> Self {
        let mut required = Vec::new();
        for shape in shapes {
            let attributes = shape.attributes.iter().filter(|attribute| attribute.is_required);
            required
                .push(attributes.map(|attribute| vocabulary.attribute(&attribute.name)).collect());
        }
        let mut prefixes = IndexSet::default();
        let mut intern = |prefix| PrefixId::new(prefixes.insert_full(prefix).0);
        let mut prefixed = Vec::new();
        for attribute in (0..vocabulary.attribute_count()).map(AttributeId::new) {
            let name = vocabulary.attribute_name(attribute);
            prefixed.push(match declared_prefix(name) {
                Some(prefix) => Some(Prefixed::Declares(intern(prefix))),
                None => used_prefix(name).map(|prefix| Prefixed::Uses(intern(prefix))),
            });
        }
        Self { prefixed, prefix_count: prefixes.len(), required }
    }

    /// Drops repeated declarations and undeclared attributes. The error names two required
    /// attributes that a reader of namespaces would take for one.
    pub(super) fn drop_needless(&self, draft: &mut Draft<'_>) -> Result<(), String> {
        if self.prefix_count == 0 {
            return Ok(());
        }
        // For each prefix, its declarations from the outermost on. Some may have ended.
        let mut scopes = vec![Vec::<Declaration>::new(); self.prefix_count];
        let mut qualified = Vec::new();
        for id in draft.field_ids() {
            let field = &draft.fields[id];
            let node = field.node;
            let Slot::Attribute(attribute) = field.slot else { continue };
            if field.is_dropped() {
                continue;
            }
            let is_needless = match self.prefixed[attribute.index()] {
                None => false,
                Some(Prefixed::Uses(prefix)) => {
                    let declaration = in_scope(&mut scopes[prefix.index()], node);
                    if let Some(declaration) = declaration {
                        qualified.push(Qualified { field: id, attribute, declaration });
                    }
                    declaration.is_none()
                }
                Some(Prefixed::Declares(prefix)) => {
                    let declarations = &mut scopes[prefix.index()];
                    let outer = in_scope(declarations, node);
                    let is_repeated =
                        outer.is_some_and(|outer| draft.text_of(outer) == draft.text_of(id));
                    if !is_repeated {
                        let end = node.index() + draft.tree.size(node);
                        declarations.push(Declaration { field: id, end });
                    }
                    is_repeated
                }
            };
            if is_needless && !self.is_required(draft, node, attribute) {
                draft.fields[id].state = State::Dropped;
            }
        }
        self.drop_duplicates(draft, &qualified)
    }

    fn is_required(&self, draft: &Draft<'_>, node: NodeId, attribute: AttributeId) -> bool {
        self.required[draft.tree.label(node).index()].contains(&attribute)
    }

    /// Two prefixes for one namespace can give two attributes of an element one name. This keeps one of them.
    fn drop_duplicates(
        &self,
        draft: &mut Draft<'_>,
        qualified: &[Qualified],
    ) -> Result<(), String> {
        for (position, later) in qualified.iter().enumerate() {
            let node = draft.fields[later.field].node;
            let name = draft.vocabulary.attribute_name(later.attribute);
            // The attributes of one element stand side by side.
            for earlier in qualified[..position].iter().rev() {
                if draft.fields[earlier.field].node != node {
                    break;
                }
                let earlier_name = draft.vocabulary.attribute_name(earlier.attribute);
                let is_duplicate = !draft.fields[earlier.field].is_dropped()
                    && draft.text_of(later.declaration) == draft.text_of(earlier.declaration)
                    && unprefixed(name) == unprefixed(earlier_name);
                if !is_duplicate {
                    continue;
                }
                if !self.is_required(draft, node, later.attribute) {
                    draft.fields[later.field].state = State::Dropped;
                } else if !self.is_required(draft, node, earlier.attribute) {
                    draft.fields[earlier.field].state = State::Dropped;
                } else {
                    return Err(format!("`{name}` and `{earlier_name}` are one attribute"));
                }
            }
        }
        Ok(())
    }
}

/// The innermost of the `declarations` of one prefix that is in scope at `node`. Nodes come in
/// document order, so those that have ended are removed for good.
fn in_scope(declarations: &mut Vec<Declaration>, node: NodeId) -> Option<FieldId> {
    while let Some(innermost) = declarations.last() {
        if innermost.end > node.index() {
            return Some(innermost.field);
        }
        declarations.pop();
    }
    None
}
