//! A position among the tokens, and the small pieces of the compact syntax.

use std::rc::Rc;

use tree_core::{IndexMap, InputError, Source, Span};

use super::lexer::{Token, tokens};
use crate::relaxng::ast::Place;

const KEYWORDS: [&str; 19] = [
    "attribute",
    "default",
    "datatypes",
    "div",
    "element",
    "empty",
    "external",
    "grammar",
    "include",
    "inherit",
    "list",
    "mixed",
    "namespace",
    "notAllowed",
    "parent",
    "start",
    "string",
    "text",
    "token",
];

pub(super) struct Cursor {
    source: Rc<Source>,
    tokens: Vec<(Token, Span)>,
    /// The index of the current token. It never passes [`Token::End`].
    at: usize,
    /// The prefixes in the annotations that were skipped, each where it first stands.
    pub(super) annotation_prefixes: IndexMap<String, Place>,
}

impl Cursor {
    pub(super) fn new(source: Source) -> Result<Self, InputError> {
        Ok(Self {
            tokens: tokens(&source)?,
            source: Rc::new(source),
            at: 0,
            annotation_prefixes: IndexMap::default(),
        })
    }

    pub(super) fn file_name(&self) -> &str {
        self.source.name()
    }

    /// The token that is `ahead` places after the current one, or the end.
    pub(super) fn peek(&self, ahead: usize) -> &Token {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)].0
    }

    pub(super) fn is_at_end(&self) -> bool {
        *self.peek(0) == Token::End
    }

    /// Steps over the current token, which must not be the end.
    pub(super) fn advance(&mut self) {
        self.at += 1;
    }

    pub(super) fn place(&self) -> Place {
        Place::Text(self.source.clone(), self.tokens[self.at].1)
    }

    /// Whether the current token is this symbol or keyword.
    pub(super) fn is(&self, text: &str) -> bool {
        match self.peek(0) {
            Token::Symbol(symbol) => *symbol == text,
            Token::Word(word) => word == text,
            _ => false,
        }
    }

    /// Steps over this symbol or keyword if it is the current token, and says whether it was.
    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.is(text);
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn expect(&mut self, text: &str) -> Result<(), InputError> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// The error for a current token that is not `what`.
    pub(super) fn expected(&self, what: &str) -> InputError {
        self.place().error(format!("expected {what}, found {}", self.peek(0)))
    }

    /// A name without a prefix, keyword or not.
    pub(super) fn word(&mut self, what: &str) -> Result<String, InputError> {
        let (Token::Word(word) | Token::Escaped(word)) = self.peek(0).clone() else {
            return Err(self.expected(what));
        };
        self.at += 1;
        Ok(word)
    }

    /// A name that is no keyword.
    pub(super) fn identifier(&mut self, what: &str) -> Result<String, InputError> {
        if KEYWORDS.iter().any(|keyword| self.is(keyword)) {
            return Err(self
                .expected(what)
                .with_help("write a backslash before a keyword to use it as a name"));
        }
        self.word(what)
    }

    pub(super) fn at_literal(&self) -> bool {
        matches!(self.peek(0), Token::Literal(_))
    }

    /// Quoted pieces joined by `~`.
    pub(super) fn literal(&mut self) -> Result<String, InputError> {
        let mut text = String::new();
        loop {
            let Token::Literal(piece) = self.peek(0) else {
                return Err(self.expected("a literal"));
            };
            text.push_str(piece);
            self.at += 1;
            if !self.eat("~") {
                return Ok(text);
            }
        }
    }

    /// Skips `[…]` before a construct.
    pub(super) fn skip_annotation(&mut self) -> Result<(), InputError> {
        let start = self.place();
        let mut depth = 0usize;
        while depth > 0 || self.is("[") {
            if self.is_at_end() {
                return Err(start.error("this annotation has no closing `]`"));
            }
            if self.is("[") {
                depth += 1;
            } else if self.is("]") {
                depth -= 1;
            }
            self.skip_in_annotation();
        }
        Ok(())
    }

    /// Steps over a token of an annotation, and notes its prefix.
    fn skip_in_annotation(&mut self) {
        if let Token::Prefixed(prefix, _) = self.peek(0).clone() {
            let place = self.place();
            self.annotation_prefixes.entry(prefix).or_insert(place);
        }
        self.advance();
    }

    /// Whether `name [` starts here.
    pub(super) fn at_annotation_element(&self) -> bool {
        matches!(self.peek(0), Token::Word(_) | Token::Escaped(_) | Token::Prefixed(..))
            && *self.peek(1) == Token::Symbol("[")
    }

    /// Skips `name […]`.
    pub(super) fn skip_annotation_element(&mut self) -> Result<(), InputError> {
        if !self.at_annotation_element() {
            return Err(self.expected("an annotation `name […]`"));
        }
        self.skip_in_annotation();
        self.skip_annotation()
    }

    /// Skips each `>> name […]` after a construct.
    pub(super) fn skip_following_annotations(&mut self) -> Result<(), InputError> {
        while self.eat(">>") {
            self.skip_annotation_element()?;
        }
        Ok(())
    }
}
