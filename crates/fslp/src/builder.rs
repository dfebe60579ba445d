//! Making grammars.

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

/// Builds an [`Fslp`]. Equal rules are shared, and each operation takes constant expected time. Methods panic
/// on a variable of another builder.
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
    pub fn node(&mut self, label: &str, below: Var) -> Var {
        let label = self.alphabet.intern(label);
        self.root(label, below)
    }

    /// The `parts` side by side, grouped evenly, in linear time.
    pub fn concat(&mut self, parts: &[Var]) -> Result<Var, Invalid> {
        for &part in parts {
            self.check_var(part)?;
        }
        if parts.iter().filter(|&&part| self.has_hole(part)).count() > 1 {
            return Err(Invalid::TwoHoles);
        }
        Ok(self.row(parts))
    }

    /// `context` with `filler` in its hole.
    pub fn fill(&mut self, context: Var, filler: Var) -> Result<Var, Invalid> {
        self.check_var(context)?;
        self.check_var(filler)?;
        if self.has_hole(context) { Ok(self.plug(context, filler)) } else { Err(Invalid::NoHole) }
    }

    /// The forest of another grammar, in time linear in that.
    pub fn import(&mut self, other: &Fslp) -> Var {
        let labels: Vec<_> =
            other.alphabet.iter().map(|(_, name)| self.alphabet.intern(name)).collect();
        let copies = other.fold(|rule, copies: &[Var]| match rule {
            Rule::Node(label, below) => self.root(labels[label.index()], copies[below.index()]),
            _ => self.copy(rule, copies),
        });
        copies[other.start.index()]
    }

    /// The grammar of the rules that `start` uses, in linear time.
    pub fn finish(self, start: Var) -> Result<Fslp, Invalid> {
        self.check_var(start)?;
        if self.has_hole(start) { Err(Invalid::HoleLeft) } else { Ok(self.grammar(start)) }
    }

    fn check_var(&self, var: Var) -> Result<(), Invalid> {
        if var.index() >= self.len() {
            return Err(Invalid::ForeignVar);
        }
        Ok(())
    }

    pub(crate) fn over(alphabet: Alphabet) -> Self {
        Self {
            alphabet,
            rules: IndexSet::from_iter([Rule::Empty, Rule::Hole]),
            has_hole: vec![false, true],
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.rules.len()
    }

    pub(crate) fn rule(&self, var: Var) -> Rule {
        self.rules[var.index()]
    }

    pub(crate) fn has_hole(&self, var: Var) -> bool {
        self.has_hole[var.index()]
    }

    pub(crate) fn check(&self, context: &Context) -> Result<(), LimitError> {
        context.check(Limit::Memory, RULE_BYTES * self.len() as u64, "this grammar")
    }

    fn add(&mut self, rule: Rule, has_hole: bool) -> Var {
        let (index, is_new) = self.rules.insert_full(rule);
        self.has_hole.extend(is_new.then_some(has_hole));
        Var::new(index)
    }

    pub(crate) fn root(&mut self, label: Label, below: Var) -> Var {
        self.add(Rule::Node(label, below), self.has_hole(below))
    }

    pub(crate) fn pair(&mut self, first: Var, second: Var) -> Var {
        match (first, second) {
            (Var::EMPTY, only) | (only, Var::EMPTY) => only,
            _ => {
                self.add(Rule::Concat(first, second), self.has_hole(first) || self.has_hole(second))
            }
        }
    }

    pub(crate) fn row(&mut self, parts: &[Var]) -> Var {
        match *parts {
            [] => Var::EMPTY,
            [only] => only,
            _ => {
                let (left, right) = parts.split_at(parts.len() / 2);
                let (left, right) = (self.row(left), self.row(right));
                self.pair(left, right)
            }
        }
    }

    pub(crate) fn plug(&mut self, context: Var, filler: Var) -> Var {
        match (self.rule(context), filler) {
            (Rule::Hole, _) => filler,
            (_, Var::HOLE) => context,
            // A context stays a filler, since a normal form needs one step to a rule.
            (Rule::Node(label, Var::HOLE), _) if !self.has_hole(filler) => self.root(label, filler),
            _ => self.add(Rule::Fill(context, filler), self.has_hole(filler)),
        }
    }

    /// `times` copies of `forest`, by doubling.
    pub(crate) fn power(&mut self, forest: Var, times: &BigUint) -> Var {
        (0..times.bits()).rev().fold(Var::EMPTY, |half, bit| {
            let even = self.pair(half, half);
            if times.bit(bit) { self.pair(even, forest) } else { even }
        })
    }

    /// `rule` over the `copies` of its variables.
    pub(crate) fn copy(&mut self, rule: Rule, copies: &[Var]) -> Var {
        match rule {
            Rule::Empty => Var::EMPTY,
            Rule::Hole => Var::HOLE,
            Rule::Node(label, below) => self.root(label, copies[below.index()]),
            Rule::Concat(a, b) => self.pair(copies[a.index()], copies[b.index()]),
            Rule::Fill(a, b) => self.plug(copies[a.index()], copies[b.index()]),
        }
    }

    pub(crate) fn grammar(self, start: Var) -> Fslp {
        self.grammar_with(start, &mut [])
    }

    /// Also renumbers `marks`, which `start` uses.
    pub(crate) fn grammar_with(self, start: Var, marks: &mut [Var]) -> Fslp {
        let mut is_used = vec![false; self.len()];
        [Var::EMPTY, Var::HOLE, start].iter().for_each(|var| is_used[var.index()] = true);
        for index in (0..self.len()).rev() {
            if is_used[index] {
                self.rules[index].parts().for_each(|part| is_used[part.index()] = true);
            }
        }
        let (mut rules, mut has_hole, mut numbers) = (Vec::new(), Vec::new(), Vec::<Var>::new());
        for (index, &rule) in self.rules.iter().enumerate() {
            numbers.push(Var::new(rules.len()));
            if is_used[index] {
                has_hole.push(self.has_hole[index]);
                rules.push(match rule {
                    Rule::Empty | Rule::Hole => rule,
                    Rule::Node(label, below) => Rule::Node(label, numbers[below.index()]),
                    Rule::Concat(a, b) => Rule::Concat(numbers[a.index()], numbers[b.index()]),
                    Rule::Fill(a, b) => Rule::Fill(numbers[a.index()], numbers[b.index()]),
                });
            }
        }
        marks.iter_mut().for_each(|mark| *mark = numbers[mark.index()]);
        Fslp { alphabet: self.alphabet, rules, has_hole, start: numbers[start.index()] }
    }
}
