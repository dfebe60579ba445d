//! The keys of [`Values`](super::Values): short paths such as `price/@unit`.

use std::fmt;

use crate::names::{split, unprefixed};

/// The text or one attribute of the elements at the end of a path.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    /// Each is the parent of the next. There are none for an attribute of any element.
    pub(crate) elements: Vec<String>,
    pub(crate) attribute: Option<String>,
}

impl Key {
    /// The error is a clause such as "it has an empty name".
    pub(super) fn parse(text: &str) -> Result<Self, &'static str> {
        let mut key = Self { elements: Vec::new(), attribute: None };
        for step in steps(text) {
            if key.attribute.is_some() {
                return Err("an attribute can only come last");
            }
            let step = step.trim();
            let name = step.strip_prefix('@').unwrap_or(step);
            if split(name).1.is_empty() {
                return Err("it has an empty name");
            }
            if step.starts_with('@') {
                key.attribute = Some(name.to_owned());
            } else {
                key.elements.push(name.to_owned());
            }
        }
        Ok(key)
    }

    /// The greater wins where two keys apply: the longer path, and then more namespaces.
    pub(crate) fn specificity(&self) -> (usize, usize) {
        let names = self.elements.iter().chain(&self.attribute);
        let qualified = names.filter(|name| unprefixed(name) != *name).count();
        (self.elements.len(), qualified)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut steps = self.elements.clone();
        steps.extend(self.attribute.iter().map(|name| format!("@{name}")));
        f.write_str(&steps.join("/"))
    }
}

/// The pieces of `text` between slashes, but for those in a `{uri}`.
fn steps(text: &str) -> impl Iterator<Item = &str> {
    let mut in_uri = false;
    text.split(move |character| {
        if matches!(character, '{' | '}') {
            in_uri = character == '{';
        }
        character == '/' && !in_uri
    })
}

/// Whether `asked`, a name in a key, means the schema's `name`, which samples spell as `written`.
pub(crate) fn is_meant(asked: &str, name: &str, written: &str) -> bool {
    if asked.starts_with('{') {
        return split(asked) == split(name);
    }
    asked == written || asked == unprefixed(name)
}
