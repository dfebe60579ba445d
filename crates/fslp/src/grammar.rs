//! The grammar, and its expansion.

use tree_core::{Alphabet, Context, Event, Forest, Label, Limit, LimitError};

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
    pub(crate) rules: Vec<Rule>,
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
    #[inline]
    pub fn rule(&self, var: Var) -> Rule {
        self.rules[var.index()]
    }

    /// Whether `var` stands for a context.
    #[inline]
    pub fn has_hole(&self, var: Var) -> bool {
        self.has_hole[var.index()]
    }

    /// The forest as a stream, in memory linear in its height and the grammar's. Filling a hole with nothing
    /// aside, an event takes constant amortised time.
    pub fn events(&self) -> impl Iterator<Item = Event> + '_ {
        // `None` closes a node.
        let (mut pending, mut fillers) = (vec![Some(self.start)], Vec::new());
        std::iter::from_fn(move || {
            let Some(mut var) = pending.pop()? else { return Some(Event::Close) };
            loop {
                var = match self.rule(var) {
                    Rule::Empty => match pending.pop()? {
                        Some(next) => next,
                        None => return Some(Event::Close),
                    },
                    Rule::Hole => fillers.pop()?,
                    Rule::Node(label, below) => {
                        pending.extend([None, Some(below)]);
                        return Some(Event::Open(label));
                    }
                    Rule::Concat(first, second) => {
                        pending.push(Some(second));
                        first
                    }
                    Rule::Fill(context, filler) => {
                        fillers.push(filler);
                        context
                    }
                };
            }
        })
    }

    /// The forest, in time linear in it. It must be within [`Limit::Size`].
    pub fn expand(&self, context: &Context) -> Result<Forest, LimitError> {
        let allowed = context.limit(Limit::Size).min(u64::from(u32::MAX) - 1);
        if self.size() > allowed.into() {
            return Err(LimitError::new(Limit::Size, allowed, "the expanded forest"));
        }
        let forest: Forest = self.events().collect();
        Ok(forest.with_names(&self.alphabet))
    }

    /// A value for each variable, from its rule and the values before it.
    pub(crate) fn fold<T>(&self, mut value: impl FnMut(Rule, &[T]) -> T) -> Vec<T> {
        let mut values = Vec::with_capacity(self.rules.len());
        self.rules.iter().for_each(|&rule| values.push(value(rule, &values)));
        values
    }
}
