use fslp::{BigUint, Fslp, Laws, Sslp, TopDag, Tslp};
use tree_core::Context;

use crate::plain::{parse, source, term};

/// The lines for `name`1 to `name``n`, each `shape` with the one before in place of `@`.
fn doubling(name: &str, n: usize, shape: &str) -> String {
    (1..=n)
        .map(|i| format!("{name}{i} = {};", shape.replace('@', &format!("${name}{}", i - 1))))
        .collect()
}

#[test]
fn example_1_has_one_letter_more_than_is_printed() {
    let grammar = parse("S = $A, $A, $B; A = $C, $B, $B; B = $C, a, $C; C = b");
    let letters: String = Sslp::new(&grammar)
        .unwrap()
        .letters()
        .map(|letter| grammar.alphabet().name(letter))
        .collect();
    assert_eq!(letters, "bbabbabbbabbabbab");
}

#[test]
fn example_2_is_an_encoding() {
    let encoded =
        Tslp::parse(&source("S = a(b((), c((), ())), d(e((), ()), ()))"), &Context::default());
    assert_eq!(term(&encoded.unwrap().to_fslp()), "a(b, c), d(e)");
}

#[test]
fn examples_3_and_5_are_one_family() {
    let context = Context::default();
    let wide = BigUint::from(1u128 << 70);
    let forest = |n, leaf| {
        parse(&format!(
            "S = $B{n}<{leaf}>; A0 = a; B0 = b($A{n}, _, $A{n}); {}{}",
            doubling("A", n, "@, @"),
            doubling("B", n, "@<@>")
        ))
    };
    assert_eq!(term(&forest(1, "c")), "b(a, a, b(a, a, c, a, a), a, a)");
    assert_eq!(
        (forest(70, "c").size(), forest(70, "c").height()),
        (&wide * (&wide * 2u32 + 1u32) + 1u32, Some(wide))
    );
    let text = format!(
        "S = $B70 / b(c); A0 = b(a); B0 = $A70 | b(b*) | $A70; {}{}",
        doubling("A", 70, "@ | @"),
        doubling("B", 70, "@ / @")
    );
    let dag = TopDag::parse(&source(&text), &context).unwrap();
    assert!(dag.to_fslp().compare(&forest(70, "b(c)"), &context).unwrap().is_eq());
}

fn example_4(n: usize, odd_leaf: &str) -> [Fslp; 2] {
    let left = format!(
        "S = $C{n}<$B>; A1 = e(e(a, b), c); A2 = e(a, e(b, c)); B0 = $A1, _, $A2; B = $B{n}<$A1>; C0 = d(_, $B);"
    );
    let right = format!(
        "S = $F{n}<$E{n}, e(a, b, {odd_leaf})>; D = e(a, b, c); E0 = $D, $D; E = $E{n}, $D; F0 = d($E, _);"
    );
    [
        left + &doubling("B", n, "@<@>") + &doubling("C", n, "@<@>"),
        right + &doubling("E", n, "@, @") + &doubling("F", n, "@<@>"),
    ]
    .map(|text| parse(&text))
}

#[test]
fn example_4_needs_both_laws_and_notices_one_leaf() {
    let context = Context::default();
    let associative = Laws::default().with_associative("e");
    let both = associative.clone().with_commutative("d");
    let [left, right] = example_4(200, "c");
    let [_, changed] = example_4(200, "b");
    assert!(left.equals_modulo(&right, &both, &context).unwrap());
    assert!(!left.equals_modulo(&changed, &both, &context).unwrap());
    assert!(!left.equals_modulo(&right, &associative, &context).unwrap());
    assert!(!left.equals_modulo(&right, &Laws::default().with_commutative("d"), &context).unwrap());
    assert_eq!(right.first_difference(&changed, &context).unwrap(), Some(right.size() - 1u32));
}

#[test]
fn example_6_costs_a_top_dag_a_factor_of_the_alphabet() {
    let children: Vec<_> = (0..10).map(|i| format!("a{i}($A30)")).collect();
    let grammar =
        parse(&format!("S = a({}); A0 = a; {}", children.join(", "), doubling("A", 30, "@, @")));
    let rules = grammar.to_top_dag(&Context::default()).unwrap().unwrap().rules().len();
    assert!(grammar.vars().len() < 60 && (300..360).contains(&rules));
}

#[test]
fn example_7_is_flattened() {
    let flat = parse("S = a(a(c, d), b(c, d), a(e))")
        .canonical(&Laws::default().with_associative("a"), &Context::default());
    assert_eq!(term(&flat.unwrap()), "a(c, d, b(c, d), e)");
}
