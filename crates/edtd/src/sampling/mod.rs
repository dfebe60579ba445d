//! Random trees: valid ones under a uniform or a fitted law, and invalid ones close to those.

pub(crate) mod law;
pub(crate) mod mutate;
pub(crate) mod sampler;
