//! Whether one simple type accepts all strings of another: proved by rules, or refuted by a string.

use std::cmp::Ordering;
use std::sync::Arc;

use super::builtin::Form;
use super::facets::Bound;
use super::{Builtin, Generator, Primitive, SimpleType, Variety, WhiteSpace};
use crate::dice::Dice;

/// Values drawn in search of a counterexample.
const TRIES: usize = 400;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Inclusion {
    Proved,
    /// The narrower type accepts this string, and the other does not.
    Refuted(String),
    Unknown,
}

impl SimpleType {
    pub(crate) fn is_within(self: &Arc<Self>, wider: &Arc<Self>) -> Inclusion {
        if Arc::ptr_eq(self, wider) || self.is_surely_within(wider) {
            return Inclusion::Proved;
        }
        let (mut dice, prefixes) = (Dice::new(0), Arc::new(Vec::new()));
        let mut candidates = self.listed_texts();
        if let Ok(generator) = Generator::new(self, &prefixes) {
            candidates.extend((0..TRIES).map(|_| {
                let mut text = String::new();
                generator.write(&mut dice, &mut text);
                text
            }));
        }
        // Strings just outside the other type find what boundary values of this one miss.
        if let Ok(generator) = Generator::new(wider, &prefixes) {
            candidates
                .extend((0..TRIES / 10).filter_map(|_| Some(generator.near_miss(&mut dice)?.0)));
        }
        candidates.sort_by_key(|text| (text.is_empty(), text.len()));
        let respelled: Vec<_> = candidates
            .iter()
            .take(4)
            .flat_map(|text| [format!("0{text}"), format!(" {text} ")])
            .collect();
        let refutes =
            |text: &String| self.parse(text, &()).is_ok() && wider.parse(text, &()).is_err();
        candidates
            .into_iter()
            .chain(respelled)
            // Generated names have no colon, which is all that a DTD's ID has over an XSD's.
            .chain(["a:b".to_owned()])
            .find(refutes)
            .map_or(Inclusion::Unknown, Inclusion::Refuted)
    }

    /// Whether strings that both types accept are equal values in one just if they are in the other.
    pub(crate) fn has_equality_of(&self, other: &Self) -> bool {
        self.white_space == other.white_space
            && match (&self.variety, &other.variety) {
                (Variety::Atomic(own), Variety::Atomic(other)) => own.primitive == other.primitive,
                (Variety::List(own), Variety::List(other)) => own.has_equality_of(other),
                (Variety::Union(own), Variety::Union(others)) => {
                    own.len() == others.len()
                        && own.iter().zip(others).all(|(a, b)| a.has_equality_of(b))
                }
                _ => false,
            }
    }

    fn listed_texts(&self) -> Vec<String> {
        match (&self.facets.enumeration, &self.variety) {
            (Some(listed), _) => listed.values().cloned().collect(),
            (_, Variety::Union(members)) => {
                members.iter().flat_map(|member| member.listed_texts()).collect()
            }
            _ => Vec::new(),
        }
    }

    fn is_surely_within(&self, wider: &Self) -> bool {
        let has_narrower_facets =
            || self.white_space == wider.white_space && self.has_facets_of(wider);
        match (&self.variety, &wider.variety) {
            _ if wider.accepts_anything() => true,
            (Variety::Union(own), Variety::Union(others)) if !wider.facets.is_empty() => {
                own.len() == others.len()
                    && own.iter().zip(others).all(|(a, b)| a.is_surely_within(b))
                    && has_narrower_facets()
            }
            (Variety::Union(members), _) => {
                members.iter().all(|member| member.is_surely_within(wider))
            }
            (_, Variety::Union(members))
                if wider.facets.is_empty() && members.iter().any(|m| self.is_surely_within(m)) =>
            {
                true
            }
            // Each listed string has no other spelling than with white space.
            (Variety::Atomic(own), _)
                if own.primitive == Primitive::String && self.facets.enumeration.is_some() =>
            {
                let is_taken = |text: &String| {
                    self.parse(text, &()).is_err()
                        || wider.takes_all_spellings(text, self.white_space)
                };
                self.listed_texts().iter().all(is_taken)
            }
            (Variety::List(own), Variety::List(other)) => {
                own.is_surely_within(other) && has_narrower_facets()
            }
            (Variety::Atomic(own), Variety::Atomic(other)) => {
                let is_string_only =
                    other.primitive == Primitive::String && !wider.facets.is_empty();
                self.is_of(own, other)
                    && (self.white_space == wider.white_space || !is_string_only)
                    && self.has_facets_of(wider)
            }
            _ => false,
        }
    }

