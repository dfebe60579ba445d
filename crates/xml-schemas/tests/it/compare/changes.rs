//! Each kind of change is found, named and placed, and harmless edits are proved so.

use xml_schemas::{
    ChangeRule, CompareOptions, Comparison, Documents, Kind, Schema, Verdict, Version,
};

use super::{accepts, compare, parse};
use crate::{XSI, dtd, xsd, xsd_root};

fn compact(text: &str) -> Schema {
    parse(Kind::RelaxNgCompact, text)
}

/// The rule and the path of each change that affects old documents. Undecided ones end in `?`.
fn breaks(comparison: &Comparison) -> Vec<String> {
    let mut lines = Vec::new();
    for change in comparison.changes().iter().filter(|change| change.breaks() == Documents::Old) {
        let mark = if change.witness().is_some() { "" } else { "?" };
        lines.push(format!("{} {}{mark}", change.rule(), change.path()));
    }
    lines.sort();
    lines
}

/// `document` shows by hand that the edit breaks something.
#[track_caller]
fn assert_breaks([old, new]: [Schema; 2], document: &str, expected: &[&str]) {
    let document = document.replace("XSI", XSI);
    assert!(accepts(&old, &document) && !accepts(&new, &document), "{document}");
    let comparison = compare(&old, &new);
    assert_eq!(breaks(&comparison), expected, "{comparison}");
}

#[track_caller]
fn assert_compatible([old, new]: [Schema; 2]) {
    let comparison = compare(&old, &new);
    assert_eq!(comparison.verdict(Documents::Old), Verdict::Compatible, "{comparison}");
}

#[test]
fn every_edit_is_a_change_with_its_own_lines() {
    let version = |[a, b, c]: [&str; 3]| {
        dtd(&format!(
            "<!ELEMENT r (a, b, c)>\n<!ELEMENT a ({a})>\n<!ELEMENT b ({b})>\n<!ELEMENT c ({c})>\n\
             <!ELEMENT x EMPTY> <!ELEMENT y EMPTY>"
        ))
    };
    let comparison = compare(&version(["x?", "x*", "x | y"]), &version(["x", "x?", "x"]));
    assert_eq!(
        breaks(&comparison),
        ["element-removed /r/c/y", "element-required /r/a/x", "max-occurs-lowered /r/b/x"]
    );
    for (change, line) in comparison.changes().iter().zip(2..) {
        assert_eq!(change.old_location().unwrap().line(), line);
        assert_eq!(change.new_location().unwrap().line(), line);
    }
}

#[test]
fn several_edits_of_one_content_model_are_all_found() {
    let version = |model: &str| {
        compact(&format!(
            "start = element r {{ {model} }} a = element a {{empty}} b = element b {{empty}}
             c = element c {{empty}} d = element d {{empty}} e = element e {{empty}}"
        ))
    };
    assert_breaks(
        ["a?, b?, c*, d, e", "b, c?, e, d"].map(version),
        "<r><d/><e/></r>",
        &[
            "content-changed /r",
            "element-removed /r/a",
            "element-required /r/b",
            "max-occurs-lowered /r/c",
        ],
    );
}

#[test]
fn a_branch_that_an_attribute_chooses_is_compared_on_its_own() {
    let version = |[first, second]: [&str; 2]| {
        compact(&format!(
            "element r {{ (attribute k {{'p'}}, element x {{empty}}{first})
                        | (attribute k {{'q'}}, element x {{empty}}{second}) }}"
        ))
    };
    assert_breaks([["?", "?"], ["?", ""]].map(version), "<r k='q'/>", &["element-required /r/x"]);
    assert_compatible([["", "?"], ["+", "*"]].map(version));
}

