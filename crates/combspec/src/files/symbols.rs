//! What the tags of a grammar stand for.

use tree_core::{IndexSet, Span};

use super::chars::CharSet;
use crate::Tag;

/// The meaning of a tag.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    /// An atom with its text, or with the name of its token.
    Terminal(String),
    /// A byte of the UTF-8 of a character from a large class. The first is an atom, and the others are markers.
    Byte(u8),
    /// Begins what the rule of this name derives.
    Rule(String),
    /// The leaf of an empty alternative.
    EmptyWord,
    /// ANTLR's `EOF`.
    End,
    /// A choice within the rule of this number. Only the search for a cover marks these.
    Choice { rule: usize, span: Span, kind: ChoiceKind },
}

/// What a derivation does with a part of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum ChoiceKind {
    /// It takes this alternative.
    Alternative,
    /// It repeats the part as seldom as it may.
    Fewest,
    /// It repeats the part more often than it must.
    More,
}

/// The symbols of a grammar, by tag.
#[derive(Clone, Debug, Default)]
pub(super) struct Symbols {
    symbols: IndexSet<Symbol>,
    /// The characters that are spelled by [bytes](Symbol::Byte).
    pub(super) in_bytes: CharSet,
}

impl Symbols {
    pub(super) fn intern(&mut self, symbol: Symbol) -> Tag {
        Tag::new(self.symbols.insert_full(symbol).0)
    }

    pub(super) fn tag(&self, symbol: &Symbol) -> Option<Tag> {
        self.symbols.get_index_of(symbol).map(Tag::new)
    }

    #[inline]
    pub(super) fn get(&self, tag: Tag) -> Option<&Symbol> {
        self.symbols.get_index(tag.index())
    }

    pub(super) fn len(&self) -> usize {
        self.symbols.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Tag, &Symbol)> {
        (0..self.len()).map(Tag::new).zip(&self.symbols)
    }

    pub(super) fn has_bytes(&self) -> bool {
        self.in_bytes.len() > 0
    }

    /// The UTF-8 that `tag` adds to a word.
    #[inline]
    pub(super) fn bytes(&self, tag: Tag) -> &[u8] {
        match self.get(tag) {
            Some(Symbol::Terminal(text)) => text.as_bytes(),
            Some(Symbol::Byte(byte)) => std::slice::from_ref(byte),
            _ => &[],
        }
    }
}
