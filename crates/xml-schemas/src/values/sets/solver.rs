//! The questions about sets of strings.
//!
//! Each asks for a string, a *witness*, and comes in two forms: a [`Term`] of all strings that answer
//! it, and a test `fits` that asks the validator about one. A few [typical strings](seeds) are tested
//! first. Then the term is [searched](super::search), and searched again for a *natural* witness, one in
//! plain ASCII and a usual spelling. If the search gives up, random values are the last resort.

use std::sync::Arc;

use tree_core::{Context, HashMap, IndexMap, Limit};

use super::compile::{Compiler, InterleavedList};
use super::lexical::BLANK;
use super::search::Search;
use super::terms::Term;
use super::{Strings, seeds};
use crate::values::since_1_1::NEW_SPELLINGS;
use crate::values::{Role, Value, is_blank};

/// The steps of a search for each state that [`Limit::States`] allows, as a state takes several look-ups.
const STEPS_PER_STATE: u64 = 6;
/// The budget is divided by this in a search for a more natural witness, which matters less.
const NATURAL_DIVISOR: u64 = 4;
/// Beyond this many terms, all are forgotten before the next question, which bounds the memory.
const MAX_TERMS: usize = 1_000_000;
/// A witness with more bytes is not improved, and is no improvement: nobody reads it.
const LONG_WITNESS: usize = 10_000;
/// The typical strings that are tried before a search. Each costs a validation for every question.
const SEEDS: usize = 8;
/// The values that are drawn from each type when a search has given up. A few are enough where
/// witnesses are common, and many would not help where they are rare.
const LAST_RESORT_DRAWS: usize = 40;
/// The first examples of a set are searched for, which makes them short.
const SEARCHED_EXAMPLES: usize = 16;
/// The draws for each example that is wanted, as draws repeat and some are not natural.
const DRAWS_PER_EXAMPLE: usize = 4;

/// Values, each with a spelling.
type Examples = IndexMap<Value, String>;

/// The answer to a search for a string.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Found {
    /// Proved: there is none.
    Nothing,
    /// One such string, checked with [`Strings::contains`]. It is short and natural.
    String(String),
    /// Not decided, with the reason in words.
    Unknown(String),
}

/// Answers questions about sets of strings. It keeps automata and answers for later questions.
pub(crate) struct Solver {
    prefixes: Arc<Vec<(String, String)>>,
    budget: u64,
    compiler: Compiler,
    /// By the term of all strings that answer the question.
    answers: HashMap<Term, Found>,
    /// By the key of the set.
    examples: HashMap<String, Examples>,
}

impl Solver {
    /// `prefixes` are declared in every witness, and there is no default namespace. A proof holds
    /// under any namespace declarations.
    pub(crate) fn new(prefixes: Arc<Vec<(String, String)>>, context: &Context) -> Self {
        Self {
            prefixes,
            budget: context.limit(Limit::States).min(u32::MAX.into()) * STEPS_PER_STATE,
            compiler: Compiler::new(),
            answers: HashMap::default(),
            examples: HashMap::default(),
        }
    }

    /// The prefixes that its strings may use, each with its namespace.
    pub(crate) fn prefixes(&self) -> &dyn crate::values::Namespaces {
        &*self.prefixes
    }

    /// A string in `within` and in none of `avoid`. It is not blank if another will do.
    pub(crate) fn find(&mut self, within: &Arc<Strings>, avoid: &[Arc<Strings>]) -> Found {
        let prefixes = self.prefixes.clone();
        let fits = |text: &str| {
            within.contains(text, &*prefixes)
                && !avoid.iter().any(|set| set.contains(text, &*prefixes))
        };
        if avoid.iter().any(|set| Arc::ptr_eq(set, within) || matches!(**set, Strings::Any)) {
            return Found::Nothing;
        }
        // Most types have a typical value, and then need no term.
        if avoid.is_empty()
            && let Some(text) = self.typical(&[within], &fits)
        {
            return Found::String(text);
        }
        let mut sets = vec![&**within];
        sets.extend(avoid.iter().map(|set| &**set));
        let found = self.answer(&sets, &fits, |compiler| {
            let kept = compiler.set(within)?;
            let removed = compiler.union(avoid)?;
            Ok(compiler.terms.without(kept, removed))
        });
        // The terms have the numbers and dates of XSD 1.0, so those that XSD 1.1 adds are tried.
        if found == Found::Nothing
            && let Some(text) = NEW_SPELLINGS.into_iter().find(|text| fits(text))
        {
            return Found::String(text.into());
        }
        found
    }

    /// Up to `count` strings of the set with pairwise different values, the same for equal keys.
    pub(crate) fn examples(&mut self, set: &Arc<Strings>, count: usize) -> Vec<String> {
        let key = set.key();
        let mut found = self.examples.remove(&key).unwrap_or_default();
        let mut typical = seeds::typical(&[set], &self.prefixes, count);
        typical.retain(|text| !is_blank(text));
        self.add_examples(set, typical, &mut found, count);
        // Each search must avoid all values so far, so the bulk of a long list is drawn instead.
        let has_more = self.search_examples(set, &mut found, count.min(SEARCHED_EXAMPLES));
        if has_more && found.len() < count {
            let mut drawn = seeds::drawn(set, &self.prefixes, count * DRAWS_PER_EXAMPLE);
            let natural = self.compiler.terms.natural();
            drawn.retain(|text| self.compiler.terms.matches(natural, text));
            self.add_examples(set, drawn, &mut found, count);
            self.search_examples(set, &mut found, count);
        }
        let texts = found.values().take(count).cloned().collect();
        self.examples.insert(key, found);
        texts
    }