#[test]
fn types_that_only_xsi_type_reaches_are_compared() {
    let version = |holder: &'static str| {
        move |usage| {
            xsd_root(
                &format!("<xs:sequence>{holder}</xs:sequence>"),
                &format!(
                    "<xs:complexType name='T'><xs:simpleContent><xs:extension base='xs:string'>
                     <xs:attribute name='p' use='{usage}'/></xs:extension></xs:simpleContent></xs:complexType>"
                ),
            )
        }
    };
    for (holder, expected) in [
        ("<xs:element name='a' type='xs:string'/>", "attribute-required /r/a/@p"),
        ("<xs:element name='a'/>", "attribute-required /r/a/@p"),
        ("<xs:any processContents='lax'/>", "attribute-required /r/*/@p"),
    ] {
        let document = "<r XSI><a xsi:type='T'/></r>";
        assert_breaks(["optional", "required"].map(version(holder)), document, &[expected]);
    }
}

#[test]
fn a_wider_built_in_type_breaks_only_xsi_type() {
    let [old, new] =
        ["int", "double"].map(|ty| xsd(&format!("<xs:element name='r' type='xs:{ty}'/>")));
    let comparison = compare(&old, &new);
    let waived = comparison.verdict_allowing(Documents::Old, &[ChangeRule::XsiType]);
    assert_eq!(waived, Verdict::Compatible);
    assert_breaks([old, new], "<r XSI xsi:type='xs:int'>1</r>", &["xsi-type /r"]);
}

#[test]
fn a_wildcard_does_not_admit_xsi_nil() {
    let version = |nillable| {
        xsd(&format!(
            "<xs:element name='r' nillable='{nillable}'><xs:complexType>
             <xs:anyAttribute processContents='skip'/></xs:complexType></xs:element>"
        ))
    };
    assert_breaks([true, false].map(version), "<r XSI xsi:nil='true'/>", &["nillable-removed /r"]);
}

#[test]
fn the_members_of_a_union_keep_their_meanings() {
    let listed = |member| {
        xsd_root(
            &format!(
                "<xs:attribute name='k'><xs:simpleType><xs:restriction><xs:simpleType>
                 <xs:union memberTypes='xs:{member} xs:int'/></xs:simpleType><xs:enumeration value='a'/>
                 </xs:restriction></xs:simpleType></xs:attribute>"
            ),
            "",
        )
    };
    assert_breaks(["token", "string"].map(listed), "<r k=' a '/>", &["value-narrowed /r/@k"]);
    let target = |member| {
        xsd_root(
            &format!(
                "<xs:attribute name='i'><xs:simpleType><xs:union memberTypes='xs:int xs:{member}'/>
                 </xs:simpleType></xs:attribute><xs:attribute name='to' type='xs:IDREF'/>"
            ),
            "",
        )
    };
    assert_breaks(["ID", "NCName"].map(target), "<r i='a' to='a'/>", &["id-changed /r/@i"]);
}

#[test]
fn a_new_key_breaks_only_where_there_can_be_two_rows() {
    let version = |most: &'static str| {
        move |constraint| {
            xsd(&format!(
                "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='a' maxOccurs='{most}'>
                 <xs:complexType><xs:attribute name='k'/></xs:complexType></xs:element></xs:sequence>
                 </xs:complexType>{constraint}</xs:element>"
            ))
        }
    };
    let unique = "<xs:unique name='u'><xs:selector xpath='a'/><xs:field xpath='@k'/></xs:unique>";
    let document = "<r><a k='1'/><a k='1'/></r>";
    assert_breaks(["", unique].map(version("2")), document, &["identity-constraint /r"]);
    assert_compatible(["", unique].map(version("1")));
    assert_compatible([unique, ""].map(version("2")));
}

#[test]
fn a_dropped_entity_breaks_documents() {
    let version = |entity| dtd(&format!("<!ELEMENT r (#PCDATA)>{entity}"));
    assert_breaks(["<!ENTITY e 'x'>", ""].map(version), "<r>&e;</r>", &["entity-removed &e;"]);
}

