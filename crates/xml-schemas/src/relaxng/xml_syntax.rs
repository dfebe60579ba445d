//! The XML syntax.

use std::rc::Rc;

use tree_core::Error;
use tree_core::xml::{Document, Element, XML_NAMESPACE, is_ncname, is_whitespace};

use super::ast::{Definition, Expr, Operator, Place, include};
use super::modules::{Datatype, Modules};
use super::name_class::NameClass;
use super::{NAMESPACE, Syntax};
use crate::values::{Namespaces, is_blank};

pub(super) fn read(
    modules: &mut Modules<'_>,
    document: &Rc<Document>,
    inherited: &str,
) -> Result<Expr, Error> {
    let mut reader = Reader { modules, document, inherited };
    if document.root().name().namespace() != NAMESPACE {
        return reader
            .fail(document.root(), format!("the root is not in the namespace {NAMESPACE}"));
    }
    reader.pattern(document.root())
}

struct Reader<'a, 'l> {
    modules: &'a mut Modules<'l>,
    document: &'a Rc<Document>,
    inherited: &'a str,
}

/// The prefixes at an element, where the `ns` attribute is the default namespace.
struct InScope<'a>(Element<'a>, &'a str);

impl Namespaces for InScope<'_> {
    fn uri(&self, prefix: &str) -> Option<&str> {
        if prefix.is_empty() { Some(self.1) } else { self.0.lookup_prefix(prefix) }
    }
}

fn ancestry(element: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    std::iter::successors(Some(element), |element| element.parent())
}

fn trimmed(text: &str) -> &str {
    text.trim_matches(is_whitespace)
}

