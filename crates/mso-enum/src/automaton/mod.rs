//! From formulas to minimal automata, by the construction of Büchi, Thatcher and Wright.
//!
//! The automaton of a formula reads the input together with one bit for each variable at every
//! node. `atoms` builds those of atomic formulas, a connective is a `product`, and a quantifier a
//! `projection`. Each step ends with `minimize`. The alphabet is exponential in the variables, so a
//! transition is a decision [`diagram`] over the bits, as in MONA.

mod atoms;
mod compile;
pub(crate) mod diagram;
mod dot;
mod explore;
mod export;
pub(crate) mod letters;
pub(crate) mod machine;
mod minimize;
mod product;
mod projection;
mod read;
mod write;

pub use compile::Automaton;
