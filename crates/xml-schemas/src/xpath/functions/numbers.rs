//! Functions on numbers, and the aggregates (Functions and Operators, 6.4 and 15.4).

use super::call::{Call, Function, Special};
use crate::xpath::atomic::{Atomic, Datum, Type};
use crate::xpath::cast::{cast, to_number, typed_as};
use crate::xpath::item::{Failure, Outcome, at_most_one, defined, sequence_of, single};
use crate::xpath::number::Number;
use crate::xpath::operators::{Operation, Relation, calculate, compare};

pub(super) const TABLE: &[Function] = &[
    Function::new("number", 0, number).last(Special::ContextItem),
    Function::new("abs", 1, |call| map_number(call, Number::abs)),
    Function::new("floor", 1, |call| map_number(call, Number::floor)),
    Function::new("ceiling", 1, |call| {
        map_number(call, |number| number.negated().floor().negated())
    }),
    Function::new("round", 1, |call| map_number(call, Number::rounded)),
    Function::new("round-half-to-even", 1, |call| {
        let digits = if call.has(1) { call.integer(1)? } else { 0 };
        map_number(call, |number| number.rounded_to_even(digits))
    })
    .optional(1),
    Function::new("sum", 1, sum).optional(1),
    Function::new("avg", 1, average),
    Function::new("min", 1, |call| extreme(call, Relation::Less)).last(Special::Collation),
    Function::new("max", 1, |call| extreme(call, Relation::Greater)).last(Special::Collation),
];

fn number(call: &Call<'_>) -> Outcome {
    let value = at_most_one(call.values(0)?)?.and_then(|value| cast(&value, Type::DOUBLE));
    single(value.unwrap_or(Atomic::real(Type::DOUBLE, f64::NAN)))
}

/// Applies `apply` to the first argument, whose primitive type the result keeps.
fn map_number(call: &Call<'_>, apply: impl Fn(&Number) -> Number) -> Outcome {
    let Some(value) = call.value(0, Type::DOUBLE)? else { return Ok(Vec::new()) };
    match &value.datum {
        Datum::Decimal(number) => {
            let ty = if value.ty.is_a(Type::INTEGER) { Type::INTEGER } else { Type::DECIMAL };
            single(Atomic { ty, datum: Datum::Decimal(apply(number)) })
        }
        Datum::Real(real) => {
            // NaN and the infinities are no numbers, and stay.
            let magnitude =
                to_number(&value).map_or(*real, |number| apply(&number).to_real()).abs();
            // Only `abs` changes a sign. The others keep it even if the result is zero.
            let drops_sign = apply(&Number::from(-1)) == Number::from(1);
            let result = if drops_sign { magnitude } else { magnitude.copysign(*real) };
            single(Atomic::real(value.ty, result))
        }
        _ => Err(Failure::Dynamic),
    }
}

/// The first argument of an aggregate, in which text without a type counts as a double.
fn operands(call: &Call<'_>) -> Outcome<Vec<Atomic>> {
    call.values(0)?.iter().map(|value| defined(typed_as(value, Type::DOUBLE))).collect()
}

/// `None` if there are no `values`.
fn total(values: &[Atomic]) -> Outcome<Option<Atomic>> {
    let Some((first, rest)) = values.split_first() else { return Ok(None) };
    if !first.is_numeric() && !matches!(first.ty, Type::DAY_TIME | Type::YEAR_MONTH) {
        return Err(Failure::Dynamic);
    }
    let mut total = first.clone();
    for value in rest {
        total = defined(calculate(&total, Operation::Add, value))?;
    }
    Ok(Some(total))
}

fn sum(call: &Call<'_>) -> Outcome {
    match total(&operands(call)?)? {
        Some(total) => single(total),
        None if call.has(1) => sequence_of(call.values(1)?),
        None => single(Atomic::integer(0)),
    }
}

fn average(call: &Call<'_>) -> Outcome {
    let values = operands(call)?;
    let Some(total) = total(&values)? else { return Ok(Vec::new()) };
    single(defined(calculate(&total, Operation::Divide, &Atomic::integer(values.len() as i128)))?)
}

/// The value to which no other stands in the relation `beats`.
fn extreme(call: &Call<'_>, beats: Relation) -> Outcome {
    let values = operands(call)?;
    let Some(mut best) = values.first() else { return Ok(Vec::new()) };
    for value in &values {
        if defined(compare(value, beats, best))? || value.is_nan() {
            best = value;
        }
    }
    for promoted in [Type::DOUBLE, Type::FLOAT] {
        if values.iter().any(|value| value.ty == promoted) {
            return single(defined(cast(best, promoted))?);
        }
    }
    single(best.clone())
}
