//! Sets of characters, how patterns write them, and the coarsest alphabet that tells some such sets apart.

mod minterms;
mod pattern_syntax;
mod set;

pub(super) use minterms::{Minterm, Minterms};
pub(super) use pattern_syntax::{leaf_sets, parse_class, parse_pattern};
pub(super) use set::CharSet;
