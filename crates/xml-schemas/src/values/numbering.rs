//! Numbering the distinct values of a simple type, and finding those that two types share.

use std::cmp::Ordering;
use std::sync::Arc;

use tree_core::IndexMap;

use super::facets::Bound;
use super::pattern::Pattern;
use super::value::BASE64;
use super::{Facets, Namespaces, Primitive, SimpleType, Value, Variety, push_integer};

/// How many spellings are tried for each value that is asked for.
const SPELLINGS_PER_VALUE: usize = 4;
/// The most digits that every validator must handle.
const PORTABLE_DIGITS: u64 = 18;
/// The most types that [`SimpleType::overlaps`] gives before it falls back on a coarse answer.
const MAX_OVERLAPS: usize = 64;

/// The first values of a type in a fixed order, each with a spelling.
#[derive(Debug, Default)]
pub(crate) struct Numbering {
    pub(crate) values: IndexMap<Value, String>,
    /// Whether the type has no other value.
    pub(crate) is_complete: bool,
}

impl Numbering {
    /// Numbers up to `limit` values. It finds none where they are too many to matter, as for dates.
    pub(crate) fn new(simple: &SimpleType, prefixes: &Vec<(String, String)>, limit: usize) -> Self {
        let spellings_left = SPELLINGS_PER_VALUE * limit;
        let mut lister =
            Lister { simple, prefixes, limit, spellings_left, values: IndexMap::default() };
        let is_complete = lister.list();
        Self { values: lister.values, is_complete }
    }
}

/// Each way of listing returns whether it saw every value.
struct Lister<'a> {
    simple: &'a SimpleType,
    prefixes: &'a Vec<(String, String)>,
    limit: usize,
    spellings_left: usize,
    values: IndexMap<Value, String>,
}

impl Lister<'_> {
    /// Adds the value of `text`, if it has one. Returns whether there is room to go on.
    fn offer(&mut self, text: &str) -> bool {
        if self.spellings_left == 0 || self.values.len() > self.limit {
            return false;
        }
        self.spellings_left -= 1;
        if let Some(value) = self.simple.value_of(text, self.prefixes) {
            self.values.entry(value).or_insert_with(|| text.into());
        }
        true
    }

    /// As [`Self::offer`], in whatever spelling the patterns allow.
    fn offer_value(&mut self, value: &Value, text: &str) -> bool {
        let spelled = self.simple.spell(value, text, self.prefixes);
        self.offer(spelled.as_deref().unwrap_or(text))
    }

    fn list(&mut self) -> bool {
        let simple = self.simple;
        if let Some(listed) = &simple.facets.enumeration {
            let prefixes = self.prefixes;
            return listed
                .iter()
                .all(|(value, text)| self.offer_value(value, &value.respell(text, prefixes)));
        }
        match &simple.variety {
            Variety::Atomic(builtin) => self.list_atomic(builtin.primitive),
            Variety::List(item) => self.list_lists(item),
            Variety::Union(members) => {
                let mut is_complete = true;
                for member in members {
                    let own = Numbering::new(member, self.prefixes, self.limit);
                    is_complete &= own.is_complete;
                    is_complete &=
                        own.values.iter().all(|(value, text)| self.offer_value(value, text));
                }
                is_complete || self.list_matches(0, None)
            }
        }
    }

    fn list_atomic(&mut self, primitive: Primitive) -> bool {
        let facets = &self.simple.facets;
        let is_short = facets.max_length.is_some_and(|max| max <= 1);
        match primitive {
            Primitive::Boolean => ["true", "false", "1", "0"].iter().all(|text| self.offer(text)),
            Primitive::String | Primitive::AnyUri => {
                self.list_matches(facets.min_length, facets.max_length)
            }
            Primitive::Decimal => self.list_decimals() || self.list_matches(0, None),
            Primitive::HexBinary if is_short && facets.patterns.is_empty() => {
                self.offer("") && (0..256).all(|byte| self.offer(&format!("{byte:02X}")))
            }
            Primitive::Base64Binary if is_short && facets.patterns.is_empty() => {
                let digit = |index: usize| char::from(BASE64[index]);
                let encode = |byte: usize| format!("{}{}==", digit(byte / 4), digit(byte % 4 * 16));
                self.offer("") && (0..256).all(|byte| self.offer(&encode(byte)))
            }
            _ => self.list_matches(0, None),
        }
    }

    /// Lists the strings that the patterns and lengths allow, if these narrow the type much.
    fn list_matches(&mut self, min: u64, max: Option<u64>) -> bool {
        let patterns: Vec<&Pattern> =
            self.simple.facets.patterns.iter().map(|own| &**own).collect();
        if patterns.is_empty() && max.is_none_or(|max| max > 3) {
            return false;
        }
        self.spellings_left = SPELLINGS_PER_VALUE * self.limit;
        Pattern::list_matches(&patterns, min, max, &mut |text| self.offer(text))
    }

    /// Counts through the finest grid that the digit facets allow, outwards from the number nearest 0.
    fn list_decimals(&mut self) -> bool {
        let facets = &self.simple.facets;
        let finest = facets.fraction_digits.into_iter().chain(facets.total_digits).min();
        let scale = finest.unwrap_or(3).min(PORTABLE_DIGITS) as u32;
        let (low, high) = mantissas(facets, scale);
        if let (Some(lower), Some(upper)) = (&facets.lower, &facets.upper)
            && lower.value == upper.value
        {
            return self.offer_value(&lower.value, &lower.text);
        }
        let first = low.max(0).min(high);
        for mantissa in (first..=high).chain((low..first).rev()) {
            let text = scaled(mantissa, scale);
            let Some(decimal) = super::decimal::Decimal::parse(&text) else { continue };
            if !self.offer_value(&Value::Decimal(decimal), &text) {
                return false;
            }
        }
        finest == Some(u64::from(scale))
    }

    fn list_lists(&mut self, item: &SimpleType) -> bool {
        let facets = &self.simple.facets;
        let items = Numbering::new(item, self.prefixes, self.limit);
        let mut lists = vec![String::new()];
        for length in 0.. {
            if length >= facets.min_length && !lists.iter().all(|list| self.offer(list)) {
                return false;
            }
            if lists.is_empty() || facets.max_length == Some(length) {
                break;
            }
            if lists.len() * items.values.len() > self.spellings_left || length > self.limit as u64
            {
                return false;
            }
            let longer = lists.iter().flat_map(|list| {
                items.values.values().map(move |item| format!("{list} {item}").trim().to_owned())
            });
            lists = longer.collect();
        }
        items.is_complete && facets.patterns.is_empty()
    }
}

