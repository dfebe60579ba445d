//! Exactly uniform sampling.
//!
//! All methods steer by floating-point numbers `w` that satisfy `w >= Φ(w)` exactly. A step takes
//! each option with probability (its weight) / `w`, and starts over with what is left. Along a
//! derivation these fractions cancel, so rounding changes how often a draw starts over and nothing else.

mod boltzmann;
mod categorical;
pub(crate) mod choice;
mod cycle;
mod method;
mod options;
mod part;
mod problem;
mod program;
mod recursive;
mod sampler;
mod segment;
mod steps;
mod table;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use boltzmann::Branching;
pub use method::SampleMethod;
pub use sampler::Sampler;
pub(crate) use steps::{Steps, neutral_odds};
pub use text::TextSampler;
