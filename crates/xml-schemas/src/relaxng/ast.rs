//! What both syntaxes are read into, with namespaces, datatypes and other files resolved.

use std::rc::Rc;
use std::sync::Arc;

use tree_core::xml::Document;
use tree_core::{InputError, Location, Source, Span};

use super::name_class::NameClass;
use crate::compare::model::Site;
use crate::values::SimpleType;

/// A place in a schema file. Its line is worked out only when an error needs it.
#[derive(Clone, Debug)]
pub(super) enum Place {
    Element(Rc<Document>, usize),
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Choice,
    Group,
    Interleave,
}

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

#[derive(Clone, Debug)]
pub(super) struct Definition {
    /// `None` for the start.
    pub(super) name: Option<String>,
    pub(super) combine: Option<Operator>,
    pub(super) body: Expr,
    pub(super) place: Place,
}

impl Definition {
    pub(super) fn title(&self) -> String {
        self.name.as_ref().map_or("the start".to_owned(), |name| format!("`{name}`"))
    }
}

/// The definitions of an included grammar, with `overrides` in place of those of the same names.
pub(super) fn include(
    included: Expr,
    overrides: Vec<Definition>,
    place: &Place,
) -> Result<Vec<Definition>, InputError> {
    let Expr::Grammar(mut definitions, _) = included else {
        return Err(place.error("the included file is not a grammar"));
    };
    if let Some(lone) = overrides.iter().find(|new| definitions.iter().all(|d| d.name != new.name))
    {
        let message = format!("the included grammar does not define {} to override", lone.title());
        return Err(lone.place.error(message));
    }
    definitions.retain(|old| overrides.iter().all(|new| new.name != old.name));
    definitions.extend(overrides);
    Ok(definitions)
}
