use std::ops::RangeInclusive;

use rand::RngExt;
use tree_core::{Context, IndexMap};

use super::boltzmann::Boltzmann;
use super::choice::Precision;
use super::cycle::CycleSampler;
use super::part::Part;
use crate::number::power_of_two;
use crate::testing::{ATOM, Grammar, assert_chi_square, parse, rng, size};
use crate::{Law, SampleMethod, Spec, Tag, TextSampler};

/// Tables a few per cent too high, and most choices left to the exact numbers.
const COARSE: Precision = Precision { table: power_of_two(-10), choice: power_of_two(-8) };

/// Random specifications, each with a size that has between 4 and 40 members, and those members.
fn cases(seed: u64, count: usize) -> impl Iterator<Item = (Spec, u64, Vec<Vec<Tag>>)> {
    let mut rng = rng(seed);
    let case = move || {
        let (grammar, spec) = Grammar::random(&mut rng);
        let wanted = rng.random_range(2..9);
        let mut members = grammar.members(wanted as usize)?;
        members.retain(|member| size(member) == wanted);
        (4..=40).contains(&members.len()).then_some((spec, wanted, members))
    };
    std::iter::repeat_with(case).flatten().take(count)
}

fn unprepared(spec: &Spec, sizes: RangeInclusive<u64>, weight: impl Fn(Tag) -> f64) -> Part {
    Part::unprepared(spec, sizes, weight, &Context::default()).unwrap().unwrap()
}

fn assert_law(sampler: &Part, members: &[Vec<Tag>], weight: impl Fn(Tag) -> f64) {
    assert_law_by(size, sampler, members, weight);
}

/// Samples of other sizes than the members' are skipped.
fn assert_law_by(
    size: impl Fn(&[Tag]) -> u64,
    sampler: &Part,
    members: &[Vec<Tag>],
    weight: impl Fn(Tag) -> f64,
) {
    let weigh = |member: &Vec<Tag>| member.iter().map(|&tag| weight(tag)).product::<f64>();
    let possible = members.iter().filter(|member| weigh(member) > 0.0);
    let mut tallies: IndexMap<&Vec<Tag>, u64> = possible.map(|member| (member, 0)).collect();
    let weights: Vec<f64> = tallies.keys().map(|member| weigh(member)).collect();
    let mut rng = rng(7);
    let mut tags = Vec::new();
    let mut drawn = 0;
    while drawn < 150 * tallies.len() {
        let reported = sampler.sample(&mut rng, &mut tags).unwrap();
        assert_eq!(reported, size(&tags));
        if reported == size(&members[0]) {
            *tallies.get_mut(&tags).expect("a sample is a member") += 1;
            drawn += 1;
        }
    }
    assert_chi_square(&Vec::from_iter(tallies.into_values()), &weights);
}

#[test]
fn the_recursive_method_is_uniform_at_any_precision() {
    for (spec, size, members) in cases(1, 40) {
        for precision in [Precision::FULL, COARSE] {
            let mut sampler = unprepared(&spec, size..=size, |_| 1.0);
            sampler.problem.precision = precision;
            assert_law(&sampler, &members, |_| 1.0);
        }
    }
}

#[test]
fn floating_point_decides_as_the_exact_numbers_do() {
    let mut cases = rng(2);
    for _ in 0..60 {
        let (_, spec) = Grammar::random(&mut cases);
        let draw = |choice| {
            let mut sampler = unprepared(&spec, 0..=150, |tag| 1.0 + tag.index() as f64 / 3.0);
            sampler.problem.precision.choice = choice;
            let mut rng = rng(3);
            let mut tags = Vec::new();
            let sample = |_| sampler.sample(&mut rng, &mut tags).map(|_| tags.clone()).unwrap();
            (0..5).map(sample).collect::<Vec<_>>()
        };
        assert_eq!(draw(Precision::FULL.choice), draw(f64::INFINITY));
    }
}

