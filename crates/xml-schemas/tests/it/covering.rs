//! Covers and examples. What they have is read from the documents, and each of those is validated.

use std::collections::BTreeSet;

use edtd::CoverLevel::{self, Items, Transitions};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::Context;
use tree_core::xml::Document;
use xml_schemas::{Cover, Kind, Schema};

use crate::{dtd, parse, violations, writer, xsd, xsd_root};

fn compact(text: &str) -> Schema {
    parse(Kind::RelaxNgCompact, text).unwrap()
}

#[track_caller]
fn cover(schema: &Schema, level: CoverLevel) -> Cover {
    let cover = writer(schema).cover_at(level, &mut ChaCha8Rng::seed_from_u64(5)).unwrap();
    for document in cover.documents() {
        assert_eq!(violations(schema, document), [], "{document}");
    }
    assert_eq!(cover.missed(), [""; 0]);
    cover
}

#[track_caller]
fn example(schema: &Schema, is_minimal: bool) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let context = Context::default();
    let example = match is_minimal {
        true => schema.minimal_example(&mut rng, &context),
        false => schema.example(&mut rng, &context),
    };
    let document = example.unwrap().unwrap();
    assert_eq!(violations(schema, &document), [], "{document}");
    document
}

/// For each element of the documents its name, and a word for each child, attribute and value in it.
fn elements(documents: &[String]) -> Vec<(String, BTreeSet<String>)> {
    let mut elements = Vec::new();
    for text in documents {
        let document = Document::read("doc", text.as_bytes(), &Default::default()).unwrap();
        for element in document.root().subtree() {
            let mut parts =
                BTreeSet::from_iter(element.children().map(|own| own.name().to_string()));
            for attribute in
                element.attributes().filter(|own| !own.name().to_string().starts_with("xmlns"))
            {
                parts.insert(format!("@{}", attribute.name()));
                parts.insert(format!("@{}={}", attribute.name(), attribute.value()));
            }
            elements.push((element.name().to_string(), parts));
        }
    }
    elements
}

/// Each of `present` is in some element `name`, and each of `absent` is missing from one.
#[track_caller]
fn assert_shown(documents: &[String], name: &str, present: &str, absent: &str) {
    let mut own = elements(documents);
    own.retain(|(element, _)| element == name);
    for part in present.split_whitespace() {
        assert!(own.iter().any(|(_, parts)| parts.contains(part)), "no {part} in {documents:#?}");
    }
    for part in absent.split_whitespace() {
        assert!(
            own.iter().any(|(_, parts)| !parts.contains(part)),
            "always {part} in {documents:#?}"
        );
    }
}

fn reason<'c>(cover: &'c Cover, item: &str) -> &'c str {
    let at = cover.unreachable().iter().position(|own| own == item);
    &cover.reasons()[at.unwrap_or_else(|| panic!("{item} in {:?}", cover.unreachable()))]
}

/// A root `r` with this content, a key on `defs/def/@id`, and references to it in each `use/@ref`.
fn keyed(content: &str, usage: &str) -> Schema {
    xsd(&format!(
        "<xs:element name='r'><xs:complexType>{content}</xs:complexType>
          <xs:key name='K'><xs:selector xpath='defs/def'/><xs:field xpath='@id'/></xs:key>
          <xs:keyref name='R' refer='K'><xs:selector xpath='.//use'/><xs:field xpath='@ref'/></xs:keyref>
        </xs:element>
        <xs:element name='use'><xs:complexType><xs:attribute name='ref' type='xs:int' use='{usage}'/></xs:complexType></xs:element>
        <xs:element name='defs'><xs:complexType><xs:sequence>
          <xs:element name='def' minOccurs='0' maxOccurs='unbounded'>
            <xs:complexType><xs:attribute name='id' type='xs:int'/></xs:complexType></xs:element>
        </xs:sequence></xs:complexType></xs:element>"
    ))
}

