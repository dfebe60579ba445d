//! Simple types: the sets of strings that attributes and text may hold, in every schema format.
//!
//! A [`SimpleType`] checks strings and maps them to [`Value`]s; a [`Generator`] writes them.

mod builtin;
mod decimal;
mod facets;
mod generate;
mod given;
mod numbering;
mod pattern;
mod plausible;
mod roles;
mod sets;
#[cfg(test)]
mod tests;
mod time;
mod value;

use std::borrow::Cow;
use std::sync::Arc;

pub(crate) use builtin::{Builtin, Primitive};
pub(crate) use facets::{Facet, Facets};
pub(crate) use generate::{Generator, declare_prefixes, push_integer, push_words};
pub use given::Values;
pub(crate) use given::{Key, List, Occurrences, is_meant, read_elements};
pub(crate) use numbering::Numbering;
pub(crate) use plausible::{Meaning, Pools, Topic, free_text};
pub(crate) use roles::RoleView;
pub(crate) use sets::{Found, Solver, Strings};
pub(crate) use value::Value;

/// The namespace declarations in scope, which give QNames their meaning.
pub(crate) trait Namespaces {
    /// The namespace of `prefix`. The empty prefix asks for the default namespace.
    fn uri(&self, prefix: &str) -> Option<&str>;
}

/// Pairs of prefix and namespace; later ones hide earlier ones.
impl Namespaces for Vec<(String, String)> {
    fn uri(&self, prefix: &str) -> Option<&str> {
        self.iter().rev().find(|(bound, _)| bound == prefix).map(|(_, uri)| &**uri)
    }
}

/// No declarations at all.
impl Namespaces for () {
    fn uri(&self, _: &str) -> Option<&str> {
        None
    }
}

/// What happens to white space before a string is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum WhiteSpace {
    Preserve,
    /// Tabs and line breaks become spaces.
    Replace,
    /// As `Replace`; then runs of spaces shrink to one, and to none at the ends.
    Collapse,
}

impl WhiteSpace {
    pub(crate) fn apply(self, text: &str) -> Cow<'_, str> {
        let has_breaks = || text.bytes().any(|byte| matches!(byte, b'\t' | b'\n' | b'\r'));
        let has_spare = || text.starts_with(' ') || text.ends_with(' ') || text.contains("  ");
        match self {
            Self::Replace if has_breaks() => text.replace(['\t', '\n', '\r'], " ").into(),
            Self::Collapse if has_breaks() || has_spare() => {
                tokens(text).collect::<Vec<_>>().join(" ").into()
            }
            _ => text.into(),
        }
    }
}

/// The pieces of `text` between XML white space.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.split([' ', '\t', '\n', '\r']).filter(|token| !token.is_empty())
}

/// Whether `text` is XML white space alone.
pub(crate) fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'))
}

/// The meaning that a name has for the whole document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Id,
    IdRef,
    Entity,
}

#[derive(Clone, Debug)]
pub(crate) enum Variety {
    /// A restriction of this built-in type.
    Atomic(&'static Builtin),
    List(Arc<SimpleType>),
    Union(Vec<Arc<SimpleType>>),
}

/// A set of strings with their values. It holds the facets of all its derivation steps.
#[derive(Clone, Debug)]
pub(crate) struct SimpleType {
    pub(crate) variety: Variety,
    pub(crate) white_space: WhiteSpace,
    pub(crate) facets: Facets,
    /// What the names of the types in its derivation tell about its values.
    topic: Option<Topic>,
}

impl SimpleType {
    /// Lists of `item`, separated by white space.
    pub(crate) fn list(item: Arc<Self>) -> Self {
        let (white_space, facets) = (WhiteSpace::Collapse, Facets::default());
        Self { variety: Variety::List(item), white_space, facets, topic: None }
    }

    /// What any member accepts; the first that does gives the value.
    pub(crate) fn union(members: Vec<Arc<Self>>) -> Self {
        let (white_space, facets) = (WhiteSpace::Preserve, Facets::default());
        Self { variety: Variety::Union(members), white_space, facets, topic: None }
    }

