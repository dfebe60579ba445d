//! The sets themselves, and what they make of one string.
//!
//! [`Strings`] is the common form of the simple types of XSD and DTDs and of the text patterns of
//! RELAX NG. Here one string is checked directly, without automata. That is the validator's word, to
//! which the [solver](super::solver) holds every witness.

use std::sync::Arc;

use tree_core::automata::{LazyNfa, Regex};
use tree_core::{Context, IndexSet, Limit};

use crate::names::{listing, quoted};
use crate::values::{Namespaces, Role, SimpleType, Value, Variety, is_blank, tokens};

/// A set of strings, as they stand in an attribute (after XML's own normalisation) or as the whole
/// text of an element.
#[derive(Debug)]
pub(crate) enum Strings {
    Any,
    /// XML white space only, the empty string included.
    Blank,
    /// The empty string alone.
    Empty,
    /// Exactly what [`SimpleType::parse`] accepts.
    Simple(Arc<SimpleType>),
    /// The first member that accepts a string gives its value. Without members there is no string.
    Union(Vec<Arc<Strings>>),
    /// The strings of the first that are not in the second.
    Except(Arc<Strings>, Arc<Strings>),
    /// RELAX NG's list: the tokens spell a word of `order`, where symbol i is a token in `items[i]`.
    /// A token has the value that the first item which accepts it gives.
    List {
        items: Vec<Arc<Strings>>,
        order: Regex<u32>,
    },
}

/// What a set makes of one of its strings.
pub(super) struct Reading {
    pub(super) value: Value,
    /// The IDs, references and entity names in it.
    pub(super) names: Vec<(Role, String)>,
}

impl Strings {
    pub(crate) fn contains(&self, text: &str, namespaces: &dyn Namespaces) -> bool {
        match self {
            Self::Any => true,
            Self::Blank => is_blank(text),
            Self::Empty => text.is_empty(),
            Self::Simple(simple) => simple.value_of(text, namespaces).is_some(),
            Self::Union(members) => members.iter().any(|member| member.contains(text, namespaces)),
            Self::Except(kept, removed) => {
                kept.contains(text, namespaces) && !removed.contains(text, namespaces)
            }
            Self::List { items, order } => list_objection(items, order, text, namespaces).is_none(),
        }
    }

    /// Why `text` is not in the set, as a clause such as "it is not `a` or `b`".
    pub(crate) fn objection(&self, text: &str, namespaces: &dyn Namespaces) -> String {
        let objection = match self {
            Self::Any => None,
            Self::Blank => Some("no text is allowed".to_owned()),
            Self::Empty => Some("no text is allowed, not even white space".to_owned()),
            Self::Simple(simple) => simple.parse(text, namespaces).err(),
            Self::Union(members) => Some(union_objection(members, text, namespaces)),
            Self::Except(kept, _) if !kept.contains(text, namespaces) => {
                Some(kept.objection(text, namespaces))
            }
            Self::Except(..) => Some("it is among the values that are excepted".to_owned()),
            Self::List { items, order } => list_objection(items, order, text, namespaces),
        };
        objection.unwrap_or_else(|| "it is not allowed".to_owned())
    }

    /// Whether some string may hold an ID, a reference or an entity's name.
    pub(crate) fn has_roles(&self) -> bool {
        [Role::Id, Role::IdRef, Role::Entity].into_iter().any(|role| self.may_have(role))
    }

    /// Whether some string may hold a name with this role.
    pub(crate) fn may_have(&self, role: Role) -> bool {
        match self {
            Self::Any | Self::Blank | Self::Empty => false,
            Self::Simple(simple) => simple.may_have(role),
            Self::Except(kept, _) => kept.may_have(role),
            Self::Union(parts) | Self::List { items: parts, .. } => {
                parts.iter().any(|part| part.may_have(role))
            }
        }
    }

