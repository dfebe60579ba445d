//! Files as other programs write them.

use mso_enum::graphs::{Columns, EdgeList, Element, Graph, Weights};
use tree_core::Context;

use crate::source;

/// Each edge with its ends and its weight.
fn shown(graph: &Graph, weights: &Weights) -> String {
    let edges = graph.edges().map(|edge| {
        let ends = Vec::from_iter(graph.ends(edge).iter().map(|&end| graph.name(end)));
        let link = if graph.is_directed() { ">" } else { "-" };
        format!("{} {}", ends.join(link), weights.to_decimal(weights.of(Element::Edge(edge))))
    });
    Vec::from_iter(edges).join(", ")
}

fn table(text: &str, columns: Columns<'_>) -> Result<String, String> {
    let list = EdgeList::parse(&source(text), true, columns).map_err(|error| error.to_string())?;
    let weights = Weights::parse_table(&source(text), &list.graph, columns);
    Ok(shown(&list.graph, &weights.map_err(|error| error.to_string())?))
}

fn by_attribute(graph: &Graph) -> String {
    shown(graph, &Weights::from_attribute(graph, "weight", graph).unwrap())
}

#[test]
fn the_same_table_from_each_program_is_the_same_graph() {
    for text in [
        ",source,target,weight\n0,a,b,2.5\n1,b,c,7\n",
        ",one,other,km\n0,a,b,2.5\n1,b,c,7\n",
        "\"\",\"from\",\"to\",\"w\"\n\"1\",\"a\",\"b\",2.5\n\"2\",\"b\",\"c\",7\n",
        "\"from\" \"to\" \"w\"\n\"1\" \"a\" \"b\" 2.5\n\"2\" \"b\" \"c\" 7\n",
        "Source,Target,Type,Id,Label,timeset,Weight\na,b,Directed,0,,,2.5\nb,c,Directed,1,x,,7.0\n",
        ";;\r\nkm;To;From\r\n2,5;b;a\r\n;;\r\n7;c;b\r\n",
        "child,parent,weight\nb,a,2.5\nc,b,7\n",
        "from,to,w\na,b,2.5\nfrom,to,w\nb,c,7\n",
        "\"parent\",\"child\",\"w\"\n\"\",\"a\",\"\"\n\"a\",\"b\",2.5\n\"b\",\"c\",7\n",
        "id,from,to,weight\n{A1},a,b,2.5\n{B2},b,c,7\n",
        "a;b;2,5\nb;c;7\n",
        "sep= \na b 2,5\nb c 7\n",
        "id,parent,child,weight\nx,a,b,2.5\nid,parent,child,weight\ny,b,c,7\n",
        "\"from\" \"to\" \"w\"\n\"4\" \"a\" \"b\" 2.5\n\"9\" \"b\" \"c\" 7\n",
        "\"V1\" \"V2\" \"V3\"\n\"1\" \"a\" \"b\" 2.5\n\"2\" \"b\" \"c\" 7\n",
        ",Unnamed: 0,u,v,weight\n0,0,a,b,2.5\n1,1,b,c,7\n",
        "source,target,colour,weight\na,b,#ff0000,2.5 # red\nb,c,\"two\nlines\",7\n",
        "parent,child,weight\n,a,\nc,,3\na,b,2.5\nb,c,7\n",
        "a b {'by': 'x # y', 'weight': 2.5}\nb c {'weight': 7} # z\n",
        "a b {'by': 'x, \\'y}', 'weight': 2.5}\nb c {'weight': np.int64(7), 'at': (1, 2)}\n",
    ] {
        assert_eq!(table(text, Columns::default()).as_deref(), Ok("a>b 2.5, b>c 7"), "{text}");
    }
}

