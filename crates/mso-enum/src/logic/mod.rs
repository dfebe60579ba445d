//! Formulas: their syntax, their text, their transductions, and the checked [`plan`] that both
//! compilers start from.

mod derived;
mod formula;
pub(crate) mod lower;
pub(crate) mod parse;
pub(crate) mod plan;
pub(crate) mod print;
mod relation;
mod sorts;
mod structure;
pub(crate) mod sum;
mod transduction;
mod variable;

pub use formula::{Formula, Query};
#[cfg(feature = "graphs")]
pub(crate) use relation::Sum;
pub use relation::{Comparison, Relation, Test};
pub use structure::Domain;
pub(crate) use structure::Structure;
pub use transduction::Transduction;
pub use variable::Variable;
pub(crate) use variable::{MAX_VARIABLES, index_of_variable};
