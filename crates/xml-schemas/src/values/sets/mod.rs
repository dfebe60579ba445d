//! Sets of strings, and the questions that comparing two schemas asks about them.
//!
//! A [`Solver`] answers each question with a proof that no string fits, with a string that the
//! validator has checked, or with the reason why it could do neither.

mod key;
mod solver;
mod strings;

pub(crate) use solver::{Found, Solver};
pub(crate) use strings::Strings;
