//! What a document with `standalone="yes"` may not leave to its external declarations (XML, 2.9).
//!
//! A parser that skips those must see the same document. So they may add no default, take no spaces
//! out of a value, and make no white space ignorable. The reader itself refuses their entities.

use tree_core::xml::{Declarations, StartTag};

use crate::validate::{Report, ViolationKind};

/// Reports each attribute of `tag` that an external declaration has added or changed.
pub(super) fn check_attributes(tag: StartTag<'_>, dtd: &Declarations, report: &mut Report) {
    let element = tag.name().qualified();
    let is_external = |name: &str| dtd.attribute(element, name).is_some_and(|own| own.is_external);
    for attribute in tag.attributes() {
        let name = attribute.name().qualified();
        if attribute.is_defaulted() && is_external(name) {
            let found =
                format!("`{element}` without `{name}`, whose default is declared externally");
            let expected = "that attribute, as the document is standalone";
            report.add(ViolationKind::MissingAttribute, tag.location(), found, expected);
        }
    }
    for name in tag.collapsed_attributes() {
        if is_external(name.qualified()) {
            let found = format!("spare spaces in `{name}`, whose type is declared externally");
            let expected = "none, as the document is standalone";
            report.add(ViolationKind::Value, tag.location(), found, expected);
        }
    }
}
