//! The values that a field can have, alone or together with fields that must equal it.
//!
//! A [`Domain`] is the intersection of some simple types. A small one is listed in full. From a
//! large one values are drawn at random, and it is *numbered*, that is listed up to a bound, only
//! when draws keep hitting values that are taken. A type has a *role* if it is an ID or refers to one.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use tree_core::{HashMap, IndexMap};

use crate::value_rng::ValueRng;
use crate::values::{Generator, Numbering, SimpleType, Value, Variety, tokens};
use crate::write::{ValueId, Vocabulary};

/// A domain of up to this many values is listed at once, and bounds the rows of a key. Every domain
/// pays for listing so many, which keeps the number low.
pub(crate) const FEW_VALUES: usize = 1024;
/// How many values of a larger domain are numbered once random ones keep colliding. They are kept
/// as long as the writer, so this bounds the memory.
const MANY_VALUES: usize = 1 << 17;
/// Random draws stop adding to a numbering after this many in a row that gave nothing new. By then
/// what is missing very likely has a chance below one in a few hundred.
const FRUITLESS_DRAWS: usize = 2000;
/// Draws from a generator that decide whether it is of use for several types at once. One that
/// misses so often would seldom hit in a search either. It bounds the number of overlaps too.
const PROBES: usize = 200;

/// The type of the values that keys compare. A list of references counts as one name, repeated.
fn compared_type(vocabulary: &Vocabulary, ty: ValueId) -> &Arc<SimpleType> {
    let plan = vocabulary.plan(ty);
    let simple = plan.generator.simple_type();
    match &simple.variety {
        Variety::List(item) if plan.role.is_some() => item,
        _ => simple,
    }
}

/// Whether values of the two types can be equal at all. Xerces and libxml2 hold an attribute without
/// a type equal to no string.
pub(crate) fn are_comparable(vocabulary: &Vocabulary, first: ValueId, second: ValueId) -> bool {
    let is_untyped = |ty| {
        let variety = &vocabulary.plan(ty).whole_type().variety;
        matches!(variety, Variety::Atomic(builtin) if builtin.name == "anySimpleType")
    };
    is_untyped(first) == is_untyped(second)
}

/// The value of `text` in a field of type `ty`, as keys compare it.
pub(super) fn parse(vocabulary: &Vocabulary, ty: ValueId, text: &str) -> Option<Value> {
    let plan = vocabulary.plan(ty);
    if !plan.admits(text) {
        return None;
    }
    let value = plan.whole_type().value_of(text, vocabulary.prefixes())?;
    match value {
        Value::List(mut names) if plan.role.is_some() => {
            names.dedup();
            if names.len() == 1 { names.pop() } else { None }
        }
        _ => Some(value),
    }
}

/// How a field of type `ty` writes `value`, which another field writes as `text`.
pub(super) fn spell(
    vocabulary: &Vocabulary,
    ty: ValueId,
    value: &Value,
    text: &str,
) -> Option<String> {
    let plan = vocabulary.plan(ty);
    let simple = plan.whole_type();
    if plan.role.is_none() {
        let spelled = simple.spell(value, text, vocabulary.prefixes());
        return spelled.filter(|text| plan.admits(text));
    }
    let name = tokens(text).next()?;
    let spelled = match simple.variety {
        Variety::List(_) => vec![name; simple.facets.min_length.max(1) as usize].join(" "),
        _ => name.into(),
    };
    (parse(vocabulary, ty, &spelled)? == *value).then_some(spelled)
}

/// The values that all of some types have.
#[derive(Debug)]
pub(crate) struct Domain {
    types: Vec<ValueId>,
    /// Between them, these have every value of the domain.
    overlaps: Vec<Arc<SimpleType>>,
    /// For those overlaps in which some value of the domain turned up; none if it is complete.
    generators: Vec<Generator>,
    /// The values that a numbering up to [`FEW_VALUES`] finds.
    first: Numbering,
    /// The longer list of [`Self::numbered`].
    many: OnceLock<IndexMap<Value, String>>,
}

impl Domain {
    fn new(types: &[ValueId], vocabulary: &Vocabulary) -> Self {
        let mut overlaps = vec![compared_type(vocabulary, types[0]).clone()];
        for &ty in &types[1..] {
            let other = compared_type(vocabulary, ty);
            overlaps = overlaps.iter().flat_map(|own| own.overlaps(other)).collect();
            // The first type alone is a coarse answer, but never a wrong one.
            if overlaps.len() > PROBES {
                overlaps = vec![compared_type(vocabulary, types[0]).clone()];
            }
        }
        let mut domain = Self {
            types: types.to_vec(),
            overlaps,
            generators: Vec::new(),
            first: Numbering::default(),
            many: OnceLock::new(),
        };
        domain.first = domain.number(FEW_VALUES, vocabulary);
        if !domain.first.is_complete {
            domain.generators = domain.useful_generators(vocabulary);
        }
        domain
    }

