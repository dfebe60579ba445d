//! What a [`Reader`](super::Reader) reports. Everything borrows from it until the next event.

use super::elements::Elements;
use super::input::Input;
use super::{Attribute, Doctype, Name, is_whitespace};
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

/// The start of an element.
#[derive(Clone, Copy, Debug)]
pub struct StartTag<'a> {
    pub(super) input: &'a Input<'a>,
    pub(super) elements: &'a Elements,
}

impl<'a> StartTag<'a> {
    /// The element's name.
    #[inline]
    pub fn name(self) -> Name<'a> {
        self.elements.name()
    }

    /// The attributes and namespace declarations in written order, then the defaulted ones.
    #[inline]
    pub fn attributes(self) -> impl ExactSizeIterator<Item = Attribute<'a>> + Clone {
        self.elements.attributes()
    }

    /// The attributes whose values lost spaces because the DTD gives them a type other than `CDATA`.
    pub fn collapsed_attributes(self) -> impl Iterator<Item = Name<'a>> {
        self.elements.collapsed_attributes()
    }

    /// The value of the attribute `local` in `namespace` (`""` for none). Linear in the attributes.
    pub fn attribute(self, namespace: &str, local: &str) -> Option<&'a str> {
        self.attributes().find(|found| found.name().is(namespace, local)).map(Attribute::value)
    }

    /// See [`Reader::lookup_prefix`](super::Reader::lookup_prefix).
    pub fn lookup_prefix(self, prefix: &str) -> Option<&'a str> {
        self.elements.namespaces.lookup(prefix)
    }

    /// See [`Reader::location`](super::Reader::location).
    pub fn location(self) -> Location {
        self.input.event_location()
    }
}

/// The end of an element.
#[derive(Clone, Copy, Debug)]
pub struct EndTag<'a> {
    pub(super) input: &'a Input<'a>,
    pub(super) elements: &'a Elements,
}

impl<'a> EndTag<'a> {
    /// The element's name.
    #[inline]
    pub fn name(self) -> Name<'a> {
        self.elements.name()
    }

    /// See [`Reader::lookup_prefix`](super::Reader::lookup_prefix). The element's own declarations are still in scope.
    pub fn lookup_prefix(self, prefix: &str) -> Option<&'a str> {
        self.elements.namespaces.lookup(prefix)
    }

    /// See [`Reader::location`](super::Reader::location).
    pub fn location(self) -> Location {
        self.input.event_location()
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
    pub(super) input: &'a Input<'a>,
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

    /// See [`Reader::location`](super::Reader::location).
    pub fn location(self) -> Location {
        self.input.event_location()
    }
}
