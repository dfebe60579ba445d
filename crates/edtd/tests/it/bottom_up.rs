//! Bottom-up determinisation and minimisation of unranked schemas.

use edtd::{Class, Edtd, Validator};
use tree_core::{Context, Limit};

use crate::brute::{Brute, random_schema, schema, trees};

fn minimal(schema: &Edtd) -> Edtd {
    schema.bottom_up_minimized(&Context::default()).unwrap()
}

#[test]
fn the_results_are_deterministic_and_have_the_same_trees() {
    let context = Context::default();
    for schema in (0..100).map(random_schema) {
        let brute = Brute::new(&schema);
        let deterministic = schema.bottom_up_determinized(&context).unwrap();
        let minimal = minimal(&schema);
        assert!(minimal.type_count() <= deterministic.type_count());
        for result in [deterministic, minimal] {
            assert!(result.check(Class::BottomUpDeterministic, &context).unwrap().is_none());
            let mut validator = Validator::new(&result, &context);
            for tree in (1..=5).flat_map(|size| trees(size, 2)) {
                let is_valid = validator.validate(&tree, schema.alphabet()).is_ok();
                assert_eq!(is_valid, brute.typings(&tree) > 0, "{schema}");
            }
        }
    }
}

#[test]
fn minimal_schemas_are_identical_just_for_equal_languages() {
    let context = Context::default();
    for seed in 0..60 {
        let [a, b] = [seed, seed + 1].map(random_schema);
        let text = minimal(&a).to_string();
        let absorbed = b.intersection(&a, &context).unwrap().union(&a);
        for same in [absorbed, a.determinized(&context).unwrap(), minimal(&a)] {
            assert_eq!(minimal(&same).to_string(), text, "{a}");
        }
        assert_eq!(minimal(&b).to_string() == text, a.is_equivalent(&b, &context).unwrap());
    }
}

#[test]
fn types_that_no_context_tells_apart_are_merged() {
    // Only the parity of a path's length matters.
    let text = "start p0, p2 / p0 : a -> p3? / p1 : a -> p0 / p2 : a -> p1 / p3 : a -> p2";
    assert_eq!(minimal(&schema(text)).type_count(), 2);
}

#[test]
fn antichains_agree_with_differences() {
    let context = Context::default();
    // Too few for most differences, and enough for most encodings.
    let few_states = Context::default().with_limit(Limit::States, 24);
    let mut by_antichains = 0;
    for seed in 0..300 {
        let [a, b] = [seed, seed + 1000].map(random_schema);
        let Ok(witness) = a.tree_outside(&b, &few_states) else { continue };
        by_antichains += usize::from(a.difference(&b, &few_states).is_err());
        let smallest = a.difference(&b, &context).unwrap().smallest_size();
        assert_eq!(witness.as_ref().map(|tree| tree.len() as u64), smallest, "{a}{b}");
        if let Some(tree) = witness {
            assert!(Brute::new(&a).is_typing(&tree));
            assert_eq!(Brute::new(&b).typings(&a.labelled(&tree)), 0);
        }
    }
    assert!(by_antichains > 20, "{by_antichains}");
}

#[test]
fn universality_has_a_witness() {
    let context = Context::default();
    let all = schema("start x, y / x : a -> (x | y)? / y : a -> (x | y), (x | y)+");
    assert_eq!(all.rejected_tree(&context), Ok(None));
    let narrow = schema("start x, y / x : a -> (x | y)? / y : a -> (x | y), (x | y)");
    let tree = narrow.rejected_tree(&context).unwrap().unwrap();
    assert_eq!(tree.display(narrow.alphabet()).to_string(), "a(a, a, a)");
}
