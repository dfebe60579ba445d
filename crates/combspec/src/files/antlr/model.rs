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
    pub(super) mode: String,
    /// It holds for the literals. Sets and ranges have had it applied.
    pub(super) case: Case,
}

pub(super) struct Alternative {
    pub(super) body: Expr,
    pub(super) commands: Vec<Command>,
    /// Whether it begins with a bracket, which `body` does not show.
    pub(super) is_bracketed: bool,
}

/// What follows `->` in a lexer rule.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Command {
    /// `skip`, or a channel that the parser does not read.
    Skip,
    More,
    Type(String),
    Mode(String),
    PushMode(String),
    PopMode,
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