impl<'a> Reader<'a, '_> {
    fn pattern(&mut self, element: Element<'a>) -> Result<Expr, Error> {
        let place = self.place(element);
        self.modules.enter(&place)?;
        let children = self.children(element)?;
        let pattern = match element.name().local() {
            kind @ ("element" | "attribute") => {
                self.named(element, kind == "attribute", &children)?
            }
            "group" => self.joined(Operator::Group, element, &children)?,
            "choice" => self.joined(Operator::Choice, element, &children)?,
            "interleave" => self.joined(Operator::Interleave, element, &children)?,
            "optional" => self.group(element, &children)?.optional(),
            "zeroOrMore" => self.group(element, &children)?.zero_or_more(),
            "oneOrMore" => Expr::OneOrMore(Box::new(self.group(element, &children)?)),
            "list" => Expr::List(Box::new(self.group(element, &children)?)),
            "mixed" => self.group(element, &children)?.mixed(),
            "data" => self.data(element, &children)?,
            "grammar" => Expr::Grammar(self.definitions(&children, true)?, place),
            kind => {
                self.no_more(&children)?;
                match kind {
                    "empty" => Expr::Empty,
                    "text" => Expr::Text,
                    "notAllowed" => Expr::NotAllowed,
                    "value" => self.value(element)?,
                    "externalRef" => self.follow(element)?,
                    "ref" | "parentRef" => {
                        let name = self.ncname(element, "name")?.to_owned();
                        Expr::Ref { name, in_parent: kind == "parentRef", place }
                    }
                    _ => return self.fail(element, format!("`{kind}` is not a pattern")),
                }
            }
        };
        self.modules.leave();
        Ok(pattern)
    }

    fn group(&mut self, parent: Element<'a>, children: &[Element<'a>]) -> Result<Expr, Error> {
        self.joined(Operator::Group, parent, children)
    }

    fn joined(
        &mut self,
        operator: Operator,
        parent: Element<'a>,
        children: &[Element<'a>],
    ) -> Result<Expr, Error> {
        if children.is_empty() {
            return self
                .fail(parent, format!("`{}` needs a pattern inside", parent.name().local()));
        }
        let operands = children.iter().map(|&child| self.pattern(child));
        Ok(Expr::Joined(operator, operands.collect::<Result<_, _>>()?))
    }

    fn named(
        &mut self,
        element: Element<'a>,
        is_attribute: bool,
        children: &[Element<'a>],
    ) -> Result<Expr, Error> {
        let (class, content) = match (element.attribute("name"), children) {
            (Some(name), _) => {
                let own = is_attribute.then(|| element.attribute("ns").unwrap_or(""));
                (self.name(element, name, own.unwrap_or(self.namespace(element)))?, children)
            }
            (None, [first, rest @ ..]) => (self.name_class(*first)?, rest),
            (None, []) => return self.fail(element, "this needs a name or a name class"),
        };
        class.check(is_attribute).or_else(|cause| self.fail(element, cause))?;
        if !is_attribute {
            let content = Box::new(self.group(element, content)?);
            return Ok(Expr::Element(class, content, self.place(element)));
        }
        let Some((&value, rest)) = content.split_first() else {
            return Ok(Expr::Attribute(class, Box::new(Expr::Text)));
        };
        self.no_more(rest)?;
        Ok(Expr::Attribute(class, Box::new(self.pattern(value)?)))
    }

    fn name(&self, element: Element<'a>, name: &str, default: &str) -> Result<NameClass, Error> {
        let name = trimmed(name);
        let (namespace, local) = match name.split_once(':') {
            Some((prefix, local)) => {
                (element.lookup_prefix(prefix).filter(|_| is_ncname(prefix)), local)
            }
            None => (Some(default), name),
        };
        match namespace {
            _ if !is_ncname(local) => self.fail(element, format!("`{name}` is not a name")),
            Some(uri) => Ok(NameClass::Name { namespace: uri.to_owned(), local: local.to_owned() }),
            None => self.fail(element, format!("the prefix of `{name}` is not declared")),
        }
    }

    fn name_class(&mut self, element: Element<'a>) -> Result<NameClass, Error> {
        self.modules.enter(&self.place(element))?;
        let children = self.children(element)?;
        let class = match element.name().local() {
            "name" => self.name(element, element.text(), self.namespace(element))?,
            "choice" => NameClass::Choice(self.name_classes(element)?),
            kind @ ("anyName" | "nsName") => {
                let namespace = (kind == "nsName").then(|| self.namespace(element).to_owned());
                let except = self.except(&children)?.map(|except| self.name_classes(except));
                NameClass::Wildcard { namespace, except: except.transpose()?.unwrap_or_default() }
            }
            kind => return self.fail(element, format!("`{kind}` is not a name class")),
        };
        self.modules.leave();
        Ok(class)
    }

    fn name_classes(&mut self, parent: Element<'a>) -> Result<Vec<NameClass>, Error> {
        match &self.children(parent)?[..] {
            [] => self.fail(parent, "this needs a name class inside"),
            children => children.iter().map(|&child| self.name_class(child)).collect(),
        }
    }

    /// The one `except` that `elements` may be.
    fn except(&self, elements: &[Element<'a>]) -> Result<Option<Element<'a>>, Error> {
        let except = elements.first().copied().filter(|first| first.name().local() == "except");
        self.no_more(&elements[usize::from(except.is_some())..])?;
        Ok(except)
    }

    fn data(&mut self, element: Element<'a>, children: &[Element<'a>]) -> Result<Expr, Error> {
        let mut parameters = Vec::new();
        for &parameter in children.iter().take_while(|child| child.name().local() == "param") {
            self.children(parameter)?;
            parameters.push((self.ncname(parameter, "name")?.into(), parameter.text().into()));
        }
        let except = match self.except(&children[parameters.len()..])? {
            Some(except) => Some(self.joined(Operator::Choice, except, &self.children(except)?)?),
            None => None,
        };
        self.modules.data(self.datatype(element)?, &parameters, except, &self.place(element))
    }

    fn value(&mut self, element: Element<'a>) -> Result<Expr, Error> {
        let datatype = element.attribute("type").map(|_| self.datatype(element)).transpose()?;
        let (namespaces, place) = (InScope(element, self.namespace(element)), self.place(element));
        self.modules.value(datatype.unwrap_or(Datatype::TOKEN), element.text(), &namespaces, &place)
    }

    fn datatype(&self, element: Element<'a>) -> Result<Datatype<'a>, Error> {
        let library = ancestry(element).find_map(|element| element.attribute("datatypeLibrary"));
        Ok(Datatype { library: library.unwrap_or(""), name: self.ncname(element, "type")? })
    }

    fn definitions(
        &mut self,
        elements: &[Element<'a>],
        may_include: bool,
    ) -> Result<Vec<Definition>, Error> {
        let mut definitions = Vec::new();
        for &element in elements {
            let (place, children) = (self.place(element), self.children(element)?);
            self.modules.enter(&place)?;
            match element.name().local() {
                "div" => definitions.extend(self.definitions(&children, may_include)?),
                "include" if may_include => {
                    let overrides = self.definitions(&children, false)?;
                    definitions.extend(include(self.follow(element)?, overrides, &place)?);
                }
                kind @ ("start" | "define") => {
                    let name = match kind {
                        "define" => Some(self.ncname(element, "name")?.to_owned()),
                        _ => self.no_more(children.get(1..).unwrap_or(&[])).map(|()| None)?,
                    };
                    let combine = match element.attribute("combine").map(trimmed) {
                        None => None,
                        Some("choice") => Some(Operator::Choice),
                        Some("interleave") => Some(Operator::Interleave),
                        _ => return self.fail(element, "`combine` is `choice` or `interleave`"),
                    };
                    let body = self.group(element, &children)?;
                    definitions.push(Definition { name, combine, body, place });
                }
                _ => self.no_more(&[element])?,
            }
            self.modules.leave();
        }
        Ok(definitions)
    }

    fn follow(&mut self, element: Element<'a>) -> Result<Expr, Error> {
        let Some(href) = element.attribute("href") else {
            return self.fail(element, "this needs the attribute `href`");
        };
        let bases: Vec<_> =
            ancestry(element).filter_map(|e| e.attribute_in(XML_NAMESPACE, "base")).collect();
        let own = self.document.name().to_owned();
        let base = bases.into_iter().rfold(own, |base, step| crate::files::join(&base, step));
        self.modules.follow(
            (href, &base),
            Syntax::Xml,
            self.namespace(element),
            &self.place(element),
        )
    }

    /// The children that are not annotations, after checking the element's own attributes and text.
    fn children(&self, element: Element<'a>) -> Result<Vec<Element<'a>>, Error> {
        let kind = element.name().local();
        let own: &[&str] = match kind {
            "element" | "attribute" | "ref" | "parentRef" | "param" => &["name"],
            "define" => &["name", "combine"],
            "start" => &["combine"],
            "data" | "value" => &["type"],
            "externalRef" | "include" => &["href"],
            _ => &[],
        };
        for name in element.attributes().filter(|a| !a.is_namespace_declaration()).map(|a| a.name())
        {
            let known =
                own.iter().chain(&["ns", "datatypeLibrary"]).any(|&known| name.is("", known));
            if !known && matches!(name.namespace(), "" | NAMESPACE) {
                return self.fail(element, format!("`{kind}` has no attribute `{name}`"));
            }
        }
        let mut children: Vec<_> = element.children().collect();
        if matches!(kind, "name" | "value" | "param") {
            self.no_more(&children)?;
        } else if !is_blank(element.text()) {
            return self.fail(element, format!("`{kind}` cannot hold text"));
        }
        children.retain(|child| child.name().namespace() == NAMESPACE);
        Ok(children)
    }

    fn no_more(&self, elements: &[Element<'a>]) -> Result<(), Error> {
        let misplaced = |&first: &Element<'a>| {
            self.fail(first, format!("`{}` is not allowed here", first.name()))
        };
        elements.first().map_or(Ok(()), misplaced)
    }

    fn ncname(&self, element: Element<'a>, attribute: &str) -> Result<&'a str, Error> {
        match element.attribute(attribute).map(trimmed) {
            Some(name) if is_ncname(name) => Ok(name),
            Some(name) => self.fail(element, format!("`{name}` is not a name without a colon")),
            None => self.fail(element, format!("this needs the attribute `{attribute}`")),
        }
    }

    fn namespace(&self, element: Element<'a>) -> &'a str {
        ancestry(element).find_map(|element| element.attribute("ns")).unwrap_or(self.inherited)
    }

    fn place(&self, element: Element<'a>) -> Place {
        Place::Element(self.document.clone(), element.index())
    }

    fn fail<T>(&self, element: Element<'a>, message: impl Into<String>) -> Result<T, Error> {
        Err(self.place(element).error(message).into())
    }
}
