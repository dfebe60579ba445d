//! Identity constraints: `key`, `keyref` and `unique`.
//!
//! A [`Tracker`] finds what is wrong in a stream of elements. For writing, [`Keys`] derives rules
//! about the element structure, turns the values into a problem of tables, and has a tracker check the result.

mod check;
mod conditions;
mod holders;
mod key_tables;
mod model;
mod plan;
mod routes;
mod rules;
mod tables;
mod tracker;

pub(super) use holders::FieldNames;
pub(super) use model::add_to_model;
pub(super) use plan::Keys;
pub(super) use tracker::{Found, Tracker};
