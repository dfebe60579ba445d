//! Specifications with symmetries or labels: multisets, sets and cycles, as in Flajolet and Sedgewick's
//! *Analytic Combinatorics*.
//!
//! Counting, the Boltzmann sampler and asymptotics work on the [cycle index](cycle_index) of a species. Listing and
//! ranking work on its classes, with their counts.

mod asymptotic;
mod count;
mod cycle_index;
mod definition;
mod expansion;
mod levels;
mod list;
mod member;
mod rank;
mod sample;
#[cfg(test)]
mod tests;

pub use definition::Species;
pub use list::SpeciesLister;
pub use member::Member;
pub use rank::SpeciesRanking;
pub use sample::SpeciesSampler;
