//! Near misses: a valid document with one edit, which the validator confirms as one violation.
//!
//! The edits know nothing of the schema. Each is a guess at a random place of the serialized text,
//! and may leave the document valid or break it in several ways. Validating it decides.

use std::ops::Range;

use tree_core::NodeId;
use tree_core::xml::escape_attribute;

use super::serialize::Marks;
use super::{DECLARATION, Draft, FieldId, Slot, Unmet, Writer};
use crate::Violation;
use crate::value_rng::ValueRng;
use crate::values::{Generator, Role};

/// How many places are tried for each kind of edit. Each costs a validation.
const PLACES_PER_EDIT: usize = 4;
/// The most nodes in an element that is removed or repeated, so that the edit stays small.
const SMALL_ELEMENT: usize = 3;
const UNDECLARED_ELEMENT: &str = "<undeclared/>";

impl Writer {
    /// Appends `draft` with one violation. The kinds of edit are tried in a random order.
    pub(super) fn emit_near_miss(
        &self,
        draft: &Draft<'_>,
        rng: &mut ValueRng,
        out: &mut String,
    ) -> Result<Violation, Unmet> {
        let layout = Layout::new(draft, self.pretty);
        let mut proposers = [
            Layout::remove_element,
            Layout::repeat_element,
            Layout::swap_elements,
            Layout::add_element,
            Layout::add_text,
            Layout::add_attribute,
            Layout::remove_attribute,
            // Twice, as it stands for all the facets.
            Layout::damage_value,
            Layout::damage_value,
            Layout::repeat_id,
            Layout::repeat_key,
            Layout::misdirect_reference,
        ];
        rng.shuffle(&mut proposers);
        for propose in proposers {
            for _ in 0..PLACES_PER_EDIT {
                if let Some(edit) = propose(&layout, rng)
                    && let Some(violation) = self.emit_if_near_miss(&edit.apply(&layout.text), out)
                {
                    return Ok(violation);
                }
            }
        }
        // Where the schema allows nearly everything, a wrong root is all that is left.
        self.emit_if_near_miss(UNDECLARED_ELEMENT, out).ok_or_else(|| {
            Unmet::new("found no edit that makes a document invalid in just one way")
        })
    }

    /// Appends `document` if it has exactly one violation, of a kind that other validators notice too.
    fn emit_if_near_miss(&self, document: &str, out: &mut String) -> Option<Violation> {
        let schema = self.schema();
        let violations =
            schema.validate("sample", document.as_bytes(), &self.prepared.context).ok()?;
        let [violation] = &violations[..] else { return None };
        if !schema.format().is_widely_checked(violation.kind()) {
            return None;
        }
        if self.pretty {
            out.push_str(DECLARATION);
        }
        out.push_str(&comment_on(violation));
        if self.pretty {
            out.push('\n');
        }
        out.push_str(document);
        Some(violation.clone())
    }
}

/// An XML comment of one line that names `violation`.
fn comment_on(violation: &Violation) -> String {
    let mut text = format!("invalid, {}: {}", violation.kind(), violation.message());
    // A comment may not hold `--`, and one pass over `---` would leave one.
    while text.contains("--") {
        text = text.replace("--", "- -");
    }
    format!("<!-- {} -->", text.replace(char::is_control, " "))
}

/// A change to the text of a document.
struct Edit {
    range: Range<usize>,
    replacement: String,
}

impl Edit {
    fn replace(range: Range<usize>, replacement: impl Into<String>) -> Self {
        Self { range, replacement: replacement.into() }
    }

    fn insert(offset: usize, text: &str) -> Self {
        Self::replace(offset..offset, text)
    }

    fn apply(&self, text: &str) -> String {
        [&text[..self.range.start], &self.replacement, &text[self.range.end..]].concat()
    }
}

/// A field that was written, and where its value stands.
#[derive(Clone)]
struct WrittenField {
    id: FieldId,
    value: Range<usize>,
}

