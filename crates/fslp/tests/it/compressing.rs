use fslp::{Fslp, Method};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;
use tree_core::{Alphabet, Context, Event, Forest, Source};

use crate::plain::{Tree, grammar_of, random, rng, value};

const METHODS: [Method; 3] = [Method::RePair, Method::Balanced, Method::Dag];

#[test]
fn every_method_round_trips_through_both_formats() {
    let context = Context::default();
    for (grammar, forest) in (0..150).map(random) {
        for method in METHODS {
            let packed =
                Fslp::compress(&grammar.expand(&context).unwrap(), grammar.alphabet(), method);
            assert_eq!(
                value(&Fslp::from_bytes(&packed.to_bytes(), &context).unwrap()),
                forest,
                "{method:?}"
            );
            assert_eq!(
                value(&Fslp::parse(&Source::new("in", packed.to_string()), &context).unwrap()),
                forest
            );
        }
    }
}

fn forests() -> impl Strategy<Value = Vec<Tree>> {
    let label = || prop::sample::select(vec!["a", "b", "é x"]).prop_map(String::from);
    let leaf = label().prop_map(|label| Tree(label, Vec::new()));
    let tree = leaf.prop_recursive(5, 60, 5, move |tree| {
        (label(), prop::collection::vec(tree, 0..5)).prop_map(|(label, below)| Tree(label, below))
    });
    prop::collection::vec(tree, 0..4)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_forest_survives_compression_and_storage(forest in forests()) {
        let context = Context::default();
        let plain = grammar_of(&forest);
        let expanded = plain.expand(&context).unwrap();
        for method in METHODS {
            let packed = Fslp::compress(&expanded, plain.alphabet(), method);
            let read = Fslp::from_bytes(&packed.to_bytes(), &context).unwrap();
            prop_assert_eq!(&value(&read), &forest);
            prop_assert_eq!(&read, &plain);
        }
    }
}

/// A path, a row and a random tree.
fn large(size: usize, labels: usize) -> ([Forest; 3], Alphabet) {
    let mut alphabet = Alphabet::new();
    let mut rng = rng(1);
    let labels: Vec<_> = (0..labels).map(|label| alphabet.intern(&format!("l{label}"))).collect();
    let forest = |closing: f64| {
        let mut events = Vec::new();
        for _ in 0..size {
            events.push(Event::Open(labels[rng.random_range(0..labels.len())]));
            events.extend([Event::Close; 2].into_iter().filter(|_| rng.random_bool(closing)));
        }
        let mut depth = 0;
        events.retain(|&event| {
            let step = if event == Event::Close { -1 } else { 1 };
            (depth + step >= 0).then(|| depth += step).is_some()
        });
        events.into_iter().collect()
    };
    ([0.0, 1.0, 0.5].map(forest), alphabet)
}

#[test]
fn deep_and_wide_forests_are_ordinary_and_balanced_grammars_are_shallow() {
    let context = Context::default();
    let (forests, alphabet) = large(1 << 14, 2);
    for (forest, method) in forests.iter().flat_map(|forest| METHODS.map(|method| (forest, method)))
    {
        let packed = Fslp::compress(forest, &alphabet, method);
        let read = Fslp::parse(&Source::new("in", packed.to_string()), &context).unwrap();
        assert!(
            packed.normal_form().events().eq(forest.events()) && read.size() == forest.len().into()
        );
        if method == Method::Balanced {
            assert!(
                packed.depth() <= 4 * 14 && read.depth() <= 10 * 14,
                "{} {}",
                packed.depth(),
                read.depth()
            );
            // A node holds at most three bits, and a rule about twice the logarithm.
            assert!(packed.vars().len() * 14 <= 8 * forest.len(), "{}", packed.vars().len());
        }
    }
}

#[test]
fn a_regular_forest_takes_logarithmic_space() {
    let (forests, alphabet) = large(10_000, 1);
    for (forest, method) in forests[..2]
        .iter()
        .flat_map(|forest| [(forest, Method::RePair), (forest, Method::Balanced)])
    {
        assert!(Fslp::compress(forest, &alphabet, method).edges() <= 3 * 14, "{method:?}");
    }
}
