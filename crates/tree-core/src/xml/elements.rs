//! Tags: the open elements, and the attributes of the newest.
//!
//! A start tag is read in steps: its attributes as written, then the types and defaults of the DTD,
//! then the namespaces, and last the check that no attribute comes twice. All text goes into
//! buffers that are used again, so a tag costs no allocation.

use std::fmt;
use std::ops::Range;

use super::chars::is_name_start_char;
use super::cursor::Cursor;
use super::entities::{Entities, collapse_spaces};
use super::namespaces::{BindingId, NO_NAMESPACE, Namespaces, XMLNS};
use super::{Attribute, AttributeType, Declarations, Name, Result, append, fail};
use crate::Error;

/// An element whose end has not been read.
struct OpenElement {
    /// Where the name starts in `names`. It goes on to the next one.
    name: usize,
    /// The length of the prefix with its colon.
    local: usize,
    namespace: BindingId,
    /// The first of its own namespace declarations, which end with it.
    first_binding: BindingId,
}

/// An attribute of the newest tag, by ranges of `Elements::text`.
struct Slot {
    name: Range<usize>,
    /// The length of the prefix with its colon.
    local: usize,
    namespace: BindingId,
    value: Range<usize>,
    /// Where it is written, or `None` for a default.
    pos: Option<usize>,
    /// Whether its declared type took spaces out of the value.
    is_collapsed: bool,
}

impl Slot {
    #[inline]
    fn new(name: Range<usize>, value: Range<usize>, pos: Option<usize>) -> Self {
        Self { name, local: 0, namespace: NO_NAMESPACE, value, pos, is_collapsed: false }
    }
}

/// An error in a start tag, with the position of the attribute at fault if a written one is.
struct TagError {
    error: Error,
    pos: Option<usize>,
}

impl From<Error> for TagError {
    fn from(error: Error) -> Self {
        Self { error, pos: None }
    }
}

/// The stack of open elements, with their namespaces and the attributes of the newest.
pub(super) struct Elements {
    open: Vec<OpenElement>,
    /// The names of the open elements, one after another.
    names: String,
    pub namespaces: Namespaces,
    slots: Vec<Slot>,
    /// The names and values of `slots`.
    text: String,
    /// Scratch space for a value while its spaces are collapsed.
    scratch: String,
    /// Scratch space for sorted indices of attributes.
    order: Vec<usize>,
}

impl fmt::Debug for Elements {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Elements").field("depth", &self.depth()).finish_non_exhaustive()
    }
}

impl Elements {
    pub(super) fn new() -> Self {
        Self {
            open: Vec::new(),
            names: String::new(),
            namespaces: Namespaces::new(),
            slots: Vec::new(),
            text: String::new(),
            scratch: String::new(),
            order: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn depth(&self) -> usize {
        self.open.len()
    }

    /// The name of the innermost open element.
    #[inline]
    pub(super) fn name(&self) -> Name<'_> {
        let open = self.open.last().expect("an element is open");
        Name::new(&self.names[open.name..], open.local, self.namespaces.uri(open.namespace))
    }

    #[inline]
    pub(super) fn attributes(&self) -> impl ExactSizeIterator<Item = Attribute<'_>> + Clone {
        self.slots.iter().map(|slot| {
            Attribute::new(self.slot_name(slot), &self.text[slot.value.clone()], slot.pos.is_none())
        })
    }

