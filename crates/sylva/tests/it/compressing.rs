use crate::Sandbox;

#[test]
fn every_format_holds_the_structure_and_says_what_it_drops() {
    let sandbox = Sandbox::new();
    sandbox.write("in.xml", "<a k='1'><p:b>text</p:b><p:b/><c><p:b/></c></a>");
    for out in ["out.fslp", "out.FSLPB", "out.topdag", "out.tslp"] {
        assert!(
            sandbox
                .run(&format!("compress in.xml -o {out}"), "")
                .stderr
                .contains("dropped: text, attributes")
        );
        assert_eq!(
            sandbox.ok(&format!("expand {out} --format xml")),
            "<a><p:b/><p:b/><c><p:b/></c></a>\n"
        );
        assert_eq!(sandbox.ok(&format!("equal in.xml {out}")), "equal\n");
        assert_eq!(sandbox.json(&format!("stat {out} --node 3"))["label"], "c");
        assert_eq!(sandbox.run(&format!("compress in.xml -o {out}"), "").status, 2);
    }
    sandbox.write("other.tree", "a(p:b, c(p:b), p:b)");
    let run = sandbox.run("equal out.fslp other.tree", "");
    assert_eq!(
        (run.status, &*run.stdout),
        (1, "different at node 2: `p:b` below node 0, against `c` below node 0\n")
    );
    sandbox.ok("equal out.fslp other.tree --unordered");
}

#[test]
fn a_huge_forest_is_measured_and_validated_but_not_expanded() {
    let sandbox = Sandbox::new();
    let lines: String = (1..=80).map(|i| format!("A{i} = $A{0}<$A{0}>\n", i - 1)).collect();
    for (name, leaf, status) in [("good.fslp", "a", 0), ("bad.fslp", "a(a)", 1)] {
        sandbox.write(name, &format!("start S\nS = $A80<{leaf}>\nA0 = a(a(a), a(_))\n{lines}"));
        assert_eq!(
            sandbox.run(&format!("validate fixtures/parity.edtd {name}"), "").status,
            status
        );
    }
    sandbox.ok("convert good.fslp --to fslpb -o good.fslpb");
    assert_eq!(sandbox.json("stat good.fslpb")["nodes"], ((4u128 << 80) + 1).to_string());
    assert_eq!(sandbox.run("expand good.fslpb", "").status, 3);
}

#[test]
fn a_compressed_sample_is_valid_under_its_schema() {
    let sandbox = Sandbox::new();
    for schema in ["cookbook.dtd", "orders.xsd", "playlist.rnc"] {
        sandbox.write("in.xml", &sandbox.ok(&format!("sample fixtures/{schema} --seed 1")));
        sandbox.ok("compress in.xml -o out.fslpb --force");
        sandbox.ok(&format!("validate fixtures/{schema} out.fslpb"));
    }
    assert!(sandbox.run("validate fixtures/cookbook.dtd out.fslpb", "").stdout.contains("node 0"));
}

#[test]
fn a_compressed_document_gets_the_verdict_and_the_rank_of_its_xml() {
    let sandbox = Sandbox::new();
    sandbox.write("any.rnc", "element r { element * - b { empty }* }");
    sandbox.write(
        "spaced.rnc",
        "default namespace = 'u' element r { element b { empty } | element a { empty } }",
    );
    sandbox.write("at.edtd", "start t \n t : \"r@b\" -> ()");
    for (schema, text, verbs) in [
        ("any.rnc", "<r><a/><c/></r>", &["validate"][..]),
        ("any.rnc", "<r><a><a/></a></r>", &["validate"]),
        ("spaced.rnc", "<p:r xmlns:p='u'><p:a/></p:r>", &["validate", "rank"]),
        ("at.edtd", "<r/>", &["validate"]),
    ] {
        sandbox.write("in.xml", text);
        sandbox.ok("compress in.xml -o in.fslp --force");
        for verb in verbs {
            let [plain, compressed] =
                ["xml", "fslp"].map(|kind| sandbox.run(&format!("{verb} {schema} in.{kind}"), ""));
            assert_eq!(plain.status, compressed.status, "{verb} {text}");
            assert!(plain.status == 1 || plain.stdout == compressed.stdout, "{verb} {text}");
        }
    }
}
