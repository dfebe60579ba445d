//! Writing valid values of a simple type.
//!
//! Most types have one [`Source`] that is right by construction. Where facets interact, as a
//! pattern does with a range, several sources propose and the type's own check decides. If none of
//! their proposals is valid, the patterns are intersected with the type's [`lexical`] space.

mod lexical;
mod miss;
mod number;
mod prefixes;
mod text;
pub(super) mod time;

use std::sync::Arc;

use tree_core::IndexSet;

use super::builtin::Form;
use super::pattern::Strings;
use super::time::Calendar;
use super::{Primitive, SimpleType, Variety};
use crate::value_rng::ValueRng;
use lexical::Prefixes;
use number::Decimals;
pub(crate) use number::push_integer;
pub(crate) use prefixes::declare_prefixes;
use text::Lengths;
pub(super) use text::WORDS;
pub(crate) use text::push_words;

/// Proposals that are checked when a generator is built, at most.
const SEARCH: usize = 6000;
/// Valid proposals that are kept for the times when fresh ones fail.
const RESERVE: usize = 48;
/// Fresh proposals for one value.
const TRIES: usize = 6;

#[derive(Debug)]
enum Source {
    Listed(Vec<String>),
    Words(Lengths),
    Name(Lengths),
    Uri,
    Hex(Lengths),
    Base64(Lengths),
    Matching(Strings),
    /// As `Matching`, for lists of this item type.
    MatchingList(Strings, Arc<SimpleType>),
    Decimal(Decimals),
    /// As `Decimal`, with the signs and zeros that a pattern may ask for.
    PaddedDecimal(Decimals),
    Real(Primitive),
    Moment(Calendar),
    Duration,
    List(Box<Generator>, Lengths),
    Union(Vec<Generator>),
}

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
        Self::build(simple, prefixes, false).ok_or_else(|| {
            let name = match simple.variety {
                Variety::Atomic(builtin) => builtin.name,
                Variety::List(_) => "list",
                Variety::Union(_) => "member of the union",
            };
            match simple.facets.describe().join(", ") {
                _ if simple.facets.min_length > text::LONGEST => {
                    format!("a {name} longer than {} is never written", text::LONGEST)
                }
                facets if facets.is_empty() => format!("found no valid {name}"),
                facets => format!("found no {name} that meets {facets}"),
            }
        })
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
        let (simple, prefixes) = (simple.clone(), prefixes.clone());
        Self { simple, prefixes, sources: Vec::new(), reserve: Vec::new() }
    }

    fn from_usual_sources(
        simple: &Arc<SimpleType>,
        prefixes: &Arc<Vec<(String, String)>>,
        is_item: bool,
    ) -> Option<Self> {
        let mut generator = Self::without_sources(simple, prefixes);
        let (sources, is_exact) = generator.plan(is_item)?;
        generator.sources = sources;
        if is_exact && !generator.sources.is_empty() {
            return Some(generator);
        }
        generator.with_useful_sources(is_item)
    }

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
        let (mut rng, mut found, mut hits) = (ValueRng::new(0), IndexSet::default(), 0);
        let mut is_useful = vec![false; self.sources.len()];
        for attempt in 0..SEARCH {
            let (index, mut text) = (attempt % is_useful.len(), String::new());
            self.propose(&self.sources[index], &mut rng, false, &mut text);
            if self.accepts(&text) && (!is_item || is_token(&text)) {
                found.insert(text);
                (is_useful[index], hits) = (true, hits + 1);
                if hits == RESERVE {
                    break;
                }
            }
        }
        let mut is_useful = is_useful.into_iter();
        self.sources.retain(|_| is_useful.next() == Some(true));
        self.reserve = found.into_iter().collect();
        (hits > 0).then_some(self)
    }

    /// The sources, and whether all that they write is valid.
    fn plan(&self, is_item: bool) -> Option<(Vec<Source>, bool)> {
        let facets = &self.simple.facets;
        let listed = |texts: &mut dyn Iterator<Item = String>| {
            let texts: Vec<_> =
                texts.filter(|text| self.accepts(text) && (!is_item || is_token(text))).collect();
            (!texts.is_empty()).then_some(Source::Listed(texts))
        };
        if let Some(values) = &facets.enumeration {
            let mut texts = values.iter().map(|(value, text)| value.respell(text, &self.prefixes));
            if let Some(source) = listed(&mut texts) {
                return Some((vec![source], true));
            }
        }
        let is_plain = facets.patterns.is_empty() && facets.enumeration.is_none();
        let lengths = Lengths::new(facets.min_length, facets.max_length);
        let has_lengths = facets.min_length > 0 || facets.max_length.is_some();
        let matching = || text::matching(&self.simple, is_item).map(Source::Matching);
        let fixed = |texts: &[&str]| listed(&mut texts.iter().map(|&text| text.to_owned()));
        let (direct, is_exact) = match &self.simple.variety {
            Variety::List(item) => {
                let source = match Self::build(item, &self.prefixes, true) {
                    Some(item) => Some(Source::List(Box::new(item), lengths?)),
                    None => fixed(&[""]),
                };
                (source, true)
            }
            Variety::Union(members) => {
                // A member with a role would write names that the document knows nothing of.
                let usable = members.iter().filter(|m| m.role() == self.simple.role());
                let built: Vec<_> = usable
                    .filter_map(|m| Self::from_usual_sources(m, &self.prefixes, is_item))
                    .collect();
                ((!built.is_empty()).then_some(Source::Union(built)), true)
            }
            Variety::Atomic(builtin) => match (builtin.primitive, builtin.form()) {
                (Primitive::String, _) if !facets.patterns.is_empty() => {
                    return Some((vec![matching()?], facets.enumeration.is_none()));
                }
                (Primitive::String, Form::Any) if !is_item => (lengths.map(Source::Words), true),
                (Primitive::String, Form::Language) if has_lengths => (matching(), true),
                (Primitive::String, Form::Language) => (fixed(text::LANGUAGES), true),
                (Primitive::AnyUri, _) if !has_lengths => (Some(Source::Uri), true),
                (Primitive::AnyUri, _)
                    if facets.max_length.is_none_or(|max| max > 60) && is_plain =>
                {
                    let name = lengths?.nonempty().map(Source::Name);
                    return Some((name.into_iter().chain([Source::Uri]).collect(), false));
                }
                (Primitive::String | Primitive::AnyUri | Primitive::QName, _) => {
                    (lengths?.nonempty().map(Source::Name).or_else(|| fixed(&[""])), true)
                }
                (Primitive::Boolean, _) => {
                    (fixed(&["true", "false", "true", "false", "1", "0"]), true)
                }
                (Primitive::HexBinary, _) => (lengths.map(Source::Hex), !is_item),
                (Primitive::Base64Binary, _) => (lengths.map(Source::Base64), !is_item),
                (Primitive::Decimal, _) => (Decimals::new(facets).map(Source::Decimal), true),
                (real @ (Primitive::Float | Primitive::Double), _) => {
                    (Some(Source::Real(real)), !facets.has_range())
                }
                (Primitive::Moment(calendar), _) => {
                    (Some(Source::Moment(calendar)), !facets.has_range())
                }
                (Primitive::Duration, _) => (Some(Source::Duration), !facets.has_range()),
            },
        };
        if is_plain && is_exact && direct.is_some() {
            return Some((Vec::from_iter(direct), true));
        }
        let mut sources = Vec::from_iter(direct);
        if !facets.patterns.is_empty() {
            if let [Source::Decimal(decimals)] = &sources[..] {
                sources.push(Source::PaddedDecimal(decimals.clone()));
            }
            sources.extend(matching());
        }
        let bounds = facets.lower.iter().chain(&facets.upper);
        sources.extend(listed(&mut bounds.map(|bound| bound.text.clone())));
        Some((sources, false))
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
        (0..256).any(|attempt| {
            self.write_spread(rng, attempt > 0, out);
            let is_new = is_new(&out[start..]);
            out.truncate(if is_new { out.len() } else { start });
            is_new
        })
    }

    /// With `spread`, values repeat as seldom as the type allows.
    pub(crate) fn write_spread(&self, rng: &mut ValueRng, spread: bool, out: &mut String) {
        if self.reserve.is_empty() {
            return self.propose(&self.sources[0], rng, spread, out);
        }
        let start = out.len();
        let needs_token = self.reserve.iter().all(|text| is_token(text));
        for _ in 0..TRIES {
            self.propose(rng.pick(&self.sources), rng, spread, out);
            if self.accepts(&out[start..]) && (!needs_token || is_token(&out[start..])) {
                return;
            }
            out.truncate(start);
        }
        out.push_str(rng.pick::<String>(&self.reserve));
    }

    fn propose(&self, source: &Source, rng: &mut ValueRng, spread: bool, out: &mut String) {
        let facets = &self.simple.facets;
        match source {
            Source::Listed(texts) => out.push_str(rng.pick::<String>(texts)),
            Source::Words(lengths) if !spread => lengths.write_words(rng, out),
            Source::Words(lengths) | Source::Name(lengths) => lengths.write_name(rng, spread, out),
            Source::Uri => text::push_uri(rng, spread, out),
            Source::Hex(lengths) => text::push_hex(lengths.pick(rng, 8), rng, out),
            Source::Base64(lengths) => text::push_base64(lengths.pick(rng, 12), rng, out),
            Source::Matching(strings) => strings.write(rng, spread, out),
            Source::MatchingList(lists, item) => {
                let is_valid = |text: &str| item.value_of(text, &*self.prefixes).is_some();
                lexical::write_list(lists, is_valid, rng, spread, out);
            }
            Source::Decimal(decimals) => decimals.write(rng, spread, out),
            Source::PaddedDecimal(decimals) => {
                let is_unsigned = matches!(self.simple.variety, Variety::Atomic(own) if own.name.starts_with("unsigned"));
                decimals.write_padded(!is_unsigned, rng, out);
            }
            Source::Real(primitive) => number::push_real(*primitive, facets, rng, spread, out),
            Source::Moment(calendar) => time::push_moment(*calendar, facets, rng, out),
            Source::Duration => time::push_duration(facets, rng, out),
            Source::List(item, lengths) => {
                for index in 0..lengths.pick(rng, 3) {
                    out.push_str(if index > 0 { " " } else { "" });
                    item.write_spread(rng, spread, out);
                }
            }
            Source::Union(members) => rng.pick(members).write_spread(rng, spread, out),
        }
    }
}

fn is_token(text: &str) -> bool {
    !text.is_empty() && !text.contains([' ', '\t', '\n', '\r'])
}
