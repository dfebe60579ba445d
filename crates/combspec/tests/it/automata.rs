//! Terms and words under an automaton, against filtering their list.

use combspec::tree_core::automata::{Dfa, ForestDfa, StateId};
use combspec::tree_core::{Alphabet, Context, Source};
use combspec::{Grammar, Lister, Spec, SpecFile, Tag};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn members<T: Ord>(spec: &Spec, spell: impl Fn(&[Tag]) -> T) -> Vec<T> {
    let context = Context::default();
    let mut all: Vec<_> =
        Lister::new(spec, 0..=5, &context).map(|tags| spell(&tags.unwrap())).collect();
    all.sort();
    all
}

#[test]
fn filtered_terms_are_those_that_are_accepted() {
    let context = Context::default();
    for text in ["T = Z[a] * Seq(T) + Z[b]", "T = Z[a] + Z[b] * T * T + Z[a] * (1 + Z[b] + Z[b])"] {
        let file = SpecFile::parse(&Source::new("in", text), &context).unwrap();
        for seed in 0..20 {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let step = |_, _, _| StateId::new(rng.random_range(0..3));
            let names = Alphabet::from_iter(["a", "T"]);
            let automaton =
                ForestDfa::new(&names, vec![true, true, false], step, &context).unwrap();
            let mut expected = members(file.spec(), |tags| file.term(tags));
            expected.retain(|term| automaton.accepts(term, file.alphabet()).unwrap());
            let filtered = file.filtered(&automaton, &context).unwrap();
            assert_eq!(members(filtered.spec(), |tags| filtered.term(tags)), expected, "{text}");
        }
    }
}

#[test]
fn filtered_words_are_those_that_are_accepted() {
    let context = Context::default();
    let grammars = [
        Grammar::parse(&Source::new("in", r#"S -> "a" S "bc" S | "c" | """#), &context).unwrap(),
        Grammar::from_regex(&Source::new("in", "(a|b|c)*a(b|c)?"), &context).unwrap(),
    ];
    for seed in 0..30 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut edges = Vec::new();
        for (state, letter) in
            (0..3).flat_map(|state| ['a', 'b', 'c'].map(|letter| (state, letter)))
        {
            if rng.random_bool(0.9) {
                edges.push((StateId::new(state), letter, StateId::new(rng.random_range(0..3))));
            }
        }
        let automaton = Dfa::new(vec![rng.random(), true, false], edges).unwrap();
        for grammar in &grammars {
            let mut expected = members(grammar.spec(), |tags| grammar.word(tags));
            expected.retain(|word| automaton.accepts(word.chars()));
            let filtered = grammar.filtered(&automaton, &context).unwrap();
            assert_eq!(members(filtered.spec(), |tags| filtered.word(tags)), expected);
            assert!(grammar.terminals().all(|terminal| filtered.tag_of(terminal).is_some()));
        }
    }
}
