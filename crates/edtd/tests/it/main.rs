//! Tests of the public interface, mostly against brute force on random schemas.

mod brute;
mod classes;
mod count;
mod cover;
mod file;
mod sample;
mod validate;
