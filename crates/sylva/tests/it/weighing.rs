//! The modes of `query` that weigh answers, and graphs as other programs export them.

use crate::Sandbox;

const SPANNING: &str = "query fixtures/spanning.mso";

#[test]
fn each_export_of_a_triangle_has_the_same_lightest_tree() {
    let sandbox = Sandbox::new();
    let graphml = r#"<graphml><key id="w" for="edge" attr.name="weight"/><graph>
        <node id="a"/><node id="b"/><node id="c"/><edge source="a" target="b"/>
        <edge source="b" target="c"><data key="w">2</data></edge>
        <edge source="a" target="c"><data key="w">5</data></edge></graph></graphml>"#;
    let gml = "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 ]
        edge [ source 2 target 3 weight 2 ] edge [ source 1 target 3 weight 5 ] ]";
    for (file, flags, text) in [
        ("t.csv", "", ",source,target,weight\n0,a,b,1\n1,b,c,2\n2,a,c,5\n"),
        ("t.csv", "--ends x,y --weight-column km", "km,x,h,y\n1,a,7,b\n2,b,7,c\n5,a,7,c\n"),
        ("t.edgelist", "", "a b {}\nb c {'weight': 2}\na c {'weight': 5}\n"),
        ("t.dot", "--weight-column km", "graph { a--b; b--c [km=2]; a--c [km=5] }"),
        ("t.gr", "", "p sp 3 3\na 1 2 1\na 2 3 2\na 1 3 5\n"),
        ("t.graphml", "", graphml),
        ("t.gml", "", gml),
    ] {
        sandbox.write(file, text);
        let best =
            sandbox.ok(&format!("{SPANNING} {file} --min F --limit 9 --weights {file} {flags}"));
        assert_eq!(Vec::from_iter(best.lines().step_by(2)), ["3", "6", "7"], "{text}");
    }
    sandbox.write("t.g6", "Bw\n");
    assert_eq!(sandbox.ok(&format!("{SPANNING} t.g6 --count")), "3\n");
}

#[test]
fn a_likely_misreading_gets_a_warning() {
    let sandbox = Sandbox::new();
    for (text, warning) in [
        ("employee,manager\nAnn,Bob\nCy,Bob\n", "--ends"),
        ("from,to\n\u{e9},a\ne\u{301},b\n", "Unicode composition"),
        ("Source,Target,Type\na,b,Directed\n", "--directed"),
    ] {
        sandbox.write("g.csv", text);
        let run = sandbox.run(&format!("{SPANNING} g.csv --count"), "");
        assert!(run.stderr.contains(warning), "{}", run.stderr);
    }
}

#[test]
fn edges_are_bounded_counted_and_drawn_by_weight() {
    let sandbox = Sandbox::new();
    sandbox.write("g.csv", "from,to,km\na,b,0\nb,c,2\nc,a,5\n");
    let light = "query -e 'query(F: edges) = weight(F) <= 4.5' g.csv --weights g.csv";
    let marginals = "[\"a\",\"b\"]\t2\n[\"a\",\"c\"]\t0\n[\"b\",\"c\"]\t2\n";
    assert_eq!(sandbox.ok(&format!("{light} --marginals F")), marginals);
    let samples = sandbox.ok(&format!("{SPANNING} g.csv --samples 9 --weighted F --weights g.csv"));
    assert_eq!(samples, "{\"F\":[[\"a\",\"c\"],[\"b\",\"c\"]]}\n".repeat(9));
}

#[test]
fn nodes_are_weighed_by_label_or_position() {
    let sandbox = Sandbox::new();
    sandbox.write("t.tree", "a(b, b)");
    sandbox.write("w.txt", "2 0\nb 4\n");
    let one = "query -e 'query(x) = true' t.tree --weights w.txt";
    assert_eq!(sandbox.ok(&format!("{one} --max x --limit 2")), "4\n{\"x\":1}\n1\n{\"x\":0}\n");
    assert!(!sandbox.ok(&format!("{one} --samples 30 --weighted x")).contains('2'));
    let parents = "query -e 'query(x, y) = child(x, y)' t.tree --marginals x";
    assert_eq!(sandbox.ok(parents), "0\t2\n1\t0\n2\t0\n");
}

#[test]
fn a_structure_is_read_from_facts() {
    let sandbox = Sandbox::new();
    sandbox.write("s.facts", "r(a, b, a)\nr(b, a, 3)\n");
    let answers = sandbox.ok(r#"query -e 'query(x, y) = holds("r", x, y, x)' s.facts"#);
    assert_eq!(answers, "{\"x\":\"a\",\"y\":\"b\"}\n");
}

#[test]
fn a_flag_that_cannot_apply_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.write("g.csv", "from,to,km\na,b,1\n");
    for flags in [
        "--count --limit 2",
        "--nth 0 --limit 2",
        "--marginals F --format dot",
        "--count --weights g.csv",
        "--min F --weight-column km",
        "--min F --weighted F --weights g.csv",
        "--count --first 2",
        "--samples 1 --weighted F",
    ] {
        assert_eq!(sandbox.run(&format!("{SPANNING} g.csv {flags}"), "").status, 2, "{flags}");
    }
}
