//! The loop over the events of a document, and the stack of its open elements.

use tree_core::xml::{self, EndTag, Event, Reader, StartTag};
use tree_core::{Context, Error};

use super::assertions::Tester;
use crate::names::expand_into;
use crate::shape::{Preset, Text};
use crate::validate::{ContentStack, Ids, Position, Positions, Report, ViolationKind};
use crate::values::Value;
use crate::version::XsdVersion;
use crate::xsd::components::{Components, Definition, Element, ElementId, Term};
use crate::xsd::identity::{Found, Tracker};
use crate::xsd::schema::Xsd;
use crate::xsd::sources::Sources;

/// An element whose end tag is still to come.
pub(super) struct OpenElement<'a> {
    /// Its position among the elements of the document, from 1.
    number: u64,
    /// `None` if it has none, as a wildcard may allow.
    pub(super) declaration: Option<&'a Element>,
    /// Its type, or `None` if nothing is checked in it.
    pub(super) definition: Option<&'a Definition>,
    pub(super) is_nil: bool,
    pub(super) has_children: bool,
    /// Whether it has any text, even white space.
    pub(super) has_text: bool,
    /// Whether text or a child was reported that it cannot have at all. Only the first is.
    pub(super) has_stray_content: bool,
}

impl<'a> OpenElement<'a> {
    pub(super) fn fixed_value(&self) -> Option<&'a Preset> {
        self.declaration?.fixed_value()
    }
}

pub(super) struct Validator<'a> {
    pub(super) schema: &'a Components,
    pub(super) sources: &'a Sources,
    /// The one element that may be the root, if the user chose one.
    pub(super) root: Option<ElementId>,
    pub(super) open: Vec<OpenElement<'a>>,
    /// The content models of those open elements that have a type.
    pub(super) contents: ContentStack<'a, Term>,
    /// Follows the identity constraints. It sees the elements that [are tracked](Self::is_tracked).
    pub(super) tracker: Tracker<'a, Position>,
    positions: Positions,
    pub(super) ids: Ids,
    /// Follows the assertions and type alternatives, if the schema has any.
    pub(super) tester: Option<Tester<'a>>,
    /// How many elements have started.
    element_count: u64,
    /// The text of the innermost element, if that has a value.
    pub(super) text: String,
    /// The expanded name of the element or attribute at hand. It is kept to save an allocation.
    pub(super) name: String,
    /// If a wildcard took the element at hand, the declaration that its parent has for the same name.
    pub(super) namesake: Option<ElementId>,
    pub(super) report: &'a mut Report,
}

/// Adds the violations of the document in `reader` to `report`, until that is full.
pub(in crate::xsd) fn run(
    xsd: &Xsd,
    mut reader: Reader<'_>,
    context: &Context,
    report: &mut Report,
) -> Result<(), Error> {
    let mut validator = Validator {
        schema: &xsd.components,
        sources: &xsd.sources,
        root: xsd.root,
        open: Vec::new(),
        contents: ContentStack::new(context),
        tracker: Tracker::new(&xsd.selectors, &xsd.components.constraints),
        positions: Positions::default(),
        ids: Ids::default(),
        tester: Tester::new(&xsd.components, context),
        element_count: 0,
        text: String::new(),
        name: String::new(),
        namesake: None,
        report,
    };
    while let Some(event) = reader.next_event()? {
        match event {
            Event::Start(tag) => validator.start(tag)?,
            Event::End(tag) => validator.end(tag)?,
            Event::Text(text) if !text.as_str().is_empty() => validator.text(text)?,
            _ => {}
        }
        if validator.report.is_full() {
            return Ok(());
        }
    }
    validator.ids.finish(&[reader.declarations()], validator.report);
    Ok(())
}

impl Validator<'_> {
    fn start(&mut self, tag: StartTag<'_>) -> Result<(), Error> {
        expand_into(tag.name().namespace(), tag.name().local(), &mut self.name);
        let earlier_violations = self.report.len();
        let governance = self.assess(tag)?;
        let declaration = governance.declaration;
        let constraints = declaration.map_or(&[][..], |element| &element.constraints);
        if self.is_tracked(governance.definition.is_some()) {
            self.tracker.open(&self.name, constraints, || self.positions.store(&tag.location()));
        }
        self.text.clear();
        self.element_count += 1;
        self.give_ids_to(self.element_count);
        let mut open = OpenElement {
            number: self.element_count,
            declaration,
            definition: None,
            is_nil: false,
            has_children: false,
            has_text: false,
            has_stray_content: false,
        };
        if let Some(id) = governance.definition {
            let definition = self.schema.definition(id);
            open.definition = Some(definition);
            open.is_nil = self.is_nil(tag, declaration);
            self.contents.open(id.index(), definition.content())?;
            self.check_attributes(tag, definition)?;
        }
        if let Some(tester) = &mut self.tester {
            tester.start(tag, open.definition, earlier_violations)?;
        }
        self.open.push(open);
        Ok(())
    }

    /// Whether identity constraints see an element or an attribute. In XSD 1.1 it must not be skipped.
    pub(super) fn is_tracked(&self, is_checked: bool) -> bool {
        is_checked || self.schema.version == XsdVersion::V1_0
    }

    /// What a field of an identity constraint makes of `value`. In XSD 1.1 a list of one is its item.
    pub(super) fn as_field(&self, value: Value) -> Value {
        match value {
            Value::List(mut items)
                if items.len() == 1 && self.schema.version == XsdVersion::V1_1 =>
            {
                items.remove(0)
            }
            value => value,
        }
    }

    /// Says which element the next IDs identify. XSD 1.0 only asks that they all differ.
    fn give_ids_to(&mut self, element: u64) {
        if self.schema.version == XsdVersion::V1_1 {
            self.ids.owner = Some(element);
        }
    }

    #[inline]
    fn text(&mut self, text: xml::Text<'_>) -> Result<(), Error> {
        self.characters(text);
        if let (Some(tester), Some(open)) = (&mut self.tester, self.open.last()) {
            tester.characters(text.as_str(), open.definition)?;
        }
        Ok(())
    }

    fn end(&mut self, tag: EndTag<'_>) -> Result<(), Error> {
        let Some(open) = self.open.pop() else { return Ok(()) };
        let mut value = None;
        let mut is_simple = false;
        if let Some(definition) = open.definition {
            // A nil element needs no children, and one with stray content has had its violation.
            if let Err(expected) = self.contents.close()
                && !open.is_nil
                && !open.has_stray_content
            {
                self.report.early_end(tag, expected.describe(|term| self.schema.describe(term)));
            }
            // An ID in the text of an element identifies its parent.
            self.give_ids_to(self.open.last().map_or(Ids::NO_OWNER, |parent| parent.number));
            value = self.check_text(tag, &open, definition).map(|value| self.as_field(value));
            is_simple = matches!(definition.text, Text::Value(_));
        }
        if let Some(tester) = &mut self.tester {
            tester.end(tag, open.declaration, open.definition, open.is_nil, self.report)?;
        }
        if !self.is_tracked(open.definition.is_some()) {
            return Ok(());
        }

        let is_nillable = open.declaration.is_some_and(|element| element.is_nillable);
        let as_field = || {
            if is_simple {
                Found::Simple { value: value.clone(), is_nillable }
            } else {
                Found::Complex
            }
        };
        for breach in self.tracker.close(as_field) {
            let (found, expected) = breach.describe(&self.schema.constraints);
            let location = self.positions.location(breach.mark);
            self.report.add(ViolationKind::Identity, location, found, expected);
        }
        Ok(())
    }
}
