//! One sample with its set-up, for peers that are timed without starting their interpreter.

use std::hint::black_box;
use std::time::Instant;

use edtd::{Edtd, Sampler};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, Error, Source};

/// The seconds to parse the language of `parity.edtd`, set a sampler up and draw a tree, on average over five seeds.
pub(crate) fn parity(sizes: std::ops::RangeInclusive<u64>) -> Result<Vec<f64>, Error> {
    let source = Source::new("parity", "start e \n e : a -> (o, o)* \n o : a -> e, (e, e)*");
    let context = Context::default();
    let start = Instant::now();
    for seed in 1..=5 {
        let schema = Edtd::parse(&source, &context)?;
        let sampler = Sampler::new(&schema, sizes.clone(), &Default::default(), &context)?;
        black_box(
            sampler.expect("odd sizes have trees").sample(&mut ChaCha8Rng::seed_from_u64(seed))?,
        );
    }
    Ok(vec![start.elapsed().as_secs_f64() / 5.0])
}