#[test]
fn the_boltzmann_sampler_is_uniform_with_every_pivot_and_precision() {
    for (number, (spec, size, members)) in cases(4, 15).enumerate() {
        let mut sampler = unprepared(&spec, size - 2..=size + 1, |_| 1.0);
        sampler.problem.precision = [Precision::FULL, Precision::FULL, COARSE][number % 3];
        for boltzmann in Boltzmann::with_every_pivot(&sampler.problem, 1) {
            sampler.boltzmann = Some(boltzmann);
            assert_law(&sampler, &members, |_| 1.0);
        }
        assert!(sampler.recursive.get().is_none());
    }
}

#[test]
fn the_limit_on_work_stops_the_boltzmann_sampler() {
    let file = parse("T = Z * Seq(T)");
    let sampler = unprepared(file.spec(), 5000..=5000, |_| 1.0);
    let plain = Boltzmann::with_every_pivot(&sampler.problem, 1).pop().unwrap();
    let context = Context::default().with_limit(tree_core::Limit::Work, 1000);
    let drawn =
        plain.sample(sampler.problem.indices.clone(), &mut rng(1), &mut Vec::new(), &context);
    assert_eq!(drawn.unwrap_err().limit(), tree_core::Limit::Work);
}

#[test]
fn chains_long_enough_for_batches_of_links_are_uniform() {
    let ten = "T = Z * Z * Z * Z * Z * Z * Z * Z * Z * Z";
    // Links of two sizes; links with two pivots; a head, an end and members without a chain.
    for (text, size, count) in [
        ("A = Z[e] + Z[a] * A + T * A", 23, 1 + 13 + 6),
        ("A = Z[e] + Z[a] * A + T * A * A", 18, 1 + 28),
        (
            "S = Z[h] * A + Z[g] * Z * A + T * Seq(Z[b])\n A = 1 + Z[e] + Z[a] * A + T * A",
            16,
            2 + 6 + 5 + 2 + 5 + 4 + 1,
        ),
    ] {
        let file = parse(&format!("{text}\n {ten}"));
        let mut lister = crate::Lister::new(file.spec(), size..=size, &Context::default());
        let members =
            Vec::from_iter(std::iter::from_fn(|| lister.advance().unwrap().map(<[Tag]>::to_vec)));
        assert_eq!(members.len(), count);
        let mut sampler = unprepared(file.spec(), size..=size, |_| 1.0);
        for boltzmann in [1, 16]
            .into_iter()
            .flat_map(|overreach| Boltzmann::with_every_pivot(&sampler.problem, overreach))
            .collect::<Vec<_>>()
        {
            sampler.boltzmann = Some(boltzmann);
            assert_law_by(|_| size, &sampler, &members, |_| 1.0);
        }
        assert!(sampler.recursive.get().is_none());
    }
}

#[test]
fn weights_multiply_and_zero_forbids() {
    let weight = |tag: Tag| [1.7, 1.0, 0.6, 1.5, 1.0, 0.0, 1.25][tag.index() % 7];
    for (spec, size, members) in cases(5, 40) {
        let allowed = members.iter().any(|member| member.iter().all(|&tag| weight(tag) > 0.0));
        let sampler =
            Part::new(&spec, size..=size, weight, SampleMethod::Auto, &Context::default()).unwrap();
        assert_eq!(sampler.is_some(), allowed);
        if let Some(mut sampler) = sampler {
            assert_law(&sampler, &members, weight);
            sampler.boltzmann = Boltzmann::with_every_pivot(&sampler.problem, 1).pop();
            assert_law(&sampler, &members, weight);
        }
    }
}

