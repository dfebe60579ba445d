use xml_schemas::Schema;

use super::{assert_all, assert_set, corpus, rnc, texts};
use crate::{values, writer, xsd};

/// A root whose text restricts `base` by `facets`. `types` are further definitions.
fn restricted(base: &str, facets: &str, types: &str) -> Schema {
    xsd(&format!(
        "<xs:element name='r'><xs:simpleType><xs:restriction base='{base}' xmlns:u='urn:u'>{facets}\
         </xs:restriction></xs:simpleType></xs:element>{types}"
    ))
}

fn pattern(source: &str) -> String {
    format!("<xs:pattern value='{source}'/>")
}

fn list_of(item: &str, facets: &str) -> Schema {
    let list = format!("<xs:simpleType name='L'><xs:list itemType='{item}'/></xs:simpleType>");
    let union = "<xs:simpleType name='U'><xs:union memberTypes='xs:gDay xs:time'/></xs:simpleType>";
    restricted("L", facets, &format!("{list}{union}"))
}

#[track_caller]
fn roots(schema: &Schema) -> String {
    corpus(&writer(schema), 1..=1)
}

#[test]
fn a_pattern_on_a_list_meets_the_item_type() {
    let months = roots(&list_of("xs:gMonth", &pattern(r"(--\d7 ){9}--\d7")));
    assert_set(texts(&months, "r"), &[&["--07"; 10].join(" ")]);

    // One string of this pattern in 10^15 has only bytes.
    let bytes = roots(&list_of("xs:byte", &pattern(r"(-\d{3} ){16}\d{3}")));
    assert_all(texts(&bytes, "r"), |list| {
        list.split(' ').filter(|item| item.parse::<i8>().is_ok()).count() == 17
    });

    let mixed = roots(&list_of("U", &pattern(r"(-{3}.1 .3:.{5} ){4}-{3}3.")));
    assert_all(texts(&mixed, "r"), |list| list.ends_with("---30") || list.ends_with("---31"));
}

#[test]
fn a_pattern_on_a_float_meets_its_spelling_and_range() {
    let tiny = roots(&restricted("xs:double", &pattern(r"\d\.\d{4}E-1\d\d"), ""));
    assert_all(texts(&tiny, "r"), |text| text.parse::<f64>().unwrap() < 1e-99);

    let range = "<xs:minInclusive value='41'/><xs:maxInclusive value='42'/>";
    let facets = format!("{range}{}", pattern(r"\d{9}\.\d{6}E\+002"));
    let padded = roots(&restricted("xs:float", &facets, ""));
    assert_all(texts(&padded, "r"), |text| {
        text.starts_with("000000000.4") && (41.0..=42.0).contains(&text.parse::<f32>().unwrap())
    });
}

#[test]
fn an_enumerated_number_is_respelled_for_a_pattern() {
    let listed = "<xs:simpleType name='E'><xs:restriction base='xs:double'>\
        <xs:enumeration value='1234.5'/></xs:restriction></xs:simpleType>";
    let documents = roots(&restricted("E", &pattern(r"\d\.\d{7}E\d"), listed));
    assert_set(texts(&documents, "r"), &["1.2345000E3", "0.1234500E4", "0.0123450E5"]);
}

#[test]
fn a_pattern_on_a_qname_gets_a_declared_prefix() {
    let any = roots(&restricted("xs:QName", &pattern(".+:.+"), ""));
    assert_all(texts(&any, "r"), |name| name.starts_with("ex:"));
    assert_set(values(&any, "xmlns:ex"), &["urn:example:ex"]);

    let particular = roots(&restricted("xs:QName", &pattern("chart:(bar|pie)"), ""));
    assert_set(texts(&particular, "r"), &["chart:bar", "chart:pie"]);

    let two = roots(&list_of("xs:QName", &pattern("a:x b:y")));
    assert_set(texts(&two, "r"), &["a:x b:y"]);

    let built_in = roots(&restricted("xs:QName", &pattern("xml:lang"), ""));
    assert_set(texts(&built_in, "r"), &["xml:lang"]);
}

#[test]
fn an_enumerated_qname_keeps_its_namespace_under_the_prefix_of_a_pattern() {
    let facets = format!("<xs:enumeration value='u:x'/>{}", pattern("u:.*"));
    let documents = roots(&restricted("xs:QName", &facets, ""));
    assert_set(texts(&documents, "r"), &["u:x"]);
    assert_set(values(&documents, "xmlns:u"), &["urn:u"]);
}

#[test]
fn relax_ng_has_patterned_qnames_in_attributes_and_lists() {
    let schema = rnc(r#"element r {
        attribute one { xsd:QName { pattern = "p:[ab]" } },
        attribute some { list { xsd:QName { pattern = "[^:]+:c" }+ } } }"#);
    let documents = roots(&schema);
    assert_set(values(&documents, "one"), &["p:a", "p:b"]);
    assert_all(values(&documents, "some"), |list| list.split(' ').all(|name| name.ends_with(":c")));
}

#[test]
fn an_empty_type_is_still_named() {
    for schema in [
        restricted("xs:QName", &pattern("a:b:c"), ""),
        restricted("xs:QName", &pattern("xmlns:a"), ""),
        list_of("xs:gMonth", &pattern("--13( --01)*")),
    ] {
        assert!(writer(&schema).warnings()[0].to_string().starts_with("no valid `r`"));
    }
}
