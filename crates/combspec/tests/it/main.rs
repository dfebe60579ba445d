//! Tests of the public interface.

mod arguments;
mod automata;
mod notations;
mod patterns;
mod roles;
mod shape;
mod spec_file;
mod unambiguous;
mod words;
mod work;
