//! What needs a file of an XSD that is missing, and which file counts for a namespace.

use xml_schemas::{CompareOptions, Comparison, Version};

use super::files::{load, tree};
use super::*;

const INCLUDE: &str = "<xs:include schemaLocation='gone.xsd'/>";

#[test]
fn a_hint_does_not_replace_an_import() {
    let main = "<xs:import namespace='urn:o' schemaLocation='int.xsd'/>
        <xs:element name='r'/>";
    let other =
        |ty| schema_text("targetNamespace='urn:o'", &format!("<xs:element name='x' type='{ty}'/>"));
    let own_hint = "xsi:noNamespaceSchemaLocation='main.xsd'";
    let rival_hint = "xsi:schemaLocation='urn:o string.xsd'";
    for (on_root, on_child, has_further_schema) in [
        (format!("{own_hint} {rival_hint}"), "", false),
        (format!("{rival_hint} {own_hint}"), "", false),
        (own_hint.to_owned(), rival_hint, false),
        (rival_hint.to_owned(), "", true),
    ] {
        let document = format!("<r {XSI} {on_root}><x xmlns='urn:o' {on_child}>z</x></r>");
        let directory = tree(&[
            ("main.xsd", &schema_text("", main)),
            ("int.xsd", &other("xs:int")),
            ("string.xsd", &other("xs:string")),
            ("doc.xml", &document),
        ]);
        let mut options = Options::default();
        if has_further_schema {
            options = options.with_further_schema(directory.path().join("main.xsd"));
        }
        let path = directory.path().join("doc.xml");
        let schema = Schema::of_document(path, &options, &Context::default()).unwrap();
        assert_eq!(violations(&schema, &document), [ViolationKind::Value], "{document}");
    }
}

#[test]
fn a_hint_to_a_missing_file_gives_way_to_a_later_one() {
    let document = format!(
        "<r {XSI} xsi:noNamespaceSchemaLocation='main.xsd' xsi:schemaLocation='urn:o gone.xsd'>\
         <x xmlns='urn:o' xsi:schemaLocation='urn:o int.xsd'>z</x></r>"
    );
    let directory = tree(&[
        ("main.xsd", &schema_text("", "<xs:element name='r'/>")),
        (
            "int.xsd",
            &schema_text("targetNamespace='urn:o'", "<xs:element name='x' type='xs:int'/>"),
        ),
        ("doc.xml", &document),
    ]);
    let path = directory.path().join("doc.xml");
    let schema = Schema::of_document(path, &Options::default(), &Context::default()).unwrap();
    assert_eq!(violations(&schema, &document), [ViolationKind::Value]);
}

#[test]
fn a_replacement_needs_its_own_file() {
    let simple =
        |base| format!("<xs:simpleType name='T'><xs:restriction base='{base}'/></xs:simpleType>");
    let other = schema_text("", &format!("{}<xs:element name='r' type='T'/>", simple("xs:int")));
    for (kind, base) in [("redefine", "T"), ("override", "xs:byte")] {
        let load_with = |content: &str| {
            let body = format!(
                "{INCLUDE}<xs:{kind} schemaLocation='gone.xsd'>{content}</xs:{kind}>
                 <xs:include schemaLocation='other.xsd'/>"
            );
            let directory = tree(&[("main.xsd", &schema_text("", &body)), ("other.xsd", &other)]);
            load(&directory, "main.xsd", Options::default())
        };
        let error = load_with(&simple(base)).unwrap_err().to_string();
        assert!(error.contains("gone.xsd"), "{error}");
        assert_verdicts(&load_with("<xs:annotation/>").unwrap(), &["<r>1000</r>"], &[]);
    }
}

#[test]
fn a_strict_attribute_and_a_named_type_need_their_files() {
    let schema = xsd(&format!(
        "{INCLUDE}<xs:element name='r'><xs:complexType><xs:anyAttribute/></xs:complexType></xs:element>"
    ));
    for document in ["<r a='1'/>".to_owned(), format!("<r {XSI} xsi:type='Gone'/>")] {
        let error = schema.validate("doc", document.as_bytes(), &Context::default()).unwrap_err();
        assert!(error.to_string().contains("gone.xsd"), "{error}");
    }
    // The missing file has no say in other namespaces.
    assert_verdicts(
        &schema,
        &["<r/>"],
        &[
            ("<r xmlns:o='urn:o' o:a='1'/>", ViolationKind::UndeclaredAttribute),
            ("<r XSI xsi:type='xs:gone'/>", ViolationKind::Value),
        ],
    );
}

#[test]
fn a_comparison_needs_all_files() {
    let root = "<xs:element name='r' type='xs:int'/>";
    let whole = xsd(root);
    let remote = "<xs:import namespace='urn:o' schemaLocation='http://example.org/gone.xsd'/>";
    for reference in [INCLUDE, remote] {
        let partial = xsd(&format!("{reference}{root}"));
        for (old, new) in [(&whole, &partial), (&partial, &whole)] {
            let options = CompareOptions::default();
            let context = Context::default();
            let result =
                Comparison::new(Version::Schema(old), Version::Schema(new), &options, &context);
            assert!(result.unwrap_err().to_string().contains("gone.xsd"));
        }
    }
}

#[test]
fn a_second_import_neither_wins_nor_undoes_an_override() {
    let typed = |name, ty| format!("<xs:element name='{name}' type='xs:{ty}'/>");
    let import = |uri, file| format!("<xs:import namespace='{uri}' schemaLocation='{file}'/>");
    let in_x = |body: &str| schema_text("targetNamespace='x'", body);
    let main =
        format!("{}{}<xs:element name='r'/>", import("c", "c.xsd"), import("x", "string.xsd"));
    let overriding =
        format!("<xs:override schemaLocation='string.xsd'>{}</xs:override>", typed("e", "int"));
    for first in [typed("e", "int"), overriding] {
        let directory = tree(&[
            ("main.xsd", &schema_text("", &main)),
            ("c.xsd", &schema_text("targetNamespace='c'", &import("x", "first.xsd"))),
            ("first.xsd", &in_x(&first)),
            ("string.xsd", &in_x(&typed("e", "string"))),
        ]);
        let schema = load(&directory, "main.xsd", Options::default()).unwrap();
        assert_eq!(violations(&schema, "<r><e xmlns='x'>z</e></r>"), [ViolationKind::Value]);
    }
}
