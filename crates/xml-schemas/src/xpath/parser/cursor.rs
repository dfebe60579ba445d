//! The state of the parser: the tokens that are left, and the names in scope.

use tree_core::{Context, Error, ErrorKind, InputError, Limit};

use crate::names::{XML, expand};
use crate::values::Namespaces;
use crate::xpath::lexer::Token;
use crate::xpath::syntax::Expr;

/// The levels of nesting that one bracket counts for, as the parser takes several calls to enter it.
const LEVELS_PER_BRACKET: u64 = 4;

const TASK: &str = "an XPath test";

/// What the names in an expression mean.
#[derive(Clone, Copy)]
pub(crate) struct StaticContext<'a> {
    pub(crate) namespaces: &'a dyn Namespaces,
    /// The namespace of the names of elements and types that have no prefix.
    pub(crate) default_namespace: &'a str,
    /// Where the schema is.
    pub(crate) base_uri: &'a str,
    /// Whether `$value` is in scope, as it is in assertions.
    pub(crate) has_value: bool,
}

impl Namespaces for StaticContext<'_> {
    fn uri(&self, prefix: &str) -> Option<&str> {
        match prefix {
            "" => Some(self.default_namespace),
            "xml" => Some(XML),
            _ => self.namespaces.uri(prefix),
        }
    }
}

pub(super) type Parsed<T = Expr> = Result<T, Error>;

pub(super) fn fail<T>(cause: impl Into<String>) -> Parsed<T> {
    Err(InputError::new(cause).into())
}

pub(super) fn unsupported<T>(what: impl std::fmt::Display) -> Parsed<T> {
    Err(InputError::new(format!("{what} is not supported"))
        .with_kind(ErrorKind::Unsupported)
        .into())
}

pub(super) struct Parser<'a> {
    tokens: &'a [Token<'a>],
    pub(super) names: StaticContext<'a>,
    /// The expanded names of the variables in scope, the outermost first.
    pub(super) variables: Vec<String>,
    pub(super) context: &'a Context,
    depth: u64,
}

impl<'a> Parser<'a> {
    pub(super) fn new(
        tokens: &'a [Token<'a>],
        names: StaticContext<'a>,
        context: &'a Context,
    ) -> Self {
        // The first variable is always `$value`. Where that is not in scope, no name leads to it.
        let first = if names.has_value { "value" } else { "" };
        Self { tokens, names, variables: vec![first.into()], context, depth: 0 }
    }

    /// The token that comes after so many others.
    pub(super) fn peek(&self, ahead: usize) -> Option<&'a Token<'a>> {
        self.tokens.get(ahead)
    }

    pub(super) fn skip(&mut self, count: usize) {
        self.tokens = &self.tokens[count..];
    }

    /// The spelling of the next token, if it is a symbol or a name.
    pub(super) fn word(&self) -> Option<&'a str> {
        match self.peek(0)? {
            Token::Name(word) | Token::Symbol(word) => Some(word),
            Token::Number(_) | Token::Text(_) => None,
        }
    }

    /// The next token, if it is a name and `symbol` follows it.
    pub(super) fn name_before(&self, symbol: &'static str) -> Option<&'a str> {
        match self.peek(0)? {
            Token::Name(name) if self.peek(1) == Some(&Token::Symbol(symbol)) => Some(name),
            _ => None,
        }
    }

    /// Skips this symbol or keyword if it comes next, and tells whether it did.
    pub(super) fn eat(&mut self, word: &str) -> bool {
        let is_next = self.word() == Some(word);
        self.skip(usize::from(is_next));
        is_next
    }

    pub(super) fn expect(&mut self, word: &str) -> Parsed<()> {
        if self.eat(word) { Ok(()) } else { self.unexpected(&format!("`{word}`")) }
    }

    pub(super) fn unexpected<T>(&self, expected: &str) -> Parsed<T> {
        let found = self.peek(0).map_or_else(|| "the end".into(), Token::describe);
        fail(format!("found {found}, expected {expected}"))
    }

    /// Reads a name, and gives its prefix, if it has one, and its local part. Either may be `*`.
    pub(super) fn name_parts(&mut self) -> Parsed<(Option<&'a str>, &'a str)> {
        let Some(Token::Name(name)) = self.peek(0) else { return self.unexpected("a name") };
        self.skip(1);
        Ok(name.split_once(':').map_or((None, name), |(prefix, local)| (Some(prefix), local)))
    }

    pub(super) fn namespace_of(&self, prefix: &str) -> Parsed<String> {
        match self.names.uri(prefix) {
            Some(uri) => Ok(uri.to_owned()),
            None => fail(format!("the prefix `{prefix}` is not declared")),
        }
    }

    /// Reads a name, and gives its namespace and local part. Without a prefix it is in `default`.
    pub(super) fn qualified_name(&mut self, default: &str) -> Parsed<(String, &'a str)> {
        match self.name_parts()? {
            (_, "*") => fail("found `*`, expected a name"),
            (Some(prefix), local) => Ok((self.namespace_of(prefix)?, local)),
            (None, local) => Ok((default.to_owned(), local)),
        }
    }

    /// Reads `$` and a name, and gives that expanded.
    pub(super) fn variable_name(&mut self) -> Parsed<String> {
        self.expect("$")?;
        let (uri, local) = self.qualified_name("")?;
        Ok(expand(&uri, local))
    }

    /// Runs `job` one bracket deeper. Every recursive step of the parser passes through here.
    pub(super) fn nested(&mut self, job: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        self.depth += LEVELS_PER_BRACKET;
        self.context.check(Limit::Nesting, self.depth, TASK)?;
        let parsed = job(self);
        self.depth -= LEVELS_PER_BRACKET;
        parsed
    }

    /// `expr`, unless it is too high. A chain of operators grows in height without any brackets.
    pub(super) fn bounded(&self, expr: Expr) -> Parsed {
        self.context.check(Limit::Nesting, self.depth + expr.height(), TASK)?;
        Ok(expr)
    }
}
