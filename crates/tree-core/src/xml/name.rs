//! The names of elements and attributes, and attributes with their values.

use std::fmt;

use super::XMLNS_NAMESPACE;

/// The name of an element or attribute. It displays as it was written.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    qualified: &'a str,
    /// The length of the prefix with its colon, or 0.
    local_start: usize,
    namespace: &'a str,
}

impl<'a> Name<'a> {
    #[inline]
    pub(super) fn new(qualified: &'a str, local_start: usize, namespace: &'a str) -> Self {
        Self { qualified, local_start, namespace }
    }

    /// The name as written.
    #[inline]
    pub fn qualified(self) -> &'a str {
        self.qualified
    }

    /// The part before the colon, or `""`.
    #[inline]
    pub fn prefix(self) -> &'a str {
        &self.qualified[..self.local_start.saturating_sub(1)]
    }

    /// The part after the prefix.
    #[inline]
    pub fn local(self) -> &'a str {
        &self.qualified[self.local_start..]
    }

    /// The namespace, or `""` for none.
    #[inline]
    pub fn namespace(self) -> &'a str {
        self.namespace
    }

    /// Whether this is `local` in `namespace`.
    #[inline]
    pub fn is(self, namespace: &str, local: &str) -> bool {
        self.local() == local && self.namespace == namespace
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.qualified)
    }
}

/// An attribute or a namespace declaration.
#[derive(Clone, Copy, Debug)]
pub struct Attribute<'a> {
    name: Name<'a>,
    value: &'a str,
    is_defaulted: bool,
}

impl<'a> Attribute<'a> {
    #[inline]
    pub(super) fn new(name: Name<'a>, value: &'a str, is_defaulted: bool) -> Self {
        Self { name, value, is_defaulted }
    }

    /// The name.
    #[inline]
    pub fn name(self) -> Name<'a> {
        self.name
    }

    /// The value, with references replaced and white space normalised for its declared type.
    #[inline]
    pub fn value(self) -> &'a str {
        self.value
    }

    /// Whether it comes from a default in the DTD.
    pub fn is_defaulted(self) -> bool {
        self.is_defaulted
    }

    /// Whether it is `xmlns` or `xmlns:…`, read with namespaces on.
    pub fn is_namespace_declaration(self) -> bool {
        self.name.namespace == XMLNS_NAMESPACE
    }
}
