use rand::RngExt;
use tree_core::{Alphabet, Context, Limit, LimitError};

use super::*;
use crate::BigUint;
use crate::testing::{assert_chi_square, rng};

/// Remark 1 (2) and Definition 2 (f), as postorders.
fn by_definition(dag: &Dag, vertex: VertexId) -> Vec<Vec<VertexId>> {
    let each = dag.children(vertex).iter().map(|&child| by_definition(dag, child));
    let below: Vec<Vec<_>> = match dag.gate(vertex) {
        Gate::Or => each.flatten().collect(),
        Gate::And => each.fold(vec![vec![]], |firsts, lasts| {
            lasts
                .iter()
                .flat_map(|last| firsts.iter().map(move |first| [&first[..], last].concat()))
                .collect()
        }),
    };
    below.into_iter().map(|tree| [tree, vec![vertex]].concat()).collect()
}

#[test]
fn listing_numbering_and_sampling_follow_the_definition() {
    let mut rng = rng(1);
    let context = Context::default();
    for case in 0..300 {
        let mut dag = Dag::new();
        for _ in 0..10 {
            let count = dag.len();
            let is_or = rng.random_bool(0.5);
            let degree = if count < 3 { 0 } else { rng.random_range(1..4) };
            let children = (0..degree).map(|_| VertexId::new(rng.random_range(0..count)));
            if is_or && degree > 0 {
                _ = dag.or(children).unwrap()
            } else {
                _ = dag.and(children).unwrap()
            }
        }
        let root = VertexId::new(9);
        let index = dag.index(&context).unwrap();
        if *index.count(root) > 500u32.into() {
            continue;
        }
        let plain = by_definition(&dag, root);
        let listed: Vec<_> = dag.embeddings(root, &context).map(Result::unwrap).collect();
        assert_eq!(
            Vec::from_iter(listed.iter().map(|tree| Vec::from_iter(tree.postorder()))),
            plain
        );
        for (number, tree) in listed.iter().enumerate() {
            assert_eq!(index.nth(root, &number.into()).unwrap().as_ref(), Some(tree));
            assert_eq!(index.rank(tree), number.into());
            assert_eq!(Embedding::from_postorder(&dag, tree.postorder()).as_ref(), Some(tree));
            assert_eq!(Embedding::from_postorder(&dag, tree.postorder().skip(1)), None);
        }
        assert_eq!(index.nth(root, &plain.len().into()).unwrap(), None);
        if case % 10 == 0 {
            let mut tallies = vec![0; plain.len()];
            for _ in 0..40 * plain.len() {
                let tree = index.sample(root, &mut rng).unwrap();
                tallies[listed.iter().position(|other| *other == tree).unwrap()] += 1;
            }
            assert_chi_square(&tallies, &vec![1.0; plain.len()]);
        }
    }
}

#[test]
fn example_1_of_the_paper() -> Result<(), LimitError> {
    let mut dag = Dag::new();
    let context = Context::default();
    let a = dag.and([])?;
    let b = dag.and([])?;
    let c = dag.and([])?;
    let y = dag.or([a, c])?.unwrap();
    let g = dag.and([a, b, y])?;
    let h = dag.and([b, c])?;
    let x = dag.or([g, y, h])?.unwrap();
    let f = dag.and([x, x])?;
    let mut alphabet = Alphabet::new();
    let labels = ["a", "b", "c", "y", "g", "h", "x", "f"].map(|name| alphabet.intern(name));
    let shown = |tree: Embedding<'_>| {
        tree.to_forest().map(|v| labels[v.index()]).display(&alphabet).to_string()
    };
    let listed: Vec<_> = dag.embeddings(f, &context).map(|tree| shown(tree.unwrap())).collect();
    let gya = "g(a, b, y(a))";
    let gyc = "g(a, b, y(c))";
    let expected = [
        (gya, gya),
        (gyc, gya),
        ("y(a)", gya),
        ("y(c)", gya),
        ("h(b, c)", gya),
        (gya, gyc),
        (gyc, gyc),
    ];
    assert_eq!(listed[..7], expected.map(|(left, right)| format!("f(x({left}), x({right}))")));
    // Remark 2 (2) counts from 1: E(17, f) = f(E(2, x), E(4, x)).
    assert_eq!(
        shown(dag.index(&context)?.nth(f, &16u32.into())?.unwrap()),
        format!("f(x({gyc}), x(y(c)))")
    );
    assert_eq!(listed.len(), 25);
    let dot = dag.to_dot(|v| if v == f { "\"f\"" } else { "" });
    assert!(dot.contains(r#"7 [label="\"f\"", shape=box];"#) && dot.matches("->").count() == 12);
    Ok(())
}

#[test]
fn doubling_dags_are_refused_where_they_blow_up() -> Result<(), LimitError> {
    let mut dag = Dag::new();
    let context = Context::default().with_limit(Limit::Size, 1 << 16);
    let leaves = [dag.and([])?, dag.and([])?];
    let mut root = dag.or(leaves)?.unwrap();
    for depth in 1..200 {
        root = dag.and([root, root])?;
        if depth == 10 {
            assert_eq!(*dag.index(&context)?.count(root), BigUint::from(2u32).pow(1024));
        }
    }
    assert!(dag.index(&context).is_err());
    let limits: Vec<_> =
        dag.embeddings(root, &context).map(|tree| tree.unwrap_err().limit()).collect();
    assert_eq!(limits, [Limit::Size]);
    Ok(())
}
