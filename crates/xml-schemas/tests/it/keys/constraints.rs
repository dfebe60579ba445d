use ViolationKind::Identity;

use super::*;

/// A root with any number of `k` and `ref`, whose attribute `v` has this type.
fn with_constraints(key_type: &str, usage: &str, constraints: &str) -> Schema {
    xsd(&format!(
        "<xs:element name='r'><xs:complexType><xs:choice minOccurs='0' maxOccurs='unbounded'>
           <xs:element name='k'><xs:complexType><xs:attribute name='v' type='{key_type}'/></xs:complexType></xs:element>
           <xs:element name='ref'><xs:complexType>
             <xs:attribute name='to' type='{key_type}' use='{usage}'/></xs:complexType></xs:element>
         </xs:choice></xs:complexType>{constraints}</xs:element>"
    ))
}

const KEY: &str = "<xs:key name='K'><xs:selector xpath='k'/><xs:field xpath='@v'/></xs:key>
    <xs:keyref name='R' refer='K'><xs:selector xpath='.//ref'/><xs:field xpath='@to'/></xs:keyref>";

#[test]
fn keys_compare_values() {
    let valid = ["<r><ref to='01'/><k v='1'/><k v='2'/><ref/></r>"];
    let invalid = ["<r><k v='1'/><k v='+1'/></r>", "<r><k/></r>", "<r><k v='1'/><ref to='2'/></r>"];
    assert_verdicts(
        &with_constraints("xs:int", "optional", KEY),
        &valid,
        &invalid.map(|d| (d, Identity)),
    );
}

#[test]
fn samples_meet_keys_and_references() {
    for key_type in ["xs:unsignedByte", "xs:NCName", "xs:date"] {
        for document in samples(&with_constraints(key_type, "required", KEY), 20..=60) {
            let keys = values(&document, "v");
            assert_eq!(keys.len(), document.matches("<k").count());
            assert!(
                values(&document, "to").iter().all(|to| keys.contains(to)) || key_type == "xs:date"
            );
            assert!(are_distinct(keys), "{document}");
        }
    }
}

