use std::collections::BTreeSet;

use mso_enum::BigUint;
use mso_enum::graphs::{Decomposition, Expression, Graph, Operation, VertexId, Width};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::Context;

use crate::{count, graph_of, grid, query, simple_graph, source};

/// The decomposition of a random order of elimination, which has more joins than a heuristic would choose.
pub(crate) fn bushy(graph: &Graph, rng: &mut ChaCha8Rng) -> Decomposition {
    let mut order: Vec<_> = graph.vertices().collect();
    order.shuffle(rng);
    let mut cliques: Vec<_> =
        graph.edges().map(|edge| (BTreeSet::from_iter(graph.ends(edge).to_vec()), None)).collect();
    let (mut bags, mut links) = (vec![Vec::new()], Vec::new());
    for vertex in order {
        let mut bag = BTreeSet::from([vertex]);
        for (clique, below) in cliques.extract_if(.., |clique| clique.0.contains(&vertex)) {
            bag.extend(clique);
            links.extend(below.map(|below| [below, bags.len()]));
        }
        bags.push(bag.iter().copied().collect());
        bag.remove(&vertex);
        cliques.push((bag, Some(bags.len() - 1)));
    }
    links.extend(cliques.iter().filter_map(|clique| Some([0, clique.1?])));
    Decomposition::new(graph, &bags, &links).unwrap()
}

fn height(decomposition: &Decomposition) -> usize {
    let depth =
        |bag| std::iter::successors(Some(bag), |&bag| decomposition.parent(bag)).count() - 1;
    (0..decomposition.bags().len()).map(depth).max().unwrap()
}

fn arcs(graph: &Graph) -> BTreeSet<Vec<&str>> {
    graph
        .edges()
        .map(|edge| graph.ends(edge).iter().map(|&end| graph.name(end)).collect())
        .collect()
}

#[test]
fn found_and_balanced_decompositions_pass_the_check() {
    for seed in 0..20 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let vertices = rng.random_range(1..150);
        let reach = rng.random_range(1..5);
        let edges = Vec::from_iter((1..vertices).flat_map(|at: usize| {
            [(); 2].map(|()| (at, at - rng.random_range(1..=at.min(reach))))
        }));
        let graph = graph_of(vertices + 2, edges.into_iter().step_by(1 + seed as usize % 2), false);
        let found = if seed < 4 {
            Decomposition::find(&graph, &Context::default()).unwrap()
        } else {
            bushy(&graph, rng)
        };
        let balanced = found.balanced();
        for decomposition in [&found, &balanced] {
            let read = Decomposition::parse(&source(&decomposition.to_string()), &graph).unwrap();
            assert_eq!(BTreeSet::from_iter(read.bags()), BTreeSet::from_iter(decomposition.bags()));
        }
        assert!(seed >= 4 || found.width() <= reach);
        assert!(balanced.width() <= 3 * found.width() + 2);
        assert!(height(&balanced) <= 2 * found.bags().len().ilog2() as usize + 1, "seed {seed}");
    }
}

#[test]
fn a_wrong_decomposition_is_refused_with_its_fault() {
    let path = graph_of(3, [(0, 1), (1, 2)], false);
    for (text, fault) in [
        ("s td 2 2 3\nb 1 1 2\nb 2 3\n1 2", "no bag holds the edge 1 2"),
        ("s td 1 2 3\nb 1 1 2", "vertex 2 is in no bag"),
        ("s td 3 2 3\nb 1 1 2\nb 2 3\nb 3 2 3\n1 2\n2 3", "the bags of vertex 1 are not connected"),
        ("s td 2 2 3\nb 1 1 2\nb 2 2 3", "do not form a tree"),
        ("s td 3 2 3\nb 1 1 2\nb 2 2 3\nb 3\n1 2\n2 1", "do not form a tree"),
        ("s td 2 2 3\nb 1 1 2 3", "in:2:9: the header allows"),
        ("s td 2 2 3\nb 1 1 2\n1 2", "bag 2 is missing"),
        ("s td 1 3 4\nb 1 1 2 3", "in:1:10: the graph has 3 vertices"),
        ("s td 1 3 3\nb 1 1 2 4", "in:2:9: expected a vertex from 1 to 3"),
    ] {
        let error = Decomposition::parse(&source(text), &path).unwrap_err().to_string();
        assert!(error.contains(fault), "{text}: {error}");
    }
}

#[test]
fn a_grid_is_swept_at_its_own_width() {
    assert_eq!(Decomposition::find(&grid(5), &Context::default()).unwrap().width(), 5);
}

