//! The grammar: a list of rules, each one operation of the forest algebra on earlier rules.
//!
//! A variable stands for a forest, or for a *context*, which is a forest with one hole. As a rule
//! uses only earlier ones, one pass in order computes a value for every variable.

use tree_core::{Alphabet, Label};

tree_core::id_type! {
    /// A variable of a grammar. Variables are numbered from 0, each after those in its rule.
    pub struct Var;
}

impl Var {
    /// The empty forest, in every [`Fslp`] and [`Builder`](crate::Builder).
    pub const EMPTY: Self = Self::new(0);
    /// The hole alone, in every [`Fslp`] and [`Builder`](crate::Builder).
    pub const HOLE: Self = Self::new(1);
}

/// One operation of the forest algebra. A forest has at most one hole, and is then called a context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// No tree.
    Empty,
    /// The hole.
    Hole,
    /// A root over a forest.
    Node(Label, Var),
    /// Two forests side by side, neither of them empty.
    Concat(Var, Var),
    /// A context other than the hole, with a forest other than the hole in its hole.
    Fill(Var, Var),
}

impl Rule {
    /// The variables that the rule uses, from left to right.
    pub(crate) fn parts(self) -> impl DoubleEndedIterator<Item = Var> {
        let (parts, count) = match self {
            Self::Empty | Self::Hole => ([Var::EMPTY; 2], 0),
            Self::Node(_, below) => ([below; 2], 1),
            Self::Concat(a, b) | Self::Fill(a, b) => ([a, b], 2),
        };
        parts.into_iter().take(count)
    }
}

/// A forest straight-line program; see the [crate] for an example. It is valid, no two of its rules are the
/// same, and all but the first two are used.
#[derive(Clone, Debug)]
pub struct Fslp {
    pub(crate) alphabet: Alphabet,
    /// By variable.
    pub(crate) rules: Vec<Rule>,
    /// By variable.
    pub(crate) has_hole: Vec<bool>,
    pub(crate) start: Var,
}

/// Accessors take constant time.
impl Fslp {
    /// The names of the labels.
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// The variable of the whole forest.
    pub fn start(&self) -> Var {
        self.start
    }

    /// All variables, in order. Their number is the paper's size of the grammar.
    pub fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + ExactSizeIterator + use<> {
        (0..self.rules.len()).map(Var::new)
    }

    /// The right-hand side of `var`.
    ///
    /// # Panics
    ///
    /// If `var` is from a larger grammar.
    #[inline]
    pub fn rule(&self, var: Var) -> Rule {
        self.rules[var.index()]
    }

    /// Whether `var` stands for a context.
    ///
    /// # Panics
    ///
    /// If `var` is from a larger grammar.
    #[inline]
    pub fn has_hole(&self, var: Var) -> bool {
        self.has_hole[var.index()]
    }

    /// A value for each variable, from its rule and the values of the variables before it.
    pub(crate) fn fold<T>(&self, mut value: impl FnMut(Rule, &[T]) -> T) -> Vec<T> {
        self.fold_vars(|var, values| value(self.rule(var), values))
    }

    /// As [`Self::fold`], for a computation that needs the variable itself.
    pub(crate) fn fold_vars<T>(&self, mut value: impl FnMut(Var, &[T]) -> T) -> Vec<T> {
        let mut values = Vec::with_capacity(self.rules.len());
        for var in self.vars() {
            values.push(value(var, &values));
        }
        values
    }
}
