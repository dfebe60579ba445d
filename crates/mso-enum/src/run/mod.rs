//! An automaton on one input: a word, a forest, a compressed forest or an XML document.

mod inputs;
mod jobs;
mod updates;
#[cfg(feature = "xml")]
mod xml;

pub use jobs::Run;
pub use updates::UpdatableIndex;
