//! A few small trees that together use every type and every step of every content model.
//!
//! A *word* is the sequence of the types of a node's children. A *step* is one thing that a word can
//! do in its content model, such as taking a transition; see [`goals`]. A
//! [`Checklist`](crate::Checklist) knows the steps that are missing, and finds words that take them.
//! A [`Planner`](crate::Planner) packs such words into trees. Where there are [`Rule`](crate::Rule)s,
//! it repairs a tree by small changes, and searches exhaustively for what no repaired tree has.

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
