//! Regular expressions with counters and interleaving, in one flat array.
//!
//! The subexpressions are stored in preorder, each with its size, as the nodes of a forest are. So
//! the first operand of subexpression `i` is `i + 1`, and nothing needs to recurse.

use super::Symbol;

crate::id_type! {
    /// A subexpression of a [`Regex`], by its index in preorder. That of a symbol is a *position*.
    pub struct ExprId;
}

impl ExprId {
    /// The whole expression.
    pub const ROOT: Self = Self::new(0);
}

/// The operator at the top of a subexpression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Op<S> {
    /// No word.
    EmptySet,
    /// The word of length 0.
    EmptyWord,
    /// One symbol.
    Symbol(S),
    /// The operands one after another.
    Sequence,
    /// Any one operand.
    Choice,
    /// A word of each operand, merged in any way that keeps the order within each.
    Interleave,
    /// The one operand, repeated.
    Repeat {
        /// The fewest times.
        min: u32,
        /// The most times, if there is a bound.
        max: Option<u32>,
    },
}

/// A subexpression: its operator, the number of subexpressions in it, and whether it matches the
/// empty word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Node<S> {
    op: Op<S>,
    size: u32,
    nullable: bool,
}

/// A regular expression over symbols `S`.
///
/// The constructors take time linear in their result, and simplify it: the empty set and the empty
/// word occur only as the whole expression, lists are flat and have two operands or more, and
/// directly nested repetitions are one where that is exact. So every position is used by some word.
///
/// ```
/// use tree_core::automata::Regex;
///
/// let a = Regex::symbol('a');
/// assert_eq!(Regex::choice([a.clone().plus(), Regex::empty_word()]), a.clone().star());
/// assert!(Regex::sequence([a, Regex::empty_set()]).is_empty_set());
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Regex<S> {
    nodes: Vec<Node<S>>,
}

impl<S: Symbol> Regex<S> {
    fn leaf(op: Op<S>) -> Self {
        Self { nodes: vec![Node { op, size: 1, nullable: op == Op::EmptyWord }] }
    }

    /// Matches nothing.
    pub fn empty_set() -> Self {
        Self::leaf(Op::EmptySet)
    }

    /// Matches the word of length 0.
    pub fn empty_word() -> Self {
        Self::leaf(Op::EmptyWord)
    }

    /// Matches one symbol.
    pub fn symbol(symbol: S) -> Self {
        Self::leaf(Op::Symbol(symbol))
    }

    /// The operands one after another; without operands, the empty word.
    pub fn sequence(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::list(Op::Sequence, operands)
    }

    /// Any one operand; without operands, the empty set.
    pub fn choice(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::list(Op::Choice, operands)
    }

    /// The operands merged in any order; without operands, the empty word.
    pub fn interleave(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::list(Op::Interleave, operands)
    }

    /// A sequence, choice or interleave, simplified.
    fn list(op: Op<S>, operands: impl IntoIterator<Item = Self>) -> Self {
        let is_choice = op == Op::Choice;
        let mut nodes = vec![Node { op, size: 0, nullable: !is_choice }];
        let mut count = 0;
        let mut has_empty_set = false;
        let mut has_empty_word = false;
        for operand in operands {
            let top = operand.nodes[0];
            match top.op {
                Op::EmptySet => has_empty_set = true,
                Op::EmptyWord => has_empty_word = true,
                _ => {
                    if top.op == op {
                        // A list of the same kind gives its operands. It has two or more, and only
                        // whether `count` is 0, 1 or more matters.
                        nodes.extend(&operand.nodes[1..]);
                        count += 2;
                    } else {
                        nodes.extend(&operand.nodes);
                        count += 1;
                    }
                    if is_choice {
                        nodes[0].nullable |= top.nullable;
                    } else {
                        nodes[0].nullable &= top.nullable;
                    }
                }
            }
        }
        nodes[0].size = nodes.len() as u32;
        let list = match count {
            _ if has_empty_set && !is_choice => Self::empty_set(),
            0 if is_choice => Self::empty_set(),
            0 => Self::empty_word(),
            1 => Self { nodes: nodes.split_off(1) },
            _ => Self { nodes },
        };
        if is_choice && has_empty_word { list.optional() } else { list }
    }

    /// From `min` to `max` times; `None` is no bound. With `max` below `min`, the empty set.
    #[must_use]
    pub fn repeat(mut self, min: u32, max: Option<u32>) -> Self {
        if max.is_some_and(|max| max < min) || (self.is_empty_set() && min > 0) {
            return Self::empty_set();
        }
        let top = self.nodes[0];
        // Rounds that match the empty word make up any lower bound.
        let min = if top.nullable { 0 } else { min };
        match (top.op, max) {
            (Op::EmptySet | Op::EmptyWord, _) | (_, Some(0)) => return Self::empty_word(),
            (_, Some(1)) if min == 1 || top.nullable => return self,
            (Op::Repeat { min: inner_min, max: inner_max }, _) => {
                if let Some((min, max)) = merge_bounds((inner_min, inner_max), (min, max)) {
                    self.nodes.remove(0);
                    return self.repeat(min, max);
                }
            }
            _ => {}
        }
        let node = Node { op: Op::Repeat { min, max }, size: top.size + 1, nullable: min == 0 };
        self.nodes.insert(0, node);
        self
    }

