//! Arithmetic modulo word-size primes, several primes at a time, and transforms over it.

pub(super) mod field;
mod fused;
mod montgomery;
pub(super) mod ntt;
pub(super) mod primes;

use std::marker::PhantomData;

use pulp::{Simd, WithSimd};

use field::Field;
use fused::Fused;
use montgomery::Montgomery;

/// Which instructions multiply residues. The results are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arithmetic {
    /// Vectors of `f64` where the processor has a fused multiply-add, and integers elsewhere.
    Fastest,
    /// Integers on every processor.
    Integer,
}

/// A computation that runs over any [`Field`].
pub(super) trait WithField {
    type Output;

    /// Must be `inline(always)`, because only code inlined into the dispatch uses the wider instructions.
    fn with_field<F: Field>(self, processor: F::Processor) -> Self::Output;
}

impl Arithmetic {
    /// Runs `job` over the field that suits this processor.
    pub(super) fn run<Job: WithField>(self, job: Job) -> Job::Output {
        if self == Arithmetic::Fastest {
            // Eight lanes are no faster than four, since the caches set the pace.
            #[cfg(target_arch = "x86_64")]
            if let Some(simd) = pulp::x86::V3::try_new() {
                return on_vectors::<_, std::arch::x86_64::__m256d, _>(simd, job);
            }
            #[cfg(target_arch = "aarch64")]
            if let Some(simd) = pulp::aarch64::Neon::try_new() {
                return on_vectors::<_, u128, _>(simd, job);
            }
        }
        job.with_field::<Montgomery>(())
    }
}

/// Runs `job` with the instructions of `simd`, on vectors that are aligned like `Alignment`.
fn on_vectors<S: Simd, Alignment: Copy, Job: WithField>(simd: S, job: Job) -> Job::Output {
    struct Vectorized<Job, Alignment>(Job, PhantomData<Alignment>);

    impl<Job: WithField, Alignment: Copy> WithSimd for Vectorized<Job, Alignment> {
        type Output = Job::Output;

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> Job::Output {
            self.0.with_field::<Fused<S, Alignment>>(simd)
        }
    }

    simd.vectorize(Vectorized(job, PhantomData::<Alignment>))
}
