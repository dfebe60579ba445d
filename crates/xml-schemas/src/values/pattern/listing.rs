//! Listing the strings that match several patterns at once, shortest first.

use std::sync::LazyLock;

use regex_syntax::hir::ClassUnicode;
use smallvec::smallvec;
use tree_core::IndexSet;

use super::{ACCEPT, Pattern, States, class};

/// The subset construction stops at this many states.
const MAX_STATES: usize = 600;
/// A class with at most this many characters beyond ASCII is listed whole.
const SMALL_CLASS: usize = 128;
/// How far past the minimum length the listing goes.
const EXTRA_LENGTH: u64 = 1024;

/// The characters to try, and whether the patterns allow no other.
///
/// Validators disagree on the digits of other scripts, so `\d` counts as `[0-9]`.
fn alphabet(patterns: &[&Pattern]) -> (Vec<char>, bool) {
    static ASCII_AND_DIGITS: LazyLock<ClassUnicode> =
        LazyLock::new(|| class::look_up(r"[\x00-\x7F\d]").unwrap_or_else(ClassUnicode::empty));
    let mut characters: IndexSet<char> = ('a'..='z').chain('0'..='9').chain('A'..='Z').collect();
    characters.extend(' '..='~');
    // These are letters in every version of Unicode and of XML.
    characters.extend(('À'..='Ö').chain('à'..='ö').chain('А'..='я'));
    characters.extend(['\t', '\n', '\r']);
    let mut is_whole = false;
    for pattern in patterns {
        let mut has_large_class = false;
        for class in &pattern.classes {
            let mut rest = class.clone();
            rest.difference(&ASCII_AND_DIGITS);
            let all = rest.iter().flat_map(|range| range.start()..=range.end());
            let first: Vec<char> = all.take(SMALL_CLASS + 1).collect();
            if first.len() > SMALL_CLASS {
                has_large_class = true;
            } else {
                characters.extend(first);
            }
        }
        is_whole |= !has_large_class;
    }
    (characters.into_iter().collect(), is_whole)
}

/// A deterministic automaton for the strings that all patterns match. State 0 is the start.
struct Automaton {
    is_final: Vec<bool>,
    edges: Vec<Vec<(char, usize)>>,
    /// Whether no state and no character was left out.
    is_whole: bool,
}

impl Automaton {
    fn new(patterns: &[&Pattern]) -> Self {
        let (alphabet, has_all_characters) = alphabet(patterns);
        let is_whole = has_all_characters && patterns.iter().all(|own| own.uncut.is_none());
        let mut automaton = Self { is_final: Vec::new(), edges: Vec::new(), is_whole };
        // A state has, for each pattern, the set of its states before the closure.
        let start: Vec<States> = patterns.iter().map(|own| smallvec![own.start]).collect();
        let mut states = IndexSet::from_iter([start]);
        while let Some(state) = states.get_index(automaton.edges.len()) {
            let closed: Vec<States> =
                patterns.iter().zip(state).map(|(own, set)| own.closure(set.clone())).collect();
            let mut edges = Vec::new();
            for &character in &alphabet {
                let each = patterns.iter().zip(&closed).map(|(own, set)| own.read(set, character));
                let Some(target) = each.collect::<Option<Vec<States>>>() else { continue };
                if states.len() >= MAX_STATES && !states.contains(&target) {
                    automaton.is_whole = false;
                    continue;
                }
                edges.push((character, states.insert_full(target).0));
            }
            automaton.is_final.push(closed.iter().all(|set| set.contains(&ACCEPT)));
            automaton.edges.push(edges);
        }
        automaton
    }

    /// Visits the strings of `ending.len() - 1` characters until `visit` returns `false`, and tells
    /// whether it got to the end. `ending[n]` marks the states that accept some `n` more characters.
    fn visit_length(&self, ending: &[Vec<bool>], visit: &mut dyn FnMut(&str) -> bool) -> bool {
        let length = ending.len() - 1;
        if !ending[length][0] {
            return true;
        }
        let mut text = String::new();
        let mut path = vec![self.edges[0].iter()];
        while !path.is_empty() {
            let depth = path.len() - 1;
            if depth == length && !visit(&text) {
                return false;
            }
            let can_end =
                |edge: &&(char, usize)| depth < length && ending[length - depth - 1][edge.1];
            if let Some(&(character, target)) = path[depth].find(can_end) {
                text.push(character);
                path.push(self.edges[target].iter());
            } else {
                text.pop();
                path.pop();
            }
        }
        true
    }
}

impl Pattern {
    /// The states after `character`, sorted, unless there are none.
    fn read(&self, closed: &States, character: char) -> Option<States> {
        let mut targets = self.step(closed, character);
        targets.sort_unstable();
        targets.dedup();
        (!targets.is_empty()).then_some(targets)
    }

    /// Visits the strings of `min..=max` characters that match all `patterns`, until `visit` returns
    /// `false`. The result tells whether all of them were visited.
    pub(in crate::values) fn list_matches(
        patterns: &[&Self],
        min: u64,
        max: Option<u64>,
        visit: &mut dyn FnMut(&str) -> bool,
    ) -> bool {
        if min > EXTRA_LENGTH {
            return false;
        }
        let automaton = Automaton::new(patterns);
        let mut ending = vec![automaton.is_final.clone()];
        for length in 0..=min + EXTRA_LENGTH {
            let last = &ending[ending.len() - 1];
            if max.is_some_and(|max| length > max) || !last.contains(&true) {
                return automaton.is_whole || max == Some(0);
            }
            let leads_on = |edges: &Vec<(char, usize)>| edges.iter().any(|edge| last[edge.1]);
            let longer = automaton.edges.iter().map(leads_on).collect();
            if length >= min && !automaton.visit_length(&ending, visit) {
                return false;
            }
            ending.push(longer);
        }
        false
    }
}
