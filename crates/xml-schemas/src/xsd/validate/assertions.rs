//! Checks assertions, and chooses among type alternatives (XSD 1.1, part 1, 3.12.4 and 3.13.4).
//!
//! An assertion sees its element with all that is in it. So from the start of such an element to its
//! end, the document is kept as a tree. The test of an alternative sees only a start tag, with the
//! attributes that it inherits.

use std::sync::Arc;

use tree_core::xml::{EndTag, StartTag};
use tree_core::{Context, Limit, LimitError, Location};

use crate::names::{expand, is_xsi_attribute, split};
use crate::shape::Text;
use crate::validate::{Report, ViolationKind};
use crate::xpath::{Annotation, Scope, Tree};
use crate::xsd::components::{Components, Definition, DefinitionId, Element};
use crate::xsd::xsi_types::type_of_xsi;

/// What is kept of an element until its end.
struct Frame {
    scope: Scope,
    /// How many inheritable attributes its ancestors have.
    inherited_before: usize,
    /// If it has assertions: its place, and how many violations there were before it.
    asserted: Option<(Location, usize)>,
}

/// An attribute that an element has, or gets by default.
struct Present {
    name: String,
    prefix: String,
    text: String,
}

/// Follows a document on behalf of the XPath tests of its schema.
pub(super) struct Tester<'a> {
    schema: &'a Components,
    context: &'a Context,
    open: Vec<Frame>,
    /// The inheritable attributes of the open elements, the outermost first.
    inherited: Vec<Present>,
    /// The outermost open element with assertions, as far as it has been read.
    tree: Tree,
}

/// The attributes of `tag` but for its namespace declarations.
fn written_attributes(tag: StartTag<'_>) -> Vec<Present> {
    let mut present = Vec::new();
    for attribute in tag.attributes().filter(|own| !own.is_namespace_declaration()) {
        let name = attribute.name();
        present.push(Present {
            name: expand(name.namespace(), name.local()),
            prefix: name.prefix().into(),
            text: attribute.value().into(),
        });
    }
    present
}

fn open_element(tree: &mut Tree, tag: StartTag<'_>, scope: Scope) {
    let name = tag.name();
    tree.open_element(&expand(name.namespace(), name.local()), name.prefix(), scope);
}

impl<'a> Tester<'a> {
    /// `None` if the schema has no tests.
    pub(super) fn new(schema: &'a Components, context: &'a Context) -> Option<Self> {
        let tree = Tree::default();
        let tester = Self { schema, context, open: Vec::new(), inherited: Vec::new(), tree };
        (!schema.tests.is_empty()).then_some(tester)
    }

    /// The namespaces in scope at `tag`, which is about to be opened.
    fn scope_at(&self, tag: StartTag<'_>) -> Scope {
        let mut scope = self.open.last().map(|parent| parent.scope.clone()).unwrap_or_default();
        for declaration in tag.attributes().filter(|own| own.is_namespace_declaration()) {
            let name = declaration.name();
            let prefix = if name.prefix().is_empty() { "" } else { name.local() };
            let bindings = Arc::make_mut(&mut scope);
            bindings.retain(|(bound, _)| bound != prefix);
            bindings.push((prefix.into(), declaration.value().into()));
        }
        scope
    }

    /// The type of the first alternative of `element` whose test holds of `tag`.
    pub(super) fn select(
        &self,
        element: &Element,
        tag: StartTag<'_>,
    ) -> Result<DefinitionId, LimitError> {
        if element.alternatives.is_empty() {
            return Ok(element.definition);
        }
        let mut attributes = written_attributes(tag);
        for Present { name, prefix, text } in self.inherited.iter().rev() {
            if attributes.iter().all(|nearer| nearer.name != *name) {
                attributes.push(Present {
                    name: name.clone(),
                    prefix: prefix.clone(),
                    text: text.clone(),
                });
            }
        }
        let mut tree = Tree::default();
        tree.base_uri = tag.location().file().to_owned();
        open_element(&mut tree, tag, self.scope_at(tag));
        for Present { name, prefix, text } in &attributes {
            tree.add_attribute(name, prefix, text, Annotation::Untyped);
        }
        let root = tree.close_element(Annotation::Untyped).expect("it was opened");
        let chosen = self.schema.select_alternative(element, &tree, root, self.context);
        Ok(element.alternatives[chosen.map_err(|limit| limit.at(tag.location()))?].definition)
    }

