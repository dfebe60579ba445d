//! Decides a query, with an example and a counterexample.

use tree_core::{Context, Error, Forest};

use super::smallest::{smallest_tree, smallest_word};
use crate::automaton::Automaton;
use crate::logic::{Domain, Query};

/// The complement of an automaton has to check that each node variable marks one node, which
/// doubles its states for each. With more variables than this, the negation is compiled instead.
const MAX_COMPLEMENTED_VARIABLES: usize = 3;

/// Whether a formula holds of some or of all inputs, with the smallest that show it.
///
/// If the formula has free variables, it holds of the example for some of their values, and fails
/// on the counterexample for some.
///
/// ```
/// use mso_enum::Query;
/// use mso_enum::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let text = r#"exists x, y. x < y and label(x, "b") and label(y, "a")"#;
/// let decision = Query::parse_formula(&Source::new("in", text), &context)?.decide_words(&context)?;
/// assert!(decision.is_satisfiable() && !decision.is_valid());
/// assert_eq!(decision.example.as_deref(), Some("ba"));
/// assert_eq!(decision.counterexample.as_deref(), Some(""));
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Decision<T> {
    /// A smallest input that satisfies the formula, if any does.
    pub example: Option<T>,
    /// A smallest input that does not, if there is one.
    pub counterexample: Option<T>,
}

impl<T> Decision<T> {
    /// Whether some input satisfies the formula.
    pub fn is_satisfiable(&self) -> bool {
        self.example.is_some()
    }

    /// Whether all do.
    pub fn is_valid(&self) -> bool {
        self.counterexample.is_none()
    }
}

impl Query {
    /// Decides the query over all trees, which have one root and any labels. A tree in the result
    /// remembers its names. Where a node needs none of the query's labels, it has `other`, with a
    /// number if that is taken. The cost is that of [`Query::compile`], at most twice.
    ///
    /// ```
    /// use mso_enum::Query;
    /// use mso_enum::tree_core::{Context, Source};
    ///
    /// let context = Context::default();
    /// let text = "forall x. leaf(x) or exists y. child(x, y)";
    /// assert!(Query::parse_formula(&Source::new("in", text), &context)?.decide_trees(&context)?.is_valid());
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Query::compile`]. If the query tests attributes or text, or a smallest tree passes
    /// [`Limit::Size`](tree_core::Limit::Size).
    pub fn decide_trees(&self, context: &Context) -> Result<Decision<Forest>, Error> {
        let [holds, fails] = self.with_negation(Domain::Forests, context)?;
        Ok(Decision {
            example: smallest_tree(&holds, context)?,
            counterexample: smallest_tree(&fails, context)?,
        })
    }

    /// Decides the query over all words, the empty one too; see the example at [`Decision`]. Where a
    /// position needs none of the query's letters, it has the first other one from `a` on. The cost
    /// is that of [`Query::compile`], at most twice.
    ///
    /// # Errors
    ///
    /// As [`Query::compile`], and if the query tests attributes or text.
    pub fn decide_words(&self, context: &Context) -> Result<Decision<String>, Error> {
        let [holds, fails] = self.with_negation(Domain::Words, context)?;
        Ok(Decision { example: smallest_word(&holds), counterexample: smallest_word(&fails) })
    }

    /// An automaton that accepts some marking of an input if the query has an answer there, and
    /// one that does if the negation has.
    fn with_negation(&self, domain: Domain, context: &Context) -> Result<[Automaton; 2], Error> {
        let holds = self.compile(domain, context)?;
        holds.check_tests()?;
        let node_variables = self.variables.iter().filter(|variable| !variable.is_set()).count();
        let fails = if node_variables <= MAX_COMPLEMENTED_VARIABLES {
            holds.complement(context)?
        } else {
            self.negated().with_bound(|variable| !variable.is_set()).compile(domain, context)?
        };
        Ok([holds, fails])
    }
}