/// The range of the integers that, divided by 10^`scale`, may meet `facets`.
fn mantissas(facets: &Facets, scale: u32) -> (i128, i128) {
    let digits = facets.total_digits.unwrap_or(u64::MAX).saturating_add(scale.into());
    let largest = 10i128.checked_pow(digits.min(99) as u32).unwrap_or(i128::MAX);
    let rounded = |bound: &Option<Bound>| match &bound.as_ref()?.value {
        Value::Decimal(decimal) => Some(decimal.floor_and_ceiling(scale)),
        _ => None,
    };
    let low = rounded(&facets.lower).map_or(-largest, |(_, ceiling)| ceiling.max(-largest));
    let high = rounded(&facets.upper).map_or(largest, |(floor, _)| floor.min(largest));
    (low, high)
}

/// `mantissa` / 10^`scale`, without zeros at the end of its fraction.
fn scaled(mantissa: i128, scale: u32) -> String {
    let mut text = String::new();
    push_integer(mantissa, scale as usize + 1, &mut text);
    if scale == 0 {
        return text;
    }
    text.insert(text.len() - scale as usize, '.');
    text.trim_end_matches('0').trim_end_matches('.').into()
}

/// The ways to write the number `text` with signs and zeros that a pattern may ask for.
fn paddings(text: &str) -> impl Iterator<Item = String> {
    let unsigned = text.trim().trim_start_matches(['+', '-']);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let whole = whole.trim_start_matches('0');
    let fraction = fraction.trim_end_matches('0');
    let signs: &[&str] = if text.trim().starts_with('-') { &["-"] } else { &["", "+"] };
    let wholes = (1..=12).map(move |width| format!("{whole:0>width$}"));
    let signed =
        wholes.flat_map(move |whole| signs.iter().map(move |sign| format!("{sign}{whole}")));
    signed.flat_map(move |whole| {
        (0..=4)
            .map(move |width| format!("{whole}.{fraction:0<width$}").trim_end_matches('.').into())
    })
}

