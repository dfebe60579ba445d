//! Forest straight-line programs, after Gascón, Lohrey, Maneth, Reh and Sieber, *Grammar-based Compression
//! of Unranked Trees*.
//!
//! An [`Fslp`] describes one forest, which may be exponentially larger. It is [compressed](Fslp::compress)
//! from a forest, [built](Builder), [parsed](Fslp::parse) or [decoded](Fslp::from_bytes), and everything but
//! its [events](Fslp::events) costs by the grammar and not by the forest. [`TopDag`], [`Tslp`] and [`Sslp`] are
//! the paper's other formalisms.
//!
//! ```
//! use fslp::{Fslp, Laws};
//! use tree_core::{Context, Source};
//!
//! let context = Context::default();
//! let parse = |text| Fslp::parse(&Source::new("in", text), &context);
//! let left = parse("start S \n C = f(a, _) \n S = $C<$C<b>>")?;
//! let right = parse("start S \n S = f(f(b, a), a)")?;
//! assert_eq!(left.size(), 5u32.into());
//! assert_eq!(left.first_difference(&right, &context)?, Some(1u32.into()));
//! assert!(left.equals_modulo(&right, &Laws::default().with_commutative("f"), &context)?);
//! # Ok::<(), tree_core::Error>(())
//! ```

mod automaton;
mod binary;
mod builder;
mod compress;
mod cursor;
mod grammar;
mod hash;
mod laws;
mod layout;
mod measure;
mod memo;
mod normal;
mod order;
mod signatures;
mod strings;
mod text;
mod top_dag;
mod tslp;

pub use builder::{Builder, Invalid};
pub use compress::Method;
pub use cursor::{Cursor, Navigator};
pub use grammar::{Fslp, Rule, Var};
pub use laws::Laws;
pub use num_bigint::BigUint;
pub use strings::{Factorisation, Sslp};
pub use top_dag::{Cluster, TopDag};
pub use tslp::{Tslp, TslpRule};
