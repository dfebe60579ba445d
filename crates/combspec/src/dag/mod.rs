//! AND/OR DAGs and the trees embedded in them (Courcelle, "Linear delay enumeration and monadic
//! second-order logic", section 2).

mod embeddings;
mod graph;
mod index;
#[cfg(test)]
mod tests;

pub use embeddings::{Embedding, Embeddings};
pub use graph::{Dag, Gate, VertexId};
pub use index::DagIndex;
