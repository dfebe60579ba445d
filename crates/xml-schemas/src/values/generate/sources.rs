//! The ways to write values, and which of them suit a type.

use std::sync::Arc;

use super::number::{self, Decimals};
use super::text::{self, Lengths};
use super::{Generator, lexical, time};
use crate::value_rng::ValueRng;
use crate::values::builtin::Form;
use crate::values::pattern::Strings;
use crate::values::time::Calendar;
use crate::values::{Builtin, Primitive, SimpleType, Variety};

/// Every made-up URI is shorter than this, so under a greater `maxLength` they are worth proposing.
const LONG_URI: u64 = 60;
/// How many lengths are usual, from the shortest on: in bytes for binary data, and in items for lists.
const USUAL_HEX_LENGTHS: usize = 8;
const USUAL_BASE64_LENGTHS: usize = 12;
const USUAL_LIST_LENGTHS: usize = 3;
/// The words come twice, as documents prefer them to the digits.
const BOOLEANS: &[&str] = &["true", "false", "true", "false", "1", "0"];

/// One way to write strings.
#[derive(Debug)]
pub(super) enum Source {
    /// One of these.
    Listed(Vec<String>),
    Words(Lengths),
    Name(Lengths),
    Uri,
    Hex(Lengths),
    Base64(Lengths),
    /// A string that matches the type's patterns.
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

/// The sources of a generator.
pub(super) struct Plan {
    pub(super) sources: Vec<Source>,
    /// Whether all that they write is valid, so that it needs no check.
    pub(super) is_exact: bool,
}

impl Generator {
    /// The sources for its type; `None` if the facets are seen to leave no value.
    pub(super) fn plan(&self, is_item: bool) -> Option<Plan> {
        let facets = &self.simple.facets;
        if let Some(values) = &facets.enumeration {
            let texts = values.iter().map(|(value, text)| value.respell(text, &self.prefixes));
            if let Some(source) = self.listed(texts, is_item) {
                return Some(Plan { sources: vec![source], is_exact: true });
            }
        }
        // From here on, an enumeration is one whose own spellings a pattern refuses.
        let is_plain = facets.patterns.is_empty() && facets.enumeration.is_none();
        let lengths = Lengths::new(facets.min_length, facets.max_length);
        let direct = match &self.simple.variety {
            Variety::List(item) => match Self::build(item, &self.prefixes, true) {
                Some(item) => Some(Source::List(Box::new(item), lengths?)),
                None => self.listed([""], is_item),
            },
            Variety::Union(members) => self.union_source(members, is_item),
            Variety::Atomic(builtin) => match builtin.primitive {
                Primitive::String if !facets.patterns.is_empty() => {
                    let sources = vec![self.matching(is_item)?];
                    return Some(Plan { sources, is_exact: facets.enumeration.is_none() });
                }
                Primitive::AnyUri
                    if is_plain
                        && self.has_lengths()
                        && facets.max_length.is_none_or(|max| max > LONG_URI) =>
                {
                    let mut sources = Vec::from_iter(lengths?.nonempty().map(Source::Name));
                    sources.push(Source::Uri);
                    return Some(Plan { sources, is_exact: false });
                }
                _ => self.atomic_source(builtin, is_item),
            },
        };
        match direct {
            Some(source) if is_plain && self.is_exact(&source, is_item) => {
                Some(Plan { sources: vec![source], is_exact: true })
            }
            direct => Some(Plan { sources: self.with_fallbacks(direct, is_item), is_exact: false }),
        }
    }

    fn has_lengths(&self) -> bool {
        self.simple.facets.min_length > 0 || self.simple.facets.max_length.is_some()
    }

    /// The source of those `texts` that are valid, if any is.
    pub(super) fn listed(
        &self,
        texts: impl IntoIterator<Item = impl Into<String>>,
        is_item: bool,
    ) -> Option<Source> {
        let mut texts: Vec<String> = texts.into_iter().map(Into::into).collect();
        texts.retain(|text| self.is_usable(text, is_item));
        (!texts.is_empty()).then_some(Source::Listed(texts))
    }

    fn matching(&self, is_item: bool) -> Option<Source> {
        text::matching(&self.simple, is_item).map(Source::Matching)
    }

