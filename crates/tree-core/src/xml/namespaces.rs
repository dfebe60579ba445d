//! The prefixes in scope, with constant-time look-up at any depth.
//!
//! The declarations in scope form a stack, and a table gives the newest one of each prefix. Each
//! declaration remembers the one that it shadows, which comes back when its element ends.

use std::ops::Range;

use super::{Result, append, fail};
use crate::HashMap;

/// The namespace of the prefix `xml`.
pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
/// The namespace of namespace declarations, seen as attributes.
pub const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// How many prefixes are remembered out of scope, to declare them again without allocating.
const KEPT_PREFIXES: usize = 256;

crate::id_type! {
    /// A declaration in scope.
    pub(super) struct BindingId;
}

/// The first two bindings that [`Namespaces::new`] makes.
pub(super) const NO_NAMESPACE: BindingId = BindingId::new(0);
pub(super) const XMLNS: BindingId = BindingId::new(1);

/// A declaration, by ranges of `Namespaces::text`.
struct Binding {
    prefix: Range<usize>,
    uri: Range<usize>,
    shadowed: Option<BindingId>,
}

/// The namespace declarations of the open elements.
pub(super) struct Namespaces {
    text: String,
    bindings: Vec<Binding>,
    /// The newest binding of the empty prefix, kept apart so that most names need no hashing.
    default: Option<BindingId>,
    /// The newest binding of each other prefix, or `None` if it has gone out of scope.
    prefixes: HashMap<Box<str>, Option<BindingId>>,
}

impl Namespaces {
    pub(super) fn new() -> Self {
        let mut scope = Self {
            text: String::new(),
            bindings: Vec::new(),
            default: None,
            prefixes: HashMap::default(),
        };
        scope.bind("", "");
        scope.bind("xmlns", XMLNS_NAMESPACE);
        scope.bind("xml", XML_NAMESPACE);
        scope
    }

    /// Binds `prefix`, unless the recommendation on namespaces forbids it.
    pub(super) fn declare(&mut self, prefix: &str, uri: &str) -> Result<()> {
        if prefix == "xmlns" {
            return fail("the prefix `xmlns` cannot be declared");
        } else if uri == XMLNS_NAMESPACE {
            return fail(format!("the namespace {XMLNS_NAMESPACE} cannot be declared"));
        } else if (prefix == "xml") != (uri == XML_NAMESPACE) {
            return fail(format!("the prefix `xml` and {XML_NAMESPACE} go only with each other"));
        } else if uri.is_empty() && !prefix.is_empty() {
            return fail(format!("the prefix `{prefix}` cannot have an empty namespace"));
        }
        self.bind(prefix, uri);
        Ok(())
    }

    fn bind(&mut self, prefix: &str, uri: &str) {
        let id = BindingId::new(self.bindings.len());
        let shadowed = if prefix.is_empty() {
            self.default.replace(id)
        } else if let Some(current) = self.prefixes.get_mut(prefix) {
            current.replace(id)
        } else {
            self.prefixes.insert(prefix.into(), Some(id)).flatten()
        };
        let prefix = append(&mut self.text, prefix);
        let uri = append(&mut self.text, uri);
        self.bindings.push(Binding { prefix, uri, shadowed });
    }

    /// The id that the next declaration will get.
    #[inline]
    pub(super) fn next_id(&self) -> BindingId {
        BindingId::new(self.bindings.len())
    }

    /// Ends the scope of the declarations from `first` on.
    #[inline]
    pub(super) fn truncate(&mut self, first: BindingId) {
        while self.bindings.len() > first.index()
            && let Some(Binding { prefix, shadowed, .. }) = self.bindings.pop()
        {
            let name = &self.text[prefix.clone()];
            if name.is_empty() {
                self.default = shadowed;
            } else if shadowed.is_none() && self.prefixes.len() > KEPT_PREFIXES {
                self.prefixes.remove(name);
            } else if let Some(current) = self.prefixes.get_mut(name) {
                *current = shadowed;
            }
            self.text.truncate(prefix.start);
        }
    }

    #[inline]
    pub(super) fn find(&self, prefix: &str) -> Option<BindingId> {
        if prefix.is_empty() { self.default } else { *self.prefixes.get(prefix)? }
    }

    /// The namespace of `prefix`, if it is in scope.
    pub(super) fn lookup(&self, prefix: &str) -> Option<&str> {
        self.find(prefix).map(|binding| self.uri(binding))
    }

    #[inline]
    pub(super) fn uri(&self, id: BindingId) -> &str {
        &self.text[self.bindings[id.index()].uri.clone()]
    }
}
