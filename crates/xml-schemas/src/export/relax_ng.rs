//! Writes RELAX NG, with one definition for each element type.
//!
//! RELAX NG has every regular tree language, but no counters, and no interleave whose sides share a
//! name. Counters are written out, and such an interleave goes through its automaton. It does not
//! know `xsi:type` and `xsi:nil` either, so those become plain attributes.

use edtd::{Content, TypeId};
use tree_core::automata::{ExprId, Op, Regex};
use tree_core::{ErrorKind, HashMap, Limit, LimitError};

use super::model::{ElementType, Model};
use super::notes::{Notes, enumeration_note};
use crate::markup::Markup;
use crate::markup::datatypes::base_name;
use crate::markup::relax_ng::{datatype, open_grammar};
use crate::names::{XSI, split};
use crate::shape::{Attribute, Nil, Process, Shape, Text, Wildcard};
use crate::values::{Role, SimpleType, Variety};

/// A list is written out item by item, so bounds on its length above this are left out.
const MAX_LIST_ITEMS: u64 = 256;

/// The file for `model`. It adds to `notes` where that differs from the source.
pub(super) fn write(model: &Model<'_>, notes: &mut Notes) -> Result<String, LimitError> {
    let mut writer = Writer { model, notes, out: open_grammar() };
    let roots = Regex::choice(model.roots.iter().copied().map(Regex::symbol));
    writer.wrap("start", |this| this.children(&roots, ExprId::ROOT));
    for element in model.types.values() {
        writer.definition(element, &writable_content(model, element)?);
    }
    Ok(writer.out.finish())
}

/// The content model of `element` without an interleave whose sides share a name, if it is small
/// enough to be written out.
fn writable_content(model: &Model<'_>, element: &ElementType) -> Result<Regex<TypeId>, LimitError> {
    let context = model.context;
    let regex = match &element.content {
        Content::Regex(regex) if !has_overlapping_interleave(model, regex) => regex.clone(),
        Content::Regex(regex) => {
            let expanded = regex.to_dfa(context).and_then(|automaton| automaton.to_regex(context));
            expanded.map_err(|error| error.with_kind(ErrorKind::Interleave))?
        }
        automaton => automaton.to_dfa(context)?.to_regex(context)?,
    };
    let what = format!("writing out the content of `{}`", element.name);
    context.check(Limit::Nesting, regex.depth() as u64, &what)?;
    context.check(Limit::States, size_without_counters(&regex), &what)?;
    Ok(regex)
}

/// Whether two operands of some interleave have elements of one name.
fn has_overlapping_interleave(model: &Model<'_>, regex: &Regex<TypeId>) -> bool {
    for interleave in regex.exprs().filter(|&expr| regex.op(expr) == Op::Interleave) {
        let mut operand_by_name = HashMap::default();
        for operand in regex.operands(interleave) {
            for (_, ty) in regex.positions(operand) {
                let first = *operand_by_name.entry(&model.types[&ty].name).or_insert(operand);
                if first != operand {
                    return true;
                }
            }
        }
    }
    false
}

/// About how many nodes `regex` has once each counter is replaced by copies.
fn size_without_counters(regex: &Regex<TypeId>) -> u64 {
    regex.fold(|expr, operand_sizes: Vec<u64>| {
        let copies = match regex.op(expr) {
            Op::Repeat { min, max } => max.unwrap_or(min).max(1),
            _ => 1,
        };
        let size = operand_sizes.into_iter().fold(1, u64::saturating_add);
        size.saturating_mul(copies.into())
    })
}

struct Writer<'a> {
    model: &'a Model<'a>,
    notes: &'a mut Notes,
    out: Markup,
}

