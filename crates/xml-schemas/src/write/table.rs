//! The filler of formats whose element types each have one [`Shape`].

use edtd::{Edtd, TypeId};
use smallvec::SmallVec;
use tree_core::{HashMap, IndexMap};

use super::{
    AttributeId, ElementBuilder, Enumeration, Fill, Inventory, Slot, Usage, ValueId, Vocabulary,
};
use crate::names::{XSI, expand};
use crate::shape::{Nil, Shape, Text};

/// How many optional attributes an element tries for, each entry equally likely.
pub(super) const OPTIONAL_COUNTS: [usize; 8] = [0, 0, 0, 1, 1, 1, 2, 3];

#[derive(Debug, Default)]
struct Row {
    /// `xsi:type` with its value.
    type_name: Option<(AttributeId, String)>,
    /// `xsi:nil`, and whether an element without children needs it.
    nil: Option<(AttributeId, bool)>,
    required: Vec<(AttributeId, ValueId)>,
    optional: Vec<(AttributeId, ValueId)>,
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
            shape
                .type_name
                .iter()
                .filter(|_| shape.names_type)
                .for_each(|name| usage.add_qname(name));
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
        children: usize,
        wanted: &[AttributeId],
        builder: &mut ElementBuilder<'_, '_>,
    ) {
        let row = &self.0[ty.index()];
        if let Some((attribute, name)) = &row.type_name {
            builder.attribute(*attribute, Fill::Literal(name), false);
        }
        for &(attribute, value) in &row.required {
            builder.attribute(attribute, Fill::Value(value), false);
            builder.grant_value();
        }
        for index in row.choose_optional(wanted, builder) {
            let (attribute, value) = row.optional[index];
            builder.attribute(attribute, Fill::Value(value), true);
            builder.grant_value();
        }
        let may_be_nil = builder.wish().is_none();
        match (row.nil, row.value) {
            (Some((nil, is_needed)), _)
                if children == 0 && (is_needed || may_be_nil && builder.draw_nil()) =>
            {
                builder.attribute(nil, Fill::Literal("true"), false);
            }
            (_, Some(value)) => {
                builder.text(0, Fill::Value(value));
                builder.grant_value();
            }
            _ if row.is_mixed => (0..=children).for_each(|gap| builder.free_text(gap, children)),
            _ => {}
        }
    }
}

impl Inventory for Table {
    fn optional_attributes(&self, ty: TypeId) -> Vec<AttributeId> {
        self.0[ty.index()].optional.iter().map(|&(attribute, _)| attribute).collect()
    }

    fn enumerations(&self, vocabulary: &Vocabulary) -> Vec<Vec<(Slot, Enumeration)>> {
        let mut known = HashMap::<ValueId, Enumeration>::default();
        let mut by_type = Vec::new();
        for row in &self.0 {
            let attributes = row.required.iter().chain(&row.optional);
            let attributes =
                attributes.map(|&(attribute, value)| (Slot::Attribute(attribute), value));
            let mut own = Vec::new();
            for (slot, value) in attributes.chain(row.value.map(|value| (Slot::Text(0), value))) {
                let texts =
                    known.entry(value).or_insert_with(|| vocabulary.enumerated(value).into());
                if !texts.is_empty() {
                    own.push((slot, texts.clone()));
                }
            }
            by_type.push(own);
        }
        by_type
    }
}

impl Row {
    fn new(ty: TypeId, shape: &Shape, vocabulary: &mut Vocabulary) -> Self {
        let mut row = Self { is_mixed: matches!(shape.text, Text::Mixed), ..Self::default() };
        if let Some(name) = shape.type_name.as_ref().filter(|_| shape.names_type) {
            let attribute = vocabulary.attribute(&expand(XSI, "type"));
            row.type_name = Some((attribute, vocabulary.qualify(name, true)));
        }
        if shape.nil != Nil::Never {
            row.nil = Some((vocabulary.attribute(&expand(XSI, "nil")), shape.nil == Nil::Needed));
        }
        for attribute in shape.attributes.iter() {
            let (id, value) =
                (vocabulary.attribute(&attribute.name), vocabulary.value(&attribute.simple));
            // Namespace declarations go where they are needed, not where a cover wants them.
            if attribute.name.split(':').next() != Some("xmlns") {
                match &value {
                    Ok(value) => vocabulary.offer(ty, id, Some(*value)),
                    Err(cause) => vocabulary.refuse(ty, id, cause.clone()),
                }
            }
            // A reference that is left to its default would dangle.
            let is_needed =
                attribute.is_required || attribute.preset.is_some() && attribute.simple.has_roles();
            match value {
                Ok(value) if is_needed => row.required.push((id, value)),
                Ok(value) => row.optional.push((id, value)),
                Err(cause) if is_needed => {
                    vocabulary
                        .forbid(ty, format!("for its attribute `{}`, {cause}", attribute.name));
                }
                Err(_) => {}
            }
        }
        if let Text::Value(simple) = &shape.text {
            match (vocabulary.value(simple), &mut row.nil) {
                (Ok(value), _) => row.value = Some(value),
                (Err(_), Some((_, is_needed))) => *is_needed = true,
                (Err(cause), None) => vocabulary.forbid(ty, format!("for its text, {cause}")),
            }
        }
        row
    }

    /// Indices in `optional`, ascending. A few are usual, and any set can come up.
    #[inline]
    fn choose_optional(
        &self,
        wanted: &[AttributeId],
        builder: &mut ElementBuilder<'_, '_>,
    ) -> SmallVec<[usize; 8]> {
        if builder.wants_no_others && wanted.is_empty() {
            return SmallVec::new();
        }
        let (all, rng) = (0..self.optional.len(), builder.rng());
        if all.is_empty() || !wanted.is_empty() {
            return all.filter(|&index| wanted.contains(&self.optional[index].0)).collect();
        }
        let roll = rng.below(128);
        if roll == 0 {
            return all.filter(|_| rng.one_in(2)).collect();
        }
        let mut chosen = SmallVec::new();
        for _ in 0..OPTIONAL_COUNTS[roll % 8] {
            let index = rng.below(all.end);
            if let Err(at) = chosen.binary_search(&index) {
                chosen.insert(at, index);
            }
        }
        chosen
    }
}