#[test]
fn a_difference_that_no_document_shows_is_not_incompatible() {
    // Three distinct booleans do not exist.
    let [old, new] = ["unbounded", "2"].map(|most| {
        xsd(&format!(
            "<xs:element name='r'><xs:complexType><xs:sequence>
             <xs:element name='m' type='xs:boolean' maxOccurs='{most}'/></xs:sequence></xs:complexType>
             <xs:key name='k'><xs:selector xpath='m'/><xs:field xpath='.'/></xs:key></xs:element>"
        ))
    });
    assert_eq!(breaks(&compare(&old, &new)), ["max-occurs-lowered /r/m?"]);
    // No integer lies between the bounds.
    assert_compatible(["m", "n"].map(|name| {
        xsd_root(
            &format!(
                "<xs:sequence><xs:element name='{name}' minOccurs='0'><xs:simpleType>
                 <xs:restriction base='xs:int'><xs:minExclusive value='1'/><xs:maxExclusive value='2'/>
                 </xs:restriction></xs:simpleType></xs:element></xs:sequence>"
            ),
            "",
        )
    }));
}

#[test]
fn large_counters_are_compared_as_numbers() {
    assert_compatible([70, 90].map(|most| {
        xsd_root(
            &format!(
                "<xs:sequence maxOccurs='{most}'><xs:element name='a' maxOccurs='{most}'/>
                 <xs:element name='b' minOccurs='0' maxOccurs='{most}'/></xs:sequence>"
            ),
            "",
        )
    }));
}

#[test]
fn reordered_and_added_alternatives_are_compatible() {
    let version = |names: &[&str]| {
        let branches: Vec<_> = (names.iter())
            .map(|name| format!("(attribute {name} {{text}}, element {name} {{empty}})"))
            .collect();
        compact(&format!("element r {{ {} }}", branches.join(" | ")))
    };
    assert_compatible([&["p", "q"][..], &["q", "s", "p"]].map(version));
}

#[test]
fn one_edit_of_a_shared_declaration_is_one_change() {
    let version = |shared: &str| {
        let mut text = "<!ELEMENT r (a, b, c, d, e)>".to_owned();
        for name in ["a", "b", "c", "d", "e"] {
            text += &format!("<!ELEMENT {name} EMPTY>\n<!ATTLIST {name} k ({shared}) #IMPLIED>\n");
        }
        dtd(&text)
    };
    let comparison = compare(&version("x | y"), &version("x"));
    assert_eq!(breaks(&comparison), ["value-narrowed /r/a/@k"]);
    assert_eq!(comparison.changes()[0].other_paths(), ["/r/b/@k", "/r/c/@k", "/r/d/@k", "/r/e/@k"]);
}

#[test]
fn an_element_that_a_wildcard_admitted_is_one_change() {
    let version =
        |global| xsd_root("<xs:sequence><xs:any processContents='lax'/></xs:sequence>", global);
    let declared =
        "<xs:element name='g'><xs:complexType><xs:sequence><xs:element name='x' type='xs:int'/>
        </xs:sequence><xs:attribute name='k' use='required'/></xs:complexType></xs:element>";
    assert_breaks(["", declared].map(version), "<r><g/></r>", &["wildcard-declared /r/g"]);
}

#[test]
fn a_new_element_with_the_local_name_of_a_foreign_one_is_one_change() {
    let version = |namespace, element| {
        let wildcard = "<xs:any namespace='##other' processContents='lax' minOccurs='0'/>";
        super::xsd(namespace, &format!("<xs:sequence>{element}{wildcard}</xs:sequence>"))
    };
    let added = "<xs:element name='n' minOccurs='0'><xs:complexType><xs:sequence>
        <xs:element name='x' type='xs:int'/></xs:sequence></xs:complexType></xs:element>";
    let schemas = [version("urn:v1", ""), version("urn:v2", added)];
    let [old, new] = schemas.each_ref().map(Version::Schema);
    let options = CompareOptions::default().with_ignore_namespaces(true);
    let comparison = Comparison::new(old, new, &options, &Default::default()).unwrap();
    assert_eq!(breaks(&comparison), ["wildcard-declared /r/n"]);
}

