//! The numbers of the members of a species: from a number to its member, and back.
//!
//! Each construction turns the rank of a whole into the ranks of its parts, and those into the rank of the whole.

mod derivation;
mod labelled;
mod multisets;
mod necklaces;
mod pairs;
mod ranking;

pub use ranking::SpeciesRanking;
