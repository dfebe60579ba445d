//! Finds the declaration and the type that govern an element.

use tree_core::Error;
use tree_core::automata::ExprId;
use tree_core::xml::StartTag;

use super::validator::Validator;
use crate::names::{XSI, expand};
use crate::shape::{Process, Wildcard};
use crate::validate::{Step, ViolationKind};
use crate::values::Value;
use crate::version::XsdVersion;
use crate::xsd::components::{
    ANY_TYPE, Components, Definition, DefinitionId, Element, ElementId, NameId, Term,
};

/// What an element's place in its parent makes of it.
enum Attribution {
    Declared(ElementId),
    /// It has no declaration, and has this type of its [namesake](crate::xsd::namesakes).
    Typed(DefinitionId),
    /// It has no declaration, and must name its own type with `xsi:type`.
    Strict,
    /// It has no declaration, and has `xs:anyType` unless it names another type.
    Lax,
    /// Nothing in it is checked.
    Skipped,
}

/// What an element is checked against.
pub(super) struct Governance<'a> {
    pub(super) declaration: Option<&'a Element>,
    /// `None` if its attributes and content are not checked.
    pub(super) definition: Option<DefinitionId>,
}

impl Components {
    /// What a term matches, in words.
    pub(super) fn describe(&self, term: Term) -> String {
        match term {
            Term::Element(element) => format!("`{}`", self.name(element)),
            Term::Any(wildcard) => format!("any element{}", self.wildcard(wildcard).describe()),
        }
    }

    /// Which terms take a child first in XSD 1.1: declarations, then wildcards, and then open content.
    fn precedence(&self, term: Term) -> u8 {
        match term {
            Term::Element(_) => 0,
            Term::Any(wildcard) => 1 + u8::from(self.wildcard(wildcard).is_open_content),
        }
    }

    /// How `wildcard` treats an element called `name`, which may have a `namesake` in its parent.
    fn attribution_by_wildcard(
        &self,
        name: &str,
        wildcard: &Wildcard,
        namesake: Option<ElementId>,
    ) -> Attribution {
        if wildcard.process == Process::Skip {
            return Attribution::Skipped;
        }
        if let Some(namesake) = namesake
            && self.has_type_of_namesake(wildcard, namesake)
        {
            return Attribution::Typed(self.element(namesake).definition);
        }
        match self.global_elements.get(name) {
            Some(&global) => Attribution::Declared(global),
            None if wildcard.process == Process::Strict => Attribution::Strict,
            None => Attribution::Lax,
        }
    }

    /// A child that is out of place is still checked if its parent declares that name anywhere.
    fn attribution_out_of_place(&self, parent: &Definition, name: Option<NameId>) -> Attribution {
        for (_, term) in parent.children.positions(ExprId::ROOT) {
            if let Term::Element(element) = term
                && Some(self.element(element).name) == name
            {
                return Attribution::Declared(element);
            }
        }
        Attribution::Skipped
    }
}

