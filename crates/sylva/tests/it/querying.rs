use crate::Sandbox;

#[test]
fn every_mode_agrees_with_the_list() {
    let sandbox = Sandbox::new();
    sandbox.write("q.mso", "query(x, Y) = root(x) and forall y. y in Y -> has_attr(y, \"k\");");
    sandbox.write("in.xml", "<a><b k='1'/><b><c k=''/></b></a>");
    let list = sandbox.ok("query q.mso in.xml");
    let mut sorted: Vec<_> = list.lines().collect();
    sorted.sort_unstable();
    assert_eq!(sorted, ["1,3", "1", "3", ""].map(|nodes| format!(r#"{{"x":0,"Y":[{nodes}]}}"#)));
    assert_eq!(sandbox.ok("query q.mso in.xml --count"), "4\n");
    for (number, answer) in list.lines().enumerate() {
        assert_eq!(sandbox.ok(&format!("query q.mso in.xml --nth {number}")).trim(), answer);
        assert_eq!(
            sandbox.ok(&format!("query q.mso in.xml --rank {answer}")),
            format!("{number}\n")
        );
    }
    assert!(
        sandbox
            .ok("query q.mso in.xml --samples 9 --seed 1")
            .lines()
            .all(|answer| sorted.contains(&answer))
    );
    assert_eq!(
        sandbox.ok("query q.mso in.xml --max Y --paths"),
        "2\n{\"x\":\"/a[1]\",\"Y\":[\"/a[1]/b[1]\",\"/a[1]/b[2]/c[1]\"]}\n"
    );
    assert!(sandbox.ok("convert q.mso --to dot").starts_with("digraph"));
}

#[test]
fn a_word_ends_before_its_last_line_break() {
    let run = |flags| {
        Sandbox::new().run(&format!("query -e query(x,y)=succ(x,y) - --from txt {flags}"), "äb\r\n")
    };
    assert_eq!([run("").stdout, run("--count").stdout], ["{\"x\":0,\"y\":1}\n", "1\n"]);
    assert_eq!(run("--nth 1").status, 1);
}
