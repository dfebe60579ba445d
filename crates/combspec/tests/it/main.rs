//! Tests of the public interface.

mod shape;
mod spec_file;
mod words;
