//! Prepares a grammar for writing.
//!
//! Each datatype gets a generator. One that has none becomes `notAllowed`, which takes with it the
//! attributes and branches that need it. So no path through a prepared pattern gets stuck on a value.

use std::sync::{Arc, Mutex};

use edtd::{Edtd, TypeId};
use tree_core::{Context, HashMap, IndexSet};

use super::strings::{Except, NO_VALUE, draw_value};
use super::{Extent, RelaxNgFiller, TypePatterns};
use crate::format::ElementFiller;
use crate::relaxng::derive::Deriver;
use crate::relaxng::pattern::{Kind, NamesId, Pattern, PatternId};
use crate::relaxng::{Grammar, RelaxNg};
use crate::value_rng::ValueRng;
use crate::values::{Facet, SimpleType};
use crate::write::{AttributeId, Usage, ValueId, Vocabulary};

/// Prepares to write the documents of `schema`, whose structures are `edtd`.
pub(in crate::relaxng) fn filler(
    schema: &RelaxNg,
    edtd: &Edtd,
    context: &Context,
) -> (Vocabulary, Box<dyn ElementFiller>) {
    let grammar = &schema.grammar;
    let mut planner = Planner::new(schema, edtd, context);
    let mut types = Vec::new();
    let mut types_of_leaf = HashMap::<PatternId, Vec<TypeId>>::default();
    for (ty, &element) in edtd.types().zip(&schema.elements) {
        let content = planner.plan_content(ty, grammar.elements[element.index()].content);
        let leaf = planner.deriver.patterns.add(Pattern::Element(element));
        types.push(TypePatterns { leaf, content });
        types_of_leaf.entry(leaf).or_default().push(ty);
    }
    let filler = RelaxNgFiller {
        grammar: grammar.clone(),
        types,
        types_of_leaf,
        attributes: planner.attributes,
        values: planner.values,
        any_text: planner.any_text,
        deriver: planner.deriver,
        idle: Mutex::default(),
    };
    (planner.vocabulary, Box::new(filler))
}

/// The names that the documents of `grammar` use.
fn usage_of(grammar: &Grammar, edtd: &Edtd) -> Usage {
    let mut usage = Usage::new(edtd);
    for id in (0..grammar.patterns.len()).map(PatternId::new) {
        if let Pattern::Attribute(names, _) = grammar.patterns.get(id) {
            for name in grammar.names(*names).samples().iter() {
                usage.add_attribute(name);
            }
        }
    }
    for simple in grammar.datatypes.iter() {
        usage.add_values(simple);
    }
    usage
}

/// Collects the parts of a [`RelaxNgFiller`], which says what they are.
struct Planner<'a> {
    grammar: &'a Arc<Grammar>,
    context: &'a Context,
    vocabulary: Vocabulary,
    any_text: ValueId,
    deriver: Deriver,
    attributes: HashMap<NamesId, Vec<AttributeId>>,
    values: HashMap<(PatternId, Extent), Option<ValueId>>,
    /// Why the last datatype without a generator has none.
    last_cause: String,
}

impl<'a> Planner<'a> {
    fn new(schema: &'a RelaxNg, edtd: &Edtd, context: &'a Context) -> Self {
        let grammar = &schema.grammar;
        let mut vocabulary = Vocabulary::new(edtd, &usage_of(grammar, edtd), &schema.prefixes);
        let any_text =
            vocabulary.value(&Arc::new(SimpleType::string())).expect("there are strings");
        Self {
            grammar,
            context,
            vocabulary,
            any_text,
            deriver: Deriver::new(grammar.patterns.clone()),
            attributes: HashMap::default(),
            values: HashMap::default(),
            last_cause: String::new(),
        }
    }

    /// The part of the `content` of `ty` that can be written. It tells the vocabulary which attributes
    /// that part has, and which only the rest has.
    fn plan_content(&mut self, ty: TypeId, content: PatternId) -> PatternId {
        let writable = self.writable(content, Extent::Whole);
        if writable == PatternId::NOT_ALLOWED && content != PatternId::NOT_ALLOWED {
            self.vocabulary.forbid(ty, self.last_cause.clone());
        }
        let mut seen = IndexSet::default();
        for (attribute, value) in self.attributes_in(writable) {
            if seen.insert(attribute) {
                // Text, a choice or a list has no generator of its own.
                let own = self.values.get(&(value, Extent::Whole)).copied().flatten();
                self.vocabulary.offer(ty, attribute, own.unwrap_or(self.any_text));
            }
        }
        for (attribute, value) in self.attributes_in(content) {
            if seen.insert(attribute) {
                let reason = if self.writable(value, Extent::Whole) == PatternId::NOT_ALLOWED {
                    self.last_cause.clone()
                } else {
                    "it goes only with an attribute or a text that has no valid value".to_owned()
                };
                self.vocabulary.refuse(ty, attribute, reason);
            }
        }
        writable
    }

