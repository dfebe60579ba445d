use crate::Sandbox;

#[test]
fn the_similarity_of_the_papers_example() {
    let sandbox = Sandbox::new();
    let line = "compare fixtures/parity.edtd fixtures/parity4.edtd --size 100";
    let report = sandbox.json(line);
    assert_eq!(report["similarity"].as_str().unwrap().parse(), Ok(2.405906249e-7));
    assert_eq!(report["relation"], "superset");
    assert_eq!(report["only_old"], "a(a(a), a(a))");
    assert!(report["only_new"].is_null());
    assert_eq!(sandbox.run(line, "").status, 1);
}

#[test]
fn a_new_required_attribute_has_a_witness_and_a_page() {
    let sandbox = Sandbox::new();
    let dtd =
        |default| format!("<!ELEMENT a (b*)><!ELEMENT b EMPTY><!ATTLIST b k CDATA {default}>");
    sandbox.write("old<.dtd", &dtd("#IMPLIED"));
    sandbox.write("new.dtd", &dtd("#REQUIRED"));
    let line = "compare old<.dtd new.dtd --root a --out found --html page.html";
    let report = sandbox.json(line);
    assert_eq!([&report["relation"], &report["value_changes"][0]["path"]], ["equal", "/a/b/@k"]);
    let status = |schema| sandbox.run(&format!("validate {schema} found/only-old.xml"), "").status;
    assert_eq!([status("old<.dtd"), status("new.dtd")], [0, 1]);
    assert!(sandbox.read("page.html").contains("old&lt;.dtd"));
    assert_eq!(sandbox.run(line, "").status, 2);
    sandbox.ok("compare new.dtd old<.dtd --root a");
}

#[test]
fn a_schema_equals_its_conversion() {
    let sandbox = Sandbox::new();
    sandbox.ok("convert fixtures/orders.xsd --to rng -o orders.rng");
    assert_eq!(
        sandbox.json("compare fixtures/orders.xsd orders.rng --size 20")["relation"],
        "equal"
    );
}

#[test]
fn too_many_states_point_to_an_estimate() {
    let sandbox = Sandbox::new();
    let line = "count fixtures/far-apart.edtd --size 41 --max-states 2K";
    assert_eq!(sandbox.run(line, "").status, 3);
    assert!(sandbox.run(line, "").stderr.contains("--approx"));
    // The first and the last letter are fixed.
    let estimate: f64 =
        sandbox.ok(&format!("{line} --approx 0.3 --seed 1")).trim().parse().unwrap();
    assert!((estimate / 2f64.powi(39)).ln().abs() < 1.3f64.ln());
}

#[test]
fn white_space_and_colons_tell_versions_apart() {
    let sandbox = Sandbox::new();
    let xsd = |body| format!("<schema xmlns='http://www.w3.org/2001/XMLSchema'>{body}</schema>");
    sandbox.write("blank.rnc", "element a { empty }");
    sandbox.write("number.xsd", &xsd("<element name='a' type='int' default='1'/>"));
    sandbox.write("token.xsd", &xsd("<element name='a' type='token'/>"));
    assert_eq!(sandbox.json("compare blank.rnc number.xsd")["old_under_new"], "incompatible");
    assert_eq!(sandbox.json("compare blank.rnc token.xsd")["old_under_new"], "compatible");
    sandbox.write("id.dtd", "<!ELEMENT a EMPTY><!ATTLIST a id ID #REQUIRED>");
    sandbox.ok("convert id.dtd --to xsd -o id.xsd");
    assert!(sandbox.run("compare id.dtd id.xsd", "").stdout.contains("it is not a valid ID"));
}

/// Two versions with a dropped entity and a dropped attribute.
fn two_changes() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("old.dtd", "<!ELEMENT a (#PCDATA)>\n<!ATTLIST a k CDATA #IMPLIED>\n<!ENTITY e 'x'>");
    sandbox.write("new.dtd", "\n\n\n<!ELEMENT a (#PCDATA)>");
    sandbox
}

#[test]
fn each_change_has_its_lines_and_its_own_witness() {
    let sandbox = two_changes();
    let report = sandbox.json("compare old.dtd new.dtd --verdict --out found");
    assert!(report.get("relation").is_none() && report.get("similarity").is_none());
    let changes = report["changes"].as_array().unwrap();
    let keys = ["direction", "verdict", "rule", "path", "old", "new"];
    assert_eq!(
        keys.map(|key| &changes[0][key]),
        ["old_under_new", "incompatible", "attribute-removed", "/a/@k", "old.dtd:2", "new.dtd:4"]
    );
    assert_eq!([&changes[1]["rule"], &changes[1]["old"]], ["entity-removed", "old.dtd:3"]);
    assert_eq!(changes.len(), 2);
    for change in changes {
        let witness = change["witness"].as_str().unwrap();
        sandbox.ok(&format!("validate old.dtd {witness}"));
        assert_ne!(sandbox.run(&format!("validate new.dtd {witness}"), "").status, 0);
    }
}

#[test]
fn allowed_rules_are_listed_and_do_not_set_the_status() {
    let sandbox = two_changes();
    let line = "compare old.dtd new.dtd --allow entity-removed";
    assert_eq!(sandbox.run(line, "").status, 1);
    assert!(
        sandbox.ok(&format!("{line} --allow attribute-removed")).contains("entity-removed at &e;")
    );
    assert_eq!(sandbox.run("compare old.dtd new.dtd --allow entities", "").status, 2);
}

#[test]
fn sarif_points_at_the_new_version() {
    let sandbox = two_changes();
    sandbox.run("compare old.dtd new.dtd --sarif changes.sarif", "");
    let log: serde_json::Value = serde_json::from_str(&sandbox.read("changes.sarif")).unwrap();
    assert_eq!(log["version"], "2.1.0");
    let result = &log["runs"][0]["results"][0];
    assert_eq!([&result["ruleId"], &result["level"]], ["attribute-removed", "error"]);
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "new.dtd");
    assert_eq!(place["region"]["startLine"], 4);
}
