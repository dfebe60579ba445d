//! The regular expressions of `matches`, `replace` and `tokenize` (Functions and Operators, 7.6.1).
//!
//! They are those of XSD with anchors, reluctant quantifiers and back-references added. One is
//! rewritten as a pattern facet, and what that cannot express is refused.

use tree_core::{Context, Error, ErrorKind, InputError};

use crate::values::Pattern;

const ANYTHING: &str = r"[\s\S]*";

/// What a function asks of its regular expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Use {
    /// Whether it matches anywhere.
    Test,
    /// Where its matches are.
    Split,
}

#[derive(Debug)]
pub(super) struct Regex(Pattern);

fn refuse<T>(what: &str) -> Result<T, Error> {
    let error = InputError::new(format!("{what} in a regular expression is not supported"));
    Err(error.with_kind(ErrorKind::Unsupported).into())
}

/// The pieces of a regular expression: escapes, classes in brackets, and other single characters.
fn pieces(source: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    let mut characters = source.char_indices();
    while let Some((_, character)) = characters.next() {
        match character {
            '\\' => {
                if let Some((_, 'p' | 'P')) = characters.next() {
                    characters.find(|&(_, last)| last == '}');
                }
            }
            '[' => depth += 1,
            ']' if depth > 0 => depth -= 1,
            _ => {}
        }
        if depth == 0 || characters.offset() == source.len() {
            pieces.push(&source[start..characters.offset()]);
            start = characters.offset();
        }
    }
    pieces
}

/// The branches of the outermost choice.
fn branches<'p, 's>(pieces: &'p [&'s str]) -> impl Iterator<Item = &'p [&'s str]> {
    let mut depth = 0;
    pieces.split(move |&piece| {
        depth += i64::from(piece == "(") - i64::from(piece == ")");
        piece == "|" && depth == 0
    })
}

/// The pattern for `pieces`, which have no anchors at their ends.
fn rewrite(pieces: &[&str], dot_is_all: bool) -> Result<String, Error> {
    let mut pattern = String::new();
    let mut follows_quantifier = false;
    for &piece in pieces {
        match piece {
            "^" | "$" => return refuse("an anchor that is not at an end"),
            _ if matches!(piece.as_bytes(), [b'\\', b'1'..=b'9']) => {
                return refuse("a back-reference");
            }
            // Whether there is a match does not depend on which one is preferred.
            "?" if follows_quantifier => {}
            "." if dot_is_all => pattern.push_str(r"[\s\S]"),
            r"\\" => pattern.push_str(piece),
            _ => {
                let parts: Vec<_> =
                    piece.split(r"\\").map(|part| part.replace(r"\$", "$")).collect();
                pattern.push_str(&parts.join(r"\\"));
            }
        }
        follows_quantifier = !follows_quantifier && matches!(piece, "?" | "*" | "+" | "}");
    }
    Ok(pattern)
}

impl Regex {
    pub(super) fn new(
        source: &str,
        flags: &str,
        usage: Use,
        context: &Context,
    ) -> Result<Self, Error> {
        if let Some(flag) = flags.chars().find(|flag| !matches!(flag, 's' | 'x')) {
            return refuse(&format!("the flag `{flag}`"));
        }
        let mut pieces = pieces(source);
        if flags.contains('x') {
            pieces.retain(|piece| !piece.trim_ascii().is_empty());
        }
        let dot_is_all = flags.contains('s');
        if usage == Use::Split {
            // Without these, the match that XPath prefers is the longest.
            if pieces.iter().any(|piece| matches!(*piece, "|" | "(" | "?" | "{" | "^" | "$")) {
                return refuse("for `replace` and `tokenize`, any operator but `*` and `+`");
            }
            return Ok(Self(Pattern::new(&[&rewrite(&pieces, dot_is_all)?], context)?));
        }
        let mut alternatives = Vec::new();
        for branch in branches(&pieces) {
            let (before, branch) =
                branch.strip_prefix(&["^"]).map_or((ANYTHING, branch), |rest| ("", rest));
            let (after, branch) =
                branch.strip_suffix(&["$"]).map_or((ANYTHING, branch), |rest| ("", rest));
            alternatives.push(format!("{before}({}){after}", rewrite(branch, dot_is_all)?));
        }
        Ok(Self(Pattern::new(&[&alternatives.join("|")], context)?))
    }

    /// For [`Use::Test`], whether it matches somewhere in `text`. Otherwise, whether it matches all of it.
    pub(super) fn matches(&self, text: &str) -> bool {
        self.0.matches(text)
    }

    /// The length of the longest match at the start of `text`, and how many bytes were read to find it.
    pub(super) fn longest_prefix(&self, text: &str) -> (Option<usize>, usize) {
        self.0.longest_prefix(text)
    }

    /// The steps that one character costs at most.
    pub(super) fn size(&self) -> usize {
        self.0.state_count()
    }

    /// The same expression as a pattern facet.
    pub(super) fn as_pattern(&self) -> &str {
        self.0.source()
    }
}
