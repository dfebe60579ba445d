//! Tests of the public interface.

mod arguments;
mod roles;
mod shape;
mod spec_file;
mod unambiguous;
mod words;
mod work;
