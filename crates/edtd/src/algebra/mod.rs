//! Operations on tree languages, and comparisons of them. Labels of two schemas are matched by name.

mod blocks;
pub(crate) mod compare;
mod counter_word;
mod intersection;
mod operations;
mod stepwise;
mod witness;
