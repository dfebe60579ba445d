#![cfg_attr(docsrs, feature(doc_cfg))]
#![doc = include_str!("../README.md")]
//!
//! # Where to start
//!
//! Start with [`Forest`] and [`automata`]. Work that can blow up takes a [`Context`].
//!
//! The module `xml` needs the feature `xml`, and `Serialize` and `Deserialize` need `serde`.

pub mod automata;
mod context;
pub mod dot;
mod error;
mod forest;
pub mod graph;
mod id;
mod label;
pub mod lexer;
mod limit;
mod names;
mod partition;
mod pieces;
mod size_choice;
mod sizes;
mod snippet;
mod source;
mod term;
mod term_writer;
mod work;
#[cfg(feature = "xml")]
pub mod xml;

pub use context::{Context, Progress, Task};
pub use error::{Error, ErrorKind, InputError, LimitError, Location};
pub use forest::{Event, Events, Forest, ForestBuilder, NodeId, Siblings};
pub use label::{Alphabet, Label};
pub use limit::Limit;
pub use partition::Partition;
pub use pieces::{PieceWriter, Pieces};
pub use size_choice::{NearestSizes, default_sizes, sizes_like};
pub use sizes::size_range;
pub use snippet::{Snippet, append_part};
pub use source::{Source, Span};
pub use term::write_term;
pub use term_writer::{TermStep, TermWriter};
pub use work::WorkMeter;

/// A hash map with a fast hasher. Its order varies from run to run, so no output may follow it.
pub type HashMap<K, V> = foldhash::HashMap<K, V>;
/// A hash set with a fast hasher. Its order varies from run to run, so no output may follow it.
pub type HashSet<T> = foldhash::HashSet<T>;
/// A hash map that keeps insertion order.
pub type IndexMap<K, V> = indexmap::IndexMap<K, V, foldhash::fast::RandomState>;
/// A hash set that keeps insertion order; the usual way to number things as they turn up.
pub type IndexSet<T> = indexmap::IndexSet<T, foldhash::fast::RandomState>;
