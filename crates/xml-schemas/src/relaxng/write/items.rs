//! The attributes and enumerated values of RELAX NG elements, and the children that go with each.

use edtd::TypeId;
use tree_core::automata::Regex;
use tree_core::{HashMap, IndexMap, IndexSet};

use super::strings::draw_value;
use super::{Extent, RelaxNgFiller};
use crate::relaxng::ast::Operator;
use crate::relaxng::pattern::{Kind, Pattern, PatternId};
use crate::relaxng::strings::TextMatcher;
use crate::value_rng::ValueRng;
use crate::write::{AttributeId, Enumeration, Inventory, Item, Slot, Vocabulary};

impl Inventory for RelaxNgFiller {
    fn optional_attributes(&self, ty: TypeId) -> Vec<AttributeId> {
        let content = self.types[ty.index()].content;
        let mut slots = IndexMap::default();
        self.collect_slots(content, &mut slots);
        let required = self.required_attributes(content);
        let attributes = slots.into_keys().filter_map(Slot::attribute);
        attributes.filter(|attribute| !required.contains(attribute)).collect()
    }

    fn enumerations(&self, vocabulary: &Vocabulary) -> Vec<Vec<(Slot, Enumeration)>> {
        let mut known = HashMap::<Vec<PatternId>, Enumeration>::default();
        let mut by_type = Vec::new();
        for patterns in &self.types {
            let mut slots = IndexMap::default();
            self.collect_slots(patterns.content, &mut slots);
            let mut own = Vec::new();
            for (slot, patterns) in slots {
                let texts = known.entry(patterns).or_insert_with_key(|patterns| {
                    let texts =
                        patterns.iter().flat_map(|&id| self.texts(id, Extent::Whole, vocabulary));
                    IndexSet::from_iter(texts).into_iter().collect()
                });
                if !texts.is_empty() {
                    own.push((slot, texts.clone()));
                }
            }
            by_type.push(own);
        }
        by_type
    }

    fn children_for(
        &self,
        ty: TypeId,
        item: Item<'_>,
        vocabulary: &Vocabulary,
    ) -> Option<Regex<TypeId>> {
        let content = self.types[ty.index()].content;
        if !self.deriver.patterns.has(content, Kind::Element) {
            return None;
        }
        let matcher = TextMatcher {
            grammar: &self.grammar,
            patterns: &self.deriver.patterns,
            namespaces: vocabulary.prefixes(),
        };
        let names = |leaf: PatternId| match self.deriver.patterns.get(leaf) {
            Pattern::Attribute(names, _) => &self.attributes[names][..],
            _ => &[],
        };
        let takes =
            |leaf: PatternId, slot: Slot, text: &str| match (matcher.patterns.get(leaf), slot) {
                (Pattern::Attribute(_, value), Slot::Attribute(attribute)) => {
                    names(leaf).contains(&attribute) && matcher.matches(*value, text)
                }
                (Pattern::Data { .. } | Pattern::List(_), Slot::Text(_)) => {
                    matcher.matches(leaf, text)
                }
                _ => false,
            };
        Some(match item {
            Item::With(attribute) => {
                self.through(content, &|leaf| names(leaf).contains(&attribute))
            }
            Item::Without(attribute) => self.avoiding(content, &|leaf| names(leaf) == [attribute]),
            Item::Value(slot, text) => self.through(content, &|leaf| takes(leaf, slot, text)),
        })
    }
}

impl RelaxNgFiller {
    /// Adds the patterns that each attribute, and the text, can have in the content `id`.
    fn collect_slots(&self, id: PatternId, slots: &mut IndexMap<Slot, Vec<PatternId>>) {
        let patterns = &self.deriver.patterns;
        match patterns.get(id) {
            _ if !patterns.has(id, Kind::Attribute) && !patterns.has(id, Kind::String) => {}
            Pattern::Attribute(names, value) => {
                for &attribute in &self.attributes[names] {
                    slots.entry(Slot::Attribute(attribute)).or_default().push(*value);
                }
            }
            Pattern::Data { .. } | Pattern::List(_) => {
                slots.entry(Slot::Text(0)).or_default().push(id)
            }
            Pattern::OneOrMore(inner) => self.collect_slots(*inner, slots),
            Pattern::Joined(_, operands) => {
                for &operand in operands.iter() {
                    self.collect_slots(operand, slots);
                }
            }
            _ => {}
        }
    }

