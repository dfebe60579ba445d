use std::collections::BTreeSet;

use edtd::{Class, Edtd, TypeId};
use tree_core::automata::{Dfa, StateId};
use tree_core::{Context, Limit};

use crate::brute::{Brute, each, random_schema, schema, two_apart};

const CLASSES: [Class; 4] = [
    Class::SingleType,
    Class::RestrainedCompetition,
    Class::BottomUpDeterministic,
    Class::Unambiguous,
];

/// The classes that the schema is in, as a digit each.
fn classes(schema: &Edtd) -> String {
    let context = Context::default().with_limit(Limit::States, 5000);
    let digit = |class| if schema.check(class, &context).unwrap().is_none() { '1' } else { '0' };
    CLASSES.map(digit).iter().collect()
}

/// Whether the automata accept words that match letter by letter and, if asked, differ.
fn meet(dfas: [&Dfa<TypeId>; 2], matches: impl Fn(TypeId, TypeId) -> bool, differ: bool) -> bool {
    let mut seen = BTreeSet::new();
    let mut pending = vec![(StateId::START, StateId::START, differ)];
    while let Some((p, q, differ)) = pending.pop() {
        if seen.insert((p, q, differ)) {
            for &(a, p) in dfas[0].transitions(p) {
                let partners = dfas[1].transitions(q).iter().filter(|t| matches(a, t.0));
                pending.extend(partners.map(|&(b, q)| (p, q, differ && a == b)));
            }
        }
    }
    seen.iter().any(|&(p, q, differ)| !differ && dfas[0].is_final(p) && dfas[1].is_final(q))
}

fn by_definition(schema: &Edtd) -> String {
    let dfas = Brute::new(schema).dfas;
    let conflict = |a, b| a != b && schema.label(a) == schema.label(b);
    let clean = |types: Vec<TypeId>| types.iter().all(|&a| types.iter().all(|&b| !conflict(a, b)));
    let pairs: Vec<_> = schema.types().flat_map(|a| schema.types().map(move |b| (a, b))).collect();
    let of = |a: TypeId, b: TypeId| [&dfas[a.index()], &dfas[b.index()]];
    let mut shared = BTreeSet::new();
    for &(a, b) in pairs.iter().cycle().take(pairs.len() * pairs.len()) {
        if schema.label(a) == schema.label(b)
            && meet(of(a, b), |x, y| shared.contains(&(x, y)), false)
        {
            shared.insert((a, b));
        }
    }
    let starts = schema.starts();
    let restrains = |dfa: &Dfa<_>| {
        dfa.states().all(|q| clean(dfa.transitions(q).iter().map(|t| t.0).collect()))
    };
    let verdicts = [
        clean(starts.to_vec()) && dfas.iter().all(|dfa| clean(dfa.edges().map(|e| e.1).collect())),
        clean(starts.to_vec()) && dfas.iter().all(restrains),
        pairs.iter().all(|&(a, b)| !conflict(a, b) || !meet(of(a, b), |x, y| x == y, false)),
        shared.iter().all(|(a, b)| a == b || !starts.contains(a) || !starts.contains(b))
            && dfas.iter().all(|dfa| !meet([dfa; 2], |x, y| shared.contains(&(x, y)), true)),
    ];
    verdicts.map(|yes| if yes { '1' } else { '0' }).iter().collect()
}

#[test]
fn classes_agree_with_their_definitions() {
    let mut seen = BTreeSet::new();
    for schema in (0..800).map(random_schema) {
        let found = classes(&schema);
        assert_eq!(found, by_definition(&schema.reduced()), "{schema}");
        seen.insert(found);
        if let Some(reason) = schema.check(Class::Unambiguous, &Context::default()).unwrap() {
            let brute = Brute::new(&schema);
            let [a, b] = reason.typings().unwrap();
            assert!(a != b && brute.is_typing(a) && brute.is_typing(b), "{schema}");
            assert_eq!(schema.labelled(a), schema.labelled(b));
        }
    }
    assert_eq!(Vec::from_iter(seen), ["0000", "0001", "0011", "0101", "0111", "1101", "1111"]);
}

#[test]
fn only_types_with_one_label_need_disjoint_contents() {
    assert_eq!(classes(&schema("start r / r -> a, b / a -> () / b -> ()")), "1111");
    assert_eq!(classes(&schema(crate::count::PARITY)), "1111");
}