#[test]
fn many_children_that_change_alike_are_one_change() {
    let names: Vec<_> = (0..10).map(|number| format!("e{number}")).collect();
    let declarations: String =
        names.iter().map(|name| format!("<!ELEMENT {name} EMPTY>")).collect();
    let version =
        |repeat| dtd(&format!("<!ELEMENT r ({}){repeat}>{declarations}", names.join("|")));
    let comparison = compare(&version("*"), &version("?"));
    assert_eq!(breaks(&comparison), ["content-changed /r", "max-occurs-lowered /r/e0"]);
    assert_eq!(comparison.changes()[0].other_paths().len(), 9);
}

#[test]
fn what_keys_and_references_rule_out_breaks_nothing() {
    let referring = |attributes| dtd(&format!("<!ELEMENT r EMPTY><!ATTLIST r {attributes}>"));
    assert_compatible(["to IDREF #IMPLIED", ""].map(referring));
    assert_breaks(
        ["i ID #IMPLIED to IDREF #IMPLIED", "i ID #IMPLIED"].map(referring),
        "<r i='a' to='a'/>",
        &["attribute-removed /r/@to"],
    );
    let keyed = |field: &'static str| {
        move |most| {
            xsd(&format!(
                "<xs:element name='r'><xs:complexType><xs:sequence>
                 <xs:element name='a' minOccurs='0' maxOccurs='{most}'><xs:complexType>
                 <xs:attribute name='k'/></xs:complexType></xs:element></xs:sequence></xs:complexType>
                 <xs:key name='k'><xs:selector xpath='*'/><xs:field xpath='{field}'/></xs:key></xs:element>"
            ))
        }
    };
    assert_compatible([2, 1].map(keyed("@none")));
    assert_compatible([2, 1].map(keyed(".")));
    assert_breaks(
        [2, 1].map(keyed("@k")),
        "<r><a k='1'/><a k='2'/></r>",
        &["max-occurs-lowered /r/a"],
    );
}

#[test]
fn a_pattern_sees_the_same_text_in_a_nested_union() {
    let flat = "<xs:union memberTypes='xs:date xs:int'/>";
    let nested = "<xs:union memberTypes='xs:date'><xs:simpleType><xs:union memberTypes='xs:int'/>
        </xs:simpleType></xs:union>";
    let versions = [flat, nested].map(|union| {
        xsd_root(
            &format!(
                "<xs:attribute name='k'><xs:simpleType><xs:restriction><xs:simpleType>{union}</xs:simpleType>
                 <xs:pattern value='[0-9]+'/></xs:restriction></xs:simpleType></xs:attribute>"
            ),
            "",
        )
    });
    assert!(versions.iter().all(|schema| accepts(schema, "<r k=' 1 '/>")));
    assert_compatible(versions);
}

#[test]
fn a_changed_count_does_not_hide_a_changed_order() {
    let version =
        |model| dtd(&format!("<!ELEMENT r ({model})><!ELEMENT a EMPTY><!ELEMENT b EMPTY>"));
    let document = "<r><a/><b/></r>";
    assert_breaks(
        ["a*, b", "b, a?"].map(version),
        document,
        &["content-changed /r", "max-occurs-lowered /r/a"],
    );
    assert_breaks(
        ["a?, b", "b, a"].map(version),
        document,
        &["content-changed /r", "element-required /r/a"],
    );
}

#[test]
fn in_relax_ng_a_value_is_an_id_only_if_all_its_patterns_say_so() {
    let version = |id| {
        compact(&format!("element r {{ attribute i {{ {id} }}, attribute to {{ xsd:IDREF }} }}"))
    };
    assert_breaks(
        ["xsd:ID", "list { xsd:ID }"].map(version),
        "<r i='a' to='a'/>",
        &["id-changed /r/@i"],
    );
    assert_not_compatible(["xsd:ID", "xsd:ID | xsd:NCName"].map(version), "<r i='a' to='a'/>");
    let text = |ty| compact(&format!("element r {{ element a {{ {ty} }}* }}"));
    let comparison = compare(&text("xsd:ID | xsd:NCName"), &text("xsd:ID"));
    assert_eq!(comparison.verdict(Documents::Old), Verdict::Incompatible);
}

