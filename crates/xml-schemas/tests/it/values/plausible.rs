use std::collections::BTreeSet;

use xml_schemas::Schema;

use super::{assert_all, assert_set, corpus, rnc, texts};
use crate::{dtd, values, writer, xsd_root};

#[track_caller]
fn plausible(schema: &Schema) -> String {
    corpus(&writer(schema).with_plausible_values(true), 1..=30)
}

/// A root with these children, each a name and a type.
fn record(fields: &[(&str, &str)], types: &str) -> Schema {
    let elements =
        fields.iter().map(|(name, ty)| format!("<xs:element name='{name}' type='{ty}'/>"));
    xsd_root(&format!("<xs:sequence>{}</xs:sequence>", elements.collect::<String>()), types)
}

fn string_type(name: &str, facets: &str) -> String {
    format!(
        "<xs:simpleType name='{name}'><xs:restriction base='xs:string'>{facets}</xs:restriction>\
         </xs:simpleType>"
    )
}

fn is_email(text: &str) -> bool {
    text.split_once('@')
        .is_some_and(|(user, host)| !user.is_empty() && host.starts_with("example."))
}

fn is_url(text: &str) -> bool {
    text.starts_with("https://") && text.split('/').nth(2).unwrap().contains("example.")
}

fn is_code(text: &str, length: usize) -> bool {
    text.len() == length && text.bytes().all(|byte| byte.is_ascii_uppercase())
}

fn is_fictional_phone(text: &str) -> bool {
    text.contains("-555-01") || text.starts_with("+44-20-7946-0")
}

