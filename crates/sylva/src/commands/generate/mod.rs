//! `sylva generate`: the flags choose a class of automata or schemas, which is counted, listed or sampled.

mod args;
mod classes;
mod generator;

pub(crate) use args::Args;
