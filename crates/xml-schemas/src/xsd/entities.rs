//! The unparsed entities that a sample declares for its values of the type `xs:ENTITY`.
//!
//! An XSD cannot declare entities, so such a value needs a doctype in the document. Many readers refuse
//! a doctype. So optional attributes of that type are left out, and only the values that an element
//! cannot do without are written: as plain names, which are declared afterwards.

use std::sync::Arc;

use edtd::TypeId;
use tree_core::{HashMap, IndexSet};

use crate::shape::{Shape, Text};
use crate::values::{Role, SimpleType, Variety, tokens};
use crate::write::Draft;

/// The entities that XML declares itself, as parsed ones.
const PREDEFINED: [&str; 5] = ["lt", "gt", "amp", "apos", "quot"];

/// An attribute, or with `None` the text, that holds names of entities.
#[derive(Debug)]
struct EntitySlot {
    attribute: Option<String>,
    /// What an element without text has instead.
    default: String,
}

/// For each type, the places that need entities.
#[derive(Debug, Default)]
pub(super) struct Entities(HashMap<TypeId, Vec<EntitySlot>>);

impl Entities {
    /// Finds those places in `shapes`, which are by type, and gives them types without a role.
    pub(super) fn take_from(shapes: &mut [Shape]) -> Self {
        let is_entity = |simple: &SimpleType| simple.role() == Some(Role::Entity);
        let mut entities = Self::default();
        for (index, shape) in shapes.iter_mut().enumerate() {
            let mut add = |slot| entities.0.entry(TypeId::new(index)).or_default().push(slot);
            for position in 0..shape.attributes.len() {
                let attribute = &shape.attributes[position];
                // A default would name an entity too.
                if is_entity(&attribute.simple)
                    && (attribute.is_required || attribute.preset.is_some())
                {
                    let attribute = &mut Arc::make_mut(&mut shape.attributes)[position];
                    attribute.simple = as_plain_names(&attribute.simple);
                    attribute.is_required = true;
                    add(EntitySlot {
                        attribute: Some(attribute.name.clone()),
                        default: String::new(),
                    });
                }
            }
            if let Text::Value(simple) = &mut shape.text
                && is_entity(simple)
            {
                *simple = as_plain_names(simple);
                let default = shape.preset.as_ref().map(|preset| preset.text.clone());
                add(EntitySlot { attribute: None, default: default.unwrap_or_default() });
            }
        }
        entities
    }

    /// Gives a finished `draft` the doctype that it needs, if it needs any.
    pub(super) fn declare(&self, draft: &mut Draft<'_>) -> Result<(), String> {
        if self.0.is_empty() {
            return Ok(());
        }
        let mut names = IndexSet::default();
        for (id, field) in draft.numbered_fields().filter(|(_, field)| !field.is_dropped()) {
            let attribute = field.slot.attribute().map(|own| draft.vocabulary.attribute_name(own));
            let mut slots = self.0.get(&draft.tree.label(field.node)).into_iter().flatten();
            if let Some(slot) = slots.find(|slot| slot.attribute.as_deref() == attribute) {
                let text = draft.text_of(id);
                names.extend(tokens(if text.is_empty() { &slot.default } else { text }));
            }
        }
        if let Some(name) = names.iter().find(|name| PREDEFINED.contains(name)) {
            return Err(format!("`{name}` cannot be declared as an unparsed entity"));
        }
        if names.is_empty() {
            return Ok(());
        }
        let root = draft.vocabulary.element_name(draft.tree.labels()[0]);
        let mut doctype = format!(r#"<!DOCTYPE {root} [<!NOTATION data SYSTEM "data">"#);
        for name in names {
            doctype += &format!(r#"<!ENTITY {name} SYSTEM "data" NDATA data>"#);
        }
        draft.doctype = Some(doctype + "]>");
        Ok(())
    }
}

/// `simple`, which is made of `xs:ENTITY` alone, with `xs:NCName` in the place of that.
fn as_plain_names(simple: &SimpleType) -> Arc<SimpleType> {
    let mut plain = simple.clone();
    plain.variety = match &simple.variety {
        Variety::Atomic(_) => SimpleType::builtin("NCName").expect("it is built in").variety,
        Variety::List(item) => Variety::List(as_plain_names(item)),
        Variety::Union(members) => {
            Variety::Union(members.iter().map(|own| as_plain_names(own)).collect())
        }
    };
    Arc::new(plain)
}
