//! What a type of XSD 1.1 asks of an element, and the model for comparing does not show.
//!
//! Each such thing is a [`Condition`] of the form. The proof takes one as met only if the other version
//! has the very same, so whatever else involves one ends in a witness or stays undecided.

use std::collections::BTreeSet;
use std::sync::Arc;

use tree_core::automata::ExprId;

use super::components::{Components, Definition, DefinitionId, Element, Term};
use crate::model::{Condition, Reach};
use crate::names::{XSI, split};
use crate::shape::{Attribute, Preset, Process, Text, Wildcard};
use crate::values::{SimpleType, Variety};
use crate::xpath::Expression;

/// What decides the values that a test gets from `simple`. `None` for a union, where all facets do.
fn reading(simple: &SimpleType) -> Option<String> {
    match &simple.variety {
        Variety::Atomic(_) => Some(format!("{:?} {:?}", simple.builtin_name(), simple.white_space)),
        Variety::List(item) => Some(format!("list of {}", reading(item)?)),
        Variety::Union(_) => None,
    }
}

/// As [`reading`], with the value that stands in for a missing one.
fn reading_with_default(simple: &SimpleType, preset: Option<&Preset>) -> Option<String> {
    Some(format!("{} {:?}", reading(simple)?, preset.map(spelling)))
}

/// The text of a default, with the namespaces of its QNames.
fn spelling(preset: &Preset) -> (&str, Vec<(String, String)>) {
    (&preset.text, preset.prefixes())
}

/// Adds the assertions among the facets of `simple`, which is the type of `holder`.
fn add_facets(simple: &Arc<SimpleType>, holder: &str, conditions: &mut Vec<Condition>) {
    let mut pending = vec![(simple, holder.to_owned(), reading(simple).is_some())];
    while let Some((simple, place, is_plain)) = pending.pop() {
        for test in &simple.facets.assertions {
            conditions.push(Condition {
                meaning: format!("{place} {:?} {}", reading(simple), test.meaning()),
                description: format!("the assertion `{}` on {holder}", test.source()),
                reach: if is_plain { Reach::Own } else { Reach::Subtree },
            });
        }
        match &simple.variety {
            Variety::Atomic(_) => {}
            Variety::List(item) => pending.push((item, format!("{place} item"), is_plain)),
            Variety::Union(members) => {
                for (index, member) in members.iter().enumerate() {
                    pending.push((member, format!("{place} {index}"), false));
                }
            }
        }
    }
}

impl Components {
    /// The conditions on an element of the type `definition` that has this default or fixed value.
    pub(super) fn conditions(
        &self,
        definition: &Definition,
        preset: Option<&Preset>,
    ) -> Vec<Condition> {
        let mut conditions = Vec::new();
        for &id in &definition.assertions {
            conditions.push(self.assertion(self.test(id), definition, preset));
        }
        if let Text::Value(simple) = &definition.text {
            add_facets(simple, "its text", &mut conditions);
        } else if let Some(preset) = preset {
            // The pattern of mixed content has no place for a default, which a test takes for the text.
            let description = format!("the default `{}`", preset.text);
            conditions.push(Condition::described(description, Reach::Visible));
        }
        for attribute in self.declared_attributes(definition) {
            let holder = format!("the attribute `{}`", attribute.name);
            add_facets(&attribute.simple, &holder, &mut conditions);
            if split(&attribute.name).0 == XSI {
                let meaning = format!("{holder} {} {:?}", attribute.is_required, attribute.preset);
                conditions.push(Condition {
                    meaning,
                    description: holder.clone(),
                    reach: Reach::Unmodelled,
                });
            }
            if attribute.is_inheritable && self.has_alternatives {
                let description = format!("{holder}, which type alternatives further down inherit");
                conditions.push(Condition::described(description, Reach::Unmodelled));
            }
        }
        if !self.constraints.is_empty() && self.skips_anything(definition) {
            let description =
                "a wildcard that hides what it skips from identity constraints".to_owned();
            conditions.push(Condition::described(description, Reach::Unmodelled));
        }
        conditions.extend(self.namesakes_in_wildcards(definition));
        conditions
    }

    fn skips_anything(&self, definition: &Definition) -> bool {
        let mut wildcards = self.element_wildcards(definition).chain(&definition.any_attribute);
        wildcards.any(|wildcard| wildcard.process == Process::Skip)
    }

