//! The answers of monadic second-order queries, after Courcelle, *Linear Delay Enumeration and Monadic
//! Second-Order Logic*.
//!
//! A [`Query`] compiles to a minimal [`Automaton`]. On a word, a forest or a compressed forest that gives a
//! [`Run`], which counts the answers or builds their [`Index`]. The feature `graphs` adds a module of that name.
//!
//! ```
//! use mso_enum::{Domain, Query};
//! use tree_core::{Context, Source};
//!
//! let context = Context::default();
//! let query = Query::parse(&Source::new("in", r#"query(x, y) = label(x, "a") and x < y;"#), &context)?;
//! let automaton = query.compile(Domain::Words, &context)?;
//! let run = automaton.on_word("banana")?;
//! assert_eq!(run.count(&context)?, 6u32.into());
//! let index = run.index(&context)?;
//! let answer = index.nth(&4u32.into())?.expect("there are six");
//! assert_eq!(index.rank(&answer)?, Some(4u32.into()));
//! assert!(answer.values(0).next() < answer.values(1).next());
//! # Ok::<(), tree_core::Error>(())
//! ```

mod answers;
mod automaton;
#[cfg(feature = "graphs")]
pub mod graphs;
mod logic;
mod position;
mod run;

pub use answers::{Answer, Answers, Goal, Index};
pub use automaton::{Automaton, Domain};
pub use logic::{Comparison, Formula, Query, Relation, Test, Transduction, Variable};
pub use num_bigint::BigUint;
pub use position::Position;
pub use run::Run;
