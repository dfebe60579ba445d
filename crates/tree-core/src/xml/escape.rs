//! Escaping, so that a reader gets back exactly the text that a writer had.

use std::borrow::Cow;

/// `text` as element content. XML cannot carry characters that fail
/// [`is_xml_char`](super::is_xml_char): check those first. Linear time.
///
/// ```
/// assert_eq!(tree_core::xml::escape_text("a<b & \"c\""), "a&lt;b &amp; \"c\"");
/// ```
pub fn escape_text(text: &str) -> Cow<'_, str> {
    escape(text, |byte| matches!(byte, b'<' | b'>' | b'&' | b'\r'))
}

/// `text` as an attribute value between double quotes; otherwise like [`escape_text`].
///
/// ```
/// assert_eq!(tree_core::xml::escape_attribute("\"a\"\n"), "&quot;a&quot;&#10;");
/// ```
pub fn escape_attribute(text: &str) -> Cow<'_, str> {
    escape(text, |byte| matches!(byte, b'<' | b'>' | b'&' | b'\r' | b'"' | b'\n' | b'\t'))
}

fn escape(text: &str, is_special: impl Fn(u8) -> bool) -> Cow<'_, str> {
    let mut escaped = String::new();
    let mut rest = text;
    while let Some(at) = rest.bytes().position(&is_special) {
        // This leaves room for a few entities.
        escaped.reserve(rest.len() + 16);
        escaped.push_str(&rest[..at]);
        escaped.push_str(match rest.as_bytes()[at] {
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'&' => "&amp;",
            b'"' => "&quot;",
            b'\t' => "&#9;",
            b'\n' => "&#10;",
            _ => "&#13;",
        });
        rest = &rest[at + 1..];
    }
    if escaped.is_empty() { Cow::Borrowed(text) } else { Cow::Owned(escaped + rest) }
}
