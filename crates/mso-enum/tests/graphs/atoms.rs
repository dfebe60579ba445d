//! `source`, `target`, `weight` and `holds` against brute force.

use std::collections::BTreeSet;

use mso_enum::graphs::{Decomposition, EdgeId, Element, Expression, Graph, VertexId, Weights};
use mso_enum::{Answer, BigUint};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::Context;

use crate::random::{elements, untidy_graph};
use crate::{count, graph_of, query, simple_graph, source};

fn subsets<T: Copy>(all: &[T]) -> Vec<Vec<T>> {
    let subset =
        |bits: usize| (0..all.len()).filter(move |at| bits >> at & 1 == 1).map(|at| all[at]);
    (0..1 << all.len()).map(|bits| subset(bits).collect()).collect()
}

#[test]
fn tails_and_heads_agree_with_brute_force() {
    for seed in 0..40 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let arcs = Vec::from_iter((0..6).map(|_| (rng.random_range(0..4), rng.random_range(0..4))));
        let graph = if seed % 2 == 0 { graph_of(4, arcs, true) } else { untidy_graph(rng, 4, 6) };
        let is_end = |place: usize, edge: EdgeId, vertex: VertexId| match graph.is_directed() {
            true => graph.ends(edge)[place] == vertex,
            false => graph.ends(edge).contains(&vertex),
        };
        let has = |place, set: &[EdgeId], vertex| set.iter().any(|&e| is_end(place, e, vertex));
        let sets = subsets(&Vec::from_iter(graph.edges()));
        let first = VertexId::new(0);

        let text = r#"query(F: edges) = forall v. (exists e: edge. e in F and target(e, v))
            -> label(v, "0") or exists e: edge. e in F and source(e, v)"#;
        let goes_on = |set: &&Vec<EdgeId>| {
            graph.vertices().all(|v| !has(1, set, v) || v == first || has(0, set, v))
        };
        assert_eq!(count(text, &graph), sets.iter().filter(goes_on).count().into(), "{seed}");

        for (place, name) in ["source", "target"].into_iter().enumerate() {
            let at_first = graph.edges().filter(|&edge| is_end(place, edge, first)).count();
            for text in [
                format!(r#"query(e: edge) = exists v. {name}(e, v) and label(v, "0")"#),
                format!(r#"query(e: edge, v) = {name}(e, v) and label(v, "0")"#),
                format!(
                    r#"query(e: edge) = exists v. {name}(e, v) and inc(e, v) and label(v, "0")"#
                ),
            ] {
                assert_eq!(count(&text, &graph), at_first.into(), "{seed}: {text}");
            }
        }
    }
}

#[test]
fn bounds_on_weight_agree_with_brute_force() {
    let context = Context::default();
    for seed in 0..48 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let is_of_edges = seed % 3 == 0;
        let is_simple = seed % 3 == 1;
        let graph = if is_simple { simple_graph(rng, 7, false) } else { untidy_graph(rng, 7, 7) };
        let least = if rng.random_bool(0.5) { 0 } else { -6 };
        let table = elements(&graph).into_iter().map(|at| (at, rng.random_range(least..=6)));
        let weights = Weights::from_iter(table);
        let mut members = elements(&graph);
        members.retain(|element| matches!(element, Element::Edge(_)) == is_of_edges);
        let bound = f64::from(rng.random_range(-6..30)) / 2.0;
        let declared = if is_of_edges { "X: edges" } else { "X" };
        let operators = [
            ("<=", f64::le as fn(&f64, &f64) -> bool),
            ("=", f64::eq),
            (">=", f64::ge),
            ("<", f64::lt),
        ];
        for (operator, compare) in operators {
            let fits = |set: &&Vec<Element>| {
                compare(&(set.iter().map(|&at| weights.of(at)).sum::<i128>() as f64), &bound)
            };
            let expected = BigUint::from(subsets(&members).iter().filter(fits).count());
            let body = match seed % 2 {
                0 => format!("weight(X) {operator} {bound}"),
                _ => format!(
                    "exists {}. Y = X and weight(Y) {operator} {bound}",
                    declared.replace('X', "Y")
                ),
            };
            let text = format!("query({declared}) = {body}");
            let query = query(&text).with_weights(&weights, &graph);
            let balanced = Decomposition::find(&graph, &context).unwrap().balanced();
            let mut runs = vec![
                query.on_graph(&graph, &context).unwrap(),
                query.on_decomposition(&graph, &balanced, &context).unwrap(),
            ];
            if !graph.is_directed() {
                runs.push(query.on_incidences(&graph, &context).unwrap());
            }
            for run in runs {
                assert_eq!(run.count(&context).unwrap(), expected, "{seed}: {text}");
            }
            if is_simple {
                let expression = Expression::find(&graph, &context).unwrap();
                let run = query.on_expression(&expression, &context).unwrap();
                assert_eq!(run.count(&context).unwrap(), expected, "{seed}: {text}");
            }
        }
    }
}

