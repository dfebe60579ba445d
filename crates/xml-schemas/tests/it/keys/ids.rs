use ViolationKind::{DanglingReference, DuplicateId};

use super::*;

fn union(members: &str) -> String {
    format!("<xs:simpleType name='U'><xs:union memberTypes='{members}'/></xs:simpleType>")
}

#[test]
fn a_member_with_a_role_hides_later_ones() {
    for members in
        ["xs:IDREF xs:string", "xs:ENTITY xs:string", "xs:ID xs:NCName", "xs:int xs:IDREF"]
    {
        let list = "<xs:element name='l'><xs:simpleType><xs:list itemType='U'/></xs:simpleType></xs:element>";
        samples(
            &bag(&format!("<xs:element name='a' type='U'/>{list}"), "", &union(members)),
            20..=40,
        );
    }
    let schema = bag("<xs:element name='a' type='U'/>", "", &union("xs:ID xs:string"));
    assert_verdicts(
        &schema,
        &["<r><a>x y</a><a>x y</a></r>"],
        &[("<r><a>x</a><a>x</a></r>", DuplicateId)],
    );
    let entities = bag("<xs:element name='a' type='U'/>", "", &union("xs:ENTITY xs:NCName"));
    assert!(writer(&entities).warnings()[0].to_string().contains("unparsed entity"));
}

#[test]
fn a_fixed_or_default_reference_in_a_union_gets_its_id() {
    let elements = "<xs:element name='a' type='U' fixed='oak'/>".to_owned()
        + &element("b", "<xs:attribute name='to' type='U' default='elm'/>")
        + "<xs:element name='c' fixed='1 ash yew'><xs:simpleType><xs:list itemType='U'/></xs:simpleType></xs:element>"
        + &element("k", "<xs:attribute name='id' type='xs:ID'/>");
    let schema = bag(&elements, "", &union("xs:int xs:IDREF"));
    assert_verdicts(&schema, &["<r><b to='1'/></r>"], &[("<r><b/></r>", DanglingReference)]);
    write_children(&schema, &[("b", 20)]).unwrap();
    write_children(&schema, &[("a", 1)]).unwrap_err();
    assert_eq!(values(&write_children(&schema, &[("a", 5), ("k", 1)]).unwrap(), "id"), ["oak"]);
    write_children(&schema, &[("a", 2), ("c", 2), ("k", 3)]).unwrap();
    write_children(&schema, &[("a", 2), ("c", 2), ("k", 2)]).unwrap_err();
}

#[test]
fn a_union_becomes_an_id_when_a_reference_needs_one() {
    let elements = "<xs:element name='k' type='U'/><xs:element name='u' type='xs:IDREFS'/>";
    write_children(&bag(elements, "", &union("xs:int xs:ID")), &[("u", 3), ("k", 2)]).unwrap();
}

#[test]
fn scarce_ids_go_to_those_who_need_them() {
    let facets = pattern("[a-f]");
    let elements = element("a", &attribute("id", "", "xs:ID", &facets))
        + &element("b", &required("id", "xs:ID", &facets));
    let schema = bag(&elements, "", "");
    assert_eq!(values(&write_children(&schema, &[("a", 40), ("b", 6)]).unwrap(), "id").len(), 6);
    write_children(&schema, &[("b", 7)]).unwrap_err();
}

#[test]
fn fixed_references_share_their_ids_with_free_ones() {
    let schema = dtd("<!ELEMENT r (a | b | k)*> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY> <!ELEMENT k EMPTY>
        <!ATTLIST a to IDREF #REQUIRED> <!ATTLIST b to IDREFS #FIXED 'x y'> <!ATTLIST k id ID #IMPLIED>");
    write_children(&schema, &[("a", 30), ("b", 2), ("k", 2)]).unwrap();
    write_children(&schema, &[("b", 1), ("k", 1)]).unwrap_err();
}

#[test]
fn an_xml_id_that_a_dtd_calls_text_is_not_referred_to() {
    let schema = dtd("<!ELEMENT r (a | b | k)*> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY> <!ELEMENT k EMPTY>
        <!ATTLIST a to IDREF #REQUIRED> <!ATTLIST b xml:id CDATA #REQUIRED> <!ATTLIST k id ID #IMPLIED>");
    write_children(&schema, &[("a", 9), ("b", 40), ("k", 1)]).unwrap();
    write_children(&schema, &[("a", 1), ("b", 1)]).unwrap_err();
}

#[test]
fn relax_ng_avoids_a_reference_where_it_has_a_choice() {
    let grammar = "element r { (element a { attribute to { xsd:IDREF } | attribute href { text } }
        | element b { attribute to { xsd:IDREF } | attribute all { xsd:IDREFS } }
        | element k { attribute id { xsd:ID }? })* }";
    let schema = parse(Kind::RelaxNgCompact, grammar).unwrap();
    assert_eq!(values(&write_children(&schema, &[("a", 30)]).unwrap(), "href").len(), 30);
    write_children(&schema, &[("b", 30), ("k", 1)]).unwrap();
    write_children(&schema, &[("b", 1)]).unwrap_err();
    assert_eq!(writer(&schema).rules().len(), 1);
}

#[test]
fn a_reference_names_no_id_whose_prefix_is_out_of_scope() {
    let schema = dtd("<!ELEMENT r (a | b | c)*> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY> <!ELEMENT c (b*)>
        <!ATTLIST a to IDREF #REQUIRED> <!ATTLIST b p:id ID #IMPLIED> <!ATTLIST c xmlns:p CDATA #FIXED 'urn:p'>");
    assert!(samples(&schema, 8..=8).iter().any(|document| document.contains("<a ")));
}

#[test]
fn a_list_of_references_is_empty_where_there_is_no_id() {
    let list = "<xs:element name='u'><xs:simpleType><xs:list itemType='xs:IDREF'/></xs:simpleType></xs:element>";
    let elements = element("k", &attribute("to", "", "xs:IDREF", "")) + list;
    let schema = bag(&elements, &constraint("unique name='U'", "k", &["@to"]), "");
    write_children(&schema, &[("u", 2), ("k", 9)]).unwrap();
}
