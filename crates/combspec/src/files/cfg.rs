//! `.cfg` files. A nonterminal becomes a marker followed by the union of its rules, and a terminal an atom.

use tree_core::lexer::{Lexer, Token};
use tree_core::{Context, Error, IndexMap, IndexSet, Source};

use super::grammar::{EMPTY_WORD, Grammar, NONTERMINAL, terminal_tag};
use super::names::Names;
use crate::{Class, SpecBuilder};

impl Grammar {
    /// Reads a context-free grammar: one `NAME -> …` a line, the first being the start, with `|`,
    /// juxtaposition, `"terminals"`, brackets, and `()` for the empty word. Several lines for one name add
    /// alternatives. A name that derives itself without a terminal is an error, as some word would have
    /// infinitely many derivations. Time O(n log n).
    ///
    /// # Errors
    ///
    /// On a syntax error, a name without a rule, a name that derives itself, or brackets past
    /// [`Limit::Nesting`](tree_core::Limit::Nesting).
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        let mut reader = Reader {
            lexer: Lexer::by_lines(source)?,
            context,
            builder: SpecBuilder::new(),
            names: Names::default(),
            terminals: IndexSet::default(),
        };
        let mut rules = IndexMap::<Class, Vec<Class>>::default();
        while reader.lexer.next_line()? {
            let class = reader.nonterminal(true)?;
            reader.lexer.expect("->")?;
            rules.entry(class).or_default().push(reader.alternatives()?);
            reader.lexer.end_line()?;
        }
        let Reader { mut builder, names, terminals, .. } = reader;
        for (class, alternatives) in rules {
            let parts = [builder.marker(NONTERMINAL), builder.union(alternatives)];
            let node = builder.product(parts);
            builder.define(class, node);
        }
        Ok(Self { spec: names.build(builder, source, "rule")?, terminals, automaton: None })
    }
}

/// A recursive-descent parser of a `.cfg` file, which builds the classes as it goes.
struct Reader<'a> {
    lexer: Lexer<'a>,
    context: &'a Context,
    builder: SpecBuilder,
    names: Names,
    terminals: IndexSet<String>,
}

impl Reader<'_> {
    /// Reads a nonterminal. `is_defined` says that it is the left side of a rule.
    fn nonterminal(&mut self, is_defined: bool) -> Result<Class, Error> {
        let span = self.lexer.span();
        let Token::Name(name) = self.lexer.peek().clone() else {
            let what =
                if is_defined { "a nonterminal" } else { "a nonterminal, a \"terminal\" or `()`" };
            return Err(self.lexer.expected(what).into());
        };
        self.lexer.advance()?;
        let class = self.names.class(name, span, &mut self.builder);
        if is_defined {
            self.names.places.entry(class).or_insert(span);
        }
        Ok(class)
    }

    fn alternatives(&mut self) -> Result<Class, Error> {
        self.lexer.check_nesting(self.context)?;
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.lexer.eat("|")? {
            let mut symbols = vec![self.symbol()?];
            while matches!(
                self.lexer.peek(),
                Token::Name(_) | Token::Quoted(_) | Token::Symbol("(")
            ) {
                symbols.push(self.symbol()?);
            }
            alternatives.push(self.builder.product(symbols));
        }
        Ok(self.builder.union(alternatives))
    }

    fn symbol(&mut self) -> Result<Class, Error> {
        if let Token::Quoted(text) = self.lexer.peek().clone() {
            self.lexer.advance()?;
            return Ok(match &*text {
                "" => self.builder.marker(EMPTY_WORD),
                _ => self.builder.atom(terminal_tag(&mut self.terminals, text.into_owned())),
            });
        }
        if !self.lexer.eat("(")? {
            return self.nonterminal(false);
        }
        let inner =
            if self.lexer.at(")") { self.builder.marker(EMPTY_WORD) } else { self.alternatives()? };
        self.lexer.expect(")")?;
        Ok(inner)
    }
}
