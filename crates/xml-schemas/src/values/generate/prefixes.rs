//! The namespace declarations that a pattern on QNames needs.

use std::sync::Arc;

use super::Generator;
use super::lexical::{Prefixes, candidates};
use crate::value_rng::ValueRng;
use crate::values::{Primitive, SimpleType, Variety, tokens};

/// The prefix that is declared where nearly any will do.
const USUAL_PREFIX: &str = "ex";
/// How many strings of a pattern are searched for prefixes that make it valid.
const DRAWS: usize = 8;

impl SimpleType {
    /// Whether a pattern may restrict the prefixes of its values.
    pub(crate) fn restricts_prefixes(&self) -> bool {
        self.has_qnames() && self.has_pattern(&|_| true)
    }

    fn has_qnames(&self) -> bool {
        match &self.variety {
            Variety::Atomic(builtin) => builtin.primitive == Primitive::QName,
            Variety::List(item) => item.has_qnames(),
            Variety::Union(members) => members.iter().any(|member| member.has_qnames()),
        }
    }

    /// Whether `is_wanted` holds of the source of one of its patterns, or those of its parts.
    pub(super) fn has_pattern(&self, is_wanted: &dyn Fn(&str) -> bool) -> bool {
        let in_parts = match &self.variety {
            Variety::Atomic(_) => false,
            Variety::List(item) => item.has_pattern(is_wanted),
            Variety::Union(members) => members.iter().any(|member| member.has_pattern(is_wanted)),
        };
        in_parts || self.facets.patterns.iter().any(|pattern| is_wanted(pattern.source()))
    }
}

/// Adds to the `declared` pairs of prefix and namespace, if `simple` has no value without more.
pub(crate) fn declare_prefixes(simple: &Arc<SimpleType>, declared: &mut Vec<(String, String)>) {
    // A list is valid while empty, but its items should be written too.
    if let Variety::List(item) = &simple.variety
        && item.restricts_prefixes()
    {
        declare_prefixes(item, declared);
    }
    if Generator::new(simple, &Arc::new(declared.clone())).is_ok() {
        return;
    }
    let mut listed_uris = Vec::new();
    simple.collect_namespaces(&mut listed_uris);
    listed_uris.dedup();
    for prefixes in wanted_prefixes(simple) {
        // An enumerated value has its namespace, and any other one gets a made-up one.
        let uris = listed_uris.iter().filter(|uri| !uri.is_empty()).map(Some).chain([None]);
        for uri in uris {
            let mut more = declared.clone();
            for prefix in &prefixes {
                let is_reserved = prefix.to_ascii_lowercase().starts_with("xml");
                if !is_reserved && more.iter().all(|(taken, _)| taken != prefix) {
                    let uri = uri.cloned().unwrap_or_else(|| format!("urn:example:{prefix}"));
                    more.push((prefix.clone(), uri));
                }
            }
            if more.len() > declared.len()
                && Generator::new(simple, &Arc::new(more.clone())).is_ok()
            {
                *declared = more;
                return;
            }
        }
    }
}

/// Sets of prefixes that may be enough for a value of `simple`, the plainest first.
fn wanted_prefixes(simple: &SimpleType) -> Vec<Vec<String>> {
    let mut wanted = vec![vec![USUAL_PREFIX.to_owned()]];
    let mut rng = ValueRng::new(0);
    for strings in candidates(simple, Prefixes::Any) {
        for _ in 0..DRAWS {
            let mut text = String::new();
            strings.write(&mut rng, false, &mut text);
            let prefixes = tokens(&text).filter_map(|token| Some(token.split_once(':')?.0));
            let prefixes = prefixes.filter(|prefix| tree_core::xml::is_ncname(prefix));
            wanted.push(prefixes.map(str::to_owned).collect());
        }
    }
    wanted[1..].sort_by_key(|prefixes| (!prefixes.concat().is_ascii(), prefixes.concat().len()));
    wanted.dedup();
    wanted
}
