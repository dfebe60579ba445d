//! The four `xsi:` attributes, which every element may have, with types of their own (part 1, 3.2.7).

use std::sync::{Arc, LazyLock};

use tree_core::xml::{Attribute, StartTag};

use super::validator::Validator;
use crate::names::XSI_HINTS;
use crate::values::SimpleType;

/// The type of the `xsi:` attribute with this local name.
pub(in crate::xsd) fn type_of_xsi(local: &str) -> &'static Arc<SimpleType> {
    fn built_in(name: &str) -> Arc<SimpleType> {
        Arc::new(SimpleType::builtin(name).expect("it is built in"))
    }
    static QNAME: LazyLock<Arc<SimpleType>> = LazyLock::new(|| built_in("QName"));
    static BOOLEAN: LazyLock<Arc<SimpleType>> = LazyLock::new(|| built_in("boolean"));
    static URI: LazyLock<Arc<SimpleType>> = LazyLock::new(|| built_in("anyURI"));
    static URIS: LazyLock<Arc<SimpleType>> =
        LazyLock::new(|| Arc::new(SimpleType::list(built_in("anyURI"))));
    match local {
        "type" => &QNAME,
        "nil" => &BOOLEAN,
        "schemaLocation" => &URIS,
        _ => &URI,
    }
}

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
