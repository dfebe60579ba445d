//! k-occurrence automata (Definition 6.4).

mod automaton;
mod class;
mod count;
mod encoding;
mod sample;

pub use automaton::{Inadmissible, Koa};
pub use class::Koas;
pub(crate) use class::choose_koa;
pub(crate) use count::counts_by_states;
pub use encoding::BadEncoding;
pub use sample::KoaSampler;
