//! A grammar as it is stored: long right-hand sides, and names only for what is worth one.
//!
//! In memory each rule is one operation. On paper most of them are written out where they are used,
//! so that a right-hand side is a whole term. The text and the binary format share that choice.

use tree_core::Label;

use crate::expansion::Pending;
use crate::{Fslp, Rule, Var};

/// A context with more levels above its hole keeps its name, so that a shallow grammar stays shallow
/// when it is read back.
const MAX_INLINED_LEVELS: u32 = 12;

/// Symbols are counted no further, which keeps the count from overflowing. It only matters whether
/// there is more than one.
const MAX_COUNTED_SYMBOLS: u32 = 3;

/// A piece of a right-hand side, where `V` refers to a named rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<V = Var> {
    /// A node. Its children follow, and then `Close`.
    Open(Label),
    Hole,
    /// A named rule as it is.
    Use(V),
    /// A named context. What fills it follows, and then `Close`.
    Apply(V),
    Close,
}

/// How large a variable is where it is used.
#[derive(Clone, Copy, Default)]
struct Extent {
    /// Its labels and names.
    symbols: u32,
    /// A bound on the brackets around its hole, and 0 without a hole.
    levels: u32,
}

/// The choice of the variables that get a name.
pub(super) struct Layout<'a> {
    grammar: &'a Fslp,
    is_named: Vec<bool>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(grammar: &'a Fslp) -> Self {
        let mut uses = vec![0u32; grammar.rules.len()];
        for rule in &grammar.rules {
            for part in rule.parts() {
                uses[part.index()] = uses[part.index()].saturating_add(1);
            }
        }
        let mut is_named = Vec::with_capacity(uses.len());
        let mut extents = Vec::<Extent>::with_capacity(uses.len());
        for var in grammar.vars() {
            let mut written_out = Extent::default();
            if let Rule::Node(..) = grammar.rule(var) {
                written_out = Extent { symbols: 1, levels: 1 };
            }
            for part in grammar.rule(var).parts() {
                written_out.symbols += extents[part.index()].symbols;
                written_out.levels += extents[part.index()].levels;
            }
            written_out.symbols = written_out.symbols.min(MAX_COUNTED_SYMBOLS);
            if !grammar.has_hole(var) {
                written_out.levels = 0;
            }

            let is_worth_sharing = uses[var.index()] > 1 && written_out.symbols > 1;
            let is_too_deep = written_out.levels > MAX_INLINED_LEVELS;
            if is_worth_sharing || is_too_deep || var == grammar.start {
                is_named.push(true);
                extents.push(Extent { symbols: 1, levels: u32::from(grammar.has_hole(var)) });
            } else {
                is_named.push(false);
                extents.push(written_out);
            }
        }
        Self { grammar, is_named }
    }

    /// The variables with a name, in order.
    pub(super) fn named(&self) -> impl Iterator<Item = Var> {
        self.grammar.vars().filter(|var| self.is_named[var.index()])
    }

    /// The right-hand side of a named variable.
    pub(super) fn tokens(&self, own: Var) -> Tokens<'_> {
        Tokens { layout: self, own, pending: vec![Pending::Visit(own)], fillers: Vec::new() }
    }
}

/// A depth-first walk of one variable's derivation, which stops at the other named variables.
pub(super) struct Tokens<'a> {
    layout: &'a Layout<'a>,
    own: Var,
    pending: Vec<Pending>,
    /// What goes into the holes to come, the next one's on top. A hole that finds none is the hole
    /// of the whole right-hand side.
    fillers: Vec<Var>,
}

impl Tokens<'_> {
    fn enter_brackets(&mut self, inner: Var) {
        self.pending.extend([Pending::Close, Pending::Visit(inner)]);
    }

    /// The token for a named variable.
    fn reference(&mut self, var: Var) -> Token {
        if self.layout.grammar.has_hole(var)
            && let Some(filler) = self.fillers.pop()
        {
            self.enter_brackets(filler);
            return Token::Apply(var);
        }
        Token::Use(var)
    }
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        loop {
            let Pending::Visit(var) = self.pending.pop()? else {
                return Some(Token::Close);
            };
            if var != self.own && self.layout.is_named[var.index()] {
                return Some(self.reference(var));
            }
            match self.layout.grammar.rule(var) {
                Rule::Empty => {}
                Rule::Hole => match self.fillers.pop() {
                    Some(filler) => self.pending.push(Pending::Visit(filler)),
                    None => return Some(Token::Hole),
                },
                Rule::Node(label, below) => {
                    self.enter_brackets(below);
                    return Some(Token::Open(label));
                }
                Rule::Concat(a, b) => self.pending.extend([Pending::Visit(b), Pending::Visit(a)]),
                Rule::Fill(context, filler) => {
                    self.fillers.push(filler);
                    self.pending.push(Pending::Visit(context));
                }
            }
        }
    }
}

impl Fslp {
    /// The size of the grammar as it is printed: for each rule, its labels, variables and holes,
    /// less one. Linear time.
    pub fn edges(&self) -> usize {
        let layout = Layout::new(self);
        let mut edges = 0;
        for var in layout.named() {
            let symbols = layout.tokens(var).filter(|token| *token != Token::Close).count();
            edges += symbols.saturating_sub(1);
        }
        edges
    }
}
