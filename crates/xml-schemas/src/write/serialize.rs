//! From a draft to text, in one pass over its nodes and fields, which are both in document order.

use std::ops::Range;

use tree_core::xml::escape_attribute;
use tree_core::{NodeId, append_part};

use super::{Draft, FieldId, Slot};

/// A line break and the deepest indentation. Deeper elements get no more, which keeps the output linear.
const INDENT: &str =
    "\n                                                                                ";
const SPACES_PER_LEVEL: usize = 2;
/// A guess at the tags and attribute names of one element, to reserve the output at once.
const MARKUP_BYTES_PER_NODE: usize = 32;

/// Is told where the parts of a document land in the output. `()` ignores it all.
pub(super) trait Marks {
    /// The attributes of `node` end at `offset`.
    fn attributes_end(&mut self, _node: NodeId, _offset: usize) {}
    /// The element `node` takes up `range`, with its tags.
    fn element(&mut self, _node: NodeId, _range: Range<usize>) {}
    /// For an attribute, `range` is that of its value.
    fn field(&mut self, _field: FieldId, _range: Range<usize>) {}
}

impl Marks for () {}

impl Draft<'_> {
    /// Appends the document. Without `pretty` it is one line, as values have line breaks escaped.
    pub(super) fn serialize(&self, pretty: bool, marks: &mut impl Marks, out: &mut String) {
        out.reserve(self.text.len() + MARKUP_BYTES_PER_NODE * self.tree.len());
        if let Some(doctype) = &self.doctype {
            out.push_str(doctype);
            if pretty {
                out.push('\n');
            }
        }
        let escapes = EscapeIndex::new(&self.text);
        let mut serializer = Serializer { draft: self, escapes, next_field: 0, marks, out };
        let mut open: Vec<OpenElement> = Vec::new();
        for node in self.tree.nodes() {
            let depth = open.len();
            let mut may_indent = pretty;
            if let Some(parent) = open.last_mut() {
                serializer.write_gap(parent, depth);
                may_indent = parent.is_indented;
            }
            if let Some(element) = serializer.write_start_tag(node, may_indent) {
                open.push(element);
            }
            while let Some(ended) = open.pop_if(|element| element.end == node.index() + 1) {
                serializer.write_end_tag(ended, open.len());
            }
        }
    }
}

/// An element whose end tag is yet to come.
struct OpenElement {
    node: NodeId,
    /// The index of the first node after its subtree.
    end: usize,
    /// Where its start tag begins in the output.
    start_offset: usize,
    /// The positions of those of its fields that have not been searched for text.
    fields: Range<usize>,
    /// How many of its children have been begun.
    children: u32,
    /// Whether its children each get a line. Inside mixed content, at any depth, they do not.
    is_indented: bool,
}

/// Writes the tags and texts of one draft.
struct Serializer<'s, 'a, M> {
    draft: &'s Draft<'a>,
    escapes: EscapeIndex,
    /// The position of the first field of the next element.
    next_field: usize,
    marks: &'s mut M,
    out: &'s mut String,
}

impl<M: Marks> Serializer<'_, '_, M> {
    /// Gives the element that this opens, or `None` if it wrote an empty-element tag.
    #[inline]
    fn write_start_tag(&mut self, node: NodeId, may_indent: bool) -> Option<OpenElement> {
        let Draft { tree, vocabulary, .. } = *self.draft;
        let start_offset = self.out.len();
        vocabulary.element(tree.label(node)).start.append_to(self.out);
        let is_root = node.index() == 0;
        if is_root {
            self.out.push_str(&vocabulary.declarations);
        }
        let first_field = self.next_field;
        let has_text = self.write_attributes(node);
        self.marks.attributes_end(node, self.out.len());

        let size = tree.size(node);
        if size == 1 && !has_text {
            self.out.push_str("/>");
            self.marks.element(node, start_offset..self.out.len());
            return None;
        }
        self.out.push('>');
        Some(OpenElement {
            node,
            end: node.index() + size,
            start_offset,
            fields: if has_text { first_field..self.next_field } else { 0..0 },
            children: 0,
            is_indented: may_indent && !self.draft.is_mixed[node.index()],
        })
    }

