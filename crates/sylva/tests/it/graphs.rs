use crate::Sandbox;

#[test]
fn every_mode_on_a_multigraph_agrees_with_the_list() {
    let sandbox = Sandbox::new();
    sandbox.write("in.edges", "b 7\n7 b\nb c\n");
    let query = |flags: &str| sandbox.ok(&format!("query fixtures/spanning.mso in.edges {flags}"));
    let list = query("");
    let mut sorted: Vec<_> = list.lines().collect();
    sorted.sort_unstable();
    assert_eq!(sorted, [r#"{"F":[[7,"b",{"copy":2}],["b","c"]]}"#, r#"{"F":[[7,"b"],["b","c"]]}"#]);
    for (number, answer) in list.lines().enumerate() {
        assert_eq!(query(&format!("--nth {number}")).trim(), answer);
        assert_eq!(query(&format!("--rank {answer}")), format!("{number}\n"));
    }
    assert_eq!(
        [query("--count"), query("--count --simple"), query("--by-size F")],
        ["2\n", "1\n", "0\t0\n1\t0\n2\t2\n"]
    );
    assert!(
        sandbox
            .run("query fixtures/spanning.mso in.edges", "")
            .stderr
            .contains("repeated edges (1)")
    );
    assert_eq!(
        sandbox.run(r#"query fixtures/spanning.mso in.edges --rank {"F":[[7,"c"]]}"#, "").status,
        1
    );
}

#[test]
fn a_written_decomposition_gives_the_same_answers() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.json("decompose fixtures/petersen.gr -o p.td")["width"], 4);
    sandbox.ok("decompose fixtures/petersen.gr --clique-width -o p.cw");
    sandbox.ok("decompose fixtures/petersen.gr --clique-width --balanced -o low.cw");
    for input in ["fixtures/petersen.gr", "fixtures/petersen.gr --td p.td", "p.cw", "low.cw"] {
        // The Petersen graph's independence polynomial, and its number of spanning trees.
        assert_eq!(
            sandbox.ok(&format!("query fixtures/independent.mso {input} --by-size X")),
            "0\t1\n1\t10\n2\t30\n3\t30\n4\t5\n"
        );
        assert_eq!(sandbox.ok(&format!("query fixtures/spanning.mso {input} --count")), "2000\n");
    }
    assert_eq!(
        sandbox.run("query fixtures/independent.mso fixtures/ferries.csv --td p.td", "").status,
        2
    );
}

#[test]
fn names_that_look_alike_are_pointed_out() {
    let run = Sandbox::new().run("decompose - --from csv", "Oslo,Bergen\nbergen.,Bodø\n");
    assert!(
        run.stderr.contains(r#"warning: "Bergen" and "bergen." are two vertices"#),
        "{}",
        run.stderr
    );
}

#[test]
fn sizes_are_counted_on_words_too() {
    let run = Sandbox::new().run("query -e query(X)=true - --from txt --by-size X", "abcd");
    assert_eq!(run.stdout, "0\t1\n1\t4\n2\t6\n3\t4\n4\t1\n");
}

#[test]
fn a_simplified_graph_takes_the_weights_of_its_own_file() {
    let sandbox = Sandbox::new();
    sandbox.write("in.txt", "source,target,weight\na,b,5\na,b,1\nb,b,2\nb,c,1\n");
    let flags = "--from csv --simple --weights in.txt --min F";
    let printed = sandbox.ok(&format!("query fixtures/spanning.mso in.txt {flags}"));
    assert!(printed.starts_with("6\n"), "{printed}");

    sandbox.write("dot.txt", "graph { a -- b [weight=7] }");
    let flags = "--from dot --weights dot.txt --min F";
    assert!(sandbox.ok(&format!("query fixtures/spanning.mso dot.txt {flags}")).starts_with("7\n"));
}

#[test]
fn what_may_be_misread_is_pointed_out() {
    let sandbox = Sandbox::new();
    sandbox.write("in.csv", "source,target,weight\n1,2.0,5\n2,3.0,7\n#4,1,2\n");
    let run = sandbox.run("query -e query(X)=weight(X)<=1 in.csv --weights in.csv --count", "");
    for warning in ["lacks 4 of the 4 vertices", r#""2" and "2.0""#, "read as a comment"] {
        assert!(run.stderr.contains(warning), "{}", run.stderr);
    }
    assert_eq!(sandbox.run("query -e query(X)=true in.csv --catalog none", "").status, 2);
}

#[test]
fn a_weight_by_label_goes_to_the_nodes_that_label_matches() {
    let sandbox = Sandbox::new();
    sandbox.write("in.xml", r#"<r xmlns:p="u"><p:a/><a/><p:b/></r>"#);
    sandbox.write("w.txt", "a 5\nb 20\np:b 100\n");
    let printed = sandbox.ok("query -e query(X)=true in.xml --weights w.txt --max X");
    assert!(printed.starts_with("111\n"), "{printed}");
}
