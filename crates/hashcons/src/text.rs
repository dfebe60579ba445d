//! `.rt` and `.sets` files.

use std::fmt;

use tree_core::{Alphabet, Context, Error, Forest, InputError, Label, Source};

use crate::sets::Operation;
use crate::syntax::{Lines, write_lines};
use crate::{Equations, Expr, Set, Sets, Store, Tree, Var};

/// The regular trees of a `.rt` file: one `NAME = TERM` a line, where `$NAME` may be cyclic.
/// [`Display`](fmt::Display) gives the smallest equations, in which no subtree with children is written twice.
///
/// ```
/// let source = tree_core::Source::new("f", "x = f(a, f(a, $x)) \n y = f(a, $x)");
/// assert_eq!(hashcons::TreeFile::parse(&source)?.to_string(), "x = f(a, $x)\ny = $x\n");
/// # Ok::<(), tree_core::InputError>(())
/// ```
#[derive(Clone, Debug)]
pub struct TreeFile {
    store: Store<Label>,
    alphabet: Alphabet,
    variables: Vec<(String, Tree)>,
}

impl TreeFile {
    /// Reads and solves the equations, in O(n log n) time.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let Lines { constraints, alphabet, variables } = Lines::parse(source, false)?;
        let (exprs, mut equations) = (&constraints.exprs, Equations::new());
        let mut vars: Vec<_> = exprs
            .iter()
            .map(|(operation, _)| matches!(operation, Operation::Node(_)).then(|| equations.var()))
            .collect();
        for (name, &(start, span)) in &variables {
            // A variable that is just another one takes the unknown at the end of the chain.
            let chain = std::iter::successors(Some(start), |expr| {
                vars[expr.index()].is_none().then(|| exprs[expr.index()].1[0])
            });
            let chain: Vec<Expr> = chain.take(variables.len() + 1).collect();
            let end = vars[chain[chain.len() - 1].index()];
            let end = end.ok_or_else(|| {
                source.error(
                    span,
                    format!("`{name}` leads round a cycle of variables without a label"),
                )
            })?;
            chain.iter().for_each(|expr| vars[expr.index()] = Some(end));
        }
        let var = |expr: &Expr| -> Var { vars[expr.index()].expect("every variable has a line") };
        for (index, (operation, children)) in exprs.iter().enumerate() {
            if let Operation::Node(label) = operation {
                equations.define(var(&Expr::new(index)), *label, children.iter().map(var));
            }
        }
        let mut store = Store::new();
        let trees = store.solve_all(equations);
        Ok(Self {
            store,
            alphabet,
            variables: variables
                .into_iter()
                .map(|(name, (expr, _))| (name, trees[var(&expr).index()]))
                .collect(),
        })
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

impl fmt::Display for TreeFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_lines(
            f,
            (&self.store, |&label| Some(self.alphabet.name(label))),
            &Vec::from_iter(self.variables()),
            "=",
        )
    }
}

/// The least solution of a `.sets` file: lines `NAME >= EXPR`, with terms, `$NAME`, `|`, `&`, brackets, `()`
/// for the empty set, and `f^i(EXPR)` for the children at position `i` of the members with the root `f`.
///
/// ```
/// let source = tree_core::Source::new("f", "N >= zero | s($N) \n P >= s^0($N & s(s(zero)))");
/// let file = hashcons::SetFile::solve(&source, &Default::default())?;
/// assert_eq!(file.display(file.variables().skip(1)).to_string(), "P >= s(zero)\n");
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SetFile {
    sets: Sets<Label>,
    alphabet: Alphabet,
    variables: Vec<(String, Set)>,
}

impl SetFile {
    /// Reads the constraints in linear time, and [solves](Sets::solve) them.
    pub fn solve(source: &Source, context: &Context) -> Result<Self, Error> {
        let (Lines { constraints, alphabet, variables }, mut sets) =
            (Lines::parse(source, true)?, Sets::new());
        let values = sets.solve(&constraints, context)?;
        Ok(Self {
            sets,
            alphabet,
            variables: variables
                .into_iter()
                .map(|(name, (expr, _))| (name, values[expr.index()]))
                .collect(),
        })
    }

    /// The sets.
    pub fn sets(&self) -> &Sets<Label> {
        &self.sets
    }

    /// The labels.
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// Each variable with its value, in the order of their first lines.
    pub fn variables(&self) -> impl Iterator<Item = (&str, Set)> {
        self.variables.iter().map(|(name, set)| (&**name, *set))
    }

    /// Whether `tree` is one tree and a member of `set`, in time linear in it. Its labels are those
    /// of `alphabet`, and match the file's by name.
    ///
    /// # Errors
    ///
    /// [`InvalidArgument`](tree_core::ErrorKind::InvalidArgument) if `alphabet` has no name for
    /// some label of the tree.
    ///
    /// ```
    /// use hashcons::tree_core::{Alphabet, Context, Forest, Source};
    ///
    /// let source = Source::new("f", "N >= zero | s($N)");
    /// let file = hashcons::SetFile::solve(&source, &Context::default())?;
    /// let (_, numbers) = file.variables().next().expect("there is one");
    /// let mut alphabet = Alphabet::new();
    /// let one = Forest::parse(&Source::new("in", "s(zero)"), &mut alphabet)?;
    /// assert!(file.contains(numbers, &one, &alphabet)?);
    /// # Ok::<(), hashcons::tree_core::Error>(())
    /// ```
    pub fn contains(
        &self,
        set: Set,
        tree: &Forest,
        alphabet: &Alphabet,
    ) -> Result<bool, InputError> {
        let Some(tree) = tree.translated(alphabet, &self.alphabet)? else {
            return Ok(false);
        };
        Ok(self.sets.contains(set, &tree, |label| label))
    }

    /// These named sets as a `.sets` file without `&` and `^`, whose least solution they are. Linear time.
    pub fn display<'a>(
        &'a self,
        named: impl IntoIterator<Item = (&'a str, Set)>,
    ) -> impl fmt::Display + 'a {
        let roots: Vec<_> = named.into_iter().map(|(name, set)| (name, set.skeleton())).collect();
        fmt::from_fn(move |f| {
            write_lines(
                f,
                (self.sets.skeletons(), |label| label.map(|label| self.alphabet.name(label))),
                &roots,
                ">=",
            )
        })
    }
}

/// The [display](SetFile::display) of all variables.
impl fmt::Display for SetFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.display(self.variables()).fmt(f)
    }
}
