//! Exact counting and exactly uniform sampling for combinatorial specifications.
//!
//! A specification is a system of equations over disjoint union, product and sequence. Its members
//! are derivations, and a member's size is its number of atoms. Build one with a [`SpecBuilder`] or
//! read a [`SpecFile`]; then [count](Spec::count) members, draw them with a [`Sampler`], list them
//! with a [`Lister`] or number them with a [`Ranking`]. A [`Grammar`] gives the specification of a set of
//! words, and a [`Dag`] does the same jobs for the trees embedded in an AND/OR DAG.
//!
//! ```
//! use combspec::{Sampler, SpecFile};
//! use rand::SeedableRng;
//! use tree_core::{Context, Source};
//!
//! let context = Context::default();
//! let file = SpecFile::parse(&Source::new("plane.spec", "Tree = Z * Seq(Tree)"), &context)?;
//! assert_eq!(file.spec().count(11, &context)?.to_string(), "16796");
//!
//! let sampler = Sampler::new(file.spec(), 2..=2, &context)?.expect("there is such a tree");
//! let mut tags = Vec::new();
//! sampler.sample(&mut rand_chacha::ChaCha8Rng::seed_from_u64(1), &mut tags)?;
//! let term = file.term(&tags).display(file.alphabet()).to_string();
//! assert_eq!(term, "Tree(Z, Seq(Tree(Z, Seq)))");
//! # Ok::<(), tree_core::Error>(())
//! ```

mod backtrack;
mod bounded;
mod builder;
mod count;
mod dag;
mod list;
mod names;
mod normal_form;
mod number;
mod oracle;
mod sample;
mod shape;
mod size_function;
mod spec;
mod spec_file;
mod support;
mod system;
#[cfg(test)]
mod testing;
pub mod weights;
mod words;

pub use bounded::{Bounded, Bounds};
pub use builder::{Class, SpecBuilder, SpecError, Tag};
pub use count::Method;
pub use dag::{Dag, DagIndex, Embedding, Embeddings, Gate, VertexId};
pub use list::{Lister, Ranking, SpecDag};
pub use num_bigint::BigUint;
pub use sample::Sampler;
pub use shape::{Role, Shape};
pub use size_function::SizeFunction;
pub use spec::Spec;
pub use spec_file::SpecFile;
pub use words::{Dictionary, Grammar};
