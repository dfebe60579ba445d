//! ANTLR's `EOF`, which a rule such as `line : text (NEWLINE | EOF)` may use anywhere.

use crate::files::symbols::{Symbol, Symbols};
use crate::{Condition, Tag};

/// The condition that no terminal comes after an `EOF`.
pub(super) struct NothingAfterEnd<'a>(pub(super) &'a Symbols);

/// What a part of a derivation has.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Seen {
    has_terminal: bool,
    has_end: bool,
}

impl NothingAfterEnd<'_> {
    fn seen(&self, tag: Tag) -> Seen {
        let symbol = self.0.get(tag);
        Seen {
            has_terminal: matches!(symbol, Some(Symbol::Terminal(_))),
            has_end: matches!(symbol, Some(Symbol::End)),
        }
    }
}

impl Condition for NothingAfterEnd<'_> {
    type Place = ();
    type Summary = Seen;

    fn concerns(&self, tag: Tag) -> bool {
        self.seen(tag) != Seen::default()
    }

    fn top(&self) {}

    fn below(&self, (): &(), _: Tag) {}

    fn node(&self, (): &(), tag: Tag, rest: &Seen) -> Option<Seen> {
        self.join(&self.seen(tag), rest)
    }

    fn join(&self, left: &Seen, right: &Seen) -> Option<Seen> {
        if left.has_end && right.has_terminal {
            return None;
        }
        Some(Seen {
            has_terminal: left.has_terminal || right.has_terminal,
            has_end: left.has_end || right.has_end,
        })
    }

    fn accepts(&self, _: &Seen) -> bool {
        true
    }
}
