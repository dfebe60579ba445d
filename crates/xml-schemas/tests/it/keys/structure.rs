use super::*;

/// Valid samples from the writer's own sampler, with its warnings; `None` if there are none.
#[track_caller]
fn ruled_samples(schema: &Schema, size: u64) -> Option<(Vec<String>, Vec<String>)> {
    let writer = writer(schema);
    let build = |rules: &[edtd::Rule]| {
        let options = SampleOptions::default().with_rules(rules.to_vec());
        Sampler::new(writer.edtd(), size..=size, &options, &Context::default())
    };
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let (sampler, warnings) = writer.sampler(build, &mut rng).unwrap()?;
    let mut documents = vec![String::new(); 20];
    for document in &mut documents {
        writer.sample(|rng| sampler.sample(rng).map_err(Error::from), &mut rng, document).unwrap();
        assert_eq!(violations(schema, document), [], "{document}");
    }
    Some((documents, warnings.iter().map(ToString::to_string).collect()))
}

#[test]
fn a_fixed_key_occurs_once_in_each_scope() {
    let row = element("k", "<xs:attribute name='v' type='xs:int' fixed='4'/>");
    let key = constraint("key name='K'", "k", &["@v"]);
    let group = format!(
        "<xs:element name='g'><xs:complexType><xs:choice maxOccurs='unbounded'>{row}</xs:choice></xs:complexType>{key}</xs:element>"
    );
    let schema = bag(&group, "", "");
    let (documents, warnings) = ruled_samples(&schema, 81).unwrap();
    assert_eq!(documents[0], format!("<r>{}</r>", r#"<g><k v="4"/></g>"#.repeat(40)));
    assert!(warnings.is_empty());
    assert_eq!(ruled_samples(&schema, 80), None);
}

#[test]
fn a_rare_key_is_there_when_a_reference_needs_it() {
    let schema = dtd("<!ELEMENT r (rare?, (u | a | b | c | d | e)*)> <!ELEMENT rare (a, a, a, a, a, a, a, a, k)>
        <!ELEMENT a EMPTY> <!ELEMENT b EMPTY> <!ELEMENT c EMPTY> <!ELEMENT d EMPTY> <!ELEMENT e EMPTY>
        <!ELEMENT u EMPTY> <!ATTLIST u to IDREF #REQUIRED> <!ELEMENT k EMPTY> <!ATTLIST k id ID #IMPLIED>");
    let (documents, warnings) = ruled_samples(&schema, 300).unwrap();
    assert!(documents.iter().all(|document| document.contains("<k id=")) && warnings.is_empty());
}

#[test]
fn an_element_field_occurs_as_often_as_its_constraint_allows() {
    let row = "<xs:element name='k'><xs:complexType><xs:choice minOccurs='0' maxOccurs='unbounded'>
        <xs:element name='f' type='xs:int'/></xs:choice></xs:complexType></xs:element>";
    let (keyed, _) =
        ruled_samples(&bag(row, &constraint("key name='K'", "k", &["f"]), ""), 101).unwrap();
    assert!(keyed.iter().all(|document| document.matches("<k><f>").count() == 50));
    let (unique, _) =
        ruled_samples(&bag(row, &constraint("unique name='U'", "k", &["f"]), ""), 101).unwrap();
    assert!(
        unique.iter().all(|document| document.contains("<k/>") && !document.contains("</f><f>"))
    );
}

#[test]
fn a_need_that_is_not_regular_narrows_the_law_with_a_warning() {
    let row = required("v", "xs:string", "");
    let elements = ["k", "u1", "u2", "u3"].map(|name| element(name, &row)).concat();
    let constraints = constraint("key name='K'", "k", &["@v"])
        + &constraint("keyref name='R' refer='K'", "u1|u2|u3", &["@v"])
        + &constraint("unique name='U'", "u1|u2|u3", &["@v"]);
    let schema = bag(&elements, &constraints, "");
    assert_eq!(ruled_samples(&schema, 5).unwrap().1, [""; 0]);
    let (documents, warnings) = ruled_samples(&schema, 300).unwrap();
    assert!(documents.iter().all(|document| document.contains("<u")));
    assert!(warnings[0].contains("`R`") && warnings[0].contains("at most 16"), "{warnings:?}");
}
