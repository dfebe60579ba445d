//! The best answers, marginals and weighted samples against the full list of the answers.

use std::collections::{BTreeMap, BTreeSet};

use mso_enum::{Answer, BigUint, Domain, Goal, Index};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::{Alphabet, Context, Forest};

use crate::random::untidy_graph;
use crate::{query, source};

/// No input here has more elements.
const POSITIONS: usize = 16;

fn members(answer: &Answer) -> impl Iterator<Item = usize> {
    answer.values(0).map(|position| position.to_u64().unwrap() as usize)
}

fn check_marginals(index: &Index<'_>, all: &[Answer]) {
    let mut expected = BTreeMap::<u64, BigUint>::new();
    for position in all.iter().flat_map(members) {
        *expected.entry(position as u64).or_default() += 1u32;
    }
    assert_eq!(index.marginals(0).unwrap(), expected);
}

fn check_best(index: &Index<'_>, all: &[Answer], rng: &mut ChaCha8Rng) {
    let weights = [(); POSITIONS].map(|()| rng.random_range(-5..=5));
    let weigh = |answer: &Answer| members(answer).map(|at| weights[at]).sum::<i128>();
    for (goal, sign) in [(Goal::Min, 1), (Goal::Max, -1)] {
        let best = index.best_first(0, goal, |at| weights[at as usize]).unwrap();
        let best = Vec::from_iter(best.map(Result::unwrap));
        assert!(best.is_sorted_by_key(|(weight, _)| sign * weight));
        assert_eq!(best.len(), all.len());
        let expected = all.iter().map(|answer| (weigh(answer), answer.clone()));
        assert_eq!(BTreeSet::from_iter(best), expected.collect());
    }
}

fn check_samples(index: &Index<'_>, all: &[Answer], rng: &mut ChaCha8Rng) {
    const SAMPLES: usize = 4000;
    let tenths = [(); POSITIONS].map(|()| [0, 5, 7, 10, 10, 15, 20, 25][rng.random_range(0..8)]);
    let mass = |answer| members(answer).map(|at| tenths[at] as f64 / 10.0).product::<f64>();
    let total: f64 = all.iter().map(mass).sum();
    let sampler = index.weighted(0, 1, |at| tenths[at as usize]).unwrap();
    if total == 0.0 {
        assert_eq!(sampler.sample(rng), None);
        return;
    }
    let mut seen = BTreeMap::<Answer, f64>::new();
    for _ in 0..SAMPLES {
        *seen.entry(sampler.sample(rng).unwrap()).or_default() += 1.0;
    }
    // The rare answers share the first class.
    let mut classes = vec![(0.0, 0.0)];
    for answer in all.iter().filter(|answer| mass(answer) > 0.0) {
        let expected = SAMPLES as f64 * mass(answer) / total;
        let observed = seen.remove(answer).unwrap_or(0.0);
        if expected < 5.0 {
            classes[0] = (classes[0].0 + expected, classes[0].1 + observed);
        } else {
            classes.push((expected, observed));
        }
    }
    assert!(seen.is_empty(), "these are no answers of positive weight: {seen:?}");
    classes.retain(|(expected, _)| *expected > 0.0);
    let chi_square: f64 = classes.iter().map(|(e, o)| (e - o) * (e - o) / e).sum();
    let freedom = classes.len() as f64;
    assert!(chi_square < freedom + 5.0 * (2.0 * freedom).sqrt() + 5.0, "{chi_square} at {freedom}");
}

fn check(index: &Index<'_>, rng: &mut ChaCha8Rng) {
    let all = Vec::from_iter(index.answers().map(Result::unwrap));
    check_marginals(index, &all);
    check_best(index, &all, rng);
    check_samples(index, &all, rng);
}

#[test]
fn the_modes_agree_with_the_list_on_random_graphs() {
    let context = Context::default();
    let texts = [
        "query(X) = forall u, v. u in X and v in X -> not adj(u, v)",
        "query(F: edges) = acyclic(F) and connected(F)",
        "query(X, y) = y in X and connected(X)",
        "query(x, y) = adj(x, y) and x = y",
    ];
    for seed in 0..24 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let graph = untidy_graph(rng, 6, 7);
        let run = query(texts[seed as usize % texts.len()]).on_graph(&graph, &context).unwrap();
        check(&run.index(&context).unwrap(), rng);
    }
}

#[test]
fn the_modes_agree_with_the_list_where_parts_of_the_input_are_shared() {
    let context = Context::default();
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    let independent = query("query(X) = forall x, y. child(x, y) -> not (x in X and y in X)");
    let automaton = independent.compile(Domain::Forests, &context).unwrap();
    for text in ["a(b(c, c), b(c, c), b(c))", "a(a(a(a(a(a(a(a(b))))))))", "a"] {
        let mut alphabet = Alphabet::new();
        let forest = Forest::parse(&source(text), &mut alphabet).unwrap();
        let run = automaton.on_forest(&forest, &alphabet).unwrap();
        check(&run.index(&context).unwrap(), rng);
    }
    let pairs = query(r#"query(x, y) = x < y and label(y, "b")"#);
    let automaton = pairs.compile(Domain::Words, &context).unwrap();
    let run = automaton.on_word("abababababaa").unwrap();
    let index = run.index(&context).unwrap();
    check(&index, rng);
    assert!(index.weighted(0, 0, |_| -1).is_err());
}
