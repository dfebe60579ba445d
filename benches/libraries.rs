//! Counting and sampling, without the start of a process.

use criterion::Criterion;
use edtd::{Edtd, Sampler};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, Source};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let context = Context::default();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let source = Source::new("parity.edtd", include_str!("../fixtures/parity.edtd"));
    let parity = Edtd::parse(&source, &context).unwrap();
    for size in [101, 1001, 10_001] {
        criterion.bench_function(&format!("parity/count/{size}"), |bencher| {
            bencher.iter(|| parity.count(size, &Default::default(), &context).unwrap());
        });
        criterion.bench_function(&format!("parity/sample/{size}"), |bencher| {
            let sampler = Sampler::new(&parity, size..=size, &Default::default(), &context);
            let sampler = sampler.unwrap().unwrap();
            bencher.iter(|| sampler.sample(&mut rng).unwrap());
        });
    }
    criterion.final_summary();
}
