//! Damaged input never panics, and its outcome does not depend on how it is cut into chunks.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::xml::Options;

use crate::support::{Files, trace_with};

const DOCUMENT: &str = "<?xml version='1.0' encoding='UTF-8'?><!DOCTYPE a SYSTEM 'a.dtd' [\
    <!ENTITY e 'é<b>&f;</b>'><!-- ' --><!ENTITY % p '<!ELEMENT b ANY>'>%p;]>\r\n\
    <a xmlns:p='u' p:c=\"&f;&#x41;\">𝔞&e;<![CDATA[]]]><?p d?><!--é--><p:b/>]]</a>";
const DTD: &str = "<!ENTITY % i 'INCLUDE'><!ENTITY % m 'b|é'><!ENTITY f '%m;&#38;#60;'>\
    <![%i;[<!ELEMENT a (c,(%m;)*)><![IGNORE[<![]]>]]>]]><!ATTLIST a x (%m;) 'b'>\
    <!NOTATION n PUBLIC 'p'>";

fn damage(text: &str, rng: &mut ChaCha8Rng) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..rng.random_range(1..4u32) {
        let at = rng.random_range(0..bytes.len() as u32) as usize;
        let removed = at..bytes.len().min(at + rng.random_range(0..3u32) as usize);
        let added = b"<>&;%\"'=/ !?-[]#:(|x\r\0\xC3".choose(rng).filter(|_| rng.random());
        bytes.splice(removed, added.copied());
    }
    bytes
}

#[test]
fn damaged_documents_and_dtds() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut accepted = 0;
    for round in 0..6000 {
        let (document, dtd) = match round % 3 {
            0 => (DOCUMENT.into(), damage(DTD, &mut rng)),
            _ => (damage(DOCUMENT, &mut rng), DTD.into()),
        };
        let files = Files(&[("a.dtd", &dtd)]);
        match trace_with(&document, &Options::default().with_resolver(&files)) {
            Ok(_) => accepted += 1,
            Err(error) => {
                assert!(error.starts_with("f:") || error.starts_with("a.dtd:"), "{error}")
            }
        }
    }
    assert!((100..3000).contains(&accepted), "{accepted}");
}
