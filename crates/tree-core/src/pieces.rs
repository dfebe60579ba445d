//! Fast output of text that consists of many short, fixed pieces.
//!
//! The text of a piece may depend on the piece before it, as the punctuation of a term does. So each
//! piece leaves a *situation*, and has one text for each situation that it may find.

use crate::Snippet;
use crate::snippet::SHORT;

/// Pieces are gathered in a buffer of this many bytes, which stays in the cache.
const BUFFER: usize = 2048;

/// Numbered pieces of text, to be joined in any order at about a nanosecond each.
///
/// ```
/// let pieces = tree_core::Pieces::from_iter(["(", ")", "é"]);
/// let mut text = String::new();
/// pieces.append([0, 2, 2, 1], &mut text);
/// assert_eq!(text, "(éé)");
/// ```
#[derive(Clone, Debug)]
pub struct Pieces {
    situations: usize,
    /// For each piece, its text in each situation.
    texts: Vec<Snippet>,
    /// For each piece, the situation that it leaves.
    leaves: Vec<Leaves>,
    /// What stands for a text without any character.
    if_empty: &'static str,
}

/// The situation after a piece: a fixed one, or the one that it has found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leaves {
    /// The bits that stay, and those that are set. A branch would often be guessed wrong.
    kept: u8,
    set: u8,
}

impl Leaves {
    const SAME: Self = Self { kept: u8::MAX, set: 0 };

    pub(crate) fn always(situation: u8) -> Self {
        Self { kept: 0, set: situation }
    }

    #[inline]
    fn after(self, found: u8) -> u8 {
        found & self.kept | self.set
    }
}

impl<S: AsRef<str>> FromIterator<S> for Pieces {
    fn from_iter<I: IntoIterator<Item = S>>(texts: I) -> Self {
        let mut pieces = Self::new(1, "");
        for text in texts {
            pieces.add([text], Leaves::SAME);
        }
        pieces
    }
}

impl Pieces {
    /// No pieces yet. A text starts in the situation 0.
    pub(crate) fn new(situations: usize, if_empty: &'static str) -> Self {
        Self { situations, texts: Vec::new(), leaves: Vec::new(), if_empty }
    }

    /// Adds a piece with a text for each situation.
    pub(crate) fn add(&mut self, texts: impl IntoIterator<Item = impl AsRef<str>>, leaves: Leaves) {
        self.texts.extend(texts.into_iter().map(|text| Snippet::new(text.as_ref())));
        self.leaves.push(leaves);
    }

    /// New pieces, each of which stands for one of the `runs` of these. Linear in their texts.
    ///
    /// ```
    /// let letters = tree_core::Pieces::from_iter(["a", "b"]);
    /// let mut text = String::new();
    /// letters.joined([vec![0, 1], vec![]]).append([0, 1, 0], &mut text);
    /// assert_eq!(text, "abab");
    /// ```
    ///
    /// # Panics
    ///
    /// If there is no piece with one of the numbers.
    #[must_use]
    pub fn joined(&self, runs: impl IntoIterator<Item = Vec<usize>>) -> Self {
        let mut joined = Self::new(self.situations, self.if_empty);
        for run in runs {
            let mut texts = vec![String::new(); self.situations];
            let mut leaves = Leaves::SAME;
            for number in run {
                for (found, text) in texts.iter_mut().enumerate() {
                    let situation = usize::from(leaves.after(found as u8));
                    text.push_str(self.texts[number * self.situations + situation].as_str());
                }
                let next = self.leaves[number];
                leaves = Leaves { kept: leaves.kept & next.kept, set: next.after(leaves.set) };
            }
            joined.add(texts, leaves);
        }
        joined
    }

    /// Appends the text of the pieces with these `numbers` to `out`.
    ///
    /// # Panics
    ///
    /// If there is no piece with one of the numbers.
    #[inline]
    pub fn append(&self, numbers: impl IntoIterator<Item = usize>, out: &mut String) {
        let mut writer = self.writer(out);
        writer.write(numbers);
        writer.finish();
    }

    /// Begins a text at the end of `out`, for pieces that come in several batches.
    ///
    /// ```
    /// let pieces = tree_core::Pieces::from_iter(["a", "b"]);
    /// let mut text = String::new();
    /// let mut writer = pieces.writer(&mut text);
    /// writer.write([1]);
    /// writer.write([0, 0]);
    /// writer.finish();
    /// assert_eq!(text, "baa");
    /// ```
    pub fn writer<'a>(&'a self, out: &'a mut String) -> PieceWriter<'a> {
        PieceWriter { pieces: self, situation: 0, start: out.len(), out }
    }
}

/// One text in the making; see [`Pieces::writer`].
#[derive(Debug)]
pub struct PieceWriter<'a> {
    pieces: &'a Pieces,
    situation: u8,
    /// Where the text begins in `out`.
    start: usize,
    out: &'a mut String,
}

impl PieceWriter<'_> {
    /// Appends the pieces with these `numbers`.
    ///
    /// # Panics
    ///
    /// If there is no piece with one of the numbers.
    #[inline]
    pub fn write(&mut self, numbers: impl IntoIterator<Item = usize>) {
        let situations = self.pieces.situations;
        let texts = &self.pieces.texts[..];
        let leaves = &self.pieces.leaves[..];
        let mut situation = self.situation;
        let mut buffer = [0; BUFFER + SHORT];
        let mut length = 0;
        for number in numbers {
            let text = &texts[number * situations + usize::from(situation)];
            situation = leaves[number].after(situation);
            match text.padded() {
                Some(padded) if length <= BUFFER => {
                    buffer[length..length + SHORT].copy_from_slice(padded);
                    length += text.as_str().len();
                }
                _ => {
                    flush(&buffer[..length], self.out);
                    length = 0;
                    self.out.push_str(text.as_str());
                }
            }
        }
        flush(&buffer[..length], self.out);
        self.situation = situation;
    }

    /// The bytes of the text so far.
    pub fn written(&self) -> usize {
        self.out.len() - self.start
    }

    /// Ends the text.
    pub fn finish(self) {
        if self.written() == 0 {
            self.out.push_str(self.pieces.if_empty);
        }
    }
}

fn flush(bytes: &[u8], out: &mut String) {
    out.push_str(std::str::from_utf8(bytes).expect("whole pieces are UTF-8"));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_of_every_length_are_joined_across_buffers() {
        let texts: Vec<String> = (0..40).map(|n| "aé€".chars().cycle().take(n).collect()).collect();
        let pieces = Pieces::from_iter(&texts);
        for modulus in [8, 40] {
            let numbers = (0..5000).map(|step| step * step % modulus).chain(0..40);
            let mut text = String::from(">");
            pieces.append(numbers.clone(), &mut text);
            let expected: String = numbers.map(|number| &*texts[number]).collect();
            assert_eq!(text, format!(">{expected}"));
        }
    }
}
