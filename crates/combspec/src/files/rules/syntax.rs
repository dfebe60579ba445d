//! The rules of a grammar as they were written.

use tree_core::graph::Lists;
use tree_core::{IndexMap, InputError, Source, Span};

use crate::files::chars::CharSet;

/// A right-hand side, or a part of one. Its reader has held its depth to the limit on nesting.
#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub(crate) kind: Kind,
    /// In the file of its rule.
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// One atom, however long its text is.
    Terminal(String),
    /// Any one of these characters.
    Chars(CharSet),
    /// The empty word, as a leaf of the derivation tree.
    EmptyWord,
    /// The empty word, where no terminal follows.
    End,
    /// What the rule with this key derives.
    Name(String),
    /// ABNF's `<description in words>`.
    Prose,
    Sequence(Vec<Expr>),
    Choice(Vec<Expr>),
    Repeat(Box<Expr>, Bounds),
    /// The words of the first that are no words of the second.
    Difference(Box<[Expr; 2]>),
}

/// How often a part is repeated.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub(crate) min: u32,
    pub(crate) max: Option<u32>,
    /// Whether a lexer leaves the repetition as early as it can.
    pub(crate) is_lazy: bool,
}

impl Bounds {
    pub(crate) const OPTIONAL: Self = Self::new(0, Some(1));
    pub(crate) const STAR: Self = Self::new(0, None);

    pub(crate) const fn new(min: u32, max: Option<u32>) -> Self {
        Self { min, max, is_lazy: false }
    }

    /// The bounds of `?`, `*` or `+`, if `text` starts with one of them.
    pub(crate) fn of_operator(text: &str) -> Option<Self> {
        match text.chars().next()? {
            '?' => Some(Self::OPTIONAL),
            '*' => Some(Self::STAR),
            '+' => Some(Self::new(1, None)),
            _ => None,
        }
    }
}

impl Expr {
    pub(crate) fn new(kind: Kind, span: Span) -> Self {
        Self { kind, span }
    }

    /// The characters of `text`, one after another.
    pub(crate) fn text(text: &str, span: Span, set_of: impl Fn(char) -> CharSet) -> Self {
        let letters = text.chars().map(|letter| Self::new(Kind::Chars(set_of(letter)), span));
        Self::sequence(letters.collect(), span)
    }

    pub(crate) fn sequence(mut parts: Vec<Self>, span: Span) -> Self {
        match parts.len() {
            0 => Self::new(Kind::EmptyWord, span),
            1 => parts.remove(0),
            _ => Self::new(Kind::Sequence(parts), span),
        }
    }

    pub(crate) fn choice(mut parts: Vec<Self>, span: Span) -> Self {
        if parts.len() == 1 { parts.remove(0) } else { Self::new(Kind::Choice(parts), span) }
    }

    pub(crate) fn repeat(self, bounds: Bounds, span: Span) -> Self {
        Self::new(Kind::Repeat(Box::new(self), bounds), span)
    }

    /// Its operands. What is repeated no times has no part in any word, and is left out.
    pub(crate) fn parts(&self) -> &[Self] {
        match &self.kind {
            Kind::Sequence(parts) | Kind::Choice(parts) => parts,
            Kind::Repeat(item, bounds) if bounds.max != Some(0) => std::slice::from_ref(item),
            Kind::Difference(operands) => &operands[..],
            _ => &[],
        }
    }

    pub(crate) fn parts_mut(&mut self) -> &mut [Self] {
        match &mut self.kind {
            Kind::Sequence(parts) | Kind::Choice(parts) => parts,
            Kind::Repeat(item, _) => std::slice::from_mut(item),
            Kind::Difference(operands) => &mut operands[..],
            _ => &mut [],
        }
    }

    /// Gives itself and all that is inside it this `span`.
    pub(crate) fn move_to(&mut self, span: Span) {
        self.span = span;
        for part in self.parts_mut() {
            part.move_to(span);
        }
    }

    /// Itself and all that is inside it, in preorder.
    pub(crate) fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.parts().iter().rev());
            Some(next)
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) name: String,
    /// One for each time that the name stands on the left. They are alternatives.
    pub(crate) bodies: Vec<Expr>,
    /// The position of its file among the sources.
    pub(crate) file: usize,
    /// Where the name first stands on the left.
    pub(crate) span: Span,
}

impl Rule {
    pub(crate) fn new(name: &str, file: usize, span: Span) -> Self {
        Self { name: name.to_owned(), bodies: Vec::new(), file, span }
    }

    pub(crate) fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.bodies.iter().flat_map(Expr::descendants)
    }
}

/// A whole grammar.
#[derive(Clone, Debug)]
pub(crate) struct Rules {
    /// The file that was named comes first.
    pub(crate) sources: Vec<Source>,
    /// By key, which is the name, in lower case if the grammar `ignores_case`.
    pub(crate) rules: IndexMap<String, Rule>,
    pub(crate) ignores_case: bool,
    /// The position of the start rule.
    pub(crate) start: usize,
}

impl Rules {
    pub(crate) fn new(source: &Source) -> Self {
        let sources = vec![source.clone()];
        Self { sources, rules: IndexMap::default(), ignores_case: false, start: 0 }
    }

    /// The position of the rule that a user calls `name`.
    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        if self.ignores_case {
            return self.rules.get_index_of(&name.to_ascii_lowercase());
        }
        self.rules.get_index_of(name)
    }

    /// For each rule, those that it names. A derivation shows none that is inside a difference.
    pub(crate) fn uses(&self, looks_into_differences: bool) -> Lists<u32> {
        let mut uses = Lists::default();
        for rule in self.rules.values() {
            let mut used = Vec::new();
            let mut pending = Vec::from_iter(&rule.bodies);
            while let Some(expr) = pending.pop() {
                match &expr.kind {
                    Kind::Name(key) => used.extend(self.rules.get_index_of(key)),
                    Kind::Difference(_) if !looks_into_differences => {}
                    _ => pending.extend(expr.parts()),
                }
            }
            uses.push(used.into_iter().map(|position| position as u32));
        }
        uses
    }

    /// For each rule, whether the start uses it, but only inside differences.
    pub(crate) fn only_in_differences(&self) -> Vec<bool> {
        let is_used = self.uses(true).reachable([self.start as u32]);
        let is_shown = self.uses(false).reachable([self.start as u32]);
        is_used.into_iter().zip(is_shown).map(|(is_used, is_shown)| is_used && !is_shown).collect()
    }

    /// The text at `span` in the rule at this position.
    pub(crate) fn text(&self, rule: usize, span: Span) -> &str {
        &self.sources[self.rules[rule].file].text()[span.start..span.end]
    }

    /// An error at `span` in the rule at this position.
    pub(crate) fn error(&self, rule: usize, span: Span, message: impl Into<String>) -> InputError {
        self.sources[self.rules[rule].file].error(span, message)
    }

    /// Refuses a rule that uses what the grammar does not define.
    pub(crate) fn check_defined(&self, rule: usize) -> Result<(), InputError> {
        for expr in self.rules[rule].exprs() {
            let message = match &expr.kind {
                Kind::Name(key) if !self.rules.contains_key(key) => {
                    format!("`{}` has no rule", self.text(rule, expr.span))
                }
                Kind::Prose => "this part is described in prose; replace it by a rule".to_owned(),
                _ => continue,
            };
            return Err(self.error(rule, expr.span, message));
        }
        Ok(())
    }
}
