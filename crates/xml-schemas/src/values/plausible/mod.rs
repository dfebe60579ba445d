//! Values that look like real data: a city for `city`, and an ordinary year for any date.
//!
//! A name gives a [`Topic`], and a topic has templates. A type checks the texts of a template once
//! and keeps those that it accepts in a pool, so writing a value is one draw from a list.

mod name;
mod template;
mod topics;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

pub(crate) use name::{Meaning, Topic};
use topics::{
    COMPACT_DATE, DATE, DATE_TIME, LANGUAGE, LOCAL_DATE_TIME, OFFSET_DATE_TIME, OID, TIME, TOPICS,
    URL, URN_OID, URN_UUID, UUID, YEAR, ZONED_TIME,
};

use super::builtin::Form;
use super::time::Calendar;
use super::{Generator, Primitive, SimpleType, Variety};
use crate::value_rng::ValueRng;

/// How many texts of a template are checked.
const POOL_SIZE: usize = 128;
/// A template is given up if the type refuses this many texts before it accepts one.
const MAX_REFUSALS: usize = 32;
/// A number or a date is one of the generator's, often a boundary value, one time in this many.
const UNUSUAL_ODDS: usize = 32;
/// The longest list that is built from plausible items.
const LONGEST_LIST: u64 = 64;

/// The values of one type on one topic.
#[derive(Debug, Default)]
struct NamedPool {
    template: &'static str,
    texts: Vec<String>,
}

/// The plausible values of one simple type. Each pool is filled when it is first needed.
#[derive(Debug)]
pub(crate) struct Pools {
    /// What the type's own name tells.
    type_topic: Option<Topic>,
    /// By topic; there are none if the type takes no hint from names.
    named: Box<[OnceLock<NamedPool>]>,
    unnamed: OnceLock<Vec<String>>,
    /// Whether the generator's own values are worth mixing in.
    has_boundaries: bool,
}

impl Pools {
    pub(crate) fn new(simple: &SimpleType) -> Self {
        let topics = if takes_hints(simple) { TOPICS.len() } else { 0 };
        let has_boundaries = matches!(
            simple.variety,
            Variety::Atomic(builtin) if simple.facets.patterns.is_empty()
                && !matches!(builtin.primitive, Primitive::String | Primitive::AnyUri)
        );
        Self {
            type_topic: simple.topic,
            named: (0..topics).map(|_| OnceLock::new()).collect(),
            unnamed: OnceLock::new(),
            has_boundaries,
        }
    }

    /// A value of the generator's type on the first of the `topics` that has one, the vague ones
    /// last. `None` leaves the value to the generator.
    pub(crate) fn draw(
        &self,
        generator: &Generator,
        topics: [Option<Topic>; 2],
        rng: &mut ValueRng,
    ) -> Option<Cow<'_, str>> {
        let topics = [topics[0], topics[1], self.type_topic];
        for is_vague in [false, true] {
            for &topic in &topics {
                if let Some(topic) = topic
                    && topic.row().is_vague == is_vague
                    && let Some(text) = self.draw_on(topic, generator, rng)
                {
                    return Some(text);
                }
            }
        }
        let pool = self.unnamed.get_or_init(|| unnamed_pool(generator));
        if pool.is_empty() || (self.has_boundaries && rng.one_in(UNUSUAL_ODDS)) {
            return None;
        }
        Some(rng.pick(pool).into())
    }

    fn draw_on(
        &self,
        topic: Topic,
        generator: &Generator,
        rng: &mut ValueRng,
    ) -> Option<Cow<'_, str>> {
        let pool = self.named.get(topic.index())?.get_or_init(|| named_pool(generator, topic));
        if pool.texts.is_empty() {
            return None;
        }
        if topic.row().is_unique {
            let fresh = template::expand(pool.template, rng);
            if generator.accepts_plainly(&fresh) {
                return Some(fresh.into());
            }
        }
        Some(rng.pick(&pool.texts).into())
    }
}

/// Whether a name can improve on the generator. An enumeration already lists what is plausible, and
/// `Oslo` is valid base64 only by accident.
fn takes_hints(simple: &SimpleType) -> bool {
    if simple.facets.enumeration.is_some() {
        return false;
    }
    match &simple.variety {
        Variety::Atomic(builtin) => !matches!(
            builtin.primitive,
            Primitive::Boolean | Primitive::HexBinary | Primitive::Base64Binary | Primitive::QName
        ),
        Variety::List(item) => takes_hints(item),
        Variety::Union(members) => members.iter().any(|member| takes_hints(member)),
    }
}

/// Whether the values are URIs. Such a type accepts nearly any text, as a relative reference.
fn holds_uris(simple: &SimpleType) -> bool {
    match &simple.variety {
        Variety::Atomic(builtin) => builtin.primitive == Primitive::AnyUri,
        Variety::List(item) => holds_uris(item),
        Variety::Union(members) => members.iter().any(|member| holds_uris(member)),
    }
}

/// The texts of `template` that the generator's type accepts.
fn accepted(generator: &Generator, template: &str) -> Vec<String> {
    let needs_scheme = holds_uris(generator.simple_type());
    let mut rng = ValueRng::new(0);
    let mut pool = Vec::new();
    for attempt in 0..POOL_SIZE {
        if attempt == MAX_REFUSALS && pool.is_empty() {
            break;
        }
        let text = template::expand(template, &mut rng);
        if (!needs_scheme || text.contains(':')) && generator.accepts_plainly(&text) {
            pool.push(text);
        }
    }
    pool
}