#[test]
fn reasons_name_the_types_and_the_place() {
    let schema = schema("start r / r -> b, (x | y) / x : a -> b / y : a -> b+ / b -> ()");
    let reasons = CLASSES.map(|class| schema.check(class, &Context::default()).unwrap().unwrap());
    let endings = [
        "both occur in `r`",
        "both can follow `b` in `r`",
        "both allow the children `b`",
        "a node of r(b, a(b)) can have either",
    ];
    for (reason, ending) in reasons.iter().zip(endings) {
        assert_eq!(reason.to_string(), format!("`x` and `y` have the label `a`, and {ending}"));
    }
}

#[test]
fn large_counters_and_interleaves_are_not_expanded() {
    let all = each(40, "x#?", " & ");
    let pairs = each(40, "(x#, x#)*", " & ");
    let rest = format!(
        "p : a -> () / q : a -> () / s : a -> z / z -> () / {}",
        each(40, "x# -> ()", " / ")
    );
    for (rules, expected) in [
        (format!("r -> u, z / u -> {all} & v / v : u -> {all} & z"), "1111"),
        (format!("r -> u, z / u -> {all} & z & v? / v : u -> z & {all}"), "1101"),
        (format!("r -> {pairs} & (p, q)"), "0101"),
        (format!("r -> ({pairs}), p*, z, q*"), "0101"),
        (format!("r -> {pairs} & p & s"), "0011"),
        (format!("r -> {pairs} & (z, z, z, (p | q))"), "0000"),
        (format!("r -> u | v / u : g -> {pairs} & z / v : g -> {pairs} & (z, z)"), "0011"),
        (format!("r -> u | v / u : g -> {pairs} & p / v : g -> {pairs} & q"), "0000"),
        ("r -> u | v / u : g -> z{1000000} / v : g -> z{1000001,}".to_owned(), "0011"),
        ("r -> (p, z{0,99999}){1,9999}, z, z, u, q / u -> ()".to_owned(), "0101"),
    ] {
        assert_eq!(classes(&schema(&format!("start r / {rules} / {rest}"))), expected, "{rules}");
    }
    assert_eq!(classes(&two_apart(40)), "0000");
}

#[test]
fn smallest_trees_emptiness_and_reduction_agree_with_brute_force() {
    let context = Context::default();
    let options = Default::default();
    for schema in (0..300).map(random_schema) {
        let brute = Brute::new(&schema);
        let smallest = schema.smallest_tree(&context).unwrap();
        assert_eq!(smallest.as_ref().map(|tree| tree.len() as u64), schema.smallest_size());
        assert_eq!(smallest.is_none(), schema.is_empty());
        assert!(smallest.iter().all(|tree| brute.is_typing(tree)));
        let first = (1..=4).find(|&size| !brute.valid_trees(size).is_empty());
        assert_eq!(smallest.map(|tree| tree.len()).filter(|&size| size <= 4), first, "{schema}");
        let finite = schema.to_spec(u64::MAX, &options, &context).map(|spec| spec.is_finite());
        assert_eq!(Ok(schema.is_finite()), finite, "{schema}");
        for ty in schema.types() {
            let host = schema.smallest_tree_with(ty, &context).unwrap();
            assert_eq!(host.is_none(), schema.useless_types().contains(&ty));
            assert!(host.iter().all(|tree| brute.is_typing(tree) && tree.labels().contains(&ty)));
            // A tree uses the type exactly if it has fewer typings without it.
            let without = schema.without([ty]);
            let other = Brute::new(&without);
            let uses =
                |size| brute.valid_trees(size).iter().any(|t| other.typings(t) < brute.typings(t));
            assert_eq!(
                host.map(|tree| tree.len()).filter(|&size| size <= 4),
                (1..=4).find(|&n| uses(n))
            );
        }
        let reduced = schema.reduced();
        assert_eq!(reduced.type_count() + schema.useless_types().len(), schema.type_count());
        assert_eq!(reduced.counts(5, &options, &context), schema.counts(5, &options, &context));
    }
}

#[test]
fn a_huge_smallest_tree_is_refused() {
    let huge = schema("start a / a -> b{4000000000} / b -> c{4000000000} / c -> d{9} / d -> ()");
    assert_eq!((huge.smallest_size(), huge.is_finite()), (Some(u64::MAX - 1), true));
    assert_eq!(huge.smallest_tree(&Context::default()).unwrap_err().limit(), Limit::Size);
    assert_eq!(huge.cover(&Context::default()).unwrap_err().limit(), Limit::Size);
}
