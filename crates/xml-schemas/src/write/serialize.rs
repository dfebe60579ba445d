//! From a draft to text.

use std::ops::Range;

use tree_core::NodeId;
use tree_core::xml::escape_attribute;

use super::draft::{Draft, Slot, State};

/// Deeper elements are indented no further, which keeps the output linear.
const INDENT: &str =
    "\n                                                                                ";

/// Hears where the parts of a document land in the output.
pub(super) trait Marks {
    /// The attributes of `node` end at `offset`.
    fn attributes_end(&mut self, _node: NodeId, _offset: usize) {}
    fn element(&mut self, _node: NodeId, _range: Range<usize>) {}
    /// For an attribute, `range` is that of its value.
    fn field(&mut self, _field: usize, _range: Range<usize>) {}
}

impl Marks for () {}

/// An element whose end tag is yet to come.
struct Open {
    node: NodeId,
    /// The first node after its subtree.
    end: usize,
    start_offset: usize,
    /// The fields that have not been searched for text.
    fields: Range<usize>,
    children: u32,
    is_indented: bool,
}

/// Which pieces of a draft's text may need escaping. One vectorised pass spares most fields a scan.
struct Specials(Vec<bool>);

impl Specials {
    const PIECE: usize = 32;

    fn new(text: &str) -> Self {
        let is_special =
            |byte: u8| (byte < b' ') | (byte == b'"') | (byte == b'&') | (byte | 2 == b'>');
        let has_special = |piece: &[u8; Self::PIECE]| {
            piece.iter().fold(false, |any, &byte| any | is_special(byte))
        };
        Self(text.as_bytes().as_chunks().0.iter().map(has_special).chain([true]).collect())
    }

    #[inline]
    fn may_be_in(&self, range: &Range<usize>) -> bool {
        self.0[range.start / Self::PIECE..=range.end / Self::PIECE].contains(&true)
    }
}

impl Draft<'_> {
    /// Appends the document. Without `pretty` it is one line, as values have line breaks escaped.
    pub(super) fn serialize(&self, pretty: bool, marks: &mut impl Marks, out: &mut String) {
        out.reserve(self.text.len() + 32 * self.tree.len());
        let specials = &Specials::new(&self.text);
        let (mut open, mut next_field) = (Vec::<Open>::new(), 0);
        for node in self.tree.nodes() {
            let (depth, mut is_indented) = (open.len(), pretty);
            if let Some(parent) = open.last_mut() {
                self.write_gap(parent, depth, specials, marks, out);
                is_indented = parent.is_indented;
            }
            let (plan, start_offset) =
                (&self.vocabulary.elements[self.tree.label(node).index()], out.len());
            out.push_str(&plan.start);
            if depth == 0 {
                out.push_str(&self.vocabulary.declarations);
            }
            let (first_field, mut has_text) = (next_field, false);
            while let Some(field) = self.fields.get(next_field).filter(|field| field.node == node) {
                match field.slot {
                    _ if field.state == State::Dropped => {}
                    Slot::Attribute(attribute) => {
                        out.push_str(self.vocabulary.attribute_start(attribute));
                        self.write_field(next_field, specials, marks, out);
                        out.push('"');
                    }
                    Slot::Text(_) => has_text = true,
                }
                next_field += 1;
            }
            marks.attributes_end(node, out.len());
            let size = self.tree.size(node);
            if size == 1 && !has_text {
                out.push_str("/>");
                marks.element(node, start_offset..out.len());
            } else {
                out.push('>');
                let fields = if has_text { first_field..next_field } else { 0..0 };
                is_indented &= !self.is_mixed[node.index()];
                open.push(Open {
                    node,
                    end: node.index() + size,
                    start_offset,
                    fields,
                    children: 0,
                    is_indented,
                });
            }
            while let Some(mut ended) = open.pop_if(|element| element.end == node.index() + 1) {
                self.write_gap(&mut ended, open.len(), specials, marks, out);
                out.push_str(&self.vocabulary.elements[self.tree.label(ended.node).index()].end);
                marks.element(ended.node, ended.start_offset..out.len());
            }
        }
    }

    /// Writes what comes before the next child of `element`, or before its end tag.
    #[inline]
    fn write_gap(
        &self,
        element: &mut Open,
        depth: usize,
        specials: &Specials,
        marks: &mut impl Marks,
        out: &mut String,
    ) {
        if element.is_indented {
            out.push_str(&INDENT[..INDENT.len().min(1 + 2 * depth)]);
        }
        for index in element.fields.clone() {
            match self.fields[index].slot {
                _ if self.fields[index].state == State::Dropped => {}
                Slot::Text(gap) if gap > element.children => break,
                Slot::Text(_) => self.write_field(index, specials, marks, out),
                Slot::Attribute(_) => {}
            }
            element.fields.start += 1;
        }
        element.children += 1;
    }

    #[inline]
    fn write_field(
        &self,
        field: usize,
        specials: &Specials,
        marks: &mut impl Marks,
        out: &mut String,
    ) {
        let (start, text) = (out.len(), self.text_of(field));
        if specials.may_be_in(&self.fields[field].text) {
            out.push_str(&escape_attribute(text));
        } else {
            out.push_str(text);
        }
        marks.field(field, start..out.len());
    }
}
