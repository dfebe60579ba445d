//! The lexicographic order of the words of an unambiguous automaton, without determinising it.
//!
//! A prefix leads to a set of states. As no word has two accepting runs, the words that go on from the
//! states of that set are all different, so their numbers add up. Tables by length and by single state
//! are therefore enough, and only the sets along one word are ever made.

use std::ops::{RangeBounds, RangeInclusive};

use tree_core::automata::{Nfa, StateId, Unambiguous};
use tree_core::{Context, Limit, LimitError, WorkMeter, size_range};

use super::Grammar;
use crate::BigUint;

const WHAT: &str = "ordering the words";
/// About what a vector or a big integer takes beside its contents.
const HEADER_BYTES: u64 = 32;

/// Lists and numbers the words of a nondeterministic automaton: shorter ones first, and those of one length
/// in lexicographic order.
///
/// ```
/// use combspec::Grammar;
/// use combspec::tree_core::{Context, Limit, Source};
///
/// let context = Context::default().with_limit(Limit::States, 1000);
/// let regex = Grammar::parse_regex(&Source::new("regex", "(a|b)*a(a|b){20}"), &context)?;
/// let grammar = Grammar::from_expression(&regex, &context)?;
/// let order = grammar.word_order(&context).expect("it was not determinised");
/// assert_eq!(order.words(..).nth(5).transpose()?.as_deref(), Some("aaaaaaaaaaaaaaaaaabab"));
/// assert_eq!(order.rank(.., "aaaaaaaaaaaaaaaaaabab")?, Some(5u32.into()));
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct WordOrder<'a> {
    nfa: &'a Nfa<char>,
    /// No word is longer.
    max_length: u64,
    /// The states and the transitions.
    automaton_size: u64,
    context: Context,
}

/// The states that a prefix leads to, each once.
type Subset = Vec<StateId>;

impl Grammar {
    /// The lexicographic order of a grammar that [`Grammar::from_expression`] did not determinise. `None` for
    /// any other: those are listed by a [`Lister`](crate::Lister) and numbered by a [`Ranking`](crate::Ranking).
    pub fn word_order(&self, context: &Context) -> Option<WordOrder<'_>> {
        let Some(Unambiguous::Nondeterministic(nfa)) = &self.automaton else { return None };
        let transitions: usize = states(nfa).map(|state| nfa.transitions(state).len()).sum();
        Some(WordOrder {
            nfa,
            max_length: self.spec.max_size().unwrap_or(u64::MAX),
            automaton_size: (nfa.state_count() + transitions) as u64,
            context: context.clone(),
        })
    }
}

