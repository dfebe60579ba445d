//! WSDL files as schemas.

use ViolationKind::{Structure, Value};
use xml_schemas::Export;

use super::files::tree;
use super::*;

const FERRY: &str = include_str!("../../../../fixtures/ferry.wsdl");
const BOOKING: &str =
    "<booking xmlns='urn:example:ferry'><from>Kiel</from><date>2030-01-01</date></booking>";
const TICKET: &str = "<ticket xmlns='urn:example:ferry'>7</ticket>";

fn wsdl(text: &str, root: Option<&str>) -> Result<Schema, Error> {
    let options = root.map_or_else(Options::default, |root| Options::default().with_root(root));
    Schema::parse("in.wsdl", text.as_bytes(), Kind::Wsdl, &options, &Context::default())
}

#[test]
fn the_inline_schemas_are_one_schema() {
    let schema = wsdl(FERRY, None).unwrap();
    assert_eq!(schema.warnings(), []);
    assert_verdicts(&schema, &[BOOKING, TICKET], &[(&BOOKING.replace("Kiel", "Rome"), Value)]);
    samples(&schema, 1..=3);
}

#[test]
fn an_operation_stands_for_the_body_of_its_request() {
    for root in ["book", "Desk/book", "booking"] {
        assert_verdicts(&wsdl(FERRY, Some(root)).unwrap(), &[BOOKING], &[(TICKET, Structure)]);
    }
    let cancel = wsdl(FERRY, Some("cancel")).unwrap();
    let request = |parts| format!("<o:cancel xmlns:o='urn:example:office'>{parts}</o:cancel>");
    let valid = request("<number>1</number><harbour>Oslo</harbour>");
    assert_verdicts(&cancel, &[&valid], &[(&request("<number>1</number>"), Structure)]);
    samples(&cancel, 3..=3);
}

#[test]
fn it_converts_to_xsd_files() {
    let context = Context::default();
    let export = Export::xsd_files(&wsdl(FERRY, None).unwrap(), "a.xsd", &context).unwrap();
    let mut files = vec![("a.xsd", export.text())];
    files.extend(export.imported_files().iter().map(|file| (file.name(), file.text())));
    let directory = tree(&files);
    let read = Schema::load(directory.path().join("a.xsd"), &Options::default(), &context).unwrap();
    assert_verdicts(&read, &[BOOKING], &[(&BOOKING.replace("Kiel", "Rome"), Value)]);
}

#[test]
fn imports_of_both_kinds_are_followed() {
    let definitions = |body: &str| {
        format!(
            "<w:definitions xmlns:w='http://schemas.xmlsoap.org/wsdl/' {XSI}>{body}</w:definitions>"
        )
    };
    let inner = "<w:import location='../a.wsdl'/><w:import location='t.xsd'/>
        <w:types xml:base='more/'><xs:schema><xs:include schemaLocation='r.xsd'/></xs:schema></w:types>
        <w:message name='m'><w:part name='p' element='r'/></w:message>";
    let outer = "<w:import location='lib/b.wsdl'/>
        <w:portType name='P'><w:operation name='go'><w:input message='m'/></w:operation></w:portType>";
    let simple = "<xs:simpleType name='T'><xs:restriction base='xs:int'/></xs:simpleType>";
    let directory = tree(&[
        ("a.wsdl", &definitions(outer)),
        ("lib/b.wsdl", &definitions(inner)),
        ("lib/t.xsd", &schema_text("", simple)),
        ("lib/more/r.xsd", &schema_text("", "<xs:element name='r' type='T'/>")),
    ]);
    let options = Options::default().with_root("go");
    let schema = Schema::load(directory.path().join("a.wsdl"), &options, &Context::default());
    assert_verdicts(&schema.unwrap(), &["<r>1</r>"], &[("<r>x</r>", Value)]);
}

#[test]
fn errors_have_their_place_in_the_wsdl() {
    for (old, new, root, expected) in [
        ("xs:date", "xs:day", "book", "in.wsdl:15:13: the type"),
        ("<soap:header", "<soap:other", "book", "whose body is not one element"),
        ("input message=\"f:bookIn", "input message=\"f:gone", "book", "is not defined"),
        ("", "", "sail", "no operation `sail`"),
        ("schemas.xmlsoap.org/wsdl/\"", "www.w3.org/ns/wsdl\"", "book", "WSDL 2.0"),
    ] {
        let error = wsdl(&FERRY.replace(old, new), Some(root)).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

/// A WSDL with the element `{urn:t}go`, and an operation `P/go` whose request has this `part`.
fn with_part(part: &str) -> Result<Schema, Error> {
    let text = format!(
        "<w:definitions xmlns:w='http://schemas.xmlsoap.org/wsdl/' {XSI} xmlns:t='urn:t' targetNamespace='urn:t'>
         <w:types><xs:schema targetNamespace='urn:t'><xs:element name='go' type='xs:int'/></xs:schema></w:types>
         <w:message name='m'><w:part name='p' {part}/></w:message>
         <w:portType name='P'><w:operation name='go'><w:input message='t:m'/></w:operation></w:portType>
         </w:definitions>"
    );
    wsdl(&text, Some("P/go"))
}

#[test]
fn a_wrapper_cannot_have_the_name_of_a_global_element() {
    let error = with_part("type='xs:int'").unwrap_err().to_string();
    assert!(error.contains("has the name of the global element `{urn:t}go`"), "{error}");
}

#[test]
fn the_element_of_a_part_is_found_by_its_expanded_name() {
    assert_verdicts(&with_part("element='t:go'").unwrap(), &["<go xmlns='urn:t'>1</go>"], &[]);
    let error = with_part("element='go'").unwrap_err().to_string();
    assert!(error.contains("`go` is not declared"), "{error}");
}
