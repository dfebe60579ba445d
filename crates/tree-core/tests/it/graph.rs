use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::graph::Lists;
use tree_core::{IndexSet, Partition};

fn random_graph(rng: &mut ChaCha8Rng) -> Lists<u32> {
    let count = rng.random_range(0..30);
    (0..count)
        .map(|_| {
            (0..rng.random_range(0..3)).map(|_| rng.random_range(0..count)).collect::<Vec<_>>()
        })
        .collect()
}

#[test]
fn components_are_the_classes_of_mutual_reachability_in_order() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..300 {
        let graph = random_graph(&mut rng);
        let components = graph.components();
        assert_eq!(components.items().len(), graph.len());
        let place = |node| components.iter().position(|nodes| nodes.contains(&node)).unwrap();
        for from in 0..graph.len() as u32 {
            let down = graph.reachable([from]);
            let up = graph.reversed().reachable([from]);
            for to in 0..graph.len() {
                assert_eq!(place(from) == place(to as u32), down[to] && up[to]);
                assert!(!down[to] || place(to as u32) <= place(from));
            }
        }
    }
}

#[test]
fn refinement_agrees_with_plain_rounds() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for case in 0..1000 {
        let graph = random_graph(&mut rng);
        let signature = |node: usize, blocks: &[u32], out: &mut Vec<u32>| {
            let mut next: Vec<_> = graph[node].iter().map(|&to| blocks[to as usize]).collect();
            if case % 2 == 0 {
                next.sort();
                next.dedup();
            }
            out.extend(next);
        };
        let mut plain = vec![0; graph.len()];
        for _ in 0..graph.len() {
            let mut seen = IndexSet::default();
            let round = (0..graph.len()).map(|node| {
                let mut words = vec![plain[node]];
                signature(node, &plain, &mut words);
                seen.insert_full(words).0 as u32
            });
            plain = round.collect();
        }
        assert_eq!(Partition::coarsest(&graph, signature).blocks(), plain);
    }
}