#[test]
fn facts_agree_with_brute_force() {
    let context = Context::default();
    // An element may be called like a relation.
    let names = ["a", "b", "c", "r"];
    for seed in 0..12 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut element = || rng.random_range(0..names.len());
        let triples = Vec::from_iter((0..4).map(|_| [element(), element(), element()]));
        let marked = element();
        let mut text = format!("a\nb.\nc\n\"r\"\n# a comment\ns({}).\n", names[marked]);
        for triple in &triples {
            text += &format!("r({})\n", triple.map(|at| names[at]).join(", "));
        }
        let structure = Graph::parse_facts(&source(&text), &context).unwrap();
        assert_eq!(structure.vertex_count(), names.len());

        let run = query(r#"query(x, y, z) = holds("r", x, y, z)"#)
            .on_graph(&structure, &context)
            .unwrap();
        let listed =
            BTreeSet::from_iter(run.index(&context).unwrap().answers().map(Result::unwrap));
        let answer = |triple: &[usize; 3]| {
            Answer::new(triple.map(|at| (at as u64).into()).into_iter().enumerate())
        };
        assert_eq!(listed, triples.iter().map(answer).collect(), "{text}");

        let closed = r#"query(X) = (forall x. holds("s", x) -> x in X)
            and forall x, y, z. holds("r", x, y, z) and x in X and y in X -> z in X"#;
        let is_closed = |set: &&Vec<usize>| {
            let follows =
                |[x, y, z]: &[usize; 3]| !set.contains(x) || !set.contains(y) || set.contains(z);
            set.contains(&marked) && triples.iter().all(follows)
        };
        let expected = subsets(&[0, 1, 2, 3]).iter().filter(is_closed).count();
        assert_eq!(count(closed, &structure), expected.into(), "{text}");
    }
}

#[test]
fn a_misuse_is_an_error() {
    let context = Context::default();
    let read = |text| Graph::parse_facts(&source(text), &context);
    for text in ["r(a)\nr(a, b)", "r()", "r(a", "r(a) s(b)"] {
        assert!(read(text).is_err(), "{text}");
    }
    let structure = read("r(1, -2)").unwrap();
    let path = graph_of(2, [(0, 1)], false);
    for (text, graph, fault) in [
        (r#"query(x) = holds("r", x)"#, &structure, "the arity 2"),
        (r#"query(x) = holds("r")"#, &structure, "this takes"),
        (r#"query(x) = holds("r", x)"#, &path, "is about facts"),
        ("query(X) = weight(X) <= 1", &path, "needs weights"),
    ] {
        let error = query(text).on_graph(graph, &context).unwrap_err().to_string();
        assert!(error.contains(fault), "{error}");
    }
}

#[test]
fn a_predicate_hides_an_atom_of_its_name() {
    let graph = graph_of(3, [(0, 1)], true);
    for name in ["source", "target", "weight", "holds"] {
        let text = format!("pred {name}(u, v) = arc(u, v); query(u, v) = {name}(\"u\", v)");
        assert_eq!(count(&text, &graph), 1u32.into(), "{name}");
    }
}
