//! Named input text, and the way from byte offsets to lines and columns.

use crate::{InputError, Location};

/// Bytes of a long line that an excerpt keeps on each side of the place it points at.
pub(crate) const EXCERPT_MARGIN: usize = 60;

/// A byte range in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The first byte.
    pub start: usize,
    /// One past the last byte.
    pub end: usize,
}

impl Span {
    /// From the start of this span to the end of `last`.
    #[must_use]
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

impl From<std::ops::Range<usize>> for Span {
    fn from(range: std::ops::Range<usize>) -> Self {
        Self { start: range.start, end: range.end }
    }
}

/// The text of an input file, with the name that errors call it by. Lines end in `\n` alone.
///
/// ```
/// let source = tree_core::Source::from_bytes("a.tree", b"\xEF\xBB\xBFa,\r\nb".to_vec())?;
/// assert_eq!(source.text(), "a,\nb");
/// assert_eq!(source.error(3..4, "no b").to_string(), "a.tree:2:1: no b");
/// # Ok::<(), tree_core::InputError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    name: String,
    text: String,
}

impl Source {
    /// Wraps text, dropping a byte-order mark and turning `\r\n` and `\r` into `\n`. Linear time.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let mut text = text.into();
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Self { name: name.into(), text }
    }

    /// Decodes UTF-8, or UTF-16 that starts with a byte-order mark or an ASCII character. Linear time.
    ///
    /// # Errors
    ///
    /// At the first byte that does not fit the encoding, and for UTF-32. The characters U+0000 to
    /// U+0006 are refused too: UTF-16 without a mark seems to hold them when it is read as UTF-8.
    pub fn from_bytes(name: impl Into<String>, bytes: Vec<u8>) -> Result<Self, InputError> {
        const HELP: &str = "save the file as UTF-8";
        let (decoded, encoding) = match *bytes {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
                return Err(Self::new(name, "")
                    .error(0..0, "UTF-32 is not supported")
                    .with_help(HELP));
            }
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => (utf16(&bytes, u16::from_le_bytes), "UTF-16"),
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => (utf16(&bytes, u16::from_be_bytes), "UTF-16"),
            _ => (utf8(bytes), "UTF-8"),
        };
        let source = match decoded {
            Ok(text) => Self::new(name, text),
            Err(readable) => {
                let prefix = Self::new(name, readable);
                let end = prefix.text.len();
                let error = prefix.error(end..end, format!("this is not valid {encoding}"));
                return Err(error.with_help(HELP));
            }
        };
        // These are the high bytes of the scripts from Latin to Arabic in UTF-16.
        if let Some(at) = source.text.bytes().position(|byte| byte <= 6) {
            let message =
                "a control character: this is no text, or UTF-16 without its byte-order mark";
            return Err(source.error(at..at + 1, message).with_help(HELP));
        }
        Ok(source)
    }

    /// The name that errors call this source by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Line, column and excerpt of `span`, in time linear in the text before it.
    pub fn locate(&self, span: impl Into<Span>) -> Location {
        let span = span.into();
        let text = self.text();
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
        let line = text[..line_start].bytes().filter(|&byte| byte == b'\n').count() + 1;
        let column = text[line_start..start].chars().count() + 1;
        let from = text.floor_char_boundary(start.saturating_sub(EXCERPT_MARGIN)).max(line_start);
        let to = text.floor_char_boundary(start + EXCERPT_MARGIN).min(line_end);
        Location::new(&*self.name, line as u64, column as u64)
            .with_excerpt(&text[from..to], start - from..span.end.saturating_sub(from))
    }

    /// An error that points at `span`.
    pub fn error(&self, span: impl Into<Span>, message: impl Into<String>) -> InputError {
        InputError::new(message).at(self.locate(span))
    }
}

/// The text, or as the error the part before the first bad byte.
fn utf8(bytes: Vec<u8>) -> Result<String, String> {
    String::from_utf8(bytes).map_err(|error| {
        String::from_utf8_lossy(&error.as_bytes()[..error.utf8_error().valid_up_to()]).into_owned()
    })
}

/// The text, or as the error the part before the first bad byte.
fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match decoded {
            Ok(character) => text.push(character),
            Err(_) => return Err(text),
        }
    }
    if odd_byte.is_empty() { Ok(text) } else { Err(text) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn utf16_in_both_byte_orders_with_and_without_a_mark() {
        for text in ["\u{feff}é(𝔞)\r\n", "a(é(𝔞))\r\n"] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes = text.encode_utf16().flat_map(order).collect();
                let clean = text.trim_start_matches('\u{feff}').replace('\r', "");
                assert_eq!(Source::from_bytes("f", bytes).unwrap().text(), clean);
            }
        }
    }

    #[test]
    fn what_would_be_misread_is_refused() {
        let message = |bytes| Source::from_bytes("f", bytes).unwrap_err().to_string();
        for text in ["привет", "Тверь Псков\n"] {
            assert!(
                message(text.encode_utf16().flat_map(u16::to_le_bytes).collect())
                    .contains("byte-order mark")
            );
        }
        for order in [u32::to_le_bytes, u32::to_be_bytes] {
            assert!(
                message("\u{feff}a b".chars().map(u32::from).flat_map(order).collect())
                    .contains("UTF-32")
            );
        }
    }

    #[test]
    fn a_bad_byte_is_located() {
        let error = Source::from_bytes("f", b"a\nbc\xE9d".to_vec()).unwrap_err();
        assert_eq!(error.to_string(), "f:2:3: this is not valid UTF-8 (save the file as UTF-8)");
    }

    #[test]
    fn an_excerpt_of_a_long_line_is_short_and_marks_the_span() {
        let source = Source::new("f", format!("{}bad{}", "é".repeat(999), "é".repeat(999)));
        let location = source.locate(1998..2001);
        let (text, marked) = location.excerpt().unwrap();
        assert_eq!((location.column(), &text[marked]), (1000, "bad"));
        assert!(text.len() <= 2 * EXCERPT_MARGIN);
    }
}
