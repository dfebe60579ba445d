//! Searches that take little work, and loops that the limit on work stops.

use combspec::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
use combspec::{
    BigUint, Bounded, Bounds, Law, Lister, Method, SampleMethod, Sampler, Shape, SizeFunction,
    SpecFile, TextSampler,
};
use tree_core::{Context, Limit, Source};

const BINARY: &str = "B = Z + Z * B * B";

fn parse(text: &str) -> SpecFile {
    SpecFile::parse(&Source::new("f", text), &Context::default()).unwrap()
}

fn bounded(text: &str, bounds: &Bounds) -> Bounded {
    let file = parse(text);
    file.spec().clone().bounded(bounds, |tag| file.role(tag))
}

fn with_work(steps: u64) -> Context {
    Context::default().with_limit(Limit::Work, steps)
}

fn function(text: &str) -> SizeFunction {
    text.parse().unwrap()
}

#[test]
fn a_small_size_is_found_without_looking_at_the_largest_tree() {
    let high = Bounds::default().with_max_height(function("40"));
    let narrow = high.clone().with_max_width(function("3"));
    let simple = high.clone().with_max_strahler(function("3"));
    let context = with_work(10_000_000);
    for (text, bounds) in [(BINARY, &high), ("T = Z * Seq(T)", &narrow), (BINARY, &simple)] {
        let trees = bounded(text, bounds);
        assert_eq!(trees.first_size_in(.., &context), Ok(Some(1)));
        assert_eq!(trees.first_size_in(101.., &context), Ok(Some(101)));
        let (size, _) = trees.nth(.., &BigUint::ZERO, &context).unwrap().unwrap();
        assert_eq!(size, 1);
    }
}

#[test]
fn the_search_for_a_far_size_is_stopped() {
    let trees = bounded(BINARY, &Bounds::default().with_max_height(function("25")));
    let error = trees.first_size_in(10_000_000.., &with_work(1_000_000)).unwrap_err();
    assert_eq!(error.limit(), Limit::Work);
}

#[test]
fn runs_of_sizes_without_a_member_are_counted_together() {
    // A path is as high as it is large, so none is within this bound.
    let bounds = Bounds::default().with_max_height(function("n / 2"));
    let paths = bounded("P = Z + Z * P", &bounds);
    let context = with_work(2_000_000);
    assert_eq!(paths.first_size_in(10.., &context).unwrap_err().limit(), Limit::Work);
    let counts = paths.counts_by(Method::Auto, 10..100_000, &context);
    assert_eq!(counts.unwrap_err().limit(), Limit::Work);
    let sampler = Sampler::new(paths.clone(), 10..100_000, &context);
    assert_eq!(sampler.unwrap_err().limit(), Limit::Work);
    assert_eq!(Lister::new(paths, 10.., &context).advance().unwrap_err().limit(), Limit::Work);
}

#[test]
fn restricting_is_stopped() {
    let file = parse(BINARY);
    let shape = Shape::default().with_max_height(10_000);
    let restricted = file.spec().restricted(&shape, |tag| file.role(tag), &with_work(10_000));
    assert_eq!(restricted.unwrap_err().limit(), Limit::Work);
}

#[test]
fn the_limits_stop_a_small_member_with_an_endless_derivation() {
    let doublings: String = (0..40).map(|at| format!("E{} = E{at} * E{at}\n", at + 1)).collect();
    let file = parse(&format!("A = Z + Z * A * A * E40\n E0 = 1\n {doublings}"));
    for method in [SampleMethod::Auto, SampleMethod::Linear] {
        for limit in [Limit::Work, Limit::Memory] {
            let context = Context::default().with_limit(limit, 2_000_000);
            let law = Law::uniform(file.spec()).with_method(method);
            let sampler = law.sampler(101..=101, &context).unwrap().unwrap();
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
            let mut tags = Vec::new();
            assert_eq!(sampler.sample(&mut rng, &mut tags).unwrap_err().limit(), limit);
            assert!(limit == Limit::Work || 4 * tags.len() < 2_100_000);

            let mut text = String::from("kept");
            let sampler = TextSampler::new(sampler, file.term_writer().into());
            assert_eq!(sampler.sample(&mut rng, &mut text).unwrap_err().limit(), limit);
            assert_eq!(text, "kept");
        }
    }
}
