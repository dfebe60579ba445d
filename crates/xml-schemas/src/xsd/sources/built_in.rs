//! The schemas that need no file.

use crate::names::XML;

/// A schema that stands in where an import of its namespace finds no file.
pub(super) struct BuiltIn {
    pub(super) namespace: &'static str,
    pub(super) name: &'static str,
    pub(super) text: &'static str,
}

/// XLink imports the `xml:` attributes, so it comes first.
pub(super) const BUILT_IN: [BuiltIn; 2] = [
    BuiltIn {
        namespace: "http://www.w3.org/1999/xlink",
        name: "xlink.xsd (built in)",
        text: include_str!("xlink.xsd"),
    },
    BuiltIn { namespace: XML, name: "xml.xsd (built in)", text: include_str!("xml.xsd") },
];
