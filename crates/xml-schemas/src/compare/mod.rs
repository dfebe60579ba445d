//! Whether a new version of a schema breaks old documents, and how different it is.
//!
//! Both versions become one [`model`](crate::model) of what their validators accept. The [`proof`] shows that each element of one is
//! an element of the other, or finds the faults. [`identity`] and [`markup`] add what spans a whole document. Each
//! finding becomes a change, which is incompatible only if a [`witness`] passes one validator and fails the other.
//!
//! Each direction is checked apart. The *own* version is the one whose documents are looked at, and the *other* version
//! is the one that has to accept them.

mod automata;
mod change;
mod changes;
mod comparison;
mod confirm;
mod diagnosis;
mod faults;
mod filtered;
mod findings;
mod html;
mod identity;
mod lower;
mod markup;
mod namesakes;
mod options;
mod proof;
mod rule;
#[cfg(feature = "json")]
mod sarif;
mod side;
mod structures;
mod symptom;
mod walk;
mod witness;
mod words;

pub use change::Change;
pub use comparison::{Comparison, NoSimilarity, ValueChange, Verdict};
pub use options::{CompareOptions, Documents, Scope, Version};
pub use rule::ChangeRule;
