//! The character classes and names of XML 1.0, fifth edition.

/// Whether a document may hold `c` at all (production 2).
///
/// ```
/// use tree_core::xml::is_xml_char;
/// assert!(is_xml_char('\t') && !is_xml_char('\0') && !is_xml_char('\u{ffff}'));
/// ```
pub const fn is_xml_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// Whether `c` is one of XML's four white-space characters (production 3).
pub const fn is_whitespace(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// Whether a name may start with `c` (production 4).
pub const fn is_name_start_char(c: char) -> bool {
    matches!(c,
        ':' | 'A'..='Z' | '_' | 'a'..='z' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}'
        | '\u{f8}'..='\u{2ff}' | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}'
        | '\u{200c}'..='\u{200d}' | '\u{2070}'..='\u{218f}' | '\u{2c00}'..='\u{2fef}'
        | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}'
        | '\u{10000}'..='\u{effff}')
}

/// Whether a name may go on with `c` (production 4a).
pub const fn is_name_char(c: char) -> bool {
    is_name_start_char(c)
        || matches!(c,
            '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}'..='\u{2040}')
}

/// Whether `text` is a name. Linear time.
///
/// ```
/// use tree_core::xml::{is_name, is_ncname, is_nmtoken};
/// assert!(is_name("x:é") && !is_ncname("x:é"));
/// assert!(is_nmtoken("1st") && !is_name("1st"));
/// ```
pub fn is_name(text: &str) -> bool {
    text.starts_with(is_name_start_char) && is_nmtoken(text)
}

/// Whether `text` is a name without a colon. Linear time.
pub fn is_ncname(text: &str) -> bool {
    is_name(text) && !text.contains(':')
}

/// Whether `text` is one or more name characters. Linear time.
pub fn is_nmtoken(text: &str) -> bool {
    !text.is_empty() && token_len(text) == text.len()
}

/// Whether a byte is an ASCII name character. Most names are ASCII, and need no decoding.
const ASCII_NAME_BYTE: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte.is_ascii() {
        table[byte as usize] = is_name_char(byte as char);
        byte += 1;
    }
    table
};

/// The length of the name characters that `text` starts with.
#[inline]
pub(super) fn token_len(text: &str) -> usize {
    let bytes = text.as_bytes();
    match bytes.iter().position(|&byte| !ASCII_NAME_BYTE[usize::from(byte)]) {
        Some(end) if bytes[end].is_ascii() => end,
        Some(end) => text[end..].find(|c| !is_name_char(c)).map_or(text.len(), |more| end + more),
        None => text.len(),
    }
}