    /// Lists up to `limit` values of each overlap, and keeps those that all types have.
    fn number(&self, limit: usize, vocabulary: &Vocabulary) -> Numbering {
        let mut all = Numbering { values: IndexMap::default(), is_complete: true };
        for simple in &self.overlaps {
            let own = Numbering::new(simple, vocabulary.prefixes(), limit);
            all.is_complete &= own.is_complete;
            let shared = own.values.into_iter();
            all.values.extend(shared.filter(|(value, text)| self.has(value, text, vocabulary)));
        }
        all
    }

    /// The generators of the overlaps that hit the domain. The seed is fixed, so that a domain does
    /// not depend on which document needs it first.
    fn useful_generators(&self, vocabulary: &Vocabulary) -> Vec<Generator> {
        let prefixes = Arc::new(vocabulary.prefixes().clone());
        let mut rng = ValueRng::new(0);
        let mut is_useful = |generator: &Generator| {
            (0..PROBES).any(|_| self.draw_from(generator, &mut rng, vocabulary).is_some())
        };
        let all = self.overlaps.iter().filter_map(|simple| Generator::new(simple, &prefixes).ok());
        all.filter(|generator| is_useful(generator)).collect()
    }

    /// Whether every type has `value`, which `text` spells in some type.
    pub(super) fn has(&self, value: &Value, text: &str, vocabulary: &Vocabulary) -> bool {
        self.types.iter().all(|&ty| spell(vocabulary, ty, value, text).is_some())
    }

    /// All values, if they are few.
    pub(crate) fn few(&self) -> Option<&IndexMap<Value, String>> {
        self.first.is_complete.then_some(&self.first.values)
    }

    /// Whether it is proved to have no value.
    pub(crate) fn is_empty(&self) -> bool {
        self.few().is_some_and(IndexMap::is_empty)
    }

    /// Whether some value of it is known.
    pub(super) fn has_values(&self) -> bool {
        !self.first.values.is_empty() || !self.generators.is_empty()
    }

    /// A random value of a large domain, seldom the same twice; `None` if this draw missed.
    pub(super) fn draw(
        &self,
        rng: &mut ValueRng,
        vocabulary: &Vocabulary,
    ) -> Option<(Value, String)> {
        let generator = self.generators.get(rng.below(self.generators.len()))?;
        self.draw_from(generator, rng, vocabulary)
    }

    fn draw_from(
        &self,
        generator: &Generator,
        rng: &mut ValueRng,
        vocabulary: &Vocabulary,
    ) -> Option<(Value, String)> {
        let mut text = String::new();
        generator.write_spread(rng, true, &mut text);
        let value = generator.simple_type().value_of(&text, vocabulary.prefixes())?;
        self.has(&value, &text, vocabulary).then_some((value, text))
    }

    /// All values of a small domain, and up to [`MANY_VALUES`] of a large one, numbered on first use.
    pub(super) fn numbered(&self, vocabulary: &Vocabulary) -> &IndexMap<Value, String> {
        if let Some(few) = self.few() {
            return few;
        }
        self.many.get_or_init(|| {
            let Numbering { mut values, is_complete } = self.number(MANY_VALUES, vocabulary);
            let mut rng = ValueRng::new(0);
            let mut fruitless = 0;
            while !is_complete && values.len() < MANY_VALUES && fruitless < FRUITLESS_DRAWS {
                let known = values.len();
                values.extend(self.draw(&mut rng, vocabulary));
                fruitless = if values.len() > known { 0 } else { fruitless + 1 };
            }
            values
        })
    }
}

/// The domains that a writer has needed so far. Each depends on its types alone.
#[derive(Debug, Default)]
pub(crate) struct Domains(Mutex<HashMap<Vec<ValueId>, Arc<Domain>>>);

impl Domains {
    /// The values that all `types` have. There is one type at least.
    pub(crate) fn get(&self, types: &[ValueId], vocabulary: &Vocabulary) -> Arc<Domain> {
        let mut types = types.to_vec();
        types.sort_unstable();
        types.dedup();
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = known.entry(types);
        entry.or_insert_with_key(|types| Arc::new(Domain::new(types, vocabulary))).clone()
    }
}
