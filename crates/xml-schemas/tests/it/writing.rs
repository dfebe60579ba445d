use tree_core::Event::Open;
use tree_core::xml::Document;

use super::*;

const PAGES: &str = "<!ELEMENT r (head, (p | list)*)> <!ELEMENT head EMPTY> <!ELEMENT list (p+)>
    <!ELEMENT p (#PCDATA | list)*> <!ELEMENT unused EMPTY>
    <!ATTLIST head id ID #REQUIRED kind (a | b) #REQUIRED> <!ATTLIST p id ID #IMPLIED see IDREF #IMPLIED>";

#[test]
fn pretty_changes_only_white_space_between_elements() {
    let compact = writer(&dtd(PAGES));
    let pretty = try_samples(&compact.clone().with_pretty(true), 5..=30, 100).unwrap();
    let paragraphs = |text: &str| -> Vec<_> {
        let document = Document::read("doc", text.as_bytes(), &Default::default()).unwrap();
        let inside = document.root().subtree().filter(|element| element.name().local() == "p");
        inside.flat_map(|p| p.subtree()).map(|element| element.text().to_owned()).collect()
    };
    for (pretty, compact) in pretty.iter().zip(try_samples(&compact, 5..=30, 100).unwrap()) {
        assert!(!compact.contains('\n') && pretty.contains(">\n  <head"), "{pretty}");
        assert_eq!(pretty.lines().skip(1).map(str::trim_start).collect::<String>(), compact);
        assert_eq!(paragraphs(pretty), paragraphs(&compact));
    }
}

#[test]
fn line_breaks_and_markup_in_values_stay_text_on_one_line() {
    let schema = xsd_root(
        "<xs:attribute name='a' type='xs:string' use='required' fixed='&#10;&lt;&amp;\"'/>",
        "",
    );
    assert_eq!(samples(&schema, 1..=1)[0], r#"<r a="&#10;&lt;&amp;&quot;"/>"#);
    for (offset, escaped) in (0..70).zip(["&#9;", "&lt;", "&gt;", "&amp;", "&quot;"].iter().cycle())
    {
        let text = format!("{}{escaped}{}", "x".repeat(offset), "x".repeat(70));
        let schema = dtd(&format!("<!ELEMENT r EMPTY> <!ATTLIST r a CDATA #FIXED '{text}'>"));
        assert_eq!(
            try_samples(&writer(&schema), 1..=1, 1).unwrap(),
            [format!("<r a=\"{text}\"/>")]
        );
    }
}

#[test]
fn depth_never_becomes_stack_depth() {
    let nested = "<xs:element name='r'><xs:complexType><xs:sequence><xs:element ref='r' minOccurs='0'/></xs:sequence>
        <xs:attribute name='a' type='xs:byte'/></xs:complexType>
        <xs:unique name='U'><xs:selector xpath='r'/><xs:field xpath='@a'/></xs:unique></xs:element>";
    for (schema, depth) in
        [(dtd("<!ELEMENT r (r?)> <!ATTLIST r id ID #IMPLIED>"), 100_000), (xsd(nested), 30_000)]
    {
        let writer = writer(&schema).with_pretty(true);
        let mut document = String::new();
        let path = std::iter::repeat_n(Open(writer.edtd().starts()[0]), depth).collect();
        writer.write(&path, &mut ChaCha8Rng::seed_from_u64(1), &mut document).unwrap();
        assert_eq!(
            (document.matches("<r").count(), violations(&schema, &document)),
            (depth, vec![])
        );
    }
}

#[test]
fn near_misses_have_one_named_violation_of_every_kind() {
    let schema = dtd(PAGES);
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let writer = writer(&schema);
    let mut kinds = tree_core::HashSet::default();
    let sampler = sampler(&writer, 4..=12);
    for _ in 0..200 {
        let mut document = String::new();
        let violation = writer.sample_invalid(
            |rng| sampler.sample(rng).map_err(Error::from),
            &mut rng,
            &mut document,
        );
        let kind = violation.unwrap().kind();
        assert!(document.starts_with(&format!("<!-- invalid, {kind}: found ")), "{document}");
        assert_eq!(violations(&schema, &document), [kind]);
        kinds.insert(kind);
    }
    assert_eq!(kinds.len(), 7, "all but identity constraints: {kinds:?}");
}

fn cover(schema: &Schema) -> xml_schemas::Cover {
    let cover = writer(schema).cover(&mut ChaCha8Rng::seed_from_u64(5)).unwrap();
    cover
        .documents()
        .iter()
        .for_each(|document| assert_eq!(violations(schema, document), [], "{document}"));
    cover
}

#[test]
fn a_cover_has_every_element_attribute_and_step() {
    let cover = cover(&dtd(&format!("{PAGES} <!ATTLIST list picture ENTITY #IMPLIED>")));
    let mut seen = tree_core::HashSet::default();
    for text in cover.documents() {
        let document = Document::read("doc", text.as_bytes(), &Default::default()).unwrap();
        for element in document.root().subtree() {
            seen.extend(element.attributes().map(|at| format!("{}@{}", element.name(), at.name())));
            seen.extend(
                element.children().map(|child| format!("{}/{}", element.name(), child.name())),
            );
        }
    }
    let all =
        ["head@id", "head@kind", "p@id", "p@see", "r/head", "r/p", "r/list", "list/p", "p/list"];
    assert_eq!(seen, all.map(String::from).into_iter().collect());
    assert_eq!(
        (cover.elements().covered, cover.attributes().covered, cover.missed().len()),
        (4, 4, 0)
    );
    assert_eq!(cover.unreachable(), ["unused", "list/@picture"]);
}

#[test]
fn a_cover_adds_the_elements_that_references_need() {
    let schema = dtd("<!ELEMENT r (stops, (x | y | z))> <!ELEMENT stops (stop*)> <!ELEMENT stop EMPTY>
        <!ELEMENT x EMPTY> <!ELEMENT y EMPTY> <!ELEMENT z EMPTY> <!ATTLIST stop id ID #REQUIRED>
        <!ATTLIST x to IDREF #REQUIRED> <!ATTLIST y to IDREF #REQUIRED> <!ATTLIST z to IDREF #IMPLIED>");
    let cover = cover(&schema);
    assert_eq!(
        (cover.elements().covered, cover.attributes().covered, cover.missed().len()),
        (6, 4, 0)
    );
}

#[test]
fn a_cover_says_what_is_impossible() {
    let cover = cover(&dtd(
        "<!ELEMENT r (a | b)> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY> <!ATTLIST b to IDREF #REQUIRED>",
    ));
    assert_eq!(cover.documents(), ["<r><a/></r>"]);
    assert_eq!((cover.transitions().covered, cover.transitions().total), (1, 2));
    assert_eq!((cover.unreachable(), cover.missed()), (&["b".to_owned()][..], &[][..]));
}

#[test]
fn the_weight_of_a_type_steers_xsi_type() {
    let schema = xsd_root(
        "<xs:sequence><xs:element name='a' type='Base'/></xs:sequence>",
        "<xs:complexType name='Base'/> <xs:complexType name='More'><xs:complexContent>
         <xs:extension base='Base'/></xs:complexContent></xs:complexType>",
    );
    let writer = writer(&schema);
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let options =
        SampleOptions::default().with_weight(schema.types_called("More").unwrap()[0], 3.0);
    let sampler =
        Sampler::new(writer.edtd(), 2..=2, &options, &Context::default()).unwrap().unwrap();
    let mut documents = String::new();
    for _ in 0..4000 {
        writer.write(&sampler.sample(&mut rng).unwrap(), &mut rng, &mut documents).unwrap();
    }
    // 3000 is expected, with a standard deviation of 27.
    assert!(documents.matches("xsi:type=\"More\"").count().abs_diff(3000) < 110);
}

#[test]
fn a_cover_finds_a_key_that_must_come_earlier() {
    let schema = xsd("<xs:element name='r'><xs:complexType><xs:sequence>
          <xs:element name='k' type='xs:int' minOccurs='0'/>
          <xs:choice><xs:element name='x'/><xs:element name='y' type='Ref'/><xs:element name='z' type='Ref'/></xs:choice>
        </xs:sequence></xs:complexType>
        <xs:key name='K'><xs:selector xpath='k'/><xs:field xpath='.'/></xs:key>
        <xs:keyref name='R' refer='K'><xs:selector xpath='y|z'/><xs:field xpath='@to'/></xs:keyref></xs:element>
        <xs:complexType name='Ref'><xs:attribute name='to' type='xs:int'/></xs:complexType>");
    assert_eq!((cover(&schema).attributes().covered, cover(&schema).missed()), (2, &[][..]));
}

#[test]
fn an_element_is_not_left_empty_if_its_type_refuses_its_default() {
    let schema = crate::xsd(
        "<xs:complexType name='B'><xs:simpleContent><xs:extension base='xs:string'/></xs:simpleContent>
         </xs:complexType><xs:complexType name='C'><xs:simpleContent><xs:restriction base='B'>
         <xs:enumeration value=''/><xs:enumeration value='ab'/></xs:restriction></xs:simpleContent>
         </xs:complexType><xs:element name='r' type='B' default='long'/>",
    );
    let mut documents = crate::samples(&schema, 1..=1);
    documents.retain(|document| document.contains("xsi:type"));
    assert!(!documents.is_empty() && documents.iter().all(|document| document.contains(">ab<")));
}
