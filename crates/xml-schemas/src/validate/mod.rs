//! What the validators of all formats share: violations, IDs and content models.

mod ids;
mod matcher;
mod namespaces;
mod report;
mod violation;

pub(crate) use ids::Ids;
pub(crate) use matcher::{ContentStack, Step};
pub(crate) use report::Report;
pub use violation::{Violation, ViolationKind};
