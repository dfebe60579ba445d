//! Near misses: a valid document with one edit, which the validator confirms as one violation.

use std::ops::Range;

use tree_core::NodeId;
use tree_core::xml::escape_attribute;

use super::draft::{Draft, Slot};
use super::serialize::Marks;
use super::{DECLARATION, Unmet, Writer};
use crate::Violation;
use crate::value_rng::ValueRng;
use crate::values::Role;

/// How many places are tried for each kind of edit.
const PLACES: usize = 4;

/// A range of the document, and what to put there.
type Edit = (Range<usize>, String);

/// A serialized draft that knows where its parts are.
struct Layout<'d, 'a> {
    draft: &'d Draft<'a>,
    text: String,
    elements: Vec<Range<usize>>,
    attribute_ends: Vec<usize>,
    /// The fields that were written, with their values' ranges.
    fields: Vec<(usize, Range<usize>)>,
}

impl Marks for Layout<'_, '_> {
    fn attributes_end(&mut self, node: NodeId, offset: usize) {
        self.attribute_ends[node.index()] = offset;
    }

    fn element(&mut self, node: NodeId, range: Range<usize>) {
        self.elements[node.index()] = range;
    }

    fn field(&mut self, field: usize, range: Range<usize>) {
        self.fields.push((field, range));
    }
}

/// One of `items`, if there is any.
fn choose<T>(rng: &mut ValueRng, items: impl Iterator<Item = T>) -> Option<T> {
    let mut items: Vec<_> = items.collect();
    (!items.is_empty()).then(|| items.swap_remove(rng.below(items.len())))
}

impl<'d, 'a> Layout<'d, 'a> {
    fn new(draft: &'d Draft<'a>, pretty: bool) -> Self {
        let (elements, attribute_ends) = (vec![0..0; draft.tree.len()], vec![0; draft.tree.len()]);
        let mut layout =
            Self { draft, text: String::new(), elements, attribute_ends, fields: Vec::new() };
        let mut text = String::new();
        draft.serialize(pretty, &mut layout, &mut text);
        Self { text, ..layout }
    }

    fn field_where(
        &self,
        rng: &mut ValueRng,
        fits: impl Fn(usize) -> bool,
    ) -> Option<(usize, Range<usize>)> {
        choose(rng, self.fields.iter().filter(|(field, _)| fits(*field))).cloned()
    }

    /// A small element other than the root.
    fn small_element(&self, rng: &mut ValueRng) -> Option<Range<usize>> {
        let tree = self.draft.tree;
        let node = choose(rng, tree.nodes().skip(1).filter(|&node| tree.size(node) <= 3))?;
        Some(self.elements[node.index()].clone())
    }

    /// Puts `content` first in some element.
    fn insert(&self, rng: &mut ValueRng, content: &str) -> Option<Edit> {
        let node = choose(rng, self.draft.tree.nodes())?;
        let at = self.attribute_ends[node.index()];
        Some(if self.text[at..].starts_with('/') {
            let name = self.draft.vocabulary.element_name(self.draft.tree.label(node));
            (at..at + 2, format!(">{content}</{name}>"))
        } else {
            (at..at + 1, format!(">{content}"))
        })
    }

    fn remove_element(&self, rng: &mut ValueRng) -> Option<Edit> {
        Some((self.small_element(rng)?, String::new()))
    }

    fn repeat_element(&self, rng: &mut ValueRng) -> Option<Edit> {
        let element = self.small_element(rng)?;
        Some((element.end..element.end, self.text[element].into()))
    }

    fn swap_elements(&self, rng: &mut ValueRng) -> Option<Edit> {
        let tree = self.draft.tree;
        let neighbours = |parent| tree.children(parent).zip(tree.children(parent).skip(1));
        let pairs = tree.nodes().flat_map(neighbours);
        let (left, right) = choose(rng, pairs.filter(|&(a, b)| tree.label(a) != tree.label(b)))?;
        let (left, right) =
            (self.elements[left.index()].clone(), self.elements[right.index()].clone());
        let swapped = [right.clone(), left.end..right.start, left.clone()];
        Some((left.start..right.end, swapped.map(|part| &self.text[part]).concat()))
    }

    fn add_element(&self, rng: &mut ValueRng) -> Option<Edit> {
        self.insert(rng, "<undeclared/>")
    }

    fn add_text(&self, rng: &mut ValueRng) -> Option<Edit> {
        self.insert(rng, "stray")
    }

    fn add_attribute(&self, rng: &mut ValueRng) -> Option<Edit> {
        let at = *rng.pick(&self.attribute_ends);
        Some((at..at, " undeclared=\"1\"".into()))
    }

