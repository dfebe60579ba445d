//! From the name of an element, an attribute or a type to its topic.
//!
//! English compounds have their head last, so the longest ending that the table knows decides:
//! `billingCountryCode` is a country code, and `countryDialCode` only some code.

use std::sync::LazyLock;

use tree_core::HashMap;

use super::topics::{Row, SPELLINGS, TOPICS};
use crate::names::unprefixed;

/// The most words in an ending of the table.
const LONGEST_ENDING: usize = 3;

/// Last words that add nothing to the words before them, as in `titleText` and `phoneHome`.
const FILLERS: [&str; 11] = [
    "value",
    "text",
    "string",
    "content",
    "home",
    "work",
    "primary",
    "secondary",
    "one",
    "two",
    "three",
];

/// Last words that add nothing to the name of a type.
const TYPE_FILLERS: [&str; 5] = ["type", "simple", "primitive", "data", "t"];

/// Names that mean little without the element around them, as in `<country><code>`.
const DEPENDENT_NAMES: [&str; 10] =
    ["name", "code", "id", "number", "value", "line", "state", "prefix", "unit", "unitcode"];

/// The topic of each ending, written without spaces so that `firstname` is `firstName`.
static ENDINGS: LazyLock<HashMap<String, Topic>> = LazyLock::new(|| {
    let mut endings = HashMap::default();
    for (index, row) in TOPICS.iter().enumerate() {
        for ending in row.endings.split(',') {
            endings.insert(ending.replace(' ', ""), Topic::new(index));
        }
    }
    endings
});

tree_core::id_type! {
    /// What a name is about, such as a city or an email address.
    pub(crate) struct Topic;
}

impl Topic {
    pub(super) fn row(self) -> &'static Row {
        &TOPICS[self.index()]
    }

    /// The topic of an XSD type, such as `CountryCodeType`.
    pub(crate) fn of_type(name: &str) -> Option<Self> {
        let mut words = words(name);
        loop {
            let topic = Self::of_words(&words);
            let has_filler = words.len() > 1 && ends_in(&words, &TYPE_FILLERS);
            // `mimeType` keeps its last word, and `emailType` does not.
            if !has_filler || topic.is_some_and(|topic| !topic.row().is_vague) {
                return topic;
            }
            words.pop();
        }
    }

    /// The topic of the whole name if the table has it, and else of its longest ending.
    fn of_words(mut words: &[String]) -> Option<Self> {
        while words.len() > 1 && ends_in(words, &FILLERS) {
            words = &words[..words.len() - 1];
        }
        if let Some(&topic) = ENDINGS.get(&format!("={}", words.concat())) {
            return Some(topic);
        }
        for start in words.len().saturating_sub(LONGEST_ENDING)..words.len() {
            let ending = words[start..].concat();
            let singular = || ENDINGS.get(ending.strip_suffix('s')?);
            if let Some(&topic) = ENDINGS.get(&ending).or_else(singular) {
                return Some(topic);
            }
        }
        None
    }
}

/// All that the name of an element or an attribute tells.
#[derive(Debug)]
pub(crate) struct Meaning {
    topic: Option<Topic>,
    /// Its place among the [`DEPENDENT_NAMES`].
    dependent: Option<usize>,
    /// The topic of each dependent name inside an element of this name.
    inner: [Option<Topic>; DEPENDENT_NAMES.len()],
}

impl Meaning {
    pub(crate) fn of(name: &str) -> Self {
        let words = words(name);
        let whole = match words.concat().as_str() {
            // UBL's `Country` has an `IdentificationCode`.
            "idcode" => "code".to_owned(),
            whole => whole.to_owned(),
        };
        let inner = DEPENDENT_NAMES.map(|dependent| {
            let compound = [&words[..], &[dependent.to_owned()]].concat();
            Topic::of_words(&compound)
        });
        let dependent = DEPENDENT_NAMES.iter().position(|&dependent| dependent == whole);
        Self { topic: Topic::of_words(&words), dependent, inner }
    }

    /// Its topic inside the element that `outer` gives, which is asked for only if it matters.
    pub(crate) fn topic<'a>(&self, outer: impl FnOnce() -> Option<&'a Self>) -> Option<Topic> {
        let Some(dependent) = self.dependent else { return self.topic };
        outer().and_then(|outer| outer.inner[dependent]).or(self.topic)
    }
}

fn ends_in(words: &[String], endings: &[&str]) -> bool {
    words.last().is_some_and(|last| endings.contains(&last.as_str()))
}

/// The words of a name in small letters, spelled out and with the head last: `CtryOfBirth` gives
/// `birth` and `country`. Digits and punctuation only separate words.
fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = unprefixed(name).chars().collect();
    let mut words = vec![String::new()];
    for (index, &letter) in letters.iter().enumerate() {
        let follows_small = index > 0 && letters[index - 1].is_lowercase();
        // The `V` of `URIValue` starts a word.
        let precedes_small = letters.get(index + 1).is_some_and(|next| next.is_lowercase());
        if !letter.is_alphabetic() || (letter.is_uppercase() && (follows_small || precedes_small)) {
            words.push(String::new());
        }
        if letter.is_alphabetic()
            && let Some(word) = words.last_mut()
        {
            word.extend(letter.to_lowercase());
        }
    }
    // `countryISOCode` is a country code.
    words.retain(|word| !word.is_empty() && word != "iso");
    // A DTD has no types for XLink's attributes, whose names alone are too vague.
    if name.starts_with("xlink:") {
        words.insert(0, "xlink".to_owned());
    }
    for word in &mut words {
        if let Some((_, spelled)) = SPELLINGS.iter().find(|(short, _)| short == word) {
            *word = (*spelled).to_owned();
        }
    }
    if let Some(of) = words.iter().position(|word| word == "of") {
        words.remove(of);
        words.rotate_left(of);
    }
    words
}
