//! Every atom through a transduction, against the same atom on the graph built by hand.

use mso_enum::graphs::{Element, Graph};
use mso_enum::{Relation, Transduction};
use tree_core::{Context, ErrorKind};

use crate::{count, graph_of, query};

const OF_VERTICES: [&str; 4] = [
    "query(x, y) = adj(x, y)",
    "query(x, y) = arc(x, y)",
    "query(X) = connected(X)",
    "pred whole(S) = connected(S); query(X) = whole(X) and card(X) = 2",
];
const OF_EDGES: [&str; 6] = [
    "query(e: edge, v) = inc(e, v)",
    "query(F: edges) = connected(F)",
    "query(F: edges) = acyclic(F)",
    "query(v, F: edges) = degree(v, F) = 2",
    "query(v, F: edges) = degree(v, F) <= 1",
    "pred whole(S) = connected(S); query(X, F: edges) = whole(X) and whole(F)",
];

#[track_caller]
fn check(transduction: &Transduction, source: &Graph, image: &Graph, texts: &[&str]) {
    for text in texts {
        let translated = transduction.backwards(&query(text)).to_string();
        assert_eq!(count(&translated, source), count(text, image), "{text}");
    }
}

fn defining(relation: Relation, definition: &str) -> Transduction {
    Transduction::new(query("query(x) = true")).with_relation(relation, query(definition))
}

#[test]
fn the_complement_of_every_graph_on_four_vertices_is_defined() {
    let complement = defining(Relation::Adjacent, "query(x, y) = x != y and not adj(x, y)");
    let pairs = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)];
    let graph = |mask: u32| {
        graph_of(4, (0..6).filter(|bit| mask >> bit & 1 == 1).map(|bit| pairs[bit]), false)
    };
    for mask in 0..64 {
        check(&complement, &graph(mask), &graph(!mask), &OF_VERTICES);
    }
    let of_edges = complement.backwards(&query("query(e: edge) = true"));
    let error = of_edges.on_graph(&graph(1), &Context::default()).map(drop).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
}

#[test]
fn a_directed_graph_is_defined() {
    let two_steps = defining(Relation::Arc, "query(x, y) = exists z. arc(x, z) and arc(z, y)");
    let path = graph_of(4, [(0, 1), (1, 2), (2, 3)], true);
    check(&two_steps, &path, &graph_of(4, [(0, 2), (1, 3)], true), &OF_VERTICES);
}

#[test]
fn an_induced_subgraph_is_defined() {
    let without_3 = Transduction::new(query(r#"query(x) = not label(x, "3")"#));
    let mut source = graph_of(4, [(0, 0), (0, 1), (1, 2), (2, 3)], false);
    let vertices: Vec<_> = source.vertices().collect();
    source.add_hyperedge(&[vertices[0], vertices[2], vertices[3]]);
    let image = graph_of(3, [(0, 0), (0, 1), (1, 2), (0, 2)], false);
    check(&without_3, &source, &image, &OF_VERTICES);
    check(&without_3, &source, &image, &OF_EDGES);
}

#[test]
fn incidences_are_defined() {
    // The red edge goes, and the edge to vertex 3 becomes a loop.
    let text = r#"query(e: edge, v) = inc(e, v) and not label(e, "red") and not label(v, "3")"#;
    let mut source = graph_of(4, [(0, 2), (0, 1), (0, 1), (2, 3)], false);
    let first = source.edges().next().unwrap();
    source.set_attribute(Element::Edge(first), "label", "red");
    let image = graph_of(4, [(0, 1), (0, 1), (2, 2)], false);
    check(&defining(Relation::Incident, text), &source, &image, &OF_VERTICES);
    check(&defining(Relation::Incident, text), &source, &image, &OF_EDGES);
}