    /// Whether every string that `white_space` turns into `text` is valid.
    fn takes_all_spellings(&self, text: &str, white_space: WhiteSpace) -> bool {
        match &self.variety {
            Variety::Union(members) if self.facets.is_empty() => {
                members.iter().any(|m| m.takes_all_spellings(text, white_space))
            }
            _ => {
                self.accepts_anything()
                    || self.white_space >= white_space && self.parse(text, &()).is_ok()
            }
        }
    }

    /// Whether all values of this restriction of `own` are of `other`.
    fn is_of(&self, own: &Builtin, other: &Builtin) -> bool {
        let base_of = |name: &&str| {
            Builtin::hierarchy().find(|(derived, _)| derived == name).map(|(_, base)| base)
        };
        let has_base =
            |name| std::iter::successors(Some(own.name), base_of).any(|base| base == name);
        match (own.form(), other.form()) {
            (Form::Integer(low, high), Form::Integer(least, most)) => {
                let ends = [(low, &self.facets.lower), (high, &self.facets.upper)];
                let [low, high] = ends.map(|(inherent, facet)| {
                    facet.as_ref().and_then(|b| b.text.parse().ok()).or(inherent)
                });
                least.is_none_or(|least| low.is_some_and(|low| low >= least))
                    && most.is_none_or(|most| high.is_some_and(|high| high <= most))
            }
            (_, Form::Name) if own.primitive == Primitive::String => {
                has_base("Name") || own.form() == Form::Name
            }
            (_, Form::NcName) => own.form() == Form::NcName,
            (Form::Name | Form::NcName | Form::Language, Form::Nmtoken) => true,
            _ => has_base(other.name),
        }
    }

    /// Whether each facet of `wider` follows from those here.
    fn has_facets_of(&self, wider: &Self) -> bool {
        let (own, other) = (&self.facets, &wider.facets);
        let at_most = |own: Option<u64>, other: Option<u64>| {
            other.is_none_or(|most| own.is_some_and(|own| own <= most))
        };
        let is_inside = |own: &Option<Bound>, other: &Option<Bound>, inward| {
            other.as_ref().is_none_or(|other| {
                own.as_ref().is_some_and(|own| match own.value.compare(&other.value) {
                    Some(Ordering::Equal) => other.inclusive || !own.inclusive,
                    order => order == Some(inward),
                })
            })
        };
        let has_patterns = other
            .patterns
            .iter()
            .all(|pattern| own.patterns.iter().any(|own| own.source() == pattern.source()));
        let meets_the_rest = || match (&own.enumeration, &other.enumeration) {
            (Some(own), Some(other)) if own.keys().any(|value| !other.contains_key(value)) => false,
            (Some(listed), _)
                if listed.iter().all(|(value, text)| other.check(text, value).is_ok()) =>
            {
                true
            }
            (None, Some(_)) => false,
            _ => {
                own.min_length >= other.min_length
                    && at_most(own.max_length, other.max_length)
                    && at_most(own.total_digits, other.total_digits)
                    && at_most(own.fraction_digits, other.fraction_digits)
                    && is_inside(&own.lower, &other.lower, Ordering::Greater)
                    && is_inside(&own.upper, &other.upper, Ordering::Less)
            }
        };
        has_patterns && meets_the_rest()
    }
}