/// A serialized draft that knows where its parts are. Its methods each propose an edit, or `None`
/// if the document has no place for one.
struct Layout<'d, 'a> {
    draft: &'d Draft<'a>,
    text: String,
    /// By node, the range of its element.
    elements: Vec<Range<usize>>,
    /// By node, the offset of the `>` or `/>` of its start tag.
    attribute_ends: Vec<usize>,
    fields: Vec<WrittenField>,
}

impl Marks for Layout<'_, '_> {
    fn attributes_end(&mut self, node: NodeId, offset: usize) {
        self.attribute_ends[node.index()] = offset;
    }

    fn element(&mut self, node: NodeId, range: Range<usize>) {
        self.elements[node.index()] = range;
    }

    fn field(&mut self, id: FieldId, value: Range<usize>) {
        self.fields.push(WrittenField { id, value });
    }
}

/// One of `items`, if there is any.
fn choose<T>(rng: &mut ValueRng, items: impl Iterator<Item = T>) -> Option<T> {
    let mut items: Vec<T> = items.collect();
    if items.is_empty() {
        return None;
    }
    let index = rng.below(items.len());
    Some(items.swap_remove(index))
}

impl<'d, 'a> Layout<'d, 'a> {
    fn new(draft: &'d Draft<'a>, pretty: bool) -> Self {
        let mut layout = Self {
            draft,
            text: String::new(),
            elements: vec![0..0; draft.tree.len()],
            attribute_ends: vec![0; draft.tree.len()],
            fields: Vec::new(),
        };
        let mut text = String::new();
        draft.serialize(pretty, &mut layout, &mut text);
        layout.text = text;
        layout
    }

    /// A random one of the fields that were written and pass `fits`.
    fn choose_field(
        &self,
        rng: &mut ValueRng,
        fits: impl Fn(FieldId) -> bool,
    ) -> Option<WrittenField> {
        choose(rng, self.fields.iter().filter(|field| fits(field.id))).cloned()
    }

    /// The range of a random small element other than the root.
    fn choose_small_element(&self, rng: &mut ValueRng) -> Option<Range<usize>> {
        let tree = self.draft.tree;
        let small = tree.nodes().skip(1).filter(|&node| tree.size(node) <= SMALL_ELEMENT);
        let node = choose(rng, small)?;
        Some(self.elements[node.index()].clone())
    }

    /// Validators differ on namespace declarations and on attributes of XML's own, so those are not plain.
    fn is_plain_attribute(&self, field: FieldId) -> bool {
        let Slot::Attribute(attribute) = self.draft.fields[field].slot else { return false };
        let start = self.draft.vocabulary.attribute_start(attribute).as_str();
        !start.starts_with(" xml") && !start.starts_with(" xsi:")
    }

    fn is_editable(&self, field: FieldId) -> bool {
        self.is_plain_attribute(field) || matches!(self.draft.fields[field].slot, Slot::Text(_))
    }

    fn generator_of(&self, field: FieldId) -> Option<&Generator> {
        let value = self.draft.fields[field].value?;
        Some(&self.draft.vocabulary.plan(value).generator)
    }

    /// Puts `content` first in some element.
    fn insert_content(&self, rng: &mut ValueRng, content: &str) -> Option<Edit> {
        let node = choose(rng, self.draft.tree.nodes())?;
        let end = self.attribute_ends[node.index()];
        if self.text[end..].starts_with("/>") {
            let name = self.draft.vocabulary.element_name(self.draft.tree.label(node));
            return Some(Edit::replace(end..end + "/>".len(), format!(">{content}</{name}>")));
        }
        Some(Edit::insert(end + ">".len(), content))
    }

    fn remove_element(&self, rng: &mut ValueRng) -> Option<Edit> {
        let element = self.choose_small_element(rng)?;
        Some(Edit::replace(element, ""))
    }

    fn repeat_element(&self, rng: &mut ValueRng) -> Option<Edit> {
        let element = self.choose_small_element(rng)?;
        Some(Edit::insert(element.end, &self.text[element]))
    }

