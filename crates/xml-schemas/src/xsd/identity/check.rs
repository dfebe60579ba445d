//! The last word on a draft: its identity constraints are checked as a validator checks them.

use tree_core::NodeId;

use super::holders::Contents;
use super::tracker::{Breach, Found};
use super::{Keys, Tracker};
use crate::values::Value;
use crate::write::{Draft, FieldId, Slot, State};

impl Keys {
    /// Names a constraint that does not hold in `draft`, whose fields are sorted.
    pub(in crate::xsd) fn check(&self, draft: &Draft<'_>) -> Result<(), String> {
        let tree = draft.tree;
        let mut tracker = Tracker::new(&self.selectors, &self.components.constraints);
        // Each open node with the field that has its text.
        let mut open: Vec<(NodeId, Option<FieldId>)> = Vec::new();
        let mut fields = draft.numbered_fields().peekable();
        for node in tree.nodes() {
            let ty = tree.label(node);
            tracker.open(self.name(ty), self.declared_by(ty), || node);
            let mut text = None;
            while let Some((index, field)) = fields.next_if(|(_, field)| field.node == node) {
                match field.slot {
                    _ if field.state == State::Dropped || !tracker.is_busy() => {}
                    Slot::Attribute(attribute) => {
                        let name = draft.vocabulary.attribute_name(attribute);
                        tracker.attribute(name, || value_of(draft, index));
                    }
                    Slot::Text(_) => text = Some(index),
                }
            }
            open.push((node, text));
            let ends_here = |last: NodeId| last.index() + tree.size(last) == node.index() + 1;
            while let Some((ended, text)) = open.pop_if(|(last, _)| ends_here(*last)) {
                if let Some(breach) = tracker.close(|| self.found(draft, ended, text)).first() {
                    return Err(self.explain(draft, breach));
                }
            }
        }
        Ok(())
    }

    fn found(&self, draft: &Draft<'_>, node: NodeId, text: Option<FieldId>) -> Found {
        let ty = draft.tree.label(node);
        let holder = self.holder(ty);
        if holder.contents == Contents::Complex || draft.tree.size(node) > 1 {
            return Found::Complex;
        }
        let preset = self.declaration(ty).and_then(|element| element.preset.as_ref());
        let value = text.map(|field| match preset {
            Some(preset) if draft.text_of(field).is_empty() => preset.value.clone(),
            _ => value_of(draft, field),
        });
        Found::Simple { value, is_nillable: holder.is_nillable }
    }

    pub(super) fn explain(&self, draft: &Draft<'_>, breach: &Breach<NodeId>) -> String {
        let (found, expected) = breach.describe(&self.components.constraints);
        let element = draft.vocabulary.element_name(draft.tree.label(breach.mark));
        format!("a `{element}` is left with {found}, and needs {expected}")
    }
}

fn value_of(draft: &Draft<'_>, field: FieldId) -> Value {
    let text = draft.text_of(field);
    let simple = draft.fields[field].value.map(|value| draft.vocabulary.plan(value).whole_type());
    let parsed = simple.and_then(|simple| simple.value_of(text, draft.vocabulary.prefixes()));
    parsed.unwrap_or_else(|| Value::String(text.into()))
}
