//! Indented XML for schema files.

use std::fmt::Write as _;

use tree_core::xml::{escape_attribute, escape_text};

/// Deeper elements are not indented further, so that the file stays linear in the schema.
const MAX_INDENT: usize = 32;

pub(crate) type Attributes<'a> = [(&'a str, &'a str)];

#[derive(Debug, Default)]
pub(crate) struct Markup {
    text: String,
    open: Vec<String>,
    /// The number of elements that will be around all of it.
    depth: usize,
    /// Whether the last start tag still lacks its `>`.
    in_tag: bool,
}

impl Markup {
    /// For children of a root element that is written later, and takes them with [`Self::append`].
    pub(crate) fn below_root() -> Self {
        Self { depth: 1, ..Self::default() }
    }

    /// Adds the elements of `children`, which are all closed.
    pub(crate) fn append(&mut self, children: Self) {
        if !children.text.is_empty() && std::mem::take(&mut self.in_tag) {
            self.text.push_str(">\n");
        }
        self.text.push_str(&children.text);
    }

    fn indent(&self) -> usize {
        2 * (self.depth + self.open.len()).min(MAX_INDENT)
    }

    pub(crate) fn open(&mut self, name: &str, attributes: &Attributes<'_>) {
        if std::mem::replace(&mut self.in_tag, true) {
            self.text.push_str(">\n");
        }
        let indent = self.indent();
        _ = write!(self.text, "{:indent$}<{name}", "");
        for (name, value) in attributes {
            _ = write!(self.text, " {name}=\"{}\"", escape_attribute(value));
        }
        self.open.push(name.to_owned());
    }

    pub(crate) fn close(&mut self) {
        let Some(name) = self.open.pop() else { return };
        if std::mem::take(&mut self.in_tag) {
            self.text.push_str("/>\n");
        } else {
            let indent = self.indent();
            _ = writeln!(self.text, "{:indent$}</{name}>", "");
        }
    }

    /// An element with what `inside` writes.
    pub(crate) fn wrap<T>(
        &mut self,
        name: &str,
        attributes: &Attributes<'_>,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.open(name, attributes);
        let result = inside(self);
        self.close();
        result
    }

    pub(crate) fn leaf(&mut self, name: &str, attributes: &Attributes<'_>) {
        self.wrap(name, attributes, |_| ());
    }

    pub(crate) fn text(&mut self, name: &str, attributes: &Attributes<'_>, text: &str) {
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