impl WordOrder<'_> {
    /// The words with a length among `lengths`, which may be endless. For m transitions, a word of n letters
    /// takes O(m n) time. An error, at [`Limit::Size`], [`Limit::Memory`] or [`Limit::Work`], ends the list.
    pub fn words(
        &self,
        lengths: impl RangeBounds<u64>,
    ) -> impl Iterator<Item = Result<String, LimitError>> {
        Words {
            order: self,
            lengths: self.possible(size_range(lengths)),
            has_words: Vec::new(),
            letters: Vec::new(),
            subsets: Vec::new(),
        }
    }

    /// Word number `index` of [`WordOrder::words`], or `None` if there are fewer. For a word of n letters it takes
    /// O(m n) additions of counts.
    ///
    /// # Errors
    ///
    /// If the length passes [`Limit::Size`], or the counts pass [`Limit::Work`] or [`Limit::Memory`].
    pub fn nth(
        &self,
        lengths: impl RangeBounds<u64>,
        index: &BigUint,
    ) -> Result<Option<String>, LimitError> {
        let mut counts = Counts::new(self);
        let mut index = index.clone();
        for length in self.possible(size_range(lengths)) {
            counts.extend(length)?;
            let of_length = counts.get(length as usize, StateId::START);
            if index < *of_length {
                return Ok(Some(self.unrank(length as usize, index, &counts)));
            }
            index -= of_length;
        }
        Ok(None)
    }

    /// The inverse of [`WordOrder::nth`], at the same cost. `None` if `word` is not in that list.
    ///
    /// # Errors
    ///
    /// As [`WordOrder::nth`].
    pub fn rank(
        &self,
        lengths: impl RangeBounds<u64>,
        word: &str,
    ) -> Result<Option<BigUint>, LimitError> {
        let lengths = self.possible(size_range(lengths));
        let length = word.chars().count();
        if !lengths.contains(&(length as u64)) {
            return Ok(None);
        }
        let mut counts = Counts::new(self);
        counts.extend(length as u64)?;
        let mut rank = BigUint::ZERO;
        for shorter in *lengths.start() as usize..length {
            rank += counts.get(shorter, StateId::START);
        }
        let mut subset = vec![StateId::START];
        for (letter, rest) in word.chars().zip((0..length).rev()) {
            for (other, target) in self.moves(&subset) {
                if other < letter {
                    rank += counts.get(rest, target);
                }
            }
            subset = self.step(&subset, letter);
        }
        let is_word = subset.iter().any(|&state| self.nfa.is_final(state));
        Ok(is_word.then_some(rank))
    }

    /// The word of `length` with this index, which is below their number.
    fn unrank(&self, length: usize, mut index: BigUint, counts: &Counts<'_>) -> String {
        let mut word = String::new();
        let mut subset = vec![StateId::START];
        for rest in (0..length).rev() {
            let mut moves: Vec<_> = self.moves(&subset).collect();
            moves.sort_unstable();
            for same_letter in moves.chunk_by(|a, b| a.0 == b.0) {
                let words: BigUint = same_letter.iter().map(|&(_, to)| counts.get(rest, to)).sum();
                if index < words {
                    let (letter, _) = same_letter[0];
                    word.push(letter);
                    subset = self.step(&subset, letter);
                    break;
                }
                index -= words;
            }
        }
        word
    }

    /// `lengths` without those past the longest word.
    fn possible(&self, lengths: RangeInclusive<u64>) -> RangeInclusive<u64> {
        *lengths.start()..=self.max_length.min(*lengths.end())
    }

    /// The transitions from all states of `subset`.
    fn moves(&self, subset: &[StateId]) -> impl Iterator<Item = (char, StateId)> {
        subset.iter().flat_map(|&state| self.nfa.transitions(state)).copied()
    }

    /// Where `letter` leads from `subset`. Two runs that met in a state from which a word goes on would be an
    /// ambiguity, and every state has such a word, so no state comes twice.
    fn step(&self, subset: &[StateId], letter: char) -> Subset {
        self.moves(subset).filter(|&(other, _)| other == letter).map(|(_, to)| to).collect()
    }
}

fn states(nfa: &Nfa<char>) -> impl Iterator<Item = StateId> {
    (0..nfa.state_count()).map(StateId::new)
}

/// By length and state, the number of words that lead from that state to a final one.
struct Counts<'a> {
    order: &'a WordOrder<'a>,
    rows: Vec<Vec<BigUint>>,
    bytes: u64,
    meter: WorkMeter,
}

impl<'a> Counts<'a> {
    fn new(order: &'a WordOrder<'a>) -> Self {
        Self { order, rows: Vec::new(), bytes: 0, meter: WorkMeter::new(WHAT, &order.context) }
    }

    fn get(&self, length: usize, state: StateId) -> &BigUint {
        &self.rows[length][state.index()]
    }

    /// Makes the lengths up to `length` known.
    fn extend(&mut self, length: u64) -> Result<(), LimitError> {
        let WordOrder { nfa, automaton_size, context, .. } = self.order;
        context.check(Limit::Size, length, "the length asked for")?;
        while self.rows.len() as u64 <= length {
            let mut row = Vec::with_capacity(nfa.state_count());
            for state in states(nfa) {
                let targets = nfa.transitions(state).iter().map(|(_, target)| target.index());
                row.push(match self.rows.last() {
                    Some(shorter) => targets.map(|target| &shorter[target]).sum(),
                    None => BigUint::from(nfa.is_final(state)),
                });
            }
            let most_words = row.iter().map(|count| count.bits() / 64).max().unwrap_or(0);
            self.meter.add(automaton_size * (1 + most_words))?;
            let row_bytes: u64 = row.iter().map(|count| HEADER_BYTES + count.bits() / 8).sum();
            self.bytes += row_bytes;
            // Counts grow with the length, so this refuses long before the memory is used up.
            let rows_to_come = length - self.rows.len() as u64;
            let expected = self.bytes.saturating_add(rows_to_come.saturating_mul(row_bytes));
            context.check(Limit::Memory, expected, WHAT)?;
            self.rows.push(row);
        }
        Ok(())
    }
}

