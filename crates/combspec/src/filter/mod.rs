//! Keeping only the members that a tree automaton accepts.

mod automata;
mod condition;
mod product;

pub use automata::{AcceptedBy, TagMeaning};
pub(crate) use automata::{WordAcceptedBy, with_room_for_summaries};
pub use condition::{Condition, HasTag};
