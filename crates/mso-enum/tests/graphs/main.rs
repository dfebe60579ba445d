//! Queries on graphs against their direct evaluation.

mod arguments;
mod atoms;
mod bounds;
mod decompositions;
mod direct;
mod exports;
mod files;
mod known;
mod modes;
mod paths;
mod random;
mod transductions;

use mso_enum::graphs::Graph;
use mso_enum::{BigUint, Query};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, Source};

fn source(text: &str) -> Source {
    Source::new("in", text)
}

fn query(text: &str) -> Query {
    Query::parse(&source(text), &Context::default())
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn count(text: &str, graph: &Graph) -> BigUint {
    let context = Context::default();
    query(text).on_graph(graph, &context).unwrap().count(&context).unwrap()
}

fn graph_of(
    vertices: usize,
    edges: impl IntoIterator<Item = (usize, usize)>,
    is_directed: bool,
) -> Graph {
    let mut graph = if is_directed { Graph::directed() } else { Graph::undirected() };
    let ids: Vec<_> = (0..vertices).map(|vertex| graph.add_vertex(&vertex.to_string())).collect();
    edges.into_iter().for_each(|(a, b)| _ = graph.add_edge(ids[a], ids[b]));
    graph
}

fn grid(side: usize) -> Graph {
    let steps = (0..side * side).flat_map(|at| [(at, at + 1), (at, at + side)]);
    graph_of(
        side * side,
        steps.filter(|&(a, b)| b < side * side && (b != a + 1 || b % side != 0)),
        false,
    )
}

fn simple_graph(rng: &mut ChaCha8Rng, vertices: usize, is_directed: bool) -> Graph {
    let density = rng.random_range(0.15..0.8);
    let pairs = (0..vertices).flat_map(|a| (0..vertices).map(move |b| (a, b)));
    let pairs = pairs.filter(|&(a, b)| (a < b || is_directed && a > b) && rng.random_bool(density));
    graph_of(vertices, Vec::from_iter(pairs), is_directed)
}
