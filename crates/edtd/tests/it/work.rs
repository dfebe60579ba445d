//! Content models that need no determinising, and loops that the limit on work stops.

use edtd::{Class, Edtd, Listing, Sampler};
use tree_core::{Context, Limit};

use crate::brute::{rng, schema, two_apart};

/// A root over leaves, with `label` before the last `distance` of them.
fn far_from_the_end(label: char, distance: u32) -> Edtd {
    let content = format!("(a | b)*, {label}, (a | b){{{distance},{distance}}}");
    schema(&format!("start r / r -> {content} / a -> () / b -> ()"))
}

fn with_work(steps: u64) -> Context {
    Context::default().with_limit(Limit::Work, steps)
}

#[test]
fn an_unambiguous_content_model_is_not_determinised() {
    let context = Context::default().with_limit(Limit::States, 1000);
    let schema = far_from_the_end('a', 30);
    assert_eq!(schema.count(41, &Default::default(), &context), Ok((1u64 << 39).into()));

    let sampler = Sampler::new(&schema, 41..=41, &Default::default(), &context).unwrap().unwrap();
    let tree = sampler.sample(&mut rng(1)).unwrap();
    assert_eq!(schema.label_name(tree.labels()[10]), "a");

    let listing = Listing::new(&schema, &Default::default(), &context).unwrap();
    let index = 123_456_789_012u64.into();
    let tree = schema.labelled(&listing.nth(41..=41, &index).unwrap().unwrap());
    assert_eq!(listing.rank_by_name(&tree, schema.alphabet()), Ok(Some(index)));
}

#[test]
fn products_of_content_models_are_stopped() {
    let first = far_from_the_end('a', 30);
    let second = far_from_the_end('b', 31);
    let context = with_work(20_000);
    assert_eq!(first.intersection(&second, &context).unwrap_err().limit(), Limit::Work);
    assert_eq!(first.tree_outside(&second, &context).unwrap_err().limit(), Limit::Work);
}

#[test]
fn the_test_for_ambiguity_is_stopped() {
    let schema = schema("start x, y / x : r -> (a{97,97})+ / y : r -> (a{89,89})+ / a -> ()");
    for class in [Class::Unambiguous, Class::BottomUpDeterministic] {
        let error = schema.check(class, &with_work(2000)).unwrap_err();
        assert_eq!(error.limit(), Limit::Work);
    }
}

#[test]
fn rejection_of_later_typings_is_stopped() {
    // There are too few states to determinise, and the tables need less work than some samples do.
    let context = with_work(100_000).with_limit(Limit::States, 1000);
    let sampler = Sampler::new(&two_apart(12), 60..=60, &Default::default(), &context);
    let sampler = sampler.unwrap().unwrap();
    let mut rng = rng(1);
    let error = (0..100).find_map(|_| sampler.sample(&mut rng).err()).unwrap();
    assert_eq!(error.limit(), Limit::Work);
}

#[test]
fn a_large_content_model_is_listed_in_the_order_of_a_small_one() {
    let context = Context::default();
    for distance in [3, 17] {
        let schema = far_from_the_end('a', distance);
        let listing = Listing::new(&schema, &Default::default(), &context).unwrap();
        let size = distance as u64 + 5;
        let first = listing.trees(size..=size).next().unwrap().unwrap();
        let word: String = first.labels()[1..].iter().map(|&ty| schema.label_name(ty)).collect();
        assert_eq!(word, format!("bbb{}", "a".repeat(distance as usize + 1)));
    }
}
