//! What a `.g4` file says, less its code.

use tree_core::{InputError, Span};

use super::case::Case;
use crate::files::rules::Expr;

/// The mode in which a lexer starts.
pub(super) const DEFAULT_MODE: &str = "DEFAULT_MODE";

/// A file. In its expressions a literal is a terminal, `.` is the class of all characters, and `~x` is `.` less `x`.
#[derive(Default)]
pub(super) struct File {
    pub(super) rules: Vec<Definition>,
    /// The grammars of `import`.
    pub(super) imports: Vec<(String, Span)>,
    /// The grammar of the option `tokenVocab`.
    pub(super) vocabulary: Option<(String, Span)>,
    /// The option `caseInsensitive` that holds for its rules.
    pub(super) case: Case,
    /// Where the actions and predicates in its rules are.
    pub(super) actions: Vec<Span>,
}

/// A lexer rule or a parser rule.
pub(super) struct Definition {
    pub(super) name: String,
    pub(super) span: Span,
    /// The position of its file among all that were read.
    pub(super) file: usize,
    pub(super) alternatives: Vec<Alternative>,
    pub(super) is_fragment: bool,
    /// Whether it is a literal in so plain a form that ANTLR takes it for the name of that literal.
    pub(super) names_literal: bool,
    pub(super) mode: String,
    /// It holds for the literals. Sets and ranges have had it applied.
    pub(super) case: Case,
}

pub(super) struct Alternative {
    pub(super) body: Expr,
    pub(super) commands: Vec<Command>,
}

/// What follows `->` in a lexer rule.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Command {
    Skip,
    /// The parser reads only the default channel.
    Channel {
        is_default: bool,
    },
    More,
    Type(String),
    Mode(String),
    PushMode(String),
    PopMode,
}

impl Command {
    pub(super) fn has_argument(&self) -> bool {
        !matches!(self, Self::Skip | Self::More | Self::PopMode)
    }
}

/// The rules of a grammar and of those that it imports, each name once.
#[derive(Default)]
pub(super) struct Definitions {
    pub(super) sources: Vec<tree_core::Source>,
    pub(super) parser: tree_core::IndexMap<String, Definition>,
    pub(super) lexer: tree_core::IndexMap<String, Definition>,
    pub(super) warnings: Vec<InputError>,
}

/// Whether `name` is that of a token or a lexer rule.
pub(super) fn is_token_name(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}