    fn remove_attribute(&self, rng: &mut ValueRng) -> Option<Edit> {
        let fields = &self.draft.fields;
        let is_required =
            |field: usize| !fields[field].is_optional && self.is_plain_attribute(field);
        let (field, value) = self.field_where(rng, is_required)?;
        let (start, node) = (self.text[..value.start].rfind(' ')?, fields[field].node.index());
        // libxml2 takes `xlink:type` for a missing `type`.
        let tag = &self.text[self.elements[node].start..self.attribute_ends[node]];
        let has_namesake = tag.contains(&format!(":{}", &self.text[start + 1..value.start]));
        (!has_namesake).then(|| (start..value.end + 1, String::new()))
    }

    /// Validators differ on namespace declarations and on attributes of XML's own.
    fn is_plain_attribute(&self, field: usize) -> bool {
        let Slot::Attribute(attribute) = self.draft.fields[field].slot else { return false };
        let start = self.draft.vocabulary.attribute_start(attribute);
        !start.starts_with(" xml") && !start.starts_with(" xsi:")
    }

    fn is_editable(&self, field: usize) -> bool {
        self.is_plain_attribute(field) || matches!(self.draft.fields[field].slot, Slot::Text(_))
    }

    fn damage_value(&self, rng: &mut ValueRng) -> Option<Edit> {
        let generator = |field: usize| {
            Some(&self.draft.vocabulary.plan(self.draft.fields[field].value?).generator)
        };
        let can_fail =
            |field| generator(field).is_some_and(|own| !own.simple_type().accepts_anything());
        let (field, range) =
            self.field_where(rng, |field| self.is_editable(field) && can_fail(field))?;
        let (text, _) = generator(field)?.near_miss(rng)?;
        Some((range, escape_attribute(&text).into()))
    }

    /// Gives an attribute that `fits` the value of another that is `alike`.
    fn copy_value(
        &self,
        rng: &mut ValueRng,
        fits: impl Fn(usize) -> bool,
        alike: impl Fn(usize, usize) -> bool,
    ) -> Option<Edit> {
        let (field, range) = self.field_where(rng, &fits)?;
        let (_, source) = self.field_where(rng, |other| other != field && alike(field, other))?;
        Some((range, self.text[source].into()))
    }

    fn repeat_id(&self, rng: &mut ValueRng) -> Option<Edit> {
        let is_id =
            |field| self.draft.role_of(field) == Some(Role::Id) && self.is_plain_attribute(field);
        self.copy_value(rng, is_id, |_, other| is_id(other))
    }

    fn repeat_key(&self, rng: &mut ValueRng) -> Option<Edit> {
        let place = |field: usize| {
            let field = &self.draft.fields[field];
            (self.draft.tree.label(field.node), field.slot)
        };
        self.copy_value(rng, |field| self.is_editable(field), |a, b| place(a) == place(b))
    }

    fn misdirect_reference(&self, rng: &mut ValueRng) -> Option<Edit> {
        let (_, range) =
            self.field_where(rng, |field| self.draft.role_of(field) == Some(Role::IdRef))?;
        Some((range, "nowhere".into()))
    }
}

impl Writer {
    /// Appends `draft` with one violation. Each kind of edit is as likely as any to be tried first.
    pub(super) fn spoil(
        &self,
        draft: &Draft<'_>,
        rng: &mut ValueRng,
        out: &mut String,
    ) -> Result<Violation, Unmet> {
        let layout = Layout::new(draft, self.pretty);
        let mut edits = [
            Layout::remove_element,
            Layout::repeat_element,
            Layout::swap_elements,
            Layout::add_element,
            Layout::add_text,
            Layout::add_attribute,
            Layout::remove_attribute,
            Layout::damage_value,
            Layout::damage_value,
            Layout::repeat_id,
            Layout::repeat_key,
            Layout::misdirect_reference,
        ];
        rng.shuffle(&mut edits);
        let proposals =
            edits.iter().flat_map(|edit| [edit; PLACES]).filter_map(|edit| edit(&layout, rng));
        let edited = proposals.map(|(range, new)| {
            [&layout.text[..range.start], &new, &layout.text[range.end..]].concat()
        });
        // Where the schema allows nearly everything, a wrong root is all that is left.
        for document in edited.chain(["<undeclared/>".into()]) {
            let violations =
                self.schema().validate("sample", document.as_bytes(), &self.prepared.context);
            if let Ok([violation]) = violations.as_deref()
                && self.schema().format().is_widely_checked(violation.kind())
            {
                let mut comment = format!("invalid, {}: {}", violation.kind(), violation.message());
                while comment.contains("--") {
                    comment = comment.replace("--", "- -");
                }
                let (declaration, gap) = if self.pretty { (DECLARATION, "\n") } else { ("", "") };
                let comment = comment.replace(char::is_control, " ");
                out.extend([declaration, "<!-- ", &comment, " -->", gap, &document]);
                return Ok(violation.clone());
            }
        }
        Err(Unmet::new("found no edit that makes a document invalid in just one way"))
    }
}
