//! Reads the XML syntax (section 3 of the standard) by recursive descent.
//!
//! Elements and attributes of other namespaces are annotations, and are skipped. `ns`,
//! `datatypeLibrary` and `xml:base` are inherited, and are looked up among the ancestors when needed.

use std::rc::Rc;

use tree_core::xml::{Document, Element, is_ncname, is_whitespace};
use tree_core::{Error, InputError};

use super::ast::{Definition, Expr, Operator, Place};
use super::modules::{Datatype, Modules, SYNTAX, Syntax};
use super::name_class::NameClass;
use crate::names::RELAX_NG;
use crate::values::{Namespaces, is_blank};

/// The pattern in `document`. Names without a namespace of their own get `inherited`.
pub(super) fn read(
    modules: &mut Modules<'_>,
    document: &Rc<Document>,
    inherited: &str,
) -> Result<Expr, Error> {
    let mut reader = Reader { modules, document, inherited };
    if document.root().name().namespace() != RELAX_NG {
        let message = format!("the root is not in the namespace {RELAX_NG}");
        return Err(reader.place(document.root()).error(message).into());
    }
    reader.pattern(document.root())
}

/// Why an element gives no result.
enum Failure {
    /// It breaks the syntax. A check goes on after the pattern or the definition that holds it.
    Syntax(InputError),
    Other(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

struct Reader<'a, 'l> {
    modules: &'a mut Modules<'l>,
    document: &'a Rc<Document>,
    /// The `ns` of the reference that led to this file.
    inherited: &'a str,
}

/// The prefixes at an element, where the `ns` attribute is the default namespace.
struct InScope<'a> {
    element: Element<'a>,
    default: &'a str,
}

impl Namespaces for InScope<'_> {
    fn uri(&self, prefix: &str) -> Option<&str> {
        if prefix.is_empty() { Some(self.default) } else { self.element.lookup_prefix(prefix) }
    }
}

/// The element and its ancestors, the innermost first.
fn ancestry(element: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    std::iter::successors(Some(element), |element| element.parent())
}

fn trimmed(text: &str) -> &str {
    text.trim_matches(is_whitespace)
}

