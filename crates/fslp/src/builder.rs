//! Making grammars, one operation at a time.
//!
//! A builder hash-conses its rules, and leaves out operations that do nothing, such as putting the
//! empty forest beside another. Its public methods check their operands. The crate's own algorithms
//! know theirs to be valid, and use the unchecked `root`, `pair`, `row` and `plug`.

use num_bigint::BigUint;
use tree_core::{Alphabet, Context, Error, ErrorKind, IndexSet, Label, Limit, LimitError};

use crate::{Fslp, Rule, Var};

/// What a rule takes in a builder, with its table.
const RULE_BYTES: u64 = 40;

/// Why an operation of the forest algebra has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Invalid {
    /// Two contexts side by side.
    #[error("this forest has two holes")]
    TwoHoles,
    /// A forest was put into one that is no context.
    #[error("there is no hole to fill")]
    NoHole,
    /// The start is a context.
    #[error("the start must have no hole")]
    HoleLeft,
    /// A variable that the builder has not made.
    #[error("the variable is from another builder")]
    ForeignVar,
}

impl Invalid {
    /// The kind of the [`Error`] that this converts into.
    pub fn kind(&self) -> ErrorKind {
        ErrorKind::InvalidArgument
    }
}

impl From<Invalid> for Error {
    fn from(invalid: Invalid) -> Self {
        Self::input(invalid.kind(), invalid)
    }
}

/// Builds an [`Fslp`]. Equal rules are shared, and each operation takes constant expected time. A variable
/// means something only in the builder that made it.
///
/// ```
/// use fslp::{Builder, Var};
///
/// let mut builder = Builder::new();
/// let mut path = builder.node("a", Var::HOLE);
/// for _ in 0..100 {
///     path = builder.fill(path, path)?;
/// }
/// let start = builder.fill(path, Var::EMPTY)?;
/// assert_eq!(builder.finish(start)?.size(), (1u128 << 100).into());
/// # Ok::<(), fslp::Invalid>(())
/// ```
#[derive(Clone, Debug)]
pub struct Builder {
    pub(crate) alphabet: Alphabet,
    rules: IndexSet<Rule>,
    has_hole: Vec<bool>,
}

impl Default for Builder {
    fn default() -> Self {
        Self::over(Alphabet::new())
    }
}

impl Builder {
    /// Only [`Var::EMPTY`] and [`Var::HOLE`].
    pub fn new() -> Self {
        Self::default()
    }

    /// A root over `below`.
    ///
    /// # Panics
    ///
    /// If `below` is from a larger builder.
    pub fn node(&mut self, label: &str, below: Var) -> Var {
        let label = self.alphabet.intern(label);
        self.root(label, below)
    }

    /// The `parts` side by side, grouped evenly, in linear time.
    ///
    /// # Errors
    ///
    /// [`Invalid::TwoHoles`] if several parts are contexts, and [`Invalid::ForeignVar`] if one is
    /// from a larger builder.
    pub fn concat(&mut self, parts: &[Var]) -> Result<Var, Invalid> {
        let mut holes = 0;
        for &part in parts {
            self.check_var(part)?;
            holes += usize::from(self.has_hole(part));
        }
        if holes > 1 {
            return Err(Invalid::TwoHoles);
        }
        Ok(self.row(parts))
    }

    /// `context` with `filler` in its hole.
    ///
    /// # Errors
    ///
    /// [`Invalid::NoHole`] if `context` has none, and [`Invalid::ForeignVar`] if a variable is from
    /// a larger builder.
    pub fn fill(&mut self, context: Var, filler: Var) -> Result<Var, Invalid> {
        self.check_var(context)?;
        self.check_var(filler)?;
        if !self.has_hole(context) {
            return Err(Invalid::NoHole);
        }
        Ok(self.plug(context, filler))
    }

    /// The forest of another grammar, in time linear in that. Labels match by name.
    pub fn import(&mut self, other: &Fslp) -> Var {
        let labels: Vec<_> =
            other.alphabet.iter().map(|(_, name)| self.alphabet.intern(name)).collect();
        let copies = other.fold(|rule, copies: &[Var]| match rule {
            Rule::Node(label, below) => self.root(labels[label.index()], copies[below.index()]),
            _ => self.copy(rule, copies),
        });
        copies[other.start.index()]
    }

    /// The grammar of the rules that `start` uses, in linear time. They are numbered anew.
    ///
    /// # Errors
    ///
    /// [`Invalid::HoleLeft`] if `start` is a context, and [`Invalid::ForeignVar`] if it is from a
    /// larger builder.
    pub fn finish(self, start: Var) -> Result<Fslp, Invalid> {
        self.check_var(start)?;
        if self.has_hole(start) {
            return Err(Invalid::HoleLeft);
        }
        Ok(self.grammar(start))
    }

    fn check_var(&self, var: Var) -> Result<(), Invalid> {
        if var.index() >= self.len() {
            return Err(Invalid::ForeignVar);
        }
        Ok(())
    }
}

/// The unchecked operations.
impl Builder {
    /// A builder whose labels are those of `alphabet`.
    pub(crate) fn over(alphabet: Alphabet) -> Self {
        Self {
            alphabet,
            rules: IndexSet::from_iter([Rule::Empty, Rule::Hole]),
            has_hole: vec![false, true],
        }
    }

