//! Corners of XML Schema 1.0 in which a document is easily misjudged.

use ViolationKind::{Identity, Text, UndeclaredAttribute, Value};
use xml_schemas::{CompareOptions, Comparison, Documents, Verdict, Version};

use super::*;

#[test]
fn the_xsi_attributes_have_types() {
    assert_verdicts(
        &xsd("<xs:element name='r'/>"),
        &["<r XSI xsi:schemaLocation='urn:a a.xsd'><x xsi:nil=' 1 '>text</x></r>"],
        &[
            ("<r XSI><x xsi:nil='maybe'/></r>", Value),
            ("<r XSI xsi:noNamespaceSchemaLocation='%'/>", Value),
            ("<r XSI xsi:schemaLocation='urn:a a#b#c'/>", Value),
        ],
    );
}

#[test]
fn a_field_sees_xsi_type_as_a_name() {
    let schema = xsd(&format!(
        "<xs:element name='r' {XSI}><xs:complexType><xs:sequence>
           <xs:element name='a' type='xs:int' maxOccurs='9'/></xs:sequence></xs:complexType>
         <xs:unique name='k'><xs:selector xpath='a'/><xs:field xpath='@xsi:type'/></xs:unique></xs:element>"
    ));
    let other_prefix = "xmlns:y='http://www.w3.org/2001/XMLSchema' xsi:type='y:short'";
    assert_verdicts(
        &schema,
        &["<r XSI><a xsi:type='xs:short'>1</a><a xsi:type='xs:byte'>1</a><a>1</a><a>1</a></r>"],
        &[(&format!("<r XSI><a xsi:type='xs:short'>1</a><a {other_prefix}>2</a></r>"), Identity)],
    );
}

#[test]
fn a_wildcard_admits_no_id_beside_a_listed_one() {
    let global = "<xs:attribute name='g' type='xs:ID'/>";
    assert_verdicts(&xsd_root("<xs:anyAttribute/>", global), &["<r g='x'/>"], &[]);
    let listing_one = xsd_root("<xs:attribute name='a' type='xs:ID'/><xs:anyAttribute/>", global);
    assert_verdicts(&listing_one, &["<r a='x'/>"], &[("<r g='x'/>", UndeclaredAttribute)]);
}

fn with_element_only_subtype(default: &str) -> Schema {
    let children = "<xs:sequence><xs:element name='a' minOccurs='0'/>
        <xs:element name='b' minOccurs='-0' maxOccurs='2'/></xs:sequence>";
    xsd(&format!(
        "<xs:element name='r' type='Mixed' {default}/>
         <xs:complexType name='Mixed' mixed='true'>{children}</xs:complexType>
         <xs:complexType name='Bare'><xs:complexContent>
           <xs:restriction base='Mixed'>{children}</xs:restriction></xs:complexContent></xs:complexType>"
    ))
}

#[test]
fn an_empty_element_takes_its_default_whatever_its_type() {
    let schema = with_element_only_subtype("default='text'");
    assert_verdicts(
        &schema,
        &["<r/>", "<r XSI xsi:type='Bare'><b/></r>", "<r XSI xsi:type='Bare'> </r>"],
        &[("<r XSI xsi:type='Bare'/>", Text)],
    );
    let written = samples(&schema, 1..=2);
    assert!(written.iter().any(|document| document.contains("Bare")));

    let old = with_element_only_subtype("");
    let versions = [Version::Schema(&old), Version::Schema(&schema)];
    let options = CompareOptions::default().with_max_size(3);
    let comparison =
        Comparison::new(versions[0], versions[1], &options, &Context::default()).unwrap();
    assert_eq!(comparison.verdict(Documents::Old), Verdict::Incompatible);
    assert_eq!(comparison.verdict(Documents::New), Verdict::Compatible);
}

#[test]
fn a_count_in_a_pattern_need_not_be_written_out() {
    let schema = xsd(
        "<xs:element name='r'><xs:simpleType><xs:restriction base='xs:string'>
           <xs:pattern value='(a|é){2,1000000}b{0,300}'/></xs:restriction></xs:simpleType></xs:element>",
    );
    for (a, b, is_valid) in [(1, 0, false), (2, 0, true), (5000, 300, true), (5000, 301, false)] {
        let document = format!("<r>{}{}</r>", "é".repeat(a), "b".repeat(b));
        assert_eq!(violations(&schema, &document).is_empty(), is_valid, "{a} {b}");
    }
    samples(&schema, 1..=1);
}
