//! `.rt` files. Each term of a file becomes an equation, and the system is solved in a new store.

use std::fmt;

use tree_core::{Alphabet, InputError, Label, Source};

use super::parse::{Dialect, Lines};
use super::write::write_lines;
use crate::sets::Operation;
use crate::{Equations, Store, Tree, Var};

/// The regular trees of a `.rt` file: one `NAME = TERM` a line, where `$NAME` may be cyclic.
/// [`Display`](fmt::Display) gives the smallest equations, in which no subtree with children is written twice.
///
/// ```
/// let source = hashcons::tree_core::Source::new("f", "x = f(a, f(a, $x)) \n y = f(a, $x)");
/// assert_eq!(hashcons::TreeFile::parse(&source)?.to_string(), "x = f(a, $x)\ny = $x\n");
/// # Ok::<(), hashcons::tree_core::InputError>(())
/// ```
#[derive(Clone, Debug)]
pub struct TreeFile {
    store: Store<Label>,
    alphabet: Alphabet,
    variables: Vec<(String, Tree)>,
}

impl TreeFile {
    /// Reads and solves the equations, in O(n log n) time.
    ///
    /// # Errors
    ///
    /// With its place, for bad syntax, a name with no equation or with two, and a cycle of names
    /// that passes no label.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let lines = Lines::parse(source, Dialect::Trees)?;
        let mut equations = Equations::new();
        let unknowns = add_unknowns(&lines, source, &mut equations)?;
        for (expression, &unknown) in lines.constraints.exprs.iter().zip(&unknowns) {
            if let Operation::Node(label) = expression.operation {
                let children = expression.operands.iter().map(|child| unknowns[child.index()]);
                equations.define(unknown, label, children);
            }
        }
        let mut store = Store::new();
        let trees = store.solve_all(equations);
        let mut variables = Vec::with_capacity(lines.variables.len());
        for (name, variable) in lines.variables {
            let unknown = unknowns[variable.expr.index()];
            variables.push((name, trees[unknown.index()]));
        }
        Ok(Self { store, alphabet: lines.alphabet, variables })
    }

    /// The distinct subtrees of all the variables.
    pub fn store(&self) -> &Store<Label> {
        &self.store
    }

    /// The labels.
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// Each variable with its tree, in the order of the lines.
    pub fn variables(&self) -> impl Iterator<Item = (&str, Tree)> {
        self.variables.iter().map(|(name, tree)| (&**name, *tree))
    }
}

/// The unknown of each expression. A node gets a new one. A variable has no label for an equation of
/// its own, so it takes the unknown of the node at the end of its chain `x = $y`, `y = …`.
fn add_unknowns(
    lines: &Lines,
    source: &Source,
    equations: &mut Equations<Label>,
) -> Result<Vec<Var>, InputError> {
    let exprs = &lines.constraints.exprs;
    let mut unknowns = vec![None; exprs.len()];
    for (unknown, expression) in unknowns.iter_mut().zip(exprs) {
        if let Operation::Node(_) = expression.operation {
            *unknown = Some(equations.var());
        }
    }
    for (name, variable) in &lines.variables {
        let mut chain = Vec::new();
        let mut end = variable.expr;
        while unknowns[end.index()].is_none() {
            if chain.len() == lines.variables.len() {
                let message = format!("`{name}` leads round a cycle of variables without a label");
                return Err(source.error(variable.span, message));
            }
            chain.push(end);
            end = exprs[end.index()].operands[0];
        }
        for link in chain {
            unknowns[link.index()] = unknowns[end.index()];
        }
    }
    Ok(unknowns.into_iter().map(|unknown| unknown.expect("every variable has a line")).collect())
}

impl fmt::Display for TreeFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let roots: Vec<_> = self.variables().collect();
        let label_name = |&label: &Label| Some(self.alphabet.name(label));
        write_lines(f, Dialect::Trees, &self.store, &roots, label_name)
    }
}
