use hashcons::{Equations, Part, Store, Tree, TreeMap, Var};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, IndexSet};

use crate::rng;

type Graph = Vec<(u8, Vec<usize>)>;

/// A small graph, and then copies of its nodes whose children are any copies of the original's.
fn random_graph(rng: &mut ChaCha8Rng) -> Graph {
    let count = rng.random_range(1..8);
    let copies = rng.random_range(1..5);
    let mut node = |_| {
        (
            rng.random_range(0..2),
            Vec::from_iter((0..rng.random_range(0..4)).map(|_| rng.random_range(0..count))),
        )
    };
    let base: Graph = (0..count).map(&mut node).collect();
    let copy = |at: usize| {
        let (label, children) = &base[at % count];
        (
            *label,
            children.iter().map(|child| child + count * rng.random_range(0..=at / count)).collect(),
        )
    };
    (0..count * copies).map(copy).collect()
}

fn bisimulation(graph: &Graph) -> Vec<usize> {
    (0..graph.len()).fold(vec![0; graph.len()], |classes, _| {
        let mut seen = IndexSet::default();
        graph
            .iter()
            .map(|(label, children)| {
                seen.insert_full((*label, Vec::from_iter(children.iter().map(|&c| classes[c])))).0
            })
            .collect()
    })
}

/// Adds what random nodes lead to, in a random order, using known trees at random.
fn insert_in_pieces(graph: &Graph, store: &mut Store<u8>, rng: &mut ChaCha8Rng) -> Vec<Tree> {
    let mut trees = vec![None; graph.len()];
    let mut order: Vec<_> = (0..graph.len()).collect();
    order.shuffle(rng);
    for start in order {
        let mut piece = IndexSet::from_iter([start]);
        let mut equations = Equations::new();
        for next in 0.. {
            let Some(&node) = piece.get_index(next) else { break };
            let part = |&child: &usize| {
                trees[child]
                    .filter(|_| rng.random_bool(0.6))
                    .map_or_else(|| Var::new(piece.insert_full(child).0).into(), Part::Tree)
            };
            equations.node(graph[node].0, graph[node].1.iter().map(part));
        }
        let found = store.find(&equations).unwrap();
        let before = store.len();
        let solved = store.solve(equations).unwrap();
        assert_eq!(found, (store.len() == before).then(|| solved.clone()));
        piece
            .iter()
            .zip(solved)
            .for_each(|(&node, tree)| assert_eq!(*trees[node].get_or_insert(tree), tree));
    }
    trees.into_iter().flatten().collect()
}

#[test]
fn handles_agree_with_bisimulation_and_the_store_is_minimal() {
    let mut rng = rng(1);
    for _ in 0..1500 {
        let graph = random_graph(&mut rng);
        let mut store = Store::new();
        let trees = insert_in_pieces(&graph, &mut store, &mut rng);
        let classes = bisimulation(&graph);
        assert_eq!(store.len(), IndexSet::from_iter(&classes).len(), "{graph:?}");
        for (node, (label, children)) in graph.iter().enumerate() {
            assert!((0..node).all(|other| (trees[node] == trees[other]) == (classes[node] == classes[other])));
            assert_eq!(
                store.node(*label, &Vec::from_iter(children.iter().map(|&child| trees[child]))),
                trees[node]
            );
        }
    }
}