    /// The value of `text` and the names in it, if it is in the set.
    pub(super) fn read(&self, text: &str, namespaces: &dyn Namespaces) -> Option<Reading> {
        let mut names = Vec::new();
        let value = match self {
            Self::Simple(simple) => simple.parse_names(text, namespaces, &mut names).ok()?,
            Self::Union(members) => return read_by_first(members, text, namespaces),
            _ if !self.contains(text, namespaces) => return None,
            Self::Any | Self::Blank | Self::Empty => Value::String(text.into()),
            Self::Except(kept, _) => return kept.read(text, namespaces),
            Self::List { items, .. } => {
                let mut values = Vec::new();
                for token in tokens(text) {
                    let reading = read_by_first(items, token, namespaces)?;
                    values.push(reading.value);
                    names.extend(reading.names);
                }
                Value::List(values)
            }
        };
        Some(Reading { value, names })
    }
}

impl SimpleType {
    pub(crate) fn may_have(&self, role: Role) -> bool {
        match &self.variety {
            Variety::Atomic(builtin) => builtin.role() == Some(role),
            Variety::List(item) => item.may_have(role),
            Variety::Union(members) => members.iter().any(|member| member.may_have(role)),
        }
    }
}

fn read_by_first(
    sets: &[Arc<Strings>],
    text: &str,
    namespaces: &dyn Namespaces,
) -> Option<Reading> {
    sets.iter().find_map(|set| set.read(text, namespaces))
}

/// The objections of all members, with their enumerated values in one list.
fn union_objection(members: &[Arc<Strings>], text: &str, namespaces: &dyn Namespaces) -> String {
    /// More causes than this would make the sentence unreadable.
    const SHOWN: usize = 4;
    let mut listed = IndexSet::default();
    let mut causes = IndexSet::default();
    let mut pending: Vec<_> = members.iter().rev().collect();
    while let Some(member) = pending.pop() {
        match &**member {
            Strings::Union(inner) => pending.extend(inner.iter().rev()),
            Strings::Simple(simple)
                if simple.facets.enumeration.as_ref().is_some_and(|all| all.len() == 1) =>
            {
                listed.extend(simple.facets.enumeration.iter().flat_map(|all| all.values()));
            }
            Strings::Blank | Strings::Empty if members.len() > 1 => {}
            _ => {
                causes.insert(member.objection(text, namespaces));
            }
        }
    }
    let mut clauses = Vec::new();
    if !listed.is_empty() {
        clauses.push(format!("it is not {}", listing(listed)));
    }
    clauses.extend(causes.into_iter().take(SHOWN));
    if clauses.is_empty() { "no text is allowed".to_owned() } else { clauses.join(", and ") }
}

/// Why the tokens of `text` spell no word of `order`, if they do not.
fn list_objection(
    items: &[Arc<Strings>],
    order: &Regex<u32>,
    text: &str,
    namespaces: &dyn Namespaces,
) -> Option<String> {
    // The depth of `order` was checked when its schema was loaded.
    let context = Context::default().with_limit(Limit::Nesting, u64::MAX);
    let mut automaton = LazyNfa::new(order, &context).expect("nesting is not limited");
    let mut states = vec![automaton.start()];
    for token in tokens(text) {
        let mut moves = Vec::new();
        for &state in &states {
            automaton.moves(state, |_| true, &mut moves);
        }
        if moves.is_empty() {
            return Some(format!("its item {} is one too many", quoted(token)));
        }
        states.clear();
        for step in &moves {
            if items[step.symbol as usize].contains(token, namespaces) {
                states.push(step.target);
            }
        }
        if states.is_empty() {
            let expected: Vec<_> =
                moves.iter().map(|step| items[step.symbol as usize].clone()).collect();
            let cause = union_objection(&expected, token, namespaces);
            return Some(format!("of its item {}, {cause}", quoted(token)));
        }
        automaton.prune(&mut states);
    }
    let is_complete = states.iter().any(|&state| automaton.is_final(state));
    if is_complete { None } else { Some("it has too few items".to_owned()) }
}
