//! The strings of section 6.3.

use tree_core::{Error, ErrorKind};

use super::Koa;
use crate::Dfa;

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
        let flags = self.states().map(|state| self.is_final(state)).chain([self.accepts_empty()]);
        self.table.targets.iter().copied().chain(flags.map(u32::from)).collect()
    }

    /// The automaton that [encodes](Self::encode) to `string` (Lemma 6.14). Linear time.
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
        if targets.iter().any(|&target| !(1..rows).contains(&(target as usize)))
            || flags.iter().any(|&flag| flag > 1)
        {
            return Err(BadEncoding::Symbol);
        }
        let mut labels = Vec::new();
        for (place, &target) in targets.iter().enumerate() {
            match labels.get(target as usize - 1) {
                Some(&label) if label == place % letters => {}
                Some(_) => return Err(BadEncoding::A4),
                None if target as usize > labels.len() + 1 => return Err(BadEncoding::A1),
                None if place >= target as usize * letters => return Err(BadEncoding::A2),
                None => labels.push(place % letters),
            }
        }
        if labels.len() + 1 < rows {
            return Err(BadEncoding::A2);
        }
        let finals =
            flags[rows - 1..].iter().chain(&flags[..rows - 1]).map(|&flag| flag == 1).collect();
        let koa = Self::of_table(&Dfa {
            finals: Some(finals),
            ..Dfa::of_table(rows, letters, targets.to_vec())
        });
        if koa.occurrences() > k { Err(BadEncoding::A3) } else { Ok(koa) }
    }
}
