//! Labels that name elements. `{uri}local` is in the namespace `uri`, and any other is in none.
//!
//! The label of an XSD's element may go on with its `xsi:type`, as in `{uri}local@{uri}Type`.

use std::fmt;

use super::chars::is_name;
use crate::{ErrorKind, InputError};

/// A label, split into its namespace and the rest. [`Display`](fmt::Display) joins them again.
///
/// ```
/// use tree_core::xml::ExpandedName;
///
/// let name = ExpandedName::split("{urn:x}item");
/// assert_eq!(name, ExpandedName { namespace: "urn:x", local: "item" });
/// assert_eq!(ExpandedName::split("item").namespace, "");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExpandedName<'a> {
    /// The namespace, or the empty string for none.
    pub namespace: &'a str,
    /// All that follows the namespace.
    pub local: &'a str,
}

impl<'a> ExpandedName<'a> {
    /// Splits any label. The namespace may itself hold a `}`. Linear time.
    pub fn split(label: &'a str) -> Self {
        if let Some(rest) = label.strip_prefix('{') {
            // The namespace ends at the first `}` that leaves a local part.
            for (end, _) in rest.match_indices('}') {
                let local = &rest[end + 1..];
                if is_local_part(local) {
                    return Self { namespace: &rest[..end], local };
                }
            }
        }
        Self { namespace: "", local: label }
    }

    /// As [`ExpandedName::split`], for a label that is to be written as an element.
    ///
    /// ```
    /// use tree_core::xml::ExpandedName;
    ///
    /// assert!(ExpandedName::of_element("{urn:x}item").is_ok());
    /// assert!(ExpandedName::of_element("1st").is_err());
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unsupported`] if what follows the namespace is not an XML name.
    pub fn of_element(label: &'a str) -> Result<Self, InputError> {
        let name = Self::split(label);
        if !is_name(name.local) {
            let error = InputError::new(format!("`{label}` is not an XML name"));
            return Err(error.with_kind(ErrorKind::Unsupported));
        }
        Ok(name)
    }
}

impl fmt::Display for ExpandedName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.namespace.is_empty() {
            write!(f, "{{{}}}", self.namespace)?;
        }
        f.write_str(self.local)
    }
}

/// Whether `text` has no brace before the namespace of its type, if it has that.
fn is_local_part(text: &str) -> bool {
    match text.find(['{', '}']) {
        Some(brace) => text[..=brace].ends_with("@{"),
        None => true,
    }
}

/// A name as a document writes it, without its prefix. A label `{uri}local` stays whole, as the
/// colons of its namespace are no prefix's.
///
/// ```
/// use tree_core::xml::without_prefix;
///
/// assert_eq!(without_prefix("x:item"), "item");
/// assert_eq!(without_prefix("{urn:x}item"), "{urn:x}item");
/// ```
pub fn without_prefix(written: &str) -> &str {
    match written.rsplit_once(':') {
        Some((_, local)) if !written.starts_with('{') => local,
        _ => written,
    }
}

/// Whether a name as a document writes it can stand for `label`, when it is not known which
/// namespaces the document declares. Linear time.
///
/// ```
/// use tree_core::xml::can_stand_for;
///
/// assert!(can_stand_for("x:item", "{urn:x}item") && can_stand_for("item", "{urn:y}item"));
/// assert!(!can_stand_for("x:item", "item"));
/// ```
pub fn can_stand_for(written: &str, label: &str) -> bool {
    if written == label {
        return true;
    }
    let local = ExpandedName::split(label).local;
    let has_braces = local.len() < label.len();
    has_braces && without_prefix(written) == local
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_namespace_may_hold_braces_and_a_type_may_have_a_namespace() {
        for (label, namespace, local) in [
            ("a", "", "a"),
            ("{a", "", "{a"),
            ("{u}a", "u", "a"),
            ("{u}v}a", "u}v", "a"),
            ("{u{v}}a", "u{v}", "a"),
            ("{u}a@T", "u", "a@T"),
            ("{u}a@{t}T", "u", "a@{t}T"),
            ("{u}v}a@{t}s}T", "u}v", "a@{t}s}T"),
        ] {
            let name = ExpandedName::split(label);
            assert_eq!(name, ExpandedName { namespace, local });
            assert_eq!(name.to_string(), label);
        }
    }

    #[test]
    fn a_label_with_a_type_is_no_element_name() {
        let error = ExpandedName::of_element("{u}a@{t}T").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
    }

    #[test]
    fn a_written_name_stands_for_its_local_part_in_any_namespace() {
        assert!(can_stand_for("p:a", "{u}v}a") && can_stand_for("p:a", "p:a"));
        assert!(!can_stand_for("b", "{u}a") && !can_stand_for("{urn:v}a", "{urn:u}a"));
    }
}
