//! The relations that atomic formulas speak of.

use std::sync::Arc;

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
    /// It is at one of these positions of a graph, which ascend. Only the compiler makes this test.
    #[doc(hidden)]
    Among(Arc<[usize]>),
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

/// What an atomic [`Formula`](crate::Formula) says of its variables `x`, `y`, `X` and `Y`.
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
    /// The subgraph that a set of vertices induces, or that of a set of edges with their ends, has
    /// at most one component. Directions play no part.
    Connected,
    /// A set of edges has no cycle. Directions play no part, and a loop is a cycle.
    Acyclic,
    /// `degree(x, Y) <= n` and the like: the edges of `Y` at `x`, of which a loop counts twice.
    Degree(Comparison, u32),
    /// The edge `x` leads from the vertex `y`. An undirected one leads from each of its ends.
    Source,
    /// The edge `x` leads to the vertex `y`. An undirected one leads to each of its ends.
    Target,
    /// `weight(X) <= n` and the like, with a decimal number such as `-2.5`. The query needs the
    /// weights of its graph, from `Query::with_weights`.
    Weight(Comparison, String),
    /// What the compiler makes of a [`Relation::Weight`].
    #[doc(hidden)]
    Sum(Sum),
    /// `holds("r", x, y, …)`: a relational structure has this fact.
    Holds(String),
    /// Any other relation, which has a meaning only once a [`Transduction`](crate::Transduction)
    /// defines it.
    Named(String),
}

/// A bound on the weight of a set, in whole units.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sum {
    /// By position, the weight of each element of the graph.
    pub(crate) weights: Arc<[i128]>,
    /// The same for an automaton: an element weighs the values of the tests that it passes. `None`
    /// if the weights have too many digits for that.
    pub(crate) terms: Option<Vec<(Test, i64)>>,
    /// No set has a weight further from zero.
    pub(crate) total: i128,
    pub(crate) comparison: Comparison,
    /// It is at most one further from zero than `total`.
    pub(crate) bound: i128,
}

impl Comparison {
    /// The numbers that compare so with `bound`, or else all others, if they are one range.
    #[cfg(feature = "graphs")]
    pub(crate) fn range(
        self,
        bound: i128,
        is_negated: bool,
    ) -> Option<std::ops::RangeInclusive<i128>> {
        match (self, is_negated) {
            (Self::AtMost, false) => Some(i128::MIN..=bound),
            (Self::AtMost, true) => Some(bound + 1..=i128::MAX),
            (Self::AtLeast, false) => Some(bound..=i128::MAX),
            (Self::AtLeast, true) => Some(i128::MIN..=bound - 1),
            (Self::Exactly, false) => Some(bound..=bound),
            (Self::Exactly, true) => None,
        }
    }

    /// Whether `number` compares so with `bound`.
    pub(crate) fn holds(self, number: u64, bound: u64) -> bool {
        match self {
            Self::AtMost => number <= bound,
            Self::Exactly => number == bound,
            Self::AtLeast => number >= bound,
        }
    }
}

/// The relations that are written as a name and their variables alone.
pub(super) const BUILT_IN: [(&str, Relation); 12] = [
    ("adj", Relation::Adjacent),
    ("arc", Relation::Arc),
    ("inc", Relation::Incident),
    ("connected", Relation::Connected),
    ("acyclic", Relation::Acyclic),
    ("succ", Relation::Successor),
    ("root", Relation::Root),
    ("leaf", Relation::Leaf),
    ("child", Relation::Child),
    ("first_child", Relation::FirstChild),
    ("next_sibling", Relation::NextSibling),
    ("descendant", Relation::Descendant),
];

// A transduction translates a query before the kind of its input is known, and cannot fail. So it
// leaves two decisions to the compiler, as named relations. Their names need quotes, which keeps
// them apart from a user's, and they can be printed and read back like any other.

/// `child` on a forest, and false on a structure that has no such relation.
pub(super) const CHILD_IF_ANY: &str = "child, if any";
/// Always an error: a variable holds edges, and the defined graph has none to hold.
pub(super) const NO_EDGES: &str = "no edges";