#[test]
fn columns_are_chosen_by_name() {
    let text = "cost,clerk,minutes,boss\n1,a,9,b\n";
    let ends = Columns::default().with_ends("boss", "clerk");
    assert_eq!(table(text, ends.with_weight("minutes")).unwrap(), "b>a 9");
    assert_eq!(
        table("a b {'km': 3}\na b {}", Columns::default().with_weight("km")).unwrap(),
        "a>b 3, a>b 1"
    );
    for (text, columns, fault) in [
        (text, ends, "several columns"),
        (text, ends.with_weight("km"), "no column `km`"),
        (text, Columns::default().with_ends("boss", "x"), "no column `x`"),
        ("a b 1", Columns::default().with_weight("km"), "no heading names"),
        ("a b {'w': 1}", Columns::default().with_weight("km"), "no row has"),
        ("from,to,km\n1,2,\n", Columns::default(), "no weight"),
        ("from;to;km\na;b;1.250\nb;c;2,5\n", Columns::default(), "may mark thousands"),
        (",a,b\na,0,1\nb,1,0\n", Columns::default(), "adjacency matrix"),
        ("node,weight\na,1\n", Columns::default(), "a table of vertices"),
        ("from,to,km\n\"a,b,1\n\"b\",c,2\n", Columns::default(), "no closing quote"),
        ("from;to;km\na;b;2,500\n", Columns::default(), "expected a number"),
    ] {
        assert!(table(text, columns).unwrap_err().contains(fault), "{text}: {fault}");
    }
}

#[test]
fn a_first_row_in_doubt_is_reported() {
    let read = |text| {
        let list = EdgeList::parse(&source(text), false, Columns::default()).unwrap();
        (list.graph.edge_count(), list.possible_heading.map(|names| names.join(",")))
    };
    assert_eq!(read("employee,manager\nAnn,Bob\nCy,Bob"), (3, Some("employee,manager".into())));
    assert_eq!(read("parent,child\nAnn,Bob\nCy,Bob"), (2, None));
    assert_eq!(read("parent,child\nchild,grandchild"), (2, None));
    assert_eq!(read("0,1\nAnn,Bob"), (2, Some("0,1".into())));
    assert_eq!(read("0,1\n1,2"), (2, None));
    assert_eq!(read("Ann,Bob\nCy,Bob"), (2, None));
}

#[test]
fn what_may_be_misread_gets_a_warning() {
    let read = |text| EdgeList::parse(&source(text), false, Columns::default()).unwrap();
    for (text, edges, place) in [
        ("source,target\nann,#rust\n#go,ann\n", 1, "in:3:1: this line is read as a comment"),
        ("#go,ann\ncy,bob\n", 1, "in:1:1: this line is read as a comment"),
        ("source;target\n%b;c\n", 0, "in:2:1: this line is read as a comment"),
        ("#a,#b\n", 0, "in:1:1: this line is read as a comment"),
        ("\"from\",\"to\"\n\"a\",NA\n", 1, "in:2:5: this is read as the name"),
        ("Roe, J;Doe, K\n", 1, "in:1:6: this name has a semicolon"),
        ("from,to\nA,Room # 1\n", 1, "in:2:3: what follows this"),
        ("1\t2 Main\n", 1, "in:1:1: both tabs and spaces"),
        ("from,to\n1,b,5\n", 1, "in:2:5: the heading has no name"),
        ("from to\n1 a b\n", 1, "in:2:5: the heading has no name"),
        ("from,to\nbob,# 1\n", 0, "in:2:1: what follows this"),
        ("from,to\na,b\nTo,From\n", 2, "in:3:1: this row is read as an edge"),
        ("a,\"\"\n", 1, "in:1:3: this is read as a vertex with an empty"),
        ("a b\n\u{1a}", 1, "in:2:1: this name has a control character"),
        ("a b 2,5\n", 1, "in:1:1: the comma here"),
        ("from to\n1 2 3\n", 1, "in:2:5: the heading has no name"),
    ] {
        let list = read(text);
        assert_eq!(list.graph.edge_count(), edges, "{text}");
        assert!(list.warnings[0].to_string().starts_with(place), "{text}: {:?}", list.warnings);
    }
    for text in ["# from,to\na,b\n# so, far\n", "a b\n#c d\n", "from,to\n\"#a\",\"NA\"\n"] {
        assert!(read(text).warnings.is_empty(), "{text}");
    }
    assert_eq!(read(",year,u,v\n0,1999,a,b\n").guessed_ends, Some(["year".into(), "u".into()]));
    assert_eq!(
        read("head,relation,tail\na,r,b\n").guessed_ends,
        Some(["tail".into(), "head".into()])
    );
    assert!(read("from,to,source,target\na,b,c,d\n").guessed_ends.is_some());
    assert_eq!(read("1\t2\tbig road\n").graph.edge_count(), 1);
    assert_eq!(read("\"a\" \"b\"\n\"1\" \"b\" \"x\"\n\"b\" \"c\"\n").graph.edge_count(), 3);
    assert!(Weights::parse_keyed(&source("a 1.5\n0 2\n"), Columns::default()).is_ok());
    let by_position = source("name,position,weight\na,1,7\n");
    assert!(
        Weights::parse_keyed(&by_position, Columns::default()).unwrap().0.vertex("1").is_some()
    );
    assert_eq!(read(",u,v,weight\n0,a,b,1\n").guessed_ends, None);
}

