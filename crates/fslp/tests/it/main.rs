//! Grammars against the same operations on expanded forests.

mod compressing;
mod files;
mod operations;
mod paper;
mod plain;
