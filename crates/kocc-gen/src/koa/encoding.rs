//! The strings of section 6.3.
//!
//! A string is the canonical table, row by row, and then the flags of the final states. The rules
//! (A1) to (A4) of [`BadEncoding`] say which strings arise so. Each automaton has exactly one, so
//! counting those strings counts automata up to isomorphism.

use tree_core::{Error, ErrorKind};

use super::automaton::Koa;
use crate::Dfa;
use crate::dfa::Target;

/// Why a string encodes no k-occurrence automaton. The letters A1 to A4 are the paper's rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum BadEncoding {
    /// Its length is not (n + 1)·(ℓ + 1) for any n.
    #[error("the length does not fit the number of letters")]
    Length,
    /// A target is not from 1 to n, or a flag is not 0 or 1.
    #[error("a symbol is out of range")]
    Symbol,
    /// The states do not first appear in their order.
    #[error("(A1): the states do not first appear in order")]
    A1,
    /// A state does not appear before its own row.
    #[error("(A2): a state does not appear before its own row")]
    A2,
    /// A letter labels more than k states.
    #[error("(A3): a letter labels too many states")]
    A3,
    /// A state has two labels.
    #[error("(A4): a state has two labels")]
    A4,
}

impl BadEncoding {
    /// The kind of the [`Error`] that this converts into.
    pub fn kind(&self) -> ErrorKind {
        ErrorKind::BadInput
    }
}

impl From<BadEncoding> for Error {
    fn from(cause: BadEncoding) -> Self {
        Self::input(cause.kind(), cause)
    }
}

impl Koa {
    /// Its string, in linear time: the initial states and then the successors of each state, by letter and counted from
    /// 1; a flag for each state that is final; and a flag for the empty word.
    pub fn encode(&self) -> Vec<u32> {
        let mut string: Vec<_> = self.table.edges().map(|(_, _, to)| to.index() as u32).collect();
        string.extend(self.states().map(|state| u32::from(self.is_final(state))));
        string.push(u32::from(self.accepts_empty()));
        string
    }

    /// The automaton that [encodes](Self::encode) to `string` (Lemma 6.14). Linear time.
    ///
    /// # Errors
    ///
    /// If the string has the wrong length or a symbol out of range, or breaks one of the rules.
    ///
    /// ```
    /// use kocc_gen::{BadEncoding, Koa};
    ///
    /// assert_eq!(Koa::decode(&[1, 2, 1, 0, 1, 0], 1, 2)?.state_count(), 2);
    /// assert_eq!(Koa::decode(&[1, 2, 1, 0, 1, 0], 1, 1), Err(BadEncoding::A3));
    /// # Ok::<(), BadEncoding>(())
    /// ```
    pub fn decode(string: &[u32], letters: usize, k: usize) -> Result<Self, BadEncoding> {
        let rows = string.len() / letters.saturating_add(1);
        if rows == 0 || rows * (letters + 1) != string.len() {
            return Err(BadEncoding::Length);
        }
        let (targets, flags) = string.split_at(rows * letters);
        let is_state = |&target: &u32| (1..rows).contains(&(target as usize));
        if !targets.iter().all(is_state) || flags.iter().any(|&flag| flag > 1) {
            return Err(BadEncoding::Symbol);
        }
        check_appearances(targets, rows - 1, letters)?;

        let targets = targets.iter().map(|&target| Target::to(target as usize)).collect();
        // The flag of the empty word comes last, and belongs to the table's first row.
        let table = Dfa::of_table(rows, letters, targets)
            .with_finals(|row| flags[row.index().checked_sub(1).unwrap_or(rows - 1)] == 1);
        let koa = Self::of_table(&table);
        if koa.occurrences() > k {
            return Err(BadEncoding::A3);
        }
        Ok(koa)
    }
}

/// Checks rules (A1), (A2) and (A4) on a table whose targets are from 1 to `states`.
fn check_appearances(targets: &[u32], states: usize, letters: usize) -> Result<(), BadEncoding> {
    // The letter of each state that has appeared.
    let mut labels = Vec::new();
    for (place, &target) in targets.iter().enumerate() {
        let state = target as usize;
        let row = place / letters;
        let letter = place % letters;
        match labels.get(state - 1) {
            Some(&label) if label == letter => {}
            Some(_) => return Err(BadEncoding::A4),
            None if state > labels.len() + 1 => return Err(BadEncoding::A1),
            None if row >= state => return Err(BadEncoding::A2),
            None => labels.push(letter),
        }
    }
    if labels.len() < states {
        return Err(BadEncoding::A2);
    }
    Ok(())
}