fn graphs() -> impl Strategy<Value = Graph> {
    let node = (0..2u8, prop::collection::vec(0..12usize, 0..4));
    prop::collection::vec(node, 1..12).prop_map(|mut graph| {
        let count = graph.len();
        for child in graph.iter_mut().flat_map(|(_, children)| children) {
            *child %= count;
        }
        graph
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_graph_gets_the_handles_of_its_bisimulation(graph in graphs(), seed in 0..100u64) {
        let trees = insert_in_pieces(&graph, &mut Store::new(), &mut rng(seed));
        let classes = bisimulation(&graph);
        for a in 0..graph.len() {
            for b in 0..a {
                prop_assert_eq!(trees[a] == trees[b], classes[a] == classes[b]);
            }
        }
    }
}

#[test]
fn operations_agree_with_the_unfolded_trees() {
    let mut rng = rng(2);
    let context = Context::default();
    for _ in 0..200 {
        let graph = random_graph(&mut rng);
        let mut store = Store::new();
        let trees = insert_in_pieces(&graph, &mut store, &mut rng);
        let [tree, old, new] = [(); 3].map(|()| trees[rng.random_range(0..trees.len())]);
        let deep = store.unfold(tree, 7, &context).unwrap();
        assert_eq!(store.is_subtree(old, tree), deep.labels().contains(&old));
        assert_eq!(store.is_finite(tree), deep.height() < Some(7));
        let height = |_: &u8, below: &[&usize]| {
            below.iter().map(|&&height| 7.min(height + 1)).max().unwrap_or(0)
        };
        assert_eq!(
            store.fold(tree, &mut TreeMap::new(), height).copied(),
            deep.height().filter(|&height| height < 7)
        );
        assert_eq!(Some(*store.fixpoint(tree, &mut TreeMap::new(), &0, height)), deep.height());

        let replaced = store.substitute(tree, &[(old, new)]);
        let flipped = store.map_labels(tree, |label| 1 - label);
        let tied = store.recursive(old, tree);
        assert!(tied.iter().all(|&tied| store.substitute(tree, &[(old, tied)]) == tied));
        let path: Vec<_> = (0..5).map(|_| rng.random_range(0..2)).collect();
        for length in 0..=5 {
            let at = |tree, steps: std::ops::Range<usize>| {
                store.subtree_at(tree, path[steps].iter().copied())
            };
            let cut = (0..=length).find(|&cut| at(tree, 0..cut) == Some(old));
            let expected = cut.map_or_else(|| at(tree, 0..length), |cut| at(new, cut..length));
            assert_eq!(
                at(replaced, 0..length).map(|tree| store.label(tree)),
                expected.map(|tree| store.label(tree))
            );
            assert_eq!(
                at(flipped, 0..length).map(|tree| 1 - store.label(tree)),
                at(tree, 0..length).map(|tree| *store.label(tree))
            );
        }

        let mut compacted = store.clone();
        let moved = compacted.compact([tree]);
        assert_eq!(
            (compacted.len(), compacted.tree_key(moved[tree])),
            (store.subtrees([tree]).len(), store.tree_key(tree))
        );
        assert_eq!(store.import(&compacted, &[moved[tree]], |&label| label), [tree]);
        #[cfg(feature = "serde")]
        {
            let read: Store<u8> =
                serde_json::from_str(&serde_json::to_string(&store).unwrap()).unwrap();
            assert!(store.trees().all(|tree| (read.label(tree), read.children(tree))
                == (store.label(tree), store.children(tree))));
        }
    }
}

#[test]
fn a_long_look_alike_of_a_stored_cycle_is_told_apart_and_a_copy_is_not() {
    // Every node points at node 0, so each stored node is a candidate, and most match for long.
    let cycle = |length: usize, marked: usize, first: Part| {
        let mut equations = Equations::new();
        (0..length).for_each(|at| {
            _ = equations.node(at == marked, [Var::new((at + 1) % length).into(), first])
        });
        equations
    };
    let mut store = Store::new();
    let stored = store.solve(cycle(3000, 0, Var::new(0).into())).unwrap();
    assert_eq!(store.solve(cycle(3000, 1000, stored[0].into())).unwrap()[1000], stored[0]);
    assert_eq!(store.find(&cycle(2999, 1000, stored[0].into())).unwrap(), None);
}

#[test]
fn forests_and_drawings() {
    let mut alphabet = tree_core::Alphabet::new();
    let forest = tree_core::Forest::parse(
        &tree_core::Source::new("f", r#"f(a, "\"", a), a"#),
        &mut alphabet,
    )
    .unwrap();
    let mut store = Store::new();
    let roots = store.add_forest(&forest, |label| alphabet.name(label));
    assert_eq!((store.len(), store.subtree_at(roots[0], [2])), (3, Some(roots[1])));
    assert!(store.to_dot(roots, |label| *label).contains(r#"[label="\""]"#));
}

#[test]
fn a_child_without_an_equation_is_an_error() {
    let mut equations = Equations::new();
    equations.node('f', [Var::new(5)]);
    let undefined = hashcons::Undefined(Var::new(5));
    assert_eq!(equations.share(), Err(undefined));
    assert_eq!(Store::new().find(&equations), Err(undefined));
    assert_eq!(Store::new().solve(equations), Err(undefined));
    assert_eq!(tree_core::Error::from(undefined).kind(), tree_core::ErrorKind::InvalidArgument);
}
