//! What both syntaxes are read into, with namespaces, datatypes and other files resolved.

use std::rc::Rc;
use std::sync::Arc;

use tree_core::automata::{Regex, Symbol};
use tree_core::xml::Document;
use tree_core::{InputError, Location, Source, Span};

use super::name_class::NameClass;
use crate::model::Site;
use crate::values::SimpleType;

/// A place in a schema file. Its line is worked out only when an error needs it.
#[derive(Clone, Debug)]
pub(super) enum Place {
    /// In the XML syntax, the element with this index.
    Element(Rc<Document>, usize),
    /// In the compact syntax, a token.
    Text(Rc<Source>, Span),
}

impl Place {
    pub(super) fn location(&self) -> Location {
        match self {
            Place::Element(document, index) => {
                document.element(*index).unwrap_or_else(|| document.root()).location()
            }
            Place::Text(source, span) => source.locate(*span),
        }
    }

    /// The same place, in a form that outlives the files.
    pub(super) fn site(&self) -> Site {
        match self {
            Place::Element(document, index) => {
                Site::Xml(document.element(*index).unwrap_or_else(|| document.root()).place())
            }
            Place::Text(..) => Site::Known(self.location()),
        }
    }

    pub(super) fn error(&self, message: impl Into<String>) -> InputError {
        InputError::new(message).at(self.location())
    }
}

/// A way to join patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Choice,
    Group,
    Interleave,
}

impl Operator {
    /// The regular expression that joins `operands` in this way.
    pub(super) fn apply<S: Symbol>(self, operands: impl IntoIterator<Item = Regex<S>>) -> Regex<S> {
        match self {
            Self::Choice => Regex::choice(operands),
            Self::Group => Regex::sequence(operands),
            Self::Interleave => Regex::interleave(operands),
        }
    }
}

/// A pattern as it is written, but that `optional`, `zeroOrMore` and `mixed` are spelt out.
#[derive(Clone, Debug)]
pub(super) enum Expr {
    Empty,
    NotAllowed,
    Text,
    /// A `value` is a type with one member.
    Data {
        simple: Arc<SimpleType>,
        except: Option<Box<Expr>>,
    },
    List(Box<Expr>),
    Attribute(NameClass, Box<Expr>),
    Element(NameClass, Box<Expr>, Place),
    Joined(Operator, Vec<Expr>),
    OneOrMore(Box<Expr>),
    Ref {
        name: String,
        in_parent: bool,
        place: Place,
    },
    Grammar(Vec<Definition>, Place),
}

impl Expr {
    pub(super) fn optional(self) -> Expr {
        Expr::Joined(Operator::Choice, vec![self, Expr::Empty])
    }

    pub(super) fn zero_or_more(self) -> Expr {
        Expr::OneOrMore(Box::new(self)).optional()
    }

    pub(super) fn mixed(self) -> Expr {
        Expr::Joined(Operator::Interleave, vec![self, Expr::Text])
    }
}

/// A `define` or the `start` of a grammar.
#[derive(Clone, Debug)]
pub(super) struct Definition {
    /// `None` for the start.
    pub(super) name: Option<String>,
    pub(super) combine: Option<Operator>,
    pub(super) body: Expr,
    pub(super) place: Place,
}

/// What messages call the definition with this name.
pub(super) fn title(name: Option<&str>) -> String {
    match name {
        Some(name) => format!("`{name}`"),
        None => "the start".to_owned(),
    }
}