#[test]
fn names_are_read_in_every_format() {
    let schemas = [
        dtd("<!ELEMENT r (email, city, phone)> <!ATTLIST r xlink-href CDATA #REQUIRED>
             <!ELEMENT email (#PCDATA)> <!ELEMENT city (#PCDATA)> <!ELEMENT phone (#PCDATA)>"),
        rnc("element r { attribute xlink-href { text },
             element email { text }, element city { xsd:token }, element phone { string } }"),
        xsd_root(
            "<xs:sequence><xs:element name='email' type='xs:string'/>\
             <xs:element name='city' type='xs:token'/><xs:element name='phone' type='xs:string'/>\
             </xs:sequence><xs:attribute name='xlink-href' use='required'/>",
            "",
        ),
    ];
    for schema in schemas {
        let documents = plausible(&schema);
        assert_eq!(texts(&documents, "email").len(), 200);
        assert_all(texts(&documents, "email"), is_email);
        assert_all(texts(&documents, "phone"), is_fictional_phone);
        assert_all(values(&documents, "xlink-href"), is_url);
        assert!(texts(&documents, "city").contains(&"Oslo"));
    }
}

#[test]
fn the_last_words_of_a_name_decide() {
    let names = [
        "contactEMail",
        "e_mail_address2",
        "EmailAdr",
        "homePageURL",
        "billing-country-code",
        "CcyOfTrf",
        "emailType",
    ];
    let documents = plausible(&record(&names.map(|name| (name, "xs:string")), ""));
    for name in &names[..3] {
        assert_all(texts(&documents, name), is_email);
    }
    assert_all(texts(&documents, "homePageURL"), is_url);
    assert_all(texts(&documents, "billing-country-code"), |code| is_code(code, 2));
    assert_all(texts(&documents, "CcyOfTrf"), |code| is_code(code, 3));
    assert_all(texts(&documents, "emailType"), |text| !text.contains('@'));
}

#[test]
fn the_type_chooses_among_spellings_and_may_refuse_all() {
    let types = [
        string_type("Three", "<xs:pattern value='[A-Z]{3}'/>"),
        string_type("Odd", "<xs:pattern value='q{2}'/>"),
        string_type("Listed", "<xs:enumeration value='Oslo'/><xs:enumeration value='Zug'/>"),
    ];
    let fields = [
        ("country", "Three"),
        ("email", "xs:anyURI"),
        ("phone", "Odd"),
        ("city", "Listed"),
        ("latitude", "xs:double"),
    ];
    let documents = plausible(&record(&fields, &types.concat()));
    assert!(texts(&documents, "country").contains(&"NOR"));
    assert_all(texts(&documents, "email"), |uri| uri.strip_prefix("mailto:").is_some_and(is_email));
    assert_set(texts(&documents, "phone"), &["qq"]);
    assert_set(texts(&documents, "city"), &["Oslo", "Zug"]);
    assert_all(texts(&documents, "latitude"), |text| text.parse::<f64>().unwrap().abs() <= 90.0);
}

#[test]
fn the_names_of_types_parents_and_carriers_count() {
    let schema = xsd_root(
        "<xs:sequence>
           <xs:element name='a' type='EmailAddressType'/>
           <xs:element name='country'><xs:complexType><xs:sequence>
             <xs:element name='code' type='xs:string'/></xs:sequence></xs:complexType></xs:element>
           <xs:element name='phone'><xs:complexType>
             <xs:attribute name='value' type='xs:string'/></xs:complexType></xs:element>
         </xs:sequence><xs:attribute name='b' type='CurrencyCode' use='required'/>",
        &(string_type("EmailAddressType", "") + &string_type("CurrencyCode", "")),
    );
    let documents = plausible(&schema);
    assert_all(texts(&documents, "a"), is_email);
    assert_all(values(&documents, "b"), |code| is_code(code, 3));
    assert_all(texts(&documents, "code"), |code| is_code(code, 2));
    assert_eq!(values(&documents, "value").len(), 200);
    assert_all(values(&documents, "value"), is_fictional_phone);
}

#[test]
fn values_without_a_telling_name_are_ordinary() {
    let loose = string_type("Loose", r"<xs:pattern value='[ \r\n\t\S]+'/>");
    let fields = [("a", "Loose"), ("b", "xs:anyURI"), ("c", "xs:gYear"), ("d", "xs:long")];
    let documents = plausible(&record(&fields, &loose));
    let is_words = |text: &str| text.bytes().all(|byte| byte == b' ' || byte.is_ascii_lowercase());
    assert_all(texts(&documents, "a"), is_words);
    assert_all(texts(&documents, "b"), is_url);
    let count_within = |name, range: std::ops::Range<i64>| {
        let numbers = texts(&documents, name).into_iter().filter_map(|text| text.parse().ok());
        numbers.filter(|number| range.contains(number)).count()
    };
    assert!(count_within("c", 1950..2050) > 180);
    assert!(count_within("d", 0..1000) > 180);
}

#[test]
fn identifiers_do_not_repeat_and_ibans_have_their_check_digits() {
    let documents = plausible(&record(&[("MsgId", "xs:string"), ("IBAN", "xs:string")], ""));
    assert_eq!(BTreeSet::from_iter(texts(&documents, "MsgId")).len(), 200);
    assert_all(texts(&documents, "IBAN"), |iban| {
        let digits = iban[4..].chars().chain(iban[..4].chars()).map(|c| c.to_digit(36).unwrap());
        digits.fold(0, |rest, digit| (rest * if digit < 10 { 10 } else { 100 } + digit) % 97) == 1
    });
}

#[test]
fn nil_and_made_up_attributes_are_rare() {
    let schema = xsd_root(
        "<xs:sequence><xs:element name='a' type='xs:int' nillable='true'/></xs:sequence>\
         <xs:anyAttribute processContents='skip'/>",
        "",
    );
    let documents = plausible(&schema);
    assert!(values(&documents, "xsi:nil").len() < 12);
    assert!(values(&documents, "any:any").len() < 12);
}

#[test]
fn relax_ng_lists_and_exceptions_are_plausible_and_valid() {
    let schema = rnc(r#"element r {
        attribute targets { list { xsd:anyURI+ } },
        attribute city { xsd:token - "Oslo" } }"#);
    let documents = plausible(&schema);
    assert_all(values(&documents, "targets"), |list| list.split(' ').all(is_url));
    assert!(values(&documents, "city").contains(&"Lima"));
}

#[test]
fn switching_it_off_restores_the_samples() {
    let schema = record(&[("email", "xs:string")], "");
    let restored = writer(&schema).with_plausible_values(true).with_plausible_values(false);
    assert_eq!(corpus(&restored, 2..=2), corpus(&writer(&schema), 2..=2));
}
