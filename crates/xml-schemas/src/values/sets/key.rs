//! A text for each set that stands for its structure.
//!
//! Two versions of a schema mostly have the same types, as different objects. Equal keys show that
//! without a search. Different keys show nothing, as one set can be written in many ways.

use std::sync::Arc;

use super::Strings;
use crate::values::facets::Bound;
use crate::values::{SimpleType, Value, Variety};

impl Strings {
    /// Equal keys mean the same strings with the same values and roles. Types of equal structure
    /// have equal keys, whatever the order of their enumerated values.
    pub(crate) fn key(&self) -> String {
        match self {
            Self::Any => "any".to_owned(),
            Self::Blank => "blank".to_owned(),
            Self::Empty => "empty".to_owned(),
            Self::Simple(simple) => simple.key(),
            Self::Union(members) => {
                let mut keys: Vec<_> = members.iter().map(|member| member.key()).collect();
                if are_read_alike(members) {
                    keys.sort_unstable();
                    keys.dedup();
                }
                format!("choice({})", keys.join(","))
            }
            Self::Except(kept, removed) => format!("except({},{})", kept.key(), removed.key()),
            Self::List { items, order } => {
                let keys: Vec<_> = items.iter().map(|item| item.key()).collect();
                format!("tokens({};{order:?})", keys.join(","))
            }
        }
    }
}

/// Whether all `members` give a string the same value and role, so that their order means nothing.
fn are_read_alike(members: &[Arc<Strings>]) -> bool {
    let reader = |member: &Strings| match member {
        Strings::Simple(simple) => match simple.variety {
            Variety::Atomic(builtin) => {
                Some((builtin.primitive, builtin.role(), simple.white_space))
            }
            _ => None,
        },
        _ => None,
    };
    let first = members.first().and_then(|member| reader(member));
    first.is_some() && members.iter().all(|member| reader(member) == first)
}

impl SimpleType {
    /// Text from the schema is quoted with escapes, so no two structures share a key.
    pub(super) fn key(&self) -> String {
        let mut key = match &self.variety {
            Variety::Atomic(builtin) => {
                let version = if builtin.is_wider_than_in_1_0() { " 1.1" } else { "" };
                format!("{}{version}({:?}", builtin.name, builtin.form())
            }
            Variety::List(item) => format!("list({}", item.key()),
            Variety::Union(members) => {
                let keys: Vec<_> = members.iter().map(|member| member.key()).collect();
                format!("union({}", keys.join(","))
            }
        };
        key += &format!(";{:?}", self.white_space);
        if self.refuses_breaks {
            key += " without breaks";
        }
        let facets = &self.facets;
        if !facets.is_empty() {
            let lengths = (facets.min_length, facets.max_length);
            let digits = (facets.total_digits, facets.fraction_digits);
            let range = (bound_key(&facets.lower), bound_key(&facets.upper));
            let patterns: Vec<_> = facets.patterns.iter().map(|pattern| pattern.source()).collect();
            key += &format!(";{lengths:?}{digits:?}{range:?}{patterns:?}");
        }
        if let Some(listed) = &facets.enumeration {
            let mut values: Vec<_> = listed.keys().map(|value| format!("{value:?}")).collect();
            values.sort_unstable();
            key += &format!(";{{{}}}", values.join(","));
        }
        key.push(')');
        key
    }
}

fn bound_key(bound: &Option<Bound>) -> Option<(&Value, bool)> {
    bound.as_ref().map(|bound| (&bound.value, bound.inclusive))
}
