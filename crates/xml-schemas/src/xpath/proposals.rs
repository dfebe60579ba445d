//! Texts that are likely to meet a test, made from the values that it compares with.

use std::sync::Arc;

use super::atomic::{Atomic, Datum, Type};
use super::cast::cast;
use super::number::Number;
use super::operators::{Operation, Relation, calculate};
use super::syntax::Expr;
use super::time::Span;
use crate::value_rng::ValueRng;
use crate::values::{DAY, Facet, Generator, SimpleType};

/// The longest text that is made up to have a length.
const MAX_LENGTH: usize = 10_000;
/// The texts that are drawn for each regular expression and each cast in a facet.
const DRAWS: usize = 8;
/// The most proposals of one facet. Each is tried when a generator is built.
const MAX_PROPOSALS: usize = 400;

/// `value` moved by so many `steps`: ones, days, seconds or months, as its type has them.
fn moved(value: &Atomic, steps: i128) -> Option<Atomic> {
    let seconds = |count: i128| Span { months: 0, seconds: count.into() };
    let span = match &value.datum {
        Datum::Text(text) if steps > 0 => return Some(Atomic::string(format!("{text}a"))),
        Datum::Text(text) if text.is_empty() => return None,
        Datum::Text(text) => {
            return Some(Atomic::string(&text[..text.floor_char_boundary(text.len() - 1)]));
        }
        Datum::Boolean(truth) => return Some(Atomic::boolean(!truth)),
        Datum::DateTime(moment) if moment.calendar.layout() == "t" => {
            Atomic::span(Type::DAY_TIME, seconds(steps))
        }
        Datum::DateTime(_) => Atomic::span(Type::DAY_TIME, seconds(steps * DAY)),
        Datum::Span(_) if value.ty == Type::YEAR_MONTH => {
            Atomic::span(value.ty, Span { months: steps, seconds: Number::default() })
        }
        Datum::Span(_) => Atomic::span(Type::DAY_TIME, seconds(steps)),
        _ => Atomic::integer(steps),
    };
    calculate(value, Operation::Add, &span)
}

/// A value that stands in `relation` to `target`. It is the nearest half of the time.
pub(super) fn related(relation: Relation, target: &Atomic, rng: &mut ValueRng) -> Option<Atomic> {
    let further = if rng.one_in(2) { 0 } else { rng.between(1, 20) };
    let steps = match relation {
        Relation::Equal => 0,
        Relation::AtMost => -further,
        Relation::AtLeast => further,
        Relation::Less => -1 - further,
        Relation::Unequal if rng.one_in(2) => -1 - further,
        Relation::Greater | Relation::Unequal => 1 + further,
    };
    if steps == 0 { Some(target.clone()) } else { moved(target, steps) }
}

/// A text with so many characters, which suits strings and numbers alike.
pub(super) fn of_length(length: &Atomic) -> Option<String> {
    let length = usize::try_from(length.to_integer()?).ok().filter(|&own| own <= MAX_LENGTH)?;
    Some("1234567890".chars().cycle().take(length).collect())
}

/// A text that matches the `pattern`.
pub(super) fn matching(pattern: &str, rng: &mut ValueRng) -> Option<String> {
    let facet = Facet { name: "pattern", value: pattern, namespaces: &() };
    let simple = SimpleType::string().restrict(&[facet], &Default::default()).ok()?;
    drawn(simple, rng)
}

/// A text that can be cast to `ty`.
pub(super) fn of_type(ty: Type, rng: &mut ValueRng) -> Option<String> {
    drawn(ty.simple()?.clone(), rng)
}

fn drawn(simple: SimpleType, rng: &mut ValueRng) -> Option<String> {
    let generator = Generator::new(&Arc::new(simple), &Arc::default()).ok()?;
    let mut text = String::new();
    generator.write(rng, &mut text);
    Some(text)
}

/// Texts for the assertion of a simple type: its literals, their neighbours, and what they may be part of.
pub(super) fn for_facet(test: &Expr) -> Vec<String> {
    let mut rng = ValueRng::new(0);
    let mut texts = Vec::new();
    let mut words = Vec::new();
    let mut pending = vec![test];
    while let Some(expr) = pending.pop()
        && texts.len() < MAX_PROPOSALS
    {
        pending.extend(expr.operands().into_iter().rev());
        match expr {
            Expr::Literal(value) => {
                texts.extend(around(value));
                if !value.is_numeric() {
                    words.push(value.to_string());
                }
            }
            Expr::Cast(operand, target) | Expr::Castable(operand, target) => {
                texts.extend((0..DRAWS).filter_map(|_| of_type(target.ty, &mut rng)));
                if let Expr::Literal(value) = &**operand
                    && let Some(typed) = cast(value, target.ty)
                {
                    texts.extend(around(&typed));
                }
            }
            Expr::Call(_, _, Some(regex)) => {
                texts.extend((0..DRAWS).filter_map(|_| matching(regex.as_pattern(), &mut rng)));
            }
            _ => {}
        }
    }
    texts.extend([words.concat(), words.join("a"), words.join(" ")]);
    texts
}

fn around(value: &Atomic) -> Vec<String> {
    let mut texts = vec![format!("a{value}")];
    for near in [moved(value, -1), Some(value.clone()), moved(value, 1)].into_iter().flatten() {
        texts.push(near.to_string());
        texts.extend(of_length(&near));
        // The number may be a year, or the length of a list.
        if let Some(number) = near.to_integer() {
            texts.push(format!("{number:04}-06-15"));
            texts.push(format!("{number:04}-06-15T12:00:00Z"));
            if number <= 100 {
                texts.push((1..=number).map(|item| item.to_string()).collect::<Vec<_>>().join(" "));
            }
        }
    }
    texts
}
