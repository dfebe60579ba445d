//! The rules of XML Schema. Each table has schemas without their `xs:` prefixes, and the rules that
//! they break.

use tree_core::Context;
use xml_schemas::{Kind, Options, Schema, XsdVersion};

use super::{assert_rules, rule_names};

/// A file for the namespace `urn:t`, which has the prefix `t`.
fn file(body: &str) -> String {
    format!(
        "<schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:t='urn:t' targetNamespace='urn:t'>{body}</schema>"
    )
}

#[track_caller]
fn assert_bodies(cases: &[(&str, &str)]) {
    for (body, rules) in cases {
        assert_rules(Kind::Xsd, &file(body), rules);
    }
}

/// The type `B` with this content, and one that is derived from it by `method`.
fn derived(base: &str, method: &str, own: &str) -> String {
    file(&format!(
        "<complexType name='B'>{base}</complexType>
        <complexType name='D'><complexContent><{method} base='t:B'>{own}</{method}></complexContent></complexType>
        <element name='head'/><element name='member' substitutionGroup='t:head'/>"
    ))
}

#[test]
fn the_schema_for_schemas() {
    assert_bodies(&[
        ("<annotation><appinfo><any thing='1'/></appinfo></annotation>", ""),
        ("<annotation><element/></annotation>", "cvc-complex-type.2.4"),
        ("<element name='a'><complexType/><annotation/></element>", "cvc-complex-type.2.4"),
        ("<element name='a'/><import/>", "cvc-complex-type.2.4"),
        ("<simpleType name='T'/>", "cvc-complex-type.2.4"),
        ("<element name='a'>text</element>", "cvc-complex-type.2.3"),
        ("<element/>", "cvc-complex-type.4"),
        ("<element name='a' block='list'/>", "cvc-attribute.3"),
        ("<element name='a' id='i'/><element name='b' id='i'/>", "cvc-id.2"),
        ("<group name='g'><choice minOccurs='0'/></group>", "cvc-complex-type.3.2.2"),
    ]);
}

#[test]
fn declarations_and_references() {
    assert_bodies(&[
        ("<element name='a' default='1' fixed='1'/>", "src-element.1"),
        ("<element name='a' type='int'><complexType/></element>", "src-element.3"),
        ("<element name='a' type='ID' fixed='i'/>", "e-props-correct.5"),
        ("<element name='a' default='x'><complexType/></element>", "cos-valid-default.2"),
        ("<element name='a' substitutionGroup='t:a'/>", "e-props-correct.6"),
        (
            "<element name='a' type='int'/><element name='b' type='long' substitutionGroup='t:a'/>",
            "e-props-correct.4",
        ),
        ("<element name='a' type='u:T' xmlns:u='urn:u'/>", "src-resolve.4"),
        ("<attribute name='xmlns'/>", "no-xmlns"),
        ("<attribute name='a' type='int' default='x'/>", "a-props-correct.2"),
        ("<attribute name='a' type='NOTATION'/>", "enumeration-required-notation"),
        ("<import namespace='urn:t'/>", "src-import.1.1"),
        ("<notation name='n'/>", "n-props-correct"),
        ("<group name='g'><choice><group ref='t:g'/></choice></group>", "mg-props-correct.2"),
        ("<simpleType name='T'><list itemType='t:T'/></simpleType>", "st-props-correct.2"),
        ("<simpleType name='T'><list itemType='IDREFS'/></simpleType>", "cos-list-of-atomic"),
        (
            "<simpleType name='T'><restriction base='anySimpleType'/></simpleType>",
            "cos-st-restricts.1",
        ),
    ]);
}

