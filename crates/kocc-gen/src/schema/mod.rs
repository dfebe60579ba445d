//! DFA-based schemas with k-occurrence automata as their content models (Definition 6.6).

mod class;
mod definition;
mod minimize;
mod parameters;
mod sample;
mod tables;
mod translate;

pub use definition::Schema;
pub use parameters::{Law, Schemas};
pub use sample::SchemaSampler;
