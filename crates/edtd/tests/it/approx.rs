use edtd::{BigUint, Bounds, CountOptions, Edtd, Estimate, Guarantee, SampleOptions, Sampler};
use tree_core::automata::{ForestDfa, StateId};
use tree_core::{Alphabet, Context, Label, Limit};

use crate::brute::{Brute, random_schema, rng, schema, two_apart};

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
    let schema = two_apart(4);
    let exact = words_with_two_apart(9, 4);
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

/// Every path of `a` and `b`. An `a` has three types, and a `b` one. A second start type asks for
/// two `a`s that are far apart, which adds no tree and stops determinisation.
fn lopsided_paths() -> Edtd {
    let any = "(p | q | r | s | t)?";
    schema(&format!(
        "start p, s / p : a -> {any} / q : a -> p | q | r | s / r : a -> (p | s)? / s : b -> {any} / \
         t : a -> p | s"
    ))
    .union(&two_apart(12))
}

#[test]
fn a_very_ambiguous_schema_is_sampled_almost_uniformly() {
    let schema = lopsided_paths();
    let context = Context::default().with_limit(Limit::States, 500);
    let share_of_a = |options: &SampleOptions| {
        let sampler = Sampler::new(&schema, 40..=40, options, &context).unwrap().unwrap();
        let mut rng = rng(1);
        let mut count = 0;
        for _ in 0..100 {
            let tree = sampler.sample(&mut rng).unwrap();
            assert!(tree.len() == 40 && Brute::new(&schema).is_typing(&tree));
            count += tree.labels().iter().filter(|&&ty| schema.label_name(ty) == "a").count();
        }
        (count as f64 / 4000.0, sampler.is_approximate())
    };
    let by_typings = SampleOptions::default().with_typings_allowed(true);
    assert!(matches!(share_of_a(&by_typings), (0.65.., false)));
    // The standard deviation of the share is 0.008.
    let outcome = share_of_a(&by_typings.clone().with_tolerance(0.2));
    assert!(matches!(outcome, (0.47..0.53, true)), "{outcome:?}");
    assert!(Sampler::new(&schema, 40..=40, &by_typings.with_tolerance(0.0), &context).is_err());
}

#[test]
fn a_filter_keeps_the_law_almost_uniform() {
    let schema = lopsided_paths();
    let context = Context::default().with_limit(Limit::States, 500);
    // The state is the parity of the number of `a`.
    let step = |a: Option<Label>, below: StateId, beside: StateId| {
        StateId::new((usize::from(a.is_some()) + below.index() + beside.index()) % 2)
    };
    let odd = ForestDfa::new(&Alphabet::from_iter(["a"]), vec![false, true], step, &context);
    let options = SampleOptions::default().with_filter(odd.unwrap()).with_tolerance(0.3);
    let sampler = Sampler::new(&schema, 40..=40, &options, &context).unwrap().unwrap();
    assert!(sampler.is_approximate());
    let mut rng = rng(1);
    let mut total = 0;
    for _ in 0..40 {
        let tree = sampler.sample(&mut rng).unwrap();
        let count = tree.labels().iter().filter(|&&ty| schema.label_name(ty) == "a").count();
        assert_eq!((tree.len(), count % 2), (40, 1));
        total += count;
    }
    // Half of the 1,600 nodes, with a standard deviation of 20. By typings it would be over 1,040.
    assert!((730..870).contains(&total), "{total}");
}

#[test]
fn many_typings_are_estimated_under_bounds_and_required_labels() {
    let schema = schema(
        "start x, y / x : a -> (x | y | b)* / y : a -> (x | y | b){0,3} / b -> (x | y), (x | y)",
    );
    let few_states = Context::default().with_limit(Limit::States, 2000);
    let bounded = |bounds| CountOptions::default().with_bounds(bounds);
    for options in [
        bounded(Bounds::default().with_max_height(4)),
        bounded(Bounds::default().with_max_width(2)),
        bounded(Bounds::default().with_max_strahler(2)).with_required(["b"]),
    ] {
        let exact = schema.count(24, &options, &Context::default()).unwrap();
        let estimate = schema.estimate(24, (0.1, 0.9), &options, &mut rng(1), &few_states).unwrap();
        assert_eq!(estimate.guarantee(), Guarantee::Empirical);
        assert!(is_within(&estimate, &exact, 10), "{estimate} for {exact}");
    }
}
