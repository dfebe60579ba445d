use edtd::Edtd;
use tree_core::{Context, Source};
use xml_schemas::{Export, ExportError, Kind, Schema, Target};

use super::{compact, counts, parse, samples, violations};

const TARGETS: [(Target, Kind); 2] = [(Target::RelaxNg, Kind::RelaxNg), (Target::Xsd, Kind::Xsd)];

const XSD: &str = r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns="urn:t" targetNamespace="urn:t">
  <xs:simpleType name="code"><xs:restriction base="xs:token"><xs:pattern value="[a-c]+"/></xs:restriction></xs:simpleType>
  <xs:simpleType name="short"><xs:restriction base="code"><xs:pattern value="a.*"/><xs:maxLength value="3"/></xs:restriction></xs:simpleType>
  <xs:simpleType name="some"><xs:list><xs:simpleType><xs:union memberTypes="short xs:byte"/></xs:simpleType></xs:list></xs:simpleType>
  <xs:element name="unused"/>
  <xs:element name="r" nillable="true"><xs:complexType><xs:sequence>
    <xs:element name="a" type="some" minOccurs="2" maxOccurs="3"/>
    <xs:element name="b" minOccurs="0"><xs:complexType mixed="true"><xs:all>
      <xs:element name="c" type="short" nillable="true"/><xs:element name="d" type="xs:date" minOccurs="0"/>
    </xs:all><xs:attribute name="n" type="xs:unsignedByte" use="required"/></xs:complexType></xs:element>
  </xs:sequence></xs:complexType></xs:element></xs:schema>"#;

const DTD: &str = r#"<!ELEMENT unused (b)> <!ELEMENT r ((a, b) | (a, c))+> <!ATTLIST r xmlns CDATA #FIXED "urn:d" k (x | y) "x" id ID #IMPLIED>
  <!ELEMENT a (#PCDATA | b)*> <!ELEMENT b EMPTY> <!ATTLIST b v CDATA #FIXED "&lt;&amp;&quot;"> <!ELEMENT c (#PCDATA)>"#;

const COMPACT: &str =
    "element r { attribute k { 'x' | xsd:int }?, attribute l { list { xsd:NCName+ } },
  (element a { xsd:decimal { minExclusive = '0' } } & element b { text }?) }";

#[test]
fn a_converted_schema_has_the_same_documents() {
    let context = Context::default();
    let options = xml_schemas::Options::default().with_root("r");
    for (kind, text) in [(Kind::Xsd, XSD), (Kind::Dtd, DTD), (Kind::RelaxNgCompact, COMPACT)] {
        let original = Schema::parse("s", text.as_bytes(), kind, &options, &context).unwrap();
        for (target, written) in TARGETS {
            let export = Export::of_schema(&original, target, &context).unwrap();
            let converted = parse(written, export.text())
                .unwrap_or_else(|error| panic!("{error}\n{}", export.text()));
            assert_eq!(counts(converted.edtd(), 9), counts(original.edtd(), 9));
            for empty in ["<r/>", "<r xmlns='urn:t'/>"] {
                let is_valid = |schema| violations(schema, empty).is_empty();
                assert_eq!(is_valid(&converted), is_valid(&original), "{}", export.text());
            }
            for (from, to) in [(&original, &converted), (&converted, &original)] {
                for document in samples(from, 40) {
                    assert_eq!(violations(to, &document), [""; 0], "{document}\n{}", export.text());
                }
            }
        }
    }
}

fn edtd(text: &str) -> Edtd {
    Edtd::parse(&Source::new("f", text), &Context::default()).unwrap()
}

fn export(text: &str, target: Target) -> Result<Export, ExportError> {
    Export::of_edtd(&edtd(text), target, &Context::default())
}

#[test]
fn an_edtd_keeps_its_trees() {
    let text = "start even\nidle -> odd\neven : a -> (odd, odd)*\nodd : a -> even, (even, even)* | even & even\nunused -> unused";
    for (target, kind) in TARGETS {
        let converted = parse(kind, export(text, target).unwrap().text()).unwrap();
        assert_eq!(counts(converted.edtd(), 12), counts(&edtd(text), 12));
        assert_eq!(violations(&converted, "<a><a><a/></a><a><a/></a></a>"), [""; 0]);
    }
}