    /// Moves past the fields of `node`, writes the attributes among them, and tells whether there
    /// was any text among them.
    #[inline]
    fn write_attributes(&mut self, node: NodeId) -> bool {
        let draft = self.draft;
        let mut has_text = false;
        while let Some(field) = draft.fields.get(self.next_field)
            && field.node == node
        {
            let id = FieldId::new(self.next_field);
            self.next_field += 1;
            if field.is_dropped() {
                continue;
            }
            match field.slot {
                Slot::Attribute(attribute) => {
                    draft.vocabulary.attribute_start(attribute).append_to(self.out);
                    self.write_field(id);
                    self.out.push('"');
                }
                Slot::Text(_) => has_text = true,
            }
        }
        has_text
    }

    #[inline]
    fn write_end_tag(&mut self, mut element: OpenElement, depth: usize) {
        self.write_gap(&mut element, depth);
        let ty = self.draft.tree.label(element.node);
        self.draft.vocabulary.element(ty).end.append_to(self.out);
        self.marks.element(element.node, element.start_offset..self.out.len());
    }

    /// Writes the indentation and text before the next child of `element`, or before its end tag.
    /// `depth` is that of the tag which follows.
    #[inline(always)]
    fn write_gap(&mut self, element: &mut OpenElement, depth: usize) {
        if element.is_indented {
            let length = 1 + SPACES_PER_LEVEL * depth;
            self.out.push_str(&INDENT[..length.min(INDENT.len())]);
        }
        for id in element.fields.clone().map(FieldId::new) {
            let field = &self.draft.fields[id];
            if let Slot::Text(gap) = field.slot
                && !field.is_dropped()
            {
                if gap > element.children {
                    break;
                }
                self.write_field(id);
            }
            element.fields.start += 1;
        }
        element.children += 1;
    }

    /// Text is escaped like an attribute value, which keeps it on one line.
    #[inline(always)]
    fn write_field(&mut self, field: FieldId) {
        let start = self.out.len();
        let range = &self.draft.fields[field].text;
        if self.escapes.may_be_needed_in(range) {
            self.out.push_str(&escape_attribute(self.draft.text_of(field)));
        } else {
            append_part(&self.draft.text, range.clone(), self.out);
        }
        self.marks.field(field, start..self.out.len());
    }
}

/// A bit for each byte of a draft's text, set if it may need escaping. One vectorised pass spares the
/// fields scans of their own.
struct EscapeIndex(Vec<u64>);

impl EscapeIndex {
    const BLOCK: usize = u64::BITS as usize;

    fn new(text: &str) -> Self {
        // Without short-circuiting or branches, the compiler tests a whole block at once. `<` and
        // `>` differ only in the bit of value 2.
        let is_special =
            |byte: u8| (byte < b' ') | (byte == b'"') | (byte == b'&') | (byte | 2 == b'>');
        let (blocks, _rest) = text.as_bytes().as_chunks::<{ Self::BLOCK }>();
        let mut words = Vec::with_capacity(blocks.len() + 2);
        for block in blocks {
            let flags = block.map(|byte| u8::from(is_special(byte)));
            let mut word = 0;
            for (eight, shift) in flags.as_chunks().0.iter().zip((0..).step_by(8)) {
                // The product gathers the lowest bits of the eight bytes in its highest byte.
                word |=
                    u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56 << shift;
            }
            words.push(word);
        }
        // The rest is not scanned, and so counts as suspect.
        words.extend([u64::MAX; 2]);
        Self(words)
    }

    /// A long text counts as suspect too.
    #[inline]
    fn may_be_needed_in(&self, range: &Range<usize>) -> bool {
        let first = range.start / Self::BLOCK;
        let words = u128::from(self.0[first + 1]) << Self::BLOCK | u128::from(self.0[first]);
        let from_start = (words >> (range.start % Self::BLOCK)) as u64;
        (from_start.trailing_zeros() as usize) < range.len()
    }
}
