//! Large lengths, compared as numbers.
//!
//! The length limits of a term cut the counts into intervals, and in each interval every limit is
//! true or false. So `maxLength 1048576` against `maxLength 2000000` is three cases without any
//! counter. A long witness is a short one with a loop of the automaton repeated, as in the pumping lemma.
//!
//! A [`Measure`] says what a limit counts. A [`LengthCase`] has an interval for each measure. It is
//! searched first under *relaxations*, which ask for less than its least counts and so have small automata.

use tree_core::{HashMap, IndexMap};

use super::derivatives::Assumption;
use super::terms::{ClassId, Node, Spacing, Term, Terms};
use crate::values::WhiteSpace;

/// Counts up to this stay in the automaton, where they cost less than further cases would.
const SMALL: u64 = 8;
/// How much of an interval's least count the first two searches ask for. That is often enough to show
/// that the patterns allow nothing so long, or to find a loop.
const RELAXED_COUNTS: [u64; 2] = [SMALL, 100];
/// With more cases than this, all counts stay in the automaton. The cases of several measures multiply.
const MAX_CASES: usize = 512;
/// The most characters that are added to a witness, which bounds its memory.
const MAX_WITNESS: u64 = 1 << 25;
/// The loops that are tried in one short string. Each try builds and validates a long one.
const LOOPS: usize = 4;

/// The number of characters of `class` in the normal form of the whole string.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Measure {
    white_space: WhiteSpace,
    class: ClassId,
}

impl Measure {
    fn new(white_space: WhiteSpace, class: ClassId) -> Self {
        // Replacing keeps the length.
        if white_space == WhiteSpace::Replace && class == ClassId::ANY {
            return Self { white_space: WhiteSpace::Preserve, class };
        }
        Self { white_space, class }
    }

    fn of(self, text: &str, terms: &Terms) -> u64 {
        let normal = self.white_space.apply(text);
        normal.chars().filter(|&character| terms.is_in_class(character, self.class)).count() as u64
    }
}

/// The strings whose measure lies in `min..=max`.
#[derive(Clone, Copy)]
struct Interval {
    measure: Measure,
    min: u64,
    max: Option<u64>,
}

/// One interval for each measure.
#[derive(Clone, Default)]
pub(super) struct LengthCase(Vec<Interval>);

/// Cases that together hold every string, the shorter strings first.
pub(super) fn cases(terms: &mut Terms, term: Term) -> Vec<LengthCase> {
    let mut limits: IndexMap<Measure, Vec<u64>> = IndexMap::default();
    // This replaces nothing, and only collects the limits.
    replace_limits(terms, term, &mut |measure, count| {
        limits.entry(measure).or_default().push(count);
        None
    });
    let mut cases = vec![LengthCase::default()];
    for (measure, mut starts) in limits {
        starts.push(0);
        starts.sort_unstable();
        starts.dedup();
        if cases.len() * starts.len() > MAX_CASES {
            return vec![LengthCase::default()];
        }
        let mut refined = Vec::new();
        for (index, &min) in starts.iter().enumerate() {
            let max = starts.get(index + 1).map(|next| next - 1);
            for case in &cases {
                let mut case = case.clone();
                case.0.push(Interval { measure, min, max });
                refined.push(case);
            }
        }
        cases = refined;
    }
    cases.retain(LengthCase::is_possible);
    cases.sort_by_key(|case| case.0.iter().map(|interval| interval.min).max());
    cases
}

/// `term`, with each large limit on the whole string replaced by the truth value that `decide`
/// gives it, if any.
fn replace_limits(
    terms: &mut Terms,
    term: Term,
    decide: &mut dyn FnMut(Measure, u64) -> Option<bool>,
) -> Term {
    Replacer { terms, decide, done: HashMap::default() }.replace(term, WhiteSpace::Preserve)
}

/// The state of [`replace_limits`].
struct Replacer<'a> {
    terms: &'a mut Terms,
    decide: &'a mut dyn FnMut(Measure, u64) -> Option<bool>,
    done: HashMap<(Term, WhiteSpace), Term>,
}

impl Replacer<'_> {
    /// `white_space` is the strongest normalisation that is applied around `term`.
    fn replace(&mut self, term: Term, white_space: WhiteSpace) -> Term {
        if let Some(&known) = self.done.get(&(term, white_space)) {
            return known;
        }
        let replaced = match self.terms.node(term).clone() {
            Node::AtLeast { class, count } if count > SMALL => {
                match (self.decide)(Measure::new(white_space, class), count) {
                    Some(true) => Term::ANYTHING,
                    Some(false) => Term::NOTHING,
                    None => term,
                }
            }
            Node::Join(junction, members) => {
                let members =
                    members.iter().map(|&member| self.replace(member, white_space)).collect();
                self.terms.join(junction, members)
            }
            Node::Not(inner) => {
                let inner = self.replace(inner, white_space);
                self.terms.not(inner)
            }
            Node::Normalized(spacing @ (Spacing::Replace | Spacing::Leading), inner) => {
                let own = if spacing == Spacing::Replace {
                    WhiteSpace::Replace
                } else {
                    WhiteSpace::Collapse
                };
                let inner = self.replace(inner, white_space.max(own));
                self.terms.spaced(spacing, inner)
            }
            // Further down, a limit is about a part of the string.
            _ => return term,
        };
        self.done.insert((term, white_space), replaced);
        replaced
    }
}

