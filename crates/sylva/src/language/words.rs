//! Reading grammars, patterns and regular expressions, with what the user should know about each.

use std::path::Path;

use combspec::{Grammar, GrammarReader, Notation};
use tree_core::{Error, Source};

use crate::input::{Input, read_source};
use crate::runtime::{Failure, Result, Session};

const PATTERN_HELP: &str = "--pattern takes an ordinary regular expression";

/// Reads the grammar in `input`, which is at `path`, and prints its warnings. What it imports lies beside it.
pub(super) fn read_grammar(
    input: Input,
    path: &Path,
    notation: Notation,
    root: Option<&str>,
    session: &Session,
) -> Result<Grammar> {
    let context = &session.context;
    let open = |name: &str| -> Result<Source, Error> {
        let source = read_source(&path.with_file_name(name), context);
        source.map_err(|failure| failure.to_input_error().into())
    };
    let mut reader = GrammarReader::new(notation).with_imports(&open);
    if let Some(root) = root {
        reader = reader.with_root(root);
    }
    let grammar = reader.read(&input.source(context)?, context)?;
    for warning in grammar.warnings() {
        session.warn_of(warning);
    }
    Ok(grammar)
}

/// The expression of `--regex`.
pub(super) fn read_regex(text: &str, session: &Session) -> Result<Grammar> {
    let source = Source::new("--regex", text);
    let (regex, warning) = match Grammar::parse_regex_with_warning(&source, &session.context) {
        Err(Error::Input(error)) => return Err(Failure::from(error).with_help(PATTERN_HELP)),
        parsed => parsed?,
    };
    if let Some(warning) = warning {
        session.warn_of(&warning.with_help(PATTERN_HELP));
    }
    Ok(Grammar::from_expression(&regex, &session.context)?)
}

/// The expression of `--pattern`.
pub(super) fn read_pattern(text: &str, session: &Session) -> Result<Grammar> {
    // A source would take these for the end of a line and a byte-order mark.
    let text = text.replace('\r', r"\r").replace('\u{FEFF}', r"\x{FEFF}");
    let source = Source::new("--pattern", &*text);
    let grammar = Grammar::from_pattern(&source, &session.context)?;
    if text.is_ascii()
        && !text.contains(r"\p")
        && grammar.letters().any(|letter| !letter.is_ascii())
    {
        session.note("classes range over all of Unicode; begin the pattern with (?-u) for ASCII");
    }
    Ok(grammar)
}

/// Says that derivations are not words, and shows a word with two if one is found.
pub(super) fn warn_of_ambiguity(grammar: &Grammar, session: &Session) {
    if session.quiet {
        return;
    }
    session.note(
        "the members of a grammar are its derivations, one for each word if it is unambiguous",
    );
    // A search that meets a limit has only found nothing.
    if let Ok(Some(word)) = grammar.ambiguous_word(&session.context) {
        session.warn(format_args!("the grammar is ambiguous: {word:?} has two derivations"));
    }
}