    /// The number of rules.
    pub(crate) fn len(&self) -> usize {
        self.rules.len()
    }

    pub(crate) fn rule(&self, var: Var) -> Rule {
        self.rules[var.index()]
    }

    pub(crate) fn has_hole(&self, var: Var) -> bool {
        self.has_hole[var.index()]
    }

    pub(crate) fn check_memory(&self, context: &Context) -> Result<(), LimitError> {
        context.check(Limit::Memory, RULE_BYTES * self.len() as u64, "this grammar")
    }

    fn add(&mut self, rule: Rule, has_hole: bool) -> Var {
        let (index, is_new) = self.rules.insert_full(rule);
        if is_new {
            self.has_hole.push(has_hole);
        }
        Var::new(index)
    }

    /// A root over `below`.
    pub(crate) fn root(&mut self, label: Label, below: Var) -> Var {
        self.add(Rule::Node(label, below), self.has_hole(below))
    }

    /// Two forests side by side, of which at most one has a hole.
    pub(crate) fn pair(&mut self, first: Var, second: Var) -> Var {
        if first == Var::EMPTY {
            return second;
        }
        if second == Var::EMPTY {
            return first;
        }
        let has_hole = self.has_hole(first) || self.has_hole(second);
        self.add(Rule::Concat(first, second), has_hole)
    }

    /// Any number of forests side by side. Halving keeps the depth logarithmic.
    pub(crate) fn row(&mut self, parts: &[Var]) -> Var {
        match *parts {
            [] => Var::EMPTY,
            [only] => only,
            _ => {
                let (left, right) = parts.split_at(parts.len() / 2);
                let left = self.row(left);
                let right = self.row(right);
                self.pair(left, right)
            }
        }
    }

    /// `context`, which has a hole, with `filler` in it.
    pub(crate) fn plug(&mut self, context: Var, filler: Var) -> Var {
        match (self.rule(context), filler) {
            (Rule::Hole, _) => filler,
            (_, Var::HOLE) => context,
            // `a(_)` over a forest is a plain node. Over a context it stays a `Fill`, since in a
            // normal form the hole of a node is its own child.
            (Rule::Node(label, Var::HOLE), _) if !self.has_hole(filler) => self.root(label, filler),
            _ => self.add(Rule::Fill(context, filler), self.has_hole(filler)),
        }
    }

    /// `times` copies of `forest` side by side, by doubling.
    pub(crate) fn power(&mut self, forest: Var, times: &BigUint) -> Var {
        let mut power = Var::EMPTY;
        for bit in (0..times.bits()).rev() {
            power = self.pair(power, power);
            if times.bit(bit) {
                power = self.pair(power, forest);
            }
        }
        power
    }

    /// A rule of another grammar with this alphabet, over the `copies` of its variables.
    pub(crate) fn copy(&mut self, rule: Rule, copies: &[Var]) -> Var {
        match rule {
            Rule::Empty => Var::EMPTY,
            Rule::Hole => Var::HOLE,
            Rule::Node(label, below) => self.root(label, copies[below.index()]),
            Rule::Concat(a, b) => self.pair(copies[a.index()], copies[b.index()]),
            Rule::Fill(a, b) => self.plug(copies[a.index()], copies[b.index()]),
        }
    }

    /// The grammar of the rules that the forest `start` uses.
    pub(crate) fn grammar(self, start: Var) -> Fslp {
        self.renumbered_grammar(start).0
    }

    /// The same, and the new variable for each old one that `start` uses.
    pub(crate) fn renumbered_grammar(self, start: Var) -> (Fslp, Vec<Var>) {
        let is_used = self.used_by(start);
        let mut rules = Vec::new();
        let mut has_hole = Vec::new();
        let mut new_vars = Vec::<Var>::with_capacity(self.len());
        for (index, &rule) in self.rules.iter().enumerate() {
            new_vars.push(Var::new(rules.len()));
            if !is_used[index] {
                continue;
            }
            has_hole.push(self.has_hole[index]);
            rules.push(match rule {
                Rule::Empty | Rule::Hole => rule,
                Rule::Node(label, below) => Rule::Node(label, new_vars[below.index()]),
                Rule::Concat(a, b) => Rule::Concat(new_vars[a.index()], new_vars[b.index()]),
                Rule::Fill(a, b) => Rule::Fill(new_vars[a.index()], new_vars[b.index()]),
            });
        }
        let start = new_vars[start.index()];
        (Fslp { alphabet: self.alphabet, rules, has_hole, start }, new_vars)
    }

    /// For each variable, whether `start` needs it. The two constants always count as needed.
    fn used_by(&self, start: Var) -> Vec<bool> {
        let mut is_used = vec![false; self.len()];
        for var in [Var::EMPTY, Var::HOLE, start] {
            is_used[var.index()] = true;
        }
        for (index, rule) in self.rules.iter().enumerate().rev() {
            if is_used[index] {
                for part in rule.parts() {
                    is_used[part.index()] = true;
                }
            }
        }
        is_used
    }
}
