//! Functions on sequences and booleans (Functions and Operators, 9, 15 and 16).

use tree_core::HashMap;

use super::call::{Call, Function, Special};
use crate::xpath::atomic::{Atomic, Datum};
use crate::xpath::item::{
    Failure, Item, Outcome, at_most_one, boolean, defined, sequence_of, single, truth,
};
use crate::xpath::operators::{Relation, are_same, compare};
use crate::xpath::tree::{Annotation, Axis, Kind, NodeId};

pub(super) const TABLE: &[Function] = &[
    Function::new("true", 0, |_| boolean(true)),
    Function::new("false", 0, |_| boolean(false)),
    Function::new("boolean", 1, |call| boolean(truth(call.items(0))?)),
    Function::new("not", 1, |call| boolean(!truth(call.items(0))?)),
    Function::new("empty", 1, |call| boolean(call.items(0).is_empty())),
    Function::new("exists", 1, |call| boolean(!call.items(0).is_empty())),
    Function::new("count", 1, |call| count(call.items(0).len())),
    Function::new("position", 0, |call| count(defined(call.focus)?.position)),
    Function::new("last", 0, |call| count(defined(call.focus)?.size)),
    Function::new("data", 1, |call| sequence_of(call.values(0)?)),
    Function::new("error", 0, |_| Err(Failure::Dynamic)).optional(3),
    Function::new("trace", 2, |call| Ok(call.items(0).to_vec())),
    Function::new("unordered", 1, |call| Ok(call.items(0).to_vec())),
    Function::new("reverse", 1, |call| Ok(call.items(0).iter().rev().cloned().collect())),
    Function::new("subsequence", 2, |call| {
        Ok(call.slice(call.items(0).iter().cloned())?.collect())
    })
    .optional(1),
    Function::new("zero-or-one", 1, |call| with_length(call, 0, 1)),
    Function::new("exactly-one", 1, |call| with_length(call, 1, 1)),
    Function::new("one-or-more", 1, |call| with_length(call, 1, usize::MAX)),
    Function::new("remove", 2, remove),
    Function::new("insert-before", 3, insert_before),
    Function::new("index-of", 2, index_of).last(Special::Collation),
    Function::new("distinct-values", 1, distinct_values).last(Special::Collation),
    Function::new("deep-equal", 2, deep_equal).last(Special::Collation),
];

fn count(number: usize) -> Outcome {
    single(Atomic::integer(number as i128))
}

fn with_length(call: &Call<'_>, min: usize, max: usize) -> Outcome {
    let items = call.items(0);
    defined((min..=max).contains(&items.len()).then(|| items.to_vec()))
}

fn remove(call: &Call<'_>) -> Outcome {
    let removed = call.integer(1)?;
    let kept = call.items(0).iter().zip(1..).filter(|&(_, position)| position != removed);
    Ok(kept.map(|(item, _)| item.clone()).collect())
}

fn insert_before(call: &Call<'_>) -> Outcome {
    let items = call.items(0);
    let position = call.integer(1)?.clamp(1, items.len() as i128 + 1);
    let (before, after) = items.split_at(position as usize - 1);
    Ok([before, call.items(2), after].concat())
}

fn index_of(call: &Call<'_>) -> Outcome {
    let wanted = defined(at_most_one(call.values(1)?)?)?;
    let mut positions = Vec::new();
    for (value, position) in call.values(0)?.iter().zip(1..) {
        if compare(value, Relation::Equal, &wanted) == Some(true) {
            positions.push(Atomic::integer(position));
        }
    }
    sequence_of(positions)
}

/// A text that equal values share, so that only those with the same one need comparing.
fn bucket(value: &Atomic, are_decimal: bool) -> String {
    match &value.datum {
        Datum::Decimal(_) if are_decimal => value.to_string(),
        // Numbers of different types may be compared as floats. Adding zero turns -0 into 0.
        Datum::Decimal(_) | Datum::Real(_) => {
            (value.to_real().unwrap_or(0.0) as f32 + 0.0).to_string()
        }
        Datum::DateTime(moment) => moment.instant().to_string(),
        Datum::Span(span) => span.to_string(),
        Datum::QName { local, .. } => local.clone(),
        Datum::Text(_) | Datum::Boolean(_) | Datum::Binary(_) => value.to_string(),
    }
}

fn distinct_values(call: &Call<'_>) -> Outcome {
    let values = call.values(0)?;
    let are_decimal = values.iter().all(|value| !matches!(value.datum, Datum::Real(_)));
    let mut buckets = HashMap::<String, Vec<&Atomic>>::default();
    let mut distinct = Vec::new();
    for value in &values {
        let alike = buckets.entry(bucket(value, are_decimal)).or_default();
        call.environment.charge(alike.len())?;
        if !alike.iter().any(|other| are_same(value, other)) {
            alike.push(value);
            distinct.push(value.clone());
        }
    }
    sequence_of(distinct)
}

fn deep_equal(call: &Call<'_>) -> Outcome {
    let mut pending = vec![(call.items(0).to_vec(), call.items(1).to_vec())];
    while let Some((lefts, rights)) = pending.pop() {
        call.environment.charge(1 + lefts.len())?;
        if lefts.len() != rights.len() {
            return boolean(false);
        }
        for pair in lefts.iter().zip(&rights) {
            let view = call.environment.view;
            match pair {
                (Item::Atomic(left), Item::Atomic(right)) if are_same(left, right) => {}
                (&Item::Node(left), &Item::Node(right))
                    if view.node(left).kind == view.node(right).kind
                        && view.node(left).name == view.node(right).name =>
                {
                    pending.push((parts(call, left)?, parts(call, right)?));
                }
                _ => return boolean(false),
            }
        }
    }
    boolean(true)
}

/// What `deep-equal` compares of a node besides its name: its attributes by name, and its content.
fn parts(call: &Call<'_>, node: NodeId) -> Outcome {
    let view = call.environment.view;
    let mut attributes: Vec<_> = view.along(Axis::Attribute, node).collect();
    attributes.sort_by_key(|&attribute| &view.node(attribute).name);
    let mut parts: Vec<_> = attributes.into_iter().map(Item::Node).collect();
    let has_value = matches!(view.annotation(node), Annotation::Simple(_));
    if has_value || view.node(node).kind != Kind::Element {
        parts.extend(sequence_of(call.environment.atomize(&[Item::Node(node)])?)?);
    } else {
        parts.extend(view.along(Axis::Child, node).map(Item::Node));
    }
    Ok(parts)
}