#[test]
fn content_models_and_attributes() {
    let globals = "<element name='head'/><element name='member' substitutionGroup='t:head'/>
        <group name='all'><all><element name='a'/></all></group><attribute name='f' type='int' fixed='1'/>";
    for (content, rules) in [
        ("<sequence><any namespace='##other' minOccurs='0'/><element name='a'/></sequence>", ""),
        ("<sequence><any minOccurs='0'/><element name='a'/></sequence>", "cos-nonambig"),
        ("<choice><any namespace='urn:u'/><any namespace='##other'/></choice>", "cos-nonambig"),
        ("<choice><element ref='t:head'/><element ref='t:member'/></choice>", "cos-nonambig"),
        (
            "<sequence><element name='a'/><element name='a' type='int'/></sequence>",
            "cos-element-consistent",
        ),
        ("<all maxOccurs='2'/>", "cos-all-limited"),
        ("<sequence><group ref='t:all'/></sequence>", "cos-all-limited"),
        (
            "<sequence><element name='a' minOccurs='2' maxOccurs='0'/></sequence>",
            "p-props-correct.2.1",
        ),
        ("<sequence><element ref='t:head' type='int'/></sequence>", "src-element.2.2"),
        ("<attribute name='a' use='required' default=''/>", "src-attribute.2"),
        ("<attribute name='a'/><attribute name='a'/>", "ct-props-correct.4"),
        ("<attribute name='a' type='ID'/><attribute name='b' type='ID'/>", "ct-props-correct.5"),
        ("<attribute ref='t:f' fixed='01'/>", ""),
        ("<attribute ref='t:f' fixed='2'/>", "au-props-correct.2"),
        ("<simpleContent><restriction base='int'/></simpleContent>", "src-ct.2"),
    ] {
        assert_bodies(&[(
            &format!("<complexType name='T'>{content}</complexType>{globals}"),
            rules,
        )]);
    }
}

#[test]
fn facets() {
    let globals = "<simpleType name='Short'><restriction base='string'><maxLength value='5' fixed='true'/></restriction></simpleType>
        <simpleType name='Small'><restriction base='int'><maxExclusive value='5'/></restriction></simpleType>";
    for (base, facets, rules) in [
        ("t:Short", "<length value='3'/>", ""),
        ("t:Short", "<maxLength value='4'/>", "maxLength-valid-restriction"),
        ("t:Short", "<minLength value='6'/>", "minLength-less-than-equal-to-maxLength"),
        ("t:Short", "<enumeration value='longer'/>", "enumeration-valid-restriction"),
        ("t:Small", "<maxExclusive value='5'/>", ""),
        ("t:Small", "<maxInclusive value='5'/>", "maxInclusive-valid-restriction"),
        ("string", "<length value='3'/><minLength value='2'/>", "length-minLength-maxLength"),
        ("string", "<length value='3'/><length value='3'/>", "src-single-facet-value"),
        ("token", "<whiteSpace value='replace'/>", "whiteSpace-valid-restriction"),
        ("int", "<length value='3'/>", "cos-applicable-facets"),
        ("int", "<minInclusive value='1'/><minExclusive value='0'/>", "minInclusive-minExclusive"),
        ("positiveInteger", "<maxExclusive value='1'/>", "minInclusive-less-than-maxExclusive"),
        (
            "decimal",
            "<totalDigits value='2'/><fractionDigits value='3'/>",
            "fractionDigits-totalDigits",
        ),
    ] {
        let body = format!(
            "<simpleType name='T'><restriction base='{base}'>{facets}</restriction></simpleType>"
        );
        assert_bodies(&[(&(body + globals), rules)]);
    }
}

#[test]
fn patterns() {
    let valid = [r"[-a-c-]\{{2}", r"[\d-[1]]", r"\p{Lu}{1,}", "[^-^]", ".{0,100000000}"];
    let invalid = ["[a-c-1-4]", "a+{2}", "a{+2}", "a}", r"\$", r"[\d-a]", "(a", "[b-a]", r"\p{Xx}"];
    for (patterns, rules) in [(&valid[..], ""), (&invalid[..], "regex")] {
        for pattern in patterns {
            let step =
                format!("<restriction base='string'><pattern value='{pattern}'/></restriction>");
            assert_bodies(&[(&format!("<simpleType name='T'>{step}</simpleType>"), rules)]);
        }
    }
}

