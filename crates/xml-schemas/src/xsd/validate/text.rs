//! Checks the text of an element against its type, and against its default or fixed value.
//!
//! Text comes in pieces. Where it is a value, the pieces are collected and checked at the end tag.

use tree_core::automata::ExprId;
use tree_core::xml::{self, EndTag};

use super::validator::{OpenElement, Validator};
use crate::names::quoted;
use crate::shape::{Preset, Text};
use crate::validate::ViolationKind;
use crate::values::{Namespaces, SimpleType, Value};
use crate::xsd::components::Definition;

impl Validator<'_> {
    /// Takes a piece of text, which is not empty.
    pub(super) fn characters(&mut self, text: xml::Text<'_>) {
        let Some(open) = self.open.last_mut() else { return };
        let Some(definition) = open.definition else { return };
        open.has_text = true;
        let expected = match definition.text {
            _ if open.is_nil => "nothing, as the element is nil",
            Text::Empty => "an empty element",
            Text::Blank if text.is_whitespace() => return,
            Text::Blank => "only elements",
            Text::Mixed if open.fixed_value().is_none() => return,
            Text::Mixed | Text::Value(_) => {
                self.text.push_str(text.as_str());
                return;
            }
        };
        if !open.has_stray_content {
            open.has_stray_content = true;
            self.report.stray_text(text.location(), text.as_str(), expected);
        }
    }

    /// Checks the whole text of the element that ends at `tag`. It gives the value if the element
    /// has a valid one of a simple type, and that may be needed.
    pub(super) fn check_text(
        &mut self,
        tag: EndTag<'_>,
        open: &OpenElement<'_>,
        definition: &Definition,
    ) -> Option<Value> {
        if open.is_nil || open.has_children {
            return None;
        }
        let preset = open.declaration.and_then(|element| element.preset.as_ref());
        match &definition.text {
            Text::Value(simple) => self.check_value(tag, simple, preset),
            Text::Mixed if open.fixed_value().is_some() => {
                self.check_value(tag, &SimpleType::string(), preset);
                None
            }
            // If the type needs children, their lack has been reported.
            Text::Blank | Text::Empty
                if preset.is_some()
                    && !open.has_text
                    && definition.children.is_nullable(ExprId::ROOT) =>
            {
                let found = format!("an empty `{}`, which takes its default text", tag.name());
                let expected = "an xsi:type that allows text";
                self.report.add(ViolationKind::Text, tag.location(), found, expected);
                None
            }
            _ => None,
        }
    }

    fn check_value(
        &mut self,
        tag: EndTag<'_>,
        simple: &SimpleType,
        preset: Option<&Preset>,
    ) -> Option<Value> {
        if preset.is_none() && simple.accepts_anything() && !self.tracker.is_busy() {
            return None;
        }
        let mut text = &self.text;
        let mut prefixes = Vec::new();
        if let Some(preset) = preset
            && text.is_empty()
        {
            text = &preset.text;
            prefixes = preset.prefixes();
        }
        // The prefixes of a preset QName are the schema's, not the document's.
        let namespaces: &dyn Namespaces = if prefixes.is_empty() { &tag } else { &prefixes };
        let name = tag.name().qualified();
        let value =
            self.ids.check(simple, name, text, namespaces, &|| tag.location(), self.report)?;
        if let Some(preset) = preset
            && preset.is_fixed
            && !is_value_of(preset, &value, simple)
        {
            let cause = format!("it is fixed as {}", quoted(&preset.text));
            self.report.bad_value(tag.location(), name, text, &cause);
        }
        Some(value)
    }
}

/// Whether `value` is the `fixed` one, as the declared type reads that or as `simple` does. The two
/// can differ if `xsi:type` has chosen `simple`.
fn is_value_of(fixed: &Preset, value: &Value, simple: &SimpleType) -> bool {
    fixed.value == *value || simple.parse(&fixed.text, &()).as_ref() == Ok(value)
}
