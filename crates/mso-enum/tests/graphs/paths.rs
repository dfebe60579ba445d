//! The faster ways of counting, against the general automaton and against known numbers.

use mso_enum::BigUint;
use mso_enum::graphs::{Decomposition, Element, Graph};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, Limit};

use crate::{count, graph_of, grid, query, simple_graph};

const CYCLES: &str =
    "query(F: edges) = connected(F) and forall v. degree(v, F) = 0 or degree(v, F) = 2";

fn paths_between(source: usize, target: usize, further: &str) -> String {
    format!(
        r#"pred end(v) = label(v, "{source}") or label(v, "{target}");
        query(F: edges) = acyclic(F) {further} and forall v. degree(v, F) <= 2
            and (end(v) <-> degree(v, F) = 1)"#
    )
}

/// A query along a given decomposition takes none of the faster ways.
fn plain_count(text: &str, graph: &Graph, decomposition: &Decomposition) -> BigUint {
    let context = Context::default();
    let run = query(text).on_decomposition(graph, decomposition, &context).unwrap();
    run.count(&context).unwrap()
}

fn random_formula(rng: &mut ChaCha8Rng) -> String {
    let shapes = ["connected(F)", "connected(F)", "acyclic(F)", "connected(F) and acyclic(F)"];
    let degrees = [
        "degree(v, F) <= 2",
        "degree(v, F) <= 2",
        "degree(v, F) = 0 or degree(v, F) = 2",
        "degree(v, F) = 0 or degree(v, F) = 2",
        "degree(v, F) = 2",
        "degree(v, F) = 1",
        "degree(v, F) = 0",
        "degree(v, F) <= 1",
        "degree(v, F) >= 1 and not degree(v, F) >= 3",
        "degree(v, F) <= 3",
    ];
    let bound = rng.random_range(0..7);
    let sizes = [
        String::new(),
        String::new(),
        String::new(),
        format!("and card(F) <= {bound}"),
        format!("and card(F) = {bound}"),
        format!("and not card(F) >= {bound}"),
        format!("and not card(F) <= {bound}"),
        format!("and card(F) >= 3 and card(F) <= {bound}"),
    ];
    let shape = shapes.choose(rng).unwrap();
    let size = sizes.choose(rng).unwrap();
    if rng.random_bool(0.2) {
        return paths_between(0, 1, size);
    }
    let red = degrees.choose(rng).unwrap();
    let other = degrees[..5].choose(rng).unwrap();
    format!(
        r#"query(F: edges) = {shape} {size}
            and forall v. (has_attr(v, "red") -> ({red})) and (has_attr(v, "red") or ({other}))"#
    )
}

#[test]
fn paths_and_cycles_agree_with_the_automaton() {
    let mut telling = 0;
    for seed in 0..400 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut graph = simple_graph(rng, seed as usize % 8, seed % 11 == 0);
        for vertex in graph.vertices() {
            if rng.random_bool(0.3) {
                graph.set_attribute(Element::Vertex(vertex), "red", "yes");
            }
        }
        let text = random_formula(rng);
        let decomposition = Decomposition::find(&graph, &Context::default()).unwrap();
        let expected = plain_count(&text, &graph, &decomposition);
        assert_eq!(count(&text, &graph), expected, "seed {seed}: {text}");
        telling += usize::from(expected > 1u32.into());
    }
    assert!(telling > 60, "{telling}");
}

#[test]
fn shards_give_the_known_counts_on_any_threads() {
    let known = [
        (paths_between(0, 99, ""), 10, 2, 41_044_208_702_632_496_804u128),
        (CYCLES.to_owned(), 8, 1, 603_841_648_931 + 1),
    ];
    for (text, side, threads, expected) in known {
        let context = Context::default().with_threads(threads);
        let graph = grid(side);
        let run = query(&text).on_graph(&graph, &context).unwrap();
        assert_eq!(run.count(&context).unwrap(), expected.into());
    }
}

