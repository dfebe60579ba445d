//! Pruning by a bound, against the answers of the query without it.

use std::collections::BTreeSet;

use mso_enum::graphs::{Decomposition, Element, Graph, GraphRun, Weights};
use mso_enum::{Answer, BigUint, Goal};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, Limit};

use crate::random::{elements, untidy_graph};
use crate::{graph_of, grid, query};

/// The bounded variable is the last.
const QUERIES: [&str; 5] = [
    "query(X) = (forall u. u in X or exists v. v in X and adj(u, v))",
    "query(X) = connected(X)",
    "query(X: edges) = acyclic(X)",
    "query(X: edges) = (forall v. degree(v, X) <= 1)",
    "query(y, X) = not y in X and card(X) <= 3",
];

fn answers(run: &GraphRun<'_>) -> Vec<Answer> {
    run.index(&Context::default()).unwrap().answers().map(Result::unwrap).collect()
}

/// Each job of `run` has to give the `expected` answers, whose last variable has this `weight`.
fn check(
    run: &GraphRun<'_>,
    expected: &[Answer],
    weights: &Weights,
    weight: &dyn Fn(&Answer) -> i128,
) {
    let context = Context::default();
    let set = run.variables().len() - 1;
    assert_eq!(run.count(&context).unwrap(), expected.len().into());
    let listed = answers(run);
    assert_eq!(listed.len(), expected.len());
    assert_eq!(BTreeSet::from_iter(&listed), expected.iter().collect());
    if let Some(last) = listed.last() {
        let rank = run.index(&context).unwrap().rank(last).unwrap();
        assert_eq!(rank, Some((listed.len() - 1).into()));
    }
    let best = run.optimum(set, Goal::Max, weights, &context).unwrap();
    assert_eq!(best.as_ref().map(|best| best.0), expected.iter().map(weight).max());
    assert!(best.is_none_or(|(_, answer)| expected.contains(&answer)));
    for (size, count) in run.count_by_size(set, &context).unwrap().into_iter().enumerate() {
        let of_size = expected.iter().filter(|answer| answer.values(set).count() == size);
        assert_eq!(count, of_size.count().into());
    }
}

#[test]
fn every_job_keeps_just_the_answers_within_the_bounds() {
    let context = Context::default();
    for seed in 0..60 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let graph = untidy_graph(rng, 8, 9);
        let text = QUERIES[seed as usize % QUERIES.len()];
        // The largest weights have as many digits as floats.
        let most = if seed % 3 == 0 { i64::MAX / 2 } else { 9 };
        let least = if seed % 4 == 0 { -most } else { 0 };
        let table = elements(&graph).into_iter().map(|at| (at, rng.random_range(least..=most)));
        let weights = Weights::from_iter(table);
        let units = weights.by_position(&graph);

        let free = query(text).on_graph(&graph, &context).unwrap();
        let set = free.variables().len() - 1;
        let weight = |answer: &Answer| -> i128 {
            answer.values(set).map(|at| units[at.to_u64().unwrap() as usize]).sum()
        };
        let all = answers(&free);
        let mut some_weight = || all.get(rng.random_range(0..=all.len())).map_or(-1, weight);
        let low = some_weight();
        let high = some_weight();
        let (bounds, allowed) = match seed / 5 % 4 {
            0 => (format!("weight(X) <= {high}"), i128::MIN..=high),
            1 => (format!("weight(X) = {high}"), high..=high),
            2 => (format!("weight(X) > {low}"), low + 1..=i128::MAX),
            _ => (format!("weight(X) >= {low} and weight(X) < {high}"), low..=high - 1),
        };
        let mut expected = all.clone();
        expected.retain(|answer| allowed.contains(&weight(answer)));

        let bounded = query(&format!("{text} and {bounds}")).with_weights(&weights, &graph);
        let balanced = Decomposition::find(&graph, &context).unwrap().balanced();
        check(&bounded.on_graph(&graph, &context).unwrap(), &expected, &weights, &weight);
        let run = bounded.on_decomposition(&graph, &balanced, &context).unwrap();
        check(&run, &expected, &weights, &weight);
    }
}

#[test]
fn a_bound_on_a_size_is_counted_with_or_without_room_for_a_trace() {
    // A path of n vertices has (n - k + 1 choose k) independent sets of size k.
    let path = graph_of(200, (1..200).map(|vertex| (vertex - 1, vertex)), false);
    let text = "query(X) = card(X) = 5 and forall u, v. u in X and v in X -> not adj(u, v)";
    let run = query(text).on_graph(&path, &Context::default()).unwrap();
    for bytes in [10_000, 1 << 30] {
        let context = Context::default().with_limit(Limit::Memory, bytes);
        assert_eq!(run.count(&context).unwrap(), (196u64 * 195 * 194 * 193 * 192 / 120).into());
    }
}

/// Weights whose sums over sets of vertices all differ.
fn powers_of_two(graph: &Graph) -> Weights {
    graph.vertices().map(|vertex| (Element::Vertex(vertex), 1 << vertex.index())).collect()
}

#[test]
fn sums_that_cannot_matter_take_no_work() {
    let context = Context::default().with_limit(Limit::Work, 10_000_000);
    let graph = grid(6);
    let all = (1u64 << 36) - 1;
    for (bound, expected) in [(format!(">= {}", all - 9), 10), (format!("<= {}", all - 9), all - 8)]
    {
        let bounded = query(&format!("query(X) = weight(X) {bound}"));
        let bounded = bounded.with_weights(&powers_of_two(&graph), &graph);
        let run = bounded.on_graph(&graph, &context).unwrap();
        assert_eq!(run.count(&context).unwrap(), BigUint::from(expected));
    }
}

#[test]
fn long_weights_are_refused_where_only_an_automaton_could_add_them() {
    let graph = grid(8);
    let weights = Weights::from_iter(graph.vertices().map(|at| (Element::Vertex(at), i64::MAX)));
    let inner =
        query("query(x) = exists X. x in X and weight(X) <= 5").with_weights(&weights, &graph);
    let error = inner.on_graph(&graph, &Context::default()).unwrap_err();
    assert!(error.message().contains("too many digits"), "{error}");
}
