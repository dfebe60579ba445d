//! Counting, listing and numbering the answers.
//!
//! A *marking* says which variables hold each node. One pass over the input's [`Grammar`], in
//! `tables`, builds the set of the accepted markings from single nodes, products and disjoint
//! unions. What it keeps of a set is up to an [`Algebra`]: its size in `counting`, an AND/OR DAG in
//! `circuit`, or the place of one answer in `ranking`. An [`Index`] reads answers off the DAG.

mod algebra;
mod answer;
mod balance;
mod best_first;
mod checkpoints;
mod circuit;
mod counting;
mod grammar;
mod index;
mod listing;
mod marginals;
mod marks;
mod numbering;
mod ranking;
mod tables;
mod unfolded;
mod weighted;

pub(crate) use algebra::{Algebra, Markings};
pub use answer::Answer;
pub use best_first::BestFirst;
pub(crate) use circuit::{Circuit, Edge};
pub(crate) use counting::Counts;
pub(crate) use grammar::Grammar;
pub use index::{Goal, Index};
pub use listing::Answers;
pub(crate) use marks::mark_of;
#[cfg(feature = "graphs")]
pub(crate) use marks::{Marks, subsets};
pub(crate) use numbering::Numbering;
pub(crate) use ranking::{Ranked, Ranker, Ranks};
pub(crate) use tables::{Input, Memo, evaluate};
pub use weighted::WeightedAnswers;
