//! Comparison and arithmetic of atomic values (XPath 2.0, appendix B.2).
//!
//! Each function gives `None` where XPath has a type error or a dynamic one.

use std::cmp::Ordering;

use super::atomic::{Atomic, Datum, Type};
use super::cast::{cast, to_number, typed_as};
use super::number::Number;
use super::time::Span;
use crate::values::Calendar;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Relation {
    /// Whether it holds of two values in this `order`. NaN is in none.
    pub(super) fn holds(self, order: Option<Ordering>) -> bool {
        let Some(order) = order else { return self == Self::Unequal };
        match self {
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }

    pub(super) fn negated(self) -> Self {
        match self {
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Greater => Self::AtMost,
            Self::AtLeast => Self::Less,
        }
    }

    /// The same with its sides exchanged.
    pub(super) fn mirrored(self) -> Self {
        match self {
            Self::Equal | Self::Unequal => self,
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    DivideWhole,
    Modulo,
}

/// A value comparison, such as `eq`. Text without a type counts as a string.
pub(super) fn compare(left: &Atomic, relation: Relation, right: &Atomic) -> Option<bool> {
    let is_equality = matches!(relation, Relation::Equal | Relation::Unequal);
    // Values that have no order can only be asked whether they are equal.
    let unordered =
        |are_equal: bool| is_equality.then_some(are_equal == (relation == Relation::Equal));
    let order = match (&left.datum, &right.datum) {
        (Datum::Text(left), Datum::Text(right)) => left.cmp(right),
        (Datum::Boolean(left), Datum::Boolean(right)) => left.cmp(right),
        (Datum::Decimal(left), Datum::Decimal(right)) => left.cmp(right),
        _ if left.is_numeric() && right.is_numeric() => {
            let (_, left, right) = as_reals(left, right)?;
            return Some(relation.holds(left.partial_cmp(&right)));
        }
        (Datum::DateTime(left), Datum::DateTime(right)) if left.calendar == right.calendar => {
            let order = left.instant().cmp(&right.instant());
            if !has_arithmetic(left.calendar) {
                return unordered(order.is_eq());
            }
            order
        }
        (Datum::Span(first), Datum::Span(second)) => {
            if left.ty != right.ty || left.ty == Type::DURATION {
                return unordered(first == second);
            }
            (first.months, &first.seconds).cmp(&(second.months, &second.seconds))
        }
        (Datum::Binary(first), Datum::Binary(second)) if left.ty == right.ty => {
            return unordered(first == second);
        }
        (
            Datum::QName { uri, local, .. },
            Datum::QName { uri: other_uri, local: other_local, .. },
        ) => {
            return unordered(uri == other_uri && local == other_local);
        }
        _ => return None,
    };
    Some(relation.holds(Some(order)))
}

/// One pair of a general comparison, such as `=`. Text without a type takes that of the other side.
pub(super) fn compare_loosely(left: &Atomic, relation: Relation, right: &Atomic) -> Option<bool> {
    let adapted = |value: &Atomic, other: &Atomic| match other.datum {
        _ if other.is_numeric() => typed_as(value, Type::DOUBLE),
        Datum::Text(_) => Some(value.clone()),
        _ => typed_as(value, other.ty),
    };
    compare(&adapted(left, right)?, relation, &adapted(right, left)?)
}

/// Whether the two are one value to `distinct-values` and `deep-equal`.
pub(super) fn are_same(left: &Atomic, right: &Atomic) -> bool {
    (left.is_nan() && right.is_nan()) || compare(left, Relation::Equal, right) == Some(true)
}

fn has_arithmetic(calendar: Calendar) -> bool {
    matches!(calendar, Calendar::DateTime | Calendar::Date | Calendar::Time)
}

/// The type that two numbers are promoted to if one is not decimal, and their values in it.
fn as_reals(left: &Atomic, right: &Atomic) -> Option<(Type, f64, f64)> {
    let has_double = left.ty == Type::DOUBLE || right.ty == Type::DOUBLE;
    let ty = if has_double { Type::DOUBLE } else { Type::FLOAT };
    Some((ty, cast(left, ty)?.to_real()?, cast(right, ty)?.to_real()?))
}

/// Applies an arithmetic operator. Text without a type counts as a double.
pub(super) fn calculate(left: &Atomic, operation: Operation, right: &Atomic) -> Option<Atomic> {
    let left = &typed_as(left, Type::DOUBLE)?;
    let right = &typed_as(right, Type::DOUBLE)?;
    match (&left.datum, &right.datum) {
        (Datum::Decimal(first), Datum::Decimal(second)) => {
            let are_integers = left.ty.is_a(Type::INTEGER) && right.ty.is_a(Type::INTEGER);
            let is_whole = operation == Operation::DivideWhole
                || (are_integers && operation != Operation::Divide);
            let result = calculate_exactly(first, operation, second)?;
            let ty = if is_whole { Type::INTEGER } else { Type::DECIMAL };
            Some(Atomic { ty, datum: Datum::Decimal(result) })
        }
        _ if left.is_numeric() && right.is_numeric() => calculate_reals(left, operation, right),
        _ => calculate_times(left, operation, right),
    }
}

fn calculate_exactly(left: &Number, operation: Operation, right: &Number) -> Option<Number> {
    let result = match operation {
        Operation::Add => left.plus(right),
        Operation::Subtract => left.minus(right),
        Operation::Multiply => left.times(right),
        Operation::Divide => left.divided_by(right)?,
        Operation::DivideWhole => left.quotient_and_remainder(right)?.0,
        Operation::Modulo => left.quotient_and_remainder(right)?.1,
    };
    (!result.is_overflow()).then_some(result)
}

fn calculate_reals(left: &Atomic, operation: Operation, right: &Atomic) -> Option<Atomic> {
    let (ty, left, right) = as_reals(left, right)?;
    let result = match operation {
        Operation::Add => left + right,
        Operation::Subtract => left - right,
        Operation::Multiply => left * right,
        Operation::Divide => left / right,
        Operation::DivideWhole => return cast(&Atomic::real(ty, left / right), Type::INTEGER),
        Operation::Modulo => left % right,
    };
    Some(Atomic::real(ty, result))
}

/// The months or the seconds of a duration whose type has only those.
fn amount(duration: &Atomic) -> Option<Number> {
    match (&duration.datum, duration.ty) {
        (Datum::Span(span), Type::YEAR_MONTH) => Some(span.months.into()),
        (Datum::Span(span), Type::DAY_TIME) => Some(span.seconds.clone()),
        _ => None,
    }
}

/// The duration of the type `ty` with this [`amount`].
fn duration(ty: Type, amount: Number) -> Option<Atomic> {
    let span =
        if ty == Type::YEAR_MONTH { Span::of_months(&amount) } else { Span::of_seconds(amount) };
    Some(Atomic::span(ty, span?))
}

fn calculate_times(left: &Atomic, operation: Operation, right: &Atomic) -> Option<Atomic> {
    use Operation::{Add, Divide, Multiply, Subtract};
    match (&left.datum, operation, &right.datum) {
        (Datum::Span(_), Add, Datum::DateTime(_)) => calculate_times(right, Add, left),
        (_, Multiply, Datum::Span(_)) if left.is_numeric() => {
            calculate_times(right, Multiply, left)
        }
        (Datum::DateTime(end), Subtract, Datum::DateTime(start))
            if end.calendar == start.calendar && has_arithmetic(end.calendar) =>
        {
            duration(Type::DAY_TIME, end.instant().minus(&start.instant()))
        }
        (Datum::DateTime(start), Add | Subtract, Datum::Span(span)) => {
            let has_months = start.calendar != Calendar::Time;
            let fits = right.ty == Type::DAY_TIME || (right.ty == Type::YEAR_MONTH && has_months);
            if !fits || !has_arithmetic(start.calendar) {
                return None;
            }
            let span = if operation == Add { span.clone() } else { span.negated() };
            start.plus(&span).map(Atomic::date_time)
        }
        (Datum::Span(_), Add | Subtract | Divide, Datum::Span(_)) if left.ty == right.ty => {
            let result = calculate_exactly(&amount(left)?, operation, &amount(right)?)?;
            if operation == Divide {
                Some(Atomic::decimal(result))
            } else {
                duration(left.ty, result)
            }
        }
        (Datum::Span(_), Multiply | Divide, _) => {
            duration(left.ty, calculate_exactly(&amount(left)?, operation, &to_number(right)?)?)
        }
        _ => None,
    }
}