#[test]
fn sizes_in_a_small_range_are_equally_likely() {
    let file = parse("A = Seq(Z * Z * Z * (Z[a] * Z + Z[b] * Z)) + Z * Z * Z * Z * Z * Z * Z");
    let sampler = Part::new(file.spec(), 1..=16, |_| 1.0, SampleMethod::Auto, &Context::default())
        .unwrap()
        .unwrap();
    let mut tallies: IndexMap<u64, u64> = [5, 7, 10, 15].into_iter().map(|n| (n, 0)).collect();
    let mut rng = rng(6);
    for _ in 0..2000 {
        tallies[&sampler.sample(&mut rng, &mut Vec::new()).unwrap()] += 1;
    }
    assert_chi_square(&Vec::from_iter(tallies.into_values()), &[1.0; 4]);
}

/// `A` has two members of each size up to 1023, and 2^8192 of size 1024.
const VALLEY: &str = "A = Seq(Z[a]) + Seq(Z[b]) + P10
    P0 = Z * B8\n P1 = P0 * P0\n P2 = P1 * P1\n P3 = P2 * P2\n P4 = P3 * P3\n P5 = P4 * P4
    P6 = P5 * P5\n P7 = P6 * P6\n P8 = P7 * P7\n P9 = P8 * P8\n P10 = P9 * P9
    B2 = (1 + 1) * (1 + 1)\n B8 = B2 * B2 * B2 * B2";

#[test]
fn sizes_that_no_tuning_makes_likely_get_exact_tables() {
    let file = parse(VALLEY);
    let sampler =
        Part::new(file.spec(), 700..=1024, |_| 1.0, SampleMethod::Auto, &Context::default())
            .unwrap()
            .unwrap();
    let mut rng = rng(8);
    let mut tags = Vec::new();
    let mut tallies = [0, 0];
    for _ in 0..100 {
        if sampler.sample(&mut rng, &mut tags).unwrap() < 1024 {
            let has_a = tags.iter().any(|&tag| file.label(tag) == file.alphabet().get("a"));
            tallies[usize::from(has_a)] += 1;
        }
    }
    assert_chi_square(&tallies, &[1.0; 2]);
    assert!(format!("{:?}", sampler.recursive).contains("exact: Some"));
}

#[test]
fn every_kind_of_specification_reaches_large_sizes() {
    let mut rng = rng(9);
    for _ in 0..60 {
        let (_, spec) = Grammar::random(&mut rng);
        for sizes in [45_000..=55_000, 3000..=3000] {
            let sampler =
                Part::new(&spec, sizes.clone(), |_| 1.0, SampleMethod::Auto, &Context::default())
                    .unwrap();
            assert!(sampler.is_some() || spec.is_finite() || sizes.start() == sizes.end());
            let Some(sampler) = sampler else { continue };
            let mut tags = Vec::new();
            let reported = sampler.sample(&mut rng, &mut tags).unwrap();
            assert!(sizes.contains(&reported));
            assert_eq!(tags.iter().filter(|&&tag| tag == ATOM).count() as u64, reported);
        }
    }
}

#[test]
fn one_large_size_of_a_linear_specification_needs_no_table() {
    for text in ["A = Z * Seq(Z * Seq(Z[a]) * Z) * Seq(Z)", "A = Seq(Z + Z) * Z * Seq(Z + Z) + Z"] {
        let file = parse(text);
        let sampler = Part::new(
            file.spec(),
            300_000..=300_000,
            |_| 1.0,
            SampleMethod::Auto,
            &Context::default(),
        );
        let sampler = sampler.unwrap().unwrap();
        assert_eq!(sampler.sample(&mut rng(10), &mut Vec::new()).unwrap(), 300_000);
        assert!(sampler.boltzmann.unwrap().aims_exactly() && sampler.recursive.get().is_none());
    }
}

/// Checks the law with every pivot, and returns how many there were.
fn assert_cycle_law(
    sampler: &mut Part,
    members: &[Vec<Tag>],
    size: impl Fn(&[Tag]) -> u64 + Copy,
    weight: impl Fn(Tag) -> f64 + Copy,
) -> usize {
    let cycles = CycleSampler::with_every_pivot(&sampler.problem);
    let count = cycles.len();
    for cycle in cycles {
        sampler.cycle = Some(cycle);
        assert_law_by(size, sampler, members, weight);
    }
    count
}