    /// The attributes that every path through `id` has.
    fn required_attributes(&self, id: PatternId) -> Vec<AttributeId> {
        let patterns = &self.deriver.patterns;
        match patterns.get(id) {
            _ if !patterns.has(id, Kind::Attribute) => Vec::new(),
            Pattern::Attribute(names, _) if self.attributes[names].len() == 1 => {
                self.attributes[names].clone()
            }
            Pattern::OneOrMore(inner) => self.required_attributes(*inner),
            Pattern::Joined(Operator::Choice, choices) => {
                let mut common = self.required_attributes(choices[0]);
                for &choice in &choices[1..] {
                    let own = self.required_attributes(choice);
                    common.retain(|attribute| own.contains(attribute));
                }
                common
            }
            Pattern::Joined(_, operands) => {
                operands.iter().flat_map(|&operand| self.required_attributes(operand)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// For each enumerated value in the pattern `id` of a string, a string that has it.
    fn texts(&self, id: PatternId, extent: Extent, vocabulary: &Vocabulary) -> Vec<String> {
        match self.deriver.patterns.get(id) {
            Pattern::Data { .. } => {
                let value = self.values[&(id, extent)];
                let mut texts = value.map_or_else(Vec::new, |value| vocabulary.enumerated(value));
                texts.retain(|text| self.grammar.is_value(id, text, vocabulary.prefixes()));
                texts
            }
            Pattern::List(inner) => self.texts(*inner, Extent::Item, vocabulary),
            Pattern::OneOrMore(inner) => self.texts(*inner, extent, vocabulary),
            Pattern::Joined(Operator::Choice, choices) => {
                choices.iter().flat_map(|&choice| self.texts(choice, extent, vocabulary)).collect()
            }
            Pattern::Joined(_, operands) => {
                // A group in a list: each enumerated item stands among any valid ones for the others.
                let others: Vec<_> =
                    operands.iter().map(|&id| self.some_items(id, vocabulary)).collect();
                let mut texts = Vec::new();
                for (at, &operand) in operands.iter().enumerate() {
                    for text in self.texts(operand, extent, vocabulary) {
                        let mut items = others.clone();
                        items[at] = vec![text];
                        texts.push(items.concat().join(" "));
                    }
                }
                texts
            }
            _ => Vec::new(),
        }
    }

    /// A few items that match `id`, a part of a list.
    fn some_items(&self, id: PatternId, vocabulary: &Vocabulary) -> Vec<String> {
        let patterns = &self.deriver.patterns;
        match patterns.get(id) {
            _ if patterns.is_nullable(id) => Vec::new(),
            Pattern::Data { .. } => {
                let drawn =
                    |value| draw_value(&self.grammar, vocabulary, id, value, &mut ValueRng::new(0));
                self.values[&(id, Extent::Item)].and_then(drawn).into_iter().collect()
            }
            Pattern::OneOrMore(inner) => self.some_items(*inner, vocabulary),
            Pattern::Joined(Operator::Choice, choices) => self.some_items(choices[0], vocabulary),
            Pattern::Joined(_, operands) => {
                operands.iter().flat_map(|&operand| self.some_items(operand, vocabulary)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The children on the paths through `id` that have no leaf which `is_avoided`.
    fn avoiding(&self, id: PatternId, is_avoided: &dyn Fn(PatternId) -> bool) -> Regex<TypeId> {
        match self.deriver.patterns.get(id) {
            Pattern::NotAllowed => Regex::empty_set(),
            Pattern::Element(_) => {
                let types = self.types_of_leaf.get(&id).into_iter().flatten();
                Regex::choice(types.copied().map(Regex::symbol))
            }
            Pattern::OneOrMore(inner) => self.avoiding(*inner, is_avoided).plus(),
            Pattern::Joined(operator, operands) => {
                operator.apply(operands.iter().map(|&operand| self.avoiding(operand, is_avoided)))
            }
            _ if is_avoided(id) => Regex::empty_set(),
            _ => Regex::empty_word(),
        }
    }

    /// The children on the paths through `id` that have an attribute or a text which `is_wanted`.
    fn through(&self, id: PatternId, is_wanted: &dyn Fn(PatternId) -> bool) -> Regex<TypeId> {
        let patterns = &self.deriver.patterns;
        let any = |id| self.avoiding(id, &|_| false);
        match patterns.get(id) {
            _ if !patterns.has(id, Kind::Attribute) && !patterns.has(id, Kind::String) => {
                Regex::empty_set()
            }
            Pattern::OneOrMore(inner) => match self.through(*inner, is_wanted) {
                round if round.is_empty_set() => round,
                round => Regex::sequence([any(*inner).star(), round, any(*inner).star()]),
            },
            Pattern::Joined(operator, operands) => {
                // One operand has what is wanted. In a group or interleave, the others take any path.
                let mut ways = Vec::new();
                for (at, &operand) in operands.iter().enumerate() {
                    let own = self.through(operand, is_wanted);
                    if *operator == Operator::Choice || own.is_empty_set() {
                        ways.push(own);
                        continue;
                    }
                    let mut parts: Vec<_> = operands.iter().map(|&other| any(other)).collect();
                    parts[at] = own;
                    ways.push(operator.apply(parts));
                }
                Regex::choice(ways)
            }
            _ if is_wanted(id) => Regex::empty_word(),
            _ => Regex::empty_set(),
        }
    }
}