impl<'a> Validator<'a> {
    /// Reads the element called `self.name` in its parent's content model, and finds its type.
    pub(super) fn assess(&mut self, tag: StartTag<'_>) -> Result<Governance<'a>, Error> {
        let unchecked = Governance { declaration: None, definition: None };
        self.namesake = None;
        let mut undeclared_type = ANY_TYPE;
        let declaration = match self.place_in_parent(tag)? {
            Attribution::Skipped => return Ok(unchecked),
            Attribution::Strict if tag.attribute(XSI, "type").is_none() => {
                self.sources.require_namespace(tag.name().namespace())?;
                self.report.misplaced(tag, vec!["one that is declared globally".into()]);
                return Ok(unchecked);
            }
            Attribution::Strict | Attribution::Lax => None,
            Attribution::Typed(definition) => {
                undeclared_type = definition;
                None
            }
            Attribution::Declared(id) => Some(self.schema.element(id)),
        };
        if declaration.is_some_and(|element| element.is_abstract) {
            self.report.misplaced(tag, vec!["one that is not abstract".into()]);
        }
        let selected = match (declaration, &self.tester) {
            (Some(element), Some(tester)) => tester.select(element, tag)?,
            (Some(element), None) => element.type_without_tests(),
            (None, _) => undeclared_type,
        };
        let definition = self.governing_type(tag, declaration, selected);
        match definition {
            Some(definition) => self.check_against_namesake(tag, definition),
            None => self.require_file_of_named_type(tag)?,
        }
        Ok(Governance { declaration, definition })
    }

    /// Checks that a child which a wildcard took has a type that suits its parent's own declaration
    /// of that name (XSD 1.1, part 1, 3.4.4.2, rule 5).
    fn check_against_namesake(&mut self, tag: StartTag<'_>, definition: DefinitionId) {
        let Some(namesake) = self.namesake else { return };
        if !self.schema.may_stand_in(definition, self.schema.element(namesake).definition) {
            let found = format!("the element `{}` with another type", tag.name());
            let expected =
                "the type that its parent declares for that name, or one that may stand in for it";
            self.report.add(ViolationKind::Structure, tag.location(), found, expected);
        }
    }

    fn place_in_parent(&mut self, tag: StartTag<'_>) -> Result<Attribution, Error> {
        let Some(parent) = self.open.last_mut() else { return self.place_as_root(tag) };
        let Some(parent_type) = parent.definition else { return Ok(Attribution::Skipped) };
        parent.has_children = true;
        if parent.is_nil || parent.fixed_value().is_some() {
            if !parent.has_stray_content {
                parent.has_stray_content = true;
                let reason = if parent.is_nil { "is nil" } else { "has a fixed value" };
                self.report.misplaced(tag, vec![format!("none, as its parent {reason}")]);
            }
            return Ok(Attribution::Skipped);
        }

        let schema = self.schema;
        let name = schema.names.get_index_of(&self.name).map(NameId::new);
        let fits = |term| match term {
            Term::Element(element) => Some(schema.element(element).name) == name,
            Term::Any(wildcard) => schema.wildcard(wildcard).admits_name(&self.name),
        };
        let is_as_strong = |term, least| schema.precedence(term) == schema.precedence(least);
        let is_1_1 = schema.version == XsdVersion::V1_1;
        let rivalry = is_1_1.then_some(&is_as_strong as &dyn Fn(Term, Term) -> bool);
        Ok(match self.contents.step_with_rivals(name.map(NameId::index), fits, rivalry)? {
            Step::Matched(Term::Element(element)) => Attribution::Declared(element),
            Step::Matched(Term::Any(wildcard)) => {
                let wildcard = schema.wildcard(wildcard);
                if is_1_1 && let Some(name) = name {
                    let mut declarations = schema.local_declarations(parent_type);
                    self.namesake = declarations.find(|&local| schema.element(local).name == name);
                }
                schema.attribution_by_wildcard(&self.name, wildcard, self.namesake)
            }
            Step::Misplaced(expected) => {
                self.report.misplaced(tag, expected.describe(|term| schema.describe(term)));
                schema.attribution_out_of_place(parent_type, name)
            }
            Step::Unchecked => schema.attribution_out_of_place(parent_type, name),
        })
    }

    /// The root is a global element, or names its own type. If the user chose a root, it is that one.
    fn place_as_root(&mut self, tag: StartTag<'_>) -> Result<Attribution, Error> {
        let schema = self.schema;
        let may_be_root = |element| self.root.is_none_or(|root| root == element);
        match schema.global_elements.get(&self.name) {
            Some(&global) if may_be_root(global) => return Ok(Attribution::Declared(global)),
            None if self.root.is_none() && tag.attribute(XSI, "type").is_some() => {
                return Ok(Attribution::Strict);
            }
            None if self.root.is_none() => {
                self.sources.require_namespace(tag.name().namespace())?
            }
            _ => {}
        }
        let mut expected = Vec::new();
        for &global in schema.global_elements.values() {
            if may_be_root(global) {
                expected.push(schema.describe(Term::Element(global)));
            }
        }
        self.report.misplaced(tag, expected);
        Ok(Attribution::Skipped)
    }

    /// Fails if `xsi:type` names an unknown type that a missing file might have defined.
    fn require_file_of_named_type(&self, tag: StartTag<'_>) -> Result<(), Error> {
        if let Some(text) = tag.attribute(XSI, "type")
            && let Ok((uri, local)) = Value::qname(text.trim_ascii(), &tag)
            && !self.schema.global_definitions.contains_key(&expand(uri, local))
        {
            self.sources.require_namespace(uri)?;
        }
        Ok(())
    }

    /// The type that `xsi:type` names, or else the `selected` one. `None` after a violation.
    fn governing_type(
        &mut self,
        tag: StartTag<'_>,
        declaration: Option<&Element>,
        selected: DefinitionId,
    ) -> Option<DefinitionId> {
        let Some(text) = tag.attribute(XSI, "type") else {
            if self.schema.definition(selected).is_abstract {
                self.report.missing_attribute(tag, "xsi:type");
                return None;
            }
            return Some(selected);
        };
        match self.named_type(text, tag, declaration, selected) {
            Ok(id) => Some(id),
            Err(cause) => {
                self.report.bad_value(tag.location(), "xsi:type", text, &cause);
                None
            }
        }
    }

    /// The type that the `text` of an `xsi:type` names, or why the element cannot have it.
    fn named_type(
        &self,
        text: &str,
        tag: StartTag<'_>,
        declaration: Option<&Element>,
        selected: DefinitionId,
    ) -> Result<DefinitionId, String> {
        let (uri, local) = Value::qname(text.trim_ascii(), &tag)?;
        let Some(&id) = self.schema.global_definitions.get(&expand(uri, local)) else {
            return Err("it names no type".into());
        };
        if self.schema.definition(id).is_abstract {
            return Err("that type is abstract".into());
        }
        if declaration.is_some_and(|element| !self.schema.may_replace(element, selected, id)) {
            return Err("that type cannot stand in for the declared one".into());
        }
        Ok(id)
    }

    /// Whether the element has a true `xsi:nil` that it may have. Without a declaration, the
    /// attribute only has to be a boolean.
    pub(super) fn is_nil(&mut self, tag: StartTag<'_>, declaration: Option<&Element>) -> bool {
        let Some(text) = tag.attribute(XSI, "nil") else { return false };
        let cause = match text.trim_ascii() {
            _ if declaration.is_some_and(|element| !element.is_nillable) => {
                "the element is not nillable"
            }
            "false" | "0" => return false,
            "true" | "1" if declaration.and_then(Element::fixed_value).is_none() => {
                return declaration.is_some();
            }
            "true" | "1" => "the element has a fixed value",
            _ => "it is not a valid boolean",
        };
        self.report.bad_value(tag.location(), "xsi:nil", text, cause);
        false
    }
}
