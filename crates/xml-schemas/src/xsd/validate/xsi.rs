//! The four `xsi:` attributes, which every element may have, with types of their own (part 1, 3.2.7).

use tree_core::xml::{Attribute, StartTag};

use super::validator::Validator;
use crate::names::XSI_HINTS;
use crate::xsd::xsi_types::type_of_xsi;

impl Validator<'_> {
    /// Checks the `xsi:` attribute called `self.name`, and offers it to the fields of keys.
    pub(super) fn check_xsi_attribute(&mut self, tag: StartTag<'_>, attribute: Attribute<'_>) {
        let name = attribute.name();
        // A bad `xsi:type` or `xsi:nil` was reported when the element was assessed.
        let is_hint = XSI_HINTS.contains(&name.local());
        if !is_hint && !self.tracker.is_busy() {
            return;
        }
        match type_of_xsi(name.local()).parse(attribute.value(), &tag) {
            Ok(value) => self.tracker.attribute(&self.name, || value.clone()),
            Err(cause) if is_hint => {
                self.report.bad_value(tag.location(), name.qualified(), attribute.value(), &cause);
            }
            Err(_) => {}
        }
    }
}
