//! The namespace prefixes in the samples of a DTD.

use tree_core::xml::Document;

use super::*;

fn is_namespace_well_formed(document: &str) -> bool {
    Document::read("doc", document.as_bytes(), &Default::default()).is_ok()
}

/// Valid samples that a reader with namespaces accepts.
#[track_caller]
fn well_formed_samples(schema: &Schema, sizes: RangeInclusive<u64>) -> Vec<String> {
    let documents = samples(schema, sizes);
    for document in &documents {
        assert!(is_namespace_well_formed(document), "{document}");
    }
    documents
}

fn warnings(schema: &Schema) -> Vec<String> {
    writer(schema).warnings().iter().map(ToString::to_string).collect()
}

#[test]
fn an_element_whose_prefix_has_no_declaration_is_left_out() {
    for needy in [
        "<!ELEMENT r (a | p:b)*> <!ELEMENT p:b (c)>",
        "<!ELEMENT r (a | b)*> <!ELEMENT b (c)> <!ATTLIST b p:x CDATA #REQUIRED>",
        "<!ELEMENT r (a | p:b)*> <!ELEMENT p:b (c)> <!ATTLIST a xmlns:p CDATA #FIXED 'urn:p'>",
        "<!ELEMENT r (a | p:b)*> <!ELEMENT p:b (c)> <!ATTLIST p:b xmlns:p CDATA #FIXED ''>",
    ] {
        let schema = dtd(&format!("{needy} <!ELEMENT a EMPTY> <!ELEMENT c EMPTY>"));
        let warnings = warnings(&schema);
        assert!(warnings.len() == 1 && warnings[0].contains("prefix `p`"), "{warnings:?}");
        for document in well_formed_samples(&schema, 200..=200) {
            assert_eq!(document.matches("<a").count(), 199);
        }
    }
}

#[test]
fn an_element_that_needs_an_undeclared_child_is_left_out_too() {
    let schema = dtd("<!ELEMENT r (box | pair)*> <!ELEMENT pair (p:a)> <!ELEMENT p:a EMPTY>
        <!ELEMENT box (p:a)> <!ATTLIST box xmlns:p CDATA #IMPLIED>");
    assert!(warnings(&schema)[0].contains("`pair`"));
    for document in well_formed_samples(&schema, 201..=201) {
        assert_eq!(document.matches("<box").count(), 100);
    }
}

const SOMETIMES: &str = "<!ELEMENT r (g | box | p:a)*> <!ELEMENT g (g | box | p:a)*>
    <!ELEMENT box (g | p:a)*> <!ATTLIST box xmlns:p CDATA #FIXED 'urn:p'> <!ELEMENT p:a EMPTY>";

#[test]
fn a_prefix_that_only_some_ancestors_declare_is_always_in_scope() {
    let schema = dtd(SOMETIMES);
    assert_eq!(warnings(&schema), [""; 0]);
    let documents = well_formed_samples(&schema, 2..=12);
    assert!(documents.iter().any(|document| document.contains("<g><p:a/>")));
}

/// Hardly any tree of this size meets the rule, so drawing again would not do.
#[test]
fn large_samples_keep_their_prefixes_in_scope_by_the_rules() {
    let schema = dtd(SOMETIMES);
    let writer = writer(&schema);
    let options = SampleOptions::default().with_rules(writer.rules().to_vec());
    let sampler = Sampler::new(writer.edtd(), 500..=600, &options, &Context::default());
    let sampler = sampler.unwrap().unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..20 {
        let mut document = String::new();
        writer.write(&sampler.sample(&mut rng).unwrap(), &mut rng, &mut document).unwrap();
        assert!(document.contains("<p:a") && is_namespace_well_formed(&document), "{document}");
        assert_eq!(violations(&schema, &document), []);
    }
}

#[test]
fn a_dtd_that_cannot_declare_a_prefix_has_valid_samples_and_a_warning() {
    let schema = dtd("<!ELEMENT r (box, p:a)> <!ELEMENT p:a EMPTY>
        <!ELEMENT box (p:a?)> <!ATTLIST box xmlns:p CDATA #FIXED 'urn:p'>");
    let warnings = warnings(&schema);
    assert!(warnings[0].contains("not namespace-well-formed"), "{warnings:?}");
    assert_eq!(samples(&schema, 3..=3)[0], r#"<r><box xmlns:p="urn:p"/><p:a/></r>"#);
}

#[test]
fn an_empty_or_enumerated_declaration_still_declares() {
    for declaration in ["CDATA ''", "(urn:p | urn:q) #IMPLIED"] {
        let schema = dtd(&format!(
            "<!ELEMENT r (p:a)> <!ATTLIST r xmlns:p {declaration}> <!ELEMENT p:a EMPTY>"
        ));
        assert!(well_formed_samples(&schema, 2..=2)[0].contains("<p:a/>"));
    }
}

#[test]
fn an_attribute_whose_prefix_has_no_declaration_is_unreachable() {
    let schema = dtd("<!ELEMENT r (a, box)> <!ELEMENT a EMPTY> <!ATTLIST a p:x CDATA #IMPLIED>
        <!ELEMENT box (b)> <!ATTLIST box xmlns:p CDATA #FIXED 'urn:p'>
        <!ELEMENT b EMPTY> <!ATTLIST b p:x CDATA #IMPLIED>");
    let cover = writer(&schema).cover(&mut ChaCha8Rng::seed_from_u64(1)).unwrap();
    assert_eq!(cover.unreachable(), ["a/@p:x"]);
    assert_eq!(cover.missed(), [""; 0]);
    assert!(cover.documents().iter().any(|document| document.contains("<b p:x=")));
    for document in cover.documents() {
        assert!(is_namespace_well_formed(document) && violations(&schema, document).is_empty());
    }
}
