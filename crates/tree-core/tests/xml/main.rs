//! The XML reader, the DTD parser and the in-memory document.

mod document;
mod dtd;
mod encodings;
mod entities;
mod mutations;
mod reader;
mod support;
