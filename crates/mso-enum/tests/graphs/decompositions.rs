use std::collections::BTreeSet;

use mso_enum::BigUint;
use mso_enum::graphs::{Decomposition, Expression, Graph, Operation, VertexId, Width};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, Limit};

use crate::{count, graph_of, grid, query, simple_graph, source};

/// The decomposition of a random order of elimination, which has more joins than a heuristic would choose.
pub(crate) fn bushy(graph: &Graph, rng: &mut ChaCha8Rng) -> Decomposition {
    let mut order: Vec<_> = graph.vertices().collect();
    order.shuffle(rng);
    let mut cliques: Vec<_> =
        graph.edges().map(|edge| (BTreeSet::from_iter(graph.ends(edge).to_vec()), None)).collect();
    let mut bags = vec![Vec::new()];
    let mut links = Vec::new();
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
    let mut operations = Vec::new();
    let mut counts = Vec::<BigUint>::new();
    let mut order = Vec::from_iter(0..vertices);
    order.shuffle(rng);
    while !order.is_empty() || counts.len() > 1 {
        if let Some(vertex) = order.pop_if(|_| counts.len() < 2 || rng.random_bool(0.5)) {
            operations.push(Operation::Vertex(VertexId::new(vertex), 1));
            counts.push(2u32.into());
            continue;
        }
        let a = counts.pop().unwrap();
        let b = counts.pop().unwrap();
        let is_join = rng.random_bool(0.6);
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
    let context = Context::default();
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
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
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut operations = Vec::new();
        let mut depth = 0;
        let mut made = 0;
        while made < 6 || depth > 1 {
            let a = rng.random_range(0..3);
            let step = rng.random_range(1..3);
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

/// Each new vertex is a pendant or a twin, and the last two have no edges.
fn distance_hereditary(vertices: usize, rng: &mut ChaCha8Rng) -> Graph {
    let mut edges = vec![(0, 1)];
    for new in 2..vertices - 2 {
        let old = rng.random_range(0..new);
        let kind = rng.random_range(0..3);
        let at_old = edges.iter().filter(|&&(a, b)| kind > 0 && (a == old || b == old));
        let copies = Vec::from_iter(at_old.map(|&(a, b)| (a + b - old, new)));
        edges.extend(copies);
        if kind < 2 {
            edges.push((old, new));
        }
    }
    let mut names = Vec::from_iter(0..vertices);
    names.shuffle(rng);
    graph_of(vertices, edges.into_iter().map(|(a, b)| (names[a], names[b])), false)
}

#[test]
fn a_dense_distance_hereditary_graph_is_counted_alike_along_each_expression() {
    let context = Context::default();
    let text = "query(X) = forall v. v in X or exists u. u in X and adj(u, v)";
    for seed in 0..3 {
        let graph = distance_hereditary(80, &mut ChaCha8Rng::seed_from_u64(seed));
        let balanced = Expression::find(&graph, &context).unwrap().balanced(&context).unwrap();
        let expected = query(text).on_expression(&balanced, &context).unwrap().count(&context);
        assert_eq!(count(text, &graph), expected.unwrap(), "seed {seed}");
    }
}

#[test]
fn a_distance_hereditary_graph_has_width_three() {
    let context = Context::default();
    for seed in 0..40 {
        let graph = distance_hereditary(32, &mut ChaCha8Rng::seed_from_u64(seed));
        let found = Expression::find(&graph, &context).unwrap();
        assert!(found.width() <= 3, "seed {seed}");
        assert_eq!(arcs(&found.graph(&context).unwrap()), arcs(&graph), "seed {seed}");
    }
}

fn union_height(expression: &Expression) -> u32 {
    let mut heights = Vec::new();
    for operation in expression.operations() {
        match operation {
            Operation::Vertex(..) => heights.push(0),
            Operation::Union => {
                let higher = heights.pop().max(heights.pop()).unwrap();
                heights.push(higher + 1);
            }
            _ => {}
        }
    }
    heights.pop().unwrap_or(0)
}

#[test]
fn a_balanced_expression_is_low_and_builds_the_same_graph() {
    let context = Context::default();
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let mut graphs = Vec::from_iter((0..30).map(|at| simple_graph(rng, at % 10, at % 3 == 0)));
    graphs.push(graph_of(512, (1..512).map(|at| (at - 1, at)), false));
    graphs.push(cograph(60, rng).0.graph(&context).unwrap());
    for graph in graphs {
        let found = Expression::find(&graph, &context).unwrap();
        let balanced = found.balanced(&context).unwrap();
        assert_eq!(arcs(&balanced.graph(&context).unwrap()), arcs(&graph));
        assert!(union_height(&balanced) <= 3 * graph.vertex_count().max(1).ilog2() + 1);
        assert!(balanced.width() <= (2 * found.width()) << found.width());
    }
}

#[test]
fn a_shuffled_partial_tree_gets_its_own_width() {
    const WIDTH: usize = 6;
    for seed in 0..4 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut cliques = vec![Vec::from_iter(0..WIDTH)];
        let mut edges = Vec::new();
        for new in WIDTH..36 {
            let mut clique = cliques[cliques.len().saturating_sub(rng.random_range(1..4))].clone();
            edges.extend(clique.iter().filter(|_| rng.random_bool(0.6)).map(|&old| (old, new)));
            clique[rng.random_range(0..WIDTH)] = new;
            cliques.push(clique);
        }
        let mut names = Vec::from_iter(0..36);
        names.shuffle(rng);
        let graph = graph_of(36, edges.into_iter().map(|(a, b)| (names[a], names[b])), false);
        let found = Decomposition::find(&graph, &Context::default()).unwrap();
        assert!(Decomposition::parse(&source(&found.to_string()), &graph).is_ok());
        assert!(found.width() <= WIDTH, "seed {seed}");
    }
}

#[test]
fn a_long_graph_numbers_its_answers_in_little_memory() {
    let graph = graph_of(14_000, (1..14_000).map(|at| (at - 1, at)), false);
    let roomy = Context::default();
    let text = "query(X) = forall u, v. adj(u, v) -> not (u in X and v in X)";
    let run = query(text).on_graph(&graph, &roomy).unwrap();
    // The two counts at each vertex alone take 17 MB.
    let tight = run.index(&roomy.clone().with_limit(Limit::Memory, 8_000_000)).unwrap();
    let plain = run.index(&roomy).unwrap();
    let total = plain.count().unwrap();
    assert_eq!(tight.count().unwrap(), total);
    for number in [BigUint::ZERO, &total / 7u32, &total - 1u32, total] {
        assert_eq!(tight.nth(&number).unwrap(), plain.nth(&number).unwrap());
    }
}
