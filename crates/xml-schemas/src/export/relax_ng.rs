//! Writes RELAX NG, with one definition for each element type.

use edtd::{Content, TypeId};
use tree_core::automata::{ExprId, Op, Regex};
use tree_core::{HashMap, IndexSet, Limit, LimitError};

use super::ExportError;
use super::datatypes::{base_name, bounds, enumeration_note, listed, local};
use super::markup::Markup;
use super::model::Model;
use crate::names::{XSI, expand, split};
use crate::relaxng::{NAMESPACE, XSD_DATATYPES};
use crate::shape::{Nil, Shape, Text, Wildcard};
use crate::values::{Role, SimpleType, Variety};

type Notes = IndexSet<String>;

pub(crate) fn open_grammar() -> Markup {
    let mut out = Markup::default();
    out.open("grammar", &[("xmlns", NAMESPACE), ("datatypeLibrary", XSD_DATATYPES)]);
    out
}

pub(super) fn write(model: &Model<'_>, notes: &mut Notes) -> Result<String, ExportError> {
    let mut out = open_grammar();
    let roots = Regex::choice(model.roots.iter().copied().map(Regex::symbol));
    out.wrap("start", &[], |out| children(model, &roots, ExprId::ROOT, out));
    for (&ty, element) in &model.types {
        let (regex, shape) = (writable(model, ty)?, &element.shape);
        let (uri, local) = split(&element.name);
        out.open("define", &[("name", &element.id)]);
        out.open("element", &[("name", local), ("ns", uri)][..1 + usize::from(!uri.is_empty())]);
        attributes(shape, notes, &mut out);
        let nil = |out: &mut Markup, value| {
            out.wrap("attribute", &[("name", "nil"), ("ns", XSI)], |out| {
                out.text("value", &[("type", "boolean")], value)
            });
        };
        if shape.nil != Nil::Never {
            out.open("choice", &[]);
            nil(&mut out, "true");
            out.open("group", &[]);
            out.wrap("optional", &[], |out| nil(out, "false"));
        }
        if matches!(&shape.text, Text::Value(simple) if matches!(simple.role(), Some(Role::Id | Role::IdRef)))
        {
            notes.insert(
                "an ID or a reference is the text of an element, which jing takes only with -i"
                    .into(),
            );
        }
        match &shape.text {
            Text::Value(simple) if shape.preset.is_some() => {
                out.wrap("optional", &[], |out| value(simple, notes, out))
            }
            Text::Value(simple) => value(simple, notes, &mut out),
            Text::Mixed if regex == Regex::empty_word() => out.leaf("text", &[]),
            Text::Mixed => out.wrap("mixed", &[], |out| children(model, &regex, ExprId::ROOT, out)),
            Text::Empty | Text::Blank => children(model, &regex, ExprId::ROOT, &mut out),
        }
        (0..if shape.nil == Nil::Never { 2 } else { 4 }).for_each(|_| out.close());
    }
    Ok(out.finish())
}

/// The content model without counters, and without an interleave whose sides share a name.
fn writable(model: &Model<'_>, ty: TypeId) -> Result<Regex<TypeId>, LimitError> {
    let (context, content) = (model.context, &model.types[&ty].content);
    let shares_names = |regex: &Regex<TypeId>, interleave| {
        let mut sides = HashMap::default();
        regex.operands(interleave).any(|side| {
            regex
                .positions(side)
                .any(|(_, ty)| *sides.entry(&model.types[&ty].name).or_insert(side) != side)
        })
    };
    let regex = match content {
        Content::Regex(regex)
            if !regex.exprs().any(|e| regex.op(e) == Op::Interleave && shares_names(regex, e)) =>
        {
            regex.clone()
        }
        _ => content.to_dfa(context)?.to_regex(context)?,
    };
    let what = format!("writing out the content of `{}`", model.types[&ty].name);
    context.check(Limit::Nesting, regex.depth() as u64, &what)?;
    let size = regex.fold(|expr, sizes: Vec<u64>| {
        let copies = if let Op::Repeat { min, max } = regex.op(expr) {
            max.unwrap_or(min).max(1)
        } else {
            1
        };
        sizes.into_iter().fold(1, u64::saturating_add).saturating_mul(copies.into())
    });
    context.check(Limit::States, size, &what)?;
    Ok(regex)
}

