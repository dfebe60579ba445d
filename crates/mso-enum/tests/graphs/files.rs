use mso_enum::graphs::{Element, Expression, Graph, Weights};
use mso_enum::{Answer, Variable};
use tree_core::{Context, Error};

use crate::source;

/// The labels of the vertices, and then the edges with theirs.
fn shown(graph: &Graph) -> String {
    let vertices =
        graph.vertices().map(|vertex| graph.label(Element::Vertex(vertex)).unwrap().to_owned());
    let edges = graph.edges().map(|edge| {
        let ends = Vec::from_iter(graph.ends(edge).iter().map(|&end| graph.name(end)));
        ends.join(if graph.is_directed() { ">" } else { "-" })
            + graph.label(Element::Edge(edge)).unwrap_or("")
    });
    Vec::from_iter(vertices.chain(edges)).join("|")
}

fn read(kind: &str, text: &str) -> String {
    let source = source(text);
    let context = Context::default();
    let graph: Result<_, Error> = match kind {
        "gr" => Graph::parse_pace(&source, false, &context),
        "dot" => Graph::parse_dot(&source, &context),
        "cw" => Expression::parse(&source)
            .map_err(Error::from)
            .and_then(|read| Ok(read.graph(&context)?)),
        _ => Graph::parse_edge_list(&source, false).map_err(Error::from),
    };
    graph.map_or_else(|error| error.to_string(), |graph| shown(&graph))
}

