//! Tests of the public interface.

mod arguments;
mod automata;
mod roles;
mod shape;
mod spec_file;
mod unambiguous;
mod words;
mod work;
