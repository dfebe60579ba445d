//! Validates a document against an XML Schema as it streams by.

use tree_core::xml::{EndTag, Event, Reader, StartTag};
use tree_core::{Context, Error, Location};

use super::Xsd;
use super::components::{ANY_TYPE, Components, Definition, DefinitionId, Element, ElementId, Term};
use super::identity::{Found, Tracker};
use crate::names::{XSI, expand, expand_into, quoted, split};
use crate::shape::{Attribute, Process, Text};
use crate::validate::{ContentStack, Ids, Report, Step, ViolationKind};
use crate::values::{Role, SimpleType, Value};

struct Open<'a> {
    element: Option<&'a Element>,
    /// `None` if nothing is checked in this element.
    definition: Option<&'a Definition>,
    is_nil: bool,
    has_children: bool,
    has_stray_content: bool,
}

impl Open<'_> {
    fn fixed_text(&self) -> Option<&str> {
        self.element?.preset.as_ref().filter(|preset| preset.is_fixed).map(|preset| &*preset.text)
    }
}

/// How an element comes to be checked.
enum Assessment {
    Declared(ElementId),
    /// Only if it names its own type; if it is strict, it must.
    Undeclared {
        is_strict: bool,
    },
    Skipped,
}

struct Validator<'a> {
    schema: &'a Components,
    root: Option<ElementId>,
    matcher: ContentStack<'a, Term>,
    tracker: Tracker<'a, Location>,
    ids: Ids,
    open: Vec<Open<'a>>,
    /// The text of the innermost element, if that has a value.
    text: String,
    /// Scratch space for an expanded name.
    name: String,
    report: &'a mut Report,
}

pub(super) fn run(
    xsd: &Xsd,
    mut reader: Reader<'_>,
    context: &Context,
    report: &mut Report,
) -> Result<(), Error> {
    let mut validator = Validator {
        schema: &xsd.components,
        root: xsd.root,
        matcher: ContentStack::new(context),
        tracker: Tracker::new(&xsd.selectors, &xsd.components.constraints),
        ids: Ids::default(),
        open: Vec::new(),
        text: String::new(),
        name: String::new(),
        report,
    };
    while let Some(event) = reader.next_event()? {
        match event {
            Event::Start(tag) => validator.start(tag)?,
            Event::End(tag) => validator.end(tag),
            Event::Text(text) if !text.as_str().is_empty() => validator.characters(text),
            _ => {}
        }
        if validator.report.is_full() {
            return Ok(());
        }
    }
    validator.ids.finish(&[reader.declarations()], validator.report);
    Ok(())
}

impl Components {
    fn describe(&self, term: Term) -> String {
        match term {
            Term::Element(element) => format!("`{}`", self.name(element)),
            Term::Any(wildcard) => {
                format!("any element{}", self.wildcards[wildcard as usize].describe())
            }
        }
    }
}

impl<'a> Validator<'a> {
    fn start(&mut self, tag: StartTag<'_>) -> Result<(), Error> {
        expand_into(tag.name().namespace(), tag.name().local(), &mut self.name);
        let (element, definition) = match self.assess(tag)? {
            Assessment::Declared(id) => {
                let element = self.schema.element(id);
                if element.is_abstract {
                    self.report.misplaced(tag, vec!["one that is not abstract".into()]);
                }
                (Some(element), self.definition(tag, Some(element)))
            }
            Assessment::Undeclared { is_strict: true } if tag.attribute(XSI, "type").is_none() => {
                self.report.misplaced(tag, vec!["one that is declared globally".into()]);
                (None, None)
            }
            Assessment::Undeclared { .. } => (None, self.definition(tag, None)),
            Assessment::Skipped => (None, None),
        };
        self.tracker.open(&self.name, element.map_or(&[], |element| &element.constraints), || {
            tag.location()
        });
        self.text.clear();
        let mut open = Open {
            element,
            definition: None,
            is_nil: false,
            has_children: false,
            has_stray_content: false,
        };
        if let Some(id) = definition {
            let definition = self.schema.definition(id);
            (open.definition, open.is_nil) = (Some(definition), self.is_nil(tag, &open));
            self.matcher.open(id.index(), &definition.children)?;
            self.check_attributes(tag, definition);
        }
        self.open.push(open);
        Ok(())
    }

