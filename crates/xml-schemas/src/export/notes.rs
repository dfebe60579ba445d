//! Notes on where an exported schema has other documents than its source.

use tree_core::IndexSet;

use crate::values::{Primitive, SimpleType, Variety};

/// Sentences without their full stops, each once.
pub(super) type Notes = IndexSet<String>;

/// Says that the result has these roots, which the source has not.
pub(super) fn more_roots_note(names: &[&str]) -> Option<String> {
    let (first, others) = names.split_first()?;
    let roots = match others.len() {
        0 => format!("`{first}`"),
        count => format!("`{first}` and {count} more"),
    };
    Some(format!(
        "every global element of an XSD can be the root, so the result also allows {roots}"
    ))
}

/// Says that a pattern is lost, if `simple` has one beside an enumeration. It matters only where a
/// value has several spellings, which a string has not.
pub(super) fn enumeration_note(simple: &SimpleType) -> Option<String> {
    let is_string = matches!(simple.variety, Variety::Atomic(builtin) if builtin.primitive == Primitive::String);
    if is_string || simple.facets.enumeration.is_none() || simple.facets.patterns.is_empty() {
        return None;
    }
    Some("a pattern beside an enumeration only selects among the values as they are listed".into())
}
