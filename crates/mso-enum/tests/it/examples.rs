use fslp::Fslp;
use mso_enum::{Automaton, BigUint, Domain, Formula, Goal, Query, Relation, Transduction};
use tree_core::{Context, Error, Limit, Source};

use crate::{compile, query};

fn grammar(text: &str) -> Fslp {
    Fslp::parse(
        &Source::new("in", format!("start S\n{}", text.replace(';', "\n"))),
        &Context::default(),
    )
    .unwrap()
}

fn binomial(n: &BigUint, k: u32) -> BigUint {
    (0..k).fold(1u32.into(), |product: BigUint, i| product * (n - i) / (i + 1))
}

fn chain(length: usize) -> String {
    let (names, links) = (
        Vec::from_iter((0..length).map(|i| format!("x{i}"))),
        (1..length).map(|i| format!("x{} < x{i}", i - 1)),
    );
    format!("query({}) = {};", names.join(", "), Vec::from_iter(links).join(" and "))
}

#[test]
fn example_2_and_longer_chains_have_a_state_for_each_variable() {
    for length in [3, 30] {
        let automaton = compile(&chain(length), Domain::Words);
        assert_eq!(automaton.state_count(), length + 2);
        assert_eq!(
            automaton.on_word(&"a".repeat(100)).unwrap().count(&Context::default()).unwrap(),
            binomial(&100u32.into(), length as u32)
        );
    }
}

#[test]
fn example_4_has_sixteen_answers_on_its_dag() {
    let text = "pred one(X, t) = exists x. x in X and leaf(x) and (x = t or descendant(t, x));
        query(X) = card(X) = 2 and exists r, s, t. root(r) and first_child(r, s) and next_sibling(s, t) and one(X, s) and one(X, t);";
    let automaton = compile(text, Domain::Forests);
    let dag = grammar("S = f($Y, $Y); Y = f($Z, $Z); Z = f(a, a)");
    let run = automaton.on_grammar(&dag).unwrap();
    let positions = |answer: Result<mso_enum::Answer, _>| {
        Vec::from_iter(answer.unwrap().values(0).filter_map(|at| at.to_u64()))
    };
    let mut answers: Vec<_> =
        run.index(&Context::default()).unwrap().answers().map(positions).collect();
    answers.sort();
    assert_eq!(
        answers,
        Vec::from_iter(
            [3, 4, 6, 7].iter().flat_map(|&left| [10, 11, 13, 14].map(|right| vec![left, right]))
        )
    );
}

#[test]
fn a_forest_of_two_to_the_hundred_nodes_is_not_expanded() {
    let lines: String = (1..=99).map(|i| format!("A{i} = $A{0}<$A{0}>;", i - 1)).collect();
    let huge = grammar(&format!("S = $A99<()>; A0 = a(_, b); {lines}"));
    let context = Context::default();
    let triples = compile(&chain(3), Domain::Forests);
    let size = BigUint::from(1u128 << 100);
    let run = triples.on_grammar(&huge).unwrap();
    assert_eq!(run.count(&context).unwrap(), binomial(&size, 3));
    let index = run.index(&context).unwrap();
    let number = BigUint::from(7u32).pow(100);
    assert_eq!(index.rank(&index.nth(&number).unwrap().unwrap()).unwrap(), Some(number));

    let last = compile("query(x) = not exists y. x < y", Domain::Forests);
    let answer =
        last.on_grammar(&huge).unwrap().index(&context).unwrap().answers().next().unwrap().unwrap();
    assert_eq!(answer.values(0).next().unwrap().to_biguint(), size - 1u32);

    let subsets = compile("query(X) = true", Domain::Forests);
    let small = context.with_limit(Limit::Size, 10_000);
    let run = subsets.on_grammar(&huge).unwrap();
    assert_eq!(run.count(&small).unwrap_err().limit(), Limit::Size);
    assert_eq!(run.index(&small).unwrap().optimum(0, Goal::Max).unwrap_err().limit(), Limit::Size);
}

#[test]
fn errors_point_into_the_formula() {
    let context = Context::default().with_limit(Limit::States, 50);
    let sets = Vec::from_iter((0..7).map(|i| format!("card(X{i}) >= 1"))).join(" and ");
    for (text, marked, cause) in [
        ("query(x) = x < y;", "x < y", "`y` is neither"),
        ("query(x) = true and x in x;", "x in x", "a node and a set"),
        ("query(x) = leaf(x);", "leaf(x)", "about trees"),
        ("query(x) = near(x);", "near(x)", "no predicate `near`"),
        ("query(x) = x <;", ";", "expected a variable"),
        ("pred p(X) = true; query(x) = p(x);", "p(x)", "takes a set"),
        (
            &format!("query(x, X0, X1, X2, X3, X4, X5, X6) = x = x <-> ({sets});"),
            &format!("({sets})"),
            "50 states",
        ),
    ] {
        let error = Query::parse(&Source::new("in", text), &context)
            .and_then(|query| query.compile(Domain::Words, &context))
            .unwrap_err();
        let location = match &error {
            Error::Input(error) => error.location(),
            Error::Limit(error) => error.location(),
        };
        assert!(
            error.to_string().contains(cause)
                && text[location.unwrap().column() as usize - 1..].starts_with(marked),
            "{text}: {error}"
        );
    }
}

#[test]
fn an_automaton_stands_in_for_a_formula() {
    let text = "forests(X) \n start empty \n final empty, row \n empty, empty -> row if X \n empty, row -> row if X \n row, empty -> row \n row, row -> row";
    let (leaves, context) = (
        Automaton::parse(&Source::new("in", text), &Context::default()).unwrap(),
        Context::default(),
    );
    let run = leaves.on_grammar(&grammar("S = f(a, g(b)), c")).unwrap();
    let answers: Vec<_> = run.index(&context).unwrap().answers().map(Result::unwrap).collect();
    assert_eq!(answers, [mso_enum::Answer::new([1u64, 3, 4].map(|node| (0, node.into())))]);
    assert_eq!(
        leaves.state_count(),
        compile("query(X) = forall x. x in X <-> leaf(x)", Domain::Forests).state_count()
    );
}

#[test]
fn a_query_translated_backwards_has_the_answers_on_the_image() {
    let context = Context::default();
    let without = |label: &str| {
        let child = format!(
            "query(x, y) = descendant(x, y) and forall z. descendant(x, z) and descendant(z, y) -> label(z, \"{label}\")"
        );
        Transduction::new(query(&format!("query(x) = not label(x, \"{label}\")")))
            .with_relation(Relation::Child, query(&child))
    };
    let count = |query: &Query, tree| {
        query
            .compile(Domain::Forests, &context)
            .unwrap()
            .on_grammar(&grammar(tree))
            .unwrap()
            .count(&context)
            .unwrap()
    };
    let (source, independent) = (
        "S = a(b(a, c(a, b(a))), a)",
        query("query(X) = forall x, y. x in X and y in X -> not child(x, y)"),
    );
    assert_eq!(
        count(&without("b").backwards(&independent), source),
        count(&independent, "S = a(a, c(a, a), a)")
    );
    let both = without("b").then(&Transduction::new(query("query(x) = not label(x, \"c\")")));
    assert_eq!(
        count(&both.backwards(&independent), source),
        count(&independent, "S = a(a, a), a, a")
    );
    assert_eq!(
        count(&without("b").with_condition(Formula::any([])).backwards(&independent), source),
        0u32.into()
    );
}
