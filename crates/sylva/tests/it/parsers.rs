//! The fuzzer's targets, on its seeds and its finds, and on a few mutations of each.

#[path = "../../../../xtask/fuzz/targets.rs"]
mod targets;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[test]
fn no_parser_panics_or_misprints() {
    for target in &targets::TARGETS {
        let seeds = target.seeds(crate::ROOT.as_ref());
        let rng = &mut ChaCha8Rng::seed_from_u64(1);
        let accepted = seeds.iter().filter(|seed| (target.run)(seed).is_ok()).count();
        assert!(accepted > 0, "{} accepts none of its seeds", target.name);
        for seed in seeds.iter().filter(|seed| !seed.is_empty()).cycle().take(30) {
            let [at, from] = [(); 2].map(|()| rng.random_range(0..seed.len()));
            let [end, to] = [at, from].map(|start| seed.len().min(start + rng.random_range(0..6)));
            _ = (target.run)(&[&seed[..at], &seed[from..to], &seed[end..]].concat());
        }
    }
}
