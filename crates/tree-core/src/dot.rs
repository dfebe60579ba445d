//! Text in Graphviz's language.

/// `text` as a quoted string that Graphviz shows as it is. Linear time.
///
/// ```
/// assert_eq!(tree_core::dot::quote("a \"b\"\n\\N &lt;"), r#""a \"b\"\n\\N &amp;lt;""#);
/// ```
pub fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' => quoted.extend(character.escape_default()),
            '&' => quoted.push_str("&amp;"),
            _ if character.is_control() => quoted.push(char::REPLACEMENT_CHARACTER),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}
