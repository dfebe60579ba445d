//! A few small trees that together use every type and every step of every content model.
//!
//! A [`Checklist`] knows the steps that are missing, and finds words of children that take them. A
//! [`Planner`] packs such words into trees. Where there are rules, it repairs a tree by small changes,
//! and searches exhaustively for what no repaired tree has.

mod backlog;
pub(crate) mod checklist;
pub(crate) mod covering;
mod dense;
mod edit;
mod example;
mod fan_out;
mod goals;
mod monitor;
mod pack;
mod paths;
pub(crate) mod planner;
mod repair;
pub(crate) mod search;
mod selection;
mod solver;
mod words;
