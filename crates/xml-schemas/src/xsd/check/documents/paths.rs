//! The exact syntax of selectors and fields (part 1, 3.11.6).
//!
//! ```text
//! Path     ::= ('.//')? Step ('/' Step)*      and several of them, with '|' between
//! Step     ::= '.' | ('child::')? NameTest    and at the end of a field, ('@' | 'attribute::') NameTest
//! NameTest ::= QName | '*' | NCName ':' '*'
//! ```
//!
//! White space may stand between tokens, but not inside one.

use tree_core::xml::{is_ncname, is_whitespace};

use crate::values::Namespaces;

/// Why `text` is no selector, or no field.
pub(super) fn check(text: &str, is_field: bool, namespaces: &dyn Namespaces) -> Result<(), String> {
    for path in text.split('|') {
        let after_descent = after_tokens(path, ".", "//");
        let mut steps = after_descent.unwrap_or(path).split('/').map(trim).peekable();
        while let Some(step) = steps.next() {
            if let Some(name) = step.strip_prefix('@').or(after_tokens(step, "attribute", "::")) {
                if !is_field {
                    return Err("a selector cannot select attributes".into());
                }
                if steps.peek().is_some() {
                    return Err("an attribute must come last".into());
                }
                name_test(trim(name), namespaces)?;
            } else if step != "." {
                name_test(trim(after_tokens(step, "child", "::").unwrap_or(step)), namespaces)?;
            }
        }
    }
    Ok(())
}

fn trim(text: &str) -> &str {
    text.trim_matches(is_whitespace)
}

/// The rest of `text`, if it starts with these two tokens.
fn after_tokens<'t>(text: &'t str, first: &str, second: &str) -> Option<&'t str> {
    trim(trim(text).strip_prefix(first)?).strip_prefix(second)
}

fn name_test(text: &str, namespaces: &dyn Namespaces) -> Result<(), String> {
    if text.is_empty() {
        return Err("a step is missing".into());
    }
    let (prefix, local) = match text.split_once(':') {
        Some((prefix, local)) => (Some(prefix), local),
        None => (None, text),
    };
    if !prefix.is_none_or(is_ncname) || !(local == "*" || is_ncname(local)) {
        return Err(format!("`{text}` is no step that XML Schema allows"));
    }
    match prefix {
        Some(prefix) if prefix != "xml" && namespaces.uri(prefix).is_none() => {
            Err(format!("the prefix `{prefix}` is not declared"))
        }
        _ => Ok(()),
    }
}