    /// Swaps two neighbours of different types.
    fn swap_elements(&self, rng: &mut ValueRng) -> Option<Edit> {
        let tree = self.draft.tree;
        let neighbours = |parent| tree.children(parent).zip(tree.children(parent).skip(1));
        let pairs = tree.nodes().flat_map(neighbours);
        let unlike = pairs.filter(|&(left, right)| tree.label(left) != tree.label(right));
        let (left, right) = choose(rng, unlike)?;
        let left = &self.elements[left.index()];
        let right = &self.elements[right.index()];
        let between = &self.text[left.end..right.start];
        let swapped = [&self.text[right.clone()], between, &self.text[left.clone()]].concat();
        Some(Edit::replace(left.start..right.end, swapped))
    }

    fn add_element(&self, rng: &mut ValueRng) -> Option<Edit> {
        self.insert_content(rng, UNDECLARED_ELEMENT)
    }

    fn add_text(&self, rng: &mut ValueRng) -> Option<Edit> {
        self.insert_content(rng, "stray")
    }

    fn add_attribute(&self, rng: &mut ValueRng) -> Option<Edit> {
        let end = *rng.pick(&self.attribute_ends);
        Some(Edit::insert(end, " undeclared=\"1\""))
    }

    /// Removes a required attribute.
    fn remove_attribute(&self, rng: &mut ValueRng) -> Option<Edit> {
        let fields = &self.draft.fields;
        let is_required = |id: FieldId| !fields[id].is_optional() && self.is_plain_attribute(id);
        let field = self.choose_field(rng, is_required)?;
        let space_before = self.text[..field.value.start].rfind(' ')?;

        // libxml2 takes `xlink:type` for a missing `type`, so there must be no such namesake.
        let node = fields[field.id].node.index();
        let tag = &self.text[self.elements[node].start..self.attribute_ends[node]];
        let name_and_quote = &self.text[space_before + 1..field.value.start];
        if tag.contains(&format!(":{name_and_quote}")) {
            return None;
        }
        let after_quote = field.value.end + 1;
        Some(Edit::replace(space_before..after_quote, ""))
    }

    /// Puts a value just outside its type.
    fn damage_value(&self, rng: &mut ValueRng) -> Option<Edit> {
        let can_fail = |id| {
            self.generator_of(id)
                .is_some_and(|generator| !generator.simple_type().accepts_anything())
        };
        let field = self.choose_field(rng, |id| self.is_editable(id) && can_fail(id))?;
        let (text, _cause) = self.generator_of(field.id)?.near_miss(rng)?;
        Some(Edit::replace(field.value, escape_attribute(&text)))
    }

    /// Gives a field that `fits` the value of another, where the two `are_alike`.
    fn copy_value(
        &self,
        rng: &mut ValueRng,
        fits: impl Fn(FieldId) -> bool,
        are_alike: impl Fn(FieldId, FieldId) -> bool,
    ) -> Option<Edit> {
        let target = self.choose_field(rng, fits)?;
        let source = self.choose_field(rng, |id| id != target.id && are_alike(target.id, id))?;
        Some(Edit::replace(target.value, &self.text[source.value]))
    }

    fn repeat_id(&self, rng: &mut ValueRng) -> Option<Edit> {
        let is_id = |id| self.draft.role_of(id) == Some(Role::Id) && self.is_plain_attribute(id);
        self.copy_value(rng, is_id, |_, other| is_id(other))
    }

    /// Copies a value between two elements of one type, in case it is a key.
    fn repeat_key(&self, rng: &mut ValueRng) -> Option<Edit> {
        let place = |id: FieldId| {
            let field = &self.draft.fields[id];
            (self.draft.tree.label(field.node), field.slot)
        };
        self.copy_value(
            rng,
            |id| self.is_editable(id),
            |first, second| place(first) == place(second),
        )
    }

    fn misdirect_reference(&self, rng: &mut ValueRng) -> Option<Edit> {
        let field = self.choose_field(rng, |id| self.draft.role_of(id) == Some(Role::IdRef))?;
        Some(Edit::replace(field.value, "nowhere"))
    }
}
