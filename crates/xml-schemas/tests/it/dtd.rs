use ViolationKind::*;

use super::*;

const METRO: &str = "
    <!NOTATION png SYSTEM 'png'> <!ENTITY map SYSTEM 'map.png' NDATA png> <!ENTITY city 'Lund'>
    <!ELEMENT r (stop+, line*, note?)> <!ATTLIST r version CDATA #FIXED '2' map ENTITY #IMPLIED>
    <!ELEMENT stop (#PCDATA)> <!ATTLIST stop id ID #IMPLIED zone (a | b) 'a'>
    <!ELEMENT line EMPTY> <!ATTLIST line stops IDREFS #REQUIRED>
    <!ELEMENT note ANY> <!ATTLIST note as NOTATION (png) #IMPLIED>";

#[test]
fn each_kind_of_violation() {
    let valid = [
        "<r map='map'> <stop id='s' zone=' b '>&city;</stop> <line stops='s  s'/> </r>",
        "<!DOCTYPE r SYSTEM 'http://example.org/unread.dtd'><r><stop/><note>a<note/></note></r>",
    ];
    let invalid = [
        ("<stop/>", Structure),
        ("<r/>", Structure),
        ("<!DOCTYPE stop><r><stop/></r>", Structure),
        ("<r><stop/><note><unknown><stop/></unknown></note></r>", Structure),
        ("<r><stop/>a&amp;b</r>", Text),
        ("<r><stop/><![CDATA[ ]]></r>", Text),
        ("<r><stop id='s'/><line stops='s'><!----></line></r>", Text),
        ("<r><stop/><line/></r>", MissingAttribute),
        ("<r><stop name='x'/></r>", UndeclaredAttribute),
        ("<r><stop zone='c'/></r>", Value),
        ("<r version='3'><stop/></r>", Value),
        ("<r><stop id='1'/></r>", Value),
        ("<r><stop id='s'/><stop id='s'/></r>", DuplicateId),
        ("<r><stop id='s'/><line stops='s t'/></r>", DanglingReference),
        ("<r map='city'><stop/></r>", DanglingReference),
    ];
    assert_verdicts(&dtd(METRO), &valid, &invalid);
}

#[test]
fn a_violation_says_where_what_and_what_else() {
    let found = dtd(METRO).validate("in.xml", &b"<r><stop/>\n  <r/></r>"[..], &Context::default());
    let expected = "in.xml:2:3: found the element `r`, expected `stop`, `line`, `note` or the end of its parent";
    assert_eq!(found.unwrap()[0].to_string(), expected);
}

#[test]
fn references_name_distinct_ids() {
    for document in samples(&dtd(METRO), 3..=12) {
        let ids = values(&document, "id");
        let references = values(&document, "stops");
        assert!(references.iter().flat_map(|list| list.split(' ')).all(|name| ids.contains(&name)));
        assert!(are_distinct(ids) && document.starts_with("<r version=\"2\""), "{document}");
    }
}

#[test]
fn a_fixed_or_default_reference_gets_its_id() {
    let schema = dtd("<!ELEMENT r (a*)> <!ATTLIST r to IDREF #FIXED 'x' from IDREF 'y'>
        <!ELEMENT a EMPTY> <!ATTLIST a id ID #IMPLIED>");
    assert!(samples(&schema, 2..=5).iter().all(|document| values(document, "id").contains(&"x")));
}

/// Of the eight words of length 3, `aaa` has no element for the ID; the other seven stay uniform.
#[test]
fn redrawing_is_uniform_among_the_structures_that_can_be_valid() {
    let schema = dtd("<!ELEMENT r (a | b)*> <!ATTLIST r to IDREF #REQUIRED>
        <!ELEMENT a EMPTY> <!ELEMENT b EMPTY> <!ATTLIST b id ID #IMPLIED>");
    let mut counts = [0.0f64; 8];
    for document in try_samples(&writer(&schema), 4..=4, 7000).unwrap() {
        let is_b = document.split('<').skip(2).take(3).map(|tag| usize::from(tag.starts_with('b')));
        counts[is_b.fold(0, |word, bit| 2 * word + bit)] += 1.0;
    }
    let chi_square: f64 = counts[1..].iter().map(|count| (count - 1000.0).powi(2) / 1000.0).sum();
    assert!(counts[0] == 0.0 && chi_square < 22.5, "{counts:?}");
}

#[test]
fn an_impossible_reference_is_named() {
    let schema = dtd("<!ELEMENT r EMPTY> <!ATTLIST r to IDREF #REQUIRED>");
    let error = try_samples(&writer(&schema), 1..=1, 1).unwrap_err().to_string();
    assert!(error.starts_with("the attribute `to` of `r` must name an ID"), "{error}");
}

#[test]
fn prefixes_are_declared_once_and_before_use() {
    let schema = dtd("<!ELEMENT r (p:a | b)*> <!ELEMENT p:a (p:a?)> <!ELEMENT b EMPTY>
        <!ATTLIST p:a xmlns:p CDATA #FIXED 'urn:p' p:x CDATA #IMPLIED> <!ATTLIST b p:x CDATA #IMPLIED>");
    for document in samples(&schema, 2..=8) {
        let read = tree_core::xml::Document::read("doc", document.as_bytes(), &Default::default())
            .unwrap();
        let outermost =
            read.root().children().filter(|child| child.name().is("urn:p", "a")).count();
        assert_eq!(values(&document, "xmlns:p").len(), outermost, "{document}");
    }
}

#[test]
fn a_document_gives_its_dtd_and_root() {
    let text = b"<!DOCTYPE b [<!ELEMENT a EMPTY> <!ELEMENT b (a)>]><b><a/></b>";
    let schema =
        Schema::parse("d.xml", text, Kind::Doctype, &Options::default(), &Context::default());
    assert_eq!(samples(&schema.unwrap(), 1..=9)[0], "<b><a/></b>");
}

#[test]
fn faults_of_the_dtd_itself() {
    let faulty = dtd("<!ELEMENT r ((a, a) | (a, gone))> <!ELEMENT a ((r, a) | (r, r))?>
        <!ATTLIST a x ID #IMPLIED y ID #IMPLIED z (u | v) 'w'>");
    let warnings: Vec<_> = faulty.warnings().iter().map(|warning| warning.message()).collect();
    for fault in
        ["not deterministic", "`gone` is not declared", "second ID", "default value of `z`"]
    {
        assert!(warnings.iter().any(|warning| warning.contains(fault)), "{fault}: {warnings:?}");
    }
    assert!(parse(Kind::Dtd, "<!ELEMENT r ANY> <!ELEMENT r EMPTY>").is_err());
}

#[test]
fn a_misspelt_root_gets_a_suggestion() {
    let options = Options::default().with_root("Stops");
    let error = Schema::parse("m", METRO.as_bytes(), Kind::Dtd, &options, &Context::default());
    assert_eq!(
        error.unwrap_err().to_string(),
        "the schema has no root element `Stops` (did you mean `stop`?)"
    );
}

#[test]
fn a_default_of_the_internal_subset_must_suit_the_dtd() {
    let schema = dtd("<!ELEMENT r EMPTY><!ATTLIST r k (a | b) 'a' v CDATA #FIXED '1'>");
    let with = |attribute| format!("<!DOCTYPE r [<!ATTLIST r {attribute}>]><r/>");
    assert_eq!(violations(&schema, &with("k CDATA 'b'")), []);
    assert_eq!(violations(&schema, &with("k CDATA 'z'")), [ViolationKind::Value]);
    assert_eq!(violations(&schema, &with("v CDATA '2'")), [ViolationKind::Value]);
}
