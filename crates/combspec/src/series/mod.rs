//! The generating functions of a specification: their equations, where their coefficients are not 0,
//! and bounds on their values. Counting, listing and sampling all start from these.

mod oracle;
pub(crate) mod solver;
mod support;
mod system;

pub(crate) use oracle::{LinearSystem, Oracle, Point, Powers};
pub(crate) use support::{Support, size_search_meter};
pub(crate) use system::{Equation, Series, SeriesId, System, Term, splits};
