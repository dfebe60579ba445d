//! Formulas.

pub(crate) mod lower;
pub(crate) mod parse;
mod sorts;
mod transduction;
mod variable;

use std::sync::Arc;

use tree_core::{InputError, Location, Source, Span};

pub use transduction::Transduction;
pub use variable::Variable;

/// A property of one node, letter, vertex or edge.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Test {
    /// It has this label. A letter's label is that character.
    Label(String),
    /// It has this attribute, in XML or in a graph.
    HasAttribute(String),
    /// It has this attribute and value.
    Attribute(String, String),
    /// It is an XML element whose own text, without the space at its ends, is this.
    Text(String),
}

/// How a number compares with a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `<=`
    AtMost,
    /// `=`
    Exactly,
    /// `>=`
    AtLeast,
}

/// What an atomic [`Formula`] says of its variables `x`, `y`, `X` and `Y`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// `x = y` or `X = Y`
    Equal,
    /// `x in X`
    Member,
    /// `X sub Y`
    Subset,
    /// `card(X) <= n` and the like
    Cardinality(Comparison, u32),
    /// `card(X) mod m = r`
    Remainder(u32, u32),
    /// `x` passes the test.
    Test(Test),
    /// `x < y`, in a word or in document order
    Before,
    /// In a word, `y` is right after `x`.
    Successor,
    /// `x` has no parent.
    Root,
    /// `x` has no child.
    Leaf,
    /// `y` is a child of `x`.
    Child,
    /// `y` is the first child of `x`.
    FirstChild,
    /// `y` is the next sibling of `x`. The roots of a forest are siblings.
    NextSibling,
    /// `y` is below `x`.
    Descendant,
    /// In a graph, an edge joins `x` and `y`, in either direction.
    Adjacent,
    /// An edge leads from `x` to `y`. An undirected one leads both ways.
    Arc,
    /// The edge `x` has the vertex `y` as an end.
    Incident,
    /// The subgraph that a set of vertices induces, or that of a set of edges with their ends, has at most one
    /// component. Directions play no part.
    Connected,
    /// A set of edges has no cycle. Directions play no part, and a loop is a cycle.
    Acyclic,
    /// `degree(x, Y) <= n` and the like: the edges of `Y` at `x`, of which a loop counts twice.
    Degree(Comparison, u32),
    /// Any other relation, which has a meaning only once a [`Transduction`] defines it.
    Named(String),
}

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

#[derive(Debug)]
pub(crate) enum Shape {
    Atom(Relation, Vec<String>),
    Not(Formula),
    All(Vec<Formula>),
    Iff([Formula; 2]),
    Exists(Variable, Formula),
    /// Its body sees its parameters and nothing else.
    Call(Query, Vec<String>),
}

/// Where a formula was written, if it was.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin(pub(crate) Option<(Arc<Source>, Span)>);

impl Origin {
    pub(crate) fn location(&self) -> Option<Location> {
        self.0.as_ref().map(|(source, span)| source.locate(*span))
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> InputError {
        self.location().into_iter().fold(InputError::new(message), InputError::at)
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
    /// `relation` holds of these variables. Their number and sorts are checked when the query is compiled.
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
}

impl Query {
    /// The query whose answers are the values of `variables` that make `formula` true.
    pub fn new(variables: impl IntoIterator<Item = impl Into<Variable>>, formula: Formula) -> Self {
        Self { variables: owned(variables), formula }
    }

    /// The query as a predicate, applied to other variables.
    pub fn of(&self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Formula {
        Shape::Call(self.clone(), owned(arguments)).into()
    }
}
