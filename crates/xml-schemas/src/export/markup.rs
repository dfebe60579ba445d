//! Indented XML for schema files.

use std::fmt::Write as _;

use tree_core::xml::{escape_attribute, escape_text};

/// Deeper elements are not indented further, so that the file stays linear in the schema.
const MAX_INDENT: usize = 32;

pub(crate) type Attributes<'a> = [(&'a str, &'a str)];

#[derive(Debug, Default)]
pub(crate) struct Markup {
    text: String,
    open: Vec<&'static str>,
    /// Whether the last start tag still lacks its `>`.
    in_tag: bool,
}

impl Markup {
    pub(crate) fn open(&mut self, name: &'static str, attributes: &Attributes<'_>) {
        if std::mem::replace(&mut self.in_tag, true) {
            self.text.push_str(">\n");
        }
        _ = write!(self.text, "{:1$}<{name}", "", 2 * self.open.len().min(MAX_INDENT));
        for (name, value) in attributes {
            _ = write!(self.text, " {name}=\"{}\"", escape_attribute(value));
        }
        self.open.push(name);
    }

    pub(crate) fn close(&mut self) {
        let Some(name) = self.open.pop() else { return };
        if std::mem::take(&mut self.in_tag) {
            self.text.push_str("/>\n");
        } else {
            _ = writeln!(self.text, "{:1$}</{name}>", "", 2 * self.open.len().min(MAX_INDENT));
        }
    }

    /// An element with what `inside` writes.
    pub(crate) fn wrap<T>(
        &mut self,
        name: &'static str,
        attributes: &Attributes<'_>,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.open(name, attributes);
        let result = inside(self);
        self.close();
        result
    }

    pub(crate) fn leaf(&mut self, name: &'static str, attributes: &Attributes<'_>) {
        self.wrap(name, attributes, |_| ());
    }

    pub(crate) fn text(&mut self, name: &'static str, attributes: &Attributes<'_>, text: &str) {
        self.open(name, attributes);
        _ = writeln!(self.text, ">{}</{name}>", escape_text(text));
        self.open.pop();
        self.in_tag = false;
    }

    /// The file, with all elements closed.
    pub(crate) fn finish(mut self) -> String {
        while !self.open.is_empty() {
            self.close();
        }
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}", self.text)
    }
}