/// Of two bounds at one end, the one that lies further to the `inside`.
fn tighter(own: &Option<Bound>, other: &Option<Bound>, inside: Ordering) -> Option<Bound> {
    match (own, other) {
        (Some(first), Some(second)) if second.value.compare(&first.value) != Some(inside) => {
            own.clone()
        }
        (_, Some(_)) => other.clone(),
        (_, None) => own.clone(),
    }
}

/// The smaller of two maxima, where `None` is no bound.
fn lower_maximum(own: Option<u64>, other: Option<u64>) -> Option<u64> {
    own.into_iter().chain(other).min()
}

impl SimpleType {
    /// How this type writes `value`, which another one writes as `text`, if it has that value.
    pub(crate) fn spell(
        &self,
        value: &Value,
        text: &str,
        namespaces: &dyn Namespaces,
    ) -> Option<String> {
        let fits = |text: &str| self.value_of(text, namespaces).is_some_and(|own| own == *value);
        if fits(text) {
            return Some(text.into());
        }
        let is_plain =
            matches!(self.variety, Variety::Atomic(_)) && self.facets.patterns.is_empty();
        let others: Vec<String> = match value {
            Value::String(normalized) | Value::Uri(normalized) => vec![normalized.to_string()],
            Value::Boolean(true) => vec!["true".into(), "1".into()],
            Value::Boolean(false) => vec!["false".into(), "0".into()],
            Value::Binary(Primitive::HexBinary, _) => {
                vec![text.to_lowercase(), text.to_uppercase()]
            }
            Value::Decimal(_) if is_plain => paddings(text).take(1).collect(),
            Value::Decimal(_) => return paddings(text).find(|text| fits(text)),
            _ => Vec::new(),
        };
        others.into_iter().find(|text| fits(text))
    }

    /// Types that together have all values that this one shares with `other`, and few besides.
    pub(crate) fn overlaps(self: &Arc<Self>, other: &Arc<Self>) -> Vec<Arc<Self>> {
        let found: Vec<_> = match (&self.variety, &other.variety) {
            _ if self.facets.enumeration.is_some() => return vec![self.clone()],
            _ if other.facets.enumeration.is_some() => return vec![other.clone()],
            (Variety::Union(members), _) => {
                members.iter().flat_map(|member| member.overlaps(other)).collect()
            }
            (_, Variety::Union(members)) => {
                members.iter().flat_map(|member| self.overlaps(member)).collect()
            }
            (Variety::Atomic(own), Variety::Atomic(theirs))
                if own.primitive == theirs.primitive =>
            {
                // The stricter built-in type tells a generator what the strings look like.
                let is_narrower = other.white_space > self.white_space || own.is_free_text();
                let (base, added) = if is_narrower { (other, self) } else { (self, other) };
                vec![Arc::new(base.with_facets_of(added))]
            }
            (Variety::List(own), Variety::List(theirs)) => {
                let mut list = self.with_facets_of(other);
                list.variety = Variety::List(Arc::new(Self::union(own.overlaps(theirs))));
                vec![Arc::new(list)]
            }
            _ => Vec::new(),
        };
        if found.len() > MAX_OVERLAPS { vec![self.clone()] } else { found }
    }

    fn with_facets_of(&self, other: &Self) -> Self {
        let mut both = self.clone();
        let facets = &mut both.facets;
        let added = &other.facets;
        facets.min_length = facets.min_length.max(added.min_length);
        facets.max_length = lower_maximum(facets.max_length, added.max_length);
        facets.total_digits = lower_maximum(facets.total_digits, added.total_digits);
        facets.fraction_digits = lower_maximum(facets.fraction_digits, added.fraction_digits);
        facets.lower = tighter(&facets.lower, &added.lower, Ordering::Greater);
        facets.upper = tighter(&facets.upper, &added.upper, Ordering::Less);
        // Only a string has one spelling, which must then match the patterns of both.
        if let Variety::Atomic(builtin) = self.variety
            && matches!(builtin.primitive, Primitive::String | Primitive::AnyUri)
        {
            facets.patterns.extend(added.patterns.iter().cloned());
        }
        both
    }
}
