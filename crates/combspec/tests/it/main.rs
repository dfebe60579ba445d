//! Tests of the public interface.

mod arguments;
mod automata;
mod notations;
mod patterns;
mod roles;
mod shape;
mod spec_file;
#[cfg(feature = "derive")]
mod types;
mod unambiguous;
mod words;
mod work;
