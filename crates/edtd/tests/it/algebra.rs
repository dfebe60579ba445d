use std::collections::BTreeSet;

use edtd::{Comparison, Edtd, EdtdBuilder, Relation, TypeId};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use tree_core::Context;
use tree_core::automata::Regex;

use crate::brute::{Brute, each, random_schema, rng, schema};

const MAX_SIZE: usize = 5;

/// The valid trees up to [`MAX_SIZE`], with their sizes.
fn language(schema: &Edtd) -> BTreeSet<(usize, String)> {
    let brute = Brute::new(schema);
    let trees = (1..=MAX_SIZE).flat_map(|size| brute.valid_trees(size));
    trees.map(|tree| (tree.len(), tree.display(schema.alphabet()).to_string())).collect()
}

/// A DTD over `a`, `b` and `c`, in which all-groups, optional ones too, are common.
fn random_dtd(rng: &mut ChaCha8Rng) -> Edtd {
    let mut builder = EdtdBuilder::new();
    let types = ["a", "b", "c"].map(|label| builder.add_type(label, label));
    for ty in types {
        let member = |child: TypeId| {
            let (min, max) = [(0, Some(0)), (0, Some(1)), (0, Some(1)), (1, Some(1)), (0, None)]
                [rng.random_range(0..5)];
            Regex::symbol(child).repeat(min, max)
        };
        let members = types.map(member);
        let all = if rng.random_bool(0.7) {
            Regex::interleave(members)
        } else {
            Regex::sequence(members)
        };
        builder.define(ty, if rng.random_bool(0.6) { all.optional() } else { all });
    }
    builder.build().with_starts([types[0]])
}

#[test]
fn every_operation_equals_brute_force() {
    let context = Context::default();
    let mut dice = rng(1);
    for seed in 0..160 {
        let [a, b] = [0, 1].map(|side| {
            if seed % 4 == 0 { random_dtd(&mut dice) } else { random_schema(2 * seed + side) }
        });
        let of_a = language(&a);
        let of_b = language(&b);
        let case = format!("{a}\n{b}");
        assert_eq!(language(&a.intersection(&b, &context).unwrap()), &of_a & &of_b, "{case}");
        assert_eq!(language(&a.union(&b)), &of_a | &of_b, "{case}");
        assert_eq!(language(&a.difference(&b, &context).unwrap()), &of_a - &of_b, "{case}");
        let plain = a.determinized(&context).unwrap();
        assert!(
            language(&plain) == of_a
                && plain.check(edtd::Class::Unambiguous, &context).unwrap().is_none(),
            "{case}"
        );
        if seed % 4 == 1 {
            let all = language(&schema("start a, b / a -> (a | b)* / b -> (a | b)*"));
            assert_eq!(language(&a.complement(&context).unwrap()), &all - &of_a, "{case}");
        }

        let witness = a.tree_outside(&b, &context).unwrap();
        assert!(witness.iter().all(|tree| Brute::new(&a).is_typing(tree)), "{case}");
        let small =
            witness.map(|tree| (tree.len(), a.labelled(&tree).display(a.alphabet()).to_string()));
        let small = small.filter(|(size, _)| *size <= MAX_SIZE);
        assert_eq!(
            small.as_ref().map(|tree| tree.0),
            (&of_a - &of_b).first().map(|tree| tree.0),
            "{case}"
        );
        assert!(small.iter().all(|tree| !of_b.contains(tree)), "{case}");

        let comparison =
            Comparison::new(&a, &b, MAX_SIZE as u64, &Default::default(), &context).unwrap();
        let similarity = comparison.similarity(&context).unwrap().pop().unwrap();
        let expected = [(&of_a & &of_b).len(), (&of_a | &of_b).len()].map(Into::into);
        assert_eq!([similarity.common().clone(), similarity.union().clone()], expected, "{case}");
        assert!(
            a.minimized(&context).unwrap().iter().all(|minimal| language(minimal) == of_a),
            "{case}"
        );
    }
}

#[test]
fn the_similarity_of_the_papers_two_schemas() {
    let parity = |width| {
        schema(&format!(
            "start even / even : a -> (odd{{{width}}})* / odd : a -> even, (even, even)*"
        ))
    };
    let context = Context::default();
    let comparison =
        Comparison::new(&parity(2), &parity(4), 100, &Default::default(), &context).unwrap();
    assert_eq!(comparison.relation(), Relation::Superset);
    assert_eq!(comparison.similarity(&context).unwrap()[100].to_string(), "2.405906249e-07");
}

#[test]
fn the_union_of_unambiguous_schemas_can_be_ambiguous() {
    let a = schema("start a / a -> a?");
    let b = schema("start a / a -> (a, a)?");
    let context = Context::default();
    assert!(a.union(&b).check(edtd::Class::Unambiguous, &context).unwrap().is_some());
    assert_eq!(
        a.union(&b).counts(3, &Default::default(), &context).unwrap(),
        [0u32, 1, 1, 2].map(Into::into)
    );
}

#[test]
fn large_all_groups_are_compared_without_expansion() {
    let group = |extra: &str| {
        schema(&format!(
            "start r / r -> {} & {extra} / {} / x -> () / y -> ()",
            each(40, "m#?", " & "),
            each(40, "m# -> ()", " / ")
        ))
    };
    let old = group("x?");
    let new = group("y?");
    let context = Context::default().with_limit(tree_core::Limit::States, 1000);
    let comparison = Comparison::new(&old, &new, 3, &Default::default(), &context).unwrap();
    assert_eq!(
        old.labelled(comparison.only_first().unwrap()).display(old.alphabet()).to_string(),
        "r(x)"
    );
    assert_eq!(*comparison.similarity(&context).unwrap()[3].common(), (1u32 + 40 + 40 * 39).into());
}

#[test]
fn minimisation_merges_types_that_are_written_differently() {
    let twice =
        schema("start r / r -> x, s / s -> y / x : a -> x* / y : a -> (y, y)*, y? / unused -> ()");
    let minimal = twice.minimized(&Context::default()).unwrap().unwrap();
    assert!(
        minimal.type_count() == 3 && minimal.is_equivalent(&twice, &Context::default()).unwrap()
    );
    assert!(
        schema("start r / r -> x, y / x : a -> () / y : a -> x")
            .minimized(&Context::default())
            .unwrap()
            .is_none()
    );
}

#[test]
fn bounds_restrict_the_relation() {
    let any = schema("start a / a -> a*");
    let binary = schema("start a / a -> a{0,2}");
    let context = Context::default();
    let relation = |bounds| {
        let options = edtd::CountOptions::default().with_bounds(bounds);
        Comparison::new(&any, &binary, 9, &options, &context).unwrap().relation()
    };
    assert_eq!(relation(edtd::Bounds::default().with_max_width(2)), Relation::Equal);
    assert_eq!(relation(edtd::Bounds::default().with_max_height(1)), Relation::Superset);
}

#[test]
fn a_comparison_keeps_to_the_required_labels() {
    let first = schema("start r / r -> a | b / a -> () / b -> ()");
    let second = schema("start r / r -> a / a -> ()");
    let options = edtd::CountOptions::default().with_required(["a"]);
    let comparison = edtd::Comparison::new(&first, &second, 3, &options, &Context::default());
    assert_eq!(comparison.unwrap().relation(), edtd::Relation::Equal);
}
