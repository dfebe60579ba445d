use std::collections::{BTreeMap, BTreeSet};

use mso_enum::graphs::{Decomposition, Element, Expression, Graph, GraphRun, VertexId, Weights};
use mso_enum::{Answer, BigUint, Goal};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::Context;

use crate::direct::{Sort, formula};
use crate::{count, graph_of, grid, query, simple_graph};

/// With loops and parallel edges, and perhaps directions or hyperedges.
pub(crate) fn untidy_graph(rng: &mut ChaCha8Rng, vertices: usize, edges: usize) -> Graph {
    let mut graph = graph_of(vertices, [], rng.random_bool(0.3));
    let has_hyperedges = !graph.is_directed() && rng.random_bool(0.3);
    for _ in 0..if vertices == 0 { 0 } else { edges } {
        let ends = [(); 3].map(|()| VertexId::new(rng.random_range(0..vertices)));
        _ = if has_hyperedges && rng.random_bool(0.5) {
            graph.add_hyperedge(&ends)
        } else {
            graph.add_edge(ends[0], ends[1])
        };
    }
    graph
}

pub(crate) fn elements(graph: &Graph) -> Vec<Element> {
    graph.vertices().map(Element::Vertex).chain(graph.edges().map(Element::Edge)).collect()
}

fn check(
    run: &GraphRun<'_>,
    graph: &Graph,
    expected: &BTreeSet<Answer>,
    rng: &mut ChaCha8Rng,
    case: &str,
) {
    let context = Context::default();
    assert_eq!(run.count(&context).unwrap(), expected.len().into(), "{case}");
    let index = run.index(&context).unwrap();
    let listed: Vec<_> = index.answers().map(Result::unwrap).collect();
    assert_eq!(
        (listed.len(), &BTreeSet::from_iter(listed.clone())),
        (expected.len(), expected),
        "{case}"
    );
    for number in (0..listed.len()).rev().step_by(listed.len() / 3 + 1) {
        assert_eq!(index.nth(&number.into()).unwrap().as_ref(), Some(&listed[number]), "{case}");
        assert_eq!(index.rank(&listed[number]).unwrap(), Some(number.into()), "{case}");
    }
    if run.variables().is_empty() {
        return;
    }
    let stranger = Answer::new(
        elements(graph).into_iter().step_by(2).map(|element| (0, graph.position(element))),
    );
    assert_eq!(index.rank(&stranger).unwrap().is_some(), expected.contains(&stranger), "{case}");

    let mut sizes = Vec::new();
    for size in expected.iter().map(|answer| answer.values(0).count()) {
        sizes.resize(sizes.len().max(size + 1), BigUint::ZERO);
        sizes[size] += 1u32;
    }
    assert_eq!(run.count_by_size(0, &context).unwrap(), sizes, "{case}");

    let table = BTreeMap::from_iter(
        elements(graph).into_iter().map(|element| (element, rng.random_range(-9..=9))),
    );
    let weigh = |answer: &Answer| {
        answer
            .values(0)
            .map(|position| i128::from(table[&graph.element(position).unwrap()]))
            .sum::<i128>()
    };
    for (goal, best) in [
        (Goal::Min, expected.iter().map(weigh).min()),
        (Goal::Max, expected.iter().map(weigh).max()),
    ] {
        let found = run.optimum(0, goal, &Weights::from_iter(table.clone()), &context).unwrap();
        assert_eq!(found.as_ref().map(|found| found.0), best, "{case}");
        assert!(
            found.is_none_or(
                |(weight, answer)| expected.contains(&answer) && weigh(&answer) == weight
            ),
            "{case}"
        );
    }
}

fn random_queries(seeds: std::ops::Range<u64>, has_edges: bool) {
    let context = Context::default();
    let mut telling = 0;
    for seed in seeds.clone() {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (vertices, edges) = (
            if seed % 40 == 0 { seed as usize / 40 % 2 } else { rng.random_range(2..=5) },
            rng.random_range(1..=6),
        );
        let is_simple = !has_edges && seed % 4 != 0;
        let mut graph = if is_simple {
            simple_graph(rng, vertices, seed % 3 == 0)
        } else {
            untidy_graph(rng, vertices, edges)
        };
        elements(&graph)
            .into_iter()
            .filter(|_| rng.random_bool(0.4))
            .for_each(|element| graph.set_attribute(element, "label", "red"));
        let mut scope: Vec<_> = (0..rng.random_range(0..=2))
            .map(|at| Sort::random(rng, if at == 0 { 0.7 } else { 0.2 }, has_edges))
            .collect();
        let (body, truth) = formula(rng, &mut scope, 4, has_edges);
        let text = format!(
            "query({}) = {body}",
            Vec::from_iter(scope.iter().zip(0..).map(|(sort, at)| sort.declared(at))).join(", ")
        );

        let all = scope.iter().fold(vec![Vec::new()], |all, sort| {
            all.iter()
                .flat_map(|values| {
                    sort.values(&graph)
                        .into_iter()
                        .map(move |value| [&values[..], &[value]].concat())
                })
                .collect()
        });
        let answer = |values: &Vec<u32>| {
            let bits = (0..scope.len()).flat_map(|at| (0..32).map(move |bit| (at, bit)));
            Answer::new(
                bits.filter(|&(at, bit)| values[at] >> bit & 1 == 1)
                    .map(|(at, bit)| (at, graph.position(scope[at].element(bit)))),
            )
        };
        let expected = BTreeSet::from_iter(
            all.iter().filter(|values| truth(&graph, &mut values.to_vec())).map(answer),
        );
        telling += u64::from(!expected.is_empty() && expected.len() < all.len());

        let query = query(&text);
        let case = format!("seed {seed}: {text} on {graph:?}");
        check(&query.on_graph(&graph, &context).unwrap(), &graph, &expected, rng, &case);
        let joins = crate::decompositions::bushy(&graph, rng);
        check(
            &query.on_decomposition(&graph, &joins, &context).unwrap(),
            &graph,
            &expected,
            rng,
            &case,
        );
        if !graph.is_directed() && seed % 2 == 0 {
            check(&query.on_incidences(&graph, &context).unwrap(), &graph, &expected, rng, &case);
        }
        if is_simple {
            let expression = Expression::find(&graph, &context).unwrap();
            check(
                &query.on_expression(&expression, &context).unwrap(),
                expression.vertices(),
                &expected,
                rng,
                &case,
            );
        }
    }
    assert!(
        telling > seeds.count() as u64 / 5,
        "only {telling} formulas were neither always true nor never"
    );
}

