//! The results of expressions, and the meter that bounds the work on them.

use std::cell::Cell;

use tree_core::{Context, Limit, LimitError};

use super::atomic::{Atomic, Datum};
use super::tree::{NodeId, View};

/// What one step counts for [`Limit::Work`]. It is a hundred times its cost, since a document may
/// need very many evaluations, and one that never ends should be stopped soon.
const WORK_PER_STEP: u64 = 10_000;
/// An estimate of the memory for one item.
const BYTES_PER_ITEM: u64 = 128;
/// The bytes of text that count as one step. They are few, so that the limit on work also bounds all
/// the text that an evaluation can hold.
const BYTES_PER_STEP: usize = 8;

const TASK: &str = "evaluating an XPath test";

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Item {
    Node(NodeId),
    Atomic(Atomic),
}

pub(super) type Sequence = Vec<Item>;

/// Why an evaluation has no result.
#[derive(Debug)]
pub(super) enum Failure {
    /// A dynamic error or a type error of XPath.
    Dynamic,
    Limit(LimitError),
}

impl From<LimitError> for Failure {
    fn from(error: LimitError) -> Self {
        Self::Limit(error)
    }
}

pub(super) type Outcome<T = Sequence> = Result<T, Failure>;

/// Makes a missing result a dynamic error.
pub(super) fn defined<T>(result: Option<T>) -> Outcome<T> {
    result.ok_or(Failure::Dynamic)
}

pub(super) fn single(value: Atomic) -> Outcome {
    Ok(vec![Item::Atomic(value)])
}

pub(super) fn sequence_of(values: impl IntoIterator<Item = Atomic>) -> Outcome {
    Ok(values.into_iter().map(Item::Atomic).collect())
}

pub(super) fn boolean(value: bool) -> Outcome {
    single(Atomic::boolean(value))
}

/// The one thing in `list`, if there is any. Several are an error.
pub(super) fn at_most_one<T>(mut list: Vec<T>) -> Outcome<Option<T>> {
    if list.len() > 1 { Err(Failure::Dynamic) } else { Ok(list.pop()) }
}

/// The effective boolean value (XPath 2.0, 2.4.3).
pub(super) fn truth(items: &[Item]) -> Outcome<bool> {
    match items {
        [] => Ok(false),
        [Item::Node(_), ..] => Ok(true),
        [Item::Atomic(value)] => match &value.datum {
            Datum::Boolean(truth) => Ok(*truth),
            Datum::Text(text) => Ok(!text.is_empty()),
            Datum::Decimal(number) => Ok(!number.is_zero()),
            Datum::Real(real) => Ok(*real != 0.0 && !real.is_nan()),
            _ => Err(Failure::Dynamic),
        },
        _ => Err(Failure::Dynamic),
    }
}

/// The context item, with its place in the sequence that it comes from.
#[derive(Clone, Debug)]
pub(super) struct Focus {
    pub(super) item: Item,
    /// From 1.
    pub(super) position: usize,
    pub(super) size: usize,
}

impl Focus {
    pub(super) fn on(item: Item) -> Self {
        Self { item, position: 1, size: 1 }
    }

    /// The focus on each of `items` in turn.
    pub(super) fn on_each(items: Sequence) -> impl Iterator<Item = Self> {
        let size = items.len();
        items.into_iter().zip(1..).map(move |(item, position)| Self { item, position, size })
    }
}

/// What one evaluation works on, and the work that it has done.
pub(super) struct Environment<'e> {
    pub(super) view: View<'e>,
    pub(super) context: &'e Context,
    steps: Cell<u64>,
}

impl<'e> Environment<'e> {
    pub(super) fn new(view: View<'e>, context: &'e Context) -> Self {
        Self { view, context, steps: Cell::new(0) }
    }

    pub(super) fn charge(&self, steps: usize) -> Outcome<()> {
        self.steps.set(self.steps.get().saturating_add(steps as u64));
        Ok(self.context.check(Limit::Work, self.steps.get().saturating_mul(WORK_PER_STEP), TASK)?)
    }

    /// Checks that so many items may be held at once.
    pub(super) fn make_room(&self, items: usize) -> Outcome<()> {
        Ok(self.context.check(Limit::Memory, BYTES_PER_ITEM.saturating_mul(items as u64), TASK)?)
    }

    /// Charges for a text of so many bytes, before it is made.
    pub(super) fn charge_text(&self, bytes: usize) -> Outcome<()> {
        self.context.check(Limit::Memory, bytes as u64, TASK)?;
        self.charge(bytes / BYTES_PER_STEP)
    }

    /// Charges for having made `items`.
    pub(super) fn charge_items(&self, items: &[Item]) -> Outcome<()> {
        let mut bytes = 0;
        for item in items {
            if let Item::Atomic(Atomic { datum: Datum::Text(text), .. }) = item {
                bytes += text.len();
            }
        }
        self.charge_text(bytes)?;
        self.charge(1 + items.len())
    }

    /// `items` with each node replaced by its typed value.
    pub(super) fn atomize(&self, items: &[Item]) -> Outcome<Vec<Atomic>> {
        let mut values = Vec::new();
        for item in items {
            match item {
                Item::Atomic(value) => values.push(value.clone()),
                Item::Node(node) => {
                    self.charge(self.view.size(*node))?;
                    values.extend(defined(self.view.typed_value(*node))?);
                }
            }
        }
        Ok(values)
    }

    pub(super) fn string_value(&self, item: &Item) -> Outcome<String> {
        match item {
            Item::Atomic(value) => Ok(value.to_string()),
            Item::Node(node) => {
                self.charge(self.view.size(*node))?;
                Ok(self.view.string_value(*node))
            }
        }
    }
}
