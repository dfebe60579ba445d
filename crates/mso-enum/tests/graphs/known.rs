//! Values from the literature and from recurrences.

use mso_enum::graphs::Weights;
use mso_enum::{BigUint, Goal};
use tree_core::{Context, Error, Limit};

use crate::{count, graph_of, grid, query};

const INDEPENDENT: &str = "query(X) = forall u, v. u in X and v in X -> not adj(u, v)";

/// OEIS A006506, A004003, A003763, A007341, A133515 and A007764.
#[test]
fn grids_have_the_published_counts() {
    let corner = r#"pred corner(v) = label(v, "0") or label(v, "24");"#;
    let paths = "connected(F) and acyclic(F) and forall v. degree(v, F) <= 2 and (corner(v) <-> degree(v, F) = 1)";
    for (text, side, expected) in [
        (INDEPENDENT, 7, 1_280_128_950u64),
        ("query(F: edges) = forall v. degree(v, F) = 1", 8, 12_988_816),
        ("query(F: edges) = connected(F) and forall v. degree(v, F) = 2", 6, 1072),
        (
            "query(F: edges) = connected(F) and acyclic(F) and forall v. degree(v, F) >= 1",
            5,
            557_568_000,
        ),
        ("query(X) = forall u. u in X or exists v. v in X and adj(u, v)", 5, 10_982_565),
        (&format!("{corner} query(F: edges) = {paths}"), 5, 8512),
    ] {
        assert_eq!(count(text, &grid(side)), expected.into(), "{text}");
    }
}

#[test]
fn long_counts_are_exact_on_a_path_and_on_a_spider() {
    let fibonacci = |index: usize| {
        (0..index).fold([0u32, 1].map(BigUint::from), |[a, b], _| [b.clone(), a + b])[0].clone()
    };
    let context = Context::default();
    let length = 20_000;
    let path = graph_of(length, (1..length).map(|at| (at - 1, at)), false);
    let decomposition = mso_enum::graphs::Decomposition::find(&path, &context).unwrap().balanced();
    let run = query(INDEPENDENT).on_decomposition(&path, &decomposition, &context).unwrap();
    assert_eq!(run.count(&context).unwrap(), fibonacci(length + 2));
    let (size, answer) = run.optimum(0, Goal::Max, &Weights::default(), &context).unwrap().unwrap();
    let chosen: Vec<_> = answer.values(0).map(|position| position.to_u64().unwrap()).collect();
    assert!(
        size == 10_000
            && chosen.len() == 10_000
            && chosen.windows(2).all(|pair| pair[1] > pair[0] + 1)
    );

    let spider =
        graph_of(301, (1..=300).map(|at| (if at % 100 == 1 { 0 } else { at - 1 }, at)), false);
    let run = query(INDEPENDENT).on_graph(&spider, &context).unwrap();
    let index = run.index(&context).unwrap();
    let total = fibonacci(102).pow(3) + fibonacci(101).pow(3);
    assert_eq!(run.count_by_size(0, &context).unwrap().iter().sum::<BigUint>(), total);
    let number = &total / 3u32;
    assert_eq!(index.rank(&index.nth(&number).unwrap().unwrap()).unwrap(), Some(number));
    let listed: Vec<_> = index.answers().take(50).map(Result::unwrap).collect();
    assert_eq!(
        listed,
        Vec::from_iter((0..50u32).map(|number| index.nth(&number.into()).unwrap().unwrap()))
    );
}

#[test]
fn a_wide_table_fits_several_words() {
    let clique = graph_of(19, (0..19).flat_map(|a| (0..a).map(move |b| (a, b))), false);
    let single_edges = "query(F: edges) = card(F) <= 1 and acyclic(F) and connected(F) and forall v. degree(v, F) <= 1";
    assert_eq!(count(single_edges, &clique), (1u32 + 19 * 18 / 2).into());
}

#[test]
fn a_hopeless_query_is_refused_with_its_width() {
    let context = Context::default().with_limit(Limit::Work, 1_000_000);
    let error =
        query(INDEPENDENT).on_graph(&grid(30), &context).unwrap().count(&context).unwrap_err();
    assert!(
        error.limit() == Limit::Work
            && error.help().unwrap().contains("of width 30 it is estimated at"),
        "{error}"
    );
    let clique = graph_of(70, (0..70).flat_map(|a| (0..a).map(move |b| (a, b))), false);
    let Err(Error::Limit(error)) =
        query("query(F: edges) = acyclic(F)").on_graph(&clique, &context)
    else {
        panic!()
    };
    assert!(
        error.limit() == Limit::Width && error.help().unwrap().contains("width 69,"),
        "{error}"
    );
}

#[test]
fn large_hyperedges_and_dense_graphs_with_loops_are_in_reach() {
    let mut overlapping = graph_of(200, [], false);
    let vertices: Vec<_> = overlapping.vertices().collect();
    overlapping.add_hyperedge(&vertices[..120]);
    overlapping.add_hyperedge(&vertices[80..]);
    let sets = |size: u32| BigUint::from(2u32).pow(size);
    let hitting = "query(X) = forall e: edge. exists v. inc(e, v) and v in X";
    assert_eq!(count(hitting, &overlapping), sets(200) + 1u32 - sets(80) * 2u32);
    let clique =
        graph_of(100, (0..100).flat_map(|a| (0..a).map(move |b| (a, b))).chain([(7, 7)]), false);
    assert_eq!(count(INDEPENDENT, &clique), 100u32.into());
}

/// A guess that can no longer meet an atom must be dropped, or the sets of guesses are never equal.
#[test]
fn unguarded_quantifiers_keep_few_states() {
    let context = Context::default().with_limit(Limit::States, 20_000);
    let matching = "query(F: edges) = forall e: edge, f: edge, v. e in F and f in F and inc(e, v) and inc(f, v) -> e = f";
    let no_triangle = "query(X) = not exists u, v, w. u in X and v in X and w in X and adj(u, v) and adj(v, w) and adj(u, w)";
    // OEIS A028420, and every set.
    for (text, expected) in [(matching, 10_012u32), (no_triangle, 1 << 16)] {
        assert_eq!(
            query(text).on_graph(&grid(4), &context).unwrap().count(&context).unwrap(),
            expected.into()
        );
    }
}

#[test]
fn the_wrong_sort_is_named_with_its_place() {
    for (text, fault) in [
        ("query(F) = acyclic(F)", "in:1:12: this takes a set of edges"),
        ("query(e: edge, X) = e in X", "in:1:21: this takes an edge and a set of edges"),
        ("query(x, y) = x < y", "graphs have `adj`"),
        ("pred p(e: edge) = true; query(v) = p(v)", "this takes an edge"),
    ] {
        let error = query(text).on_graph(&grid(2), &Context::default()).unwrap_err().to_string();
        assert!(error.contains(fault), "{error}");
    }
}

#[test]
fn cached_successors_count_as_the_automaton_does() {
    // `connected` is not local, so with it each state goes through the automaton.
    let graph = crate::grid(5);
    for body in [
        "forall u. u in X or exists v. v in X and adj(u, v)",
        "card(X) mod 3 = 1 and (card(X) >= 4 <-> exists u, v. u in X and v in X and adj(u, v))",
        "(exists u. u in X and forall v. adj(u, v) -> v in X) or (y in X and card(X) <= 5)",
    ] {
        let cached = crate::count(&format!("query(X, y) = {body}"), &graph);
        let text = format!("query(X, y, Z) = card(Z) = 0 and connected(Z) and ({body})");
        assert_eq!(cached, crate::count(&text, &graph), "{body}");
    }
}