/// `SYLVA_CASES` asks for a longer run.
fn cases() -> u64 {
    std::env::var("SYLVA_CASES").map_or(300, |cases| cases.parse().unwrap())
}

#[test]
fn formulas_about_vertices_agree_with_direct_evaluation() {
    random_queries(0..cases(), false);
}

#[test]
fn formulas_about_edges_agree_with_direct_evaluation() {
    random_queries(1 << 32..(1 << 32) + cases(), true);
}

const PLAIN: &str = "
    pred meets(e: edge, X) = exists v. inc(e, v) and v in X;
    pred leaves(e: edge, X) = exists v. inc(e, v) and not v in X;
    pred joined(X) = forall A. A sub X and (exists a. a in A) and (forall a, b. a in A and b in X and adj(a, b) -> b in A) -> A = X;
    pred linked(F: edges) = not exists A. (exists e: edge. e in F and meets(e, A)) and (exists e: edge. e in F and leaves(e, A))
        and not exists e: edge. e in F and meets(e, A) and leaves(e, A);
    pred one(v, F: edges) = exists e: edge. e in F and inc(e, v);
    pred two(v, F: edges) = exists e: edge, f: edge. e != f and e in F and f in F and inc(e, v) and inc(f, v);
    pred three(v, F: edges) = exists G: edges. G sub F and card(G) = 3 and forall e: edge. e in G -> inc(e, v);
    pred forest(F: edges) = not exists C: edges. C sub F and card(C) >= 1 and forall v. one(v, C) -> two(v, C);";

#[test]
fn built_in_predicates_agree_with_their_definitions() {
    let pairs = [
        ("X", "connected(X)", "joined(X)"),
        ("F: edges", "connected(F)", "linked(F)"),
        ("F: edges", "acyclic(F)", "forest(F)"),
        ("v, F: edges", "degree(v, F) = 2", "two(v, F) and not three(v, F)"),
        ("v, F: edges", "degree(v, F) <= 1", "not two(v, F)"),
        ("u, v", "adj(u, v)", "u != v and exists e: edge. inc(e, u) and inc(e, v)"),
    ];
    for seed in 0..6 {
        let graph = simple_graph(&mut ChaCha8Rng::seed_from_u64(seed), 5, false);
        for (variables, built_in, plain) in pairs {
            let differences = format!("{PLAIN} query({variables}) = not ({built_in} <-> {plain})");
            assert_eq!(count(&differences, &graph), BigUint::ZERO, "{built_in} on {graph:?}");
        }
    }
}

/// `X <-> true` hides a conjunct from its neighbours, so that each keeps a state of its own.
#[test]
fn conjuncts_that_share_a_state_agree_with_those_that_do_not() {
    let context = Context::default();
    let degrees = ["= 2", "<= 2", "= 1", ">= 1", "<= 3", ">= 2", "= 0"]
        .map(|bound| format!("(forall v. degree(v, F) {bound})"));
    for seed in 0..150 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let vertices = rng.random_range(1..=6);
        let graph = if seed % 3 == 0 {
            untidy_graph(rng, vertices, 8)
        } else {
            simple_graph(rng, vertices, false)
        };
        let mut parts = Vec::from_iter(
            ["connected(F)", "acyclic(F)"].into_iter().filter(|_| rng.random_bool(0.7)),
        );
        parts.extend(
            (0..rng.random_range(1..=2)).map(|_| &*degrees[rng.random_range(0..degrees.len())]),
        );
        let sign = if seed % 5 == 0 { "not" } else { "" };
        let [shared, apart] = [" and ", " <-> true) and ("]
            .map(|and| format!("query(F: edges) = {sign} (({} ))", parts.join(and)));
        let run = query(&shared)
            .on_decomposition(&graph, &crate::decompositions::bushy(&graph, rng), &context)
            .unwrap();
        assert_eq!(
            run.count(&context).unwrap(),
            count(&apart.replace(" ))", " <-> true))"), &graph),
            "{shared} on {graph:?}"
        );
    }
}

#[test]
fn samples_pass_a_chi_square_test() {
    let context = Context::default();
    let graph = grid(3);
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let trees =
        query("query(F: edges) = connected(F) and acyclic(F) and forall v. degree(v, F) >= 1");
    let run = trees
        .on_decomposition(&graph, &Decomposition::find(&graph, &context).unwrap(), &context)
        .unwrap();
    let (index, mut seen) = (run.index(&context).unwrap(), BTreeMap::<_, f64>::new());
    (0..192 * 40).for_each(|_| *seen.entry(index.sample(rng).unwrap()).or_default() += 1.0);
    // The grid has 192 spanning trees, and 257 is the 99.9% quantile for 191 degrees of freedom.
    assert_eq!(seen.len(), 192);
    assert!(seen.values().map(|count| (count - 40.0).powi(2) / 40.0).sum::<f64>() < 257.0);
}
