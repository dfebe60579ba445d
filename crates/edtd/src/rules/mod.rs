//! Regular facts about typed trees, such as those that keys and references need of a document's structure.

pub(crate) mod condition;
pub(crate) mod cursors;
pub(crate) mod rule;
pub(crate) mod selector;
pub(crate) mod set;
#[cfg(test)]
mod tests;
