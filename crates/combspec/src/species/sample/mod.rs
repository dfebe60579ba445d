//! Exactly uniform samples of a species.

mod boltzmann;
mod lottery;
mod odds;
mod replay;
mod sampler;

#[cfg(test)]
pub(super) use boltzmann::Boltzmann;
pub use sampler::SpeciesSampler;