const KEY_COMES_FIRST: &str = "<xs:sequence><xs:element ref='defs' minOccurs='0'/>
    <xs:element name='body'><xs:complexType><xs:sequence>
      <xs:element ref='use' minOccurs='0' maxOccurs='unbounded'/></xs:sequence></xs:complexType></xs:element></xs:sequence>";

#[test]
fn a_hundred_optional_fields_take_two_documents() {
    let names = Vec::from_iter((0..100).map(|n| format!("f{n}")));
    let fields =
        names.iter().map(|name| format!("<xs:element name='{name}' type='xs:int' minOccurs='0'/>"));
    let schema = xsd_root(&format!("<xs:sequence>{}</xs:sequence>", String::from_iter(fields)), "");
    let cover = cover(&schema, Items);
    assert_eq!(cover.documents().len(), 2);
    assert_shown(cover.documents(), "r", &names.join(" "), &names.join(" "));
}

#[test]
fn items_are_covered_for_each_declaration() {
    let schema = dtd("<!ELEMENT r (a, b?)> <!ELEMENT a (c?)> <!ELEMENT b (c?)> <!ELEMENT c EMPTY>
        <!ATTLIST a k (x|y|z) 'x' n CDATA #IMPLIED> <!ATTLIST b k (x|y|z) #REQUIRED>");
    let cover = cover(&schema, Items);
    assert_shown(cover.documents(), "a", "c @n @k=x @k=y @k=z", "c @n @k");
    assert_shown(cover.documents(), "b", "c @k=x @k=y @k=z", "c");
    assert_eq!(
        (cover.values().covered, cover.omissions().covered, cover.children().covered),
        (6, 2, 7)
    );
}

#[test]
fn enumerations_in_unions_and_lists_are_items() {
    let schema = xsd_root(
        "<xs:sequence><xs:element name='t' maxOccurs='9'><xs:simpleType><xs:union memberTypes='xs:int E'/></xs:simpleType></xs:element></xs:sequence>
         <xs:attribute name='l'><xs:simpleType><xs:list itemType='E'/></xs:simpleType></xs:attribute>",
        "<xs:simpleType name='E'><xs:restriction base='xs:token'>
           <xs:enumeration value='up'/><xs:enumeration value='down'/></xs:restriction></xs:simpleType>",
    );
    let all = cover(&schema, Items).documents().concat();
    assert!(
        ["<t>up</t>", "<t>down</t>", "l=\"up\"", "l=\"down\""]
            .iter()
            .all(|part| all.contains(part)),
        "{all}"
    );
}

#[test]
fn attributes_and_values_get_the_children_that_go_with_them() {
    let schema = compact(
        "element r { (attribute kind { 'file' }, element path { text }, element path { text }, attribute mode { 'ro' | 'rw' }?)
           | (attribute kind { 'net' | 'bus' }, element host { empty }, attribute at { list { xsd:int, ('in' | 'out') } })
           | element none { empty } }",
    );
    let items = cover(&schema, Items);
    assert_shown(
        items.documents(),
        "r",
        "@kind=file @kind=net @kind=bus @mode=ro @mode=rw @at",
        "@kind @mode @at",
    );
    assert!([" in\"", " out\""].iter().all(|end| items.documents().concat().contains(end)));
    assert_shown(cover(&schema, Transitions).documents(), "r", "@kind @mode @at none", "");
}

#[test]
fn a_missing_key_is_inserted() {
    for usage in ["required", "optional"] {
        let schema = keyed(KEY_COMES_FIRST, usage);
        for level in [Transitions, Items] {
            let cover = cover(&schema, level);
            assert_shown(cover.documents(), "use", "@ref", "");
            assert_shown(cover.documents(), "r", "defs", "defs");
            assert_eq!(cover.transitions().covered, cover.transitions().total);
        }
        assert_shown(&[example(&schema, false)], "use", "@ref", "");
    }
    let items = cover(&keyed(KEY_COMES_FIRST, "optional"), Items);
    assert!(reason(&items, "def without @id").contains("`K` needs `@id`"));
}

