use edtd::{BigUint, Edtd, Estimate, Guarantee};
use tree_core::{Context, Limit};

use crate::brute::{random_schema, rng, schema, two_apart};

/// With too few states for an exact count.
fn estimate(schema: &Edtd, size: u64, epsilon: f64, seed: u64) -> Estimate {
    let context = Context::default().with_limit(Limit::States, 255).with_threads(2);
    schema.estimate(size, (epsilon, 0.9), &Default::default(), &mut rng(seed), &context).unwrap()
}

fn is_within(estimate: &Estimate, exact: &BigUint, percent: u32) -> bool {
    estimate.value() * 100u32 <= exact * (100 + percent)
        && exact * 100u32 <= estimate.value() * (100 + percent)
}

/// Words of `length` over two letters with two `a`s that are `gap` apart. The others are those in which
/// each class of positions modulo `gap` has no two `a`s in a row, which the Fibonacci numbers count.
fn words_with_two_apart(length: u32, gap: u32) -> BigUint {
    let without = |places: u32| (0..places).fold((1u64, 2), |(a, b), _| (b, a + b)).0;
    BigUint::from(2u32).pow(length)
        - (0..gap).map(|class| without((length - class).div_ceil(gap))).product::<BigUint>()
}

#[test]
fn the_proven_bound_covers_the_exact_count_as_often_as_it_says() {
    let (schema, exact) = (two_apart(4), words_with_two_apart(9, 4));
    let estimates: Vec<_> = (0..30).map(|seed| estimate(&schema, 9, 0.2, seed)).collect();
    assert!(estimates.iter().all(|estimate| estimate.guarantee() == Guarantee::Proven));
    assert!(estimates.iter().filter(|estimate| is_within(estimate, &exact, 20)).count() >= 27);
}

#[test]
fn two_to_the_forty_states_are_no_obstacle() {
    let estimate = estimate(&two_apart(40), 44, 0.3, 1);
    assert!(
        is_within(&estimate, &words_with_two_apart(44, 40), 30)
            && estimate.to_string().ends_with("e13")
    );
}

#[test]
fn random_schemas_are_estimated_within_the_bound() {
    for seed in 0..25 {
        let schema = random_schema(seed);
        let exact = schema.count(8, &Default::default(), &Context::default()).unwrap();
        assert!(is_within(&estimate(&schema, 8, 0.3, seed), &exact, 30), "{schema}");
    }
}

#[test]
fn exponentially_many_typings_are_estimated_size_by_size() {
    // Any node of a valid tree but a few can take either of two types.
    let schema = schema(
        "start x, y / x : a -> (x | y | b)* / y : a -> (x | y | b){0,3} / b -> (x | y), (x | y)",
    );
    let exact = schema.count(24, &Default::default(), &Context::default()).unwrap();
    let estimates: Vec<_> = (0..20).map(|seed| estimate(&schema, 24, 0.1, seed)).collect();
    assert!(estimates.iter().all(|estimate| estimate.guarantee() == Guarantee::Empirical));
    assert!(estimates.iter().filter(|estimate| is_within(estimate, &exact, 10)).count() >= 18);
}