impl Writer<'_> {
    /// Writes an element called `name` with what `inside` writes.
    fn wrap(&mut self, name: &str, inside: impl FnOnce(&mut Self)) {
        self.out.open(name, &[]);
        inside(self);
        self.out.close();
    }

    /// Opens an `element` or an `attribute` for the expanded `name`.
    fn open_named(&mut self, kind: &str, name: &str) {
        match split(name) {
            ("", local) => self.out.open(kind, &[("name", local)]),
            (uri, local) => self.out.open(kind, &[("name", local), ("ns", uri)]),
        }
    }

    fn definition(&mut self, element: &ElementType, children: &Regex<TypeId>) {
        let shape = &element.shape;
        self.out.open("define", &[("name", &element.id)]);
        self.open_named("element", &element.name);
        self.attributes(shape);
        if shape.nil == Nil::Never {
            self.content(shape, children);
        } else {
            self.wrap("choice", |this| {
                this.nil_attribute("true");
                this.wrap("group", |this| {
                    this.wrap("optional", |this| this.nil_attribute("false"));
                    this.content(shape, children);
                });
            });
        }
        self.out.close();
        self.out.close();
    }

    fn nil_attribute(&mut self, value: &str) {
        self.out.open("attribute", &[("name", "nil"), ("ns", XSI)]);
        self.out.text("value", &[("type", "boolean")], value);
        self.out.close();
    }

    /// Writes the text and the children of an element.
    fn content(&mut self, shape: &Shape, children: &Regex<TypeId>) {
        match &shape.text {
            Text::Value(simple) => {
                if matches!(simple.role(), Some(Role::Id | Role::IdRef)) {
                    let note = "an ID or a reference is the text of an element, which jing takes \
                                only with -i";
                    self.notes.insert(note.into());
                }
                // An empty element has its default or fixed value.
                if shape.preset.is_some() {
                    self.wrap("optional", |this| this.value(simple));
                } else {
                    self.value(simple);
                }
            }
            Text::Mixed if *children == Regex::empty_word() => self.out.leaf("text", &[]),
            Text::Mixed => self.wrap("mixed", |this| this.children(children, ExprId::ROOT)),
            Text::Empty | Text::Blank => self.children(children, ExprId::ROOT),
        }
    }

    /// Writes the part `expr` of a content model.
    fn children(&mut self, regex: &Regex<TypeId>, expr: ExprId) {
        let operands = |this: &mut Self| {
            for operand in regex.operands(expr) {
                this.children(regex, operand);
            }
        };
        match regex.op(expr) {
            Op::EmptySet => self.out.leaf("notAllowed", &[]),
            Op::EmptyWord => self.out.leaf("empty", &[]),
            Op::Symbol(ty) => self.out.leaf("ref", &[("name", &self.model.types[&ty].id)]),
            Op::Sequence => self.wrap("group", operands),
            Op::Choice => self.wrap("choice", operands),
            Op::Interleave => self.wrap("interleave", operands),
            Op::Repeat { min, max } => self.repeat(min.into(), max.map(u64::from), operands),
        }
    }

    /// Writes what `item` writes, so that it may occur from `min` to `max` times.
    fn repeat(&mut self, min: u64, max: Option<u64>, item: impl Fn(&mut Self)) {
        match (min, max) {
            (_, Some(0)) => self.out.leaf("empty", &[]),
            (0, Some(1)) => self.wrap("optional", item),
            (0, None) => self.wrap("zeroOrMore", item),
            (1, None) => self.wrap("oneOrMore", item),
            (_, None) => self.wrap("group", |this| {
                for _ in 1..min {
                    item(this);
                }
                this.wrap("oneOrMore", &item);
            }),
            (_, Some(max)) => self.wrap("group", |this| {
                for _ in 0..min.min(max) {
                    item(this);
                }
                for _ in min..max {
                    this.wrap("optional", &item);
                }
            }),
        }
    }

    fn attributes(&mut self, shape: &Shape) {
        for attribute in shape.attributes.iter().chain(&shape.type_attribute()) {
            if attribute.is_required {
                self.attribute(attribute);
            } else {
                self.wrap("optional", |this| this.attribute(attribute));
            }
        }
        let Some(wildcard) = &shape.any_attribute else { return };
        if !wildcard.is_negated && wildcard.uris.is_empty() {
            return;
        }
        // No two attribute patterns of one element may share a name.
        let mut taken: Vec<_> = shape.attributes.iter().map(|own| split(&own.name)).collect();
        taken.extend([(XSI, "type"), (XSI, "nil")]);
        self.wrap("zeroOrMore", |this| {
            this.wrap("attribute", |this| this.wildcard_names(wildcard, &taken));
        });
        if wildcard.process != Process::Skip {
            self.notes.insert("attributes that a wildcard admits may have any value".into());
        }
    }

    fn attribute(&mut self, attribute: &Attribute) {
        self.open_named("attribute", &attribute.name);
        // Without a pattern inside, it takes any text.
        if !attribute.simple.accepts_anything() {
            self.value(&attribute.simple);
        }
        self.out.close();
    }

    /// Writes the class of the names that `wildcard` admits, but for the `taken` ones. Each of those
    /// is a namespace and a local name.
    fn wildcard_names(&mut self, wildcard: &Wildcard, taken: &[(&str, &str)]) {
        let out = &mut self.out;
        if wildcard.is_negated {
            out.open("anyName", &[]);
            out.open("except", &[]);
            for uri in &wildcard.uris {
                out.leaf("nsName", &[("ns", uri)]);
            }
            for (uri, local) in taken {
                out.text("name", &[("ns", uri)], local);
            }
            out.close();
            out.close();
            return;
        }
        out.open("choice", &[]);
        for uri in &wildcard.uris {
            out.open("nsName", &[("ns", uri)]);
            let taken_here: Vec<_> = taken.iter().filter(|(own, _)| own == uri).collect();
            if !taken_here.is_empty() {
                out.open("except", &[]);
                for (_, local) in taken_here {
                    out.text("name", &[("ns", uri)], local);
                }
                out.close();
            }
            out.close();
        }
        out.close();
    }

    /// Writes the pattern for the texts of `simple`.
    fn value(&mut self, simple: &SimpleType) {
        self.note_losses(simple);
        match &simple.variety {
            _ if simple.facets.enumeration.is_some() => self.datatype(simple),
            Variety::Atomic(_) => self.datatype(simple),
            // A reference inside a `list` is not checked, and jing refuses it.
            Variety::List(item) if is_idrefs(simple, item) => self.datatype(simple),
            Variety::List(item) => self.list(simple, item),
            Variety::Union(members) if members.is_empty() => self.out.leaf("notAllowed", &[]),
            Variety::Union(members) => self.wrap("choice", |this| {
                for member in members {
                    this.value(member);
                }
            }),
        }
    }

    /// Notes the facets of `simple` that RELAX NG cannot keep as they are.
    fn note_losses(&mut self, simple: &SimpleType) {
        if matches!(simple.variety, Variety::Atomic(_)) {
            self.notes.extend(enumeration_note(simple));
        } else if simple.facets.enumeration.is_some() {
            let note = "the values that a list or a union enumerates are matched as tokens";
            self.notes.insert(note.into());
        } else if !simple.facets.patterns.is_empty() {
            self.notes.insert("patterns on lists and unions are left out".into());
        }
    }

    fn datatype(&mut self, simple: &SimpleType) {
        datatype(simple, &mut self.out, |_| {});
    }

    fn list(&mut self, list: &SimpleType, item: &SimpleType) {
        let min = list.facets.min_length.min(MAX_LIST_ITEMS);
        let max = list.facets.max_length.filter(|&max| max <= MAX_LIST_ITEMS);
        if min != list.facets.min_length || max != list.facets.max_length {
            self.notes.insert(format!(
                "bounds above {MAX_LIST_ITEMS} on the length of lists are left out"
            ));
        }
        self.wrap("list", |this| this.repeat(min, max, |this| this.value(item)));
    }
}

/// Whether a `list` of `item` can be written as the built-in type `IDREFS`.
fn is_idrefs(list: &SimpleType, item: &SimpleType) -> bool {
    base_name(item) == Some("IDREF") && item.facets.is_empty() && list.facets.min_length > 0
}
