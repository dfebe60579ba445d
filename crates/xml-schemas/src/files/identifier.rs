//! What is looked up in a catalog, in the form in which it is compared (XML Catalogs 1.1, 6.2 to 6.4).

use std::fmt::Write;

use crate::values::WhiteSpace;

/// Starts a URI that stands for a public identifier (RFC 3151).
const PUBLIC_ID_URN: &str = "urn:publicid:";

/// What the parts of such a URI stand for.
const TRANSCRIPTIONS: [(&str, &str); 11] = [
    ("+", " "),
    (":", "//"),
    (";", "::"),
    ("%2B", "+"),
    ("%3A", ":"),
    ("%2F", "/"),
    ("%3B", ";"),
    ("%27", "'"),
    ("%3F", "?"),
    ("%23", "#"),
    ("%25", "%"),
];

/// The kind of an identifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Public,
    System,
    Uri,
}

/// The normalised identifiers of one resource, in the order in which each catalog file is asked.
#[derive(Debug)]
pub(super) struct Query(pub(super) Vec<(Key, String)>);

impl Query {
    /// `locations` are spellings of one system identifier or URI, as `key` says.
    pub(super) fn new(key: Key, locations: &[&str], public: Option<&str>) -> Self {
        let mut ids = Vec::new();
        let mut public = public.map(|id| unwrap_urn(id).unwrap_or_else(|| id.to_owned()));
        for location in locations {
            // Such a URN is no location. If a public identifier is given too, that one counts.
            match unwrap_urn(location) {
                Some(unwrapped) => public = public.or(Some(unwrapped)),
                None => ids.push((key, normalize(key, location))),
            }
        }
        if let Some(public) = public {
            ids.push((Key::Public, normalize(Key::Public, &public)));
        }
        Self(ids)
    }

    pub(super) fn has_system_id(&self) -> bool {
        self.0.iter().any(|(key, _)| *key == Key::System)
    }
}

pub(super) fn normalize(key: Key, id: &str) -> String {
    match key {
        Key::Public => WhiteSpace::Collapse.apply(id).into(),
        Key::System | Key::Uri => normalize_uri(id),
    }
}

/// Escapes the bytes that a URI cannot hold, and writes all escapes in upper case.
fn normalize_uri(uri: &str) -> String {
    let mut normal = String::new();
    let mut digits_to_come = 0;
    for byte in uri.bytes() {
        if digits_to_come > 0 && byte.is_ascii_hexdigit() {
            normal.push(byte.to_ascii_uppercase().into());
            digits_to_come -= 1;
            continue;
        }
        digits_to_come = if byte == b'%' { 2 } else { 0 };
        if byte.is_ascii_graphic() && !b"\"<>\\^`{|}".contains(&byte) {
            normal.push(byte.into());
        } else {
            write!(normal, "%{byte:02X}").expect("a string takes all text");
        }
    }
    normal
}

/// The public identifier that `id` stands for, if it is such a URN.
fn unwrap_urn(id: &str) -> Option<String> {
    let mut rest = strip_ignoring_case(id, PUBLIC_ID_URN)?;
    let mut public = String::new();
    while let Some(first) = rest.chars().next() {
        let transcribed = TRANSCRIPTIONS
            .iter()
            .find_map(|(written, meant)| Some((*meant, strip_ignoring_case(rest, written)?)));
        let (meant, after) = transcribed.unwrap_or_else(|| rest.split_at(first.len_utf8()));
        public.push_str(meant);
        rest = after;
    }
    Some(public)
}

fn strip_ignoring_case<'t>(text: &'t str, prefix: &str) -> Option<&'t str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}
