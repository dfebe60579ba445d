use ViolationKind::*;

use super::*;

const SHAPES: &str = "
    <xs:complexType name='Shape' abstract='true'><xs:attribute name='hue'/></xs:complexType>
    <xs:complexType name='Box'><xs:complexContent><xs:extension base='Shape'>
      <xs:sequence><xs:element name='side' type='xs:byte' maxOccurs='2'/></xs:sequence>
    </xs:extension></xs:complexContent></xs:complexType>
    <xs:complexType name='Square'><xs:complexContent><xs:restriction base='Box'>
      <xs:sequence><xs:element name='side' type='xs:byte'/></xs:sequence>
      <xs:attribute name='hue' use='prohibited'/>
    </xs:restriction></xs:complexContent></xs:complexType>";

#[test]
fn derived_types_through_xsi_type() {
    let content = "<xs:choice><xs:element name='a' type='Shape'/>
        <xs:element name='b' type='Box' block='restriction'/></xs:choice>";
    let schema = xsd_root(content, SHAPES);
    let valid = ["<r XSI><a xsi:type='Box' hue=''><side>1</side><side>2</side></a></r>"];
    let invalid = [
        ("<r><a/></r>", MissingAttribute),
        ("<r XSI><a xsi:type='Shape'/></r>", Value),
        ("<r XSI><a xsi:type='xs:int'>1</a></r>", Value),
        ("<r XSI><b xsi:type='Square'><side>1</side></b></r>", Value),
        ("<r XSI><a xsi:type='Square' hue=''><side>1</side></a></r>", UndeclaredAttribute),
        ("<r XSI><a xsi:type='Square'><side>1</side><side>2</side></a></r>", Structure),
    ];
    assert_verdicts(&schema, &valid, &invalid);
    let labels = |name| -> Vec<_> {
        schema
            .types_called(name)
            .unwrap()
            .into_iter()
            .map(|ty| schema.edtd().label_name(ty))
            .collect()
    };
    assert_eq!(labels("a"), ["a@Box", "a@Square"]);
    assert_eq!(
        (labels("Box"), labels("@Square"), labels("a@Box")),
        (vec!["b", "a@Box"], vec!["a@Square"], vec!["a@Box"])
    );
    assert!(
        schema.types_called("Sqare").unwrap_err().to_string().contains("did you mean `Square`?")
    );
    assert!(
        samples(&schema, 3..=4).iter().any(|document| document.contains("xsi:type=\"Square\""))
    );
}

#[test]
fn substitution_groups_are_transitive_and_can_be_blocked() {
    let globals = "<xs:element name='h' type='xs:int' abstract='true'/> <xs:element name='m' substitutionGroup='h'/>
        <xs:element name='n' type='xs:byte' substitutionGroup='m'/>
        <xs:element name='k' type='xs:int' block='restriction'/> <xs:element name='same' substitutionGroup='k'/>
        <xs:element name='narrow' type='xs:byte' substitutionGroup='k'/>";
    let schema =
        xsd_root("<xs:choice><xs:element ref='h'/><xs:element ref='k'/></xs:choice>", globals);
    let valid = ["<r><m>300</m></r>", "<r><n>1</n></r>", "<r><same>1</same></r>"];
    let invalid = [
        ("<r><h>1</h></r>", Structure),
        ("<r><n>300</n></r>", Value),
        ("<r><narrow>1</narrow></r>", Structure),
    ];
    assert_verdicts(&schema, &valid, &invalid);
}

#[test]
fn nil_default_and_fixed() {
    let content = "<xs:choice><xs:element name='n' type='Box' nillable='true'/>
        <xs:element name='d' type='xs:int' default='4'/> <xs:element name='f' type='xs:decimal' fixed='1.0'/>
        <xs:element name='m' fixed='text'/> <xs:element name='e'><xs:complexType/></xs:element></xs:choice>
        <xs:attribute name='at' type='xs:boolean' fixed='true'/>";
    let schema = xsd_root(content, SHAPES);
    let valid = [
        "<r XSI><n xsi:nil='1'/></r>",
        "<r at='1'><d/></r>",
        "<r><f>01</f></r>",
        "<r><m>text</m></r>",
    ];
    let invalid = [
        ("<r><n/></r>", Structure),
        ("<r XSI><n xsi:nil='true'><side>1</side></n></r>", Structure),
        ("<r XSI><n xsi:nil='true'> </n></r>", Text),
        ("<r XSI><d xsi:nil='false'>1</d></r>", Value),
        ("<r><d> </d></r>", Value),
        ("<r><f>2</f></r>", Value),
        ("<r><m>other</m></r>", Value),
        ("<r><e> </e></r>", Text),
        ("<r at='0'><d/></r>", Value),
    ];
    assert_verdicts(&schema, &valid, &invalid);
    assert!(samples(&schema, 2..=3).iter().any(|document| document.contains("xsi:nil=\"true\"")));
}

