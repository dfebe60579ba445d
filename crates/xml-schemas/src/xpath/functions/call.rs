//! An entry of the tables, and the conversion of its arguments (XPath 2.0, 3.1.5).

use std::fmt;

use crate::xpath::atomic::{Atomic, Datum, Type};
use crate::xpath::cast::typed_as;
use crate::xpath::item::{
    Environment, Failure, Focus, Item, Outcome, Sequence, at_most_one, defined,
};
use crate::xpath::regex::{Regex, Use};
use crate::xpath::tree::NodeId;

/// What the parser does about the last argument of a function.
#[derive(Clone, Copy)]
pub(in crate::xpath) enum Special {
    Nothing,
    /// It is a collation, which is checked and dropped.
    Collation,
    /// If it is left out, it is `.`.
    ContextItem,
    /// If it is left out, it is `string(.)`.
    ContextString,
    /// It has the flags for the regular expression in the second argument, and is dropped.
    Regex(Use),
}

type Run = fn(&Call<'_>) -> Outcome;

pub(in crate::xpath) struct Function {
    pub(in crate::xpath) name: &'static str,
    pub(in crate::xpath) min_arguments: usize,
    pub(in crate::xpath) max_arguments: usize,
    pub(in crate::xpath) special: Special,
    pub(in crate::xpath) run: Run,
}

impl Function {
    /// A function with so many `arguments`.
    pub(super) const fn new(name: &'static str, arguments: usize, run: Run) -> Self {
        Self {
            name,
            min_arguments: arguments,
            max_arguments: arguments,
            special: Special::Nothing,
            run,
        }
    }

    /// The same function with up to `count` further arguments.
    pub(super) const fn optional(self, count: usize) -> Self {
        Self { max_arguments: self.max_arguments.saturating_add(count), ..self }
    }

    /// The same function with one further argument, which may be left out.
    pub(super) const fn last(self, special: Special) -> Self {
        Self { special, ..self.optional(1) }
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

/// What a function is called with.
pub(in crate::xpath) struct Call<'c> {
    pub(in crate::xpath) arguments: Vec<Sequence>,
    pub(in crate::xpath) regex: Option<&'c Regex>,
    pub(in crate::xpath) focus: Option<&'c Focus>,
    pub(in crate::xpath) environment: &'c Environment<'c>,
}

impl Call<'_> {
    pub(super) fn has(&self, index: usize) -> bool {
        index < self.arguments.len()
    }

    pub(super) fn items(&self, index: usize) -> &[Item] {
        &self.arguments[index]
    }

    pub(super) fn values(&self, index: usize) -> Outcome<Vec<Atomic>> {
        self.environment.atomize(self.items(index))
    }

    /// An argument with at most one value. Text without a type is read as one of `expected`.
    pub(super) fn value(&self, index: usize, expected: Type) -> Outcome<Option<Atomic>> {
        let value = at_most_one(self.values(index)?)?;
        value.map(|value| defined(typed_as(&value, expected))).transpose()
    }

    pub(super) fn optional_string(&self, index: usize) -> Outcome<Option<String>> {
        match self.value(index, Type::STRING)?.map(|value| value.datum) {
            None => Ok(None),
            Some(Datum::Text(text)) => {
                self.environment.charge_text(text.len())?;
                Ok(Some(text))
            }
            Some(_) => Err(Failure::Dynamic),
        }
    }

    /// The empty sequence counts as the empty string.
    pub(super) fn string(&self, index: usize) -> Outcome<String> {
        Ok(self.optional_string(index)?.unwrap_or_default())
    }

    pub(super) fn real(&self, index: usize) -> Outcome<f64> {
        defined(self.value(index, Type::DOUBLE)?.and_then(|value| value.to_real()))
    }

    pub(super) fn integer(&self, index: usize) -> Outcome<i128> {
        defined(self.value(index, Type::INTEGER)?.and_then(|value| value.to_integer()))
    }

    pub(super) fn node(&self, index: usize) -> Outcome<Option<NodeId>> {
        match self.items(index) {
            [] => Ok(None),
            [Item::Node(node)] => Ok(Some(*node)),
            _ => Err(Failure::Dynamic),
        }
    }

    /// Those of `all` that the second and third argument select, as a start and a length.
    pub(super) fn slice<T>(
        &self,
        all: impl Iterator<Item = T>,
    ) -> Outcome<impl Iterator<Item = T>> {
        let round = |real: f64| (real + 0.5).floor();
        let start = round(self.real(1)?);
        let end = if self.has(2) { start + round(self.real(2)?) } else { f64::INFINITY };
        let numbered = all.zip(1u32..);
        let inside =
            numbered.filter(move |(_, position)| (start..end).contains(&f64::from(*position)));
        Ok(inside.map(|(item, _)| item))
    }
}
