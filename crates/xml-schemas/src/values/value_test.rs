//! The facet `assertion`, as far as a simple type needs to know it.

use std::fmt::Debug;

use tree_core::LimitError;

use super::{Namespaces, SimpleType};

/// A condition on the values of a simple type, which can only be tried.
pub(crate) trait ValueTest: Debug + Send + Sync {
    /// As the schema writes it.
    fn source(&self) -> &str;

    /// A text that is equal for tests that say the same.
    fn meaning(&self) -> String;

    /// Whether it holds of `text`, which meets all other facets of `simple`.
    fn holds(
        &self,
        simple: &SimpleType,
        text: &str,
        namespaces: &dyn Namespaces,
    ) -> Result<bool, LimitError>;

    /// Texts of which it is likelier to hold than of random ones.
    fn proposals(&self) -> Vec<String>;
}
