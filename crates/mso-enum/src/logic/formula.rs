//! The syntax trees of formulas and queries.
//!
//! There are only the connectives `not`, `and` and `<->`, and the quantifier `exists`. The
//! constructors write the others in terms of these. Nothing is checked until a query is compiled.

use std::sync::Arc;

use tree_core::{HashSet, InputError, Location, Source, Span};

use super::relation::Relation;
use super::sum::WeightTable;
use super::variable::{Variable, index_of_variable};

/// A formula, whose atoms know their [`Variable`]s by name. Each constructor
/// takes time linear in the number of its arguments, and a clone shares its parts.
///
/// ```
/// use mso_enum::{Domain, Formula, Query, Relation};
///
/// let has_child = Formula::exists("y", Formula::atom(Relation::Child, ["x", "y"]));
/// let inner = Formula::all([has_child, !Formula::atom(Relation::Root, ["x"])]);
/// assert_eq!(Query::new(["x"], inner).compile(Domain::Forests, &Default::default())?.variables(), ["x".into()]);
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Formula {
    pub(crate) shape: Arc<Shape>,
    pub(crate) origin: Origin,
}

/// The outermost operator of a formula, with its operands.
#[derive(Debug)]
pub(crate) enum Shape {
    Atom(Relation, Vec<String>),
    Not(Formula),
    All(Vec<Formula>),
    Iff([Formula; 2]),
    Exists(Variable, Formula),
    /// A predicate applied to variables. Its body sees its parameters and nothing else.
    Call(Query, Vec<String>),
}

/// Where a formula was written, if it was.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin(pub(crate) Option<(Arc<Source>, Span)>);

impl Origin {
    pub(crate) fn location(&self) -> Option<Location> {
        self.0.as_ref().map(|(source, span)| source.locate(*span))
    }

    /// An error at this place, if it is known.
    pub(crate) fn error(&self, message: impl Into<String>) -> InputError {
        let error = InputError::new(message);
        match self.location() {
            Some(location) => error.at(location),
            None => error,
        }
    }
}

fn owned<T>(names: impl IntoIterator<Item = impl Into<T>>) -> Vec<T> {
    names.into_iter().map(Into::into).collect()
}

impl From<Shape> for Formula {
    fn from(shape: Shape) -> Self {
        Self { shape: shape.into(), origin: Origin::default() }
    }
}

impl std::ops::Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self { origin: self.origin.clone(), shape: Shape::Not(self).into() }
    }
}

impl Formula {
    /// `relation` holds of these variables. Their number and sorts are checked when the query is
    /// compiled.
    pub fn atom(
        relation: Relation,
        variables: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Shape::Atom(relation, owned(variables)).into()
    }

    /// All of `parts` hold. Without any, this is `true`.
    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Self {
        Shape::All(parts.into_iter().collect()).into()
    }

    /// One of `parts` holds. Without any, this is `false`.
    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Self {
        !Self::all(parts.into_iter().map(|part| !part))
    }

    /// `self -> conclusion`
    #[must_use]
    pub fn implies(self, conclusion: Formula) -> Self {
        !Self::all([self, !conclusion])
    }

    /// `self <-> other`
    #[must_use]
    pub fn iff(self, other: Formula) -> Self {
        Shape::Iff([self, other]).into()
    }

    /// `exists variable. body`
    pub fn exists(variable: impl Into<Variable>, body: Formula) -> Self {
        Shape::Exists(variable.into(), body).into()
    }

    /// `forall variable. body`
    pub fn forall(variable: impl Into<Variable>, body: Formula) -> Self {
        !Self::exists(variable, !body)
    }
}

/// A formula with its free variables in order. See the [crate] for an example.
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) variables: Vec<Variable>,
    pub(crate) formula: Formula,
    /// What `weight` adds up, also in the predicates that it calls.
    pub(crate) weights: Option<Arc<WeightTable>>,
}

impl Query {
    /// The query whose answers are the values of `variables` that make `formula` true.
    pub fn new(variables: impl IntoIterator<Item = impl Into<Variable>>, formula: Formula) -> Self {
        Self { variables: owned(variables), formula, weights: None }
    }

    /// The free variables, in order.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The index of the free variable called `name`, as counts by size and optima take it.
    ///
    /// # Errors
    ///
    /// [`InvalidArgument`](tree_core::ErrorKind::InvalidArgument) if there is none.
    pub fn variable_index(&self, name: &str) -> Result<usize, InputError> {
        index_of_variable(name, &self.variables)
    }

    /// The query whose answers are the other values of its variables. Linear in the variables.
    #[must_use]
    pub fn negated(&self) -> Self {
        Self { formula: !self.formula.clone(), ..self.clone() }
    }

    /// The query without free variables that holds where this one has an answer. Linear in the
    /// variables.
    ///
    /// ```
    /// use mso_enum::{Formula, Query, Relation};
    ///
    /// let leaves = Query::new(["x"], Formula::atom(Relation::Leaf, ["x"]));
    /// assert!(leaves.closed().variables().is_empty());
    /// ```
    #[must_use]
    pub fn closed(&self) -> Self {
        self.with_bound(|_| true)
    }

    /// The query in which `exists` binds those free variables that pass `is_chosen`.
    pub(crate) fn with_bound(&self, is_chosen: impl Fn(&Variable) -> bool) -> Self {
        let mut query = self.clone();
        query.variables.retain(|variable| !is_chosen(variable));
        for variable in self.variables.iter().rev().filter(|variable| is_chosen(variable)) {
            let shape = Shape::Exists(variable.clone(), query.formula).into();
            query.formula = Formula { shape, origin: self.formula.origin.clone() };
        }
        query
    }

    /// Whether it has a [`Relation::Weight`]. Linear time.
    pub fn uses_weights(&self) -> bool {
        // Predicates are shared, so each subformula is looked at once.
        let mut seen = HashSet::default();
        let mut waiting = vec![&self.formula];
        while let Some(formula) = waiting.pop() {
            if !seen.insert(Arc::as_ptr(&formula.shape)) {
                continue;
            }
            match &*formula.shape {
                Shape::Atom(Relation::Weight(..), _) => return true,
                Shape::Atom(..) => {}
                Shape::Not(part) | Shape::Exists(_, part) => waiting.push(part),
                Shape::All(parts) => waiting.extend(parts),
                Shape::Iff(sides) => waiting.extend(sides),
                Shape::Call(predicate, _) => waiting.push(&predicate.formula),
            }
        }
        false
    }

    /// The query as a predicate, applied to other variables.
    pub fn of(&self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Formula {
        Shape::Call(self.clone(), owned(arguments)).into()
    }
}
