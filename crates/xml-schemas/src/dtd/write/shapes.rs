//! A DTD's attribute types, narrowed to the values that are worth writing.
//!
//! Entity and notation names must be declared, a namespace declaration must hold a URI, and the
//! attributes of XML's own, such as `xml:lang`, have types that a DTD does not show.

use std::sync::Arc;

use tree_core::xml::{AttributeDecl, AttributeType, EntityValue};
use tree_core::{Context, HashMap};

use crate::dtd::prefixes::declared_prefix;
use crate::dtd::{Dtd, SimpleTypes};
use crate::names::XML;
use crate::shape::{Attribute, Shape};
use crate::values::SimpleType;

/// For each type of `dtd`, the shape that its elements are written with.
pub(super) fn for_writing(dtd: &Dtd, context: &Context) -> Vec<Shape> {
    let mut narrower = Narrower::new(dtd, context);
    let mut shapes = Vec::new();
    for (ty, shape) in dtd.edtd.types().zip(&dtd.shapes) {
        let declarations = dtd.declarations.attributes(dtd.edtd.label_name(ty));
        let mut attributes = Vec::new();
        for (attribute, declared) in shape.attributes.iter().zip(declarations) {
            if let Some(narrowed) = narrower.narrow(attribute, declared) {
                attributes.push(narrowed);
            }
        }
        // Namespace declarations come before the attributes that use them.
        attributes.sort_by_key(|attribute| declared_prefix(&attribute.name).is_none());
        shapes.push(Shape::new(attributes.into(), shape.text.clone()));
    }
    shapes
}

fn is_fixed(attribute: &Attribute) -> bool {
    attribute.preset.as_ref().is_some_and(|preset| preset.is_fixed)
}

/// Narrows the attributes of one DTD.
struct Narrower<'a> {
    dtd: &'a Dtd,
    context: &'a Context,
    simple_types: SimpleTypes,
    /// For each attribute that declares a namespace, a value that the DTD gives it somewhere.
    namespaces: HashMap<&'a str, &'a str>,
    /// The names of the unparsed entities.
    entities: Vec<Arc<str>>,
}

impl<'a> Narrower<'a> {
    fn new(dtd: &'a Dtd, context: &'a Context) -> Self {
        let mut namespaces = HashMap::default();
        for attribute in dtd.shapes.iter().flat_map(|shape| shape.attributes.iter()) {
            if let Some(prefix) = declared_prefix(&attribute.name)
                && let Some(preset) = &attribute.preset
                && may_declare(prefix, &preset.text)
            {
                namespaces.insert(&*attribute.name, &*preset.text);
            }
        }
        let mut entities = Vec::new();
        for entity in dtd.declarations.entities() {
            if matches!(entity.value, EntityValue::Unparsed { .. }) {
                entities.push(entity.name.clone());
            }
        }
        Self { dtd, context, simple_types: SimpleTypes::default(), namespaces, entities }
    }

    /// The attribute as it is written, or `None` if it never is.
    fn narrow(&mut self, attribute: &Attribute, declared: &AttributeDecl) -> Option<Attribute> {
        let is_fixed = is_fixed(attribute);
        // A fixed value is written out, for the readers that do not load the DTD.
        let mut is_required = attribute.is_required || is_fixed;
        let narrowed = match (&declared.kind, declared_prefix(&attribute.name)) {
            (AttributeType::Entity | AttributeType::Entities, _) => self.entity_type(attribute),
            (AttributeType::Notation(names), _) if !is_fixed => self.notation_type(names),
            (AttributeType::Cdata, Some(prefix)) => {
                let uri = self.namespace_for(attribute, prefix)?;
                is_required = true;
                self.simple_type("string", vec![uri])
            }
            (_, Some(prefix)) => {
                is_required |= !prefix.is_empty();
                None
            }
            (AttributeType::Cdata | AttributeType::Nmtoken, None) if !is_fixed => {
                self.reserved_type(&attribute.name, &declared.kind)
            }
            _ => None,
        };
        let simple = narrowed.unwrap_or_else(|| attribute.simple.clone());
        Some(Attribute { simple, is_required, ..attribute.clone() })
    }

    /// The built-in type of this name, restricted to the `listed` values if there are any.
    fn simple_type(
        &mut self,
        name: &'static str,
        listed: Vec<Arc<str>>,
    ) -> Option<Arc<SimpleType>> {
        self.simple_types.get((name, listed, None), self.context)
    }

    /// The unparsed entities that `attribute` may name, if there are any.
    fn entity_type(&mut self, attribute: &Attribute) -> Option<Arc<SimpleType>> {
        let mut fitting = self.entities.clone();
        fitting.retain(|entity| attribute.simple.value_of(entity, &()).is_some());
        if fitting.is_empty() {
            return None;
        }
        self.simple_type("token", fitting)
    }

    /// Those of the `names` that are declared as notations.
    fn notation_type(&mut self, names: &[Arc<str>]) -> Option<Arc<SimpleType>> {
        let notations = self.dtd.declarations.notations();
        let mut usable = names.to_vec();
        usable.retain(|name| notations.iter().any(|notation| notation.name == *name));
        if usable.is_empty() {
            // A union without members has no value.
            return Some(Arc::new(SimpleType::union(Vec::new())));
        }
        self.simple_type("token", usable)
    }

    /// The type that XML gives to one of its own attributes.
    fn reserved_type(&mut self, name: &str, kind: &AttributeType) -> Option<Arc<SimpleType>> {
        match name {
            "xml:lang" => self.simple_type("language", Vec::new()),
            "xml:space" => self.simple_type("token", vec!["default".into(), "preserve".into()]),
            "xml:id" => self.simple_type("ID", Vec::new()),
            "xml:base" if *kind == AttributeType::Cdata => self.simple_type("anyURI", Vec::new()),
            _ => None,
        }
    }

    /// The namespace that `attribute` binds to `prefix`, or `None` if it is better left out.
    fn namespace_for(&self, attribute: &Attribute, prefix: &str) -> Option<Arc<str>> {
        let preset = attribute.preset.as_ref().map(|preset| &*preset.text);
        let usable = preset.filter(|uri| may_declare(prefix, uri));
        if is_fixed(attribute) && usable.is_none() {
            return None;
        }
        if prefix == "xml" {
            return Some(XML.into());
        }
        if let Some(uri) = usable.or(self.namespaces.get(&*attribute.name).copied()) {
            return Some(uri.into());
        }
        // No name needs a default namespace, so none is made up without need.
        if prefix.is_empty() && !attribute.is_required {
            return None;
        }
        Some(format!("urn:example:{prefix}").into())
    }
}

/// Only the default namespace can be declared empty.
fn may_declare(prefix: &str, uri: &str) -> bool {
    prefix.is_empty() || !uri.is_empty()
}
