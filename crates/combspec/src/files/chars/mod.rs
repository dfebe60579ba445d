//! Sets of characters, and the coarsest alphabet that tells some such sets apart.

mod minterms;
mod set;

pub(super) use minterms::{Minterm, Minterms};
pub(super) use set::CharSet;
