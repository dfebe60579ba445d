//! Collects the violations of one document, and words the common ones alike for all formats.

use tree_core::Location;
use tree_core::xml::{EndTag, StartTag};

use super::violation::{Violation, ViolationKind};
use crate::names::{alternatives, expand, listing, quoted};

/// The most violations that one validation reports. Later ones mostly repeat the first.
const MAX_VIOLATIONS: usize = 100;

/// The violations found so far.
#[derive(Debug, Default)]
pub(crate) struct Report(Vec<Violation>);

impl Report {
    /// Whether it takes no more, so that validation may stop.
    pub(crate) fn is_full(&self) -> bool {
        self.0.len() >= MAX_VIOLATIONS
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn into_violations(self) -> Vec<Violation> {
        self.0
    }

    /// Adds the violation "found …, expected …".
    #[cold]
    pub(crate) fn add(
        &mut self,
        kind: ViolationKind,
        location: Location,
        found: impl Into<String>,
        expected: impl Into<String>,
    ) {
        self.push(Violation::new(kind, location, found.into(), expected.into()));
    }

    #[cold]
    fn push(&mut self, violation: Violation) {
        if !self.is_full() {
            self.0.push(violation);
        }
    }

    /// An element is out of place. `expected` describes each thing that may come instead; names in
    /// it are expanded and in backquotes.
    pub(crate) fn misplaced(&mut self, tag: StartTag<'_>, mut expected: Vec<String>) {
        let name = tag.name();
        // Namespaces are shown only where they may be the cause.
        let found = if drop_shared_namespace(&mut expected, name.namespace()) {
            format!("the element `{}`", name.qualified())
        } else {
            format!("the element `{}`", expand(name.namespace(), name.local()))
        };
        self.add(ViolationKind::Structure, tag.location(), found, alternatives(expected));
    }

    /// An element ends before its content is complete. `expected` is as for [`Self::misplaced`].
    pub(crate) fn early_end(&mut self, tag: EndTag<'_>, mut expected: Vec<String>) {
        drop_shared_namespace(&mut expected, tag.name().namespace());
        let found = format!("the end of `{}`", tag.name());
        self.add(ViolationKind::Structure, tag.location(), found, alternatives(expected));
    }

    /// There is `text` where none may be.
    pub(crate) fn stray_text(&mut self, location: Location, text: &str, expected: &str) {
        let found = match text.trim() {
            "" => "white space".into(),
            text => format!("the text {}", quoted(text)),
        };
        self.add(ViolationKind::Text, location, found, expected);
    }

    pub(crate) fn missing_attribute(&mut self, tag: StartTag<'_>, name: &str) {
        let found = format!("`{}` without `{name}`", tag.name());
        let kind = ViolationKind::MissingAttribute;
        self.push(Violation::new(kind, tag.location(), found, "that attribute".into()).about(name));
    }

    pub(crate) fn undeclared_attribute<'a>(
        &mut self,
        tag: StartTag<'_>,
        name: &str,
        allowed: impl Iterator<Item = &'a str>,
    ) {
        let found = format!("the attribute `{name}` on `{}`", tag.name());
        let mut allowed = allowed.peekable();
        let expected =
            if allowed.peek().is_some() { listing(allowed) } else { "no attribute".into() };
        let kind = ViolationKind::UndeclaredAttribute;
        self.push(Violation::new(kind, tag.location(), found, expected).about(name));
    }

    /// `holder` is the name of an attribute or element, and `cause` is from a simple type.
    pub(crate) fn bad_value(&mut self, location: Location, holder: &str, text: &str, cause: &str) {
        let found = format!("{} in `{holder}`", quoted(text));
        let expected = format!("a valid value: {cause}");
        self.push(Violation::new(ViolationKind::Value, location, found, expected).about(holder));
    }
}

/// Drops `uri` from the `expected` names if they all have it, and says whether they did.
fn drop_shared_namespace(expected: &mut [String], uri: &str) -> bool {
    let is_name = |item: &str| item.starts_with('`');
    let start = format!("`{}", expand(uri, ""));
    if expected.iter().any(|item| is_name(item) && !item.starts_with(&start)) {
        return false;
    }
    for item in expected {
        if is_name(item) {
            item.replace_range(1..start.len(), "");
        }
    }
    true
}
