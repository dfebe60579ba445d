//! Which schemas `validate` takes for which documents.

use super::*;

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";

/// `bill.xsd` has a wildcard for the element of `stamp.xsd`.
fn with_two_schemas() -> Sandbox {
    let sandbox = Sandbox::new();
    let schema = |namespace: &str, body: &str| {
        format!(
            "<schema xmlns='http://www.w3.org/2001/XMLSchema' targetNamespace='{namespace}'>{body}</schema>"
        )
    };
    let bill = "<element name='bill'><complexType><sequence>
        <any namespace='##other'/></sequence></complexType></element>";
    sandbox.write("bill.xsd", &schema("urn:bill", bill));
    sandbox.write("stamp.xsd", &schema("urn:stamp", "<element name='stamp' type='int'/>"));
    for (name, hints, value) in [
        ("both.xml", "urn:bill bill.xsd urn:stamp stamp.xsd", "4"),
        ("wrong.xml", "urn:bill bill.xsd urn:stamp stamp.xsd", "x"),
        ("one.xml", "urn:bill bill.xsd", "4"),
    ] {
        let stamp = format!("<stamp xmlns='urn:stamp'>{value}</stamp>");
        let hints = format!("{XSI} xsi:schemaLocation='{hints}'");
        sandbox.write(name, &format!("<bill xmlns='urn:bill' {hints}>{stamp}</bill>"));
    }
    sandbox
}

#[test]
fn schemas_come_from_flags_and_from_hints() {
    let sandbox = with_two_schemas();
    for (arguments, status) in [
        ("bill.xsd both.xml", 1),
        ("bill.xsd --schema stamp.xsd both.xml", 0),
        ("bill.xsd --schema stamp.xsd wrong.xml", 1),
        ("both.xml", 0),
        ("one.xml", 1),
        ("one.xml --schema stamp.xsd", 0),
        ("wrong.xml both.xml", 1),
        ("both.xml one.xml", 1),
        ("bill.xsd --schema gone.xsd both.xml", 2),
    ] {
        let run = sandbox.run(&format!("validate {arguments}"), "");
        assert_eq!(run.status, status, "{arguments}: {}", run.stderr);
    }
}

#[test]
fn a_directory_in_place_of_documents_gets_a_hint() {
    let run = Sandbox::new().run("validate fixtures/orders.xsd fixtures", "");
    assert!(run.status == 2 && run.stderr.contains("*.xml"), "{}", run.stderr);
}
