//! The letters of automata.

use std::fmt;

/// The letters from `a` to `z`.
const LATIN_LETTERS: usize = 26;

tree_core::id_type! {
    /// A letter. They are numbered from 0, and shown as `a` to `z`, `aa`, `ab`, …
    ///
    /// ```
    /// assert_eq!([0, 25, 26].map(|index| kocc_gen::Letter::new(index).to_string()), ["a", "z", "aa"]);
    /// ```
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct Letter;
}

/// Like the columns of a spreadsheet: a numeral in base 26 without a zero.
impl fmt::Display for Letter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(prefix) = (self.index() / LATIN_LETTERS).checked_sub(1) {
            write!(f, "{}", Self::new(prefix))?;
        }
        let last = b'a' + (self.index() % LATIN_LETTERS) as u8;
        write!(f, "{}", char::from(last))
    }
}
