//! `sylva query`.
//!
//! On words and forests a query is compiled to an automaton first ([`trees`]). On a graph its
//! automaton is built lazily, along a decomposition ([`graphs`]). Both end in the same [`modes`].

mod args;
mod graphs;
mod modes;
mod naming;
mod node_weights;
mod notation;
mod paths;
mod run;
mod trees;

pub(crate) use args::Args;
