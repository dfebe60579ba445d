//! Lets the QNames in a value use the prefixes that are in scope at its tag.

use tree_core::xml::{Element, EndTag, StartTag};

use crate::values::Namespaces;

impl Namespaces for StartTag<'_> {
    fn uri(&self, prefix: &str) -> Option<&str> {
        self.lookup_prefix(prefix)
    }
}

impl Namespaces for EndTag<'_> {
    fn uri(&self, prefix: &str) -> Option<&str> {
        self.lookup_prefix(prefix)
    }
}

impl Namespaces for Element<'_> {
    fn uri(&self, prefix: &str) -> Option<&str> {
        self.lookup_prefix(prefix)
    }
}
