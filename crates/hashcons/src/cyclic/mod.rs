//! Adding trees with cycles to a store.
//!
//! [`equations`] are a [`graph`]. [`solve`] takes its strongly connected components from the bottom
//! up, and [`cycles`] finds or adds each, with the help of [`unfolding`] and [`colours`].

mod colours;
mod cycles;
mod equations;
mod graph;
mod matching;
mod solve;
mod unfolding;

pub use equations::{Equations, Undefined};
