//! What a writer does with trees that it cannot write.

use edtd::{Sampler, TypeId};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use tree_core::{Context, Error, ErrorKind, Event, Forest, LimitError};

use crate::{Kind, Options, Schema, Writer};

fn writer(kind: Kind, text: &str) -> Writer {
    let options = Options::default().with_root("r");
    let context = Context::default();
    let schema = Schema::parse("schema", text.as_bytes(), kind, &options, &context).unwrap();
    schema.writer(&context).unwrap()
}

fn sampler(writer: &Writer, size: u64) -> Sampler {
    Sampler::new(writer.edtd(), size..=size, &Default::default(), &Context::default())
        .unwrap()
        .unwrap()
}

fn rng() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(1)
}

fn is_valid(writer: &Writer, document: &str) -> bool {
    let found = writer.schema().validate("doc", document.as_bytes(), &Context::default());
    found.is_ok_and(|violations| violations.is_empty())
}

#[test]
fn a_sampler_of_another_schema_is_refused_at_the_first_draw() {
    let own = writer(Kind::Dtd, "<!ELEMENT r (a)> <!ELEMENT a EMPTY>");
    let other = sampler(&writer(Kind::Dtd, "<!ELEMENT r (a*)> <!ELEMENT a EMPTY>"), 3);
    let mut document = String::new();
    let mut draws = 0;
    let draw = |rng: &mut _| {
        draws += 1;
        other.sample(rng)
    };
    let error: LimitError = own.sample(draw, &mut rng(), &mut document).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidArgument);
    assert_eq!(draws, 1);
    let error = own.sample_invalid(|rng| other.sample(rng), &mut rng(), &mut document).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidArgument);
    assert_eq!(document, "");
}

#[test]
fn a_content_model_without_an_automaton_is_checked_too() {
    let writer = writer(
        Kind::Xsd,
        "<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='r'><complexType><sequence>
         <element name='a' minOccurs='2' maxOccurs='5000'><complexType/></element>
         </sequence></complexType></element></schema>",
    );
    let root = writer.edtd().starts()[0];
    let child = writer.edtd().content(root).types()[0];
    for (children, is_member) in [(1, false), (2, true), (5000, true), (5001, false)] {
        let leaves = std::iter::repeat_n([Event::Open(child), Event::Close], children).flatten();
        let tree = [Event::Open(root)].into_iter().chain(leaves).collect();
        assert_eq!(writer.write(&tree, &mut rng(), &mut String::new()).is_ok(), is_member);
    }
}

#[test]
fn an_unmet_constraint_has_the_kind_no_member() {
    let writer = writer(Kind::Dtd, "<!ELEMENT r EMPTY> <!ATTLIST r to IDREF #REQUIRED>");
    let tree = Forest::from_iter([Event::Open(writer.edtd().starts()[0])]);
    let unmet = writer.write(&tree, &mut rng(), &mut String::new()).unwrap_err();
    assert_eq!(Error::from(crate::ExampleError::from(unmet.clone())).kind(), ErrorKind::NoMember);
    assert_eq!(LimitError::from(unmet).kind(), ErrorKind::NoMember);
}

#[test]
fn ids_and_references_keep_clear_of_their_exceptions() {
    // `id-1` is the ID that comes first where any name will do.
    let schemas = [
        "element r { attribute id { xsd:ID - 'id-1' }, attribute to { xsd:IDREF } }",
        "element r { attribute id { xsd:ID }, attribute to { xsd:IDREF - 'id-1' } }",
        "element r { attribute id { xsd:ID { pattern = '[a-d]' } - ('a' | 'b') },
                     attribute to { xsd:IDREF - 'c' } }",
    ];
    for schema in schemas {
        let writer = writer(Kind::RelaxNgCompact, schema);
        let tree = Forest::from_iter([Event::Open(writer.edtd().starts()[0])]);
        let mut rng = rng();
        for _ in 0..30 {
            let mut document = String::new();
            writer.write(&tree, &mut rng, &mut document).unwrap();
            assert!(is_valid(&writer, &document), "{document}");
        }
    }
}

#[cfg(all(feature = "serde", feature = "json"))]
#[test]
fn a_cover_is_read_back() {
    let writer = writer(Kind::Dtd, "<!ELEMENT r EMPTY> <!ELEMENT unused EMPTY>");
    let cover = writer.cover(&mut rng()).unwrap();
    let read: crate::Cover = serde_json::from_str(&serde_json::to_string(&cover).unwrap()).unwrap();
    assert_eq!(read.unreachable(), ["unused"]);
    assert_eq!(read, cover);
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    /// A number from 4 on closes a node, and the schema has no type number 3.
    #[test]
    fn any_forest_of_numbers_gives_a_valid_document_or_an_error(
        numbers in prop::collection::vec(0..6usize, 0..6),
    ) {
        let writer = writer(Kind::Dtd, "<!ELEMENT r (a*, b?)> <!ELEMENT a (b?)> <!ELEMENT b EMPTY>");
        let event = |number| if number < 4 { Event::Open(TypeId::new(number)) } else { Event::Close };
        let tree: Forest<TypeId> = numbers.into_iter().map(event).collect();
        let mut document = String::new();
        match writer.write(&tree, &mut rng(), &mut document) {
            Ok(()) => prop_assert!(is_valid(&writer, &document), "{document}"),
            Err(unmet) => prop_assert_eq!(unmet.kind(), ErrorKind::InvalidArgument),
        }
    }
}

#[test]
fn the_trees_of_a_sampler_take_every_type_alternative() {
    let writer = writer(
        Kind::Xsd,
        "<schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:t='t' targetNamespace='t'>
         <element name='r'>
           <alternative test=\"@kind = 'one'\" type='t:One'/><alternative type='t:Other'/>
         </element>
         <complexType name='One'><attribute name='kind'/><attribute name='one' use='required'/></complexType>
         <complexType name='Other'><attribute name='other' use='required'/></complexType></schema>",
    );
    let sampler = sampler(&writer, 1);
    let mut rng = rng();
    let mut all = String::new();
    for _ in 0..40 {
        let mut document = String::new();
        writer.sample_from::<_, Error>(&sampler, &mut rng, &mut document).unwrap();
        assert!(is_valid(&writer, &document), "{document}");
        all += &document;
    }
    assert!(all.contains(" one=") && all.contains(" other="), "{all}");
}

#[test]
fn text_is_escaped_wherever_it_lies_in_the_draft() {
    let dtd = "<!ELEMENT r (a*)> <!ELEMENT a (#PCDATA)>
               <!ATTLIST a long CDATA #FIXED 'a text of more than sixty-four bytes, with an ampersand near its end &amp;'>";
    let writer = writer(Kind::Dtd, dtd);
    let mut document = String::new();
    writer.sample_from::<_, Error>(&sampler(&writer, 3000), &mut rng(), &mut document).unwrap();
    assert!(is_valid(&writer, &document));
    assert!(["a&lt;b", "R&amp;D", "end &amp;"].iter().all(|part| document.contains(part)));
}
