//! Queries on graphs and hypergraphs of small tree-width or clique-width (section 5 of the paper).
//!
//! Needs the feature `graphs`.
//!
//! A [`Decomposition`] or an [`Expression`] becomes a program that builds the graph through a few
//! *ports*. The query's automaton is never tabled: its states are computed as the program meets
//! them.
//!
//! ```
//! use mso_enum::graphs::{Graph, Weights};
//! use mso_enum::{Goal, Query};
//! use mso_enum::tree_core::{Context, Source};
//!
//! let context = Context::default();
//! let square = Graph::parse_edge_list(&Source::new("in", "a b\nb c\nc d\nd a"), false)?;
//! let text = "query(X) = forall u, v. u in X and v in X -> not adj(u, v);";
//! let run = Query::parse(&Source::new("in", text), &context)?.on_graph(&square, &context)?;
//! assert_eq!(run.count(&context)?, 7u32.into());
//! assert_eq!(run.count_by_size(0, &context)?, [1u32, 4, 2].map(Into::into));
//! let (size, _) = run.optimum(0, Goal::Max, &Weights::default(), &context)?.expect("there are answers");
//! assert_eq!(size, 2);
//! assert_eq!(run.index(&context)?.answers().count(), 7);
//! # Ok::<(), tree_core::Error>(())
//! ```

mod bounds;
mod chains;
mod clique_width;
mod evaluate;
mod formats;
mod graph;
mod incidence;
mod mixing;
mod ones;
mod paths;
mod prepare;
mod program;
mod race;
mod run;
mod states;
mod successors;
mod table;
mod tallies;
mod tree_width;
mod weight_files;
mod weights;

pub use clique_width::{Expression, Operation};
pub use formats::edge_list::EdgeList;
pub use formats::heading::Columns;
pub use graph::{EdgeId, Element, Graph, VertexId};
pub use petgraph;
pub use run::{GraphRun, Width};
pub use tree_width::Decomposition;
pub use weights::Weights;
