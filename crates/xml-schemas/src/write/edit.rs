//! A document with one attribute or text set by hand.

use edtd::TypeId;
use tree_core::Forest;

use super::draft::Wishes;
use super::{Fill, Slot, State, Writer};
use crate::dice::Dice;

/// A change to the first element of a type: to this attribute, or else to its text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Edit {
    pub(crate) ty: TypeId,
    pub(crate) attribute: Option<String>,
    pub(crate) value: Override,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Override {
    /// Whatever is drawn, but present.
    Any,
    Absent,
    Text(String),
}

impl Writer {
    /// A document on `tree`, if one can be made valid before the `edit`.
    pub(crate) fn write_edited(
        &self,
        tree: &Forest<TypeId>,
        edit: Option<&Edit>,
        seed: u64,
    ) -> Option<String> {
        let (vocabulary, mut out) = (&self.prepared.vocabulary, String::new());
        let place = edit
            .and_then(|edit| Some((edit, tree.nodes().find(|&node| tree.label(node) == edit.ty)?)));
        // The edit has the name that was compared, which may be in another namespace.
        let attribute = place.and_then(|(edit, _)| {
            let (name, own) =
                (edit.attribute.as_deref()?, &vocabulary.elements[edit.ty.index()].attributes);
            let named = |is_same: &dyn Fn(&str) -> bool| {
                own.iter().copied().find(|&id| is_same(vocabulary.attribute_name(id)))
            };
            named(&|own| own == name).or_else(|| {
                named(&|own| own.rsplit(['}', ':']).next() == name.rsplit(['}', ':']).next())
            })
        });
        let mut wanted = vec![Vec::new(); tree.len()];
        place
            .iter()
            .filter(|(edit, _)| edit.value != Override::Absent)
            .for_each(|(_, node)| wanted[node.index()].extend(attribute));
        let mut draft = self
            .draft(tree, Wishes { attributes: &wanted, ..Wishes::default() }, &mut Dice::new(seed))
            .ok()?;
        if let Some((edit, node)) = place.filter(|(edit, _)| {
            edit.value != Override::Any && edit.attribute.is_some() == attribute.is_some()
        }) {
            let slot = attribute.map_or(Slot::Text(0), Slot::Attribute);
            draft
                .fields
                .iter_mut()
                .filter(|field| (field.node, field.slot) == (node, slot))
                .for_each(|field| field.state = State::Dropped);
            if let Override::Text(text) = &edit.value {
                draft.is_mixed[node.index()] |= attribute.is_none();
                draft.add(node, slot, Fill::Literal(text), false);
                draft.fields.sort_by_key(|field| {
                    (field.node, if let Slot::Text(gap) = field.slot { Some(gap) } else { None })
                });
            }
        }
        self.emit(&draft, &mut out);
        Some(out)
    }
}