    /// Notes what the `name` of its definition tells. `simple` is copied if another one shares it.
    pub(crate) fn note_name(simple: &mut Arc<Self>, name: &str) {
        if let Some(topic) = Topic::of_type(name).filter(|&topic| simple.topic != Some(topic)) {
            Arc::make_mut(simple).topic = Some(topic);
        }
    }

    /// The value of `text`, or why it has none, as a clause such as "it is not a valid date".
    pub(crate) fn parse(&self, text: &str, namespaces: &dyn Namespaces) -> Result<Value, String> {
        self.parse_names(text, namespaces, &mut Vec::new())
    }

    /// As [`Self::parse`], and adds the IDs, references and entity names in the value to `names`.
    pub(crate) fn parse_names(
        &self,
        text: &str,
        namespaces: &dyn Namespaces,
        names: &mut Vec<(Role, String)>,
    ) -> Result<Value, String> {
        let mut text = self.white_space.apply(text);
        let value = match &self.variety {
            Variety::Atomic(builtin) => {
                let value = builtin.parse(&text, namespaces)?;
                names.extend(builtin.role().map(|role| (role, text.to_string())));
                value
            }
            Variety::List(item) => {
                let items = tokens(&text).map(|token| {
                    let parsed = item.parse_names(token, namespaces, names);
                    parsed.map_err(|cause| format!("of its item `{token}`, {cause}"))
                });
                Value::List(items.collect::<Result<_, _>>()?)
            }
            Variety::Union(members) => {
                let (known, mut causes) = (names.len(), Vec::new());
                let found = members.iter().find_map(|member| {
                    names.truncate(known);
                    let parsed = member.parse_names(&text, namespaces, names);
                    Some((member, parsed.map_err(|cause| causes.push(cause)).ok()?))
                });
                let (mut member, value) = found.ok_or_else(|| causes.join(", and "))?;
                // Patterns see the text as the innermost member that accepts it normalises it.
                while let Variety::Union(inner) = &member.variety
                    && !self.facets.patterns.is_empty()
                    && let Some(first) =
                        inner.iter().find(|own| own.parse(&text, namespaces).is_ok())
                {
                    member = first;
                }
                text = member.white_space.apply(&text).into_owned().into();
                value
            }
        };
        self.facets.check(&text, &value)?;
        Ok(value)
    }

    /// How deep lists and unions nest in it.
    pub(crate) fn depth(&self) -> u64 {
        match &self.variety {
            Variety::Atomic(_) => 0,
            Variety::List(item) => 1 + item.depth(),
            Variety::Union(members) => {
                1 + members.iter().map(|member| member.depth()).max().unwrap_or(0)
            }
        }
    }

    /// Whether every string is valid and means nothing to the rest of the document.
    pub(crate) fn accepts_anything(&self) -> bool {
        matches!(self.variety, Variety::Atomic(builtin) if builtin.is_free_text())
            && self.facets.is_empty()
    }

    /// The role of the value or, in a list, of its items. A union has one if all members agree.
    pub(crate) fn role(&self) -> Option<Role> {
        match &self.variety {
            Variety::Atomic(builtin) => builtin.role(),
            Variety::List(item) => item.role(),
            Variety::Union(members) => {
                let role = members.first()?.role();
                role.filter(|_| members.iter().all(|member| member.role() == role))
            }
        }
    }

    /// Adds the namespaces of enumerated QNames, which a document must declare to use them.
    pub(crate) fn collect_namespaces(&self, uris: &mut Vec<String>) {
        let listed = self.facets.enumeration.iter().flat_map(|listed| listed.keys());
        listed.for_each(|value| value.collect_namespaces(uris));
        match &self.variety {
            Variety::Atomic(_) => {}
            Variety::List(item) => item.collect_namespaces(uris),
            Variety::Union(members) => members.iter().for_each(|m| m.collect_namespaces(uris)),
        }
    }
}
