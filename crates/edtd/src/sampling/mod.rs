//! Random trees: valid ones under a uniform or a fitted law, and invalid ones close to those.

mod enforce;
pub(crate) mod invalid;
pub(crate) mod law;
pub(crate) mod mutate;
pub(crate) mod options;
mod random;
pub(crate) mod sampler;
mod setup;
pub(crate) mod shares;
mod shuffle;
mod smallest;
pub(crate) mod terms;
