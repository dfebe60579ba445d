use serde_json::json;

use crate::Sandbox;

#[test]
fn what_is_impossible_has_a_reason_and_status_0() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "r.dtd",
        "<!ELEMENT r (a | b)> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY> <!ATTLIST b to IDREF #REQUIRED>",
    );
    let report = sandbox.json("cover r.dtd --root r --out cover");
    assert_eq!(report["transitions"], json!({ "covered": 1, "total": 2, "impossible": 1 }));
    assert_eq!((&report["unreachable"], &report["missed"]), (&json!(["b"]), &json!([])));
    assert!(report["reasons"]["b"].as_str().unwrap().contains("ID"));
    assert_eq!(sandbox.read("cover/cover-00000000.xml"), "<r><a/></r>\n");
}

#[test]
fn typed_grammars_have_examples_and_items() {
    let sandbox = Sandbox::new();
    sandbox.write("r.edtd", "start r\nr -> a?, b?\na -> ()\nb -> ()\nc -> ()");
    assert_eq!(sandbox.ok("example r.edtd"), "<r>\n  <a/>\n  <b/>\n</r>\n");
    assert_eq!(sandbox.ok("example r.edtd --minimal --format term"), "r\n");
    let report = sandbox.json("cover r.edtd --level items --out cover");
    assert_eq!((&report["documents"], &report["children"]["covered"]), (&json!(2), &json!(4)));
    assert_eq!(report["reasons"], json!({ "c": "no content model below the root allows it" }));
}
