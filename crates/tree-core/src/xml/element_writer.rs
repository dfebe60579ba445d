//! Bare forests as XML: elements without attributes or text.

use super::escape::escape_attribute;
use super::expanded_name::ExpandedName;
use crate::{Alphabet, ErrorKind, Event, InputError, Label};

/// Indentation stops growing at this depth, so that the text stays linear in the tree.
const MAX_INDENT: usize = 40;

/// Writes the events of a forest as elements, one at a time, so that the forest need never be whole
/// in memory. A label `{uri}name` is declared to be in that namespace. Linear time, and memory by
/// the depth.
///
/// ```
/// use tree_core::xml::ElementWriter;
/// use tree_core::{Alphabet, Forest, Source};
///
/// let mut alphabet = Alphabet::new();
/// let tree = Forest::parse(&Source::new("in", "a(b, c(b))"), &mut alphabet)?;
/// let mut writer = ElementWriter::new(&alphabet);
/// let mut text = String::new();
/// for event in tree.events() {
///     writer.write(event, &mut text)?;
/// }
/// assert_eq!(text, "<a><b/><c><b/></c></a>");
/// # Ok::<(), tree_core::InputError>(())
/// ```
#[derive(Clone, Debug)]
pub struct ElementWriter<'a> {
    alphabet: &'a Alphabet,
    indents: bool,
    /// The elements that are open, from the outermost.
    open: Vec<ExpandedName<'a>>,
    /// Whether the last start tag still lacks its end. Only the next event tells `>` from `/>`.
    is_in_start_tag: bool,
}

impl<'a> ElementWriter<'a> {
    /// A writer for labels of `alphabet`, which adds no white space.
    pub fn new(alphabet: &'a Alphabet) -> Self {
        Self { alphabet, indents: false, open: Vec::new(), is_in_start_tag: false }
    }

    /// Whether each tag below a root starts a line, indented by its depth.
    #[must_use]
    pub fn with_indentation(mut self, indents: bool) -> Self {
        self.indents = indents;
        self
    }

    /// Appends the text of `event`. `out` is never read, so it may be emptied between calls.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unsupported`] for a label that is not an XML name. [`ErrorKind::InvalidArgument`]
    /// for one that the alphabet lacks, and for a close when no element is open.
    #[inline]
    pub fn write(&mut self, event: Event, out: &mut String) -> Result<(), InputError> {
        match event {
            Event::Open(label) => self.open(label, out),
            Event::Close => self.close(out),
        }
    }

    fn open(&mut self, label: Label, out: &mut String) -> Result<(), InputError> {
        if label.index() >= self.alphabet.len() {
            return Err(invalid_argument("a label is not of the writer's alphabet"));
        }
        let name = ExpandedName::of_element(self.alphabet.name(label))?;
        if self.is_in_start_tag {
            out.push('>');
        }
        let mut inherited_namespace = "";
        if let Some(parent) = self.open.last() {
            inherited_namespace = parent.namespace;
            self.break_line(out);
        }
        out.push('<');
        out.push_str(name.local);
        if name.namespace != inherited_namespace {
            out.push_str(&format!(" xmlns=\"{}\"", escape_attribute(name.namespace)));
        }
        self.open.push(name);
        self.is_in_start_tag = true;
        Ok(())
    }

    fn close(&mut self, out: &mut String) -> Result<(), InputError> {
        let Some(name) = self.open.pop() else {
            return Err(invalid_argument("no element is open"));
        };
        if self.is_in_start_tag {
            out.push_str("/>");
            self.is_in_start_tag = false;
        } else {
            self.break_line(out);
            out.extend(["</", name.local, ">"]);
        }
        Ok(())
    }

    fn break_line(&self, out: &mut String) {
        if self.indents {
            out.push('\n');
            out.extend(std::iter::repeat_n("  ", self.open.len().min(MAX_INDENT)));
        }
    }
}

fn invalid_argument(message: &str) -> InputError {
    InputError::new(message).with_kind(ErrorKind::InvalidArgument)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each name opens an element, and `)` closes one.
    fn indented(names: &[&str]) -> Result<String, InputError> {
        let mut alphabet = Alphabet::new();
        let event = |name: &&str| match *name {
            ")" => Event::Close,
            name => Event::Open(alphabet.intern(name)),
        };
        let events: Vec<_> = names.iter().map(event).collect();
        let mut writer = ElementWriter::new(&alphabet).with_indentation(true);
        let mut text = String::new();
        for event in events {
            writer.write(event, &mut text)?;
        }
        Ok(text)
    }

    #[test]
    fn a_namespace_is_declared_where_it_changes() {
        let text = indented(&["{u&}a", "{u&}b", "c", ")", ")", ")"]).unwrap();
        assert_eq!(text, "<a xmlns=\"u&amp;\">\n  <b>\n    <c xmlns=\"\"/>\n  </b>\n</a>");
    }

    #[test]
    fn what_is_no_xml_is_an_error() {
        assert_eq!(indented(&["1st"]).unwrap_err().kind(), ErrorKind::Unsupported);
        assert_eq!(indented(&[")"]).unwrap_err().kind(), ErrorKind::InvalidArgument);
        let foreign = Event::Open(Label::new(0));
        let written = ElementWriter::new(&Alphabet::new()).write(foreign, &mut String::new());
        assert_eq!(written.unwrap_err().kind(), ErrorKind::InvalidArgument);
    }
}
