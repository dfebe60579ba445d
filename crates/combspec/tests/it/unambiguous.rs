//! Expressions that are not determinised, against their deterministic automata.

use std::collections::BTreeMap;

use combspec::rand::SeedableRng;
use combspec::rand::rngs::Xoshiro256PlusPlus;
use combspec::{BigUint, Grammar, Lister, Sampler};
use tree_core::{Context, Limit, Source};

/// Each has over 100 deterministic states. The last two have lengths without words, and one is finite.
const EXPRESSIONS: [&str; 4] = [
    "(a|b)*a(a|b){6}",
    "() | c | [ab]*b[ab]{6}c?",
    "([ab][ab])*a[ab]{13}",
    "[ab]{0,6}a[ab]{6} | cc",
];

fn undetermined(text: &str, states: u64) -> Grammar {
    let context = Context::default().with_limit(Limit::States, states);
    let regex = Grammar::parse_regex(&Source::new("f", text), &context).unwrap();
    let grammar = Grammar::from_expression(&regex, &context).unwrap();
    assert!(grammar.word_order(&context).is_some(), "{text} was determinised");
    grammar
}

/// The words up to `max_length` by the deterministic automaton, at most 600 of them.
fn plain_words(text: &str, max_length: u64) -> Vec<String> {
    let context = Context::default();
    let grammar = Grammar::from_regex(&Source::new("f", text), &context).unwrap();
    let lister = Lister::new(grammar.spec(), 0..=max_length, &context);
    lister.take(600).map(|tags| grammar.word(&tags.unwrap())).collect()
}

#[test]
fn counts_are_those_of_words() {
    let context = Context::default();
    for text in EXPRESSIONS {
        let plain = Grammar::from_regex(&Source::new("f", text), &context).unwrap();
        let grammar = undetermined(text, 120);
        for length in 0..20 {
            assert_eq!(
                grammar.spec().count(length, &context),
                plain.spec().count(length, &context)
            );
        }
    }
    let far = undetermined("(a|b)*a(a|b){40}", 1000);
    assert_eq!(far.spec().count(100, &context).unwrap(), BigUint::from(1u32) << 99);
}

#[test]
fn words_are_listed_and_numbered_in_lexicographic_order() {
    let context = Context::default();
    for text in EXPRESSIONS {
        let grammar = undetermined(text, 120);
        let order = grammar.word_order(&context).unwrap();
        let plain = plain_words(text, 20);
        let listed: Vec<_> = order.words(..).take(600).map(Result::unwrap).collect();
        assert_eq!(listed, plain);
        for (index, word) in plain.iter().enumerate().step_by(7) {
            assert_eq!(order.nth(.., &index.into()).unwrap().as_ref(), Some(word));
            assert_eq!(order.rank(.., word).unwrap(), Some(index.into()));
        }
        assert_eq!(order.rank(.., "aaaaaaaaaaaaax").unwrap(), None);
    }
}

#[test]
fn lists_end_with_the_language_and_with_the_range() {
    let context = Context::default();
    let finite = undetermined(EXPRESSIONS[3], 120);
    let order = finite.word_order(&context).unwrap();
    assert_eq!(order.words(13..).count(), 1 << 12);
    assert_eq!(order.nth(13.., &(1u32 << 12).into()).unwrap(), None);
    assert_eq!(order.rank(7..=7, "aaaaaab").unwrap(), Some(1u32.into()));
    assert_eq!(order.rank(8.., "aaaaaab").unwrap(), None);

    let dictionary = finite.dictionary(0..=8, &context).unwrap().unwrap();
    let trees = dictionary.dag().embeddings(dictionary.root(), &context);
    let mut sorted = plain_words(EXPRESSIONS[3], 8);
    sorted.sort();
    assert_eq!(Vec::from_iter(trees.map(|tree| dictionary.word(&tree.unwrap()))), sorted);
    assert!(finite.determinized(&context).unwrap().word_order(&context).is_none());
}

#[test]
fn long_words_meet_the_limit_on_work() {
    let grammar = undetermined(EXPRESSIONS[0], 120);
    let order = grammar.word_order(&Context::default().with_limit(Limit::Work, 1000)).unwrap();
    let listed: Vec<_> = order.words(500..).collect();
    assert!(matches!(&listed[..], [Err(error)] if error.limit() == Limit::Work));
    assert_eq!(order.nth(500.., &BigUint::ZERO).unwrap_err().limit(), Limit::Work);
}

#[test]
fn samples_are_uniform() {
    let grammar = undetermined(EXPRESSIONS[1], 120);
    let words = plain_words(EXPRESSIONS[1], 8).into_iter().filter(|word| word.len() == 8);
    let mut seen: BTreeMap<_, _> = words.map(|word| (word, 0.0)).collect();
    assert_eq!(seen.len(), 128 + 64);
    let sampler = Sampler::new(grammar.spec(), 8..=8, &Context::default()).unwrap().unwrap();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut tags = Vec::new();
    for _ in 0..50 * seen.len() {
        sampler.sample(&mut rng, &mut tags).unwrap();
        *seen.get_mut(&grammar.word(&tags)).unwrap() += 1.0;
    }
    let chi_square: f64 = seen.values().map(|count| (count - 50.0) * (count - 50.0) / 50.0).sum();
    // With 191 degrees of freedom, 270 is four standard deviations above the mean.
    assert!(chi_square < 270.0, "{chi_square}");
}
