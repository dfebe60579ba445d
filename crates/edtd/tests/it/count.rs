use edtd::{BigUint, CountOptions, Edtd, Method};
use tree_core::{Context, Limit, Source};

use crate::brute::{Brute, each, random_schema, schema, two_apart};

pub(crate) const PARITY: &str =
    "start even / even : a -> (odd, odd)* / odd : a -> even, (even, even)*";

fn counts(schema: &Edtd, max_size: u64) -> Vec<BigUint> {
    schema.counts(max_size, &CountOptions::default(), &Context::default()).unwrap()
}

fn falling(n: u64, k: u64) -> BigUint {
    (0..k).map(|i| BigUint::from(n.saturating_sub(i))).product()
}

#[test]
fn the_papers_count_at_size_1001_has_315_digits() {
    let printed = "5187950237123931732051175236954451756169819365598840423158521214\
                   8190894888949535843265681593434395020810002443582868233520387650\
                   9254373728438806292876525845302947032070990934669778240958562432\
                   2318852268438965431780372366645013594586870608079034900002010371\
                   20152303965795554922650323287553303269884549851688819208474";
    assert_eq!(printed.len(), 315);
    for method in [Method::Auto, Method::Quadratic] {
        let options = CountOptions::default().with_method(method);
        let count = schema(PARITY).count(1001, &options, &Context::default()).unwrap();
        assert_eq!(count.to_string(), printed);
    }
}

#[test]
fn random_schemas_count_as_brute_force() {
    let mut ambiguous = 0;
    for seed in 0..250 {
        let schema = random_schema(seed);
        let brute = Brute::new(&schema);
        let counts = counts(&schema, 5);
        let valid: Vec<_> = (1..=5).map(|size| brute.valid_trees(size)).collect();
        let expected: Vec<BigUint> = valid.iter().map(|trees| trees.len().into()).collect();
        assert_eq!(counts[1..], expected, "{schema}");
        ambiguous += usize::from(valid.iter().flatten().any(|tree| brute.typings(tree) > 1));
        let first = (3..=5).find(|&size| !valid[size as usize - 1].is_empty());
        assert_eq!(schema.first_size_in(3..=5, &Context::default()).unwrap(), first);
    }
    assert!(ambiguous > 30, "{ambiguous}");
}

#[test]
fn counters_and_all_groups_count_as_their_automata() {
    for content in [
        "(x, y{0,11}){3,19}",
        "x{17,18}, (r | y){0,21}",
        "((x, y){1,10}, r){2,}",
        "x & y? & (r | z)?",
        "(x & (y | r) & z?)?",
        "(x & y?), (r & z)",
        "(x & y & r){0,12}",
        "(x{1,12}, y?){1,12}",
    ] {
        let rest = "x -> () / y -> x? / z -> ()";
        let compact = schema(&format!("start r / r -> ({content}) | (w, w) / w -> () / {rest}"));
        let mut builder = edtd::EdtdBuilder::new();
        for (ty, dfa) in compact.types().zip(Brute::new(&compact).dfas) {
            builder.add_type(compact.type_name(ty), compact.label_name(ty));
            builder.define(ty, dfa);
        }
        builder.add_start(compact.starts()[0]);
        let expected = counts(&builder.build(), 45);
        for size in [10, 11, 12, 13, 18, 19, 20, 21, 22, 23, 45] {
            assert_eq!(counts(&compact, size as u64), expected[..=size], "{content}");
        }
    }
}

#[test]
fn a_wide_all_group_is_not_expanded() {
    let wide = schema(&format!(
        "start r / r -> {} / {}",
        each(40, "x#?", " & "),
        each(40, "x# -> ()", " / ")
    ));
    let expected: Vec<_> = (0..45).map(|children| falling(40, children)).collect();
    assert_eq!(counts(&wide, 45)[1..], expected);
}

#[test]
fn nested_large_bounds_stay_cheap() {
    let context = Context::default().with_limit(Limit::States, 50);
    let count = |content: &str, size| {
        let schema = schema(&format!("start r / r -> {content} / x -> () / y -> ()"));
        schema.count(size, &CountOptions::default(), &context).unwrap()
    };
    assert_eq!(count("(x, y{0,99999}){1,9999}", 202), BigUint::from(1u8) << 200);
    assert_eq!(count("(x, y{0,99999}){1,200}", 202), (BigUint::from(1u8) << 200) - 1u8);
    assert_eq!(count("x{4000000000}", 1000), BigUint::ZERO);
}

#[test]
fn a_large_interleave_needs_a_fixed_order() {
    let members = each(30, "(x#, x#)?", " & ");
    let large = schema(&format!("start r / r -> {members} / {}", each(30, "x# -> ()", " / ")));
    let options = CountOptions::default();
    let context = Context::default();
    let error = large.count(5, &options, &context).unwrap_err();
    assert!(error.to_string().starts_with("the interleave in `r` needs more than"), "{error}");
    let fixed = options.with_fixed_order(true);
    assert_eq!(large.count(5, &fixed, &context).unwrap(), BigUint::from(30u32 * 29 / 2));
    let small = schema("start r / r -> (x, x) & y / x -> () / y -> ()");
    assert_eq!(small.count(4, &fixed, &context).unwrap(), BigUint::from(3u8));
}

#[test]
fn determinisation_is_exact_within_its_limit() {
    let has_pair = |path: &u32| path & (path >> 5) != 0;
    let expected = BigUint::from((0..1u32 << 14).filter(has_pair).count());
    assert_eq!(counts(&two_apart(5), 14)[14], expected);
    let context = Context::default().with_limit(Limit::States, 3000);
    let error = two_apart(40).count(50, &CountOptions::default(), &context).unwrap_err();
    assert_eq!(error.limit(), Limit::States);
}

#[test]
fn ambiguity_in_one_place_expands_nothing_else() {
    let members = each(40, "x#?", " & ");
    let leaves = each(40, "x# -> ()", " / ");
    let text = format!("start r / r -> p | q / p : g -> {members} / q : g -> {members} / {leaves}");
    assert_eq!(counts(&schema(&text), 12)[12], falling(40, 10));
}

#[test]
fn the_grammar_has_a_word_of_length_3n_for_each_tree_of_size_n() {
    let context = Context::default();
    for schema in (0..120).map(random_schema).chain([schema(PARITY)]) {
        let brute = Brute::new(&schema);
        let text = schema.to_cfg(&context).unwrap();
        let grammar = combspec::Grammar::parse(&Source::new("in.cfg", &*text), &context).unwrap();
        let derivations = grammar.spec().counts(14, &context).unwrap();
        for (length, found) in derivations.into_iter().enumerate().skip(1) {
            let trees = if length % 3 == 0 { brute.valid_trees(length / 3) } else { Vec::new() };
            assert_eq!(found, trees.len().into(), "{schema}{text}");
        }
    }
}