    fn union_source(&self, members: &[Arc<SimpleType>], is_item: bool) -> Option<Source> {
        let mut generators = Vec::new();
        for member in members {
            // A member with a role would write names that the document knows nothing of.
            if member.role() == self.simple.role()
                && let Some(generator) = Self::from_usual_sources(member, &self.prefixes, is_item)
            {
                generators.push(generator);
            }
        }
        (!generators.is_empty()).then_some(Source::Union(generators))
    }

    /// The source for a restriction of `builtin`, which heeds all facets but patterns and enumerations.
    fn atomic_source(&self, builtin: &Builtin, is_item: bool) -> Option<Source> {
        let facets = &self.simple.facets;
        let lengths = Lengths::new(facets.min_length, facets.max_length);
        match (builtin.primitive, builtin.form()) {
            (Primitive::String, Form::Any) if !is_item => lengths.map(Source::Words),
            (Primitive::String, Form::Language) if self.has_lengths() => self.matching(is_item),
            (Primitive::String, Form::Language) => {
                self.listed(text::LANGUAGES.iter().copied(), is_item)
            }
            (Primitive::AnyUri, _) if !self.has_lengths() => Some(Source::Uri),
            // A name is a value of all these types.
            (Primitive::String | Primitive::AnyUri | Primitive::QName, _) => {
                match lengths?.nonempty() {
                    Some(lengths) => Some(Source::Name(lengths)),
                    None => self.listed([""], is_item),
                }
            }
            (Primitive::Boolean, _) => self.listed(BOOLEANS.iter().copied(), is_item),
            (Primitive::HexBinary, _) => lengths.map(Source::Hex),
            (Primitive::Base64Binary, _) => lengths.map(Source::Base64),
            (Primitive::Decimal, _) => Decimals::new(facets).map(Source::Decimal),
            (real @ (Primitive::Float | Primitive::Double), _) => Some(Source::Real(real)),
            (Primitive::Moment(calendar), _) => Some(Source::Moment(calendar)),
            (Primitive::Duration, _) => Some(Source::Duration),
        }
    }

    /// Whether all that `source` writes is valid, in a type without patterns and enumerations.
    fn is_exact(&self, source: &Source, is_item: bool) -> bool {
        match source {
            // They may write no bytes, and an item cannot be empty.
            Source::Hex(_) | Source::Base64(_) => !is_item,
            // Rounding, zones and the lengths of months can take a value just out of its range.
            Source::Real(_) | Source::Moment(_) | Source::Duration => {
                !self.simple.facets.has_range()
            }
            _ => true,
        }
    }

    /// `direct`, and sources for where it fails: the matches of the patterns, and the ends of the range.
    fn with_fallbacks(&self, direct: Option<Source>, is_item: bool) -> Vec<Source> {
        let facets = &self.simple.facets;
        let mut sources = Vec::from_iter(direct);
        if !facets.patterns.is_empty() {
            if let [Source::Decimal(decimals)] = &sources[..] {
                sources.push(Source::PaddedDecimal(decimals.clone()));
            }
            sources.extend(self.matching(is_item));
        }
        let bounds = facets.lower.iter().chain(&facets.upper);
        sources.extend(self.listed(bounds.map(|bound| &bound.text), is_item));
        sources
    }

    /// Appends a string from `source`, unchecked.
    pub(super) fn propose(
        &self,
        source: &Source,
        rng: &mut ValueRng,
        spread: bool,
        out: &mut String,
    ) {
        let facets = &self.simple.facets;
        match source {
            Source::Listed(texts) => out.push_str(rng.pick::<String>(texts)),
            Source::Words(lengths) if !spread => lengths.write_words(rng, out),
            Source::Words(lengths) | Source::Name(lengths) => lengths.write_name(rng, spread, out),
            Source::Uri => text::push_uri(rng, spread, out),
            Source::Hex(lengths) => text::push_hex(lengths.pick(rng, USUAL_HEX_LENGTHS), rng, out),
            Source::Base64(lengths) => {
                text::push_base64(lengths.pick(rng, USUAL_BASE64_LENGTHS), rng, out)
            }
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
                for index in 0..lengths.pick(rng, USUAL_LIST_LENGTHS) {
                    if index > 0 {
                        out.push(' ');
                    }
                    item.write_spread(rng, spread, out);
                }
            }
            Source::Union(members) => rng.pick(members).write_spread(rng, spread, out),
        }
    }
}
