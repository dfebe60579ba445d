//! Writing valid values of a simple type.
//!
//! Most types have one [`Source`] that is right by construction. Where facets interact, as a
//! pattern does with a range, several sources propose and the type's own check decides. If none of
//! their proposals is valid, the patterns are intersected with the type's [`lexical`] space.

mod lexical;
mod miss;
mod number;
mod prefixes;
mod sources;
mod text;
pub(super) mod time;

use std::sync::Arc;

use tree_core::IndexSet;

use super::{SimpleType, Variety};
use crate::value_rng::ValueRng;
use lexical::Prefixes;
pub(crate) use number::push_integer;
pub(crate) use prefixes::declare_prefixes;
use sources::Source;
pub(super) use text::WORDS;
pub(crate) use text::push_words;

/// Proposals that are checked when a generator is built, at most. If none is valid, the sources
/// count as useless for the type.
const SEARCH: usize = 6000;
/// Valid proposals that are kept for the times when fresh ones fail.
const RESERVE: usize = 48;
/// Fresh proposals for one value. Each costs a check, and the reserve is there to fall back on.
const TRIES: usize = 6;
/// Values that are drawn in search of a new one, before the type counts as used up.
const DISTINCT_TRIES: usize = 256;

/// Writes values of one simple type, unescaped. Boundary values turn up often.
#[derive(Debug)]
pub(crate) struct Generator {
    simple: Arc<SimpleType>,
    prefixes: Arc<Vec<(String, String)>>,
    sources: Vec<Source>,
    /// Valid values; empty if the sources need no check.
    reserve: Vec<String>,
}

impl Generator {
    /// A generator for documents that declare these pairs of prefix and namespace, which include
    /// those of [`SimpleType::collect_namespaces`]. The error names the facets that were not met.
    pub(crate) fn new(
        simple: &Arc<SimpleType>,
        prefixes: &Arc<Vec<(String, String)>>,
    ) -> Result<Self, String> {
        Self::build(simple, prefixes, false).ok_or_else(|| why_no_value(simple))
    }

    /// The values of an item of a list are not empty and hold no space.
    fn build(
        simple: &Arc<SimpleType>,
        prefixes: &Arc<Vec<(String, String)>>,
        is_item: bool,
    ) -> Option<Self> {
        Self::from_usual_sources(simple, prefixes, is_item)
            .or_else(|| Self::from_lexical_space(simple, prefixes, is_item))
    }

    fn without_sources(simple: &Arc<SimpleType>, prefixes: &Arc<Vec<(String, String)>>) -> Self {
        Self {
            simple: simple.clone(),
            prefixes: prefixes.clone(),
            sources: Vec::new(),
            reserve: Vec::new(),
        }
    }

    /// The generator from the sources that the type and its facets suggest.
    fn from_usual_sources(
        simple: &Arc<SimpleType>,
        prefixes: &Arc<Vec<(String, String)>>,
        is_item: bool,
    ) -> Option<Self> {
        let mut generator = Self::without_sources(simple, prefixes);
        let plan = generator.plan(is_item)?;
        generator.sources = plan.sources;
        let assertions = &simple.facets.assertions;
        if plan.is_exact && !generator.sources.is_empty() && assertions.is_empty() {
            return Some(generator);
        }
        let proposals = assertions.iter().flat_map(|test| test.proposals());
        generator.sources.extend(generator.listed(proposals, is_item));
        generator.with_useful_sources(is_item)
    }

    /// The generator from all spellings that match the patterns, which is dearer to build.
    fn from_lexical_space(
        simple: &Arc<SimpleType>,
        prefixes: &Arc<Vec<(String, String)>>,
        is_item: bool,
    ) -> Option<Self> {
        if !simple.has_pattern(&|_| true) {
            return None;
        }
        let mut generator = Self::without_sources(simple, prefixes);
        for strings in lexical::candidates(simple, Prefixes::Declared(prefixes)) {
            generator.sources.push(match &simple.variety {
                Variety::List(item) => Source::MatchingList(strings, item.clone()),
                _ => Source::Matching(strings),
            });
        }
        generator.with_useful_sources(is_item)
    }