    pub(super) fn collapsed_attributes(&self) -> impl Iterator<Item = Name<'_>> {
        self.slots.iter().filter(|slot| slot.is_collapsed).map(|slot| self.slot_name(slot))
    }

    #[inline]
    fn slot_name(&self, slot: &Slot) -> Name<'_> {
        Name::new(&self.text[slot.name.clone()], slot.local, self.namespaces.uri(slot.namespace))
    }

    #[inline]
    pub(super) fn close(&mut self) {
        if let Some(open) = self.open.pop() {
            self.names.truncate(open.name);
            self.namespaces.truncate(open.first_binding);
        }
    }

    /// At `</`, with an element open. It stays open until [`Self::close`].
    #[inline]
    pub(super) fn end_tag(&self, cursor: &mut Cursor) -> Result<()> {
        let start = cursor.pos;
        let expected = self.open.last().map_or("", |open| &self.names[open.name..]);
        cursor.pos += 2;
        // Nearly every end tag is exactly this, and needs no scan of its name.
        if cursor.eat(expected) && cursor.eat(">") {
            return Ok(());
        }
        cursor.pos = start + 2;
        let name = cursor.name()?;
        if name != expected {
            return cursor.fail_at(start, format!("expected `</{expected}>`, found `</{name}>`"));
        }
        cursor.skip_space();
        cursor.expect(">")
    }

    /// At `<`. Opens the element, and says whether the tag ends in `/>`.
    #[inline]
    pub(super) fn start_tag(
        &mut self,
        cursor: &mut Cursor,
        entities: &mut Entities,
    ) -> Result<bool> {
        let start = cursor.pos;
        cursor.pos += 1;
        let name = cursor.name()?;
        let is_empty = self.read_attributes(cursor, entities)?;
        let written = self.slots.len();
        if entities.declarations.has_attributes() {
            self.apply_declarations(name, &entities.declarations, None);
        }
        if let Some(fallback) = entities.options.fallback {
            self.apply_declarations(name, fallback, Some(&entities.declarations));
        }
        if let Some(first_default) = self.slots.get(written) {
            let added = self.text.len() - first_default.name.start;
            entities.charge_defaults(added).inspect_err(|_| cursor.pos = start)?;
        }
        if let Err(TagError { error, pos }) = self.open(name, entities.options.namespaces) {
            cursor.pos = pos.unwrap_or(start);
            return Err(error);
        }
        Ok(is_empty)
    }

    /// Reads the rest of a start tag after its name, and says whether it ends in `/>`.
    #[inline]
    fn read_attributes(&mut self, cursor: &mut Cursor, entities: &mut Entities) -> Result<bool> {
        self.slots.clear();
        self.text.clear();
        loop {
            let spaced = cursor.skip_space();
            if cursor.eat(">") {
                return Ok(false);
            } else if cursor.eat("/>") {
                return Ok(true);
            } else if !spaced {
                return cursor.expected("white space, `>` or `/>`");
            }
            let pos = Some(cursor.pos);
            let name = append(&mut self.text, cursor.name()?);
            cursor.equals()?;
            entities.attribute_value(cursor, &mut self.text)?;
            let value = name.end..self.text.len();
            self.slots.push(Slot::new(name, value, pos));
        }
    }

    /// Normalises values and adds defaults as `declarations` say, where `overriding` is silent.
    fn apply_declarations(
        &mut self,
        element: &str,
        declarations: &Declarations,
        overriding: Option<&Declarations>,
    ) {
        let Some(list) = declarations.attribute_list(element) else { return };
        let overriding = overriding.and_then(|other| other.attribute_list(element));
        let is_in_force =
            |name: &str| overriding.is_none_or(|list| !list.by_name.contains_key(name));
        // `order` collects the indices in `list` of the attributes that the tag has.
        self.order.clear();
        for slot in &mut self.slots {
            let name = &self.text[slot.name.clone()];
            let Some((index, _, declared)) = list.by_name.get_full(name) else { continue };
            self.order.push(index);
            let value = &self.text[slot.value.clone()];
            if declared.kind != AttributeType::Cdata && value.contains(' ') && is_in_force(name) {
                self.scratch.clear();
                collapse_spaces(value, &mut self.scratch);
                slot.is_collapsed = self.scratch.len() < value.len();
                slot.value = append(&mut self.text, &self.scratch);
            }
        }
        self.order.sort_unstable();
        for index in &list.defaulted {
            if self.order.binary_search(index).is_ok() {
                continue;
            }
            let declared = &list.by_name[*index];
            if let Some(value) = declared.default.value()
                && is_in_force(&declared.name)
            {
                let name = append(&mut self.text, &declared.name);
                let value = append(&mut self.text, value);
                self.slots.push(Slot::new(name, value, None));
            }
        }
    }

    /// Pushes the element whose attributes are in `slots`, once its names are checked.
    #[inline]
    fn open(&mut self, name: &str, namespaces: bool) -> Result<(), TagError> {
        let first_binding = self.namespaces.next_id();
        let mut local = 0;
        let mut namespace = NO_NAMESPACE;
        if namespaces {
            if !self.slots.is_empty() {
                self.resolve_attributes()?;
            }
            local = local_start(name)?;
            namespace = find_prefix(&self.namespaces, name, local)?;
            if namespace == XMLNS {
                return fail_in_tag(None, "an element cannot have the prefix `xmlns`".into());
            }
        }
        if self.slots.len() > 1 {
            self.check_distinct()?;
        }
        self.open.push(OpenElement { name: self.names.len(), local, namespace, first_binding });
        self.names.push_str(name);
        Ok(())
    }

    /// Gives each attribute its namespace. Declarations go first, as they hold for the whole tag.
    fn resolve_attributes(&mut self) -> Result<(), TagError> {
        for slot in &mut self.slots {
            let pos = slot.pos;
            let blame = |error| TagError { error, pos };
            let name = &self.text[slot.name.clone()];
            slot.local = local_start(name).map_err(blame)?;
            if name == "xmlns" || name.starts_with("xmlns:") {
                let prefix = if slot.local == 0 { "" } else { &name[slot.local..] };
                self.namespaces.declare(prefix, &self.text[slot.value.clone()]).map_err(blame)?;
                slot.namespace = XMLNS;
            }
        }
        for slot in self.slots.iter_mut().filter(|slot| slot.local > 0) {
            let pos = slot.pos;
            let blame = |error| TagError { error, pos };
            slot.namespace =
                find_prefix(&self.namespaces, &self.text[slot.name.clone()], slot.local)
                    .map_err(blame)?;
        }
        Ok(())
    }

    /// Refuses two attributes with one namespace and local name. Sorting makes them neighbours.
    fn check_distinct(&mut self) -> Result<(), TagError> {
        let Self { slots, text, namespaces, order, .. } = self;
        let local = |slot: &Slot| &text.as_bytes()[slot.name.start + slot.local..slot.name.end];
        // Any order will do, and lengths are the quickest to compare.
        let compare = |a: usize, b: usize| {
            let a = &slots[a];
            let b = &slots[b];
            (local(a).len().cmp(&local(b).len()))
                .then_with(|| local(a).cmp(local(b)))
                .then_with(|| namespaces.uri(a.namespace).cmp(namespaces.uri(b.namespace)))
        };
        order.clear();
        order.extend(0..slots.len());
        order.sort_unstable_by(|&a, &b| compare(a, b).then(a.cmp(&b)));
        let Some(pair) = order.windows(2).find(|pair| compare(pair[0], pair[1]).is_eq()) else {
            return Ok(());
        };
        let pos = slots[pair[1]].pos;
        let [first, second] = [pair[0], pair[1]].map(|index| &text[slots[index].name.clone()]);
        if first == second {
            fail_in_tag(pos, format!("the attribute `{first}` is given twice"))
        } else {
            fail_in_tag(pos, format!("`{first}` and `{second}` are the same attribute"))
        }
    }
}

#[cold]
fn fail_in_tag(pos: Option<usize>, message: String) -> Result<(), TagError> {
    fail(message).map_err(|error| TagError { error, pos })
}

/// Where the local part of a qualified name starts.
#[inline]
fn local_start(name: &str) -> Result<usize> {
    let Some(colon) = name.bytes().position(|byte| byte == b':') else { return Ok(0) };
    let local = &name[colon + 1..];
    if colon == 0 || !local.starts_with(is_name_start_char) || local.bytes().any(|b| b == b':') {
        return fail(format!("`{name}` is not a prefix and a local name with one colon between"));
    }
    Ok(colon + 1)
}

/// The binding of the prefix of `name`, whose local part starts at `local`.
#[inline]
fn find_prefix(namespaces: &Namespaces, name: &str, local: usize) -> Result<BindingId> {
    let prefix = &name[..local.saturating_sub(1)];
    match namespaces.find(prefix) {
        Some(binding) => Ok(binding),
        None => fail(format!("the prefix `{prefix}` of `{name}` is not declared")),
    }
}