/// The listing. It needs to know only whether a count is zero, so no step is a dead end.
struct Words<'a> {
    order: &'a WordOrder<'a>,
    /// The lengths that have not been begun.
    lengths: RangeInclusive<u64>,
    /// By length and state, whether a word leads from that state to a final one.
    has_words: Vec<Vec<bool>>,
    /// The word last listed.
    letters: Vec<char>,
    /// For each of its letters, where the letters before it lead.
    subsets: Vec<Subset>,
}

impl Words<'_> {
    /// Moves to the next word, and tells whether there is one.
    fn advance(&mut self) -> Result<bool, LimitError> {
        // Raise the last letter that can be raised.
        let length = self.letters.len();
        while let (Some(old), Some(subset)) = (self.letters.pop(), self.subsets.pop()) {
            let rest = length - self.letters.len() - 1;
            if let Some(letter) = self.least_letter(&subset, Some(old), rest) {
                let next = self.push(subset, letter);
                self.complete(next, rest);
                return Ok(true);
            }
        }
        while let Some(length) = self.lengths.next() {
            self.extend(length)?;
            if self.has_words[length as usize][StateId::START.index()] {
                self.complete(vec![StateId::START], length as usize);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Appends the least word of `length` that goes on from `subset`. There must be one.
    fn complete(&mut self, mut subset: Subset, length: usize) {
        for rest in (0..length).rev() {
            let letter = self.least_letter(&subset, None, rest).expect("no step is a dead end");
            subset = self.push(subset, letter);
        }
    }

    /// Appends `letter` to a prefix that leads to `subset`, and returns where the longer prefix leads.
    fn push(&mut self, subset: Subset, letter: char) -> Subset {
        let next = self.order.step(&subset, letter);
        self.letters.push(letter);
        self.subsets.push(subset);
        next
    }

    /// The least letter after `above` that leads from `subset` to where `rest` more letters can end a word.
    fn least_letter(&self, subset: &[StateId], above: Option<char>, rest: usize) -> Option<char> {
        let goes_on = |&(letter, target): &(char, StateId)| {
            Some(letter) > above && self.has_words[rest][target.index()]
        };
        self.order.moves(subset).filter(goes_on).map(|(letter, _)| letter).min()
    }

    /// Makes the lengths up to `length` known.
    fn extend(&mut self, length: u64) -> Result<(), LimitError> {
        let WordOrder { nfa, automaton_size, context, .. } = self.order;
        context.check(Limit::Size, length, "the next word")?;
        context.check(Limit::Work, length.saturating_mul(*automaton_size), WHAT)?;
        // A length has a row of the table, and a subset while a word is written.
        let row_bytes = 2 * HEADER_BYTES + 5 * nfa.state_count() as u64;
        context.check(Limit::Memory, length.saturating_mul(row_bytes), WHAT)?;
        while self.has_words.len() as u64 <= length {
            let has_words = |state| match self.has_words.last() {
                Some(shorter) => nfa.transitions(state).iter().any(|(_, to)| shorter[to.index()]),
                None => nfa.is_final(state),
            };
            let row = states(nfa).map(has_words).collect();
            self.has_words.push(row);
        }
        Ok(())
    }
}

impl Iterator for Words<'_> {
    type Item = Result<String, LimitError>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.advance() {
            Ok(true) => Some(Ok(self.letters.iter().collect())),
            Ok(false) => None,
            Err(error) => {
                self.lengths = RangeInclusive::new(1, 0);
                Some(Err(error))
            }
        }
    }
}
