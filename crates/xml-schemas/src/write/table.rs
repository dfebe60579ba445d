//! The filler of formats whose element types each have one [`Shape`]: DTDs and XSDs.
//!
//! There, attributes and text do not depend on the children. So each type is looked at once, and
//! becomes a [`Row`] that says what to write.

use edtd::{Edtd, TypeId};
use tree_core::{HashMap, IndexMap};

use super::{
    AttributeId, ElementBuilder, Enumeration, Fill, Inventory, Presence, Slot, Usage, ValueId,
    Vocabulary,
};
use crate::names::{XSI, expand};
use crate::shape::{Attribute, Nil, Shape, Text};

/// How many optional attributes an element tries for, each entry equally likely. Real documents use few.
pub(super) const OPTIONAL_COUNTS: [usize; 8] = [0, 0, 0, 1, 1, 1, 2, 3];
/// One element in this many gets an arbitrary set of them instead, so that every set can come up.
const ANY_SET_ODDS: usize = 128;

/// An attribute with the type of its values.
#[derive(Clone, Copy, Debug)]
struct TypedAttribute {
    name: AttributeId,
    value: ValueId,
}

impl TypedAttribute {
    #[inline]
    fn add(self, presence: Presence, builder: &mut ElementBuilder<'_, '_>) {
        builder.attribute(self.name, Fill::Value(self.value), presence);
        builder.apply_wished_value();
    }
}

/// How an element can be nil.
#[derive(Clone, Copy, Debug)]
struct Nillable {
    /// `xsi:nil`
    attribute: AttributeId,
    /// Whether an element without children is valid only if it is nil.
    is_needed: bool,
}

/// What the elements of one type are given.
#[derive(Debug, Default)]
struct Row {
    /// `xsi:type` with its value.
    type_name: Option<(AttributeId, String)>,
    nil: Option<Nillable>,
    required: Vec<TypedAttribute>,
    optional: Vec<TypedAttribute>,
    /// The type of its text, if it has simple content.
    value: Option<ValueId>,
    is_mixed: bool,
}

/// For each type, its attributes and text.
#[derive(Debug)]
pub(crate) struct Table(Vec<Row>);

impl Table {
    /// `hints` has the schema's own prefixes by namespace.
    pub(crate) fn new(
        edtd: &Edtd,
        shapes: &[Shape],
        hints: &IndexMap<String, String>,
    ) -> (Vocabulary, Self) {
        let mut usage = Usage::new(edtd);
        for shape in shapes {
            for attribute in shape.attributes.iter() {
                usage.add_attribute(&attribute.name);
                usage.add_values(&attribute.simple);
            }
            if let Text::Value(simple) = &shape.text {
                usage.add_values(simple);
            }
            if shape.names_type
                && let Some(name) = &shape.type_name
            {
                usage.add_qname(name);
            }
            if shape.names_type || shape.nil != Nil::Never {
                usage.add_attribute(&expand(XSI, "type"));
            }
        }
        let mut vocabulary = Vocabulary::new(edtd, &usage, hints);
        let rows = edtd.types().zip(shapes).map(|(ty, shape)| Row::new(ty, shape, &mut vocabulary));
        let table = Self(rows.collect());
        (vocabulary, table)
    }

    /// As [`ElementFiller::fill_element`](crate::format::ElementFiller::fill_element).
    pub(crate) fn fill_element(
        &self,
        ty: TypeId,
        wanted: &[AttributeId],
        builder: &mut ElementBuilder<'_, '_>,
    ) {
        let row = &self.0[ty.index()];
        if let Some((attribute, name)) = &row.type_name {
            builder.attribute(*attribute, Fill::Literal(name), Presence::Required);
        }
        for attribute in &row.required {
            attribute.add(Presence::Required, builder);
        }
        row.add_optional(wanted, builder);
        // An element with a wish is nil only if it must be, as the wish may be for its text.
        if let Some(nil) = row.nil
            && builder.is_leaf()
            && (nil.is_needed || (builder.wish().is_none() && builder.draw_nil()))
        {
            builder.attribute(nil.attribute, Fill::Literal("true"), Presence::Required);
        } else if let Some(value) = row.value {
            builder.text(Fill::Value(value));
            builder.apply_wished_value();
        } else if row.is_mixed {
            builder.free_text(0);
            for (child, _) in builder.children().enumerate() {
                builder.free_text(child + 1);
            }
        }
    }
}

impl Inventory for Table {
    fn optional_attributes(&self, ty: TypeId) -> Vec<AttributeId> {
        self.0[ty.index()].optional.iter().map(|attribute| attribute.name).collect()
    }

