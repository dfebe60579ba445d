//! The EDTD of a grammar: its elements without their attributes and text.
//!
//! An element pattern has one type for each of its names, and those share a content model. Patterns
//! get their types as the start reaches them.

use edtd::{Content, Edtd, EdtdBuilder, TypeId};
use tree_core::automata::Regex;
use tree_core::{IndexMap, IndexSet};

use super::grammar::Grammar;
use super::pattern::{ElementId, Kind, Pattern, PatternId};
use crate::names::{element_of, split};

pub(super) struct Structure {
    /// It has every root of the grammar.
    pub(super) edtd: Edtd,
    /// For each type, its element pattern.
    pub(super) elements: Vec<ElementId>,
}

impl Structure {
    /// A wildcard stands for those of the `names` that it admits, or else for one made-up name.
    pub(super) fn new(grammar: &Grammar, names: Option<&IndexSet<String>>) -> Self {
        let mut lowerer =
            Lowerer { grammar, names, builder: EdtdBuilder::new(), types: IndexMap::default() };
        let roots = Content::from(lowerer.children(grammar.start)).types();
        let mut elements = Vec::new();
        let mut next = 0;
        while let Some((&element, types)) = lowerer.types.get_index(next) {
            let types = types.clone();
            let children = lowerer.children(grammar.content(element));
            let content = lowerer.builder.add_content(children);
            for ty in types {
                lowerer.builder.set_content(ty, content);
                // The types were made in this order too, so `ty` is the index of this entry.
                elements.push(element);
            }
            next += 1;
        }
        Self { edtd: lowerer.builder.build().with_starts(roots), elements }
    }
}

struct Lowerer<'a> {
    grammar: &'a Grammar,
    names: Option<&'a IndexSet<String>>,
    builder: EdtdBuilder,
    /// The element patterns reached so far, with their types.
    types: IndexMap<ElementId, Vec<TypeId>>,
}

impl Lowerer<'_> {
    /// The sequences of children that a pattern allows.
    fn children(&mut self, id: PatternId) -> Regex<TypeId> {
        let patterns = &self.grammar.patterns;
        match patterns.get(id) {
            Pattern::NotAllowed => Regex::empty_set(),
            Pattern::Element(element) => {
                Regex::choice(self.types_of(*element).iter().copied().map(Regex::symbol))
            }
            Pattern::OneOrMore(inner) => self.children(*inner).plus(),
            Pattern::Joined(operator, operands) if patterns.has(id, Kind::Element) => {
                operator.apply(operands.iter().map(|&operand| self.children(operand)))
            }
            _ => Regex::empty_word(),
        }
    }

    fn types_of(&mut self, element: ElementId) -> &[TypeId] {
        if !self.types.contains_key(&element) {
            let mut types = Vec::new();
            for label in self.labels_of(element) {
                let (_, local) = split(&label);
                types.push(self.builder.add_type(local, &label));
            }
            self.types.insert(element, types);
        }
        &self.types[&element]
    }

    fn labels_of(&self, element: ElementId) -> IndexSet<String> {
        let class = self.grammar.element_names(element);
        if !class.is_infinite() {
            return class.samples();
        }
        let Some(names) = self.names else {
            return class.samples();
        };
        let is_admitted = |label: &&String| {
            let (uri, local) = split(element_of(label));
            class.contains(uri, local)
        };
        names.iter().filter(is_admitted).cloned().collect()
    }
}
