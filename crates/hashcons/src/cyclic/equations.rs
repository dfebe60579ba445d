//! Systems of mutually recursive equations, by which a user describes trees with cycles.

use std::hash::Hash;
use std::ops::Range;

use tree_core::graph::Lists;
use tree_core::{Error, ErrorKind, IndexSet};

use super::graph::Graph;
use crate::ids::{Part, Symbol, Var};

/// An unknown that has no equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown number {} has no equation", .0.index())]
pub struct Undefined(pub Var);

impl From<Undefined> for Error {
    fn from(undefined: Undefined) -> Self {
        Self::input(ErrorKind::InvalidArgument, undefined)
    }
}

/// Equations `x = label(parts)`: a graph whose nodes stand for regular trees. Building takes linear time.
///
/// ```
/// use hashcons::{Equations, Store};
///
/// // x = a(y), y = b(z), z = a(y)
/// let mut equations = Equations::new();
/// let x = equations.var();
/// let y = equations.var();
/// let z = equations.node('a', [y]);
/// equations.define(x, 'a', [y]);
/// equations.define(y, 'b', [z]);
/// let mut store = Store::new();
/// let trees = store.solve(equations)?;
/// assert_eq!(trees[x.index()], trees[z.index()]);
/// assert_eq!(store.len(), 2);
/// # Ok::<(), hashcons::Undefined>(())
/// ```
#[derive(Clone, Debug)]
pub struct Equations<L> {
    /// By unknown.
    definitions: Vec<Option<Definition<L>>>,
    /// The children of all definitions, also of those that have been replaced.
    parts: Vec<Part>,
}

/// The right-hand side of an equation.
#[derive(Clone, Debug)]
struct Definition<L> {
    label: L,
    /// Where its children are in [`Equations::parts`].
    children: Range<u32>,
}

impl<L> Default for Equations<L> {
    fn default() -> Self {
        Self { definitions: Vec::new(), parts: Vec::new() }
    }
}

impl<L> Equations<L> {
    /// A system without unknowns.
    pub fn new() -> Self {
        Self::default()
    }

    /// A new unknown, to be [defined](Self::define) later.
    pub fn var(&mut self) -> Var {
        self.definitions.push(None);
        Var::new(self.definitions.len() - 1)
    }

    /// Sets the equation of `var`, in place of any that it had.
    ///
    /// # Panics
    ///
    /// If `var` is from a larger system, or at child number 2^32.
    pub fn define(
        &mut self,
        var: Var,
        label: L,
        children: impl IntoIterator<Item = impl Into<Part>>,
    ) {
        let start = self.parts.len();
        self.parts.extend(children.into_iter().map(Into::into));
        let end = u32::try_from(self.parts.len()).expect("a system has fewer than 2^32 children");
        self.definitions[var.index()] = Some(Definition { label, children: start as u32..end });
    }

    /// A new unknown with its equation. For one without children there is [`Equations::leaf`].
    pub fn node(&mut self, label: L, children: impl IntoIterator<Item = impl Into<Part>>) -> Var {
        let var = self.var();
        self.define(var, label, children);
        var
    }

    /// A new unknown whose tree is one node. It stands for `node(label, [])`, where Rust cannot tell
    /// whether the empty array is one of unknowns, of trees or of parts.
    ///
    /// ```
    /// let mut equations = hashcons::Equations::new();
    /// let leaf = equations.leaf('a');
    /// let mut store = hashcons::Store::new();
    /// let trees = store.solve(equations)?;
    /// assert_eq!(trees[leaf.index()], store.leaf('a'));
    /// # Ok::<(), hashcons::tree_core::Error>(())
    /// ```
    pub fn leaf(&mut self, label: L) -> Var {
        let var = self.var();
        self.define_leaf(var, label);
        var
    }

    /// As [`Equations::define`], without children.
    ///
    /// # Panics
    ///
    /// If `var` is from a larger system.
    pub fn define_leaf(&mut self, var: Var, label: L) {
        self.define(var, label, std::iter::empty::<Part>());
    }

    /// Checks that every unknown has an equation, also one that is only named as a child.
    pub(super) fn check(&self) -> Result<(), Undefined> {
        if let Some(index) = self.definitions.iter().position(Option::is_none) {
            return Err(Undefined(Var::new(index)));
        }
        for (_, parts) in self.rows() {
            for &part in parts {
                if let Part::Var(var) = part
                    && var.index() >= self.definitions.len()
                {
                    return Err(Undefined(var));
                }
            }
        }
        Ok(())
    }

    /// The label and the children of each unknown that is defined.
    pub(super) fn rows(&self) -> impl Iterator<Item = (&L, &[Part])> {
        self.definitions.iter().flatten().map(|Definition { label, children }| {
            (label, &self.parts[children.start as usize..children.end as usize])
        })
    }

    /// The children of each of those.
    pub(super) fn children(&self) -> Lists<Part> {
        self.rows().map(|(_, parts)| parts.iter().copied()).collect()
    }

    /// The label and the arity of each of those.
    pub(super) fn into_labels(self) -> impl Iterator<Item = (L, usize)> {
        let definitions = self.definitions.into_iter().flatten();
        definitions.map(|Definition { label, children }| (label, children.len()))
    }
}

impl<L: Eq + Hash> Equations<L> {
    /// The paper's `share`: for each unknown, the first that stands for the same tree. Trees of the
    /// store count as opaque leaves here. Time O(m log n) for n unknowns with m children, if arities
    /// are bounded.
    ///
    /// # Errors
    ///
    /// If an unknown has no equation.
    pub fn share(&self) -> Result<Vec<Var>, Undefined> {
        self.check()?;
        let mut interned = IndexSet::default();
        let mut graph = Graph::default();
        for (label, parts) in self.rows() {
            let (index, _) = interned.insert_full((label, parts.len()));
            graph.push(Symbol::new(index), parts.iter().copied());
        }
        let partition = graph.partition();
        let first_of =
            |&block: &u32| Var::new(partition.representatives()[block as usize] as usize);
        Ok(partition.blocks().iter().map(first_of).collect())
    }
}
