//! The kinds of errors, and what can be stored and shared.

use edtd::Edtd;
use tree_core::{Context, Error, ErrorKind, Limit, Source};
use xml_schemas::{Comparison, Export, Kind, Options, Schema, Target, Violation, XsdVersion};

use crate::{dtd, schema_text, xsd_root};

fn first_violation(schema: &Schema, document: &str) -> Violation {
    schema.validate("doc", document.as_bytes(), &Context::default()).unwrap().remove(0)
}

fn export_error(edtd: &str, target: Target, states: u64) -> Error {
    let edtd = Edtd::parse(&Source::new("in", edtd), &Context::default()).unwrap();
    let context = Context::default().with_limit(Limit::States, states);
    Export::of_edtd(&edtd, target, &context).unwrap_err().into()
}

#[test]
fn a_violation_becomes_an_error_with_its_place() {
    let error = Error::from(first_violation(&dtd("<!ELEMENT r EMPTY>"), "<r>\n<r/></r>"));
    assert_eq!(error.kind(), ErrorKind::NotAMember);
    assert_eq!(error.location().unwrap().file(), "doc");
}

#[test]
fn what_a_language_cannot_express_is_unsupported() {
    let two_types = "start r \n r -> x, y \n x : a -> () \n y : a -> x";
    assert_eq!(export_error(two_types, Target::Xsd, 1000).kind(), ErrorKind::Unsupported);
    let of_1_1 = schema_text("", "<xs:element name='r' type='xs:dateTimeStamp'/>");
    let options = Options::default().with_xsd_version(XsdVersion::V1_0);
    let read = Schema::parse("schema", of_1_1.as_bytes(), Kind::Xsd, &options, &Context::default());
    assert_eq!(read.unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn a_limit_of_an_export_tells_its_cause() {
    let leaves = "\n a -> () \n b -> ()";
    let interleave = format!("start r \n r -> (a, b, a, b, a) & (b, a, b, a, b) {leaves}");
    for target in [Target::Xsd, Target::RelaxNg] {
        assert_eq!(export_error(&interleave, target, 4).kind(), ErrorKind::Interleave);
    }
    let ambiguous = format!("start r \n r -> (a | b)*, a, (a | b), (a | b), (a | b) {leaves}");
    assert_eq!(export_error(&ambiguous, Target::Xsd, 4).kind(), ErrorKind::Ambiguity);
}

#[test]
fn too_many_states_in_validation_are_due_to_ambiguity() {
    let schema = dtd("<!ELEMENT r ((a|b)*, a, (a|b), (a|b), (a|b), (a|b), (a|b), (a|b))>\
        <!ELEMENT a EMPTY> <!ELEMENT b EMPTY>");
    let document = format!("<r>{}</r>", "<a/>".repeat(10));
    let context = Context::default().with_limit(Limit::States, 3);
    let error = schema.validate("doc", document.as_bytes(), &context).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Ambiguity);
}

/// Each child makes a new state of the counter, so unused states are freed several times.
#[test]
fn a_counter_keeps_its_count_while_states_are_freed() {
    let schema = xsd_root(
        "<xs:sequence><xs:element name='a' minOccurs='150000' maxOccurs='150000'/></xs:sequence>",
        "",
    );
    for (children, violations) in [(150_000, 0), (149_999, 1)] {
        let document = format!("<r>{}</r>", "<a/>".repeat(children));
        assert_eq!(crate::violations(&schema, &document).len(), violations);
    }
}

#[test]
fn a_structure_remembers_its_names() {
    let schema = dtd("<!ELEMENT a EMPTY> <!ELEMENT r (a)>");
    let forest =
        schema.structure("doc", &b"<r><a/></r>"[..], &Context::default()).unwrap().unwrap();
    let names: Vec<_> = forest.nodes().map(|node| forest.name(forest.label(node))).collect();
    assert_eq!(names, [Some("r"), Some("a")]);
}

/// These can be shared between threads, or this file does not compile.
const _: fn() = || {
    fn is_shareable<T: Send + Sync + Clone>() {}
    is_shareable::<(Schema, Violation, Export, Comparison)>();
};

#[cfg(all(feature = "serde", feature = "json"))]
#[test]
fn violations_exports_and_changes_are_read_back() {
    use xml_schemas::{Change, ChangeRule, Version};

    let context = Context::default();
    let old = dtd("<!ELEMENT r EMPTY> <!ATTLIST r k (x | y) #REQUIRED>");
    let new = dtd("<!ELEMENT r EMPTY> <!ATTLIST r k (x) #REQUIRED>");

    let json = serde_json::to_string(&first_violation(&old, "<r/>")).unwrap();
    let violation: Violation = serde_json::from_str(&json).unwrap();
    assert_eq!(violation.to_string(), "doc:1:1: found `r` without `k`, expected that attribute");

    let export = Export::of_schema(&old, Target::Xsd, &context).unwrap();
    let json = serde_json::to_string(&export).unwrap();
    assert_eq!(serde_json::from_str::<Export>(&json).unwrap(), export);

    let comparison = Comparison::new(
        Version::Schema(&old),
        Version::Schema(&new),
        &Default::default(),
        &context,
    )
    .unwrap();
    let json = serde_json::to_string(&comparison.changes()[0]).unwrap();
    assert!(json.contains(r#""value-narrowed""#), "{json}");
    let change: Change = serde_json::from_str(&json).unwrap();
    assert_eq!((change.rule(), change.path()), (ChangeRule::ValueNarrowed, "/r/@k"));
    assert!(change.witness().unwrap().contains(r#"k="y""#));
}