#[test]
fn wildcards_are_exact_in_validation_and_noted_in_the_edtd() {
    let body = "<xs:element name='r'><xs:complexType><xs:sequence>
          <xs:any namespace='##other' processContents='skip' minOccurs='0'/>
          <xs:any namespace='##local' processContents='lax' minOccurs='0'/>
          <xs:any namespace='##targetNamespace' minOccurs='0'/>
        </xs:sequence><xs:anyAttribute namespace='##targetNamespace urn:o' processContents='lax'/>
        </xs:complexType></xs:element>
        <xs:element name='i' type='xs:int'/> <xs:attribute name='i' type='xs:int'/>";
    let schema = parse(Kind::Xsd, &schema_text("targetNamespace='urn:t'", body)).unwrap();
    let wrap = |inside: &str| format!("<t:r xmlns:t='urn:t' xmlns:o='urn:o' {inside}</t:r>");
    assert_verdicts(
        &schema,
        &[&wrap("o:a='' t:b=''><o:x><t:i>no</t:i></o:x><y z=''><y/></y><t:i>1</t:i>")],
        &[
            (&wrap("><y><t:i>no</t:i></y>"), Value),
            (&wrap("><t:x/>"), Structure),
            (&wrap("><y/><o:x/>"), Structure),
            (&wrap("t:i='no'>"), Value),
            (&wrap("a=''>"), UndeclaredAttribute),
        ],
    );
    assert!(schema.notes()[0].contains("wildcard"));
    samples(&schema, 1..=8);
}

#[test]
fn wide_all_groups_and_large_bounds_are_not_expanded() {
    let members: String =
        (0..60).map(|n| format!("<xs:element name='e{n}' type='xs:int' minOccurs='0'/>")).collect();
    let schema = xsd_root(&format!("<xs:all>{members}</xs:all>"), "");
    assert_verdicts(
        &schema,
        &["<r><e59>1</e59><e3>1</e3></r>"],
        &[("<r><e3>1</e3><e3>1</e3></r>", Structure)],
    );
    let schema = xsd_root(
        "<xs:sequence maxOccurs='2'><xs:element name='a' maxOccurs='30000'/></xs:sequence>",
        "",
    );
    let document = |count| format!("<r>{}</r>", "<a/>".repeat(count));
    assert_verdicts(&schema, &[&document(60_000)], &[(&document(60_001), Structure)]);
}

#[test]
fn names_and_qname_values_get_their_namespaces() {
    let body = "<xs:import namespace='http://www.w3.org/XML/1998/namespace'/>
        <xs:element name='r'><xs:complexType><xs:sequence>
          <xs:element name='plain' type='xs:QName' fixed='q:name'/>
          <xs:element name='own' form='qualified' type='xs:QName' fixed='bare'/>
        </xs:sequence><xs:attribute name='at' form='qualified' use='required'/>
        <xs:attribute ref='xml:lang' use='required'/></xs:complexType></xs:element>";
    let schema = parse(
        Kind::Xsd,
        &schema_text("targetNamespace='urn:t' xmlns:t='urn:t' xmlns:q='urn:q'", body),
    );
    let document = &samples(&schema.unwrap(), 3..=3)[0];
    assert!(document.starts_with("<t:r xmlns:t=\"urn:t\" xmlns:q=\"urn:q\" t:at="), "{document}");
    assert!(document.ends_with("<plain>q:name</plain><t:own>bare</t:own></t:r>"), "{document}");
}