/// The values of the first template that suits the type well, or else of one that suits it at all.
fn named_pool(generator: &Generator, topic: Topic) -> NamedPool {
    let mut best = NamedPool::default();
    for template in topic.row().templates {
        let texts = accepted(generator, template);
        if texts.len() > best.texts.len() {
            best = NamedPool { template, texts };
        }
        if best.texts.len() >= POOL_SIZE * 3 / 4 {
            break;
        }
    }
    best
}

/// Ordinary values of the generator's type; none where the generator's own are as good.
fn unnamed_pool(generator: &Generator) -> Vec<String> {
    let simple = generator.simple_type();
    if let Variety::Atomic(builtin) = simple.variety
        && builtin.primitive == Primitive::QName
    {
        let prefixed = generator.prefixes().iter().map(|(prefix, _)| format!("{prefix}:{{word}}"));
        let templates = ["{word}".to_owned()].into_iter().chain(prefixed);
        let mut pools = templates.map(|template| accepted(generator, &template));
        return pools.find(|pool| pool.len() == POOL_SIZE).unwrap_or_default();
    }
    if !takes_hints(simple) {
        return Vec::new();
    }
    let mut rng = ValueRng::new(0);
    let mut pool = Vec::new();
    match &simple.variety {
        Variety::Atomic(builtin) => {
            // A type that refuses most of a template has a narrow range, which the generator covers.
            let templates = ordinary_templates(builtin.primitive, builtin.form());
            let mut pools = templates.iter().map(|template| accepted(generator, template));
            return pools.find(|pool| pool.len() >= POOL_SIZE / 2).unwrap_or_default();
        }
        Variety::List(item) => {
            let items = ordinary_values(generator, item);
            let shortest = simple.facets.min_length.max(1);
            if items.is_empty() || shortest > LONGEST_LIST {
                return Vec::new();
            }
            for _ in 0..POOL_SIZE {
                let length = shortest + rng.below(3) as u64;
                let length = length.min(simple.facets.max_length.unwrap_or(length));
                let list: Vec<&str> = (0..length).map(|_| &**rng.pick(&items)).collect();
                pool.push(list.join(" "));
            }
        }
        Variety::Union(members) => {
            let each = (2 * POOL_SIZE).div_ceil(members.len());
            for member in members {
                let values = ordinary_values(generator, member);
                pool.extend(values.iter().cycle().take(each).cloned());
            }
        }
    }
    pool.retain(|text| generator.accepts_plainly(text));
    pool
}

/// Some ordinary values of `part`, an item or a member of the type of `whole`.
fn ordinary_values(whole: &Generator, part: &Arc<SimpleType>) -> Vec<String> {
    let Ok(generator) = Generator::new(part, whole.prefixes()) else { return Vec::new() };
    let mut values = unnamed_pool(&generator);
    if values.is_empty() {
        let mut rng = ValueRng::new(0);
        values = vec![String::new(); POOL_SIZE];
        for value in &mut values {
            generator.write(&mut rng, value);
        }
    }
    values
}

/// Templates for a value whose name tells nothing, the best first.
fn ordinary_templates(primitive: Primitive, form: Form) -> &'static [&'static str] {
    const FRACTIONS: &[&str] =
        &["{1-99}.{0-9}|{1-999}.{00-99}|{1-99}", "{0-9}.{0-9}", "0.{01-99}", "{1-99}"];
    match (primitive, form) {
        (_, Form::Language) => &[LANGUAGE],
        (_, Form::Nmtoken | Form::Name | Form::NcName) => &["{word}", "{word}{1-99}"],
        (_, Form::Integer(..)) => &["{1-9}|{1-99}|{1-99}|{0-999}", "-{1-99}"],
        (Primitive::Decimal | Primitive::Float | Primitive::Double, _) => FRACTIONS,
        (Primitive::String, _) => {
            &["{words}", "{word}", "{Word}", "{1-999}", URL, DATE, COMPACT_DATE, OID, UUID]
        }
        (Primitive::AnyUri, _) => &[URL, URN_OID, URN_UUID],
        (Primitive::Duration, _) => &["PT{1-59}M|PT{1-23}H|P{1-30}D", "P{1-11}M|P{1-5}Y"],
        (Primitive::Moment(Calendar::DateTime), _) => {
            &[DATE_TIME, OFFSET_DATE_TIME, LOCAL_DATE_TIME]
        }
        (Primitive::Moment(Calendar::Date), _) => &[DATE],
        (Primitive::Moment(Calendar::Time), _) => &[TIME, ZONED_TIME],
        (Primitive::Moment(Calendar::YearMonth), _) => &["{2015-2029}-{01-12}"],
        (Primitive::Moment(Calendar::Year), _) => &[YEAR],
        _ => &[],
    }
}

/// A text on `topic` for a place where any text may stand.
pub(crate) fn free_text(topic: Topic, rng: &mut ValueRng) -> Cow<'static, str> {
    static POOLS: [OnceLock<Vec<String>>; TOPICS.len()] = [const { OnceLock::new() }; TOPICS.len()];
    if topic.row().is_unique {
        return template::expand(topic.row().templates[0], rng).into();
    }
    let pool = POOLS[topic.index()].get_or_init(|| {
        let mut rng = ValueRng::new(0);
        let template = topic.row().templates[0];
        (0..POOL_SIZE).map(|_| template::expand(template, &mut rng)).collect()
    });
    rng.pick(pool).into()
}