#[test]
fn identity_constraints() {
    let keyref = |refer: &str, selector: &str, fields: &str| {
        format!(
            "<element name='a'><key name='k'><selector xpath='*'/><field xpath='.'/></key>
            <keyref name='r' refer='{refer}'><selector xpath='{selector}'/>{fields}</keyref></element>"
        )
    };
    let field = "<field xpath='child:: b / @ t:*'/>";
    assert_bodies(&[
        (&keyref("t:k", ". // b | t:c/.", field), ""),
        (&keyref("t:k", "a//b", field), "c-selector-xpath"),
        (&keyref("t:k", "t: b", field), "c-selector-xpath"),
        (&keyref("t:k", "b", "<field xpath='@a/b'/>"), "c-fields-xpaths"),
        (&keyref("t:r", "b", field), "c-props-correct.1"),
        (&keyref("t:k", "b", &field.repeat(2)), "c-props-correct.2"),
    ]);
}

#[test]
fn restrictions_of_particles() {
    let a = "<element name='a'/>";
    let b = "<element name='b'/>";
    let optional_a = "<element name='a' minOccurs='0'/>";
    let sequence = |parts: &[&str]| format!("<sequence>{}</sequence>", parts.concat());
    let choice = |parts: &[&str]| format!("<choice>{}</choice>", parts.concat());
    for (base, own, rules) in [
        (sequence(&[optional_a, b]), sequence(&[&sequence(&[b])]), ""),
        (sequence(&[a, b]), sequence(&[a]), "rcase-Recurse.2"),
        (sequence(&[a, b]), sequence(&[optional_a, b]), "rcase-NameAndTypeOK.3"),
        (
            sequence(&[a]),
            sequence(&["<element name='a' nillable='true'/>"]),
            "rcase-NameAndTypeOK.2",
        ),
        (sequence(&["<element name='a' type='int'/>"]), sequence(&[a]), "rcase-NameAndTypeOK.7"),
        (choice(&[a, b]), choice(&[b, a]), "rcase-RecurseLax.2"),
        (choice(&[a, b]), sequence(&[a, b]), "rcase-MapAndSum.2"),
        (format!("<all>{a}{b}</all>"), sequence(&[b, a]), ""),
        (sequence(&[a, b]), choice(&[a, b]), "cos-particle-restrict.2"),
        (sequence(&["<element ref='t:head'/>"]), sequence(&["<element ref='t:member'/>"]), ""),
        (sequence(&["<any namespace='##other'/>"]), sequence(&[a]), "rcase-NSCompat.1"),
        (sequence(&["<any namespace='##other'/>"]), sequence(&["<any/>"]), "rcase-NSSubset.2"),
        (sequence(&["<any/>"]), sequence(&["<any processContents='lax'/>"]), "rcase-NSSubset.3"),
        (sequence(&["<any/>"]), sequence(&[a, b]), "rcase-NSRecurseCheckCardinality.2"),
        (sequence(&[a]), String::new(), "derivation-ok-restriction.5.3"),
    ] {
        assert_rules(Kind::Xsd, &derived(&base, "restriction", &own), rules);
    }
}

#[test]
fn derivations_of_attributes() {
    let required = "<attribute name='a' type='int' use='required'/>";
    let other = "<anyAttribute namespace='##other'/>";
    for (base, method, own, rules) in [
        (required, "restriction", "<attribute name='a' type='byte' use='required'/>", ""),
        (
            required,
            "restriction",
            "<attribute name='a' type='int'/>",
            "derivation-ok-restriction.2.1.1",
        ),
        (
            required,
            "restriction",
            "<attribute name='a' use='required'/>",
            "derivation-ok-restriction.2.1.2",
        ),
        (
            required,
            "restriction",
            "<attribute name='a' use='prohibited'/>",
            "derivation-ok-restriction.3",
        ),
        (other, "restriction", required, "derivation-ok-restriction.2.2"),
        (other, "restriction", "<anyAttribute/>", "derivation-ok-restriction.4.2"),
        (other, "extension", "<anyAttribute namespace='##targetNamespace'/>", ""),
        (other, "extension", "<anyAttribute namespace='##local'/>", "cos-aw-union"),
        (required, "extension", required, "ct-props-correct.4"),
    ] {
        assert_rules(Kind::Xsd, &derived(base, method, own), rules);
    }
}

/// The rules that a schema breaks which has a file `other.xsd` beside it.
fn rules_beside(other: &str, body: &str, options: &Options) -> String {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("other.xsd"), file(other)).unwrap();
    let name = directory.path().join("main.xsd");
    let checked = Schema::check(
        name.to_str().unwrap(),
        file(body).as_bytes(),
        Kind::Xsd,
        options,
        &Context::default(),
    );
    rule_names(&checked.unwrap())
}

