//! Arguments that are out of range, and round trips.

use mso_enum::Goal;
use mso_enum::graphs::{Decomposition, EdgeId, Element, Expression, Graph, VertexId, Weights};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, ErrorKind};

use crate::{graph_of, grid, query, simple_graph, source};

#[test]
fn what_the_query_or_the_graph_lacks_is_an_error() {
    let context = Context::default();
    let mut graph = grid(2);
    let stranger = VertexId::new(4);
    let run = query("query(X) = true").on_graph(&graph, &context).unwrap();
    let foreign = Weights::from_iter([(Element::Vertex(stranger), 1)]);
    for error in [
        run.count_by_size(1, &context).unwrap_err(),
        run.optimum(70, Goal::Max, &Weights::default(), &context).unwrap_err(),
        run.optimum(0, Goal::Max, &foreign, &context).unwrap_err(),
    ] {
        assert_eq!(error.kind(), ErrorKind::InvalidArgument);
    }
    for error in [
        graph.try_add_edge(stranger, VertexId::new(0)).unwrap_err(),
        graph.try_add_hyperedge(&[stranger]).unwrap_err(),
        graph.try_add_hyperedge(&[]).unwrap_err(),
        graph.try_set_attribute(Element::Edge(EdgeId::new(4)), "key", "value").unwrap_err(),
    ] {
        assert_eq!(error.kind(), ErrorKind::InvalidArgument);
    }
}

#[test]
fn decompositions_and_expressions_are_read_back_as_they_were() {
    let context = Context::default();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let petersen = (0..5).flat_map(|i| [(i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)]);
    let random = (0..10).map(|vertices| simple_graph(&mut rng, vertices, vertices % 2 == 1));
    for graph in random.chain([graph_of(10, petersen, false), grid(4)]) {
        let found = Decomposition::find(&graph, &context).unwrap();
        for decomposition in [found.balanced(), found] {
            let text = source(&decomposition.to_string());
            assert_eq!(Decomposition::parse(&text, &graph).unwrap(), decomposition);
        }
        let expression = Expression::find(&graph, &context).unwrap();
        let read = Expression::parse(&source(&expression.to_string())).unwrap();
        assert_eq!(read.operations(), expression.operations());
    }
}

#[test]
fn the_weights_of_a_petgraph_graph_become_labels() {
    let mut source = mso_enum::graphs::petgraph::graph::UnGraph::new_undirected();
    let [p, q] = ['p', 'q'].map(|weight| source.add_node(weight));
    source.add_edge(p, q, 7);
    let graph = Graph::from_labelled_petgraph(&source);
    let text = r#"query(e: edge, v) = label(e, "7") and inc(e, v) and label(v, "q")"#;
    assert_eq!(crate::count(text, &graph), 1u32.into());
}

#[cfg(feature = "serde")]
#[test]
fn a_graph_is_stored_with_its_ids() {
    let json = concat!(
        r#"{"is_directed":false,"vertices":[{"name":"b","attributes":{"k":"v"}},"#,
        r#"{"name":"a","attributes":{}}],"edges":[{"ends":[1,1],"attributes":{"label":"l"}},"#,
        r#"{"ends":[0],"attributes":{}}]}"#
    );
    let graph: Graph = serde_json::from_str(json).unwrap();
    assert_eq!(graph.loops().collect::<Vec<_>>(), [EdgeId::new(0)]);
    assert_eq!(serde_json::to_string(&graph).unwrap(), json);
    for (right, wrong) in [("[0]", "[2]"), ("[0]", "[]"), ("\"a\"", "\"b\""), ("false", "true")] {
        assert!(serde_json::from_str::<Graph>(&json.replace(right, wrong)).is_err(), "{wrong}");
    }
}
