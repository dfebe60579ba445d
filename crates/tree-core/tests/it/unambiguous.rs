//! The test for ambiguity against counting runs, and the limit on the work of determinising.

use std::collections::BTreeSet;

use proptest::prelude::*;
use tree_core::automata::{Nfa, Regex, StateId, Unambiguous};
use tree_core::{Context, Limit};

use crate::strategies::config;

const STATES: usize = 4;

/// Follows the numbers of runs to each state over all words. Numbers above 2 count as 2, so this ends.
fn has_two_runs(nfa: &Nfa<u8>) -> bool {
    let mut seen = BTreeSet::new();
    let mut pending = vec![[1, 0, 0, 0]];
    while let Some(runs) = pending.pop() {
        if !seen.insert(runs) {
            continue;
        }
        let finals = (0..STATES).filter(|&state| nfa.is_final(StateId::new(state)));
        if finals.map(|state| runs[state]).sum::<u8>() > 1 {
            return true;
        }
        let mut next = [[0; STATES]; 2];
        for (state, runs) in runs.iter().enumerate() {
            for &(letter, target) in nfa.transitions(StateId::new(state)) {
                let count = &mut next[usize::from(letter)][target.index()];
                *count = (*count + runs).min(2);
            }
        }
        pending.extend(next);
    }
    false
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn an_automaton_is_unambiguous_if_no_word_has_two_runs(
        finals in prop::collection::vec(any::<bool>(), STATES),
        edges in prop::collection::vec((0..STATES, 0..2u8, 0..STATES), 0..12),
    ) {
        let edges = edges.iter().map(|&(from, letter, to)| (StateId::new(from), letter, StateId::new(to)));
        let nfa = Nfa::new(finals, edges).unwrap();
        prop_assert_eq!(nfa.is_unambiguous(&Context::default()), Ok(!has_two_runs(&nfa)));
    }
}

fn letter() -> Regex<char> {
    Regex::choice(['a', 'b'].map(Regex::symbol))
}

/// The words with an `a` before their last `distance` letters.
fn a_before(distance: u32) -> Regex<char> {
    Regex::sequence([
        letter().star(),
        Regex::symbol('a'),
        letter().repeat(distance, Some(distance)),
    ])
}

#[test]
fn only_a_dear_and_unambiguous_expression_is_not_determinised() {
    let context = Context::default().with_limit(Limit::States, 500);
    let small = a_before(3).to_unambiguous(&context).unwrap();
    assert!(matches!(small, Unambiguous::Deterministic(dfa) if dfa.state_count() == 16));
    let large = a_before(20).to_unambiguous(&context).unwrap();
    assert!(matches!(large, Unambiguous::Nondeterministic(nfa) if nfa.state_count() <= 23));
    let ambiguous = Regex::sequence([a_before(20), letter().optional()]);
    assert_eq!(ambiguous.to_unambiguous(&context).unwrap_err().limit(), Limit::States);
}

#[test]
fn the_limit_on_work_stops_subsets_and_products() {
    let context = Context::default().with_limit(Limit::Work, 10_000);
    let nfa = a_before(100).glushkov(&context).unwrap();
    assert_eq!(a_before(100).to_dfa(&context).unwrap_err().limit(), Limit::Work);
    assert_eq!(nfa.to_dfa(&context).unwrap_err().limit(), Limit::Work);
    assert_eq!(nfa.is_unambiguous(&context).unwrap_err().limit(), Limit::Work);
    assert_eq!(nfa.intersection(&nfa, &context).unwrap_err().limit(), Limit::Work);
    let dfa = a_before(10).to_dfa(&Context::default()).unwrap();
    assert_eq!(dfa.word_outside(&dfa, &context).unwrap_err().limit(), Limit::Work);
}
