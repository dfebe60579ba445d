//! Indented XML for schema files.

use tree_core::xml::{escape_attribute, escape_text};

/// Deeper elements are not indented further, so that the file stays linear in the schema.
const MAX_INDENT: usize = 32;

/// Names with their values, which are not yet escaped.
type Attributes<'a> = [(&'a str, &'a str)];

/// XML that is being written, with one tag to a line.
#[derive(Debug, Default)]
pub(crate) struct Markup {
    text: String,
    /// The names of the open elements.
    open: Vec<String>,
    /// The number of elements that will be around all of it.
    outer_depth: usize,
    /// Whether the last start tag still lacks its `>`. It becomes `/>` if the element stays empty.
    in_start_tag: bool,
}

impl Markup {
    /// For children of a root element that is written later, and takes them with [`Self::append`].
    pub(crate) fn below_root() -> Self {
        Self { outer_depth: 1, ..Self::default() }
    }

    /// Adds the elements of `children`, which are all closed.
    pub(crate) fn append(&mut self, children: Self) {
        if !children.text.is_empty() {
            self.end_start_tag();
            self.text.push_str(&children.text);
        }
    }

    fn end_start_tag(&mut self) {
        if self.in_start_tag {
            self.text.push_str(">\n");
            self.in_start_tag = false;
        }
    }

    fn indent(&mut self) {
        let depth = (self.outer_depth + self.open.len()).min(MAX_INDENT);
        self.text.extend(std::iter::repeat_n("  ", depth));
    }

    pub(crate) fn open(&mut self, name: &str, attributes: &Attributes<'_>) {
        self.end_start_tag();
        self.indent();
        self.text.extend(["<", name]);
        for (name, value) in attributes {
            self.text.extend([" ", name, "=\"", &escape_attribute(value), "\""]);
        }
        self.open.push(name.to_owned());
        self.in_start_tag = true;
    }

    /// Closes the innermost open element.
    pub(crate) fn close(&mut self) {
        let Some(name) = self.open.pop() else { return };
        if self.in_start_tag {
            self.text.push_str("/>\n");
            self.in_start_tag = false;
        } else {
            self.indent();
            self.text.extend(["</", &name, ">\n"]);
        }
    }

    /// An element with what `inside` writes.
    pub(crate) fn wrap(
        &mut self,
        name: &str,
        attributes: &Attributes<'_>,
        inside: impl FnOnce(&mut Self),
    ) {
        self.open(name, attributes);
        inside(self);
        self.close();
    }

    /// An empty element.
    pub(crate) fn leaf(&mut self, name: &str, attributes: &Attributes<'_>) {
        self.open(name, attributes);
        self.close();
    }

    /// An element that holds `text` alone, on one line.
    pub(crate) fn text(&mut self, name: &str, attributes: &Attributes<'_>, text: &str) {
        self.open(name, attributes);
        self.text.extend([">", &escape_text(text), "</", name, ">\n"]);
        self.open.pop();
        self.in_start_tag = false;
    }

    /// The file, with all elements closed.
    pub(crate) fn finish(mut self) -> String {
        while !self.open.is_empty() {
            self.close();
        }
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}", self.text)
    }
}