#[test]
fn a_key_with_too_few_values_is_named() {
    let only_keys = xsd("<xs:element name='r'><xs:complexType><xs:sequence>
        <xs:element name='k' type='xs:boolean' maxOccurs='9'/></xs:sequence></xs:complexType>
        <xs:key name='K'><xs:selector xpath='k'/><xs:field xpath='.'/></xs:key></xs:element>");
    samples(&only_keys, 3..=3);
    let error = try_samples(&writer(&only_keys), 4..=4, 1).unwrap_err();
    assert!(error.to_string().contains("the key constraint `K`"), "{error}");
}

#[test]
fn an_optional_value_goes_when_no_new_one_is_left() {
    let unique =
        "<xs:unique name='U'><xs:selector xpath='*'/><xs:field xpath='@v | @to'/></xs:unique>";
    for document in samples(&with_constraints("xs:boolean", "optional", unique), 30..=30) {
        assert!(values(&document, "v").len() + values(&document, "to").len() <= 2);
    }
}

#[test]
fn keys_of_two_fields_come_up_from_inner_scopes() {
    let schema = xsd("<xs:complexType name='Pair'><xs:sequence><xs:element name='x' type='xs:byte'/></xs:sequence>
          <xs:attribute name='y' type='xs:token' default='d'/></xs:complexType>
        <xs:element name='r'><xs:complexType><xs:sequence>
          <xs:element name='set' maxOccurs='3'><xs:complexType><xs:sequence>
              <xs:element name='k' type='Pair' maxOccurs='unbounded'/></xs:sequence></xs:complexType>
            <xs:key name='K'><xs:selector xpath='k'/><xs:field xpath='x'/><xs:field xpath='@y'/></xs:key></xs:element>
          <xs:element name='ref' type='Pair' maxOccurs='unbounded'/></xs:sequence></xs:complexType>
          <xs:keyref name='R' refer='K'><xs:selector xpath='ref'/><xs:field xpath='x'/><xs:field xpath='@y'/></xs:keyref>
        </xs:element>");
    let one = "<set><k><x>1</x></k></set>";
    let two = "<set><k y='e'><x>1</x></k></set>";
    let document = |sets: [&str; 2]| format!("<r>{}<ref y='d'><x>1</x></ref></r>", sets.concat());
    let invalid = [document([two, two]), document([one, one])];
    assert_verdicts(
        &schema,
        &[&document([one, two])],
        &[(&invalid[0], Identity), (&invalid[1], Identity)],
    );
    samples(&schema, 10..=40);
}

fn key_and_reference(fields: &[&str]) -> String {
    constraint("key name='K'", "k", fields) + &constraint("keyref name='R' refer='K'", "u", fields)
}

#[test]
fn a_key_uses_up_every_value_of_its_type() {
    let range =
        "<xs:minExclusive value='0'/><xs:maxInclusive value='2'/><xs:fractionDigits value='1'/>";
    let types = [
        ("xs:unsignedByte", String::new(), 256),
        ("xs:decimal", range.into(), 20),
        ("xs:int", pattern("0[0-9]"), 10),
        ("xs:string", pattern("[A-F][0-9]{3}"), 6000),
        ("xs:hexBinary", "<xs:length value='1'/>".into(), 256),
        ("xs:short", "<xs:minInclusive value='28000'/>".into(), 4768),
    ];
    for (base, facets, count) in types {
        let schema = bag(
            &element("k", &required("v", base, &facets)),
            &constraint("key name='K'", "k", &["@v"]),
            "",
        );
        assert!(are_distinct(values(&write_children(&schema, &[("k", count)]).unwrap(), "v")));
        assert!(write_children(&schema, &[("k", count + 1)]).unwrap_err().contains("`K`"));
    }
}

#[test]
fn a_key_of_two_small_fields_uses_up_every_pair() {
    let fields = required("a", "xs:token", &pattern("[a-l]"))
        + &required("b", "xs:token", &pattern("[0-9]"));
    let schema = bag(&element("k", &fields), &constraint("key name='K'", "k", &["@a", "@b"]), "");
    write_children(&schema, &[("k", 120)]).unwrap();
    write_children(&schema, &[("k", 121)]).unwrap_err();
}

#[test]
fn one_key_suits_the_patterns_of_all_its_referrers() {
    let elements = element("k", &required("v", "xs:string", &pattern("[a-z]{12}")))
        + &element("u", &required("v", "xs:string", &pattern("oak.*")))
        + &element("w", &attribute("v", "fixed='oakandashelm'", "xs:token", ""))
        + &element("x", &required("v", "xs:NCName", &pattern(".*elm")));
    let constraints = constraint("key name='K'", "k", &["@v"])
        + &constraint("keyref name='R' refer='K'", "u|w|x", &["@v"]);
    let schema = bag(&elements, &constraints, "");
    let document = write_children(&schema, &[("u", 9), ("x", 9), ("k", 1)]).unwrap();
    assert!(values(&document, "v").iter().all(|v| v.starts_with("oak") && v.ends_with("elm")));
    write_children(&schema, &[("u", 90), ("x", 90), ("w", 90), ("k", 3)]).unwrap();
}

#[test]
fn a_reference_spells_its_key_in_its_own_way() {
    let elements = element("k", &required("v", "xs:decimal", &pattern(r"[0-9]\.[0-9]{2}")))
        + &element("u", &required("v", "xs:int", &pattern("[0-9]{3}")));
    let document =
        write_children(&bag(&elements, &key_and_reference(&["@v"]), ""), &[("k", 1), ("u", 1)])
            .unwrap();
    let [key, reference] = values(&document, "v")[..] else { panic!("{document}") };
    assert_eq!(key, format!("{}.00", &reference[2..]));
}

#[test]
fn references_that_differ_take_every_key() {
    let row = required("v", "xs:string", "");
    let constraints = key_and_reference(&["@v"]) + &constraint("unique name='U'", "u", &["@v"]);
    let schema = bag(&(element("k", &row) + &element("u", &row)), &constraints, "");
    write_children(&schema, &[("u", 3000), ("k", 3000)]).unwrap();
    assert!(write_children(&schema, &[("u", 31), ("k", 30)]).unwrap_err().contains("`R`"));

    let optional = element("k", &row) + &element("u", &attribute("v", "", "xs:string", ""));
    let document =
        write_children(&bag(&optional, &constraints, ""), &[("u", 4000), ("k", 200)]).unwrap();
    assert_eq!(values(&document, "v").len(), 400);
}

#[test]
fn keys_that_are_references_form_a_chain() {
    let row = required("v", "xs:string", "");
    let names = ["a", "b", "c", "d"];
    let mut constraints = String::new();
    for name in names {
        constraints += &constraint(&format!("key name='{name}'"), name, &["@v"]);
    }
    for pair in names.windows(2) {
        constraints +=
            &constraint(&format!("keyref name='to-{0}' refer='{0}'", pair[1]), pair[0], &["@v"]);
    }
    let schema = bag(&names.map(|name| element(name, &row)).concat(), &constraints, "");
    write_children(&schema, &[("a", 50), ("b", 50), ("c", 50), ("d", 50)]).unwrap();
    write_children(&schema, &[("d", 80), ("b", 60), ("c", 70), ("a", 50)]).unwrap();
}

#[test]
fn an_untyped_attribute_refers_to_no_string() {
    let elements =
        element("k", &required("v", "xs:string", "")) + &element("u", "<xs:attribute name='v'/>");
    let document =
        write_children(&bag(&elements, &key_and_reference(&["@v"]), ""), &[("k", 1), ("u", 40)]);
    assert_eq!(values(&document.unwrap(), "v").len(), 1);
}

#[test]
fn the_field_of_a_key_is_not_nillable() {
    let nillable = "<xs:element name='k' type='xs:boolean' nillable='true'/>";
    let keyed = bag(nillable, &constraint("key name='K'", "k", &["."]), "");
    assert_verdicts(&keyed, &["<r/>"], &[("<r><k>1</k></r>", Identity)]);
    assert!(write_children(&keyed, &[("k", 1)]).unwrap_err().contains("nillable"));

    let unique = bag(nillable, &constraint("unique name='U'", "k", &["."]), "");
    assert_eq!(write_children(&unique, &[("k", 7)]).unwrap().matches("xsi:nil").count(), 5);
    let one_field = bag(nillable, &constraint("unique name='U'", ".", &["k"]), "");
    assert_verdicts(&one_field, &[], &[("<r XSI><k xsi:nil='true'/><k>1</k></r>", Identity)]);
}

#[test]
fn a_field_without_a_type_names_one() {
    let schema = bag("<xs:element name='k'/>", &constraint("key name='K'", "k", &["."]), "");
    let document = write_children(&schema, &[("k", 30)]).unwrap();
    assert_eq!(values(&document, "xsi:type"), ["xs:string"; 30]);
}

#[test]
fn a_key_takes_its_attribute_from_a_wildcard() {
    let open = element("k", "<xs:anyAttribute/>");
    let schema = bag(
        &open,
        &constraint("key name='K'", "k", &["@v"]),
        "<xs:attribute name='v' type='xs:byte'/>",
    );
    assert_eq!(values(&write_children(&schema, &[("k", 30)]).unwrap(), "v").len(), 30);
}

#[test]
fn empty_text_is_not_taken_for_a_new_value() {
    let element =
        "<xs:element name='k' default='a'><xs:simpleType><xs:restriction base='xs:string'>
        <xs:pattern value='[ab]?'/></xs:restriction></xs:simpleType></xs:element>";
    let schema = bag(element, &constraint("key name='K'", "k", &["."]), "");
    write_children(&schema, &[("k", 2)]).unwrap();
    write_children(&schema, &[("k", 3)]).unwrap_err();
}
