//! Schemas under a forest automaton, against filtering all their trees.

use edtd::{CountOptions, Edtd, Law, Listing, SampleOptions, Sampler};
use rand::RngExt;
use tree_core::automata::{ForestDfa, StateId};
use tree_core::{Alphabet, Context, ErrorKind, Forest, Label};

use crate::brute::{Brute, each, random_schema, rng, schema, trees};
use crate::sample::assert_law;

/// Three states, and a random table over `a` and the other labels.
fn random_automaton(seed: u64) -> ForestDfa {
    let mut rng = rng(seed);
    let finals = vec![rng.random(), true, false];
    let step = |_, _, _| StateId::new(rng.random_range(0..3));
    ForestDfa::new(&Alphabet::from_iter(["a"]), finals, step, &Context::default()).unwrap()
}

/// The forests in which some row has the leaf `first` right before a `second`.
fn neighbours(first: &str, second: &str) -> ForestDfa {
    let step = |label: Option<Label>, below: StateId, beside: StateId| {
        StateId::new(match (label.map(Label::index), below.index(), beside.index()) {
            (_, 2, _) | (_, _, 2) | (Some(0), _, 1) => 2,
            (Some(1), ..) => 1,
            _ => 0,
        })
    };
    let names = Alphabet::from_iter([first, second]);
    ForestDfa::new(&names, vec![false, false, true], step, &Context::default()).unwrap()
}

fn accepted(schema: &Edtd, automaton: &ForestDfa, size: usize) -> Vec<Forest> {
    let mut trees = Brute::new(schema).valid_trees(size);
    trees.retain(|tree| automaton.accepts(tree, schema.alphabet()).unwrap());
    trees.sort();
    trees
}

#[test]
fn counts_lists_and_smallest_trees_agree_with_filtering() {
    let context = Context::default();
    for seed in 0..120 {
        let schema = random_schema(seed);
        let automaton = random_automaton(seed);
        let options = CountOptions::default().with_filter(automaton.clone());
        let counts = schema.counts(5, &options, &context).unwrap();
        let listing = Listing::new(&schema, &options, &context).unwrap();
        for (size, count) in counts.iter().enumerate().skip(1) {
            let expected = accepted(&schema, &automaton, size);
            assert_eq!(*count, expected.len().into(), "{schema}");
            let listed = listing.trees(size as u64..=size as u64);
            let mut listed: Vec<_> = listed.map(|tree| schema.labelled(&tree.unwrap())).collect();
            listed.sort();
            assert_eq!(listed, expected, "{schema}");
        }
        let options = SampleOptions::default().with_filter(automaton.clone());
        let smallest = options.smallest_tree(&schema, &context).unwrap();
        let size = smallest.as_ref().map(Forest::len).filter(|&size| size <= 5);
        assert_eq!(size, counts.iter().position(|count| count.bits() > 0), "{schema}");
        if let Some(tree) = smallest {
            assert!(Brute::new(&schema).is_typing(&tree));
            assert!(automaton.accepts(&schema.labelled(&tree), schema.alphabet()).unwrap());
        }
    }
}

#[test]
fn filtered_samples_are_uniform() {
    let context = Context::default();
    for seed in 0..60 {
        let schema = random_schema(seed);
        let automaton = random_automaton(seed);
        let options = SampleOptions::default().with_filter(automaton.clone());
        let weight = |tree: &Forest| f64::from(automaton.accepts(tree, schema.alphabet()).unwrap());
        match Sampler::new(&schema, 4..=4, &options, &context).unwrap() {
            Some(sampler) => assert_law(&schema, &sampler, 4, weight),
            None => assert!(accepted(&schema, &automaton, 4).is_empty()),
        }
    }
}

#[test]
fn fitted_laws_draw_only_accepted_trees() {
    let context = Context::default();
    let schema = schema("start r / r -> (a | b | r)* / a -> () / b -> a?");
    let automaton = neighbours("b", "a");
    let options = SampleOptions::default().with_filter(automaton.clone());
    let example = schema.smallest_tree_with(schema.type_named("b").unwrap(), &context).unwrap();
    for law in [Law::balanced(schema.types().map(|ty| vec![ty])), Law::like(example)] {
        let sampler = Sampler::fitted(&schema, 3..=8, &law, &options, &context).unwrap().unwrap();
        let mut rng = rng(1);
        for _ in 0..100 {
            let tree = schema.labelled(&sampler.sample(&mut rng).unwrap());
            assert!(automaton.accepts(&tree, schema.alphabet()).unwrap());
        }
    }
}

#[test]
fn an_all_group_is_expanded_only_where_its_order_matters() {
    let context = Context::default();
    let group = |members| {
        schema(&format!(
            "start r / r -> {} / {}",
            each(members, "m#", " & "),
            each(members, "m# -> ()", " / ")
        ))
    };
    let count = |members: usize, automaton: ForestDfa, is_fixed| {
        let options = CountOptions::default().with_filter(automaton).with_fixed_order(is_fixed);
        group(members).count(members as u64 + 1, &options, &context)
    };
    // The two neighbours act as one member.
    assert_eq!(count(6, neighbours("m4", "m1"), false).unwrap(), 120u32.into());
    let orders: edtd::BigUint = (1..=30u32).product();
    assert_eq!(count(30, neighbours("x", "y").complement(), false).unwrap(), orders);
    assert_eq!(count(30, neighbours("m1", "m2"), false).unwrap_err().kind(), ErrorKind::Interleave);
    assert_eq!(count(30, neighbours("m1", "m2"), true).unwrap(), 1u32.into());
}

#[test]
fn an_automaton_becomes_an_unambiguous_schema() {
    let context = Context::default();
    let alphabet = Alphabet::from_iter(["a", "b"]);
    for automaton in (0..30).map(random_automaton) {
        let hedge = automaton.to_forest_automaton(&alphabet, &context).unwrap();
        let schema = Edtd::from_forest_automaton(&hedge, &alphabet, &context).unwrap();
        let brute = Brute::new(&schema);
        for tree in (1..=4).flat_map(|size| trees(size, 2)) {
            let own = tree.translated(&alphabet, schema.alphabet()).unwrap();
            let typings = own.map_or(0, |own| brute.typings(&own));
            assert_eq!(typings, u64::from(automaton.accepts(&tree, &alphabet).unwrap()));
        }
    }
}
