//! Reading a context-free grammar in any of its notations.

use std::fmt;
use std::sync::Arc;

use tree_core::{Context, Error, InputError, Source};

use super::antlr::{self, Imports};
use super::grammar::Grammar;
use super::rules::{Purpose, lower};
use super::{abnf, cfg, ebnf};

/// A way to write a context-free grammar. See [`GrammarReader`] for an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// Sylva's own, which [`Grammar::parse`] describes. Sizes count terminals.
    Cfg,
    /// RFC 5234 with its core rules, and RFC 7405. Sizes count characters.
    Abnf,
    /// The EBNF of the XML standard. Sizes count characters.
    Ebnf,
    /// ANTLR 4, without its actions and predicates. Sizes count tokens.
    Antlr,
}

/// Reads context-free grammars. Their members are derivations, so an ambiguous word counts more than once.
///
/// ```
/// use combspec::tree_core::{Context, Source};
/// use combspec::{GrammarReader, Notation};
///
/// let context = Context::default();
/// let source = Source::new("time.abnf", "time = hour \":\" 2DIGIT\nhour = 1*2DIGIT");
/// let hours = GrammarReader::new(Notation::Abnf).with_root("hour").read(&source, &context)?;
/// assert_eq!(hours.spec().count(2, &context)?, 100u32.into());
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct GrammarReader<'a> {
    notation: Notation,
    root: Option<&'a str>,
    imports: Imports<'a>,
}

impl<'a> GrammarReader<'a> {
    /// A reader that starts from the first rule, and reads no further files.
    pub fn new(notation: Notation) -> Self {
        Self { notation, root: None, imports: &no_imports }
    }

    /// Starts from the rule of this name.
    #[must_use]
    pub fn with_root(self, name: &'a str) -> Self {
        Self { root: Some(name), ..self }
    }

    /// Lets `open` supply what an ANTLR grammar names by `import` or `tokenVocab`. It is given a file name such as
    /// `Lexer.g4`, which never has a folder.
    #[must_use]
    pub fn with_imports(self, open: &'a dyn Fn(&str) -> Result<Source, Error>) -> Self {
        Self { imports: open, ..self }
    }

    /// Reads the grammar in `source`. The time is about linear in the text, with its counters written out, but a
    /// difference `A - B` and a lexer are determinised.
    ///
    /// # Errors
    ///
    /// On a syntax error, a root that is no rule, a name in use that has no rule, a rule that derives itself without a
    /// terminal, or a difference of recursive rules. At the limits on nesting, states, memory and work.
    pub fn read(&self, source: &Source, context: &Context) -> Result<Grammar, Error> {
        let mut warnings = Vec::new();
        let mut lexicon = None;
        let mut rules = match self.notation {
            Notation::Cfg => cfg::parse(source, context)?,
            Notation::Abnf => abnf::parse(source, &mut warnings, context)?,
            Notation::Ebnf => ebnf::parse(source, context)?,
            Notation::Antlr => {
                let (rules, lexer) = antlr::parse(source, self.imports, &mut warnings, context)?;
                lexicon = Some(Arc::new(lexer));
                rules
            }
        };
        let Some((_, first)) = rules.rules.first() else {
            return Err(source.error(0..0, "this file has no rule").into());
        };
        if let Some(root) = self.root {
            let kind = if lexicon.is_some() { "parser rule" } else { "rule" };
            let missing = InputError::new(format!("the grammar has no {kind} `{root}`"))
                .with_help(format!("its first is `{}`", first.name));
            rules.start = rules.position(root).ok_or(missing)?;
        }
        let (spec, symbols) = lower(&rules, Purpose::Members, context)?;
        let rules = Some(Arc::new(rules));
        Ok(Grammar { rules, lexicon, warnings, ..Grammar::new(spec, symbols) })
    }
}

impl fmt::Debug for GrammarReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("GrammarReader");
        fields.field("notation", &self.notation).field("root", &self.root).finish_non_exhaustive()
    }
}

fn no_imports(_: &str) -> Result<Source, Error> {
    Err(InputError::new("this reader opens no further files").into())
}

impl Grammar {
    /// Reads a context-free grammar: rules `NAME -> …`, the first being the start, with `|`, juxtaposition,
    /// `"terminals"`, classes such as `[a-z]`, `*`, `+`, `?`, brackets, and `()` for the empty word. A rule ends with
    /// its line, unless a `|` joins the next. Several rules for one name add alternatives. A name that derives itself
    /// without a terminal is an error, as some word would have infinitely many derivations. Time O(n log n).
    ///
    /// # Errors
    ///
    /// Those of [`GrammarReader::read`].
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        GrammarReader::new(Notation::Cfg).read(source, context)
    }
}