impl LengthCase {
    /// Whether its intervals can hold together. Normalising and counting only some characters never
    /// make a string longer.
    fn is_possible(&self) -> bool {
        self.0.iter().all(|whole| {
            let is_too_long = |part: &Interval| {
                part.measure.white_space >= whole.measure.white_space
                    && whole.max.is_some_and(|max| part.min > max)
            };
            whole.measure.class != ClassId::ANY || !self.0.iter().any(is_too_long)
        })
    }

    /// A term without large limits that agrees with `term` on the strings of this case.
    pub(super) fn simplify(&self, terms: &mut Terms, term: Term) -> Term {
        if self.0.is_empty() {
            return term;
        }
        replace_limits(terms, term, &mut |measure, count| {
            let interval = self.0.iter().find(|interval| interval.measure == measure)?;
            Some(interval.min >= count)
        })
    }

    /// Ever smaller and costlier sets that hold the strings of this case. The last is exact.
    pub(super) fn relaxations(&self, terms: &mut Terms) -> Vec<Term> {
        let mut relaxations = Vec::new();
        // First the least counts alone, up to a cap and then in full, and last the greatest too.
        let lower_only = RELAXED_COUNTS.into_iter().chain([u64::MAX]).map(|cap| (cap, false));
        for (cap, has_max) in lower_only.chain([(u64::MAX, true)]) {
            let mut parts = Vec::new();
            for Interval { measure, min, max } in &self.0 {
                let max = if has_max { *max } else { None };
                let counted = terms.count_between(measure.class, cap.min(*min), max);
                parts.push(terms.normalized(measure.white_space, counted));
            }
            relaxations.push(terms.and(parts));
        }
        relaxations.dedup();
        relaxations
    }

    /// The first string that `fits` among `text`, which is in `term`, and longer forms of it.
    pub(super) fn stretch(
        &self,
        terms: &mut Terms,
        term: Term,
        text: &str,
        fits: &dyn Fn(&str) -> bool,
    ) -> Option<String> {
        if fits(text) {
            return Some(text.to_owned());
        }
        let mut short: Vec<_> =
            self.0.iter().filter(|own| own.measure.of(text, terms) < own.min).collect();
        // Collapsed text is filled first: white space can make up for what the raw text then lacks.
        short.sort_by_key(|interval| std::cmp::Reverse(interval.measure.white_space));
        let first = short.first()?;
        let mut places = loops(terms, term, text);
        places.retain(|place| !text[place.clone()].trim().is_empty());
        places.truncate(LOOPS);
        let pumped = places.iter().filter_map(|place| first.pump(terms, text, place.clone()));
        for mut candidate in pumped.chain([text.to_owned()]) {
            let raw =
                short.iter().find(|interval| interval.measure.white_space == WhiteSpace::Preserve);
            if let Some(raw) = raw.filter(|raw| raw.min <= MAX_WITNESS) {
                let missing = raw.min.saturating_sub(raw.measure.of(&candidate, terms));
                candidate += &" ".repeat(missing as usize);
            }
            if fits(&candidate) {
                return Some(candidate);
            }
        }
        None
    }
}

impl Interval {
    /// `text` with the part at `place` repeated until the least count is reached.
    fn pump(&self, terms: &Terms, text: &str, place: std::ops::Range<usize>) -> Option<String> {
        let with_copies = |copies: usize| {
            [&text[..place.end], &text[place.clone()].repeat(copies), &text[place.end..]].concat()
        };
        let count = self.measure.of(text, terms);
        let gain =
            self.measure.of(&with_copies(1), terms).checked_sub(count).filter(|&gain| gain > 0)?;
        let copies = (self.min - count).div_ceil(gain);
        if copies.saturating_mul(place.len() as u64) > MAX_WITNESS {
            return None;
        }
        Some(with_copies(copies as usize))
    }
}

/// The parts of `text` that lead the automaton of `term` back to the same state, shortest first.
fn loops(terms: &mut Terms, term: Term, text: &str) -> Vec<std::ops::Range<usize>> {
    let mut state = term;
    let mut last_seen: HashMap<Term, usize> = HashMap::from_iter([(state, 0)]);
    let mut loops = Vec::new();
    for (offset, character) in text.char_indices() {
        state = terms.derive(state, character, Assumption::NONE);
        let end = offset + character.len_utf8();
        if let Some(start) = last_seen.insert(state, end) {
            loops.push(start..end);
        }
    }
    loops.sort_by_key(|place| place.len());
    loops
}
