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
    let (one, two) = ("<set><k><x>1</x></k></set>", "<set><k y='e'><x>1</x></k></set>");
    let document = |sets: [&str; 2]| format!("<r>{}<ref y='d'><x>1</x></ref></r>", sets.concat());
    let invalid = [document([two, two]), document([one, one])];
    assert_verdicts(
        &schema,
        &[&document([one, two])],
        &[(&invalid[0], Identity), (&invalid[1], Identity)],
    );
    samples(&schema, 10..=40);
}
