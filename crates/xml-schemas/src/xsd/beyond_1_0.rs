//! What a schema of XSD 1.1 says that its element structures and shapes do not.

use tree_core::Context;

use super::check::fault_under_1_0;
use super::schema::Xsd;
use crate::shape::{Shape, Text};
use crate::values::{Role, SimpleType, Variety, tokens};
use crate::version::XsdVersion;

const UPPER_BOUND_NOTE: &str = "assertions and type alternatives may leave some element structures \
    without a valid document, so a count is an upper bound";

const IDS_NOTE: &str = "XSD 1.1 lets one element have an ID several times, in a list or in the texts of its \
    children; under XSD 1.0 and RELAX NG such a document is invalid";

/// The types of the attributes and the text of `shape`, with their item and member types.
fn simple_types(shape: &Shape) -> Vec<&SimpleType> {
    let mut types: Vec<_> = shape.attributes.iter().map(|attribute| &*attribute.simple).collect();
    if let Text::Value(simple) = &shape.text {
        types.push(simple);
    }
    let mut next = 0;
    while let Some(&simple) = types.get(next) {
        match &simple.variety {
            Variety::Atomic(_) => {}
            Variety::List(item) => types.push(item),
            Variety::Union(members) => types.extend(members.iter().map(|member| &**member)),
        }
        next += 1;
    }
    types
}

fn assertion_facet(shape: &Shape) -> Option<String> {
    let test =
        simple_types(shape).into_iter().find_map(|simple| simple.facets.assertions.first())?;
    Some(format!("the assertion `{}`", test.source()))
}

/// Whether `text`, which is a value of `simple`, is still one with the datatypes of XSD 1.0.
fn is_literal_of_1_0(simple: &SimpleType, text: &str) -> bool {
    match &simple.variety {
        Variety::Atomic(builtin) if builtin.is_wider_than_in_1_0() => {
            SimpleType::builtin(builtin.name).is_some_and(|old| old.value_of(text, &()).is_some())
        }
        Variety::Atomic(_) => true,
        Variety::List(item) => tokens(text).all(|token| is_literal_of_1_0(item, token)),
        Variety::Union(members) => {
            let member = members.iter().find(|member| member.value_of(text, &()).is_some());
            member.is_none_or(|member| is_literal_of_1_0(member, text))
        }
    }
}

/// The enumerated values, bounds, defaults and fixed values of `shape`, each with its type.
fn literals(shape: &Shape) -> Vec<(&SimpleType, &str)> {
    let mut literals = Vec::new();
    for simple in simple_types(shape) {
        let facets = &simple.facets;
        if let Some(enumeration) = &facets.enumeration {
            literals.extend(enumeration.values().map(|text| (simple, text.as_str())));
        }
        for bound in facets.lower.iter().chain(&facets.upper) {
            literals.push((simple, bound.text.as_str()));
        }
    }
    for attribute in shape.attributes.iter() {
        if let Some(preset) = &attribute.preset {
            literals.push((&*attribute.simple, preset.text.as_str()));
        }
    }
    if let (Text::Value(simple), Some(preset)) = (&shape.text, &shape.preset) {
        literals.push((&**simple, preset.text.as_str()));
    }
    literals
}

/// What `shape` has that neither XSD 1.0 nor RELAX NG is written with, in words.
fn feature_of_shape(shape: &Shape) -> Option<String> {
    if shape.any_attribute.as_ref().is_some_and(|wildcard| !wildcard.exclusions.names.is_empty()) {
        return Some("an attribute wildcard with `notQName`".into());
    }
    if shape.attributes.iter().filter(|own| own.simple.role() == Some(Role::Id)).count() > 1 {
        return Some("an element with two ID attributes".into());
    }
    let is_error = |simple: &&SimpleType| matches!(&simple.variety, Variety::Union(members) if members.is_empty());
    if simple_types(shape).iter().any(is_error) {
        return Some("the type `error`".into());
    }
    for (simple, text) in literals(shape) {
        if !is_literal_of_1_0(simple, text) {
            return Some(format!("the value `{text}`"));
        }
    }
    None
}

impl Xsd {
    /// An assertion or an alternative that the roots lead to, in words.
    fn first_test(&self) -> Option<String> {
        let components = &self.components;
        for (declaration, typing) in self.declarations.iter().zip(&self.typings) {
            let (Some(declaration), Some(typing)) = (declaration, typing) else { continue };
            let first_alternative = components.element(*declaration).alternatives.first();
            if let Some(test) = first_alternative.and_then(|own| own.test) {
                return Some(format!("the type alternative `{}`", components.test(test).source()));
            }
            if let Some(&test) = components.definition(typing.definition).assertions.first() {
                return Some(format!("the assertion `{}`", components.test(test).source()));
            }
        }
        self.shapes.iter().find_map(assertion_facet)
    }

    /// The note that counts are upper bounds, if they may be.
    pub(super) fn note_of_tests(&self) -> Option<String> {
        self.first_test().map(|_| UPPER_BOUND_NOTE.to_owned())
    }

    /// The note that a copy of the sources is no XSD 1.0, although it has no construct of 1.1.
    pub(crate) fn note_of_copy(&self, context: &Context) -> Option<String> {
        if self.version() == XsdVersion::V1_0 {
            return None;
        }
        match fault_under_1_0(&self.sources, context) {
            Ok(None) => None,
            Ok(Some(fault)) => {
                Some(format!("the result needs an XSD 1.1 processor, since under 1.0 {fault}"))
            }
            // A check that met a limit has proved nothing.
            Err(_) => Some("the result may need an XSD 1.1 processor".to_owned()),
        }
    }

    /// The note that an export has another rule for IDs, if a document could notice that.
    pub(crate) fn note_of_ids(&self) -> Option<String> {
        let may_repeat_id = |shape: &Shape| {
            let is_list_of_ids = |simple: &SimpleType| {
                !matches!(simple.variety, Variety::Atomic(_)) && simple.may_have(Role::Id)
            };
            matches!(&shape.text, Text::Value(simple) if simple.may_have(Role::Id))
                || shape.attributes.iter().any(|attribute| is_list_of_ids(&attribute.simple))
        };
        let differs = self.version() == XsdVersion::V1_1 && self.shapes.iter().any(may_repeat_id);
        differs.then(|| IDS_NOTE.to_owned())
    }

    /// Something of XSD 1.1 that an export would lose, in words.
    pub(crate) fn inexpressible(&self) -> Option<String> {
        if self.version() == XsdVersion::V1_0 {
            return None;
        }
        self.first_test().or_else(|| self.shapes.iter().find_map(feature_of_shape))
    }
}
