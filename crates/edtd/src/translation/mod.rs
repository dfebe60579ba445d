//! The bridge to `combspec`, which counts, lists and draws the derivations of a specification.
//!
//! A schema becomes a specification with one derivation for each typed tree. A derivation is a list
//! of tags, which is decoded into the tree and encoded from it.

pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod equations;
pub(crate) mod prepare;
pub(crate) mod required;
mod sums;
pub(crate) mod token;
