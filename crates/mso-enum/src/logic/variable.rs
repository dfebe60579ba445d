//! Variables and their sorts.

use tree_core::{ErrorKind, InputError};

/// The most free variables of a query: an answer has one word for those that hold a node.
pub(crate) const MAX_VARIABLES: usize = u64::BITS as usize;

/// A variable of a formula. It is a set if its name begins with a capital. It ranges over nodes,
/// letters or vertices, unless it was made by [`Variable::of_edges`].
///
/// ```
/// use mso_enum::Variable;
///
/// let x = Variable::from("x");
/// let matching = Variable::of_edges("M");
/// assert_eq!((x.is_set(), x.is_edge(), matching.is_set(), matching.is_edge()), (false, false, true, true));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable {
    name: String,
    is_edge: bool,
}

impl Variable {
    /// A variable that ranges over the edges of a graph, or over sets of them.
    pub fn of_edges(name: impl Into<String>) -> Self {
        Self { name: name.into(), is_edge: true }
    }

    /// What it is called.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it holds a set, and not one thing.
    pub fn is_set(&self) -> bool {
        self.name.starts_with(char::is_uppercase)
    }

    /// Whether it holds edges.
    pub fn is_edge(&self) -> bool {
        self.is_edge
    }
}

impl From<String> for Variable {
    fn from(name: String) -> Self {
        Self { name, is_edge: false }
    }
}

impl From<&str> for Variable {
    fn from(name: &str) -> Self {
        name.to_owned().into()
    }
}

impl From<&Variable> for Variable {
    fn from(variable: &Variable) -> Self {
        variable.clone()
    }
}

/// The index of the one of `variables` that is called `name`.
pub(crate) fn index_of_variable(name: &str, variables: &[Variable]) -> Result<usize, InputError> {
    variables.iter().position(|variable| variable.name() == name).ok_or_else(|| {
        let message = format!("the query has no free variable `{name}`");
        InputError::new(message).with_kind(ErrorKind::InvalidArgument)
    })
}