    /// At most once.
    #[must_use]
    pub fn optional(self) -> Self {
        self.repeat(0, Some(1))
    }

    /// Any number of times.
    #[must_use]
    pub fn star(self) -> Self {
        self.repeat(0, None)
    }

    /// At least once.
    #[must_use]
    pub fn plus(self) -> Self {
        self.repeat(1, None)
    }

    /// `op` applied to `operands`: the inverse of a step of [`Regex::fold`].
    pub fn apply(op: Op<S>, operands: impl IntoIterator<Item = Self>) -> Self {
        match op {
            Op::EmptySet | Op::EmptyWord | Op::Symbol(_) => Self::leaf(op),
            Op::Sequence | Op::Choice | Op::Interleave => Self::list(op, operands),
            Op::Repeat { min, max } => Self::sequence(operands).repeat(min, max),
        }
    }

    /// Whether no word matches.
    pub fn is_empty_set(&self) -> bool {
        self.nodes[0].op == Op::EmptySet
    }

    /// All subexpressions in preorder.
    pub fn exprs(&self) -> impl DoubleEndedIterator<Item = ExprId> + ExactSizeIterator + use<S> {
        (0..self.nodes.len()).map(ExprId::new)
    }

    /// The operator of `expr`.
    #[inline]
    pub fn op(&self, expr: ExprId) -> Op<S> {
        self.nodes[expr.index()].op
    }

    /// Whether `expr` matches the empty word.
    #[inline]
    pub fn is_nullable(&self, expr: ExprId) -> bool {
        self.nodes[expr.index()].nullable
    }

    /// The indices of `expr` and all that is inside it.
    #[inline]
    pub fn extent(&self, expr: ExprId) -> std::ops::Range<usize> {
        expr.index()..expr.index() + self.nodes[expr.index()].size as usize
    }

    /// The operands of `expr`, from left to right.
    #[inline]
    pub fn operands(&self, expr: ExprId) -> impl Iterator<Item = ExprId> + Clone {
        let mut next = expr.index() + 1;
        let end = self.extent(expr).end;
        std::iter::from_fn(move || {
            if next >= end {
                return None;
            }
            let operand = ExprId::new(next);
            next = self.extent(operand).end;
            Some(operand)
        })
    }

    /// The positions inside `expr` with their symbols, from left to right.
    pub fn positions(&self, expr: ExprId) -> impl Iterator<Item = (ExprId, S)> {
        self.extent(expr).map(ExprId::new).filter_map(|inner| match self.op(inner) {
            Op::Symbol(symbol) => Some((inner, symbol)),
            _ => None,
        })
    }

    /// A copy of `expr`, in linear time.
    #[must_use]
    pub fn subexpression(&self, expr: ExprId) -> Self {
        Self { nodes: self.nodes[self.extent(expr)].to_vec() }
    }

    /// Computes a value for each subexpression from those of its operands, without recursion.
    pub fn fold<T>(&self, mut combine: impl FnMut(ExprId, Vec<T>) -> T) -> T {
        let mut values = Vec::new();
        // In reverse preorder, the values of the operands are on top of the stack, the first
        // uppermost.
        for expr in self.exprs().rev() {
            let operands = values.drain(values.len() - self.operands(expr).count()..).rev();
            let value = combine(expr, operands.collect());
            values.push(value);
        }
        values.pop().expect("an expression has a root")
    }

    /// The most operators on a path from the root to a position. Linear time.
    pub fn depth(&self) -> usize {
        self.fold(|_, depths| depths.into_iter().max().map_or(0, |depth: usize| depth + 1))
    }

    /// Puts an expression in the place of each symbol, in time linear in size times depth.
    pub fn substitute<T: Symbol>(&self, mut image: impl FnMut(S) -> Regex<T>) -> Regex<T> {
        self.fold(|expr, operands| match self.op(expr) {
            Op::EmptySet => Regex::empty_set(),
            Op::EmptyWord => Regex::empty_word(),
            Op::Symbol(symbol) => image(symbol),
            Op::Sequence => Regex::sequence(operands),
            Op::Choice => Regex::choice(operands),
            Op::Interleave => Regex::interleave(operands),
            Op::Repeat { min, max } => Regex::apply(Op::Repeat { min, max }, operands),
        })
    }
}

/// The fewest and the most rounds of a repetition.
type Bounds = (u32, Option<u32>);

/// The bounds of one repetition that equals `outer` around `inner`, if the counts leave no gap.
fn merge_bounds((inner_min, inner_max): Bounds, (min, max): Bounds) -> Option<Bounds> {
    // With k outer rounds there are from k * inner_min to k * inner_max inner ones. The widest gap
    // between these ranges lies between `min` rounds, which get to `reach`, and one more.
    let reach = match inner_max {
        _ if min == 0 => 0,
        Some(inner_max) => u64::from(inner_max) * u64::from(min),
        None => u64::MAX - 1,
    };
    if max != Some(min) && u64::from(inner_min) * (u64::from(min) + 1) > reach + 1 {
        return None;
    }
    let most = match inner_max.zip(max) {
        Some((inner_max, max)) => Some(inner_max.checked_mul(max)?),
        None => None,
    };
    Some((inner_min.checked_mul(min)?, most))
}
