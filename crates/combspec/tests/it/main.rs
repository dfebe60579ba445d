//! Tests of the public interface.

mod roles;
mod shape;
mod spec_file;
mod words;