impl<'a> Reader<'a, '_> {
    fn pattern(&mut self, element: Element<'a>) -> Result<Expr, Error> {
        self.modules.enter(&self.place(element))?;
        let pattern = self.well_formed_pattern(element);
        self.modules.leave();
        self.recover(pattern)
    }

    /// `result`, or else what stands in for a pattern with a fault in its syntax.
    fn recover(&mut self, result: Result<Expr, Failure>) -> Result<Expr, Error> {
        match result {
            Ok(pattern) => Ok(pattern),
            Err(Failure::Syntax(error)) => self.modules.refuse(SYNTAX, error.into()),
            Err(Failure::Other(error)) => Err(error),
        }
    }

    fn well_formed_pattern(&mut self, element: Element<'a>) -> Result<Expr, Failure> {
        let children = self.children(element)?;
        let pattern = match element.name().local() {
            "element" => self.element(element, &children)?,
            "attribute" => self.attribute(element, &children)?,
            "group" => self.joined(Operator::Group, element, &children)?,
            "choice" => self.joined(Operator::Choice, element, &children)?,
            "interleave" => self.joined(Operator::Interleave, element, &children)?,
            "optional" => self.group(element, &children)?.optional(),
            "zeroOrMore" => self.group(element, &children)?.zero_or_more(),
            "oneOrMore" => Expr::OneOrMore(Box::new(self.group(element, &children)?)),
            "list" => Expr::List(Box::new(self.group(element, &children)?)),
            "mixed" => self.group(element, &children)?.mixed(),
            "data" => self.data(element, &children)?,
            "grammar" => Expr::Grammar(self.definitions(&children, true)?, self.place(element)),
            _ => {
                self.no_more(&children)?;
                self.leaf(element)?
            }
        };
        Ok(pattern)
    }

    /// A pattern that has no others inside.
    fn leaf(&mut self, element: Element<'a>) -> Result<Expr, Failure> {
        match element.name().local() {
            "empty" => Ok(Expr::Empty),
            "text" => Ok(Expr::Text),
            "notAllowed" => Ok(Expr::NotAllowed),
            "value" => self.value(element),
            "externalRef" => self.follow(element),
            kind @ ("ref" | "parentRef") => {
                let name = self.ncname(element, "name")?.to_owned();
                Ok(Expr::Ref { name, in_parent: kind == "parentRef", place: self.place(element) })
            }
            kind => self.fail(element, format!("`{kind}` is not a pattern")),
        }
    }

    /// Several patterns where one is expected are a group.
    fn group(&mut self, parent: Element<'a>, children: &[Element<'a>]) -> Result<Expr, Failure> {
        self.joined(Operator::Group, parent, children)
    }

    fn joined(
        &mut self,
        operator: Operator,
        parent: Element<'a>,
        children: &[Element<'a>],
    ) -> Result<Expr, Failure> {
        if children.is_empty() {
            return self
                .fail(parent, format!("`{}` needs a pattern inside", parent.name().local()));
        }
        let operands = children.iter().map(|&child| self.pattern(child));
        Ok(Expr::Joined(operator, operands.collect::<Result<_, _>>()?))
    }

    fn element(&mut self, element: Element<'a>, children: &[Element<'a>]) -> Result<Expr, Failure> {
        let (class, content) = self.names_and_content(element, children)?;
        let content = self.group(element, content)?;
        Ok(Expr::Element(class, Box::new(content), self.place(element)))
    }

    fn attribute(
        &mut self,
        element: Element<'a>,
        children: &[Element<'a>],
    ) -> Result<Expr, Failure> {
        let (class, content) = self.names_and_content(element, children)?;
        let value = match content {
            [] => Expr::Text,
            [value, rest @ ..] => {
                self.no_more(rest)?;
                self.pattern(*value)?
            }
        };
        Ok(Expr::Attribute(class, Box::new(value)))
    }

    /// The name class of an `element` or an `attribute`, and the children that come after that.
    fn names_and_content<'c>(
        &mut self,
        element: Element<'a>,
        children: &'c [Element<'a>],
    ) -> Result<(NameClass, &'c [Element<'a>]), Failure> {
        let is_attribute = element.name().local() == "attribute";
        let (class, content) = match (element.attribute("name"), children) {
            (Some(name), _) => {
                // The `name` of an attribute does not inherit a namespace.
                let default = if is_attribute {
                    element.attribute("ns").unwrap_or("")
                } else {
                    self.namespace(element)
                };
                (self.name(element, name, default)?, children)
            }
            (None, [first, rest @ ..]) => (self.name_class(*first)?, rest),
            (None, []) => return self.fail(element, "this needs a name or a name class"),
        };
        self.modules
            .check_names(&class, is_attribute, &self.place(element))
            .map_err(Error::from)?;
        Ok((class, content))
    }

    /// The class of the one QName `name`. `default` is its namespace if it has no prefix.
    fn name(&self, element: Element<'a>, name: &str, default: &str) -> Result<NameClass, Failure> {
        let name = trimmed(name);
        let (namespace, local) = match name.split_once(':') {
            Some((prefix, local)) if is_ncname(prefix) => (element.lookup_prefix(prefix), local),
            Some((_, local)) => (None, local),
            None => (Some(default), name),
        };
        if !is_ncname(local) {
            return self.fail(element, format!("`{name}` is not a name"));
        }
        let Some(namespace) = namespace else {
            return self.fail(element, format!("the prefix of `{name}` is not declared"));
        };
        Ok(NameClass::Name { namespace: namespace.to_owned(), local: local.to_owned() })
    }

    fn name_class(&mut self, element: Element<'a>) -> Result<NameClass, Failure> {
        self.modules.enter(&self.place(element))?;
        let class = self.well_formed_name_class(element);
        self.modules.leave();
        class
    }

    fn well_formed_name_class(&mut self, element: Element<'a>) -> Result<NameClass, Failure> {
        let children = self.children(element)?;
        let class = match element.name().local() {
            "name" => self.name(element, element.text(), self.namespace(element))?,
            "choice" => NameClass::Choice(self.name_classes(element)?),
            kind @ ("anyName" | "nsName") => {
                let namespace = (kind == "nsName").then(|| self.namespace(element).to_owned());
                let except = match self.except(&children)? {
                    Some(except) => self.name_classes(except)?,
                    None => Vec::new(),
                };
                NameClass::Wildcard { namespace, except }
            }
            kind => return self.fail(element, format!("`{kind}` is not a name class")),
        };
        Ok(class)
    }

    fn name_classes(&mut self, parent: Element<'a>) -> Result<Vec<NameClass>, Failure> {
        match &self.children(parent)?[..] {
            [] => self.fail(parent, "this needs a name class inside"),
            children => children.iter().map(|&child| self.name_class(child)).collect(),
        }
    }

    /// The one `except` that `elements` may be.
    fn except(&self, elements: &[Element<'a>]) -> Result<Option<Element<'a>>, Failure> {
        match elements {
            [first, rest @ ..] if first.name().local() == "except" => {
                self.no_more(rest)?;
                Ok(Some(*first))
            }
            _ => {
                self.no_more(elements)?;
                Ok(None)
            }
        }
    }

    fn data(&mut self, element: Element<'a>, children: &[Element<'a>]) -> Result<Expr, Failure> {
        let mut parameters = Vec::new();
        for &parameter in children.iter().take_while(|child| child.name().local() == "param") {
            // This is called for its checks: a parameter has no children.
            self.children(parameter)?;
            parameters.push((self.ncname(parameter, "name")?.into(), parameter.text().into()));
        }
        let except = match self.except(&children[parameters.len()..])? {
            Some(except) => {
                let choices = self.children(except)?;
                Some(self.joined(Operator::Choice, except, &choices)?)
            }
            None => None,
        };
        Ok(self.modules.data(self.datatype(element)?, &parameters, except, &self.place(element))?)
    }

    fn value(&mut self, element: Element<'a>) -> Result<Expr, Failure> {
        let datatype = match element.attribute("type") {
            Some(_) => self.datatype(element)?,
            None => Datatype::TOKEN,
        };
        let namespaces = InScope { element, default: self.namespace(element) };
        Ok(self.modules.value(datatype, element.text(), &namespaces, &self.place(element))?)
    }

    fn datatype(&self, element: Element<'a>) -> Result<Datatype<'a>, Failure> {
        let library = ancestry(element).find_map(|element| element.attribute("datatypeLibrary"));
        Ok(Datatype { library: library.unwrap_or(""), name: self.ncname(element, "type")? })
    }

    /// The definitions among the children of a `grammar`, a `div` or an `include`.
    fn definitions(
        &mut self,
        elements: &[Element<'a>],
        may_include: bool,
    ) -> Result<Vec<Definition>, Error> {
        let mut definitions = Vec::new();
        for &element in elements {
            self.modules.enter(&self.place(element))?;
            let found = self.component(element, may_include);
            self.modules.leave();
            match found {
                Ok(found) => definitions.extend(found),
                Err(Failure::Syntax(error)) => self.modules.violations.refuse(SYNTAX, error)?,
                Err(Failure::Other(error)) => return Err(error),
            }
        }
        Ok(definitions)
    }

    /// The definitions that one of those children gives.
    fn component(
        &mut self,
        element: Element<'a>,
        may_include: bool,
    ) -> Result<Vec<Definition>, Failure> {
        let children = self.children(element)?;
        match element.name().local() {
            "div" => Ok(self.definitions(&children, may_include)?),
            "include" if may_include => {
                let overrides = self.definitions(&children, false)?;
                let included = self.follow(element)?;
                Ok(self
                    .modules
                    .include(included, overrides, &self.place(element))
                    .map_err(Error::from)?)
            }
            "start" | "define" => Ok(vec![self.definition(element, &children)?]),
            _ => self.fail(element, format!("`{}` is not allowed here", element.name())),
        }
    }

    /// A `start` or a `define`.
    fn definition(
        &mut self,
        element: Element<'a>,
        children: &[Element<'a>],
    ) -> Result<Definition, Failure> {
        let name = if element.name().local() == "define" {
            Some(self.ncname(element, "name")?.to_owned())
        } else {
            // The start has one pattern only.
            self.no_more(children.get(1..).unwrap_or_default())?;
            None
        };
        let combine = match element.attribute("combine").map(trimmed) {
            None => None,
            Some("choice") => Some(Operator::Choice),
            Some("interleave") => Some(Operator::Interleave),
            _ => return self.fail(element, "`combine` is `choice` or `interleave`"),
        };
        let body = self.group(element, children);
        let body = self.recover(body)?;
        Ok(Definition { name, combine, body, place: self.place(element) })
    }

    /// The pattern in the file that an `include` or an `externalRef` names.
    fn follow(&mut self, element: Element<'a>) -> Result<Expr, Failure> {
        let Some(href) = element.attribute("href") else {
            return self.fail(element, "this needs the attribute `href`");
        };
        let base = crate::files::base_of(element, self.document.name());
        Ok(self.modules.follow(
            href,
            &base,
            Syntax::Xml,
            self.namespace(element),
            &self.place(element),
        )?)
    }

    /// The children that are not annotations, after checking the element's own attributes and text.
    fn children(&mut self, element: Element<'a>) -> Result<Vec<Element<'a>>, Failure> {
        let kind = element.name().local();
        let own: &[&str] = match kind {
            "element" | "attribute" | "ref" | "parentRef" | "param" => &["name"],
            "define" => &["name", "combine"],
            "start" => &["combine"],
            "data" | "value" => &["type"],
            "externalRef" | "include" => &["href"],
            _ => &[],
        };
        for attribute in element.attributes() {
            let name = attribute.name();
            let is_known =
                own.iter().chain(&["ns", "datatypeLibrary"]).any(|&known| name.is("", known));
            let is_annotation = !matches!(name.namespace(), "" | RELAX_NG);
            if !is_known && !is_annotation && !attribute.is_namespace_declaration() {
                let error =
                    self.place(element).error(format!("`{kind}` has no attribute `{name}`"));
                self.modules.violations.refuse(SYNTAX, error).map_err(Error::from)?;
            }
        }
        if let Some(library) = element.attribute("datatypeLibrary") {
            self.modules.check_library(library, &self.place(element));
        }
        let mut children: Vec<_> = element.children().collect();
        if matches!(kind, "name" | "value" | "param") {
            self.no_more(&children)?;
        } else if !is_blank(element.text()) {
            return self.fail(element, format!("`{kind}` cannot hold text"));
        }
        children.retain(|child| child.name().namespace() == RELAX_NG);
        Ok(children)
    }

    /// Fails unless there are no `elements`.
    fn no_more(&self, elements: &[Element<'a>]) -> Result<(), Failure> {
        match elements.first() {
            Some(&first) => self.fail(first, format!("`{}` is not allowed here", first.name())),
            None => Ok(()),
        }
    }

    /// The value of a required attribute that is a name without a colon.
    fn ncname(&self, element: Element<'a>, attribute: &str) -> Result<&'a str, Failure> {
        match element.attribute(attribute).map(trimmed) {
            Some(name) if is_ncname(name) => Ok(name),
            Some(name) => self.fail(element, format!("`{name}` is not a name without a colon")),
            None => self.fail(element, format!("this needs the attribute `{attribute}`")),
        }
    }

    /// The `ns` that is in force at `element`.
    fn namespace(&self, element: Element<'a>) -> &'a str {
        ancestry(element).find_map(|element| element.attribute("ns")).unwrap_or(self.inherited)
    }

    fn place(&self, element: Element<'a>) -> Place {
        Place::Element(self.document.clone(), element.index())
    }

    fn fail<T>(&self, element: Element<'a>, message: impl Into<String>) -> Result<T, Failure> {
        Err(Failure::Syntax(self.place(element).error(message)))
    }
}
