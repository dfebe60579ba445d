use xml_schemas::{Kind, Schema, Values, Writer};

use super::{assert_all, assert_set, corpus, rnc, texts};
use crate::{dtd, parse, schema_text, try_samples, values, writer, xsd, xsd_root};

fn try_given(schema: &Schema, lists: &[(&str, &[&str])]) -> Result<Writer, String> {
    let mut values = Values::default();
    for (key, texts) in lists {
        values.insert(key, texts.iter().copied()).map_err(|error| error.to_string())?;
    }
    writer(schema).with_values(&values).map_err(|error| error.to_string())
}

#[track_caller]
fn given(schema: &Schema, lists: &[(&str, &[&str])]) -> String {
    corpus(&try_given(schema, lists).unwrap(), 1..=12)
}

/// The same shop in each format.
fn shops() -> [Schema; 3] {
    [
        dtd("<!ELEMENT r (city, price, box)> <!ELEMENT box (city)> <!ELEMENT city (#PCDATA)>
             <!ELEMENT price (#PCDATA)> <!ATTLIST price unit (kg|g|lb) #REQUIRED>
             <!ATTLIST box unit CDATA #REQUIRED>"),
        rnc(r#"element r { city, element price { attribute unit { "kg" | "g" | "lb" }, text },
               element box { attribute unit { text }, city } }"#
            .replace("city", "element city { text }")
            .as_str()),
        xsd_root(
            "<xs:sequence><xs:element ref='city'/>
             <xs:element name='price'><xs:complexType mixed='true'>
               <xs:attribute name='unit' use='required'><xs:simpleType><xs:restriction base='xs:token'>
                 <xs:enumeration value='kg'/><xs:enumeration value='g'/><xs:enumeration value='lb'/>
               </xs:restriction></xs:simpleType></xs:attribute></xs:complexType></xs:element>
             <xs:element name='box'><xs:complexType><xs:sequence><xs:element ref='city'/></xs:sequence>
               <xs:attribute name='unit' use='required'/></xs:complexType></xs:element></xs:sequence>",
            "<xs:element name='city' type='xs:string'/>",
        ),
    ]
}

#[test]
fn the_more_specific_key_wins_in_every_format() {
    let lists: &[(&str, &[&str])] = &[
        ("city", &["Oslo", "<b>&\"\n"]),
        ("@unit", &["crate"]),
        ("price/@unit", &["kg", "lb"]),
        ("r/box/city", &["Lima"]),
    ];
    for schema in shops() {
        let documents = given(&schema, lists);
        assert_set(values(&documents, "unit"), &["kg", "lb", "crate"]);
        assert_eq!(documents.matches("<box unit=\"crate\"><city>Lima</city>").count(), 200);
        assert_set(texts(&documents, "city"), &["Oslo", "Lima", "&lt;b&gt;&amp;&quot;&#10;"]);
    }
}

#[test]
fn bad_keys_and_values_are_errors_in_every_format() {
    let cases: [(&str, &[&str], &str); 11] = [
        (
            "price/@unit",
            &["kg", "t"],
            "`t` is not a value of `price/@unit`: it is not `kg`, `g` or `lb`",
        ),
        ("citty", &["a"], "the schema has no element `citty` (did you mean `city`?)"),
        ("unit", &["a"], "the schema has no element `unit` (for the attribute, write `@unit`)"),
        ("@unt", &["a"], "the schema's documents have no attribute `unt` (did you mean `unit`?)"),
        ("city/@unit", &["a"], "`city` has no attribute `unit`"),
        ("box/price", &["a"], "`box` has no child `price`"),
        ("box", &["a"], "`box` has no text"),
        ("city", &[], "the list for `city` is empty"),
        ("city", &["a\u{1}"], "a value for `city` has U+0001, which XML cannot hold"),
        ("@unit/city", &["a"], "bad key `@unit/city`: an attribute can only come last"),
        ("box//city", &["a"], "bad key `box//city`: it has an empty name"),
    ];
    for schema in shops() {
        for (key, texts, expected) in cases {
            let error = try_given(&schema, &[(key, texts)]).unwrap_err();
            assert!(error.starts_with(expected), "{error}");
        }
    }
}

#[test]
fn a_declaration_that_refuses_all_values_gets_others_and_a_warning() {
    for schema in shops() {
        let writer = try_given(&schema, &[("@unit", &["crate"])]).unwrap();
        assert!(writer.value_warnings()[0].message().contains("`price`"));
        assert_set(values(&corpus(&writer, 5..=5), "unit"), &["crate", "kg", "g", "lb"]);
    }
}

#[test]
fn a_name_may_have_its_namespace_or_prefix() {
    let text = schema_text(
        "targetNamespace='http://example.org/a/b' xmlns:t='http://example.org/a/b'",
        "<xs:element name='r'><xs:complexType><xs:sequence>
           <xs:element name='a' type='xs:string' form='qualified'/><xs:element name='a' type='xs:string'/>
         </xs:sequence><xs:attribute name='b' form='qualified' use='required'/></xs:complexType></xs:element>",
    );
    let schema = parse(Kind::Xsd, &text).unwrap();
    let lists: &[(&str, &[&str])] =
        &[("a", &["any"]), ("{http://example.org/a/b}a", &["own"]), ("@t:b", &["prefixed"])];
    let documents = given(&schema, lists);
    assert_set(texts(&documents, "t:a"), &["own"]);
    assert_set(texts(&documents, "a"), &["any"]);
    assert_set(values(&documents, "t:b"), &["prefixed"]);
}

#[test]
fn an_element_of_another_root_is_only_a_warning() {
    let schema = xsd("<xs:element name='r' type='xs:int'/><xs:element name='s' type='xs:int'/>");
    let writer = try_given(&schema, &[("s", &["1"])]).unwrap();
    assert!(writer.value_warnings()[0].message().contains("no `s` can occur below this root"));
}

#[test]
fn an_element_without_text_stands_for_its_value_attribute() {
    let schema = dtd("<!ELEMENT r EMPTY> <!ATTLIST r value CDATA #IMPLIED>");
    assert_eq!(given(&schema, &[("r", &["Oslo"])]), "<r value=\"Oslo\"/>".repeat(200));
}

#[test]
fn white_space_in_a_tokenized_attribute_is_normalized() {
    let schema = dtd("<!ELEMENT r EMPTY> <!ATTLIST r a NMTOKENS #REQUIRED>");
    assert_set(values(&given(&schema, &[("@a", &[" x\ty "])]), "a"), &["x y"]);
}

#[test]
fn relax_ng_takes_the_choices_that_suit_the_values() {
    let schema = rnc(r#"element r {
        ((attribute kind { "a" }, attribute x { text }) | (attribute kind { "b" }, attribute y { text })),
        attribute pair { list { xsd:int, ("m" | "s")+ } },
        attribute word { xsd:token - "no" },
        ("one" | "two" | xsd:date) }"#);
    let lists: &[(&str, &[&str])] =
        &[("@kind", &["b"]), ("@pair", &["3 m s"]), ("@word", &["yes"]), ("r", &["two"])];
    let documents = given(&schema, lists);
    assert_set(values(&documents, "kind"), &["b"]);
    assert_set(values(&documents, "pair"), &["3 m s"]);
    assert_set(values(&documents, "word"), &["yes"]);
    assert_set(texts(&documents, "r"), &["two"]);
    for (key, text) in [("@pair", "3"), ("@word", "no"), ("r", "three")] {
        assert!(try_given(&schema, &[(key, &[text])]).unwrap_err().contains("is not a value of"));
    }
}

#[test]
fn ids_are_the_users_while_they_last() {
    let schema = dtd("<!ELEMENT r (a*)> <!ELEMENT a EMPTY>
        <!ATTLIST a id ID #REQUIRED to IDREF #REQUIRED>");
    let writer = try_given(&schema, &[("@id", &["x", "y", "id-1"]), ("@to", &["y"])]).unwrap();
    let documents = corpus(&writer, 6..=6);
    assert_set(values(&documents, "id"), &["x", "y", "id-1", "id-2", "id-3"]);
    assert_set(values(&documents, "to"), &["y"]);
}

#[test]
fn keys_are_the_users_while_they_last() {
    let schema = xsd("<xs:element name='r'><xs:complexType><xs:sequence>
          <xs:element name='a' maxOccurs='unbounded'><xs:complexType>
            <xs:attribute name='k' type='xs:string' use='required'/></xs:complexType></xs:element>
        </xs:sequence></xs:complexType>
        <xs:key name='K'><xs:selector xpath='a'/><xs:field xpath='@k'/></xs:key></xs:element>");
    let listed = ["p", "q", "r", "s", "t"];
    let writer = try_given(&schema, &[("@k", &listed)]).unwrap();
    assert_all(values(&corpus(&writer, 2..=6), "k"), |key| listed.contains(&key));
    corpus(&writer, 30..=30);
    for document in try_samples(&writer, 30..=30, 10).unwrap() {
        assert!(listed.iter().all(|key| values(&document, "k").contains(key)), "{document}");
    }
}
