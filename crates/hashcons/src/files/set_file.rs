//! `.sets` files. A file is read as constraints, and only their least solution is kept.

use std::fmt;

use tree_core::{Alphabet, Context, Error, Forest, InputError, Label, Source};

use super::parse::{Dialect, Lines};
use super::write::write_lines;
use crate::{Set, Sets};

/// The least solution of a `.sets` file: lines `NAME >= EXPR`, with terms, `$NAME`, `|`, `&`, brackets, `()`
/// for the empty set, and `f^i(EXPR)` for the children at position `i` of the members with the root `f`.
///
/// ```
/// let source = hashcons::tree_core::Source::new("f", "N >= zero | s($N) \n P >= s^0($N & s(s(zero)))");
/// let file = hashcons::SetFile::solve(&source, &Default::default())?;
/// assert_eq!(file.display(file.variables().skip(1)).to_string(), "P >= s(zero)\n");
/// # Ok::<(), hashcons::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SetFile {
    sets: Sets<Label>,
    alphabet: Alphabet,
    variables: Vec<(String, Set)>,
}

impl SetFile {
    /// Reads the constraints in linear time, and [solves](Sets::solve) them.
    ///
    /// # Errors
    ///
    /// [`Error::Input`], with its place, for bad syntax and a name without a line.
    /// [`Error::Limit`] as for [`Sets::solve`].
    pub fn solve(source: &Source, context: &Context) -> Result<Self, Error> {
        let lines = Lines::parse(source, Dialect::Sets)?;
        let mut sets = Sets::new();
        let values = sets.solve(&lines.constraints, context)?;
        let mut variables = Vec::with_capacity(lines.variables.len());
        for (name, variable) in lines.variables {
            variables.push((name, values[variable.expr.index()]));
        }
        Ok(Self { sets, alphabet: lines.alphabet, variables })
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
            let label_name = |label: &Option<Label>| label.map(|label| self.alphabet.name(label));
            write_lines(f, Dialect::Sets, self.sets.skeletons(), &roots, label_name)
        })
    }
}

/// The [display](SetFile::display) of all variables.
impl fmt::Display for SetFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.display(self.variables()).fmt(f)
    }
}