#[test]
fn an_impossible_element_still_wins_its_name() {
    let version = |first| {
        xsd_root(
            &format!("<xs:choice>{first}<xs:any processContents='skip'/></xs:choice>"),
            "<xs:complexType name='Never' abstract='true'/>",
        )
    };
    let versions = ["", "<xs:element name='a' type='Never'/>"].map(version);
    assert_breaks(versions, "<r><a/></r>", &["wildcard-declared /r/a"]);
}

#[test]
fn a_dropped_default_is_missed_by_a_key() {
    let version = |attribute| {
        xsd(&format!(
            "<xs:element name='r'><xs:complexType>{attribute}</xs:complexType>
             <xs:key name='k'><xs:selector xpath='.'/><xs:field xpath='@k'/></xs:key></xs:element>"
        ))
    };
    let versions = ["<xs:attribute name='k' default='1'/>", ""].map(version);
    assert_breaks(versions, "<r/>", &["attribute-removed /r/@k", "identity-constraint /r/@k"]);
}

#[test]
fn the_rules_that_are_often_allowed_cover_no_plain_document() {
    let wildcard = |process| {
        xsd_root(
            &format!("<xs:anyAttribute processContents='{process}'/>"),
            "<xs:attribute name='g' type='xs:int'/>",
        )
    };
    assert_breaks(["skip", "lax"].map(wildcard), "<r g='x'/>", &["wildcard-narrowed /r/@g"]);
    let typed = |is_abstract| {
        xsd(&format!(
            "<xs:element name='r' type='T'/><xs:complexType name='T' abstract='{is_abstract}'/>
             <xs:complexType name='U'><xs:complexContent><xs:extension base='T'/></xs:complexContent></xs:complexType>"
        ))
    };
    assert_breaks([false, true].map(typed), "<r/>", &["xsi-type /r", "xsi-type-required /r"]);
}

#[test]
fn options_hide_no_break() {
    let with = |options: CompareOptions, schemas: [Schema; 2]| {
        let [old, new] = schemas.each_ref().map(Version::Schema);
        breaks(&Comparison::new(old, new, &options, &Default::default()).unwrap())
    };
    let ignoring = || CompareOptions::default().with_ignore_namespaces(true);
    let foreign = |own| {
        let text = format!(
            "default namespace u = 'urn:u' element r {{ ({own} element * - u:* {{empty}})* }}"
        );
        compact(&text)
    };
    assert_eq!(
        with(ignoring(), ["element b {empty} |", ""].map(foreign)),
        ["element-removed /r/b"]
    );
    let twins = |ty| {
        compact(&format!(
            "namespace x = 'urn:x' element r {{ attribute h {{text}}, attribute x:h {{xsd:{ty}}} }}"
        ))
    };
    assert_eq!(with(ignoring(), ["int", "byte"].map(twins)), ["value-narrowed /r/@h"]);

    let nillable = |least| {
        xsd(&format!(
            "<xs:element name='r' nillable='true'><xs:complexType><xs:sequence>
             <xs:element name='a' type='xs:int' minOccurs='{least}'/></xs:sequence></xs:complexType></xs:element>"
        ))
    };
    let keyed = |selector| {
        let body = format!(
            "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='i' type='xs:int' maxOccurs='2'/>
             </xs:sequence></xs:complexType><xs:unique name='u'><xs:selector xpath='{selector}'/>
             <xs:field xpath='.'/></xs:unique></xs:element>"
        );
        let qualified = "targetNamespace='urn:t' xmlns:t='urn:t' elementFormDefault='qualified'";
        parse(Kind::Xsd, &crate::schema_text(qualified, &body))
    };
    assert_eq!(with(ignoring(), ["i", "t:i"].map(keyed)), ["identity-constraint /r"]);
    let counting =
        edtd::CountOptions::default().with_bounds(edtd::Bounds::default().with_max_height(5));
    let bounded = CompareOptions::default().with_counting(counting);
    assert_eq!(with(bounded, [0, 1].map(nillable)), ["element-required /r/a"]);
}

