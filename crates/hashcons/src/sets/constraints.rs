//! Set constraints.

use tree_core::LimitError;

tree_core::id_type! {
    /// A set expression of some [`Constraints`]. Expressions are numbered from 0.
    pub struct Expr;
}

#[derive(Clone, Debug)]
pub(crate) enum Operation<L> {
    /// Also a variable, whose operands are its lower bounds.
    Union,
    Intersection,
    Node(L),
    Projection(L, usize),
}

/// Constraints `X ⊇ expression` on sets of finite trees. Each method takes time linear in its arguments.
///
/// ```
/// use hashcons::{Constraints, Sets};
///
/// let mut constraints = Constraints::new();
/// let (list, nil, item) = (constraints.var(), constraints.node("nil", []), constraints.node("item", []));
/// let longer = constraints.node("cons", [item, list]);
/// constraints.require(list, nil);
/// constraints.require(list, longer);
/// let tail = constraints.projection("cons", 1, list);
///
/// let solution = Sets::new().solve(&constraints, &Default::default())?;
/// assert_eq!(solution[tail.index()], solution[list.index()]);
/// # Ok::<(), tree_core::LimitError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Constraints<L> {
    pub(crate) exprs: Vec<(Operation<L>, Vec<Expr>)>,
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
        let (Operation::Union, bounds) = &mut self.exprs[var.index()] else {
            panic!("only a variable has lower bounds")
        };
        bounds.push(expr);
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
        for (_, operands) in &self.exprs {
            if operands.iter().any(|operand| operand.index() >= self.exprs.len()) {
                return Err(LimitError::invalid_argument("an operand is from other constraints"));
            }
        }
        Ok(())
    }

    fn add(&mut self, operation: Operation<L>, operands: impl IntoIterator<Item = Expr>) -> Expr {
        self.exprs.push((operation, operands.into_iter().collect()));
        Expr::new(self.exprs.len() - 1)
    }
}