#[test]
fn the_graph_tells_which_columns_name_what_is_weighed() {
    let graph = Graph::parse_edge_list(&source("1 2\n2 3"), false).unwrap();
    let read = |text, column: Option<&str>| {
        let columns =
            column.map_or(Columns::default(), |name| Columns::default().with_weight(name));
        let weights = Weights::parse_table(&source(text), &graph, columns);
        weights.map(|weights| weights.by_position(&graph)).map_err(|error| error.to_string())
    };
    for (text, column, expected) in [
        ("u,v,cost\n1,2,30\n2,3,40\n", Some("cost"), [1, 1, 1, 30, 40]),
        ("id,u,v,weight\n7,1,2,30\n8,2,3,40\n", None, [1, 1, 1, 30, 40]),
        ("1 2\n2 3 40\n", None, [1, 1, 1, 1, 40]),
        ("1 2\n2 9\n2 3 7\n", None, [2, 9, 1, 1, 7]),
        ("2 3\n2 3 7\n", None, [1, 3, 1, 1, 7]),
        ("1 2\n2 3\n", None, [2, 3, 1, 1, 1]),
        (",weight\n1,30\n2,40\n", None, [30, 40, 1, 1, 1]),
        ("\"\",\"x\"\n\"1\",30\n\"2\",40\n", None, [30, 40, 1, 1, 1]),
        (",cost,size\n1,7,30\n2,8,40\n", Some("size"), [30, 40, 1, 1, 1]),
        (",node,size\n1,2,40\n2,1,30\n", None, [30, 40, 1, 1, 1]),
        ("Label,Id,weight\nx,1,30\n,2,40\n", None, [30, 40, 1, 1, 1]),
        ("node,cost\n1,30\n2,40\n", None, [30, 40, 1, 1, 1]),
    ] {
        assert_eq!(read(text, column), Ok(expected.to_vec()), "{text}");
    }
    for (text, fault) in [
        (",cost,weight\n1,3,30\n2,2,40\n3,1,50\n", "both this column and the index"),
        ("id,x,y,weight\n1,1,2,30\n2,2,3,40\n", "two others have edges"),
        ("source,target,weight\n3,1,\n", "no weight"),
    ] {
        assert!(read(text, None).unwrap_err().contains(fault), "{text}");
    }
}

