//! Which optional attributes an element gets.
//!
//! With example documents, each attribute is drawn at its smoothed rate in those ([`AttributeRates`]).
//! Otherwise an element gets only a few ([`draw_few`]). Its *carrier* is the attribute that holds
//! its value in place of a text, and is preferred in both cases. The odds below are a matter of taste:
//! they make documents look ordinary, and still let every attribute occur.

use edtd::TypeId;
use smallvec::SmallVec;
use tree_core::{Error, HashMap};

use crate::given::read_elements;
use crate::names::{XML, element_of, split};
use crate::value_rng::ValueRng;
use crate::write::table::OPTIONAL_COUNTS;
use crate::write::vocabulary::ElementPlan;
use crate::write::{AttributeId, Prepared, Vocabulary};

/// An element of the examples weighs this many times as much as the guess that smooths the rates.
const EXAMPLE_WEIGHT: u64 = 10;
/// An element that carries its value in an attribute tries for others one time in this many.
const BESIDE_CARRIER_ODDS: usize = 8;
/// An attribute is drawn from at least this many places, some of them empty. Otherwise a lone `id`
/// would be on most elements.
const FEWEST_LOTS: usize = 4;
/// An attribute that is mostly noise is kept one time in this many.
const NOISE_ODDS: usize = 32;

/// The optional attributes of one element, which are usually few.
pub(in crate::write) type Chosen = SmallVec<[AttributeId; 4]>;

/// A probability.
#[derive(Clone, Copy, Debug)]
struct Rate {
    numerator: u64,
    denominator: u64,
}

/// How often an element name, and each attribute with it, occurs in the examples.
#[derive(Default)]
struct Counts {
    elements: u64,
    attributes: HashMap<String, u64>,
}

/// For each type whose name occurs in the examples, how likely each of its attributes is.
#[derive(Debug)]
pub(super) struct AttributeRates(Vec<Option<Vec<(AttributeId, Rate)>>>);

impl AttributeRates {
    pub(super) fn count(
        prepared: &Prepared,
        documents: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<[u8]>)>,
    ) -> Result<Self, Error> {
        let Prepared { schema, vocabulary, context, .. } = prepared;
        let mut by_name = HashMap::<String, Counts>::default();
        for (name, bytes) in documents {
            read_elements(schema, name.as_ref(), bytes.as_ref(), context, |element, _| {
                let counts = by_name.entry(element.name.clone()).or_default();
                counts.elements += 1;
                for (attribute, _) in &element.attributes {
                    *counts.attributes.entry(attribute.clone()).or_default() += 1;
                }
                Ok(())
            })?;
        }
        let edtd = schema.edtd();
        let rates = edtd.types().map(|ty| {
            let counts = by_name.get(element_of(edtd.label_name(ty)))?;
            Some(smoothed_rates(vocabulary, vocabulary.element(ty), counts))
        });
        Ok(Self(rates.collect()))
    }

    /// The attributes for one element; `None` if the examples have none of its name.
    pub(super) fn draw(&self, ty: TypeId, rng: &mut ValueRng) -> Option<Chosen> {
        let mut chosen = Chosen::new();
        for &(attribute, rate) in self.0[ty.index()].as_ref()? {
            if rng.between(1, rate.denominator.into()) <= rate.numerator.into() {
                chosen.push(attribute);
            }
        }
        Some(chosen)
    }
}

/// An attribute that k of n elements have gets the rate (k + q/10) / (n + 1/10). The guess q is
/// 1/(m + 1) for an element with m attributes, so that unseen ones are rare however many there are.
/// For the attribute that carries the element's value it is 1.
fn smoothed_rates(
    vocabulary: &Vocabulary,
    element: &ElementPlan,
    counts: &Counts,
) -> Vec<(AttributeId, Rate)> {
    let scale = element.attributes.len() as u64 + 1;
    let denominator = scale * (EXAMPLE_WEIGHT * counts.elements + 1);
    let mut rates = Vec::new();
    for &attribute in &element.attributes {
        let seen = counts.attributes.get(vocabulary.attribute_name(attribute)).copied();
        let guess = if element.carrier == Some(attribute) { scale } else { 1 };
        let numerator = scale * EXAMPLE_WEIGHT * seen.unwrap_or(0) + guess;
        rates.push((attribute, Rate { numerator, denominator }));
    }
    rates
}

/// The attributes for an element of which nothing is known: the one that carries its value, and a
/// few others.
pub(super) fn draw_few(vocabulary: &Vocabulary, ty: TypeId, rng: &mut ValueRng) -> Chosen {
    let element = vocabulary.element(ty);
    let mut chosen = Chosen::new();
    if let Some(carrier) = element.carrier {
        chosen.push(carrier);
    }
    if element.attributes.is_empty() || (!chosen.is_empty() && !rng.one_in(BESIDE_CARRIER_ODDS)) {
        return chosen;
    }
    for _ in 0..*rng.pick(&OPTIONAL_COUNTS) {
        let index = rng.below(element.attributes.len().max(FEWEST_LOTS));
        let Some(&attribute) = element.attributes.get(index) else { continue };
        if !is_noise(vocabulary.attribute_name(attribute)) || rng.one_in(NOISE_ODDS) {
            chosen.push(attribute);
        }
    }
    chosen
}

/// Whether `name` is `xml:base`, which would move every link below it, or one that samples use where
/// a wildcard allows any: `any`, perhaps with a number.
fn is_noise(name: &str) -> bool {
    if name.ends_with("base") {
        return name == "xml:base" || split(name) == (XML, "base");
    }
    let stem = name.trim_end_matches(|last: char| last.is_ascii_digit());
    stem.ends_with("any") && split(stem).1 == "any"
}
