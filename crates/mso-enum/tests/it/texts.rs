//! What is printed or stored is read back with the same meaning.

use mso_enum::{Answer, Automaton, Comparison, Domain, Formula, Query, Relation, Test};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tree_core::{Alphabet, Context, Forest, Source};

use crate::{compile, query};

/// Among them a keyword, a name with a dot, and the name of a test.
const NODES: [&str; 3] = ["label", "not", "a.b"];

fn formulas() -> impl Strategy<Value = Formula> {
    let node = || prop::sample::select(&NODES[..]);
    let binary = vec![Relation::Equal, Relation::Before, Relation::Child, Relation::NextSibling];
    let labels = prop::sample::select(vec!["a", "b", "\"\n"]);
    let atom = prop_oneof![
        (prop::sample::select(binary), node(), node())
            .prop_map(|(relation, x, y)| Formula::atom(relation, [x, y])),
        (labels, node())
            .prop_map(|(label, x)| Formula::atom(Relation::Test(Test::Label(label.into())), [x])),
        node().prop_map(|x| Formula::atom(Relation::Member, [x, "X"])),
        (0..3u32).prop_map(|bound| Formula::atom(
            Relation::Cardinality(Comparison::AtLeast, bound),
            ["X"]
        )),
        Just(Formula::atom(Relation::Remainder(2, 1), ["X"])),
    ];
    atom.prop_recursive(3, 8, 2, move |inner| {
        let parts = || prop::collection::vec(inner.clone(), 0..3);
        prop_oneof![
            inner.clone().prop_map(|part| !part),
            parts().prop_map(Formula::all),
            parts().prop_map(Formula::any),
            (inner.clone(), inner.clone()).prop_map(|(a, b)| a.implies(b)),
            (inner.clone(), inner.clone()).prop_map(|(a, b)| a.iff(b)),
            (node(), inner.clone()).prop_map(|(x, body)| Formula::exists(x, body)),
            (node(), inner.clone()).prop_map(|(x, body)| Formula::forall(x, body)),
            (inner.clone(), node(), node(), node())
                .prop_map(|(body, x, y, z)| over_all_variables(body).of([x, y, z, "X"])),
        ]
    })
}

fn over_all_variables(formula: Formula) -> Query {
    Query::new(NODES.into_iter().chain(["X"]), formula)
}

fn answers(automaton: &Automaton) -> Vec<Answer> {
    let mut alphabet = Alphabet::new();
    let forest = Forest::parse(&Source::new("in", "a(b, c)"), &mut alphabet).unwrap();
    let run = automaton.on_forest(&forest, &alphabet).unwrap();
    run.index(&Context::default()).unwrap().answers().map(Result::unwrap).collect()
}

fn read_back(automaton: &Automaton) -> Automaton {
    Automaton::parse(&Source::new("in.aut", automaton.to_string()), &Context::default()).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn formulas_queries_and_automata_are_read_back(formula in formulas()) {
        let original = over_all_variables(formula.clone());
        let automaton = original.compile(Domain::Forests, &Context::default()).unwrap();
        let written_out = format!(r#"query(label, "not", "a.b", X) = {formula}"#);
        let copies = [
            compile(&original.to_string(), Domain::Forests),
            compile(&written_out, Domain::Forests),
            read_back(&automaton),
        ];
        for copy in copies {
            prop_assert_eq!(copy.state_count(), automaton.state_count());
            prop_assert_eq!(answers(&copy), answers(&automaton));
        }
    }
}

#[test]
fn a_query_is_printed_as_it_is_written() {
    for text in [
        "query(F: edges, v) = connected(F) and degree(v, F) <= 2 and (exists e: edge. inc(e, v));",
        r#"query(x) = attr(x, "k", "1") or has_attr(x, "j") or (text(x, "t") -> false);"#,
        "pred p2(x) = p1(x);\nquery(y) = p2(y) <-> p2(y);",
    ] {
        assert_eq!(query(text).to_string(), text);
    }
}

#[cfg(feature = "xml")]
#[test]
fn an_automaton_with_failing_tests_is_read_back() {
    let text = r#"query(x) = not has_attr(x, "k") and (label(x, "a") <-> text(x, "t"))"#;
    let automaton = read_back(&compile(text, Domain::Forests));
    let xml = "<b><a>t</a><a/><a k=''>t</a><b>t</b></b>".as_bytes();
    let context = Context::default();
    let (run, _) = automaton.on_xml("in", xml, None, &mut Alphabet::new(), &context).unwrap();
    assert_eq!(run.count(&context).unwrap(), 2u32.into());
}

#[cfg(feature = "serde")]
#[test]
fn answers_and_automata_are_stored() {
    let large = mso_enum::BigUint::from(u64::MAX) + 1u32;
    let answer = Answer::new([(0, 3u64.into()), (2, 3u64.into()), (2, large.into())]);
    let json = r#"[["3"],[],["3","18446744073709551616"]]"#;
    assert_eq!(serde_json::to_string(&answer).unwrap(), json);
    assert_eq!(serde_json::from_str::<Answer>(json).unwrap(), answer);
    assert!(serde_json::from_str::<Answer>(r#"[["-1"]]"#).is_err());
    assert!(serde_json::from_str::<Answer>(&format!(r#"[{}["1"]]"#, "[],".repeat(64))).is_err());

    for (text, count) in [("query(x, y) = x < y", 3u32), ("query(x) = false", 0)] {
        let json = serde_json::to_string(&compile(text, Domain::Words)).unwrap();
        let automaton: Automaton = serde_json::from_str(&json).unwrap();
        let run = automaton.on_word("abc").unwrap();
        assert_eq!(run.count(&Context::default()).unwrap(), count.into());
    }
}