    /// Reads the element called `self.name` in its parent's content model.
    fn assess(&mut self, tag: StartTag<'_>) -> Result<Assessment, Error> {
        let schema = self.schema;
        let global = || schema.global_elements.get(&self.name).copied();
        let globally =
            |is_strict| global().map_or(Assessment::Undeclared { is_strict }, Assessment::Declared);
        let Some(parent) = self.open.last_mut() else {
            let is_root = |element| self.root.is_none_or(|root| root == element);
            if global().map_or(self.root.is_none() && tag.attribute(XSI, "type").is_some(), is_root)
            {
                return Ok(globally(true));
            }
            let roots = schema.global_elements.values().filter(|&&element| is_root(element));
            self.report
                .misplaced(tag, roots.map(|&root| schema.describe(Term::Element(root))).collect());
            return Ok(Assessment::Skipped);
        };
        if parent.definition.is_none() {
            return Ok(Assessment::Skipped);
        }
        parent.has_children = true;
        if parent.is_nil || parent.fixed_text().is_some() {
            if !std::mem::replace(&mut parent.has_stray_content, true) {
                let reason = if parent.is_nil { "is nil" } else { "has a fixed value" };
                self.report.misplaced(tag, vec![format!("none, as its parent {reason}")]);
            }
            return Ok(Assessment::Skipped);
        }
        let key = schema.names.get_index_of(&self.name);
        let fits = |term| match term {
            Term::Element(element) => Some(schema.element(element).name) == key,
            Term::Any(wildcard) => {
                schema.wildcards[wildcard as usize].admits(tag.name().namespace())
            }
        };
        Ok(match self.matcher.step(key, fits)? {
            Step::Matched(Term::Element(element)) => Assessment::Declared(element),
            Step::Matched(Term::Any(wildcard)) => match schema.wildcards[wildcard as usize].process
            {
                Process::Skip => Assessment::Skipped,
                process => globally(process == Process::Strict),
            },
            // After a misfit, a child is checked if the parent knows its name at all.
            outcome => {
                if let Step::Misplaced(expected) = outcome {
                    self.report.misplaced(tag, expected.describe(|term| schema.describe(term)));
                }
                let children = parent.definition.iter().map(|definition| &definition.children);
                let mut terms =
                    children.flat_map(|regex| regex.positions(tree_core::automata::ExprId::ROOT));
                match terms.find(|&(_, term)| matches!(term, Term::Element(_)) && fits(term)) {
                    Some((_, Term::Element(element))) => Assessment::Declared(element),
                    _ => Assessment::Skipped,
                }
            }
        })
    }

    /// The type that governs an element, or `None` after a violation.
    fn definition(&mut self, tag: StartTag<'_>, element: Option<&Element>) -> Option<DefinitionId> {
        let schema = self.schema;
        let Some(text) = tag.attribute(XSI, "type") else {
            let declared = element.map_or(ANY_TYPE, |element| element.definition);
            if schema.definition(declared).is_abstract {
                self.report.missing_attribute(tag, "xsi:type");
                return None;
            }
            return Some(declared);
        };
        let named = Value::qname(text.trim_ascii(), &tag).and_then(|(uri, local)| {
            match schema.global_definitions.get(&expand(uri, local)) {
                None => Err("it names no type".into()),
                Some(&id) if schema.definition(id).is_abstract => {
                    Err("that type is abstract".into())
                }
                Some(&id) if element.is_none_or(|element| schema.may_retype(element, id)) => Ok(id),
                Some(_) => Err("that type cannot stand in for the declared one".into()),
            }
        });
        named.map_err(|cause| self.report.bad_value(tag.location(), "xsi:type", text, &cause)).ok()
    }

    fn is_nil(&mut self, tag: StartTag<'_>, open: &Open<'_>) -> bool {
        let (Some(text), Some(element)) = (tag.attribute(XSI, "nil"), open.element) else {
            return false;
        };
        let cause = match text.trim_ascii() {
            _ if !element.is_nillable => "the element is not nillable",
            "false" | "0" => return false,
            "true" | "1" if open.fixed_text().is_none() => return true,
            "true" | "1" => "the element has a fixed value",
            _ => "it is not a valid boolean",
        };
        self.report.bad_value(tag.location(), "xsi:nil", text, cause);
        false
    }

