//! Expanded names, and names in messages.
//!
//! Everywhere in this crate a name is the string `{uri}local`, or `local` without a namespace.

use std::fmt::Display;

use tree_core::IndexSet;
pub(crate) use tree_core::xml::XML_NAMESPACE as XML;
use tree_core::xml::is_ncname;

pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema";
pub(crate) const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
pub(crate) const WSDL: &str = "http://schemas.xmlsoap.org/wsdl/";
pub(crate) const RELAX_NG: &str = "http://relaxng.org/ns/structure/1.0";
/// The library in which RELAX NG has the datatypes of XSD.
pub(crate) const XSD_DATATYPES: &str = "http://www.w3.org/2001/XMLSchema-datatypes";
/// The namespace of the names that samples use where a wildcard allows any.
pub(crate) const FOREIGN: &str = "urn:example:any";

/// The local names of the `xsi:` attributes that say where a schema is.
pub(crate) const XSI_HINTS: [&str; 2] = ["schemaLocation", "noNamespaceSchemaLocation"];

/// Whether this is one of the four attributes that XSD gives a meaning on every element.
#[inline]
pub(crate) fn is_xsi_attribute(uri: &str, local: &str) -> bool {
    uri == XSI && (matches!(local, "type" | "nil") || XSI_HINTS.contains(&local))
}

/// The first of `any`, `any2`, `any3` and so on that is not taken.
pub(crate) fn unused_local_name(is_taken: impl Fn(&str) -> bool) -> String {
    let mut local = "any".to_owned();
    let mut number = 1;
    while is_taken(&local) {
        number += 1;
        local = format!("any{number}");
    }
    local
}

/// [`FOREIGN`], with underscores after it if that `is_mentioned`.
pub(crate) fn unmentioned_namespace(is_mentioned: impl Fn(&str) -> bool) -> String {
    let mut uri = FOREIGN.to_owned();
    while is_mentioned(&uri) {
        uri.push('_');
    }
    uri
}

/// The namespaces of the `mentioned` names, one that stands for all others, and none.
pub(crate) fn distinct_namespaces<'n>(
    mentioned: impl IntoIterator<Item = &'n String>,
) -> IndexSet<String> {
    let mut uris: IndexSet<String> =
        mentioned.into_iter().map(|name| split(name).0.to_owned()).collect();
    uris.insert(unmentioned_namespace(|uri| uris.contains(uri)));
    uris.insert(String::new());
    uris
}

/// What wildcards have to stand for, so that no other name makes a difference: those that are `mentioned`, the names
/// that a formula has `tested` in each namespace, and one further name in each. A mentioned name without a local part
/// only brings its namespace.
pub(crate) fn names_for_wildcards<'n>(
    mut mentioned: IndexSet<String>,
    tested: impl IntoIterator<Item = &'n str>,
) -> IndexSet<String> {
    let mut locals = IndexSet::default();
    for name in tested {
        let (uri, _) = split(name);
        let local = unprefixed(element_of(name));
        if is_ncname(local) {
            mentioned.insert(expand(uri, ""));
            locals.insert(local);
        }
    }
    let uris = distinct_namespaces(&mentioned);
    let taken: IndexSet<_> = mentioned.iter().map(|name| split(element_of(name)).1).collect();
    let fresh = unused_local_name(|local| taken.contains(local) || locals.contains(local));
    // These come first: a witness takes the first of equally small elements, and a made-up one needs
    // no attributes.
    let mut all: IndexSet<String> = uris.iter().map(|uri| expand(uri, &fresh)).collect();
    all.extend(mentioned.iter().filter(|name| !split(name).1.is_empty()).cloned());
    for local in locals {
        all.extend(uris.iter().map(|uri| expand(uri, local)));
    }
    all
}

/// The name `local` in the namespace `uri`, which is empty for none.
pub(crate) fn expand(uri: &str, local: &str) -> String {
    let mut name = String::new();
    expand_into(uri, local, &mut name);
    name
}

/// As [`expand`], but it replaces the text of `name`, which saves an allocation.
pub(crate) fn expand_into(uri: &str, local: &str, name: &mut String) {
    name.clear();
    if !uri.is_empty() {
        name.extend(["{", uri, "}"]);
    }
    name.push_str(local);
}

/// The namespace and the local part.
pub(crate) fn split(name: &str) -> (&str, &str) {
    let name = tree_core::xml::ExpandedName::split(name);
    (name.namespace, name.local)
}

/// The local part of an expanded name, or of one with a prefix.
pub(crate) fn unprefixed(name: &str) -> &str {
    let local = split(name).1;
    local.rsplit_once(':').map_or(local, |(_, local)| local)
}

/// The element name in a label, which may end in `@Type`.
pub(crate) fn element_of(label: &str) -> &str {
    let local = split(label).1;
    match local.find('@') {
        Some(at) => label.strip_suffix(&local[at..]).unwrap_or(label),
        None => label,
    }
}

/// Whether a user who writes `asked`, with or without a namespace, means `name`.
pub(crate) fn is_called(name: &str, asked: &str) -> bool {
    split(name).1 == asked || (asked.starts_with('{') && split(name) == split(asked))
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
    let (_, asked_local) = split(asked);
    let wanted = asked_local.to_lowercase();
    let with_distance = |name| (distance(&wanted, &split(name).1.to_lowercase()), name);
    // A name in which more than a third differs is no slip of the pen.
    if let Some((distance, nearest)) = names.clone().map(with_distance).min()
        && distance <= wanted.len().div_ceil(3)
    {
        // If the local parts are equal, it is the namespace that is wrong.
        let (_, local) = split(nearest);
        let shown = if local == asked_local { nearest } else { local };
        return format!("did you mean `{shown}`?");
    }
    format!("choose {}", listing(names.map(|name| split(name).1)))
}

/// The Levenshtein distance in bytes, by the usual table of which one row is kept.
fn distance(from: &str, to: &str) -> usize {
    let mut row: Vec<_> = (0..=to.len()).collect();
    for old in from.bytes() {
        let mut diagonal = row[0];
        row[0] += 1;
        for (at, new) in to.bytes().enumerate() {
            let substitution = diagonal + usize::from(old != new);
            let insertion = row[at] + 1;
            let deletion = row[at + 1] + 1;
            diagonal = row[at + 1];
            row[at + 1] = substitution.min(insertion).min(deletion);
        }
    }
    row[to.len()]
}
