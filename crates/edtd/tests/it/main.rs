//! Tests of the public interface, mostly against brute force on random schemas.

mod algebra;
mod approx;
mod bottom_up;
mod brute;
mod classes;
mod count;
mod cover;
mod file;
mod filters;
mod habits;
mod laws;
mod list;
mod names;
mod planner;
mod ranked;
mod sample;
mod strategies;
mod validate;
mod work;
