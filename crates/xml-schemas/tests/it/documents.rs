//! Documents that name their own schema, or rely on an external DTD.

use ViolationKind::{MissingAttribute, Structure, Text, Value};
use tempfile::TempDir;

use super::files::{load, tree};
use super::*;

fn judge(schema: &Schema, directory: &TempDir) -> Result<Vec<ViolationKind>, Error> {
    let path = directory.path().join("d.xml");
    let file = std::fs::File::open(&path).unwrap();
    let found = schema.validate(path.to_str().unwrap(), file, &Context::default())?;
    Ok(found.iter().map(|violation| violation.kind()).collect())
}

/// The violations of `d.xml` under the schema that it names.
fn alone(directory: &TempDir) -> Result<Vec<ViolationKind>, Error> {
    let path = directory.path().join("d.xml");
    judge(&Schema::of_document(path, &Options::default(), &Context::default())?, directory)
}

fn with_envelope(document: &str) -> TempDir {
    let envelope = "<xs:element name='r'><xs:complexType><xs:sequence>
        <xs:any namespace='##other'/></xs:sequence></xs:complexType></xs:element>";
    let number = "<xs:element name='n'><xs:complexType><xs:simpleContent><xs:extension base='xs:int'>
        <xs:anyAttribute processContents='skip'/></xs:extension></xs:simpleContent></xs:complexType></xs:element>";
    tree(&[
        ("d.xml", &document.replace("XSI", XSI)),
        ("r.xsd", &schema_text("", envelope)),
        ("lib/n.xsd", &schema_text("targetNamespace='urn:n'", number)),
        ("secret.txt", "<hunter2/>"),
    ])
}

#[test]
fn hints_on_any_element_lead_to_local_files() {
    let root = "<r XSI xsi:noNamespaceSchemaLocation='r.xsd'>";
    let hinted = "<n xmlns='urn:n' xml:base='lib/' xsi:schemaLocation='urn:n n.xsd'>";
    for (document, expected) in [
        (format!("{root}{hinted}1</n></r>"), &[][..]),
        (format!("<!DOCTYPE r [<!ENTITY e '1'>]>{root}{hinted}&e;</n></r>"), &[]),
        (format!("{root}{hinted}x</n></r>"), &[Value]),
        (format!("{root}<n xmlns='urn:n'>1</n></r>"), &[Structure]),
    ] {
        assert_eq!(alone(&with_envelope(&document)).unwrap(), expected, "{document}");
    }
}

#[test]
fn a_hint_that_gives_no_schema_is_an_error() {
    for (attribute, named) in [
        ("", "no doctype"),
        ("xsi:noNamespaceSchemaLocation='http://example.org/r.xsd'", "is remote"),
        ("xsi:noNamespaceSchemaLocation='secret.txt'", "is not an XML Schema"),
        ("xsi:noNamespaceSchemaLocation='lib/n.xsd'", "has the target namespace"),
        ("xsi:schemaLocation='r.xsd'", "has no location"),
    ] {
        let error = alone(&with_envelope(&format!("<r XSI {attribute}/>"))).unwrap_err();
        let shown = format!("{error} {error:?}");
        assert!(shown.contains(named) && !shown.contains("hunter2"), "{shown}");
    }
}

#[test]
fn a_further_schema_declares_what_a_wildcard_admits() {
    let directory = with_envelope("<r><n xmlns='urn:n'>1</n></r>");
    let without = load(&directory, "r.xsd", Options::default()).unwrap();
    assert_eq!(judge(&without, &directory).unwrap(), [Structure]);
    let options = Options::default().with_further_schema(directory.path().join("lib/n.xsd"));
    let with = load(&directory, "r.xsd", options.clone()).unwrap();
    assert_eq!(judge(&with, &directory).unwrap(), []);
    let dtd = Schema::parse("in", b"<!ELEMENT r ANY>", Kind::Dtd, &options, &Context::default());
    assert_eq!(dtd.unwrap_err().kind(), tree_core::ErrorKind::InvalidArgument);
}

#[test]
fn an_external_dtd_supplies_defaults_and_entities_under_an_xsd() {
    let schema = xsd_root("<xs:attribute name='a' type='xs:ENTITY' use='required'/>", "");
    let dtd = "<!NOTATION n SYSTEM 'n'><!ENTITY e SYSTEM 'e' NDATA n><!ATTLIST r a CDATA 'e'>";
    for (id, expected) in [("r.dtd", &[][..]), ("gone.dtd", &[MissingAttribute])] {
        let directory =
            tree(&[("d.xml", &format!("<!DOCTYPE r SYSTEM '{id}'><r/>")), ("r.dtd", dtd)]);
        assert_eq!(judge(&schema, &directory).unwrap(), expected, "{id}");
    }
}

#[test]
fn a_standalone_document_needs_no_external_declaration() {
    let dtd = "<!ELEMENT r (e*)><!ELEMENT e EMPTY><!ATTLIST e a NMTOKEN 'x'>";
    for (body, expected) in [
        ("<r><!-- --><e a='x'/></r>", &[][..]),
        ("<r><e/></r>", &[MissingAttribute]),
        ("<r><e a=' x'/></r>", &[Value]),
        ("<r> </r>", &[Text]),
    ] {
        for (standalone, subset, expected) in [
            ("yes", "SYSTEM 'r.dtd'", expected),
            ("no", "SYSTEM 'r.dtd'", &[]),
            ("yes", &format!("[{dtd}]"), &[]),
        ] {
            let document = format!(
                "<?xml version='1.0' standalone='{standalone}'?><!DOCTYPE r {subset}>{body}"
            );
            let directory = tree(&[("d.xml", &document), ("r.dtd", dtd)]);
            assert_eq!(alone(&directory).unwrap(), expected, "{document}");
        }
    }
}

#[test]
fn a_doctype_can_make_its_document_invalid() {
    for (dtd, expected) in [
        ("<!ELEMENT r ANY><!ATTLIST r a NMTOKENS #IMPLIED>", &[Value][..]),
        ("<!ELEMENT r ANY><!ATTLIST r a CDATA #IMPLIED>", &[]),
        ("<!ENTITY % p '(#PCDATA'><!ELEMENT r %p;)><!ATTLIST r a CDATA #IMPLIED>", &[Structure]),
        ("<!ELEMENT other ANY>", &[Structure]),
        ("", &[Structure]),
    ] {
        let directory =
            tree(&[("d.xml", "<!DOCTYPE r SYSTEM 'r.dtd'><r a='x&#9;y'/>"), ("r.dtd", dtd)]);
        assert_eq!(alone(&directory).unwrap(), expected, "{dtd}");
    }
}