    fn check_attributes(&mut self, tag: StartTag<'_>, definition: &Definition) {
        let mut has_id = false;
        for attribute in tag.attributes().filter(|attribute| !attribute.is_namespace_declaration())
        {
            let (name, text) = (attribute.name(), attribute.value());
            let hints = ["type", "nil", "schemaLocation", "noNamespaceSchemaLocation"];
            if name.namespace() == XSI && hints.contains(&name.local()) {
                continue;
            }
            expand_into(name.namespace(), name.local(), &mut self.name);
            let wildcard =
                definition.any_attribute.as_ref().filter(|any| any.admits(name.namespace()));
            let own = definition.attributes.iter().find(|own| own.name == self.name);
            let global = || self.schema.global_attributes.get(&self.name);
            let declared = match (own, wildcard.map(|wildcard| wildcard.process)) {
                (Some(_), _) => own,
                (None, Some(Process::Skip)) => None,
                (None, Some(Process::Lax)) => global(),
                (None, Some(Process::Strict)) if global().is_some() => global(),
                (None, _) => {
                    let allowed = definition.attributes.iter().map(|own| &*own.name);
                    self.report.undeclared_attribute(tag, name.qualified(), allowed);
                    continue;
                }
            };
            let is_id = declared.is_some_and(|declared| declared.simple.role() == Some(Role::Id));
            if is_id && std::mem::replace(&mut has_id, true) {
                let found = format!("a second ID attribute, `{name}`");
                self.report.add(
                    ViolationKind::UndeclaredAttribute,
                    tag.location(),
                    found,
                    "at most one",
                );
            }
            let value = match declared {
                Some(Attribute { simple, .. })
                    if self.tracker.is_busy() || !simple.accepts_anything() =>
                {
                    self.ids.check(
                        simple,
                        (name.qualified(), text),
                        &tag,
                        &|| tag.location(),
                        self.report,
                    )
                }
                _ => None,
            };
            self.tracker.attribute(&self.name, || {
                value.clone().unwrap_or_else(|| Value::String(text.into()))
            });
        }
        for declared in
            definition.attributes.iter().filter(|own| own.is_required || own.preset.is_some())
        {
            let (uri, local) = split(&declared.name);
            match &declared.preset {
                _ if tag.attribute(uri, local).is_some() => {}
                Some(preset) if !declared.is_required => {
                    if declared.simple.has_roles() {
                        self.ids.check(
                            &declared.simple,
                            (local, &preset.text),
                            &preset.prefixes(),
                            &|| tag.location(),
                            self.report,
                        );
                    }
                    self.tracker.attribute(&declared.name, || preset.value.clone());
                }
                _ => self.report.missing_attribute(tag, &declared.name),
            }
        }
    }

    fn characters(&mut self, text: tree_core::xml::Text<'_>) {
        let Some(open) = self.open.last_mut() else { return };
        let expected = match open.definition.map(|definition| &definition.text) {
            Some(_) if open.is_nil => "nothing, as the element is nil",
            Some(Text::Empty) => "an empty element",
            Some(Text::Blank) if !text.is_whitespace() => "only elements",
            Some(Text::Mixed) if open.fixed_text().is_none() => return,
            Some(Text::Value(_) | Text::Mixed) => return self.text.push_str(text.as_str()),
            _ => return,
        };
        if !std::mem::replace(&mut open.has_stray_content, true) {
            self.report.stray_text(text.location(), text.as_str(), expected);
        }
    }

    fn end(&mut self, tag: EndTag<'_>) {
        let Some(open) = self.open.pop() else { return };
        let mut value = None;
        if let Some(definition) = open.definition {
            let lack =
                self.matcher.close().err().filter(|_| !open.is_nil && !open.has_stray_content);
            if let Some(expected) = lack {
                self.report.early_end(tag, expected.describe(|term| self.schema.describe(term)));
            }
            value = match &definition.text {
                _ if open.is_nil || open.has_children => None,
                Text::Value(simple) => self.check_text(tag, &open, simple),
                Text::Mixed if open.fixed_text().is_some() => {
                    self.check_text(tag, &open, &SimpleType::string()).and(None)
                }
                _ => None,
            };
        }
        let is_simple =
            open.definition.is_some_and(|definition| matches!(definition.text, Text::Value(_)));
        let is_nillable = open.element.is_some_and(|element| element.is_nillable);
        let found = || {
            if is_simple {
                Found::Simple { value: value.clone(), is_nillable }
            } else {
                Found::Complex
            }
        };
        for breach in self.tracker.close(found) {
            let (found, expected) = breach.describe(&self.schema.constraints);
            self.report.add(ViolationKind::Identity, breach.mark, found, expected);
        }
    }

    fn check_text(
        &mut self,
        tag: EndTag<'_>,
        open: &Open<'_>,
        simple: &SimpleType,
    ) -> Option<Value> {
        let (name, preset) =
            (tag.name().qualified(), open.element.and_then(|element| element.preset.as_ref()));
        let text = match preset {
            // The prefix of a preset QName is the schema's, not the document's.
            Some(preset) if self.text.is_empty() && matches!(preset.value, Value::QName { .. }) => {
                return Some(preset.value.clone());
            }
            Some(preset) if self.text.is_empty() => &preset.text,
            None if simple.accepts_anything() && !self.tracker.is_busy() => return None,
            _ => &self.text,
        };
        let value = self.ids.check(simple, (name, text), &tag, &|| tag.location(), self.report)?;
        if let Some(fixed) = preset.filter(|preset| preset.is_fixed && preset.value != value)
            && simple.parse(&fixed.text, &()).as_ref() != Ok(&value)
        {
            self.report.bad_value(
                tag.location(),
                name,
                text,
                &format!("it is fixed as {}", quoted(&fixed.text)),
            );
        }
        Some(value)
    }
}
