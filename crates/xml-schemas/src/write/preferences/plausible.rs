//! What the names and types of one schema suggest, each worked out when it is first written.
//!
//! A [`Topic`] is a kind of real data, such as a city or an email address. The [`Meaning`] of a name
//! gives its topic, which may depend on the name around it. The [`Pools`] of a simple type then give
//! a value on that topic which the type accepts.

use std::borrow::Cow;
use std::sync::OnceLock;

use edtd::TypeId;

use crate::Schema;
use crate::value_rng::ValueRng;
use crate::values::{Meaning, Pools, Topic};
use crate::write::{AttributeId, ValueId, Vocabulary};

/// An attribute or the text of an element, with the element's parent.
#[derive(Clone, Copy)]
pub(super) struct Holder {
    pub(super) parent: Option<TypeId>,
    pub(super) element: TypeId,
    pub(super) attribute: Option<AttributeId>,
}

#[derive(Debug)]
struct ElementMeaning {
    name: Meaning,
    /// That of its XSD type.
    type_topic: Option<Topic>,
}

/// The caches, by element type, by attribute and by simple type.
#[derive(Debug)]
pub(super) struct Plausible {
    schema: Schema,
    elements: Vec<OnceLock<ElementMeaning>>,
    attributes: Vec<OnceLock<Meaning>>,
    pools: Vec<OnceLock<Pools>>,
}

impl Plausible {
    pub(super) fn new(schema: &Schema, vocabulary: &Vocabulary) -> Self {
        fn unset<T>(count: usize) -> Vec<OnceLock<T>> {
            (0..count).map(|_| OnceLock::new()).collect()
        }
        Self {
            schema: schema.clone(),
            elements: unset(vocabulary.elements.len()),
            attributes: unset(vocabulary.attribute_count()),
            pools: unset(vocabulary.value_count()),
        }
    }

    /// A value of the type `value` for `holder`. `None` leaves it to the generator.
    pub(super) fn draw(
        &self,
        vocabulary: &Vocabulary,
        holder: Holder,
        value: ValueId,
        rng: &mut ValueRng,
    ) -> Option<Cow<'_, str>> {
        let generator = &vocabulary.plan(value).generator;
        let pools = self.pools[value.index()].get_or_init(|| Pools::new(generator.simple_type()));
        pools.draw(generator, self.topics(vocabulary, holder), rng)
    }

    /// The topic of the holder's name, and that of the name of its element's type.
    pub(super) fn topics(&self, vocabulary: &Vocabulary, holder: Holder) -> [Option<Topic>; 2] {
        let element = self.element(vocabulary, holder.element);
        let carrier = vocabulary.element(holder.element).carrier;
        match holder.attribute {
            // An attribute that carries its element's value goes by the element's name, as text does.
            Some(attribute) if Some(attribute) != carrier => {
                let meaning = self.attributes[attribute.index()]
                    .get_or_init(|| Meaning::of(vocabulary.attribute_name(attribute)));
                [meaning.topic(|| Some(&element.name)), None]
            }
            _ => {
                let parent = || Some(&self.element(vocabulary, holder.parent?).name);
                [element.name.topic(parent), element.type_topic]
            }
        }
    }

    fn element(&self, vocabulary: &Vocabulary, ty: TypeId) -> &ElementMeaning {
        self.elements[ty.index()].get_or_init(|| {
            let shapes = self.schema.format().shapes();
            let type_name = shapes.and_then(|shapes| shapes[ty.index()].type_name.as_deref());
            ElementMeaning {
                name: Meaning::of(vocabulary.element_name(ty)),
                type_topic: type_name.and_then(Topic::of_type),
            }
        })
    }
}