    /// Tries the sources, keeps those that propose valid values, and fills the reserve.
    fn with_useful_sources(mut self, is_item: bool) -> Option<Self> {
        if self.sources.is_empty() {
            return None;
        }
        // A fixed seed makes the generator depend on its type alone.
        let mut rng = ValueRng::new(0);
        let mut found = IndexSet::default();
        let mut hits = 0;
        let mut is_useful = vec![false; self.sources.len()];
        for attempt in 0..SEARCH {
            let index = attempt % self.sources.len();
            let mut text = String::new();
            self.propose(&self.sources[index], &mut rng, false, &mut text);
            if self.is_usable(&text, is_item) {
                found.insert(text);
                is_useful[index] = true;
                hits += 1;
                if hits == RESERVE {
                    break;
                }
            }
        }
        if hits == 0 {
            return None;
        }
        let tried = self.sources.into_iter().zip(is_useful);
        self.sources =
            tried.filter(|&(_, is_useful)| is_useful).map(|(source, _)| source).collect();
        self.reserve = found.into_iter().collect();
        Some(self)
    }

    /// Whether `text` is valid and, if it is to be an item of a list, one token.
    fn is_usable(&self, text: &str, is_item: bool) -> bool {
        self.accepts(text) && (!is_item || is_token(text))
    }

    pub(crate) fn simple_type(&self) -> &Arc<SimpleType> {
        &self.simple
    }

    /// Whether `text` is valid in the documents that this generator writes for.
    pub(crate) fn accepts(&self, text: &str) -> bool {
        self.simple.value_of(text, &*self.prefixes).is_some()
    }

    /// Whether `text` is valid, and names no ID or entity that the document would have to know of.
    /// A type whose values all have one role may name them: its writer sees to that.
    pub(crate) fn accepts_plainly(&self, text: &str) -> bool {
        let mut names = Vec::new();
        self.simple.read(text, &*self.prefixes, &mut names).is_ok()
            && (names.is_empty() || self.simple.role().is_some())
    }

    /// The pairs of prefix and namespace that its documents declare.
    pub(crate) fn prefixes(&self) -> &Arc<Vec<(String, String)>> {
        &self.prefixes
    }

    /// Appends a valid value.
    #[inline]
    pub(crate) fn write(&self, rng: &mut ValueRng, out: &mut String) {
        self.write_spread(rng, false, out);
    }

    /// Appends a valid value that `is_new` agrees to, or returns `false` and appends nothing.
    pub(crate) fn write_distinct(
        &self,
        rng: &mut ValueRng,
        out: &mut String,
        mut is_new: impl FnMut(&str) -> bool,
    ) -> bool {
        let start = out.len();
        for attempt in 0..DISTINCT_TRIES {
            // An ordinary value reads better, so it gets the first chance.
            self.write_spread(rng, attempt > 0, out);
            if is_new(&out[start..]) {
                return true;
            }
            out.truncate(start);
        }
        false
    }

    /// With `spread`, values repeat as seldom as the type allows.
    pub(crate) fn write_spread(&self, rng: &mut ValueRng, spread: bool, out: &mut String) {
        if self.reserve.is_empty() {
            self.propose(&self.sources[0], rng, spread, out);
            return;
        }
        let start = out.len();
        // The generator of a list's items has only tokens in its reserve, and must write no others.
        let needs_token = self.reserve.iter().all(|text| is_token(text));
        for _ in 0..TRIES {
            self.propose(rng.pick(&self.sources), rng, spread, out);
            if self.is_usable(&out[start..], needs_token) {
                return;
            }
            out.truncate(start);
        }
        out.push_str(rng.pick::<String>(&self.reserve));
    }
}

/// Names the facets for which no value was found.
fn why_no_value(simple: &SimpleType) -> String {
    let name = match simple.variety {
        Variety::Atomic(builtin) => builtin.name,
        Variety::List(_) => "list",
        Variety::Union(_) => "member of the union",
    };
    if simple.facets.min_length > text::LONGEST {
        return format!("a {name} longer than {} is never written", text::LONGEST);
    }
    let facets = simple.facets.describe();
    if facets.is_empty() {
        format!("found no valid {name}")
    } else {
        format!("found no {name} that meets {}", facets.join(", "))
    }
}

fn is_token(text: &str) -> bool {
    !text.is_empty() && !text.contains([' ', '\t', '\n', '\r'])
}