    /// Adds those of `texts` that are in `set` and have a new value, until there are `count`.
    fn add_examples(
        &self,
        set: &Strings,
        texts: impl IntoIterator<Item = String>,
        found: &mut Examples,
        count: usize,
    ) {
        for text in texts {
            if found.len() >= count {
                return;
            }
            if let Some(reading) = set.read(&text, &*self.prefixes) {
                found.entry(reading.value).or_insert(text);
            }
        }
    }

    /// Searches for new values until there are `count`. Returns whether it got that far.
    fn search_examples(&mut self, set: &Arc<Strings>, found: &mut Examples, count: usize) -> bool {
        while found.len() < count {
            let Found::String(text) = self.another_value(set, found) else { return false };
            self.add_examples(set, [text], found, count);
        }
        true
    }

    /// A string of `set` whose value is none of the `known` ones.
    fn another_value(&mut self, set: &Arc<Strings>, known: &Examples) -> Found {
        let prefixes = self.prefixes.clone();
        let fits = |text: &str| {
            set.read(text, &*prefixes).is_some_and(|reading| !known.contains_key(&reading.value))
        };
        self.answer(&[set], &fits, |compiler| {
            let all = compiler.set(set)?;
            let readers = compiler.readers(set)?;
            let taken = compiler.with_values(&readers, &Vec::from_iter(known.keys()));
            Ok(compiler.terms.without(all, taken))
        })
    }

    /// A string of both in which `second` sees a name with `role` that `first` does not see with
    /// that role.
    pub(crate) fn role_gained(
        &mut self,
        first: &Arc<Strings>,
        second: &Arc<Strings>,
        role: Role,
    ) -> Found {
        if !second.may_have(role) {
            return Found::Nothing;
        }
        let prefixes = self.prefixes.clone();
        let fits = |text: &str| match (first.read(text, &*prefixes), second.read(text, &*prefixes))
        {
            (Some(old), Some(new)) => {
                new.names.iter().any(|name| name.0 == role && !old.names.contains(name))
            }
            _ => false,
        };
        self.answer(&[second, first], &fits, |compiler| {
            let first = compiler.readers(first)?;
            let second = compiler.readers(second)?;
            Ok(compiler.role_gained(&first, &second, role))
        })
    }

    /// A string of both whose [`Value`] is not the same in the two.
    pub(crate) fn read_differently(
        &mut self,
        first: &Arc<Strings>,
        second: &Arc<Strings>,
    ) -> Found {
        let prefixes = self.prefixes.clone();
        let fits = |text: &str| match (first.read(text, &*prefixes), second.read(text, &*prefixes))
        {
            (Some(old), Some(new)) => old.value != new.value,
            _ => false,
        };
        self.answer(&[first, second], &fits, |compiler| {
            let first = compiler.readers(first)?;
            let second = compiler.readers(second)?;
            Ok(compiler.read_differently(&first, &second))
        })
    }

    /// Answers a question about `sets`. `goal` builds the term of just the strings that fit.
    fn answer(
        &mut self,
        sets: &[&Strings],
        fits: &dyn Fn(&str) -> bool,
        goal: impl FnOnce(&mut Compiler) -> Result<Term, InterleavedList>,
    ) -> Found {
        if self.compiler.terms.len() > MAX_TERMS {
            self.compiler = Compiler::new();
            self.answers.clear();
        }
        let goal = match goal(&mut self.compiler) {
            Ok(Term::NOTHING) => return Found::Nothing,
            Ok(goal) => goal,
            Err(InterleavedList) => {
                let unknown = || Found::Unknown("a list holds an interleave".to_owned());
                return self.typical(sets, fits).map_or_else(unknown, Found::String);
            }
        };
        // A known witness is checked again, as only `fits` speaks for this question's validator.
        match self.answers.get(&goal) {
            Some(Found::String(text)) if !fits(text) => {}
            Some(known) => return known.clone(),
            None => {}
        }
        let found = match self.typical(sets, fits) {
            Some(text) => Found::String(text),
            None => self.search(goal, sets[0], fits),
        };
        self.answers.insert(goal, found.clone());
        found
    }

    /// A typical string of the `sets` that fits, found without an automaton.
    fn typical(&self, sets: &[&Strings], fits: &dyn Fn(&str) -> bool) -> Option<String> {
        let mut seeds = seeds::typical(sets, &self.prefixes, SEEDS).into_iter();
        seeds.find(|text| text.is_ascii() && !is_blank(text) && text != "NaN" && fits(text))
    }

    /// Searches `goal`, and then for a more natural witness. Values drawn from `source` are the last resort.
    fn search(&mut self, goal: Term, source: &Strings, fits: &dyn Fn(&str) -> bool) -> Found {
        let terms = &mut self.compiler.terms;
        let found = Search::new(terms, &self.prefixes, fits, self.budget).run(goal);
        if found == Found::Nothing {
            return found;
        }
        // Narrower searches give better witnesses, and may end where the full one did not.
        let blank = terms.pattern(BLANK);
        for preferred in [terms.natural(), terms.not(blank)] {
            if let Found::String(text) = &found
                && (text.len() > LONG_WITNESS || terms.matches(preferred, text))
            {
                return found;
            }
            let narrowed = terms.and([goal, preferred]);
            let search = Search::new(terms, &self.prefixes, fits, self.budget / NATURAL_DIVISOR);
            if let Found::String(text) = search.run(narrowed)
                && (text.len() <= LONG_WITNESS || matches!(found, Found::Unknown(_)))
            {
                return Found::String(text);
            }
        }
        if matches!(found, Found::Unknown(_))
            && let Some(text) = seeds::drawn(source, &self.prefixes, LAST_RESORT_DRAWS)
                .into_iter()
                .find(|text| fits(text))
        {
            return Found::String(text);
        }
        found
    }
}
