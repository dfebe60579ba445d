//! Random choices that a seed repeats everywhere.

use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A uniform index below `count`, the same on every platform.
pub(super) fn pick<R: Rng + ?Sized>(rng: &mut R, count: usize) -> usize {
    if count == 1 { 0 } else { rng.random_range(0..count as u64) as usize }
}

/// The generator of trial draws. It is not the caller's, so a sampler never depends on that.
pub(super) fn trial_rng() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(0)
}