    fn element_wildcards<'c>(
        &'c self,
        definition: &'c Definition,
    ) -> impl Iterator<Item = &'c Wildcard> {
        definition.content().positions(ExprId::ROOT).filter_map(|(_, term)| match term {
            Term::Element(_) => None,
            Term::Any(id) => Some(self.wildcard(id)),
        })
    }

    /// The attributes that `definition` lists, and the global ones that its wildcard checks.
    fn declared_attributes<'c>(&'c self, definition: &'c Definition) -> Vec<&'c Attribute> {
        let mut attributes: Vec<_> = definition.attributes.iter().collect();
        if definition.any_attribute.is_some() {
            let globals = self.global_attributes.keys();
            attributes.extend(globals.filter_map(|name| self.attribute_of(definition, name)));
        }
        attributes
    }

    fn assertion(
        &self,
        test: &Expression,
        definition: &Definition,
        preset: Option<&Preset>,
    ) -> Condition {
        let inputs = self.inputs(test, definition, preset);
        Condition {
            meaning: format!("{} {inputs:?}", test.meaning()),
            description: format!("the assertion `{}`", test.source()),
            reach: if inputs.is_some() { Reach::Own } else { Reach::Subtree },
        }
    }

    /// How each value that `test` uses is read, unless that takes more than a look at `definition`.
    fn inputs(
        &self,
        test: &Expression,
        definition: &Definition,
        preset: Option<&Preset>,
    ) -> Option<Vec<String>> {
        let reads = test.reads();
        if reads.looks_further {
            return None;
        }
        let mut inputs = Vec::new();
        for name in &reads.attributes {
            let attribute = definition.attributes.iter().find(|own| own.name == *name)?;
            inputs.push(reading_with_default(&attribute.simple, attribute.preset.as_ref())?);
        }
        if reads.uses_value
            && let Text::Value(simple) = &definition.text
        {
            inputs.push(reading_with_default(simple, preset)?);
        } else if reads.uses_value {
            inputs.push(format!("{:?}", preset.map(spelling)));
        }
        Some(inputs)
    }

    /// A global element that a wildcard checks must suit its [namesake](super::namesakes), if it has one.
    fn namesakes_in_wildcards(&self, definition: &Definition) -> Option<Condition> {
        let mut bounds = Vec::new();
        for wildcard in self.element_wildcards(definition) {
            for namesake in self.namesakes(definition, wildcard).into_values() {
                let name = self.name(namesake);
                if self.has_type_of_namesake(wildcard, namesake) {
                    continue;
                }
                let global = self.element(self.global_elements[name]);
                let declared = self.element(namesake).definition;
                if global.definition != declared || !global.alternatives.is_empty() {
                    bounds.push((name, self.suitable_types(global, declared)));
                }
            }
        }
        let (first, _) = bounds.first()?;
        Some(Condition {
            meaning: format!("namesakes {bounds:?}"),
            description: format!("a wildcard that admits the declared name `{}`", split(first).1),
            reach: Reach::Subtree,
        })
    }

    /// Spells out which rows of `element`, and which named types, may stand in for `declared`.
    fn suitable_types(&self, element: &Element, declared: DefinitionId) -> String {
        let mut rows = Vec::new();
        for row in element.type_rows() {
            rows.push(self.may_stand_in(row.definition, declared));
        }
        let mut names = BTreeSet::new();
        for (name, &named) in &self.global_definitions {
            if self.may_stand_in(named, declared) {
                names.insert(name);
            }
        }
        format!("{rows:?} {names:?}")
    }

    /// The condition that the type table of `element` is what it is, if it has one.
    pub(super) fn type_table(&self, element: &Element) -> Option<Condition> {
        let tests: Vec<_> =
            element.alternatives.iter().filter_map(|own| Some(self.test(own.test?))).collect();
        let mut meaning: String = tests.iter().map(|test| test.meaning()).collect();
        // Which types `xsi:type` may name depends on the alternative.
        for alternative in &element.alternatives {
            let may_be_named =
                |(_, id): &(&String, &_)| self.may_replace(element, alternative.definition, **id);
            let mut names: Vec<_> =
                self.global_definitions.iter().filter(may_be_named).map(|(name, _)| name).collect();
            names.sort_unstable();
            meaning += &format!("{names:?}");
        }
        let description = format!("the type alternative `{}`", tests.first()?.source());
        Some(Condition { meaning, description, reach: Reach::Own })
    }
}
