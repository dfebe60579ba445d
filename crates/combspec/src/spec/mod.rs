//! Specifications: systems of equations over unions and products, checked and in normal form.

mod builder;
mod collection;
mod equation;
mod extent;
mod format;
mod normal_form;
mod prune;
mod rules;
#[cfg(feature = "serde")]
mod stored;

pub(crate) use builder::Drafted;
pub use builder::{SpecBuilder, SpecError};
pub use collection::Collection;
pub(crate) use collection::{Collected, Parts};
pub use equation::{Class, Tag};
pub(crate) use equation::{Draft, Link};
pub(crate) use normal_form::normalize;
pub use rules::Spec;