#[test]
fn other_files() {
    let other =
        "<complexType name='T'/><group name='g'><sequence><element name='a'/></sequence></group>";
    let redefine = |body: &str| format!("<redefine schemaLocation='other.xsd'>{body}</redefine>");
    let group =
        |body: &str| redefine(&format!("<group name='g'><sequence>{body}</sequence></group>"));
    for (body, rules) in [
        (group("<group ref='t:g'/><element name='b'/>"), ""),
        (group("<group ref='t:g' minOccurs='0'/>"), "src-redefine.6.1.2"),
        (group("<element name='b'/>"), "src-redefine.6.2.2"),
        (redefine("<complexType name='T'/>"), "src-redefine.5"),
        (redefine("<attributeGroup name='g'/>"), "src-redefine.7.2.1"),
        (
            "<include schemaLocation='other.xsd'/><complexType name='T'/>".into(),
            "sch-props-correct.2",
        ),
        ("<import namespace='urn:u' schemaLocation='other.xsd'/>".into(), "src-import.3"),
    ] {
        assert_eq!(rules_beside(other, &body, &Options::default()), rules, "{body}");
    }
}

#[track_caller]
fn assert_rules_of_1_1(text: &str, expected: &str) {
    let options = Options::default().with_xsd_version(XsdVersion::V1_1);
    let violations =
        Schema::check("schema", text.as_bytes(), Kind::Xsd, &options, &Context::default()).unwrap();
    assert_eq!(rule_names(&violations), expected, "{text}\n{violations:#?}");
}

#[test]
fn xsd_1_1_restricts_by_inclusion() {
    const RULE: &str = "cos-content-act-restrict";
    let a = "<element name='a'/>";
    let b = "<element name='b'/>";
    let any = "<any processContents='lax'/>";
    let open = |mode: &str| {
        format!("<openContent mode='{mode}'>{any}</openContent><sequence>{a}</sequence>")
    };
    for (base, own, rules) in [
        (format!("<choice>{a}{b}</choice>"), format!("<choice>{b}{a}</choice>"), ""),
        (format!("<choice>{a}{b}</choice>"), format!("<sequence>{a}{b}</sequence>"), RULE),
        (
            format!("<all>{a}{b}</all>"),
            format!("<choice><sequence>{a}{b}</sequence><sequence>{b}{a}</sequence></choice>"),
            "",
        ),
        (
            format!("<choice><element name='a' type='int'/>{any}</choice>"),
            format!("<choice>{any}</choice>"),
            RULE,
        ),
        (open("interleave"), open("suffix"), ""),
        (open("suffix"), open("interleave"), RULE),
        (open("suffix"), format!("<sequence>{a}{b}</sequence>"), ""),
    ] {
        assert_rules_of_1_1(&derived(&base, "restriction", &own), rules);
    }
}

#[test]
fn the_other_rules_of_xsd_1_1() {
    for (content, rules) in [
        ("<sequence><any minOccurs='0'/><element name='a'/></sequence>", ""),
        ("<all><element name='a' maxOccurs='5'/><any/></all>", ""),
        ("<all><any/><any/></all>", "cos-nonambig"),
        ("<attribute name='a' type='ID'/><attribute name='b' type='ID' default='i'/>", ""),
        ("<assert test='@a ='/>", "xpath-valid"),
        ("<openContent/>", "src-ct.3"),
        ("<anyAttribute namespace='##other' notQName='t:a'/>", "w-props-correct.4"),
        ("<attribute name='a' targetNamespace='urn:u'/>", "src-attribute.6"),
        (
            "<all><element name='a' type='int'><alternative type='date'/></element></all>",
            "e-props-correct.7",
        ),
    ] {
        assert_rules_of_1_1(
            &file(&format!("<complexType name='T'>{content}</complexType>")),
            rules,
        );
    }
    let body = "<override schemaLocation='other.xsd'><element name='a' type='int' default='x'/></override>";
    assert_eq!(
        rules_beside("<element name='a' type='missing'/>", body, &Options::default()),
        "e-props-correct.2"
    );
}