#[test]
fn the_cycle_lemma_is_exact_with_every_pivot_weight_and_precision() {
    let uneven = |tag: Tag| [1.7, 1.0, 0.6, 1.5, 1.0, 0.8, 1.25][tag.index() % 7];
    let mut checked = 0;
    for (number, (spec, wanted, members)) in cases(11, 36).enumerate() {
        let weight = |tag| if number % 2 == 0 { 1.0 } else { uneven(tag) };
        let mut sampler = unprepared(&spec, wanted..=wanted, weight);
        if number % 6 == 5 {
            sampler.problem.precision = COARSE;
        }
        let pivots = assert_cycle_law(&mut sampler, &members, size, weight);
        if sampler.recursive.get().is_none() {
            checked += pivots;
        }
    }
    assert!(checked >= 30, "only {checked} samplers did without tables");
}

#[test]
fn the_cycle_lemma_is_uniform_on_periodic_and_reducible_systems() {
    for (text, wanted, count) in [
        // Catalan's and Motzkin's numbers, and ternary trees, which have a period.
        ("T = Z * Seq(T)", 6, 42),
        ("T = Z[a] + Z[b] * T + Z[c] * T * T", 7, 51),
        ("T = Z + Z * T * T * T", 13, 55),
        // Heads with any number of holes: forests, and pairs of them.
        ("F = Seq(T)\n T = Z + Z * T * T", 7, 20),
        ("P = Seq(T) * Seq(T)\n T = Z * Seq(T)", 3, 14),
        // Two members without a pivot, and a component below the pivot's.
        ("S = T + Seq(Z[a]) + Seq(Z[b])\n T = Z + Z * T * T", 7, 5 + 2),
        ("T = Z * Seq(Z[a]) + Z * T * T", 6, 1 + 4 + 2 * 3),
        // Words: one block ends the chain, and the head is a chain too.
        ("W = Seq(Z[a] + Z[b] * Z)", 8, 34),
        ("W = Seq(Z[a] * Z) * Seq(Z[b])", 12, 7),
        // Nearly all blocks have one hole, and those make a choice of their own.
        ("T = Z + Z * T + Z * Z * Z * Z * Z * Z * Z * Z * Z * T * T", 15, 1 + 15),
        ("W = Seq(L)\n L = Z[a] + Z * Z * Z * Z * Z * Z * Z * Z * Z * Z", 23, 1 + 14 + 10),
    ] {
        let file = parse(text);
        let lister = crate::Lister::new(file.spec(), wanted..=wanted, &Context::default());
        let members: Vec<Vec<Tag>> = lister.map(Result::unwrap).collect();
        assert_eq!(members.len(), count, "{text}");
        let mut sampler = unprepared(file.spec(), wanted..=wanted, |_| 1.0);
        assert!(assert_cycle_law(&mut sampler, &members, |_| wanted, |_| 1.0) > 0, "{text}");
        assert!(sampler.recursive.get().is_none(), "{text}");
    }
}

#[test]
fn the_cycle_lemma_takes_few_tries_at_large_sizes() {
    let mut rng = rng(12);
    let mut tally = [0, 0];
    while tally[0] + tally[1] < 80 {
        let (_, spec) = Grammar::random(&mut rng);
        let context = Context::default();
        let Some(wanted) = spec.first_size_in(20_000.., &context).unwrap() else { continue };
        let sampler = Part::new(&spec, wanted..=wanted, |_| 1.0, SampleMethod::Linear, &context);
        let sampler = sampler.unwrap().unwrap();
        let mut tags = Vec::new();
        sampler.sample(&mut rng, &mut tags).unwrap();
        assert_eq!(size(&tags), wanted);
        let is_linear = sampler.cycle.as_ref().is_some_and(CycleSampler::is_linear);
        tally[usize::from(is_linear && sampler.recursive.get().is_none())] += 1;
    }
    assert!(tally[1] >= 76, "{tally:?}");
}

