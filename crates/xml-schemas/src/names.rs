//! Expanded names, and names in messages.
//!
//! Everywhere in this crate a name is the string `{uri}local`, or `local` without a namespace.

use std::fmt::Display;

pub(crate) use tree_core::xml::XML_NAMESPACE as XML;

pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema";
pub(crate) const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
/// The namespace of the names that samples use where a wildcard allows any.
pub(crate) const FOREIGN: &str = "urn:example:any";

pub(crate) fn expand(uri: &str, local: &str) -> String {
    let mut name = String::new();
    expand_into(uri, local, &mut name);
    name
}

/// Replaces the text of `name`.
pub(crate) fn expand_into(uri: &str, local: &str, name: &mut String) {
    name.clear();
    if !uri.is_empty() {
        name.extend(["{", uri, "}"]);
    }
    name.push_str(local);
}

/// The namespace and the local part.
pub(crate) fn split(name: &str) -> (&str, &str) {
    let Some(rest) = name.strip_prefix('{') else { return ("", name) };
    // A namespace may hold a `}`, and the type at the end of a label may have a namespace.
    let mut ends = rest.match_indices('}').map(|(at, _)| (&rest[..at], &rest[at + 1..]));
    let is_local = |text: &str| text.find(['}', '{']).is_none_or(|at| text[..=at].ends_with("@{"));
    ends.find(|(_, local)| is_local(local)).unwrap_or(("", name))
}

/// The local part of an expanded name, or of one with a prefix.
pub(crate) fn unprefixed(name: &str) -> &str {
    let local = split(name).1;
    local.rsplit_once(':').map_or(local, |(_, local)| local)
}

/// The element name in a label, which may end in `@Type`.
pub(crate) fn element_of(label: &str) -> &str {
    let local = split(label).1;
    &label[..label.len() - local.find('@').map_or(0, |at| local.len() - at)]
}

/// Whether a user who writes `asked`, with or without a namespace, means `name`.
pub(crate) fn is_called(name: &str, asked: &str) -> bool {
    split(name).1 == asked || asked.starts_with('{') && split(name) == split(asked)
}

/// The first few of `items` as "`a`, `b` or `c`".
pub(crate) fn listing<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    alternatives(items.into_iter().map(|item| format!("`{item}`")))
}

/// The first few of `items` as "a, b or c".
pub(crate) fn alternatives(items: impl IntoIterator<Item = String>) -> String {
    const SHOWN: usize = 12;
    let mut items = items.into_iter();
    let mut shown: Vec<_> = items.by_ref().take(SHOWN).collect();
    let last = match items.count() {
        0 => shown.pop().unwrap_or_else(|| "nothing".into()),
        more => format!("one of {more} more"),
    };
    if shown.is_empty() { last } else { format!("{} or {last}", shown.join(", ")) }
}

/// The start of a user's text, in backquotes and on one line.
pub(crate) fn quoted(text: &str) -> String {
    let shown = &text[..text.floor_char_boundary(60)];
    let more = if shown.len() < text.len() { "…" } else { "" };
    format!("`{}{more}`", shown.replace(char::is_control, " "))
}

/// Help for someone who wrote `asked` and none of `names`.
pub(crate) fn suggest<'a>(asked: &str, names: impl Iterator<Item = &'a str> + Clone) -> String {
    let wanted = split(asked).1.to_lowercase();
    let distances =
        names.clone().map(|name| (distance(&wanted, &split(name).1.to_lowercase()), name));
    match distances.min().filter(|&(distance, _)| distance <= wanted.len().div_ceil(3)) {
        Some((_, name)) if split(name).1 == split(asked).1 => format!("did you mean `{name}`?"),
        Some((_, name)) => format!("did you mean `{}`?", split(name).1),
        None => format!("choose {}", listing(names.map(|name| split(name).1))),
    }
}

/// The Levenshtein distance in bytes.
fn distance(from: &str, to: &str) -> usize {
    let mut row: Vec<_> = (0..=to.len()).collect();
    for old in from.bytes() {
        let mut diagonal = row[0];
        row[0] += 1;
        for (at, new) in to.bytes().enumerate() {
            let best = (diagonal + usize::from(old != new)).min(row[at].min(row[at + 1]) + 1);
            diagonal = std::mem::replace(&mut row[at + 1], best);
        }
    }
    row[to.len()]
}
