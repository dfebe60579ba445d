//! From text to atomic values, and from one atomic type to another (Functions and Operators, 17).
//!
//! Each function gives `None` where XPath has a dynamic error.

use super::atomic::{Atomic, Datum, Type};
use super::number::Number;
use super::time::{DateTime, Span};
use crate::values::{Calendar, Namespaces, Primitive, SimpleType, Value, Variety, tokens};

/// The values of a `text` that is valid for `simple`: one, or for a list one for each item.
pub(super) fn typed_values(
    simple: &SimpleType,
    text: &str,
    namespaces: &dyn Namespaces,
) -> Option<Vec<Atomic>> {
    match &simple.variety {
        Variety::Atomic(_) => {
            let text = simple.white_space.apply(text);
            let value = match Type::of_simple(simple) {
                Type::ANY_SIMPLE => Atomic::text(Type::UNTYPED_ATOMIC, text),
                ty => parse(ty, &text, namespaces)?,
            };
            Some(vec![value])
        }
        Variety::List(item) => {
            let mut values = Vec::new();
            for token in tokens(text) {
                values.extend(typed_values(item, token, namespaces)?);
            }
            Some(values)
        }
        Variety::Union(members) => {
            let member =
                members.iter().find(|member| member.value_of(text, namespaces).is_some())?;
            typed_values(member, text, namespaces)
        }
    }
}

/// The value that `text` spells in the type `ty`.
pub(super) fn parse(ty: Type, text: &str, namespaces: &dyn Namespaces) -> Option<Atomic> {
    let value = ty.simple()?.value_of(text, namespaces)?;
    let text = text.trim_ascii();
    let is_negative = text.starts_with('-');
    let datum = match value {
        Value::String(text) | Value::Uri(text) => Datum::Text(text.into()),
        Value::Boolean(value) => Datum::Boolean(value),
        Value::Decimal(_) => Datum::Decimal(Number::parse(text)?),
        // A `Value` has one zero, and XPath has two.
        Value::Real(_, 0) if is_negative => Datum::Real(-0.0),
        Value::Real(_, bits) => Datum::Real(f64::from_bits(bits)),
        Value::Duration(duration) => Datum::Span(Span::new(&duration, is_negative)?),
        Value::Moment(moment) => Datum::DateTime(DateTime::new(&moment, text)?),
        Value::Binary(_, bytes) => Datum::Binary(bytes),
        Value::QName { uri, local } => {
            let prefix = text.split_once(':').map_or("", |(prefix, _)| prefix);
            Atomic::qname(&uri, prefix, &local).datum
        }
        Value::List(_) => return None,
    };
    Some(Atomic { ty, datum })
}

/// `value` as one of the atomic type `target`.
pub(super) fn cast(value: &Atomic, target: Type) -> Option<Atomic> {
    if value.ty == target {
        return Some(value.clone());
    }
    let Variety::Atomic(builtin) = target.simple()?.variety else { return None };
    let is_text = value.is_untyped() || value.ty.is_a(Type::STRING);
    // The value in the primitive type of the target. Reading its string then checks the facets.
    let converted = match (&value.datum, builtin.primitive) {
        // Only a literal has prefixes that it can be read with, and the parser has cast those.
        (_, Primitive::QName) => return None,
        (_, Primitive::String) => value.clone(),
        _ if is_text => value.clone(),
        (_, Primitive::Boolean) if value.is_numeric() => {
            Atomic::boolean(!value.is_nan() && value.to_real()? != 0.0)
        }
        (Datum::Boolean(truth), Primitive::Decimal | Primitive::Float | Primitive::Double) => {
            Atomic::integer(i128::from(*truth))
        }
        (_, Primitive::Float | Primitive::Double) => {
            return Some(Atomic::real(target, value.to_real()?));
        }
        (_, Primitive::Decimal) => {
            let number = to_number(value)?;
            Atomic::decimal(if target.is_a(Type::INTEGER) { number.truncated() } else { number })
        }
        (Datum::Span(span), Primitive::Duration) => Atomic::span(target, part_of(span, target)),
        (Datum::DateTime(from), Primitive::Moment(to)) if has_fields_for(from.calendar, to) => {
            Atomic::date_time(from.converted(to))
        }
        (Datum::Binary(_), Primitive::HexBinary | Primitive::Base64Binary) => {
            Atomic { ty: target, datum: value.datum.clone() }
        }
        _ => return None,
    };
    parse(target, &converted.to_string(), &())
}

/// The exact value of a finite number.
pub(super) fn to_number(value: &Atomic) -> Option<Number> {
    match &value.datum {
        Datum::Decimal(number) => Some(number.clone()),
        Datum::Real(real) if value.ty == Type::FLOAT => Number::parse(&(*real as f32).to_string()),
        Datum::Real(real) => Number::of_real(*real),
        _ => None,
    }
}

/// `value`, or if it has no type, what it is in the type `expected`.
pub(super) fn typed_as(value: &Atomic, expected: Type) -> Option<Atomic> {
    if value.is_untyped() { cast(value, expected) } else { Some(value.clone()) }
}

/// The part of `span` that the type `target` has.
fn part_of(span: &Span, target: Type) -> Span {
    match target {
        Type::YEAR_MONTH => Span { months: span.months, ..Span::default() },
        Type::DAY_TIME => Span { months: 0, seconds: span.seconds.clone() },
        _ => span.clone(),
    }
}

fn has_fields_for(from: Calendar, to: Calendar) -> bool {
    from == to || from == Calendar::DateTime || (from == Calendar::Date && to != Calendar::Time)
}