#[test]
fn each_format_is_read() {
    for (kind, text, expected) in [
        ("gr", "c x\r\np tw 4 3\r\n3 1\r\n\r\n2 2\r\n1 3", "1|2|3|4|1-3|1-3|2-2"),
        ("edges", "from,to,weight,label\n1,2,5,x", "1|2|1-2x"),
        ("edges", "1 2\t5\n2 3 a,b", "1|2|3|1-25|2-3a,b"),
        (
            "dot",
            "graph { subgraph s { node [label=r] a } c subgraph s { b } a--b [key=k] a--b [key=k] }",
            "r|r|c|a-b",
        ),
        ("gr", "p edge 2 1\ne 2 1 # a comment\n", "1|2|1-2"),
        ("gr", "p sp 2 1\na 2 1 7\n", "1|2|2>17"),
        ("gr", "p hs 4 2\n4 2 3\n1\n", "1|2|3|4|1|2-3-4"),
        ("gr", "p htd 3 1\n1 3 2\n", "1|2|3|2-3"),
        ("edges", "# a comment\n10 9 # another\nb\t10\né", "9|10|b|é|9-10|10-b"),
        ("edges", "Source;Target;Kind\n\"a;\"\"b\";c d;!\ne;;\n", "a;\"b|c d|e|a;\"b-c d!"),
        ("edges", "1 2 {'a': 1, 'b': 2}\n", "1|2|1-2{'a': 1, 'b': 2}"),
        (
            "dot",
            "strict Graph g { a -- b -- a [label=x]; rankdir=LR; /* c */ \"a\" + \"b\":n }",
            "a|ab|b|a-bx",
        ),
        (
            "dot",
            "digraph { {node [label=L] a; edge [label=\"!\"] a->b} subgraph s {c} -1.5 -> subgraph s {d} }",
            "-1.5|L|L|c|d|-1.5>c|-1.5>d|a>b!",
        ),
        (
            "dot",
            "graph { node [label=\"\\N\"]; a, b [k=v] // c\n c [label=<<b>x</b>>] }",
            "a|b|<b>x</b>",
        ),
        ("cw", "vertex 2 1 red\nvertex \"a b\" 2\nunion\narcs 2 1\n", "red|a b|a b>2"),
    ] {
        assert_eq!(read(kind, text), expected, "{text}");
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (kind, text, fault) in [
        ("gr", "1 2\n", "in:1:1: expected a header"),
        ("gr", "p tw 2 2\n1 2\n", "in:1:8: the file has only 1 edges"),
        ("gr", "p tw 2 1\n1 2\n2 1", "in:3:1: the header promises only 1"),
        ("gr", "p tw 2 1\n0 1\n", "in:2:1: expected a vertex from 1 to 2"),
        ("gr", "p tw 2 1\n1 2 3\n", "in:2:5: expected the end of the line"),
        ("gr", "p tw 99999999999 0", "this graph needs more than"),
        ("edges", "a,b\nc d\n", "in:2:1: other rows separate their fields by ','"),
        ("edges", "a b c d\n", "in:1:7: a row has two vertices and a label at most"),
        ("edges", "u,v\n1,2\n2,3", "in:1:1: only this row has names"),
        ("edges", "Roads\nfrom,to\na,b", "in:2:1: a heading must be the first row"),
        ("edges", "My roads,,\nfrom,to,km", "in:2:1: a heading must be the first row"),
        ("edges", "Apt #1,Apt #2", "in:1:1: this does not look like a whole name"),
        ("edges", "(0, 0) (0, 1) {}", "in:1:1: this does not look like a whole name"),
        ("edges", "a -> b", "in:1:3: this does not look like a whole name"),
        ("gr", "p htd 2 2\n1 1\n1 2", "in:3:1: this hyperedge is listed twice"),
        ("edges", "a,b\n,c\n", "in:2:1: this field is empty"),
        ("dot", "graph {\n a -> b }", "in:2:4: the edges of this kind of graph are written `--`"),
        ("dot", "graph { 1a }", "in:1:9: this is neither a name nor a number"),
        ("dot", "graph { a } graph { b }", "in:1:13: expected the end of the file"),
        (
            "dot",
            &format!("graph {}", "{".repeat(100_000)),
            "this subgraph needs more than 256 levels",
        ),
        ("cw", "vertex a 1\nvertex a 2\nunion", "in:2:1: this vertex is made twice"),
        ("cw", "vertex a 1\nvertex b 2\n", "in:2:1: several graphs are left"),
        ("cw", "vertex a 1\nedges 1 1\n", "in:2:1: edges join two different classes"),
    ] {
        assert!(read(kind, text).starts_with(fault), "{}", read(kind, text));
    }
}

#[test]
fn weights_go_to_parallel_edges_in_turn() {
    let graph = Graph::parse_edge_list(&source("a b\nb a\nb c"), false).unwrap();
    let weights = Weights::parse(&source("b a 2\na b -2.5e-1\nc"), &graph).unwrap();
    let read = Vec::from_iter(
        graph.edges().map(|edge| weights.to_decimal(weights.of(Element::Edge(edge)))),
    );
    assert_eq!(read, ["2", "-0.25", "1"]);
    for (text, fault) in [
        ("a c 1", "no such edge"),
        ("a 1\na 2", "has a weight already"),
        ("a 1.-5", "expected a number"),
        ("d 1", "no such vertex"),
    ] {
        assert!(
            Weights::parse(&source(text), &graph).unwrap_err().to_string().contains(fault),
            "{text}"
        );
    }
}

#[test]
fn a_drawing_reads_back_with_its_names_as_text() {
    let graph = Graph::parse_edge_list(&source("\"a\"\"];\" b\n"), true).unwrap();
    let edge = Element::Edge(graph.edges().next().unwrap());
    let text = graph.to_dot(&Answer::new([(0, graph.position(edge))]), &[Variable::of_edges("F")]);
    let read = Graph::parse_dot(&source(&text), &Context::default()).unwrap();
    assert_eq!((&*shown(&read), read.attribute(edge, "xlabel")), ("a\"];|b|v0>v1", Some("F")));
}

#[test]
fn a_heading_never_becomes_an_edge() {
    let read = |text| Graph::parse_edge_list(&tree_core::Source::new("f", text), true);
    for text in
        ["to,from\nb,a", "Target\tSource\tkm\nb\ta\t1.5", "sep=;\nfrom;to;km\na;b;2", "sep=|\na|b"]
    {
        let graph = read(text).unwrap();
        let ends = graph.edges().flat_map(|edge| graph.ends(edge)).map(|&end| graph.name(end));
        assert_eq!((Vec::from_iter(ends), graph.vertex_count()), (vec!["a", "b"], 2), "{text}");
    }
    for (text, cause) in
        [("one,other,km\na,b,1.5\nb,c,2", "heading"), ("New York\nNew York,Boston", "separate")]
    {
        assert!(read(text).unwrap_err().message().contains(cause), "{text}");
    }
    assert_eq!(read("q0 q1 eps\nq1 q2 0\nq2 q0 1").unwrap().edge_count(), 3);
    assert_eq!(read("a,b,road\nb,c,7\nc,d,rail").unwrap().edge_count(), 3);
}
