use xml_schemas::Kind;

use super::assert_rules;

#[test]
fn each_validity_constraint_on_a_dtd_has_its_rule() {
    for (declarations, rules) in [
        ("<!ELEMENT b (undeclared)>", ""),
        ("<!ELEMENT a EMPTY>", "unique-element-type-declaration"),
        ("<!ELEMENT b (#PCDATA | a | a)*>", "no-duplicate-types"),
        ("<!ELEMENT b (a?, a)>", "deterministic-content-models"),
        ("<!ATTLIST a x (p | p) #IMPLIED>", "no-duplicate-tokens"),
        ("<!ATTLIST a x ID #IMPLIED y ID 'i'>", "id-attribute-default one-id-per-element-type"),
        ("<!ATTLIST a x NMTOKEN #FIXED 'p q'>", "attribute-default-value-syntactically-correct"),
        ("<!ATTLIST a x NMTOKENS 'p&#9;q'>", "attribute-default-value-syntactically-correct"),
        ("<!ATTLIST a x (p) '&#10;p'>", "attribute-default-value-syntactically-correct"),
        ("<!ATTLIST a x NMTOKENS 'p\tq' y CDATA 'p&#9;q'>", ""),
        ("<!ATTLIST a x NOTATION (m) #IMPLIED>", "notation-attributes"),
        (
            "<!ATTLIST a x NOTATION (n) #IMPLIED y NOTATION (n) #IMPLIED>",
            "one-notation-per-element-type",
        ),
        ("<!ELEMENT b EMPTY><!ATTLIST b x NOTATION (n) #IMPLIED>", "no-notation-on-empty-element"),
        (
            "<!ENTITY e SYSTEM 'e' NDATA m><!NOTATION n SYSTEM 'n'>",
            "notation-declared unique-notation-name",
        ),
        ("<!ENTITY % open '(a'><!ELEMENT b %open;)>", "proper-pe-nesting"),
    ] {
        assert_rules(
            Kind::Dtd,
            &format!("<!ELEMENT a ANY><!NOTATION n SYSTEM 'n'>{declarations}"),
            rules,
        );
    }
    let document = "<!DOCTYPE a [<!ELEMENT a ANY><!ELEMENT a ANY>]><a/>";
    assert_rules(Kind::Doctype, document, "unique-element-type-declaration");
}
