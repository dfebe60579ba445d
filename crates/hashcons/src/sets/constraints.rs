//! Set constraints, as a graph of expressions.
//!
//! A variable is a union to which operands are added later. So `X ⊇ e` needs no form of its own, and
//! recursion is a cycle in the graph.

use tree_core::LimitError;

tree_core::id_type! {
    /// A set expression of some [`Constraints`]. Expressions are numbered from 0.
    pub struct Expr;
}

/// What an [`Expr`] stands for.
#[derive(Clone, Debug)]
pub(crate) struct Expression<L> {
    pub(crate) operation: Operation<L>,
    pub(crate) operands: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) enum Operation<L> {
    /// Also a variable, whose operands are its lower bounds.
    Union,
    Intersection,
    Node(L),
    /// Onto the child at a position, below roots with a label.
    Projection(L, usize),
}

/// Constraints `X ⊇ expression` on sets of finite trees. Each method takes time linear in its arguments.
///
/// ```
/// use hashcons::{Constraints, Sets};
///
/// let mut constraints = Constraints::new();
/// let list = constraints.var();
/// let nil = constraints.node("nil", []);
/// let item = constraints.node("item", []);
/// let longer = constraints.node("cons", [item, list]);
/// constraints.require(list, nil);
/// constraints.require(list, longer);
/// let tail = constraints.projection("cons", 1, list);
///
/// let solution = Sets::new().solve(&constraints, &Default::default())?;
/// assert_eq!(solution[tail.index()], solution[list.index()]);
/// # Ok::<(), hashcons::tree_core::LimitError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Constraints<L> {
    pub(crate) exprs: Vec<Expression<L>>,
}

impl<L> Default for Constraints<L> {
    fn default() -> Self {
        Self { exprs: Vec::new() }
    }
}

impl<L> Constraints<L> {
    /// No constraints.
    pub fn new() -> Self {
        Self::default()
    }

    /// A new variable, which is empty but for what is [required](Self::require) of it.
    pub fn var(&mut self) -> Expr {
        self.union([])
    }

    /// Adds the constraint `var ⊇ expr`.
    ///
    /// # Panics
    ///
    /// If `var` is neither a variable nor a union.
    pub fn require(&mut self, var: Expr, expr: Expr) {
        let variable = &mut self.exprs[var.index()];
        assert!(matches!(variable.operation, Operation::Union), "only a variable has lower bounds");
        variable.operands.push(expr);
    }

    /// The trees with this root and a member of each of `children` below it.
    pub fn node(&mut self, label: L, children: impl IntoIterator<Item = Expr>) -> Expr {
        self.add(Operation::Node(label), children)
    }

    /// The cartesian approximation of the union.
    pub fn union(&mut self, operands: impl IntoIterator<Item = Expr>) -> Expr {
        self.add(Operation::Union, operands)
    }

    /// The members of both.
    pub fn intersection(&mut self, a: Expr, b: Expr) -> Expr {
        self.add(Operation::Intersection, [a, b])
    }

    /// The children at `position`, from 0, of the members of `expr` whose root is `label`.
    pub fn projection(&mut self, label: L, position: usize, expr: Expr) -> Expr {
        self.add(Operation::Projection(label, position), [expr])
    }

    /// Checks that every operand is an expression of these constraints.
    pub(crate) fn check(&self) -> Result<(), LimitError> {
        for Expression { operands, .. } in &self.exprs {
            if operands.iter().any(|operand| operand.index() >= self.exprs.len()) {
                return Err(LimitError::invalid_argument("an operand is from other constraints"));
            }
        }
        Ok(())
    }

    fn add(&mut self, operation: Operation<L>, operands: impl IntoIterator<Item = Expr>) -> Expr {
        self.exprs.push(Expression { operation, operands: operands.into_iter().collect() });
        Expr::new(self.exprs.len() - 1)
    }
}
