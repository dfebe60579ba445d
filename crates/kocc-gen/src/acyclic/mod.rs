//! Acyclic automata.

mod accessible;
pub mod formulas;
mod layered;

pub use accessible::{AcyclicDfas, AcyclicSampler};
pub use layered::{LabelledAcyclicDfas, LayeredSampler};