#[test]
fn dot_and_dimacs_have_weights() {
    let context = Context::default();
    let text = "graph { a -- b; a -- b [weight=5]; b -- c [weight=\"0.5\"] }";
    let graph = Graph::parse_dot(&source(text), &context).unwrap();
    assert_eq!(by_attribute(&graph), "a-b 1, a-b 5, b-c 0.5");
    assert!(Weights::from_attribute(&graph, "km", &graph).is_err());
    let directed = Graph::parse_edge_list(&source("a b\na b\nb c"), true).unwrap();
    assert!(Weights::from_attribute(&graph, "weight", &directed).is_err());

    let graph = Graph::parse_pace(&source("p sp 2 1\na 1 2 5\nn 1 4"), false, &context).unwrap();
    let weights = Weights::from_attribute(&graph, "weight", &graph).unwrap();
    assert_eq!(weights.by_position(&graph), [4, 1, 5]);

    let graph = Graph::parse_pace(&source("p col 2 1\ne 1 2\nn 2 7"), false, &context).unwrap();
    let weights = Weights::from_attribute(&graph, "weight", &graph).unwrap();
    assert_eq!(Vec::from_iter(graph.vertices().map(|v| weights.of(Element::Vertex(v)))), [1, 7]);
}

#[test]
fn gml_is_read() {
    let read = |text: &str| Graph::parse_gml(&source(text), &Context::default());
    let text = r#"Creator "x [" graph [ directed 1 # a comment
        edge [ source 7 target 3 weight 2.5 graphics [ line [ x 1 ] ] ]
        node [ id 3 label "caf&#233;" ] node [ id 7 label "a&b &quot;" ] ]"#;
    assert_eq!(by_attribute(&read(text).unwrap()), "a&b \">café 2.5");
    let same_labels = r#"graph [ node [ id 3 label "x" ] node [ id 7 label "x" ] ]"#;
    assert!(read(same_labels).unwrap().vertex("7").is_some());
    for (text, fault) in [
        ("graph [ node [ id 1 ]\nnode [ id 1 ] ]", "in:2:1: there is a node"),
        ("graph [ edge [ source 1 target 2 ] ]", "in:1:9: no node has the id 1"),
        ("graph [ ] graph [ ]", "in:1:17: this is a second graph"),
        (&format!("graph [ {}", "a [".repeat(100_000)), "expected `]`"),
    ] {
        assert!(read(text).unwrap_err().to_string().contains(fault), "{fault}");
    }
}

#[cfg(feature = "xml")]
#[test]
fn graphml_is_read() {
    let read = |body: &str| {
        let text = format!(
            r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
            <key id="d0" for="edge" attr.name="weight"><default>4</default></key>
            <graph edgedefault="undirected">{body}<node id="a"/><node id="b"/></graph></graphml>"#
        );
        Graph::read_graphml("in", text.as_bytes(), &Context::default())
    };
    let body = r#"<edge source="b" target="a"/><node id="g"><graph><node id="c"/>
        <edge source="c" target="a"><data key="d0"> 2.5 </data></edge></graph></node>
        <hyperedge><endpoint node="b"/><endpoint node="c"/><endpoint node="g"/></hyperedge>"#;
    assert_eq!(by_attribute(&read(body).unwrap()), "a-b 4, a-c 2.5, b-c-g 1");
    for (body, fault) in [
        (r#"<edge source="a" target="z"/>"#, "no node `z`"),
        (r#"<node id="a"/>"#, "already"),
        (r#"<edge source="a" target="b"/><edge source="a" target="b" directed="true"/>"#, "mixed"),
    ] {
        assert!(read(body).unwrap_err().to_string().contains(fault), "{fault}");
    }
}

#[test]
fn graph6_is_read() {
    let read = |text| Graph::parse_graph6(&source(text), &Context::default());
    // The example of McKay's description, and the same with the longer forms of its size.
    for text in ["DQc\n", ">>graph6<<~??DQc", "~~?????DQc"] {
        assert_eq!(shown(&read(text).unwrap(), &Weights::default()), "0-2 1, 0-4 1, 1-3 1, 3-4 1");
    }
    for text in ["", "DQ", "DQcc", "DQc\nDQc", ":Fa@x^", "~~~~~~~~", "Dé"] {
        assert!(read(text).is_err(), "{text}");
    }
}