#[test]
fn an_element_without_a_valid_value_is_named_and_left_out() {
    let content = "<xs:choice><xs:element name='fine' type='xs:int'/><xs:element name='void'><xs:simpleType>
        <xs:restriction base='xs:string'><xs:pattern value='a{3}'/><xs:maxLength value='2'/></xs:restriction>
        </xs:simpleType></xs:element></xs:choice>";
    let schema = xsd_root(content, "");
    let expected = "no valid `void` can be written: for its text, found no string that meets maxLength 2, pattern `a{3}`";
    assert_eq!(writer(&schema).warnings()[0].to_string(), expected);
    assert!(samples(&schema, 2..=2).iter().all(|document| document.contains("<fine>")));
}

#[test]
fn faulty_schemas_are_refused_with_their_cause() {
    let in_type = |content| format!("<xs:complexType name='t'>{content}</xs:complexType>");
    let cases = [
        ("<xs:element name='a' type='gone'/>".into(), "the type `gone` is not declared"),
        ("<xs:element name='a' type='p:t'/>".into(), "prefix `p` is not declared"),
        ("<xs:element name='a' typ='t'/>".into(), "cannot have the attribute `typ`"),
        ("<xs:element name='r'/>".into(), "already declared"),
        ("<xs:element name='a' type='xs:int' default='x'/>".into(), "not a valid int"),
        ("<xs:element name='a' substitutionGroup='a'/>".into(), "in terms of itself"),
        (
            "<xs:group name='g'><xs:choice><xs:group ref='g'/></xs:choice></xs:group>".into(),
            "in terms of itself",
        ),
        (
            "<xs:simpleType name='s'><xs:restriction base='s'/></xs:simpleType>".into(),
            "in terms of itself",
        ),
        (
            "<xs:simpleType name='s' final='list'><xs:restriction base='xs:int'/></xs:simpleType>
             <xs:simpleType name='l'><xs:list itemType='s'/></xs:simpleType>"
                .into(),
            "final for list",
        ),
        (in_type("<xs:sequence minOccurs='2'/>"), "`minOccurs` is greater"),
        (in_type("<xs:attribute name='a'/><xs:sequence/>"), "found `xs:sequence` in `complexType`"),
        (in_type("<xs:attribute name='a'/><xs:attribute name='a' type='xs:int'/>"), "listed twice"),
    ];
    for (body, cause) in cases {
        let error = parse(Kind::Xsd, &schema_text("", &format!("<xs:element name='r'/>{body}")))
            .unwrap_err();
        assert!(
            error.to_string().starts_with("schema:") && error.to_string().contains(cause),
            "{error}"
        );
    }
}

#[test]
fn groups_that_double_or_nest_without_end_meet_a_limit() {
    let group = |n: usize, copies: usize| {
        let next = format!("<xs:group ref='g{}'/>", n + 1).repeat(copies);
        format!("<xs:group name='g{n}'><xs:sequence>{next}</xs:sequence></xs:group>")
    };
    for (depth, copies) in [(40, 2), (5000, 1)] {
        let groups: String = (0..depth).map(|n| group(n, copies)).collect();
        let last = format!(
            "<xs:group name='g{depth}'><xs:sequence><xs:element name='a'/></xs:sequence></xs:group>"
        );
        assert!(matches!(
            parse(Kind::Xsd, &schema_text("", &(groups + &last))),
            Err(Error::Limit(_))
        ));
    }
}

#[test]
fn a_sample_declares_the_entities_that_it_cannot_do_without() {
    for content in [
        "<xs:attribute name='e' type='xs:ENTITIES' use='required'/>",
        "<xs:attribute name='e' type='xs:ENTITY' default='logo'/>",
        "<xs:sequence><xs:element name='e' type='xs:ENTITY' maxOccurs='3'/></xs:sequence>",
    ] {
        let documents = samples(&xsd_root(content, ""), 1..=4);
        assert!(documents.iter().all(|document| document.starts_with("<!DOCTYPE r [")));
    }
    let optional = xsd_root("<xs:attribute name='e' type='xs:ENTITY'/>", "");
    assert!(samples(&optional, 1..=1).iter().all(|document| document == "<r/>"));
}

#[test]
fn a_qname_default_must_suit_the_type_that_a_document_names() {
    let schema = xsd("<xs:element xmlns:p='u' name='r' type='xs:QName' default='p:x'/>
        <xs:simpleType name='Q'><xs:restriction base='xs:QName'>
        <xs:enumeration xmlns:p='u' value='p:y'/></xs:restriction></xs:simpleType>");
    assert_verdicts(&schema, &["<r/>"], &[("<r XSI xsi:type='Q'/>", ViolationKind::Value)]);
}
