//! Writing grammars down and reading them back.

mod binary;
mod layout;
#[cfg(feature = "serde")]
mod serialized;
mod text;
