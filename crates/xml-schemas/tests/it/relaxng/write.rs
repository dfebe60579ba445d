use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::Context;
use xml_schemas::Kind;

use super::{compact, parse, samples, violations};

fn random_pattern(rng: &mut ChaCha8Rng, depth: u32) -> String {
    let leaves = [
        "text",
        "empty",
        "a",
        "b",
        "c",
        "a",
        "attribute x { 'p' | 'q' }",
        "attribute y { list { xsd:boolean+ } }",
        "attribute z | w { xsd:byte - '0' }",
        "attribute n:* { xsd:date }+",
    ];
    if depth == 0 || rng.random_bool(0.2) {
        return leaves[rng.random_range(0..leaves.len() as u32) as usize].to_owned();
    }
    let [left, right] = [(); 2].map(|()| random_pattern(rng, depth - 1));
    match rng.random_range(0..7u32) {
        0 | 1 => format!("({left} | {right})"),
        2 | 3 => format!("({left}, {right})"),
        4 => format!("({left} & {right})"),
        5 => format!("({left}?)"),
        _ => format!("(({left})*)"),
    }
}

#[test]
fn samples_of_random_schemas_are_valid() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut checked = 0;
    while checked < 100 {
        let [a, b] = [(); 2].map(|()| random_pattern(&mut rng, 3));
        let text = format!(
            "namespace n = 'urn:n' start = a  a = element a {{ {a} }}  b = element b {{ {b} }}
             c = element c {{ xsd:int | element d {{ empty }} }} | element c {{ attribute k {{ text }} }}"
        );
        let Ok(schema) = parse(Kind::RelaxNgCompact, &text) else { continue };
        if schema.edtd().first_size_in(1..=9, &Context::default()).unwrap().is_some() {
            for document in samples(&schema, 15) {
                assert_eq!(violations(&schema, &document), [""; 0], "{text}\n{document}");
            }
            checked += 1;
        }
    }
}

#[test]
fn every_way_to_fill_the_children_turns_up() {
    let schema = compact(
        "start = element a { (attribute k { 'x' }, b?) | (attribute k { 'y' }, b, b) | (attribute m { empty }, b) }
         b = element b { empty }",
    );
    let mut seen = samples(&schema, 200);
    seen.sort();
    seen.dedup();
    let all = [
        r#"<a k="x"/>"#,
        r#"<a k="x"><b/></a>"#,
        r#"<a k="y"><b/><b/></a>"#,
        r#"<a m=""><b/></a>"#,
    ];
    assert_eq!(seen, all);
}

#[test]
fn an_element_without_any_valid_value_is_named_and_left_out() {
    let schema =
        compact("element a { element b { xsd:boolean - (xsd:boolean '0' | xsd:boolean '1') }? }");
    let writer = schema.writer(&Context::default()).unwrap();
    assert!(writer.warnings()[0].to_string().starts_with("no valid `b` can be written"));
    assert_eq!(samples(&schema, 3), ["<a/>"; 3]);
}
