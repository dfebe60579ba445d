//! Sets of strings, and the questions that comparing two schemas asks about them.
//!
//! A [`Solver`] answers each question with a proof that no string fits, with a string that the
//! validator has checked, or with the reason why it could do neither.
//!
//! A question becomes one regular expression with intersection and complement ([`terms`]): that
//! `[a-c]+` lies within `[a-z]+` means that `[a-c]+ & ![a-z]+` is empty. Its derivatives are the
//! states of an automaton, which [`search`] walks breadth first. Two things are kept out of the
//! automaton and split into cases instead: large [`lengths`], and [`conditions`] on values such as
//! the range of a date, whose cases are the [`cells`].

mod cells;
mod compile;
mod conditions;
mod derivatives;
mod key;
mod lengths;
mod lexical;
mod numbers;
mod readers;
mod samples;
mod search;
mod seeds;
mod solver;
mod strings;
mod terms;
#[cfg(test)]
mod tests;

pub(crate) use solver::{Found, Solver};
pub(crate) use strings::Strings;