    /// The attributes that `content` mentions, each with the pattern of its value.
    fn attributes_in(&mut self, content: PatternId) -> Vec<(AttributeId, PatternId)> {
        let mut found = Vec::new();
        for &leaf in self.deriver.next(content, Kind::Attribute).iter() {
            if let Pattern::Attribute(names, value) = *self.deriver.patterns.get(leaf) {
                found.extend(self.attributes[&names].iter().map(|&attribute| (attribute, value)));
            }
        }
        found
    }

    /// The pattern `id` with `notAllowed` for each datatype that has no generator.
    fn writable(&mut self, id: PatternId, extent: Extent) -> PatternId {
        let grammar = self.grammar;
        let pattern = match *grammar.patterns.get(id) {
            Pattern::Data { .. } => {
                let has_value = self.plan_value(id, extent).is_some();
                return if has_value { id } else { PatternId::NOT_ALLOWED };
            }
            Pattern::List(items) => Pattern::List(self.writable(items, Extent::Item)),
            Pattern::OneOrMore(inner) => Pattern::OneOrMore(self.writable(inner, extent)),
            Pattern::Attribute(names, value) => {
                self.attributes.entry(names).or_insert_with(|| {
                    let samples = grammar.names(names).samples();
                    samples.iter().map(|name| self.vocabulary.attribute(name)).collect()
                });
                Pattern::Attribute(names, self.writable(value, Extent::Whole))
            }
            Pattern::Joined(operator, ref operands) => {
                let operands: Vec<_> =
                    operands.iter().map(|&operand| self.writable(operand, extent)).collect();
                return self.deriver.patterns.join(operator, operands);
            }
            _ => return id,
        };
        self.deriver.patterns.add(pattern)
    }

    /// The simple type that the datatype `id` is written with, if it has a value.
    fn plan_value(&mut self, id: PatternId, extent: Extent) -> Option<ValueId> {
        // A failure is worked out again, as that sets `last_cause`.
        if let Some(&Some(known)) = self.values.get(&(id, extent)) {
            return Some(known);
        }
        let Pattern::Data { data, except } = *self.grammar.patterns.get(id) else { return None };
        let mut simple = self.grammar.datatypes[data.index()].clone();
        // The draft chooses IDs and references, so their type must know its exceptions.
        let has_excepted_names =
            extent == Extent::Whole && except != PatternId::NOT_ALLOWED && simple.role().is_some();
        if has_excepted_names {
            // A copy gets a plan of its own, so other uses of the datatype keep all their names.
            simple = Arc::new(SimpleType::clone(&simple));
        }
        if extent == Extent::Item {
            // An item is what a list of one holds.
            let one = Facet { name: "length", value: "1", namespaces: &() };
            simple = Arc::new(SimpleType::list(simple).restrict(&[one], self.context).ok()?);
        }
        let value = match self.generator_for(id, &simple) {
            Ok(value) => Some(value),
            Err(cause) => {
                self.last_cause = cause;
                None
            }
        };
        if has_excepted_names && let Some(value) = value {
            let exceptions = Except::new(self.grammar, except, &self.vocabulary);
            self.vocabulary.set_exceptions(value, Box::new(exceptions));
        }
        self.values.insert((id, extent), value);
        value
    }

    /// The plan of `simple`, if that writes some value outside the exceptions of the datatype `id`.
    fn generator_for(
        &mut self,
        id: PatternId,
        simple: &Arc<SimpleType>,
    ) -> Result<ValueId, String> {
        let value = self.vocabulary.value(simple)?;
        match draw_value(self.grammar, &self.vocabulary, id, value, &mut ValueRng::new(0)) {
            Some(_) => Ok(value),
            None => Err(NO_VALUE.to_owned()),
        }
    }
}
