//! Telling a schema file from any other file, and keeping the text of the others out of messages.

use std::path::Path;

use tree_core::xml::{self, Event, Reader};
use tree_core::{Context, HashSet, InputError, Location};

use super::root_tag::RootTag;
use crate::names::{RELAX_NG, WSDL, XSD};

/// The elements that can be the root of a RELAX NG file.
const PATTERNS: [&str; 19] = [
    "attribute",
    "choice",
    "data",
    "element",
    "empty",
    "externalRef",
    "grammar",
    "group",
    "interleave",
    "list",
    "mixed",
    "notAllowed",
    "oneOrMore",
    "optional",
    "parentRef",
    "ref",
    "text",
    "value",
    "zeroOrMore",
];

/// The language that a file is expected to be in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    /// Any external entity counts as this, since no other kind can be recognised.
    Dtd,
    Xsd,
    /// A WSDL file, or a schema, which one may import in the same way.
    Wsdl,
    /// In either syntax.
    RelaxNg,
}

impl Language {
    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Dtd => "a DTD module",
            Self::Xsd => "an XML Schema",
            Self::Wsdl => "a WSDL file",
            Self::RelaxNg => "a RELAX NG schema",
        }
    }

    /// Whether a file is plainly meant to be in this language. It may still have errors.
    pub(super) fn recognises(self, path: &Path, bytes: &[u8], context: &Context) -> bool {
        match self {
            Self::Dtd => starts_as_dtd(&ascii_of(bytes)),
            Self::Xsd => has_root_in(XSD, &["schema"], bytes, context),
            Self::Wsdl => {
                has_root_in(WSDL, &["definitions"], bytes, context)
                    || Self::Xsd.recognises(path, bytes, context)
            }
            // The compact syntax has no mark of its own: `password = "x"` is a grammar.
            Self::RelaxNg if has_extension(path, "rnc") => true,
            Self::RelaxNg => has_root_in(RELAX_NG, &PATTERNS, bytes, context),
        }
    }
}

pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// The ASCII characters of a file, which are its markup in UTF-8, UTF-16 and Latin-1 alike. Each
/// other byte becomes a letter.
fn ascii_of(bytes: &[u8]) -> String {
    let marks: [&[u8]; 3] = [b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"];
    let text = marks.iter().find_map(|mark| bytes.strip_prefix(*mark)).unwrap_or(bytes);
    let nonzero = text.iter().filter(|&&byte| byte != 0);
    nonzero.map(|&byte| if byte.is_ascii() { char::from(byte) } else { 'x' }).collect()
}

/// Whether the root is in `namespace`. One that cannot be read must also have one of the local `names`.
fn has_root_in(namespace: &str, names: &[&str], bytes: &[u8], context: &Context) -> bool {
    let options = xml::Options::new(context);
    let mut reader = Reader::new("", bytes, &options);
    loop {
        match reader.next_event() {
            Ok(Some(Event::Start(root))) => return root.name().namespace() == namespace,
            Ok(Some(_)) => {}
            Ok(None) | Err(_) => break,
        }
    }
    // The root of a schema may be broken, or need entities from another file.
    let text = ascii_of(bytes);
    RootTag::find(&text).is_some_and(|root| names.contains(&root.local) && root.is_in(namespace))
}

/// Whether the first thing that says anything is a declaration or a conditional section.
fn starts_as_dtd(text: &str) -> bool {
    let mut rest = text.trim_start();
    // A script can be one long processing instruction.
    let mut has_instruction = false;
    loop {
        let end = if rest.starts_with("<!--") {
            "-->"
        } else if rest.starts_with("<?") {
            has_instruction |= !rest.starts_with("<?xml");
            "?>"
        } else if starts_with_parameter_reference(rest) {
            ";"
        } else {
            break;
        };
        let Some((_, after)) = rest.split_once(end) else { return false };
        rest = after.trim_start();
    }
    if let Some(section) = rest.strip_prefix("<![") {
        return ["%", "INCLUDE", "IGNORE"].iter().any(|key| section.trim_start().starts_with(key));
    }
    if rest.is_empty() {
        return !has_instruction;
    }
    ["<!ELEMENT", "<!ATTLIST", "<!ENTITY", "<!NOTATION"].iter().any(|key| rest.starts_with(key))
}

fn starts_with_parameter_reference(text: &str) -> bool {
    let reference = text.strip_prefix('%').and_then(|rest| rest.split_once(';'));
    reference.is_some_and(|(name, _)| name.split(':').all(xml::is_ncname))
}

/// A file that a schema read, and that is not recognised as a schema. It may be a fragment of one,
/// so it is used; it may be anything else, so no message may quote it.
#[derive(Debug)]
pub(super) struct Unrecognised {
    name: String,
    expected: Language,
    words: HashSet<String>,
}

/// The runs of letters and digits that are long enough to tell anything.
fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| word.len() >= 3)
}

impl Unrecognised {
    pub(super) fn new(name: &str, bytes: &[u8], expected: Language) -> Self {
        let texts = [String::from_utf8_lossy(bytes).into_owned(), ascii_of(bytes)];
        let words = texts.iter().flat_map(|text| words(text)).map(str::to_owned).collect();
        Self { name: name.to_owned(), expected, words }
    }

    /// What to say in place of a report at `place` with these `texts`, if it could quote the file.
    pub(super) fn replacement(
        &self,
        place: Option<&Location>,
        texts: [&str; 2],
    ) -> Option<InputError> {
        let Self { name, expected, .. } = self;
        let noun = expected.noun();
        if let Some(place) = place.filter(|place| place.file() == name) {
            let error = InputError::new(format!("{name} is not {noun}, so its text is not shown"));
            return Some(error.at(Location::new(name, place.line(), place.column())));
        }
        // A parameter entity can carry the text of one file into an error in another.
        if !texts.into_iter().flat_map(words).any(|word| self.words.contains(word)) {
            return None;
        }
        let error = InputError::new(format!(
            "the schema has a fault that is not shown, as that could quote {name}, which is not {noun}"
        ));
        Some(match place {
            Some(place) => error.at(place.clone()),
            None => error,
        })
    }
}
