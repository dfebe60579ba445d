//! What the elements of each type offer to the fields of identity constraints.
//!
//! A field ends at an attribute or at an element with simple content. The [`Holder`] of a type says
//! which of these its elements have, with the types of their values. An element of `anyType` is
//! *untyped*: it can be a field only if it is written with `xsi:type="xs:string"`. [`FieldNames`]
//! has the names at which any field ends, so that all other attributes can be ignored.

use std::sync::Arc;

use edtd::{Edtd, TypeId};
use tree_core::HashSet;

use crate::names::{XSD, XSI, element_of, expand};
use crate::shape::{Nil, Shape, Text};
use crate::values::SimpleType;
use crate::write::{AttributeId, ValueId, Vocabulary};
use crate::xsd::components::{ANY_TYPE, Components, Element, Methods};
use crate::xsd::constraint::{Category, Constraint};
use crate::xsd::selection::NameTest;

/// An attribute that some field may select.
#[derive(Clone, Copy, Debug)]
pub(super) struct AttributeHolder {
    pub(super) attribute: AttributeId,
    pub(super) value: ValueId,
    pub(super) is_required: bool,
}

/// What a field finds when it selects the element itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Contents {
    /// No value: a field must not select it.
    Complex,
    /// A value of this type, unless the element is nil. Without a type it is always nil.
    Simple(Option<ValueId>),
    /// Its type is `anyType`, so it has such a value if `xsi:type` makes it a string.
    Untyped(ValueId),
}

/// What the elements of one type offer to fields.
#[derive(Debug)]
pub(super) struct Holder {
    pub(super) attributes: Vec<AttributeHolder>,
    pub(super) contents: Contents,
    /// Whether its declaration is nillable, which a key forbids even where it is not nil.
    pub(super) is_nillable: bool,
    /// `xsi:nil`, if it may be nil.
    pub(super) nil: Option<AttributeId>,
    /// Whether empty text stands for another value.
    pub(super) has_default: bool,
}

impl Holder {
    pub(super) fn new(
        shape: &Shape,
        declaration: Option<&Element>,
        is_untyped: bool,
        names: &FieldNames,
        vocabulary: &mut Vocabulary,
    ) -> Self {
        let mut attributes = Vec::new();
        for own in shape.attributes.iter().filter(|own| names.attributes.has(&own.name)) {
            if let Ok(value) = vocabulary.value(&own.simple) {
                let attribute = vocabulary.attribute(&own.name);
                attributes.push(AttributeHolder { attribute, value, is_required: own.is_required });
            }
        }
        // As a string, an untyped element can have no attributes.
        if is_untyped {
            attributes.clear();
        }
        let contents = match &shape.text {
            Text::Value(simple) if is_untyped => {
                vocabulary.value(simple).map_or(Contents::Complex, Contents::Untyped)
            }
            _ if is_untyped => {
                vocabulary.value(&names.string).map_or(Contents::Complex, Contents::Untyped)
            }
            Text::Value(simple) => Contents::Simple(vocabulary.value(simple).ok()),
            _ => Contents::Complex,
        };
        Self {
            attributes,
            contents,
            is_nillable: declaration.is_some_and(|element| element.is_nillable),
            nil: (shape.nil != Nil::Never).then(|| vocabulary.attribute(&expand(XSI, "nil"))),
            has_default: shape.preset.as_ref().is_some_and(|preset| !preset.text.is_empty()),
        }
    }

    /// The attributes that pass `test`.
    pub(super) fn attributes<'a>(
        &'a self,
        test: &'a NameTest,
        vocabulary: &'a Vocabulary,
    ) -> impl Iterator<Item = &'a AttributeHolder> {
        self.attributes.iter().filter(|own| test.matches(vocabulary.attribute_name(own.attribute)))
    }

    /// The type of its text as a field of a constraint of this `category`, or why it cannot be one.
    pub(super) fn text(&self, category: Category) -> Result<Option<ValueId>, &'static str> {
        match self.contents {
            Contents::Complex => Err("has complex content"),
            _ if self.is_nillable && category == Category::Key => Err("is nillable"),
            Contents::Simple(value) => Ok(value),
            Contents::Untyped(value) => Ok(Some(value)),
        }
    }

    /// Whether it may be nil as a field of a constraint of this `category`. XSD 1.0 does not let a
    /// nil field excuse a reference from having a key.
    pub(super) fn may_be_nil(&self, category: Category) -> bool {
        self.nil.is_some() && category == Category::Unique
    }
}

/// The names that pass any of some tests.
#[derive(Default)]
pub(in crate::xsd) struct NameSet {
    names: HashSet<String>,
    wildcards: Vec<NameTest>,
}

impl NameSet {
    fn add(&mut self, test: &NameTest) {
        if let NameTest::Is(name) = test {
            self.names.insert(name.clone());
        } else if !self.wildcards.contains(test) {
            self.wildcards.push(test.clone());
        }
    }

    pub(in crate::xsd) fn has(&self, name: &str) -> bool {
        self.names.contains(name) || self.wildcards.iter().any(|test| test.matches(name))
    }
}

/// The names at which fields end.
pub(in crate::xsd) struct FieldNames {
    pub(in crate::xsd) attributes: NameSet,
    elements: NameSet,
    /// The attributes that the fields of keys name.
    key_attributes: NameSet,
    string: Arc<SimpleType>,
}

impl FieldNames {
    pub(in crate::xsd) fn new<'c>(constraints: impl Iterator<Item = &'c Constraint>) -> Self {
        let mut names = Self {
            attributes: NameSet::default(),
            elements: NameSet::default(),
            key_attributes: NameSet::default(),
            string: Arc::new(SimpleType::string()),
        };
        for constraint in constraints {
            for path in constraint.fields.iter().flat_map(|field| &field.paths) {
                if let Some(test) = &path.attribute {
                    names.attributes.add(test);
                    if constraint.category == Category::Key {
                        names.key_attributes.add(test);
                    }
                } else if let Some(test) = path.steps.last() {
                    names.elements.add(test);
                } else {
                    // The field is the selected element itself or, after `.//`, any below it.
                    for selected in &constraint.selector.paths {
                        let last = if path.is_far { None } else { selected.steps.last() };
                        names.elements.add(last.unwrap_or(&NameTest::Any));
                    }
                }
            }
        }
        names
    }

    /// Changes a shape so that the fields of constraints are just what is written: their defaults
    /// are written out, and a wildcard offers the global attributes that keys ask for.
    pub(in crate::xsd) fn adapt(&self, shape: &mut Shape, components: &Components) {
        let declared = shape.attributes.len();
        let mut attributes = shape.attributes.to_vec();
        let with_globals = crate::xsd::lower::with_global_attributes(shape, components);
        let globals = with_globals.attributes[declared..].iter();
        for global in globals.filter(|global| self.key_attributes.has(&global.name)) {
            attributes.push(global.clone());
        }
        for attribute in attributes.iter_mut().filter(|own| own.preset.is_some()) {
            attribute.is_required |= self.attributes.has(&attribute.name);
        }
        shape.attributes = attributes.into();
    }

    /// Whether a field may select an element of type `ty` that needs an `xsi:type` to have a value.
    pub(super) fn is_untyped(&self, edtd: &Edtd, ty: TypeId, element: &Element) -> bool {
        element.definition == ANY_TYPE
            && !element.blocked.meets(Methods::RESTRICTION)
            && self.elements.has(element_of(edtd.label_name(ty)))
    }
}

/// The name of the type that an untyped field is given.
pub(super) fn string_type() -> String {
    expand(XSD, "string")
}