    fn enumerations(&self, vocabulary: &Vocabulary) -> Vec<Vec<(Slot, Enumeration)>> {
        let mut known = HashMap::<ValueId, Enumeration>::default();
        let mut by_type = Vec::new();
        for row in &self.0 {
            let mut enumerations = Vec::new();
            for (slot, value) in row.typed_slots() {
                let texts =
                    known.entry(value).or_insert_with(|| vocabulary.enumerated(value).into());
                if !texts.is_empty() {
                    enumerations.push((slot, texts.clone()));
                }
            }
            by_type.push(enumerations);
        }
        by_type
    }
}

impl Row {
    /// Also tells `vocabulary` which attributes `ty` may have, and whether it can be written at all.
    fn new(ty: TypeId, shape: &Shape, vocabulary: &mut Vocabulary) -> Self {
        let mut row = Self { is_mixed: matches!(shape.text, Text::Mixed), ..Self::default() };
        if shape.names_type
            && let Some(name) = &shape.type_name
        {
            let attribute = vocabulary.attribute(&expand(XSI, "type"));
            row.type_name = Some((attribute, vocabulary.qualify(name, true)));
        }
        if shape.nil != Nil::Never {
            let attribute = vocabulary.attribute(&expand(XSI, "nil"));
            row.nil = Some(Nillable { attribute, is_needed: shape.nil == Nil::Needed });
        }
        for attribute in shape.attributes.iter() {
            row.add_attribute(ty, attribute, vocabulary);
        }
        if let Text::Value(simple) = &shape.text {
            match (vocabulary.value(simple), &mut row.nil) {
                (Ok(value), _) => row.value = Some(value),
                // Without any valid text, it can still be nil.
                (Err(_), Some(nil)) => nil.is_needed = true,
                (Err(cause), None) => vocabulary.forbid(ty, format!("for its text, {cause}")),
            }
        }
        row
    }

    fn add_attribute(&mut self, ty: TypeId, attribute: &Attribute, vocabulary: &mut Vocabulary) {
        let name = vocabulary.attribute(&attribute.name);
        let value = vocabulary.value(&attribute.simple);
        // Namespace declarations go where they are needed, not where a cover wants them.
        let is_declaration = attribute.name.split(':').next() == Some("xmlns");
        if !is_declaration {
            match &value {
                Ok(value) => vocabulary.offer(ty, name, *value),
                Err(cause) => vocabulary.refuse(ty, name, cause.clone()),
            }
        }
        // A reference that is left to its default would dangle.
        let has_default_name = attribute.preset.is_some() && attribute.simple.has_roles();
        let is_needed = attribute.is_required || has_default_name;
        match value {
            Ok(value) if is_needed => self.required.push(TypedAttribute { name, value }),
            Ok(value) => self.optional.push(TypedAttribute { name, value }),
            Err(cause) if is_needed => {
                vocabulary.forbid(ty, format!("for its attribute `{}`, {cause}", attribute.name));
            }
            Err(_) => {}
        }
    }

    /// Its attributes and then its text, each with its simple type.
    fn typed_slots(&self) -> impl Iterator<Item = (Slot, ValueId)> {
        let attributes = self.required.iter().chain(&self.optional);
        let attributes =
            attributes.map(|attribute| (Slot::Attribute(attribute.name), attribute.value));
        let text = self.value.map(|value| (Slot::Text(0), value));
        attributes.chain(text)
    }

    /// Adds optional attributes, in their order: the `wanted` ones if there are any, and else a few at random.
    #[inline]
    fn add_optional(&self, wanted: &[AttributeId], builder: &mut ElementBuilder<'_, '_>) {
        if !wanted.is_empty() {
            for attribute in self.optional.iter().filter(|own| wanted.contains(&own.name)) {
                attribute.add(Presence::Optional, builder);
            }
            return;
        }
        if builder.wants_no_others || self.optional.is_empty() {
            return;
        }
        // One draw decides both between the two ways, and how many attributes the usual way tries for.
        let rng = builder.rng();
        let draw = rng.below(ANY_SET_ODDS);
        if draw == 0 {
            let chosen: Vec<_> = self.optional.iter().filter(|_| rng.one_in(2)).collect();
            for attribute in chosen {
                attribute.add(Presence::Optional, builder);
            }
            return;
        }
        let tries = OPTIONAL_COUNTS[draw % OPTIONAL_COUNTS.len()];
        let mut previous = None;
        for index in rng.few_below(tries, self.optional.len()) {
            let Some(attribute) = self.optional.get(index) else { break };
            if previous != Some(index) {
                attribute.add(Presence::Optional, builder);
            }
            previous = Some(index);
        }
    }
}