    /// Takes the start of an element of the type `definition`, after so many `violations`.
    pub(super) fn start(
        &mut self,
        tag: StartTag<'_>,
        definition: Option<&Definition>,
        violations: usize,
    ) -> Result<(), LimitError> {
        let scope = self.scope_at(tag);
        let has_assertions = definition.is_some_and(|own| !own.assertions.is_empty());
        let asserted = has_assertions.then(|| (tag.location(), violations));
        if let Some((location, _)) = &asserted {
            self.tree.base_uri = location.file().to_owned();
        }
        let is_kept = has_assertions || self.tree.has_open_element();
        if is_kept {
            open_element(&mut self.tree, tag, scope.clone());
        }
        self.open.push(Frame { scope, inherited_before: self.inherited.len(), asserted });
        if is_kept || self.schema.has_inheritable_attributes {
            self.add_attributes(tag, definition);
        }
        self.check_memory()
    }

    fn add_attributes(&mut self, tag: StartTag<'_>, definition: Option<&Definition>) {
        let mut attributes = written_attributes(tag);
        for declared in definition.iter().flat_map(|own| own.attributes.iter()) {
            let (uri, local) = split(&declared.name);
            if let Some(preset) = &declared.preset
                && tag.attribute(uri, local).is_none()
            {
                let name = declared.name.clone();
                attributes.push(Present { name, prefix: String::new(), text: preset.text.clone() });
            }
        }
        for attribute in attributes {
            let declared =
                definition.and_then(|own| self.schema.attribute_of(own, &attribute.name));
            if self.tree.has_open_element() {
                let Present { name, prefix, text } = &attribute;
                let (uri, local) = split(name);
                let simple = if definition.is_some() && is_xsi_attribute(uri, local) {
                    Some(type_of_xsi(local))
                } else {
                    declared.map(|own| &own.simple)
                };
                let annotation = simple.cloned().map_or(Annotation::Untyped, Annotation::Simple);
                let node = self.tree.add_attribute(name, prefix, text, annotation);
                // The QNames in a default have the prefixes of the schema.
                if tag.attribute(uri, local).is_none()
                    && let Some(preset) = declared.and_then(|own| own.preset.as_ref())
                {
                    self.tree.bind_prefixes(Some(node), preset.prefixes());
                }
            }
            if declared.is_some_and(|own| own.is_inheritable) {
                self.inherited.push(attribute);
            }
        }
    }

    /// Takes a piece of text in an element of the type `definition`.
    pub(super) fn characters(
        &mut self,
        text: &str,
        definition: Option<&Definition>,
    ) -> Result<(), LimitError> {
        // White space between children is no part of what a test sees.
        let is_ignorable = definition.is_some_and(|own| matches!(own.text, Text::Blank));
        if self.tree.has_open_element() && !is_ignorable {
            self.tree.add_text(text);
        }
        self.check_memory()
    }

    fn check_memory(&self) -> Result<(), LimitError> {
        self.context.check(Limit::Memory, self.tree.memory() as u64, "an element with assertions")
    }

    /// Takes the end of an element, and reports the assertions that it breaks.
    pub(super) fn end(
        &mut self,
        tag: EndTag<'_>,
        declaration: Option<&Element>,
        definition: Option<&Definition>,
        is_nil: bool,
        report: &mut Report,
    ) -> Result<(), LimitError> {
        let Some(frame) = self.open.pop() else { return Ok(()) };
        self.inherited.truncate(frame.inherited_before);
        if !self.tree.has_open_element() {
            return Ok(());
        }
        if let Some(preset) = declaration.and_then(|element| element.preset.as_ref())
            && !is_nil
            && self.tree.is_open_element_empty()
        {
            self.tree.add_text(&preset.text);
            self.tree.bind_prefixes(None, preset.prefixes());
        }
        let annotation = definition.map_or(Annotation::Untyped, |own| own.annotation(is_nil));
        let element = self.tree.close_element(annotation).expect("one is open");
        // A test on invalid content would mostly report the same mistake again.
        if let (Some((location, violations)), Some(definition)) = (frame.asserted, definition)
            && violations == report.len()
        {
            for &id in &definition.assertions {
                let test = self.schema.test(id);
                let holds = test.holds(&self.tree, element, self.context);
                if !holds.map_err(|limit| limit.at(location.clone()))? {
                    let found = format!("a `{}` that breaks an assertion", tag.name());
                    report.add(
                        ViolationKind::Assertion,
                        location.clone(),
                        found,
                        format!("`{}`", test.source()),
                    );
                }
            }
        }
        if !self.tree.has_open_element() {
            self.tree.clear();
        }
        Ok(())
    }
}
