//! The text of the members of a grammar.

use rand::Rng;
use tree_core::Pieces;

use super::grammar::Grammar;
use crate::Tag;

/// Writes many words of one [`Grammar`], in time linear in each.
///
/// The members of an ANTLR grammar are sequences of tokens. Each token gets a text that the lexer reads as that token,
/// with a space between two where the lexer skips spaces.
///
/// ```
/// use combspec::tree_core::{Context, Source};
/// use combspec::{GrammarReader, Lister, Notation};
///
/// let context = Context::default();
/// let source = Source::new("G.g4", "grammar G; s : 'a' ID ; ID : [a-z]+ ; WS : ' ' -> skip ;");
/// let grammar = GrammarReader::new(Notation::Antlr).read(&source, &context)?;
/// let tags = Lister::new(grammar.spec(), .., &context).next().expect("there is one")?;
/// let mut text = String::new();
/// assert!(grammar.writer().write(&tags, None, &mut text));
/// assert_eq!(text, "a b");
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct WordWriter<'a> {
    grammar: &'a Grammar,
    /// `None` if tags are tokens, or some are only parts of characters.
    pieces: Option<Pieces>,
}

impl Grammar {
    /// The writer of its words. It takes time linear in the tags to make.
    pub fn writer(&self) -> WordWriter<'_> {
        let has_pieces = !self.symbols.has_bytes() && self.lexicon.is_none();
        let terminals = self.symbols.iter().map(|(tag, _)| self.terminal(tag).unwrap_or(""));
        let pieces = has_pieces.then(|| terminals.collect());
        WordWriter { grammar: self, pieces }
    }

    /// The word of the member with these tags, in linear time. A token has its shortest text.
    pub fn word(&self, tags: &[Tag]) -> String {
        let mut word = String::new();
        WordWriter { grammar: self, pieces: None }.write(tags, None, &mut word);
        word
    }
}

impl WordWriter<'_> {
    /// The text of each tag, for a [`TextSampler`](crate::TextSampler), which has an example. `None` if a word is not
    /// just those texts in a row: where it has tokens, or the characters of large classes.
    pub fn pieces(&self) -> Option<&Pieces> {
        self.pieces.as_ref()
    }

    /// Appends the word of the member with these tags. Tokens get random texts from `rng`, or else their shortest.
    ///
    /// Returns `false` if no text was found that the lexer reads as just these tokens, as when two numbers follow each
    /// other and no space is skipped. A grammar without a lexer always gives `true`.
    ///
    /// # Panics
    ///
    /// It may, on a tag that is not from this grammar.
    #[inline]
    pub fn write(&self, tags: &[Tag], rng: Option<&mut dyn Rng>, out: &mut String) -> bool {
        let grammar = self.grammar;
        if let Some(lexicon) = &grammar.lexicon {
            return lexicon.write(
                &mut tags.iter().filter_map(|&tag| grammar.terminal(tag)),
                rng,
                out,
            );
        }
        if let Some(pieces) = &self.pieces {
            pieces.append(tags.iter().map(|tag| tag.index()), out);
            return true;
        }
        let mut bytes = Vec::with_capacity(tags.len());
        for &tag in tags {
            bytes.extend_from_slice(grammar.symbols.bytes(tag));
        }
        out.push_str(&String::from_utf8_lossy(&bytes));
        true
    }
}
