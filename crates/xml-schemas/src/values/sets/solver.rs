//! The questions about sets of strings.

use std::sync::Arc;

use tree_core::{Context, IndexMap};

use super::Strings;
use crate::dice::Dice;
use crate::values::{Generator, Inclusion, Role};

/// The answer to a search for a string.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Found {
    /// Proved: there is none.
    Nothing,
    /// One such string, checked with [`Strings::contains`].
    String(String),
    /// Not decided, with the reason in words.
    Unknown(String),
}

pub(crate) struct Solver {
    prefixes: Arc<Vec<(String, String)>>,
}

impl Solver {
    pub(crate) fn new(prefixes: Arc<Vec<(String, String)>>, _context: &Context) -> Self {
        Self { prefixes }
    }

    pub(crate) fn find(&mut self, within: &Arc<Strings>, avoid: &[Arc<Strings>]) -> Found {
        if avoid.iter().any(|wider| is_within(within, wider)) {
            return Found::Nothing;
        }
        self.first(within, |text| !avoid.iter().any(|set| set.contains(text, &*self.prefixes)))
    }

    pub(crate) fn examples(&mut self, set: &Arc<Strings>, count: usize) -> Vec<String> {
        let mut found = IndexMap::default();
        for text in self.candidates(set) {
            if let Some(reading) = set.read(&text, &*self.prefixes) {
                found.entry(reading.value).or_insert(text);
            }
        }
        found.into_values().take(count).collect()
    }

    pub(crate) fn role_gained(
        &mut self,
        first: &Arc<Strings>,
        second: &Arc<Strings>,
        role: Role,
    ) -> Found {
        if !second.may_have(role) || first.key() == second.key() {
            return Found::Nothing;
        }
        let read = |set: &Strings, text: &str| set.read(text, &*self.prefixes);
        self.first(first, |text| {
            read(first, text).zip(read(second, text)).is_some_and(|(old, new)| {
                new.names.iter().any(|name| name.0 == role && !old.names.contains(name))
            })
        })
    }

    pub(crate) fn read_differently(
        &mut self,
        first: &Arc<Strings>,
        second: &Arc<Strings>,
    ) -> Found {
        if first.key() == second.key() {
            return Found::Nothing;
        }
        let read = |set: &Strings, text: &str| set.read(text, &*self.prefixes);
        self.first(first, |text| {
            read(first, text)
                .zip(read(second, text))
                .is_some_and(|(old, new)| old.value != new.value)
        })
    }

    fn first(&self, set: &Strings, fits: impl Fn(&str) -> bool) -> Found {
        let mut candidates = self.candidates(set).into_iter();
        match candidates.find(|text| set.contains(text, &*self.prefixes) && fits(text)) {
            Some(text) => Found::String(text),
            None => Found::Unknown("no proof and no example was found".to_owned()),
        }
    }

    fn candidates(&self, set: &Strings) -> Vec<String> {
        let mut texts = Vec::new();
        match set {
            Strings::Any | Strings::Blank | Strings::Empty => {}
            Strings::Simple(simple) => {
                if let Ok(generator) = Generator::new(simple, &self.prefixes) {
                    let mut dice = Dice::new(0);
                    texts.resize(40, String::new());
                    for text in &mut texts {
                        generator.write(&mut dice, text);
                    }
                }
            }
            Strings::Except(kept, _) => texts = self.candidates(kept),
            Strings::Union(parts) | Strings::List { items: parts, .. } => {
                texts.extend(parts.iter().flat_map(|part| self.candidates(part)));
            }
        }
        texts.sort_by_key(|text| (text.is_empty(), text.len()));
        texts.extend(["a", "b", "1", "a b", "?", "", " "].map(String::from));
        texts
    }
}

fn is_within(narrow: &Strings, wide: &Strings) -> bool {
    match (narrow, wide) {
        (_, Strings::Any) => true,
        (Strings::Empty, _) => wide.contains("", &()),
        (Strings::Union(members), _) => members.iter().all(|member| is_within(member, wide)),
        (_, Strings::Union(members)) => members.iter().any(|member| is_within(narrow, member)),
        (Strings::Simple(own), Strings::Simple(other)) => own.is_within(other) == Inclusion::Proved,
        _ => narrow.key() == wide.key(),
    }
}