#[test]
fn counts_grow_past_any_number_of_words() {
    // At each rung of a ladder but the last, a path from one end to the other may change sides.
    for rungs in [100, 200, 400, 1100, 4200] {
        let sides = (2..2 * rungs).map(|vertex| (vertex - 2, vertex));
        let across = (0..rungs).map(|rung| (2 * rung, 2 * rung + 1));
        let ladder = graph_of(2 * rungs, sides.chain(across), false);
        let found = count(&paths_between(0, 2 * rungs - 1, ""), &ladder);
        assert_eq!(found, BigUint::from(1u32) << (rungs - 1));
    }
}

fn clique(vertices: usize) -> Graph {
    graph_of(vertices, (0..vertices).flat_map(|a| (0..a).map(move |b| (a, b))), false)
}

#[test]
fn short_paths_are_counted_at_any_width() {
    let text = paths_between(0, 1, "and card(F) <= 3");
    assert_eq!(count(&text, &clique(26)), (1u32 + 24 + 24 * 23).into());
}

#[test]
fn a_wide_frontier_fits_two_words() {
    let triangles = CYCLES.replace("connected(F)", "connected(F) and card(F) = 3");
    assert_eq!(count(&triangles, &clique(17)), (17u32 * 16 * 15 / 6).into());
}

#[test]
fn a_sweep_stops_at_the_limits() {
    let graph = grid(12);
    let run = query(CYCLES).on_graph(&graph, &Context::default()).unwrap();
    for limit in [Limit::Work, Limit::Memory] {
        let context = Context::default().with_limit(limit, 100_000);
        assert_eq!(run.count(&context).unwrap_err().limit(), limit);
    }
}

#[test]
fn a_query_runs_whatever_its_estimate() {
    let context = Context::default().with_limit(Limit::Work, 1_000_000);
    let graph = clique(24);
    let text = "query(F: edges) = card(F) <= 1 and forall v. degree(v, F) <= 1";
    let run = query(text).on_graph(&graph, &context).unwrap();
    assert!(run.estimated_steps() > 1e8);
    assert_eq!(run.count(&context).unwrap(), (1u32 + 24 * 23 / 2).into());
}

#[test]
fn colourings_of_a_shuffled_grid_are_counted_row_by_row() {
    let text = "query(R, G) = (forall u. not (u in R and u in G)) and forall u, v. adj(u, v) ->
        not ((u in R <-> v in R) and (u in G <-> v in G))";
    let square = grid(8);
    let mut names = Vec::from_iter(0..64);
    names.shuffle(&mut ChaCha8Rng::seed_from_u64(1));
    let edges = square.edges().map(|edge| square.ends(edge));
    let edges = edges.map(|ends| (names[ends[0].index()], names[ends[1].index()]));
    assert_eq!(count(text, &graph_of(64, edges, false)), 40_724_629_633_188u64.into());
}

#[test]
fn a_race_counts_as_many_as_the_index_has() {
    let context = Context::default();
    // The empty sets raise the estimate, and not the work.
    let text = "pred independent(X) = forall u, v. u in X and v in X -> not adj(u, v);
        query(R, G, D, E) = card(D) = 0 and card(E) = 0 and independent(R) and independent(G)
            and (forall u. not (u in R and u in G))
            and forall u, v. adj(u, v) -> u in R or u in G or v in R or v in G";
    let square = grid(6);
    for seed in 0..3 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let edges = square.edges().filter(|_| rng.random_bool(0.97)).map(|edge| square.ends(edge));
        let graph = graph_of(36, edges.map(|ends| (ends[0].index(), ends[1].index())), false);
        let run = query(text).on_graph(&graph, &context).unwrap();
        assert!(run.estimated_steps() > 1e8, "only a dear query has a rival");
        let expected = run.index(&context).unwrap().count().unwrap();
        assert_eq!(run.count(&context).unwrap(), expected, "seed {seed}");
    }
}
