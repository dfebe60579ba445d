use tree_core::Context;
use xml_schemas::{Schema, Values, Writer};

use super::{assert_all, assert_set, corpus, rnc, texts};
use crate::{dtd, values, writer, xsd_root};

fn keeping(schema: &Schema, mut kept: Values, document: &str) -> Writer {
    kept.add_document(schema, "example.xml", document.as_bytes(), &Context::default()).unwrap();
    writer(schema).with_values(&kept).unwrap()
}

#[test]
fn texts_are_kept_by_name_and_parent_and_as_often_as_they_occur() {
    let schema = dtd("<!ENTITY firm 'Ash &amp; Elm'> <!ELEMENT r (a*, b?)> <!ELEMENT b (a)>
        <!ELEMENT a (#PCDATA)> <!ATTLIST a n CDATA #REQUIRED>");
    let usual = "<a n='1'>usual</a>".repeat(9);
    let example = format!("<r>{usual}<a n='2'>&firm;</a><b><a n='3'><![CDATA[in]]>ner</a></b></r>");
    let documents = corpus(&keeping(&schema, Values::default(), &example), 8..=8);
    assert_set(texts(&documents, "a"), &["usual", "Ash &amp; Elm", "inner"]);
    assert_eq!(documents.matches("<b><a n=\"3\">inner").count(), documents.matches("<b>").count());
    let ratio = documents.matches("usual").count() / documents.matches("Ash").count();
    assert!((6..14).contains(&ratio), "{ratio}");
}

#[test]
fn a_list_wins_over_the_examples() {
    let schema = rnc("element r { attribute a { text }, attribute b { xsd:int | 'none' } }");
    let mut listed = Values::default();
    listed.insert("@a", ["listed"]).unwrap();
    let documents = corpus(&keeping(&schema, listed, "<r a='kept' b='7'/>"), 1..=1);
    assert_eq!(documents, "<r a=\"listed\" b=\"7\"/>".repeat(200));
}

#[test]
fn a_qname_keeps_its_namespace_and_not_its_prefix() {
    let schema = rnc("namespace n = 'urn:n'
        element r { attribute n:a { empty }, element q { xsd:QName }* }");
    let example = "<r xmlns:p='urn:n' p:a=''><q>p:x</q><q xmlns:ns1='urn:other'>ns1:y</q></r>";
    let documents = corpus(&keeping(&schema, Values::default(), example), 3..=3);
    assert_set(values(&documents, "xmlns:ns1"), &["urn:n"]);
    assert_set(texts(&documents, "q"), &["ns1:x"]);
}

#[test]
fn kept_ids_stay_distinct_and_references_resolve() {
    let schema = dtd("<!ELEMENT r (a*)> <!ELEMENT a EMPTY>
        <!ATTLIST a id ID #REQUIRED to IDREFS #REQUIRED>");
    let example = "<r><a id='x' to='y'/><a id='y' to='x y'/></r>";
    let writer = keeping(&schema, Values::default(), example);
    assert_set(values(&corpus(&writer, 2..=4), "id"), &["x", "y", "id-1"]);
}

#[test]
fn optional_attributes_come_at_the_rates_of_the_examples_without_their_values() {
    let schemas = [
        dtd("<!ELEMENT r (a*)> <!ELEMENT a EMPTY>
             <!ATTLIST a all CDATA #IMPLIED some CDATA #IMPLIED none CDATA 'default'>"),
        rnc("element r { element a {
             attribute all { text }?, attribute some { text }?, attribute none { text }? }* }"),
        xsd_root(
            "<xs:sequence><xs:element name='a' maxOccurs='unbounded'><xs:complexType>
               <xs:attribute name='all'/><xs:attribute name='some'/><xs:attribute name='none'/>
             </xs:complexType></xs:element></xs:sequence>",
            "",
        ),
    ];
    let example =
        format!("<r><a all='secret' some='secret'/>{}</r>", "<a all='secret'/>".repeat(3));
    for schema in schemas {
        let writer = writer(&schema).with_attributes_like([("example.xml", &example)]).unwrap();
        // 2,000 elements, of which 98%, 25% and 0.6% are expected to have the attributes.
        let documents = corpus(&writer, 11..=11);
        assert!((1930..1995).contains(&values(&documents, "all").len()));
        assert!((420..580).contains(&values(&documents, "some").len()));
        assert!((1..30).contains(&values(&documents, "none").len()));
        assert_all(values(&documents, "all"), |text| text != "secret");
    }
}
