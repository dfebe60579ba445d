//! The search for a word with two derivations.

use tree_core::{Context, HashSet, LimitError};

use super::grammar::Grammar;
use super::rules::Purpose;
use crate::Lister;

/// The search reads this many tags, of members up to this size.
const MAX_TAGS: usize = 1 << 20;
const MAX_SIZE: u64 = 1 << 10;

impl Grammar {
    /// A word with two derivations, if there is one among the smallest members. The search stops after
    /// about a million tags, so `None` proves nothing: ambiguity is undecidable.
    ///
    /// # Errors
    ///
    /// Those of [`Lister::advance`].
    pub fn ambiguous_word(&self, context: &Context) -> Result<Option<String>, LimitError> {
        // The automaton of an expression has no ambiguity to find.
        if self.is_regular() {
            return Ok(None);
        }
        let narrowed = self.lowered_for(Purpose::Ambiguity, context)?;
        let grammar = narrowed.as_ref().unwrap_or(self);
        let mut lister = Lister::new(&grammar.spec, 0..=MAX_SIZE, context);
        let mut seen = HashSet::default();
        let mut read = 0;
        while read < MAX_TAGS
            && let Some(tags) = lister.advance()?
        {
            read += tags.len();
            let mut spelling = Vec::new();
            for &tag in tags {
                match (&grammar.lexicon, grammar.terminal(tag)) {
                    // Two sequences of tokens are different words, whatever their names add up to.
                    (Some(_), Some(_)) => spelling.extend(tag.index().to_le_bytes()),
                    _ => spelling.extend(grammar.symbols.bytes(tag)),
                }
            }
            if !seen.insert(spelling) {
                return Ok(Some(grammar.word(tags)));
            }
        }
        Ok(None)
    }
}
