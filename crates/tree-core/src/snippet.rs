//! Appending short texts without a call or a branch on their lengths.
//!
//! A copy of a fixed number of bytes takes an instruction or two. So a short text is copied with
//! whatever follows it, and the length of the output then grows by that of the text alone.

use std::ops::Range;

/// A text of up to this many bytes is copied with its padding.
pub(crate) const SHORT: usize = 32;

/// A fixed text that is appended very often, such as a tag.
///
/// ```
/// let tag = tree_core::Snippet::new("<a>");
/// let mut text = String::new();
/// tag.append_to(&mut text);
/// tag.append_to(&mut text);
/// assert_eq!(text, "<a><a>");
/// ```
#[derive(Clone, Debug, Default)]
pub struct Snippet {
    /// The bytes of the text and then zeros, if it is short.
    padded: [u8; SHORT],
    text: Box<str>,
}

impl Snippet {
    /// A copy of `text`.
    pub fn new(text: &str) -> Self {
        let mut padded = [0; SHORT];
        if let Some(start) = padded.get_mut(..text.len()) {
            start.copy_from_slice(text.as_bytes());
        }
        Self { padded, text: text.into() }
    }

    /// The text.
    #[inline]
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The bytes of the text with their padding, if it is short.
    #[inline]
    pub(crate) fn padded(&self) -> Option<&[u8; SHORT]> {
        if self.text.len() <= SHORT { Some(&self.padded) } else { None }
    }

    /// Appends the text to `out`.
    #[inline]
    #[allow(unsafe_code)]
    pub fn append_to(&self, out: &mut String) {
        match self.padded() {
            // SAFETY: the padded bytes start with those of the text.
            Some(padded) => unsafe { append_start(padded, self.text.len(), out) },
            None => out.push_str(&self.text),
        }
    }
}

/// Appends `text[range]` to `out`, and is faster than [`String::push_str`] if that part is short.
///
/// ```
/// let mut text = String::from("a");
/// tree_core::append_part("0123456789", 2..4, &mut text);
/// assert_eq!(text, "a23");
/// ```
///
/// # Panics
///
/// Where `text[range]` does.
#[inline(always)]
#[allow(unsafe_code)]
pub fn append_part(text: &str, range: Range<usize>, out: &mut String) {
    let part = &text[range.clone()];
    match text.as_bytes()[range.start..].first_chunk() {
        // SAFETY: the chunk starts with the bytes of `part`.
        Some(chunk) if part.len() <= SHORT => unsafe { append_start(chunk, part.len(), out) },
        _ => out.push_str(part),
    }
}

/// Appends the first `length` of `bytes`.
///
/// # Safety
///
/// `length` is at most [`SHORT`], and those bytes are UTF-8.
#[inline]
#[allow(unsafe_code)]
unsafe fn append_start(bytes: &[u8; SHORT], length: usize, out: &mut String) {
    // SAFETY: the caller says that what stays appended is UTF-8. Growing can only fail before a byte is added.
    let out = unsafe { out.as_mut_vec() };
    let end = out.len() + length;
    out.extend_from_slice(bytes);
    // SAFETY: `end` is at most the length that the vector has now.
    unsafe { out.set_len(end) };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_part_of_a_text_is_appended_as_it_is() {
        let text: String = "aé€𝄞".chars().cycle().take(36).collect();
        let borders: Vec<usize> =
            (0..=text.len()).filter(|&at| text.is_char_boundary(at)).collect();
        for &start in &borders {
            for &end in borders.iter().filter(|&&end| end >= start) {
                let mut out = String::from("é");
                append_part(&text, start..end, &mut out);
                Snippet::new(&text[start..end]).append_to(&mut out);
                assert_eq!(out, format!("é{0}{0}", &text[start..end]));
            }
        }
    }

    #[test]
    #[should_panic(expected = "char boundary")]
    fn a_part_never_ends_inside_a_character() {
        append_part(&"é".repeat(40), 0..1, &mut String::new());
    }
}
