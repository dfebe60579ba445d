//! Exactly uniform samples of a species.

mod boltzmann;
mod lottery;
mod sampler;

#[cfg(test)]
pub(super) use boltzmann::Boltzmann;
pub use sampler::SpeciesSampler;