#[test]
fn an_inner_key_does_not_stand_in_for_one_in_the_references_own_scope() {
    // The required inner `r` has a key that an outer `use` may refer to, but Xerces does not always see it.
    let schema = xsd("<xs:element name='r'><xs:complexType><xs:choice>
          <xs:sequence><xs:element name='use' type='xs:int'/><xs:element ref='r'/>
            <xs:choice><xs:element name='x'/><xs:element name='y'/></xs:choice>
            <xs:element name='own' type='xs:int' minOccurs='0'/></xs:sequence>
          <xs:element name='leaf' type='xs:int'/></xs:choice></xs:complexType>
        <xs:key name='K'><xs:selector xpath='own|leaf'/><xs:field xpath='.'/></xs:key>
        <xs:keyref name='R' refer='K'><xs:selector xpath='use'/><xs:field xpath='.'/></xs:keyref></xs:element>");
    let mut users = elements(cover(&schema, Transitions).documents());
    users.retain(|(_, parts)| parts.contains("use"));
    assert!(users.len() >= 2 && users.iter().all(|(_, parts)| parts.contains("own")));
}

#[test]
fn a_reference_that_excludes_its_key_is_impossible() {
    let choice = "<xs:choice><xs:element ref='defs'/><xs:element ref='use'/></xs:choice>";
    let required = cover(&keyed(choice, "required"), Transitions);
    assert_eq!(required.unreachable(), ["use"]);
    assert!(reason(&required, "use").contains("`R` needs an element of the key constraint `K`"));
    assert_eq!((required.elements().covered, required.elements().impossible), (3, 1));

    let optional = cover(&keyed(choice, "optional"), Transitions);
    assert_eq!(optional.unreachable(), ["use/@ref"]);
    assert_shown(optional.documents(), "r", "use defs", "");
}

#[test]
fn what_a_key_bounds_is_spread_over_scopes() {
    let schema = xsd("<xs:element name='r'><xs:complexType><xs:choice maxOccurs='unbounded'>
          <xs:element name='a' type='One'/><xs:element name='b' type='One'/><xs:element name='c' type='One'/>
        </xs:choice></xs:complexType>
        <xs:key name='K'><xs:selector xpath='*'/><xs:field xpath='@n'/></xs:key></xs:element>
        <xs:complexType name='One'><xs:attribute name='n' type='xs:int' fixed='0' use='required'/></xs:complexType>");
    let cover = cover(&schema, Transitions);
    assert_shown(cover.documents(), "r", "a b c", "");
    let tally = cover.transitions();
    assert_eq!((tally.covered, tally.impossible, tally.total), (3, 3, 6));
    assert!(cover.unreachable().iter().all(|step| step.contains(" after ")));
    assert!(cover.reasons().iter().all(|reason| reason.contains("only one value")));
    assert_eq!(elements(&[example(&schema, false)]).len(), 2);
}

#[test]
fn a_route_that_a_rule_forbids_is_gone_round() {
    let names = Vec::from_iter((0..30).map(|n| format!("p:e{n}")));
    let any = names.join("|");
    let declarations = names
        .iter()
        .map(|name| format!("<!ELEMENT {name} (leaf?)> <!ATTLIST {name} n CDATA #IMPLIED>"));
    let schema = dtd(&format!(
        "<!ELEMENT r (far|near|{any})*> <!ELEMENT far (box)> <!ELEMENT box (near|{any})*> <!ELEMENT leaf EMPTY>
         <!ELEMENT near EMPTY> <!ATTLIST near p:to CDATA #IMPLIED>
         <!ATTLIST box xmlns:p CDATA #FIXED 'urn:p'> {}",
        String::from_iter(declarations)
    ));
    let cover = cover(&schema, Items);
    let all = cover.documents().concat();
    assert!(
        names.iter().all(|name| all.contains(&format!("<{name} n="))) && all.contains(" p:to=")
    );
    assert!(reason(&cover, "r/p:e0").contains("prefix `p`"));
}

#[test]
fn each_unreachable_thing_has_its_own_reason() {
    let schema = xsd_root(
        "<xs:choice><xs:element name='ok'/><xs:element ref='head'/><xs:element name='shape' type='Shape'/>
           <xs:sequence><xs:element ref='loop'/><xs:element name='after'/></xs:sequence>
           <xs:sequence><xs:element name='void' type='Void'/><xs:element name='beside'/></xs:sequence></xs:choice>
         <xs:attribute name='none' type='Void'/>",
        "<xs:element name='head' abstract='true'/> <xs:element name='apart'/> <xs:complexType name='Shape' abstract='true'/>
         <xs:element name='loop'><xs:complexType><xs:sequence><xs:element ref='loop'/></xs:sequence></xs:complexType></xs:element>
         <xs:simpleType name='Void'><xs:restriction base='xs:int'><xs:minInclusive value='1'/><xs:pattern value='0'/></xs:restriction></xs:simpleType>",
    );
    let cover = cover(&schema, Transitions);
    for (item, words) in [
        ("head", "it is abstract"),
        ("shape", "its type is abstract"),
        ("apart", "no content model below the root"),
        ("loop", "its content can never be completed"),
        ("after", "in or beside content"),
        ("void", "pattern `0`"),
        ("beside", "an element that cannot be written"),
        ("r/@none", "minInclusive 1"),
    ] {
        assert!(reason(&cover, item).contains(words), "{item}: {}", reason(&cover, item));
    }
}

#[test]
fn an_example_has_all_that_is_optional_and_the_minimal_one_nothing() {
    let schema = xsd_root(
        "<xs:sequence><xs:element name='a' type='Base' minOccurs='0'/><xs:element name='n' type='xs:int' nillable='true'/>
           <xs:element ref='r' minOccurs='0' maxOccurs='unbounded'/></xs:sequence>
         <xs:attribute name='x'/><xs:attribute name='y' type='xs:date'/>",
        "<xs:complexType name='Base'><xs:attribute name='z'/></xs:complexType>
         <xs:complexType name='More'><xs:complexContent><xs:extension base='Base'/></xs:complexContent></xs:complexType>",
    );
    let full = example(&schema, false);
    assert!(
        !full.contains("xsi:type") && !full.contains("xsi:nil") && full.contains("\n  <a z="),
        "{full}"
    );
    let found = elements(&[full]);
    assert!(["a", "n", "r", "@x", "@y"].iter().all(|part| found[0].1.contains(*part)));
    assert_eq!(found.len(), 5);
    let minimal = elements(&[example(&schema, true)]);
    assert_eq!((minimal.len(), Vec::from_iter(&minimal[0].1)), (2, vec![&"n".to_owned()]));
}

#[test]
fn the_minimal_example_is_the_smallest_that_meets_the_references() {
    // `a` is the smaller child, but its ID takes three more elements.
    let schema = dtd("<!ELEMENT r ((a | b), far?)> <!ELEMENT a EMPTY> <!ATTLIST a to IDREF #REQUIRED>
        <!ELEMENT b (c)> <!ELEMENT c (#PCDATA)> <!ELEMENT far (c, id)> <!ELEMENT id EMPTY> <!ATTLIST id id ID #IMPLIED>");
    assert!(example(&schema, true).ends_with("<r>\n  <b>\n    <c/>\n  </b>\n</r>"));

    let none = dtd("<!ELEMENT r EMPTY> <!ATTLIST r to IDREF #REQUIRED>");
    assert_eq!(none.example(&mut ChaCha8Rng::seed_from_u64(1), &Context::default()).unwrap(), None);
}
