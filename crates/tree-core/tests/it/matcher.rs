//! The matcher against the minimal automaton.

use proptest::collection::vec;
use proptest::prelude::*;
use tree_core::automata::{Dfa, Matcher, Regex, StateId};
use tree_core::lexer::Lexer;
use tree_core::{Context, Limit, Source};

use crate::strategies::{config, regexes, symbols};

/// The length of a shortest accepted word from `state`, by trying each length in turn.
fn distance(dfa: &Dfa<char>, state: Option<StateId>) -> u64 {
    let mut reached = std::collections::BTreeSet::from_iter(state);
    for length in 0..dfa.state_count() as u64 {
        if reached.iter().any(|&state| dfa.is_final(state)) {
            return length;
        }
        reached = reached.iter().flat_map(|&state| dfa.transitions(state)).map(|t| t.1).collect();
    }
    u64::MAX
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn both_matchers_follow_the_automaton(regex in regexes(), word in vec(symbols(), 0..6)) {
        let context = Context::default();
        let dfa = regex.to_dfa(&context.clone().with_limit(Limit::States, 2000));
        prop_assume!(dfa.is_ok());
        let dfa = dfa.unwrap();
        for mut matcher in [Matcher::of_regex(&regex, &context).unwrap(), Matcher::of_dfa(&dfa)] {
            let accepted = matcher.accepts(&word, &context).unwrap();
            prop_assert_eq!(accepted, dfa.accepts(word.iter().copied()));
            let mut state = Some(StateId::START);
            let mut states = vec![matcher.start()];
            for &symbol in &word {
                let nearest = states.iter().map(|&state| matcher.distance(state)).min();
                prop_assert_eq!(nearest.unwrap_or(u64::MAX), distance(&dfa, state));
                let transitions = state.map_or(&[][..], |state| dfa.transitions(state));
                let mut expected = matcher.expected(&states);
                expected.sort_unstable();
                prop_assert_eq!(expected, Vec::from_iter(transitions.iter().map(|t| t.0)));

                let mut targets = Vec::new();
                let read = matcher.step(&states, |s| s == symbol, &mut targets, &context).unwrap();
                state = state.and_then(|state| dfa.step(state, symbol));
                prop_assert_eq!(read, state.map(|_| symbol));
                states = targets;
                matcher.retain(&mut states);
            }
            prop_assert_eq!(matcher.may_end(&states), accepted);
        }
    }

    #[test]
    fn a_displayed_expression_reads_back(regex in regexes()) {
        let source = Source::new("in", regex.to_string());
        let mut lexer = Lexer::new(&source).unwrap();
        let read = Regex::parse(&mut lexer, &Context::default(), |s, _| Ok(s.parse().unwrap()));
        prop_assert_eq!(read.unwrap(), regex);
    }
}

#[test]
fn symbols_are_expected_as_written_and_the_least_is_read() {
    let context = Context::default();
    let regex = Regex::choice(['c', 'a', 'b'].map(Regex::symbol));
    let mut matcher = Matcher::of_regex(&regex, &context).unwrap();
    let start = [matcher.start()];
    assert_eq!(matcher.expected(&start), ['c', 'a', 'b']);
    assert_eq!(matcher.step(&start, |s| s != 'a', &mut Vec::new(), &context), Ok(Some('b')));
}

#[test]
fn too_many_states_at_once_are_refused() {
    let context = Context::default().with_limit(Limit::States, 1);
    let regex = Regex::sequence([Regex::symbol('a').star(), Regex::symbol('a')]);
    let mut matcher = Matcher::of_regex(&regex, &context).unwrap();
    assert_eq!(matcher.accepts(&['a'], &context).unwrap_err().limit(), Limit::States);
}
