//! Fast output of text that consists of many short, fixed pieces.

/// A piece of up to this many bytes is copied whole, padding and all, in one instruction.
const SHORT: usize = 16;
/// Pieces are gathered in a buffer of this many bytes, which stays in the cache.
const BUFFER: usize = 1024;

/// Numbered pieces of text, to be joined in any order at about a nanosecond each.
///
/// ```
/// let pieces = tree_core::Pieces::from_iter(["(", ")", "é"]);
/// let mut text = String::new();
/// pieces.append([0, 2, 2, 1], &mut text);
/// assert_eq!(text, "(éé)");
/// ```
#[derive(Clone, Debug, Default)]
pub struct Pieces {
    pieces: Vec<Piece>,
}

#[derive(Clone, Debug)]
struct Piece {
    text: Box<str>,
    /// The same bytes, if they fit.
    padded: [u8; SHORT],
}

impl<S: AsRef<str>> FromIterator<S> for Pieces {
    fn from_iter<I: IntoIterator<Item = S>>(texts: I) -> Self {
        let mut pieces = Vec::new();
        for text in texts {
            let text = text.as_ref();
            let mut padded = [0; SHORT];
            if let Some(start) = padded.get_mut(..text.len()) {
                start.copy_from_slice(text.as_bytes());
            }
            pieces.push(Piece { text: text.into(), padded });
        }
        Self { pieces }
    }
}

impl Pieces {
    /// Appends the pieces with these `numbers` to `out`.
    ///
    /// # Panics
    ///
    /// If there is no piece with one of the numbers.
    #[inline]
    pub fn append(&self, numbers: impl IntoIterator<Item = usize>, out: &mut String) {
        let mut buffer = [0; BUFFER + SHORT];
        let mut length = 0;
        for number in numbers {
            let piece = &self.pieces[number];
            if length > BUFFER || piece.text.len() > SHORT {
                flush(&buffer[..length], out);
                length = 0;
                out.push_str(&piece.text);
                continue;
            }
            buffer[length..length + SHORT].copy_from_slice(&piece.padded);
            length += piece.text.len();
        }
        flush(&buffer[..length], out);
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
