//! What the validators of all formats share: violations, IDs and content models.

mod ids;
mod key_set;
mod matcher;
mod namespaces;
mod positions;
mod report;
mod violation;

pub(crate) use ids::Ids;
pub(crate) use key_set::{KeyList, KeySet, encode};
pub(crate) use matcher::{ContentStack, Step};
pub(crate) use positions::{Position, Positions};
pub(crate) use report::Report;
pub use violation::{Violation, ViolationKind};