#[test]
fn a_frequent_class_that_seldom_recurses_is_no_pivot() {
    let file = parse(
        "A = Z + Z * Z * B * C * Z
         B = Z + B * B * Z * A + Z
         C = Seq(B) * Seq(C) * Z * Z + Z + Z * B * C * Z",
    );
    for wanted in [2000, 200_000] {
        let sampler = Part::new(
            file.spec(),
            wanted..=wanted,
            |_| 1.0,
            SampleMethod::Linear,
            &Context::default(),
        );
        let sampler = sampler.unwrap().unwrap();
        assert_eq!(sampler.sample(&mut rng(14), &mut Vec::new()).unwrap(), wanted);
        assert!(sampler.cycle.is_some() && sampler.recursive.get().is_none());
    }
}

#[test]
fn a_long_word_keeps_the_method_that_is_quick_for_it() {
    let file = parse("W = Seq(Z[a] + Z[b])");
    let sizes = 4_000_000..=4_000_000;
    let sampler = Part::new(file.spec(), sizes, |_| 1.0, SampleMethod::Auto, &Context::default());
    assert!(sampler.unwrap().unwrap().cycle.is_none());
}

/// The mean and the variance of the number of leaves are known exactly: Narayana's law.
#[test]
fn large_plane_trees_have_the_right_number_of_leaves() {
    let file = parse("T = Z[leaf] + Z * T * Seq(T)");
    let leaf = file.tags_of("leaf")[0];
    let nodes = 3001.0;
    let samples = 600.0;
    let sampler =
        Part::new(file.spec(), 3001..=3001, |_| 1.0, SampleMethod::Linear, &Context::default());
    let sampler = sampler.unwrap().unwrap();
    let mut rng = rng(13);
    let mut tags = Vec::new();
    let mut sum = 0.0;
    let mut squares = 0.0;
    for _ in 0..samples as usize {
        sampler.sample(&mut rng, &mut tags).unwrap();
        let excess = tags.iter().filter(|&&tag| tag == leaf).count() as f64 - nodes / 2.0;
        sum += excess;
        squares += excess * excess;
    }
    let variance: f64 = nodes * (nodes - 2.0) / (4.0 * (2.0 * nodes - 3.0));
    assert!((sum / samples).abs() < 4.5 * (variance / samples).sqrt());
    assert!((squares / samples / variance - 1.0).abs() < 4.5 * (2.0 / samples).sqrt());
    assert!(sampler.cycle.is_some() && sampler.recursive.get().is_none());
}

#[test]
fn a_text_is_that_of_the_tags_from_the_same_generator() {
    let mut cases = rng(15);
    let context = Context::default();
    let names: Vec<String> = (0..200).map(|tag| format!("{tag} ")).collect();
    let mut drawn = 0;
    for case in 0..60 {
        let (_, spec) = Grammar::random(&mut cases);
        let method = [SampleMethod::Linear, SampleMethod::Auto][case % 2];
        let law = Law::uniform(&spec).with_method(method);
        let Some(sampler) = law.sampler(700..=720, &context).unwrap() else { continue };
        let mut tags = Vec::new();
        let size = sampler.sample(&mut rng(16), &mut tags).unwrap();
        let expected: String = tags.iter().map(|tag| &*names[tag.index()]).collect();
        let mut text = String::new();
        let sampler = TextSampler::new(sampler, names.iter().collect());
        assert_eq!(sampler.sample(&mut rng(16), &mut text).unwrap(), size);
        assert_eq!(text, expected);
        drawn += 1;
    }
    assert!(drawn >= 20, "{drawn}");
}
