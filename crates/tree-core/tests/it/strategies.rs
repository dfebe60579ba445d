//! Random expressions and forests that shrink.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tree_core::automata::Regex;
use tree_core::{Event, Forest, Label};

/// The symbols of [`regexes`]. The last has to be quoted in text.
pub(crate) const SYMBOLS: [char; 3] = ['a', 'b', '|'];

/// The names of the labels of [`forests`].
pub(crate) const NAMES: [&str; 3] = ["a", "b", "c d"];

pub(crate) fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

pub(crate) fn symbols() -> impl Strategy<Value = char> {
    proptest::sample::select(SYMBOLS.to_vec())
}

pub(crate) fn regexes() -> impl Strategy<Value = Regex<char>> {
    let leaves = prop_oneof![
        1 => Just(Regex::empty_set()),
        1 => Just(Regex::empty_word()),
        20 => symbols().prop_map(Regex::symbol),
    ];
    leaves.prop_recursive(3, 12, 2, |inner| {
        prop_oneof![
            vec(inner.clone(), 2..4).prop_map(Regex::sequence),
            vec(inner.clone(), 2..4).prop_map(Regex::choice),
            vec(inner.clone(), 2).prop_map(Regex::interleave),
            (inner, 0..3u32, proptest::option::of(0..2u32))
                .prop_map(|(regex, min, more)| regex.repeat(min, more.map(|more| min + more))),
        ]
    })
}

pub(crate) fn forests() -> impl Strategy<Value = Forest> {
    let open = (0..NAMES.len()).prop_map(|index| Event::Open(Label::new(index)));
    vec(prop_oneof![open, Just(Event::Close)], 0..30).prop_map(Forest::from_iter)
}
