//! What a [`Reader`] reports. Everything borrows from it until the next event.

use std::fmt;

use super::{Doctype, Reader, XMLNS_NAMESPACE, is_whitespace};
use crate::Location;

/// One piece of a document.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// An element starts.
    Start(StartTag<'a>),
    /// An element ends. `<a/>` gives this too.
    End(EndTag<'a>),
    /// A piece of text in an element. One run of text can come in several pieces.
    Text(Text<'a>),
    /// The text of a comment.
    Comment(&'a str),
    /// A processing instruction.
    Instruction {
        /// The name after `<?`.
        target: &'a str,
        /// The rest, without leading white space.
        data: &'a str,
    },
    /// The document type declaration.
    Doctype(&'a Doctype),
}

/// The name of an element or attribute. It displays as it was written.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    qualified: &'a str,
    local: usize,
    namespace: &'a str,
}

impl<'a> Name<'a> {
    #[inline]
    pub(super) fn new(qualified: &'a str, local: usize, namespace: &'a str) -> Self {
        Self { qualified, local, namespace }
    }

    /// The name as written.
    #[inline]
    pub fn qualified(self) -> &'a str {
        self.qualified
    }

    /// The part before the colon, or `""`.
    #[inline]
    pub fn prefix(self) -> &'a str {
        &self.qualified[..self.local.saturating_sub(1)]
    }

    /// The part after the prefix.
    #[inline]
    pub fn local(self) -> &'a str {
        &self.qualified[self.local..]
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

/// The start of an element.
#[derive(Clone, Copy, Debug)]
pub struct StartTag<'a>(pub(super) &'a Reader<'a>);

impl<'a> StartTag<'a> {
    /// The element's name.
    #[inline]
    pub fn name(self) -> Name<'a> {
        self.0.elements.name()
    }

    /// The attributes and namespace declarations in written order, then the defaulted ones.
    #[inline]
    pub fn attributes(self) -> impl ExactSizeIterator<Item = Attribute<'a>> + Clone {
        self.0.elements.attributes()
    }

    /// The value of the attribute `local` in `namespace` (`""` for none). Linear in the attributes.
    pub fn attribute(self, namespace: &str, local: &str) -> Option<&'a str> {
        self.attributes().find(|found| found.name.is(namespace, local)).map(Attribute::value)
    }

    /// See [`Reader::lookup_prefix`].
    pub fn lookup_prefix(self, prefix: &str) -> Option<&'a str> {
        self.0.lookup_prefix(prefix)
    }

    /// See [`Reader::location`].
    pub fn location(self) -> Location {
        self.0.location()
    }
}

/// The end of an element.
#[derive(Clone, Copy, Debug)]
pub struct EndTag<'a>(pub(super) &'a Reader<'a>);

impl<'a> EndTag<'a> {
    /// The element's name.
    #[inline]
    pub fn name(self) -> Name<'a> {
        self.0.elements.name()
    }

    /// See [`Reader::lookup_prefix`]. The element's own declarations are still in scope.
    pub fn lookup_prefix(self, prefix: &str) -> Option<&'a str> {
        self.0.lookup_prefix(prefix)
    }

    /// See [`Reader::location`].
    pub fn location(self) -> Location {
        self.0.location()
    }
}

/// How text was written. A DTD allows only plain white space between child elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextKind {
    /// As itself, in the document or in an entity.
    Plain,
    /// As a CDATA section, which may be empty.
    Cdata,
    /// As a character reference or one of the five predefined entities.
    Reference,
}

/// A piece of text.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    pub(super) reader: &'a Reader<'a>,
    pub(super) text: &'a str,
    pub(super) kind: TextKind,
}

impl<'a> Text<'a> {
    /// The characters.
    #[inline]
    pub fn as_str(self) -> &'a str {
        self.text
    }

    /// How they were written.
    #[inline]
    pub fn kind(self) -> TextKind {
        self.kind
    }

    /// Whether all of them are white space. Linear time.
    #[inline]
    pub fn is_whitespace(self) -> bool {
        self.text.bytes().all(|byte| is_whitespace(byte.into()))
    }

    /// See [`Reader::location`].
    pub fn location(self) -> Location {
        self.reader.location()
    }
}