#[test]
fn a_dtd_with_an_external_entity_is_compatible_with_itself() {
    assert_compatible([(); 2].map(|()| dtd("<!ELEMENT r (#PCDATA)><!ENTITY e SYSTEM 'e.txt'>")));
}

/// `document` shows by hand that the edit breaks something, though no witness need be found.
#[track_caller]
fn assert_not_compatible([old, new]: [Schema; 2], document: &str) {
    let document = document.replace("XSI", XSI);
    assert!(accepts(&old, &document) && !accepts(&new, &document), "{document}");
    assert_ne!(compare(&old, &new).verdict(Documents::Old), Verdict::Compatible, "{document}");
}

#[test]
fn what_an_empty_element_means_is_compared() {
    let optional = compact("element r { attribute id {xsd:ID}, xsd:IDREF? }");
    let defaulted = xsd("<xs:simpleType name='L'><xs:list itemType='xs:IDREF'/></xs:simpleType>
        <xs:element name='r' default='x'><xs:complexType><xs:simpleContent><xs:extension base='L'>
        <xs:attribute name='id' type='xs:ID'/></xs:extension></xs:simpleContent></xs:complexType></xs:element>");
    assert_not_compatible([optional, defaulted], "<r id='a'/>");

    let names = |default| {
        xsd(&format!(
            "<xs:element name='r' xmlns:p='urn:p' xmlns:q='urn:q' {default}><xs:simpleType><xs:restriction>
             <xs:simpleType><xs:list itemType='xs:QName'/></xs:simpleType><xs:minLength value='1'/>
             </xs:restriction></xs:simpleType></xs:element>"
        ))
    };
    assert_not_compatible(["default='p:a'", ""].map(names), "<r xmlns:p='urn:p'/>");
    // The prefixes of a default are those of the schema.
    assert!(accepts(&names("default='q:a'"), "<r xmlns:p='urn:p'/>"));

    let holder = |child| {
        xsd(&format!(
            "<xs:complexType name='A' abstract='true'><xs:simpleContent><xs:extension base='xs:string'/>
             </xs:simpleContent></xs:complexType><xs:complexType name='B'><xs:simpleContent>
             <xs:extension base='A'/></xs:simpleContent></xs:complexType>
             <xs:element name='r'><xs:complexType><xs:sequence maxOccurs='2'>{child}</xs:sequence></xs:complexType>
             <xs:unique name='u'><xs:selector xpath='f'/><xs:field xpath='.'/></xs:unique></xs:element>"
        ))
    };
    assert_not_compatible(
        ["<xs:element name='f' type='A' nillable='true'/>", "<xs:any processContents='lax'/>"]
            .map(holder),
        "<r XSI><f xsi:type='B' xsi:nil='true'/><f xsi:type='B' xsi:nil='true'/></r>",
    );
}

#[test]
fn an_element_may_not_gain_a_second_id() {
    let version = |ty| {
        xsd_root(
            "<xs:attribute name='a' type='xs:ID'/><xs:anyAttribute processContents='lax'/>",
            &format!(
                "<xs:simpleType name='U'><xs:union memberTypes='xs:ID xs:NCName'/></xs:simpleType>
                 <xs:attribute name='g' type='{ty}'/>"
            ),
        )
    };
    assert_not_compatible(["U", "xs:ID"].map(version), "<r a='x' g='y'/>");
    let empty = |ty| {
        xsd_root(
            &format!("<xs:attribute name='a' type='xs:ID'/><xs:attribute name='b' type='{ty}'/>"),
            "<xs:simpleType name='L'><xs:list itemType='xs:ID'/></xs:simpleType>
             <xs:simpleType name='E'><xs:restriction base='xs:string'><xs:length value='0'/>
             </xs:restriction></xs:simpleType>",
        )
    };
    assert_not_compatible(["E", "L"].map(empty), "<r a='x' b=''/>");
}

#[test]
fn a_document_can_mix_the_branches_of_an_ambiguous_model() {
    let globals =
        "<xs:complexType name='Never' abstract='true'/><xs:element name='h' abstract='true'/>";
    let branches = |first| {
        let second = "<xs:element name='a' type='xs:int' nillable='true'/><xs:element name='c' type='xs:int'/>";
        xsd_root(
            &format!("<xs:choice>{first}<xs:sequence>{second}</xs:sequence></xs:choice>"),
            globals,
        )
    };
    let dead = "<xs:sequence><xs:element name='a' type='xs:int'/><xs:element name='d' type='Never'/></xs:sequence>";
    assert_not_compatible(["", dead].map(branches), "<r XSI><a xsi:nil='true'/><c>1</c></r>");

    let choice = |inside| xsd_root(&format!("<xs:choice>{inside}</xs:choice>"), globals);
    let wildcards = "<xs:any processContents='lax'/><xs:any processContents='skip'/>";
    let local = "<xs:element name='h'><xs:complexType/></xs:element>";
    assert_not_compatible([local, wildcards].map(choice), "<r><h/></r>");

    let keyed = |constraint| {
        xsd(&format!(
            "<xs:complexType name='K'><xs:sequence><xs:element name='k' type='xs:int'/></xs:sequence></xs:complexType>
             <xs:element name='r'><xs:complexType><xs:choice>
             <xs:sequence><xs:element name='a' type='K'/><xs:element name='b' type='xs:int'/></xs:sequence>
             <xs:sequence><xs:element name='a' type='xs:int'/><xs:element name='c' type='K'/></xs:sequence>
             </xs:choice></xs:complexType>{constraint}</xs:element>"
        ))
    };
    let unique = "<xs:unique name='u'><xs:selector xpath='.//k'/><xs:field xpath='.'/></xs:unique>";
    assert_not_compatible(["", unique].map(keyed), "<r><a><k>1</k></a><c><k>1</k></c></r>");
}

#[test]
fn the_default_of_an_attribute_has_the_prefixes_of_its_schema() {
    let schema = xsd_root(
        "<xs:attribute name='k' xmlns:p='urn:p' default='p:x'><xs:simpleType>
         <xs:union memberTypes='xs:QName xs:IDREF'/></xs:simpleType></xs:attribute>",
        "",
    );
    assert!(accepts(&schema, "<r/>"));
}

#[test]
fn a_document_that_validators_dispute_is_no_witness() {
    // The strict wildcard has no global element to admit, and `a` is also the name of a local one.
    let versions = ["", "<xs:element name='a' type='xs:int'/>"].map(|global| {
        let content = "<xs:any namespace='##local'/><xs:element name='a' type='xs:int'/>";
        xsd_root(&format!("<xs:sequence>{content}</xs:sequence>"), global)
    });
    let comparison = compare(&versions[0], &versions[1]);
    assert!(comparison.witness(Documents::Old).unwrap().contains("<any xsi:type"));

    let fixed = |ty| xsd_root(&format!("<xs:attribute name='k' type='xs:{ty}' fixed='1'/>"), "");
    assert_eq!(breaks(&compare(&fixed("float"), &fixed("double"))), ["value-narrowed /r/@k?"]);
}

#[test]
fn an_empty_default_needs_no_prefix() {
    let version = |pattern| {
        xsd(&format!(
            "<xs:simpleType name='E'><xs:restriction base='xs:string'><xs:length value='0'/></xs:restriction>
             </xs:simpleType><xs:simpleType name='U'><xs:union memberTypes='E xs:QName'/></xs:simpleType>
             <xs:simpleType name='T'><xs:restriction base='U'><xs:pattern value='{pattern}'/></xs:restriction>
             </xs:simpleType><xs:element name='r' type='U' default=''/>"
        ))
    };
    assert_not_compatible([".*", ".+"].map(version), "<r XSI xsi:type='T'/>");
}

#[test]
fn a_no_break_space_is_no_white_space_in_xsi_nil() {
    let schema = xsd("<xs:element name='r' type='xs:int' nillable='true'/>");
    assert!(accepts(&schema, &format!("<r {XSI} xsi:nil=' true '/>")));
    assert!(!accepts(&schema, &format!("<r {XSI} xsi:nil='true&#160;'/>")));
}
