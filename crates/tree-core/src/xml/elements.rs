//! Tags: the open elements, and the attributes of the newest.

use std::ops::Range;

use super::chars::is_name_start_char;
use super::cursor::Cursor;
use super::entities::{Entities, collapse_spaces};
use super::namespaces::{BindingId, NO_NAMESPACE, Namespaces, XMLNS};
use super::{Attribute, AttributeType, Declarations, Name, Result, append, fail};

struct OpenElement {
    /// Where the name starts in `names`. It goes on to the next one.
    name: usize,
    /// The length of the prefix with its colon.
    local: usize,
    namespace: BindingId,
    first_binding: BindingId,
}

struct Slot {
    name: Range<usize>,
    local: usize,
    namespace: BindingId,
    value: Range<usize>,
    /// Where it is written, or `None` for a default.
    pos: Option<usize>,
}

pub(super) struct Elements {
    open: Vec<OpenElement>,
    names: String,
    pub namespaces: Namespaces,
    slots: Vec<Slot>,
    /// The names and values of `slots`.
    text: String,
    scratch: String,
    order: Vec<usize>,
}

impl Elements {
    pub(super) fn new() -> Self {
        let (open, names, slots, text, scratch, order) = Default::default();
        Self { open, names, namespaces: Namespaces::new(), slots, text, scratch, order }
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
        self.slots.clear();
        self.text.clear();
        let is_empty = loop {
            let spaced = cursor.skip_space();
            if cursor.eat(">") {
                break false;
            } else if cursor.eat("/>") {
                break true;
            } else if !spaced {
                return cursor.expected("white space, `>` or `/>`");
            }
            let pos = Some(cursor.pos);
            let name = append(&mut self.text, cursor.name()?);
            cursor.equals()?;
            entities.attribute_value(cursor, &mut self.text)?;
            let value = name.end..self.text.len();
            self.slots.push(Slot { name, local: 0, namespace: NO_NAMESPACE, value, pos });
        };
        let written = self.slots.len();
        if entities.declarations.has_attributes() {
            self.apply(name, &entities.declarations, None);
        }
        if let Some(fallback) = entities.options.fallback {
            self.apply(name, fallback, Some(&entities.declarations));
        }
        if let Some(first_default) = self.slots.get(written) {
            let added = self.text.len() - first_default.name.start;
            entities.charge_defaults(added).inspect_err(|_| cursor.pos = start)?;
        }
        let mut blamed = None;
        self.open(name, entities.options.namespaces, &mut blamed)
            .inspect_err(|_| cursor.pos = blamed.unwrap_or(start))?;
        Ok(is_empty)
    }

    /// Normalises values and adds defaults as `declarations` say, where `overriding` is silent.
    fn apply(
        &mut self,
        element: &str,
        declarations: &Declarations,
        overriding: Option<&Declarations>,
    ) {
        let Some(list) = declarations.attribute_list(element) else { return };
        let overriding = overriding.and_then(|other| other.attribute_list(element));
        let counts = |name: &str| overriding.is_none_or(|list| !list.by_name.contains_key(name));
        self.order.clear();
        for slot in &mut self.slots {
            let name = &self.text[slot.name.clone()];
            let Some((index, _, declared)) = list.by_name.get_full(name) else { continue };
            self.order.push(index);
            let value = &self.text[slot.value.clone()];
            if declared.kind != AttributeType::Cdata && value.contains(' ') && counts(name) {
                self.scratch.clear();
                collapse_spaces(value, &mut self.scratch);
                slot.value = append(&mut self.text, &self.scratch);
            }
        }
        self.order.sort_unstable();
        for index in list.defaulted.iter().filter(|index| self.order.binary_search(index).is_err())
        {
            let declared = &list.by_name[*index];
            if let Some(value) = declared.default.value().filter(|_| counts(&declared.name)) {
                let name = append(&mut self.text, &declared.name);
                let value = append(&mut self.text, value);
                self.slots.push(Slot { name, local: 0, namespace: NO_NAMESPACE, value, pos: None });
            }
        }
    }

    /// On an error, `blamed` is the position of the attribute at fault, if one is.
    #[inline]
    fn open(&mut self, name: &str, namespaces: bool, blamed: &mut Option<usize>) -> Result<()> {
        let first_binding = self.namespaces.next_id();
        let (mut local, mut namespace) = (0, NO_NAMESPACE);
        if namespaces {
            if !self.slots.is_empty() {
                self.resolve_attributes(blamed)?;
            }
            local = local_start(name)?;
            namespace = find_prefix(&self.namespaces, name, local)?;
            if namespace == XMLNS {
                return fail("an element cannot have the prefix `xmlns`");
            }
        }
        if self.slots.len() > 1 {
            self.check_distinct(blamed)?;
        }
        self.open.push(OpenElement { name: self.names.len(), local, namespace, first_binding });
        self.names.push_str(name);
        Ok(())
    }

    fn resolve_attributes(&mut self, blamed: &mut Option<usize>) -> Result<()> {
        for slot in &mut self.slots {
            *blamed = slot.pos;
            let name = &self.text[slot.name.clone()];
            slot.local = local_start(name)?;
            if name == "xmlns" || name.starts_with("xmlns:") {
                let prefix = if slot.local == 0 { "" } else { &name[slot.local..] };
                self.namespaces.declare(prefix, &self.text[slot.value.clone()])?;
                slot.namespace = XMLNS;
            }
        }
        for slot in self.slots.iter_mut().filter(|slot| slot.local > 0) {
            *blamed = slot.pos;
            slot.namespace =
                find_prefix(&self.namespaces, &self.text[slot.name.clone()], slot.local)?;
        }
        *blamed = None;
        Ok(())
    }

    fn check_distinct(&mut self, blamed: &mut Option<usize>) -> Result<()> {
        let Self { slots, text, namespaces, order, .. } = self;
        let local = |slot: &Slot| &text.as_bytes()[slot.name.start + slot.local..slot.name.end];
        let compare = |a: usize, b: usize| {
            let (a, b) = (&slots[a], &slots[b]);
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
        *blamed = slots[pair[1]].pos;
        let [first, second] = [pair[0], pair[1]].map(|index| &text[slots[index].name.clone()]);
        if first == second {
            fail(format!("the attribute `{first}` is given twice"))
        } else {
            fail(format!("`{first}` and `{second}` are the same attribute"))
        }
    }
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

#[inline]
fn find_prefix(namespaces: &Namespaces, name: &str, local: usize) -> Result<BindingId> {
    let prefix = &name[..local.saturating_sub(1)];
    match namespaces.find(prefix) {
        Some(binding) => Ok(binding),
        None => fail(format!("the prefix `{prefix}` of `{name}` is not declared")),
    }
}
