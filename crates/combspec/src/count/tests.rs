use rand::RngExt;

use super::*;
use crate::SpecBuilder;
use crate::testing::{ATOM, Grammar, parse, rng, size};

fn binomial(n: u64, k: u64) -> BigUint {
    (0..k).fold(1u32.into(), |all: BigUint, i| all * (n - i) / (i + 1))
}

#[test]
fn small_counts_and_sizes_equal_brute_force() {
    let mut rng = rng(1);
    let context = Context::default();
    let mut checked = 0;
    while checked < 300 {
        let (grammar, spec) = Grammar::random(&mut rng);
        let Some(members) = grammar.members(7) else { continue };
        let plain = |n| BigUint::from(members.iter().filter(|member| size(member) == n).count());
        let plain: Vec<_> = (0..=7).map(plain).collect();
        for method in [Method::Quadratic, Method::Modular, Method::Montgomery] {
            assert_eq!(spec.counts_by(method, 0..=7, &context).unwrap(), plain, "{grammar:?}");
        }
        let smallest = members.iter().map(|member| size(member)).min();
        assert_eq!(spec.min_size().filter(|&n| n <= 7), smallest);
        checked += 1;
    }
}

#[test]
fn the_modular_method_and_the_sizes_agree_with_the_recurrence() {
    let mut rng = rng(2);
    let context = Context::default().with_threads(2);
    for case in 0..150 {
        let (grammar, spec) = Grammar::random(&mut rng);
        let last = rng.random_range(0..if case % 10 == 0 { 450 } else { 120 });
        let plain = spec.counts_by(Method::Quadratic, 0..=last, &context).unwrap();
        for method in [Method::Modular, Method::Montgomery] {
            assert_eq!(spec.counts_by(method, 0..=last, &context).unwrap(), plain, "{grammar:?}");
        }
        assert_eq!(spec.count(last, &context).unwrap(), plain[last as usize]);
        let from = rng.random_range(0..=last);
        let first = (from..=last).find(|&n| plain[n as usize] != BigUint::ZERO);
        assert_eq!(spec.first_size_in(from..=last, &context).unwrap(), first, "{grammar:?}");
    }
}

#[test]
fn a_system_too_large_for_the_caches_agrees_with_the_recurrence() {
    // Fifty classes that differ, with squares of finite ones among their factors.
    let mut text = "C0 = Z + C1 * C49 + F7 * C3 * Z\n".to_owned();
    for k in 1..50 {
        text += &format!("C{k} = Z + C{} * C{} + Z * F{} * C0\n", k - 1, k * 7 % 50, k % 8);
    }
    text += "F0 = 1 + Z\n";
    for k in 1..8 {
        text += &format!("F{k} = F{0} * F{0}\n", k - 1);
    }
    let file = parse(&text);
    let counts = |method| file.spec().counts_by(method, 0..=270, &Context::default()).unwrap();
    let plain = counts(Method::Quadratic);
    assert_eq!(counts(Method::Modular), plain);
    assert_eq!(counts(Method::Montgomery), plain);
}

#[test]
fn long_finite_series_multiply_like_binomials() {
    // (1 + z)^(2^k) by squaring, times 1 / (1 - z), which sums the binomials.
    let squares = (1..=9).map(|k| format!("P{k} = P{0} * P{0}\n", k - 1));
    let file = parse(&format!("A = P9 * P5 * Seq(Z)\nP0 = 1 + Z\n{}", String::from_iter(squares)));
    let counts = file.spec().counts_by(Method::Modular, 0..=2000, &Context::default()).unwrap();
    let mut sum = BigUint::ZERO;
    for (count, k) in counts.iter().zip(0..) {
        sum += if k <= 544 { binomial(544, k) } else { BigUint::ZERO };
        assert_eq!(*count, sum);
    }
}

#[test]
fn four_levels_of_blocks_give_the_catalan_numbers() {
    let context = Context::default().with_threads(2);
    let file = parse("T = Z * Seq(T)");
    let catalan = [binomial(25_998, 12_999) / 13_000u32];
    assert_eq!(file.spec().counts_by(Method::Modular, 13_000..=13_000, &context).unwrap(), catalan);
    let catalan = [binomial(3998, 1999) / 2000u32];
    assert_eq!(file.spec().counts_by(Method::Montgomery, 2000..=2000, &context).unwrap(), catalan);
}

#[test]
fn recurrences_reach_sizes_that_tables_cannot() {
    let context = Context::default().with_limit(Limit::Work, 400_000_000);
    let words = parse("W = Seq(Z + Z + Z)");
    assert!(words.spec().counts_by(Method::Modular, 300_000..=300_000, &context).is_err());
    assert_eq!(words.spec().count(300_000, &context).unwrap(), BigUint::from(3u32).pow(300_000));

    let trees = parse("T = Z * Seq(T)");
    assert!(trees.spec().counts_by(Method::Modular, 20_000..=20_000, &context).is_err());
    let catalan = binomial(39_998, 19_999) / 20_000u32;
    assert_eq!(trees.spec().count(20_000, &context).unwrap(), catalan);
    let run =
        trees.spec().decimal_counts(Method::Auto, 19_000..=20_000, &Context::default()).unwrap();
    assert_eq!(run[1000].to_string(), catalan.to_string());
}

#[test]
fn a_component_too_dense_to_eliminate_is_bounded_by_sweeps() {
    // Every class is 1 + z (C1 + … + C12), which gives 12^n members. Extra ones of size 40 keep the
    // classes from merging.
    let mut rng = rng(3);
    let mut builder = SpecBuilder::new();
    let classes: Vec<_> = (0..1000).map(|_| builder.declare("")).collect();
    let atom = builder.atom(ATOM);
    let unit = builder.unit();
    let rare = builder.product([atom; 40]);
    for (number, &class) in classes.iter().enumerate() {
        let next = builder.union((0..12).map(|_| classes[rng.random_range(0..1000)]));
        let extra = std::iter::repeat_n(rare, number % 7 * usize::from(number > 0));
        let alternatives = [unit, builder.product([atom, next])];
        let body = builder.union(alternatives.into_iter().chain(extra));
        builder.define(class, body);
    }
    let counts = builder.build(classes[0]).unwrap().counts(60, &Context::default()).unwrap();
    assert_eq!(counts[40], BigUint::from(12u32).pow(40));
    assert!(counts[41] > BigUint::from(12u32).pow(41));
}

#[test]
fn hopeless_counts_are_refused_at_once() {
    let context = Context::default();
    let refusal = |text: &str, size| parse(text).spec().count(size, &context).unwrap_err().limit();
    assert_eq!(refusal("T = Z * Seq(T)", u64::MAX), Limit::Size);
    let squares: String = (1..=80).map(|k| format!("P{k} = P{0} * P{0}\n", k - 1)).collect();
    let high_degree = format!("P0 = Z + P1 + P11\n{squares}");
    assert_eq!(refusal(&high_degree, 10_000_000), Limit::Work);
    assert_eq!(refusal(&format!("A = Z * P80\nP0 = 1 + 1\n{squares}"), 1), Limit::Work);
    let tight = context.with_limit(Limit::Memory, 1000);
    assert_eq!(
        parse("T = Z * Seq(T)").spec().count(5000, &tight).unwrap_err().limit(),
        Limit::Memory
    );
}
