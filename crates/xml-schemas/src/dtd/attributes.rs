//! The attribute types of a DTD, as the simple types that all formats share.

use std::sync::Arc;

use tree_core::xml::{AttributeDecl, AttributeDefault, AttributeType};
use tree_core::{Context, HashMap, InputError};

use crate::shape::{Attribute, Preset};
use crate::values::{Facet, SimpleType, WhiteSpace};

/// A built-in type's name, the tokens that it is restricted to, and its fixed value.
type Recipe = (&'static str, Vec<Arc<str>>, Option<String>);

/// Makes each simple type once, so that it gets one generator.
#[derive(Default)]
pub(super) struct SimpleTypes(HashMap<Recipe, Arc<SimpleType>>);

impl SimpleTypes {
    /// `None` if the fixed value is not of the type.
    pub(super) fn get(&mut self, recipe: Recipe, context: &Context) -> Option<Arc<SimpleType>> {
        if let Some(known) = self.0.get(&recipe) {
            return Some(known.clone());
        }
        let (built_in, tokens, fixed) = &recipe;
        let mut facets = Vec::new();
        for value in tokens {
            facets.push(Facet { name: "enumeration", value, namespaces: &() });
        }
        let mut simple = SimpleType::tokenized(built_in)?.restrict(&facets, context).ok()?;
        // The reader has normalised a value, so such characters in it come from character references.
        simple.refuses_breaks = simple.white_space == WhiteSpace::Collapse;
        if let Some(fixed) = fixed {
            simple = simple.only(fixed, &()).ok()?;
        }
        let simple = Arc::new(simple);
        self.0.insert(recipe, simple.clone());
        Some(simple)
    }

    /// Whether the default or fixed value of `declared`, if it has one, is of its type.
    pub(super) fn admits_default(&mut self, declared: &AttributeDecl, context: &Context) -> bool {
        let Some(text) = declared.default.value() else { return true };
        let recipe = (built_in_name(&declared.kind), listed_tokens(&declared.kind), None);
        self.get(recipe, context).is_some_and(|simple| simple.value_of(text, &()).is_some())
    }

    /// The attribute that is `declared`. A default that is not of its type is dropped. Such a fixed
    /// value is an error, since it leaves the attribute no value.
    pub(super) fn attribute(
        &mut self,
        declared: &AttributeDecl,
        context: &Context,
    ) -> Result<Attribute, InputError> {
        let default = declared.default.value();
        let is_fixed = matches!(declared.default, AttributeDefault::Fixed(_));
        let fixed = if is_fixed { default.map(String::from) } else { None };
        let recipe = (built_in_name(&declared.kind), listed_tokens(&declared.kind), fixed);
        let simple = self.get(recipe, context).ok_or_else(|| bad_default(declared))?;
        let mut preset = None;
        if let Some(text) = default
            && let Some(value) = simple.value_of(text, &())
        {
            preset = Some(Preset { text: text.into(), value, is_fixed });
        }
        Ok(Attribute {
            definition: None,
            is_inheritable: false,
            name: declared.name.to_string(),
            simple,
            is_required: declared.default == AttributeDefault::Required,
            preset,
            place: Some(declared.place.clone()),
        })
    }
}

pub(super) fn bad_default(declared: &AttributeDecl) -> InputError {
    let message = format!("the default value of `{}` is not of its type", declared.name);
    InputError::new(message).at(declared.place.location())
}

fn built_in_name(kind: &AttributeType) -> &'static str {
    match kind {
        AttributeType::Cdata => "string",
        AttributeType::Id => "ID",
        AttributeType::Idref => "IDREF",
        AttributeType::Idrefs => "IDREFS",
        AttributeType::Entity => "ENTITY",
        AttributeType::Entities => "ENTITIES",
        AttributeType::Nmtoken => "NMTOKEN",
        AttributeType::Nmtokens => "NMTOKENS",
        AttributeType::Notation(_) | AttributeType::Enumeration(_) => "token",
    }
}

fn listed_tokens(kind: &AttributeType) -> Vec<Arc<str>> {
    match kind {
        AttributeType::Notation(tokens) | AttributeType::Enumeration(tokens) => tokens.to_vec(),
        _ => Vec::new(),
    }
}
