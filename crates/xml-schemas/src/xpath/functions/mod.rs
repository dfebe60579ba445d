//! The functions of XPath 2.0, in one table for each subject.

mod call;
mod dates;
mod nodes;
mod numbers;
mod sequences;
mod strings;

pub(super) use call::{Call, Function, Special};
pub(super) use strings::CODEPOINT_COLLATION;

/// The functions of XPath 2.0 that are not in the tables. Most need more than the element at hand.
pub(super) const UNSUPPORTED: [&str; 8] = [
    "doc",
    "id",
    "idref",
    "element-with-id",
    "resolve-uri",
    "normalize-unicode",
    "iri-to-uri",
    "escape-html-uri",
];

pub(super) fn find(name: &str) -> Option<&'static Function> {
    let tables = [sequences::TABLE, strings::TABLE, numbers::TABLE, dates::TABLE, nodes::TABLE];
    tables.into_iter().flatten().find(|function| function.name == name)
}
