//! Strings that are worth a try without any automaton. They need not be in the set.
//!
//! The [solver](super::solver) tries [`typical`] strings before a search, since they are cheap and read
//! well, and [`drawn`] ones after a search that gave up. It checks each with the validator.

use std::sync::Arc;

use tree_core::IndexSet;

use super::Strings;
use super::samples::{period_start, spell_moment};
use crate::value_rng::ValueRng;
use crate::values::generate::time::zone;
use crate::values::time::Calendar;
use crate::values::{Generator, Primitive, SimpleType, Value, Variety};

/// The most types of one set that values are drawn from. An enumeration of RELAX NG has one for each value.
const DRAWN_TYPES: usize = 40;

/// The simple types that the strings of `set`, or their tokens, come from.
fn simple_types<'a>(set: &'a Strings, found: &mut Vec<&'a Arc<SimpleType>>) {
    match set {
        Strings::Any | Strings::Blank | Strings::Empty => {}
        Strings::Simple(simple) => found.push(simple),
        Strings::Except(kept, _) => simple_types(kept, found),
        Strings::Union(parts) | Strings::List { items: parts, .. } => {
            for part in parts {
                simple_types(part, found);
            }
        }
    }
}

/// Up to `limit` strings that a person would write for `sets`: enumerated values, a typical value
/// of each type, and dates at their bounds.
pub(super) fn typical(
    sets: &[&Strings],
    prefixes: &[(String, String)],
    limit: usize,
) -> IndexSet<String> {
    let mut types = Vec::new();
    for set in sets {
        simple_types(set, &mut types);
    }
    let mut seeds = IndexSet::default();
    // The types to come, the next one last.
    types.reverse();
    while seeds.len() < limit
        && let Some(simple) = types.pop()
    {
        if let Some(listed) = &simple.facets.enumeration {
            let first = listed.iter().take(limit - seeds.len());
            seeds.extend(first.map(|(value, text)| value.respell(text, prefixes)));
            continue;
        }
        match &simple.variety {
            Variety::Atomic(builtin) => {
                seeds.extend(typical_values(builtin.primitive).iter().map(|&text| text.to_owned()));
                if let Primitive::Moment(calendar) = builtin.primitive {
                    seeds.extend(moments_at_bounds(calendar, simple));
                }
            }
            Variety::List(item) => types.push(item),
            Variety::Union(members) => types.extend(members.iter().rev()),
        }
    }
    seeds
}

/// A few ordinary values of `primitive`.
fn typical_values(primitive: Primitive) -> &'static [&'static str] {
    match primitive {
        Primitive::String | Primitive::AnyUri | Primitive::QName => &["a"],
        Primitive::Boolean => &["true", "false"],
        Primitive::Decimal | Primitive::Float | Primitive::Double => &["1", "0", "-1", "1.5"],
        Primitive::Duration => &["P1D"],
        Primitive::HexBinary => &["0A"],
        Primitive::Base64Binary => &["YWJj"],
        Primitive::Moment(Calendar::DateTime) => &["2000-01-01T12:00:00", "2000-01-01T12:00:00Z"],
        Primitive::Moment(Calendar::Time) => &["12:00:00", "12:00:00Z"],
        Primitive::Moment(Calendar::Date) => &["2000-01-01", "2000-01-01Z"],
        Primitive::Moment(Calendar::YearMonth) => &["2000-01"],
        Primitive::Moment(Calendar::Year) => &["2000"],
        Primitive::Moment(Calendar::MonthDay) => &["--01-01"],
        Primitive::Moment(Calendar::Day) => &["---01"],
        Primitive::Moment(Calendar::Month) => &["--01"],
    }
}

/// Each bound and its neighbours, in the bound's own zone, where validators agree on the order.
fn moments_at_bounds(calendar: Calendar, simple: &SimpleType) -> Vec<String> {
    let mut texts = Vec::new();
    for end in [&simple.facets.lower, &simple.facets.upper] {
        let Some(bound) = end else { continue };
        let (Value::Moment(moment), Some((_, offset))) = (&bound.value, zone(end)) else {
            continue;
        };
        texts.push(bound.text.clone());
        let local = moment.seconds + offset;
        for step in [-1, 1] {
            let neighbour = match calendar {
                Calendar::DateTime | Calendar::Time => local + step,
                _ => period_start(calendar, local, step),
            };
            texts.push(spell_moment(calendar, neighbour, "", moment.zoned.then_some(offset)));
        }
    }
    texts
}

/// `count` random values of each type in `set`, shortest first. The generator needs no
/// deterministic automaton, so it copes with some patterns that the search does not.
pub(super) fn drawn(
    set: &Strings,
    prefixes: &Arc<Vec<(String, String)>>,
    count: usize,
) -> Vec<String> {
    let free_text = Arc::new(SimpleType::string());
    let mut types = Vec::new();
    match set {
        Strings::Any => types.push(&free_text),
        _ => simple_types(set, &mut types),
    }
    let mut rng = ValueRng::new(0);
    let mut texts = Vec::new();
    for simple in types.into_iter().take(DRAWN_TYPES) {
        let Ok(generator) = Generator::new(simple, prefixes) else { continue };
        for _ in 0..count {
            let mut text = String::new();
            generator.write_spread(&mut rng, true, &mut text);
            texts.push(text);
        }
    }
    texts.sort_by_key(|text| (text.is_empty(), text.len()));
    texts
}