fn children(model: &Model<'_>, regex: &Regex<TypeId>, expr: ExprId, out: &mut Markup) {
    let operands = |out: &mut Markup| {
        regex.operands(expr).for_each(|operand| children(model, regex, operand, out))
    };
    match regex.op(expr) {
        Op::EmptySet => out.leaf("notAllowed", &[]),
        Op::EmptyWord => out.leaf("empty", &[]),
        Op::Symbol(ty) => out.leaf("ref", &[("name", &model.types[&ty].id)]),
        Op::Sequence => out.wrap("group", &[], operands),
        Op::Choice => out.wrap("choice", &[], operands),
        Op::Interleave => out.wrap("interleave", &[], operands),
        Op::Repeat { min, max } => repeat(min.into(), max.map(u64::from), out, operands),
    }
}

fn repeat(min: u64, max: Option<u64>, out: &mut Markup, mut item: impl FnMut(&mut Markup)) {
    match (min, max) {
        (_, Some(0)) => out.leaf("empty", &[]),
        (0, None) => out.wrap("zeroOrMore", &[], item),
        (1, None) => out.wrap("oneOrMore", &[], item),
        (0, Some(1)) => out.wrap("optional", &[], item),
        _ => out.wrap("group", &[], |out| {
            for round in 1..=max.unwrap_or(min) {
                match max {
                    None if round == min => out.wrap("oneOrMore", &[], &mut item),
                    _ if round > min => out.wrap("optional", &[], &mut item),
                    _ => item(out),
                }
            }
        }),
    }
}

fn attributes(shape: &Shape, notes: &mut Notes, out: &mut Markup) {
    let mut taken: Vec<_> =
        shape.attributes.iter().map(|attribute| attribute.name.clone()).collect();
    for attribute in shape.attributes.iter().chain(&shape.type_attribute()) {
        let (uri, local) = split(&attribute.name);
        let mut write = |out: &mut Markup| {
            let name = [("name", local), ("ns", uri)];
            out.wrap("attribute", &name[..1 + usize::from(!uri.is_empty())], |out| {
                if !attribute.simple.accepts_anything() {
                    value(&attribute.simple, notes, out);
                }
            });
        };
        if attribute.is_required { write(out) } else { out.wrap("optional", &[], write) }
    }
    if let Some(wildcard) =
        shape.any_attribute.as_ref().filter(|any| any.is_negated || !any.uris.is_empty())
    {
        taken.extend(["type", "nil"].map(|local| expand(XSI, local)));
        out.wrap("zeroOrMore", &[], |out| {
            out.wrap("attribute", &[], |out| other_names(wildcard, &taken, out))
        });
        if wildcard.process != crate::shape::Process::Skip {
            notes.insert("attributes that a wildcard admits may have any value".into());
        }
    }
}

/// The names of the wildcard that are not `taken`.
fn other_names(wildcard: &Wildcard, taken: &[String], out: &mut Markup) {
    let except = |out: &mut Markup, within: Option<&str>| {
        let names = taken.iter().map(|name| split(name));
        let names: Vec<_> =
            names.filter(|&(uri, _)| within.is_none_or(|only| only == uri)).collect();
        if within.is_none() || !names.is_empty() {
            out.wrap("except", &[], |out| {
                wildcard
                    .uris
                    .iter()
                    .filter(|_| within.is_none())
                    .for_each(|uri| out.leaf("nsName", &[("ns", uri)]));
                names.iter().for_each(|(uri, local)| out.text("name", &[("ns", uri)], local));
            });
        }
    };
    if wildcard.is_negated {
        return out.wrap("anyName", &[], |out| except(out, None));
    }
    out.wrap("choice", &[], |out| {
        wildcard
            .uris
            .iter()
            .for_each(|uri| out.wrap("nsName", &[("ns", uri)], |out| except(out, Some(uri))));
    });
}

