//! Anchors and word boundaries inside a pattern.
//!
//! They are first taken for letters. Whether one holds depends only on the characters on its two sides, so a second
//! subset construction removes them: it remembers the kind of the last character, and tries each kind of next one.

use regex_syntax::hir::Look;
use tree_core::automata::{Dfa, Regex, StateId};
use tree_core::{Context, IndexSet, LimitError};

use crate::files::chars::{CharSet, Minterm, Minterms, leaf_sets};

/// What a pattern reads in one step.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Item {
    Letter(Minterm),
    /// A [`Look`] by its number.
    Assertion(u32),
}

impl Item {
    /// The item as an expression over letters alone.
    pub(super) fn letter(self) -> Regex<Minterm> {
        match self {
            Self::Letter(minterm) => Regex::symbol(minterm),
            Self::Assertion(_) => Regex::empty_word(),
        }
    }
}

/// All that an assertion asks about what is beside it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Neighbour {
    /// The start or the end of the string.
    Edge,
    LineFeed,
    CarriageReturn,
    AsciiWord,
    OtherWord,
    Other,
}

impl Neighbour {
    const ALL: [Self; 6] = [
        Self::Edge,
        Self::LineFeed,
        Self::CarriageReturn,
        Self::AsciiWord,
        Self::OtherWord,
        Self::Other,
    ];

    fn of(letter: char) -> Self {
        match letter {
            '\n' => Self::LineFeed,
            '\r' => Self::CarriageReturn,
            _ if !regex_syntax::is_word_character(letter) => Self::Other,
            _ if letter.is_ascii() => Self::AsciiWord,
            _ => Self::OtherWord,
        }
    }
}

/// The sets that minterms must respect, so that all characters of one are the same kind of neighbour.
pub(super) fn neighbour_sets() -> Vec<CharSet> {
    let word = regex_syntax::parse(r"\w").expect("it is a pattern");
    let mut sets = leaf_sets(&word);
    sets.extend([CharSet::of(['\n']), CharSet::of(['\r']), CharSet::ascii()]);
    sets
}

/// The minimal automaton of the strings that `regex` matches with all its assertions true.
pub(super) fn resolve(
    regex: &Regex<Item>,
    minterms: &Minterms,
    context: &Context,
) -> Result<Dfa<Minterm>, LimitError> {
    let automaton = regex.to_dfa(context)?;
    let kinds: Vec<_> = minterms.sets().iter().map(|set| set.nth(0).map(Neighbour::of)).collect();
    let start = (StateId::START, Neighbour::Edge);
    let resolved = Dfa::from_subsets([start], context, |subset, moves| {
        let (_, before) = subset[0];
        let mut is_final = false;
        for after in Neighbour::ALL {
            // The set is also the queue of the states that true assertions lead to.
            let mut states: IndexSet<_> = subset.iter().map(|&(state, _)| state).collect();
            let mut done = 0;
            while let Some(&state) = states.get_index(done) {
                done += 1;
                is_final |= after == Neighbour::Edge && automaton.is_final(state);
                for &(item, target) in automaton.transitions(state) {
                    match item {
                        Item::Letter(minterm) if kinds[minterm.index()] == Some(after) => {
                            moves.push((minterm, (target, after)));
                        }
                        Item::Assertion(look) if holds(look, before, after) => {
                            states.insert(target);
                        }
                        _ => {}
                    }
                }
            }
        }
        Ok(is_final)
    })?;
    Ok(resolved.minimized())
}

fn holds(look: u32, before: Neighbour, after: Neighbour) -> bool {
    use Neighbour::{AsciiWord, CarriageReturn, Edge, LineFeed, OtherWord};
    let is_word = |side| matches!(side, AsciiWord | OtherWord);
    let is_line_edge = |side| matches!(side, Edge | LineFeed | CarriageReturn);
    let is_inside_crlf = before == CarriageReturn && after == LineFeed;
    match Look::from_repr(look).expect("it was made from one") {
        Look::Start => before == Edge,
        Look::End => after == Edge,
        Look::StartLF => matches!(before, Edge | LineFeed),
        Look::EndLF => matches!(after, Edge | LineFeed),
        Look::StartCRLF => is_line_edge(before) && !is_inside_crlf,
        Look::EndCRLF => is_line_edge(after) && !is_inside_crlf,
        Look::WordAscii => (before == AsciiWord) != (after == AsciiWord),
        Look::WordAsciiNegate => (before == AsciiWord) == (after == AsciiWord),
        Look::WordUnicode => is_word(before) != is_word(after),
        Look::WordUnicodeNegate => is_word(before) == is_word(after),
        Look::WordStartAscii => before != AsciiWord && after == AsciiWord,
        Look::WordEndAscii => before == AsciiWord && after != AsciiWord,
        Look::WordStartUnicode => !is_word(before) && is_word(after),
        Look::WordEndUnicode => is_word(before) && !is_word(after),
        Look::WordStartHalfAscii => before != AsciiWord,
        Look::WordEndHalfAscii => after != AsciiWord,
        Look::WordStartHalfUnicode => !is_word(before),
        Look::WordEndHalfUnicode => !is_word(after),
    }
}