#[test]
fn an_expression_builds_the_graph_that_it_was_found_for() {
    let context = Context::default();
    for seed in 0..60 {
        let graph =
            simple_graph(&mut ChaCha8Rng::seed_from_u64(seed), seed as usize % 10, seed % 3 == 0);
        let text = Expression::find(&graph, &context).unwrap().to_string();
        let built = Expression::parse(&source(&text)).unwrap().graph(&context).unwrap();
        assert_eq!(
            (built.vertex_count(), arcs(&built)),
            (graph.vertex_count(), arcs(&graph)),
            "{text}"
        );
    }
    let tournament = graph_of(9, (0..9).flat_map(|a| (0..a).map(move |b| (a, b))), true);
    let widths = [tournament, graph_of(9, [], false)]
        .map(|graph| Expression::find(&graph, &context).unwrap().width());
    assert_eq!(widths, [2, 1]);
}

/// A random cograph, and its number of independent sets.
fn cograph(vertices: usize, rng: &mut ChaCha8Rng) -> (Expression, BigUint) {
    let (mut operations, mut counts, mut order) =
        (Vec::new(), Vec::<BigUint>::new(), Vec::from_iter(0..vertices));
    order.shuffle(rng);
    while !order.is_empty() || counts.len() > 1 {
        if let Some(vertex) = order.pop_if(|_| counts.len() < 2 || rng.random_bool(0.5)) {
            operations.push(Operation::Vertex(VertexId::new(vertex), 1));
            counts.push(2u32.into());
            continue;
        }
        let (a, b, is_join) = (counts.pop().unwrap(), counts.pop().unwrap(), rng.random_bool(0.6));
        counts.push(if is_join { a + b - 1u32 } else { a * b });
        operations.extend([Operation::Rename(1, 2), Operation::Union]);
        operations.extend(
            is_join.then_some(Operation::Edges(1, 2)).into_iter().chain([Operation::Rename(2, 1)]),
        );
    }
    (Expression::new(&graph_of(vertices, [], false), operations).unwrap(), counts.remove(0))
}

#[test]
fn a_cograph_has_width_two_however_it_is_given() {
    let (context, rng) = (Context::default(), &mut ChaCha8Rng::seed_from_u64(1));
    let text = "query(X) = forall u, v. adj(u, v) -> not (u in X and v in X)";
    let (large, sets) = cograph(10_000, rng);
    assert_eq!(query(text).on_expression(&large, &context).unwrap().count(&context).unwrap(), sets);
    let (small, sets) = cograph(300, rng);
    let graph = small.graph(&context).unwrap();
    assert_eq!(query(text).on_graph(&graph, &context).unwrap().width(), Width::Clique(2));
    assert_eq!(count(text, &graph), sets);
}

#[test]
fn any_expression_answers_as_its_graph_does() {
    let context = Context::default();
    let texts = [
        "query(X) = connected(X)",
        "query(X) = forall u. u in X or exists v. v in X and arc(v, u)",
        "query(x, y) = exists z. arc(x, z) and arc(z, y) and not adj(x, y)",
    ];
    for seed in 0..80 {
        let (rng, mut operations, mut depth, mut made) =
            (&mut ChaCha8Rng::seed_from_u64(seed), Vec::new(), 0, 0);
        while made < 6 || depth > 1 {
            let (a, step) = (rng.random_range(0..3), rng.random_range(1..3));
            operations.push(match rng.random_range(0..7) {
                0 | 1 if made < 6 => {
                    (made, depth) = (made + 1, depth + 1);
                    Operation::Vertex(VertexId::new(made - 1), a)
                }
                2 | 3 if depth > 1 => (depth -= 1, Operation::Union).1,
                4 if depth > 0 => Operation::Rename(a, rng.random_range(0..3)),
                5 if depth > 0 => Operation::Edges(a, (a + step) % 3),
                6 if depth > 0 && seed % 2 == 0 => Operation::Arcs(a, (a + step) % 3),
                _ => continue,
            });
        }
        operations.push(Operation::Edges(0, 1));
        let expression = Expression::new(&graph_of(6, [], false), operations).unwrap();
        for text in texts {
            let by_classes =
                query(text).on_expression(&expression, &context).unwrap().count(&context).unwrap();
            assert_eq!(
                by_classes,
                count(text, &expression.graph(&context).unwrap()),
                "{text} on\n{expression}"
            );
        }
    }
}
