//! The order of a catalog look-up, URI references, and files that are missing.

use super::files::{catalog, load, tree};
use super::*;

/// Which of two DTDs an external identifier leads to, if any. `next.xml` has the `next` entries.
fn chosen(id: &str, entries: &str, next: &str) -> Option<&'static str> {
    let directory = tree(&[
        ("a.dtd", &format!("<!ENTITY % p {id}> %p;")),
        ("one.dtd", "<!ELEMENT r EMPTY>"),
        ("two.dtd", "<!ELEMENT r ANY>"),
        ("catalog.xml", &catalog(entries)),
        ("next.xml", &catalog(next)),
    ]);
    let options = Options::default().with_catalog(directory.path().join("catalog.xml"));
    let schema = load(&directory, "a.dtd", options).ok()?;
    Some(if violations(&schema, "<r>text</r>").is_empty() { "two" } else { "one" })
}

#[test]
fn a_look_up_follows_the_standard() {
    let both = "PUBLIC '-//A//B c' 'http://example.org/é.dtd'";
    let urn = "SYSTEM 'urn:publicid:-:A:B+c'";
    let public = "<public publicId='-//A//B c' uri='one.dtd'/>";
    let system = "<system systemId='http://example.org/%c3%a9.dtd' uri='two.dtd'/>";
    let unpreferred = format!("<group prefer='system'>{public}</group>");
    let by_system = "<delegateSystem systemIdStartString='http://' catalog='next.xml'/>";
    let by_public = "<delegatePublic publicIdStartString='-//A' catalog='next.xml'/>";
    for (id, entries, next, expected) in [
        (both, format!("{public}{system}"), "", Some("two")),
        (both, format!("{public}<nextCatalog catalog='next.xml'/>"), system, Some("one")),
        (both, unpreferred.clone(), "", None),
        (urn, unpreferred.clone(), "", Some("one")),
        (both, format!("{by_system}{public}"), public, None),
        (both, by_public.to_owned(), system, None),
        (both, by_public.to_owned(), &unpreferred, Some("one")),
    ] {
        assert_eq!(chosen(id, &entries, next), expected, "{id} {entries} {next}");
    }
}

#[test]
fn a_reference_has_a_base_and_may_have_a_fragment() {
    for (attributes, reference) in [
        ("", "schemaLocation='lib/x/b.xsd#part'"),
        ("", "schemaLocation='lib/x/b.xsd?version=2'"),
        ("xml:base='lib/'", "xml:base='x/y/..' schemaLocation='b.xsd'"),
    ] {
        let directory = tree(&[
            ("a.xsd", &schema_text(attributes, &format!("<xs:include {reference}/>"))),
            ("lib/x/b.xsd", &schema_text("", "<xs:element name='r'/>")),
        ]);
        assert_eq!(load(&directory, "a.xsd", Options::default()).err(), None, "{reference}");
    }
}

#[test]
fn a_missing_file_is_an_error_once_it_is_needed() {
    let import = "<xs:import namespace='urn:o' schemaLocation='http://example.org/o.xsd'/>";
    let include = "<xs:include schemaLocation='gone.xsd'/>";
    for (reference, body, named) in [
        (import, "<xs:element name='r' type='o:T' xmlns:o='urn:o'/>", "o.xsd is remote"),
        (include, "<xs:element name='r' type='T'/>", "gone.xsd"),
        (include, "<xs:element name='other'/>", "gone.xsd"),
    ] {
        let error = parse(Kind::Xsd, &schema_text("", &format!("{reference}{body}"))).unwrap_err();
        assert!(error.to_string().contains(named), "{error}");
    }
    let schema = xsd(&format!(
        "{import}{include}<xs:element name='r'><xs:complexType><xs:sequence>
           <xs:any minOccurs='0'/></xs:sequence></xs:complexType></xs:element>"
    ));
    assert_eq!(schema.warnings().len(), 2);
    assert_verdicts(&schema, &["<r/>"], &[("<r><x xmlns='urn:x'/></r>", ViolationKind::Structure)]);
    let needs_it = schema.validate("in", &b"<r><x xmlns='urn:o'/></r>"[..], &Context::default());
    assert!(needs_it.unwrap_err().to_string().contains("o.xsd is remote"));
}

#[test]
fn redefinitions_stack_in_whatever_order_their_files_are_reached() {
    let redefine = |file: &str, child: &str| {
        let body = format!(
            "<xs:redefine schemaLocation='{file}.xsd'><xs:group name='G'><xs:sequence>
               <xs:group ref='G'/><xs:element name='{child}'/></xs:sequence></xs:group></xs:redefine>"
        );
        schema_text("", &body)
    };
    let first =
        "<xs:element name='r'><xs:complexType><xs:group ref='G'/></xs:complexType></xs:element>
        <xs:group name='G'><xs:sequence><xs:element name='a'/></xs:sequence></xs:group>";
    for order in [["a", "b", "c"], ["b", "c", "a"], ["c", "b", "a"]] {
        let includes = order.map(|file| format!("<xs:include schemaLocation='{file}.xsd'/>"));
        let directory = tree(&[
            ("main.xsd", &schema_text("", &includes.concat())),
            ("a.xsd", &schema_text("", first)),
            ("b.xsd", &redefine("a", "b")),
            ("c.xsd", &redefine("b", "c")),
        ]);
        let schema = load(&directory, "main.xsd", Options::default()).unwrap();
        assert_eq!(violations(&schema, "<r><a/><b/><c/></r>"), [], "{order:?}");
    }
}