/// Lists longer than this get no upper bound.
const MAX_LIST_ITEMS: u64 = 256;

fn value(simple: &SimpleType, notes: &mut Notes, out: &mut Markup) {
    let facets = &simple.facets;
    notes.extend(enumeration_note(simple, true));
    if base_name(simple).is_none() && facets.enumeration.is_none() && !facets.patterns.is_empty() {
        notes.insert("patterns on lists and unions are left out".into());
    }
    match &simple.variety {
        _ if facets.enumeration.is_some() => datatype(simple, out, |_| ()),
        Variety::Atomic(_) => datatype(simple, out, |_| ()),
        // A reference inside a `list` is not checked, and jing refuses it.
        Variety::List(item)
            if base_name(item) == Some("IDREF")
                && item.facets.is_empty()
                && facets.min_length > 0 =>
        {
            datatype(simple, out, |_| ())
        }
        Variety::Union(members) if members.is_empty() => out.leaf("notAllowed", &[]),
        Variety::Union(members) => {
            out.wrap("choice", &[], |out| members.iter().for_each(|m| value(m, notes, out)))
        }
        Variety::List(item) => {
            let max = facets.max_length.filter(|&max| max <= MAX_LIST_ITEMS);
            if max != facets.max_length || facets.min_length > MAX_LIST_ITEMS {
                notes.insert(format!(
                    "bounds above {MAX_LIST_ITEMS} on the length of lists are left out"
                ));
            }
            out.wrap("list", &[], |out| {
                repeat(facets.min_length.min(MAX_LIST_ITEMS), max, out, |out| {
                    value(item, notes, out)
                })
            });
        }
    }
}

/// An enumerated or atomic type, or a built-in list. `except` may add to a `data` element.
pub(crate) fn datatype(simple: &SimpleType, out: &mut Markup, except: impl FnOnce(&mut Markup)) {
    let name = base_name(simple);
    if let Some(values) = listed(simple) {
        let each = |out: &mut Markup| {
            for value in &values {
                let kind = name.filter(|&name| name != "token").map(|name| ("type", name));
                out.text(
                    "value",
                    &Vec::from_iter(kind.into_iter().chain(value.declaration("ns"))),
                    &value.text,
                );
            }
        };
        return match values.len() {
            0 => out.leaf("notAllowed", &[]),
            1 => each(out),
            _ => out.wrap("choice", &[], each),
        };
    }
    let name = match &simple.variety {
        Variety::List(item) if base_name(item) == Some("ENTITY") => "ENTITIES".to_owned(),
        Variety::List(item) => format!("{}S", base_name(item).unwrap_or("NMTOKEN")),
        _ => name.unwrap_or("string").to_owned(),
    };
    out.wrap("data", &[("type", &name)], |out| {
        bounds(simple)
            .iter()
            .for_each(|(name, value)| out.text("param", &[("name", local(name))], value));
        simple.facets.patterns.iter().for_each(|pattern| {
            out.text("param", &[("name", "pattern")], &with_escaped_hyphens(pattern.source()))
        });
        except(out);
    });
}

/// jing takes no bare `-` at either end of a character class, though XSD does.
fn with_escaped_hyphens(pattern: &str) -> String {
    let (mut escaped, mut letters) = (String::new(), pattern.chars().peekable());
    let mut is_class_start = false;
    while let Some(letter) = letters.next() {
        if letter == '-' && (is_class_start || letters.peek() == Some(&']')) {
            escaped.push('\\');
        }
        escaped.push(letter);
        escaped.extend(match letter {
            '\\' => letters.next(),
            '[' => letters.next_if_eq(&'^'),
            _ => None,
        });
        is_class_start = letter == '[';
    }
    escaped
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_hyphens_at_the_ends_of_a_class_are_escaped() {
        let escaped = super::with_escaped_hyphens(r"[-+a-z]-[^-a][a-z-[b-]]\[-[a\-]");
        assert_eq!(escaped, r"[\-+a-z]-[^\-a][a-z-[b\-]]\[-[a\-]");
    }
}
