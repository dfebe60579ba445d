//! Tests of the public interface.

mod spec_file;