#[test]
fn what_cannot_be_an_xsd_says_why() {
    for (text, reason) in [
        ("start r\nr -> x, y\nx : a -> ()\ny : a -> x", "not single-type"),
        ("start r\nr -> (a | b)*, a, (a | b)\na -> ()\nb -> ()", "no deterministic expression"),
        ("start r\nr : \"{urn:a}r\" -> b\nb : \"{urn:b}b\" -> ()", "second namespace"),
        ("start r\nr : \"two words\" -> ()", "not a name"),
    ] {
        let error = export(text, Target::Xsd).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
    let entangled = compact("element a { attribute b { text } | element b { text } }");
    let error = Export::of_schema(&entangled, Target::Xsd, &Context::default()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "in `a`, an attribute depends on other attributes or on the content"
    );
}

#[test]
fn names_in_values_and_inherited_namespaces_keep_their_meaning() {
    let context = Context::default();
    let xsd = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:p='urn:p' targetNamespace='urn:t'>
      <xs:element name='r'><xs:complexType>
        <xs:attribute name='d' type='xs:QName' default='p:a'/><xs:attribute name='b' type='xs:boolean' fixed='true'/>
        <xs:attribute name='e'><xs:simpleType><xs:restriction base='xs:QName'><xs:enumeration value='a'/>
      </xs:restriction></xs:simpleType></xs:attribute></xs:complexType></xs:element></xs:schema>";
    let dtd =
        "<!ELEMENT r (a)><!ELEMENT a (b)><!ELEMENT b EMPTY><!ATTLIST a xmlns CDATA #FIXED 'urn:a'>";
    for (kind, text, targets, valid, invalid) in [
        (
            Kind::Xsd,
            xsd,
            &TARGETS[..],
            "<t:r xmlns:t='urn:t' e='a' b='1'/>",
            "<t:r xmlns:t='urn:t' b='0'/>",
        ),
        (
            Kind::Dtd,
            dtd,
            &TARGETS[..1],
            "<r><a xmlns='urn:a'><b/></a></r>",
            "<r><a xmlns='urn:a'><b xmlns=''/></a></r>",
        ),
    ] {
        let options = xml_schemas::Options::default().with_root("r");
        let original = Schema::parse("s", text.as_bytes(), kind, &options, &context).unwrap();
        for &(target, written) in targets {
            let export = Export::of_schema(&original, target, &context).unwrap();
            assert!(!export.text().contains("<xs:enumeration value=\"true"));
            let converted = parse(written, export.text()).unwrap();
            assert_eq!(
                [valid, invalid].map(|text| violations(&converted, text).is_empty()),
                [true, false],
                "{}",
                export.text()
            );
        }
    }
}

#[test]
fn an_interleave_with_the_words_of_an_all_group_becomes_one() {
    for (content, is_all_group) in [
        ("a & b? & c", true),
        ("(a & b & c) | (c & b & a)", true),
        ("(a & b & c) | (a & b)", true),
        ("((a & b), c) | (c, (a & b)) | (a, c, b) | (b, c, a) | empty", true),
        ("(a? & b?) | (b & a)", true),
        ("(a & b) | a | b", false),
        ("(a & b)? & c", false),
        ("(a, b) & c", false),
        ("a* & b", false),
    ] {
        let source = compact(&format!(
            "start = element r {{ {content} }}
             a = element a {{ empty }} b = element b {{ empty }} c = element c {{ empty }}"
        ));
        let export = Export::of_schema(&source, Target::Xsd, &Context::default()).unwrap();
        assert_eq!(export.text().contains("<xs:all"), is_all_group, "{content}");
        let converted = parse(Kind::Xsd, export.text()).unwrap();
        for word in ["", "a", "b", "c", "ab", "ba", "ac", "aa", "abc", "acb", "cba", "abca"] {
            let children: String = word.chars().map(|name| format!("<{name}/>")).collect();
            let document = format!("<r>{children}</r>");
            let is_valid = |schema| violations(schema, &document).is_empty();
            assert_eq!(is_valid(&converted), is_valid(&source), "{content}: {word}");
        }
    }
}

#[test]
fn an_all_group_of_xsd_1_1_may_repeat_its_members() {
    let context = Context::default();
    let options = xml_schemas::Options::default().with_xsd_version(xml_schemas::XsdVersion::V1_1);
    let text = b"element r { element a { empty }+ & element b { empty }? }";
    let source = Schema::parse("s", text, Kind::RelaxNgCompact, &options, &context).unwrap();
    let export = Export::of_schema(&source, Target::Xsd, &context).unwrap();
    assert!(export.text().contains("<xs:all"));
    let converted = parse(Kind::Xsd, export.text()).unwrap();
    assert!(violations(&converted, "<r><a/><b/><a/></r>").is_empty());
    assert!(!violations(&converted, "<r><b/></r>").is_empty());
}
