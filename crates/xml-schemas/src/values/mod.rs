//! Simple types: the sets of strings that attributes and text may hold, in every schema format.
//!
//! The terms are those of XML Schema. A [`SimpleType`] is atomic, a list or a union, narrowed by
//! [`Facets`]. It reads a string in three steps: it normalises white space, maps the result to a
//! [`Value`], and checks the facets. A [`Generator`] goes the other way, and writes valid strings.

mod builtin;
mod decimal;
mod facets;
mod generate;
mod numbering;
mod pattern;
mod plausible;
mod refusal;
mod restrict;
mod roles;
mod sets;
mod since_1_1;
#[cfg(test)]
mod tests;
mod time;
mod value;
mod value_test;

use std::borrow::Cow;
use std::sync::Arc;

pub(crate) use builtin::{Builtin, Primitive};
pub(crate) use facets::Facets;
pub(crate) use generate::{Generator, declare_prefixes, push_integer, push_words};
pub(crate) use numbering::Numbering;
pub(crate) use pattern::Pattern;
pub(crate) use plausible::{Meaning, Pools, Topic, free_text};
use refusal::Refusal;
pub(crate) use restrict::Facet;
pub(crate) use roles::RoleView;
pub(crate) use sets::{Found, Solver, Strings};
pub(crate) use time::{
    Calendar, DAY, Duration, Moment, STAND_IN_YEAR, ZONE_REACH, civil_date, first_day,
};
pub(crate) use value::{BASE64, Value};
pub(crate) use value_test::ValueTest;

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
        let has_spare = || text.starts_with(' ') || text.ends_with(' ') || text.contains("  ");
        match self {
            Self::Replace if has_breaks(text) => text.replace(['\t', '\n', '\r'], " ").into(),
            Self::Collapse if has_breaks(text) || has_spare() => {
                tokens(text).collect::<Vec<_>>().join(" ").into()
            }
            _ => text.into(),
        }
    }
}

/// Whether `text` has a tab or a line break.
pub(crate) fn has_breaks(text: &str) -> bool {
    text.bytes().any(|byte| matches!(byte, b'\t' | b'\n' | b'\r'))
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

/// How a simple type is made up.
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
    /// Whether it refuses tabs and line breaks, which to the tokens of a DTD are no white space.
    pub(crate) refuses_breaks: bool,
    pub(crate) facets: Facets,
    /// What the names of the types in its derivation tell about its values.
    topic: Option<Topic>,
    /// The built-in type of XSD 1.1 that it restricts, if it has one besides that of its variety.
    new_builtin: Option<&'static str>,
}

impl SimpleType {
    /// Lists of `item`, separated by white space.
    pub(crate) fn list(item: Arc<Self>) -> Self {
        Self::unrestricted(Variety::List(item), WhiteSpace::Collapse)
    }

    /// What any member accepts; the first that does gives the value.
    pub(crate) fn union(members: Vec<Arc<Self>>) -> Self {
        Self::unrestricted(Variety::Union(members), WhiteSpace::Preserve)
    }

    fn unrestricted(variety: Variety, white_space: WhiteSpace) -> Self {
        Self {
            variety,
            white_space,
            refuses_breaks: false,
            facets: Facets::default(),
            topic: None,
            new_builtin: None,
        }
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
        self.read(text, namespaces, names).map_err(|refusal| refusal.to_string())
    }

    /// The value of `text`, if it has one. Unlike [`Self::parse`], it builds no message.
    pub(crate) fn value_of(&self, text: &str, namespaces: &dyn Namespaces) -> Option<Value> {
        self.read(text, namespaces, &mut Vec::new()).ok()
    }

    /// As [`Self::parse_names`], with the cause not yet in words.
    fn read(
        &self,
        text: &str,
        namespaces: &dyn Namespaces,
        names: &mut Vec<(Role, String)>,
    ) -> Result<Value, Refusal<'_>> {
        if self.refuses_breaks && has_breaks(text) {
            return Err(Refusal::Break);
        }
        let mut text = self.white_space.apply(text);
        let value = match &self.variety {
            Variety::Atomic(builtin) => {
                let value = builtin.parse(&text, namespaces)?;
                if let Some(role) = builtin.role() {
                    names.push((role, text.to_string()));
                }
                value
            }
            Variety::List(item) => {
                let mut items = Vec::new();
                for token in tokens(&text) {
                    match item.read(token, namespaces, names) {
                        Ok(value) => items.push(value),
                        Err(refusal) => return Err(Refusal::Item(token.into(), Box::new(refusal))),
                    }
                }
                Value::List(items)
            }
            Variety::Union(members) => {
                let (member, value) = Self::read_first(members, &text, namespaces, names)?;
                // Patterns see the text as the innermost member that accepts it normalises it.
                if !self.facets.patterns.is_empty() {
                    let white_space = member.innermost_member(&text, namespaces).white_space;
                    text = white_space.apply(&text).into_owned().into();
                }
                value
            }
        };
        self.facets.check(&text, &value)?;
        for test in &self.facets.assertions {
            match test.holds(self, &text, namespaces) {
                Ok(true) => {}
                Ok(false) => return Err(Refusal::Assertion(test.source())),
                Err(_) => return Err(Refusal::TooDear(test.source())),
            }
        }
        Ok(value)
    }

    /// The first of the `members` of a union that accepts `text`, with the value that it gives.
    fn read_first<'a>(
        members: &'a [Arc<Self>],
        text: &str,
        namespaces: &dyn Namespaces,
        names: &mut Vec<(Role, String)>,
    ) -> Result<(&'a Self, Value), Refusal<'a>> {
        let earlier_names = names.len();
        let mut refusals = Vec::new();
        for member in members {
            // A member that refused the text may have added names first.
            names.truncate(earlier_names);
            match member.read(text, namespaces, names) {
                Ok(value) => return Ok((member, value)),
                Err(refusal) => refusals.push(refusal),
            }
        }
        Err(Refusal::Members(refusals))
    }

    /// The type itself or, through any nesting of unions, the member that accepts `text`.
    fn innermost_member(&self, text: &str, namespaces: &dyn Namespaces) -> &Self {
        let mut member = self;
        while let Variety::Union(inner) = &member.variety
            && let Some(first) = inner.iter().find(|own| own.value_of(text, namespaces).is_some())
        {
            member = first;
        }
        member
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

    pub(crate) fn holds_qnames(&self) -> bool {
        match &self.variety {
            Variety::Atomic(builtin) => builtin.primitive == Primitive::QName,
            Variety::List(item) => item.holds_qnames(),
            Variety::Union(members) => members.iter().any(|member| member.holds_qnames()),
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
        if let Some(listed) = &self.facets.enumeration {
            for value in listed.keys() {
                value.collect_namespaces(uris);
            }
        }
        match &self.variety {
            Variety::Atomic(_) => {}
            Variety::List(item) => item.collect_namespaces(uris),
            Variety::Union(members) => {
                for member in members {
                    member.collect_namespaces(uris);
                }
            }
        }
    }
}
