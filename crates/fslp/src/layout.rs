//! A grammar as it is stored: long right-hand sides, and names only for what is worth one.

use tree_core::Label;

use crate::{Fslp, Rule, Var};

/// A context with more levels above its hole keeps its name, so that a shallow grammar stays shallow.
const MAX_INLINED_LEVELS: u32 = 12;

/// A piece of a right-hand side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token<V = Var> {
    /// A node. Its children follow, and then `Close`.
    Open(Label),
    Hole,
    Use(V),
    /// A context. What fills it follows, and then `Close`.
    Apply(V),
    Close,
}

pub(crate) struct Layout<'a> {
    grammar: &'a Fslp,
    is_named: Vec<bool>,
}

impl<'a> Layout<'a> {
    pub(crate) fn new(grammar: &'a Fslp) -> Self {
        let mut uses = vec![0u32; grammar.rules.len()];
        grammar
            .rules
            .iter()
            .flat_map(|rule| rule.parts())
            .for_each(|part| uses[part.index()] = uses[part.index()].saturating_add(1));
        // If it were written out: its symbols, but at most 3, and the levels above its hole.
        let mut is_named = Vec::<bool>::new();
        grammar.fold(|rule, shapes: &[[u32; 2]]| {
            let var = Var::new(shapes.len());
            let of = |part: Var| match is_named[part.index()] {
                true => [1, u32::from(grammar.has_hole(part))],
                false => shapes[part.index()],
            };
            let [symbols, levels] = match rule {
                Rule::Empty | Rule::Hole => [0, 0],
                Rule::Node(_, below) => [1 + of(below)[0], 1 + of(below)[1]],
                Rule::Concat(a, b) | Rule::Fill(a, b) => [0, 1].map(|at| of(a)[at] + of(b)[at]),
            };
            let levels = if grammar.has_hole(var) { levels } else { 0 };
            let is_shared = uses[var.index()] > 1 && symbols > 1;
            is_named.push(is_shared || levels > MAX_INLINED_LEVELS || var == grammar.start);
            [symbols.min(3), levels]
        });
        Self { grammar, is_named }
    }

    pub(crate) fn named(&self) -> impl Iterator<Item = Var> {
        self.grammar.vars().filter(|var| self.is_named[var.index()])
    }

    /// The right-hand side of a named variable.
    pub(crate) fn tokens(&self, own: Var) -> impl Iterator<Item = Token> + use<'_, 'a> {
        // `None` closes.
        let (mut pending, mut fillers) = (vec![Some(own)], Vec::new());
        std::iter::from_fn(move || {
            loop {
                let Some(var) = pending.pop()? else { return Some(Token::Close) };
                let (opening, inner) = match self.grammar.rule(var) {
                    _ if var != own && self.is_named[var.index()] => {
                        let filler = self.grammar.has_hole(var).then(|| fillers.pop()).flatten();
                        let Some(filler) = filler else { return Some(Token::Use(var)) };
                        (Token::Apply(var), filler)
                    }
                    Rule::Node(label, below) => (Token::Open(label), below),
                    Rule::Empty => continue,
                    Rule::Hole if fillers.is_empty() => return Some(Token::Hole),
                    Rule::Hole => {
                        pending.push(fillers.pop());
                        continue;
                    }
                    Rule::Concat(a, b) => {
                        pending.extend([Some(b), Some(a)]);
                        continue;
                    }
                    Rule::Fill(context, filler) => {
                        fillers.push(filler);
                        pending.push(Some(context));
                        continue;
                    }
                };
                pending.extend([None, Some(inner)]);
                return Some(opening);
            }
        })
    }
}

impl Fslp {
    /// The size of the grammar as it is printed: for each rule, its labels, variables and holes, less one.
    /// Linear time.
    pub fn edges(&self) -> usize {
        let layout = Layout::new(self);
        layout
            .named()
            .map(|var| {
                layout.tokens(var).filter(|token| *token != Token::Close).count().saturating_sub(1)
            })
            .sum()
    }
}
