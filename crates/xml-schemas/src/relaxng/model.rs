//! A RELAX NG grammar as it is compared.
//!
//! The patterns of the model are much like those of RELAX NG, so most carry over one to one. An element
//! pattern becomes an element with a single form, and whatever matches a string becomes a set of strings.

use std::collections::BTreeSet;
use std::sync::Arc;

use tree_core::HashMap;
use tree_core::automata::Regex;

use super::ast::Operator;
use super::grammar::Grammar;
use super::name_class::{NameClass, UNMENTIONED};
use super::pattern::{ElementId, Kind, Pattern, PatternId};
use super::schema::RelaxNg;
use crate::format::ModelTarget;
use crate::model::{self, Absence, Child, Form, FormId, Model, NameKind, NameSet, Naming, Origin};
use crate::names::expand;
use crate::values::Strings;

/// The maps remember what has been made, so that shared patterns stay shared.
struct Lowerer<'g, 'm> {
    grammar: &'g Grammar,
    model: &'m mut Model,
    naming: &'m mut Naming,
    patterns: HashMap<PatternId, model::PatternId>,
    strings: HashMap<PatternId, Arc<Strings>>,
    elements: HashMap<ElementId, model::ElementId>,
    /// The forms that have no pattern yet, each with its content.
    pending: Vec<(FormId, PatternId)>,
}

/// Adds the schema to a model, and gives the form whose children are the roots.
pub(super) fn lower(schema: &RelaxNg, into: ModelTarget<'_>) -> FormId {
    let grammar = &*schema.grammar;
    let mut lowerer = Lowerer {
        grammar,
        model: into.model,
        naming: into.naming,
        patterns: HashMap::default(),
        strings: HashMap::default(),
        elements: HashMap::default(),
        pending: Vec::new(),
    };
    let mut start = lowerer.pattern(grammar.start);
    while let Some((form, content)) = lowerer.pending.pop() {
        lowerer.model.forms[form.index()].pattern = lowerer.pattern(content);
    }
    let Lowerer { model, naming, .. } = lowerer;
    if let Some(root) = &schema.root {
        let root = naming.intern(NameKind::Element, root, &mut model.names);
        let mut only_root = |model: &mut Model, leaf| match model.as_child(leaf) {
            Some(child) if model.names.contains(child.names, root) => {
                model.add(model::Pattern::Child(Child { names: NameSet::One(root), ..child }))
            }
            _ => model::PatternId::NOTHING,
        };
        start = model.map_leaves(start, |facts| facts.has_child, &mut only_root);
    }
    model.add_form(Form::new(start, None))
}

/// The same strings as plain text. The validator sees an ID or a reference only in a pattern that is a datatype alone.
fn without_roles(strings: Arc<Strings>) -> Arc<Strings> {
    if !strings.has_roles() {
        return strings;
    }
    let others = Strings::Except(Arc::new(Strings::Any), strings);
    Arc::new(Strings::Except(Arc::new(Strings::Any), Arc::new(others)))
}

impl Lowerer<'_, '_> {
    fn pattern(&mut self, id: PatternId) -> model::PatternId {
        if let Some(&known) = self.patterns.get(&id) {
            return known;
        }
        let grammar = self.grammar;
        let lowered = match grammar.patterns.get(id) {
            Pattern::NotAllowed => model::PatternId::NOTHING,
            Pattern::Empty => model::PatternId::EMPTY,
            Pattern::Text => self.model.text(),
            Pattern::Data { .. } | Pattern::List(_) => self.whole(id),
            // An enumeration is one set of strings, and not thousands of alternatives.
            Pattern::Joined(Operator::Choice, operands)
                if operands.iter().all(|&operand| self.is_data(operand))
                    && !self.strings(id).has_roles() =>
            {
                self.whole(id)
            }
            &Pattern::Attribute(names, value) => {
                let mut leaves = Vec::new();
                for &value in grammar.alternatives_with_ids(value).unwrap_or(&[value]) {
                    let mut strings = self.strings(value);
                    if !matches!(grammar.patterns.get(value), Pattern::Data { .. }) {
                        strings = without_roles(strings);
                    }
                    let slot = self.model.add_slot(strings, Absence::Plain, None);
                    leaves.push(self.for_names(
                        NameKind::Attribute,
                        grammar.names(names),
                        |names| model::Pattern::Attribute(names, slot),
                    ));
                }
                self.model.choice(leaves)
            }
            &Pattern::Element(element) => {
                let own = self.element(element);
                let class = grammar.element_names(element);
                self.for_names(NameKind::Element, class, |names| {
                    model::Pattern::Child(Child::new(names, own))
                })
            }
            &Pattern::OneOrMore(item) => {
                let item = self.pattern(item);
                self.model.repeat(item, 1, None)
            }
            Pattern::Joined(operator, operands) => {
                let operands: Vec<_> =
                    operands.iter().map(|&operand| self.pattern(operand)).collect();
                match operator {
                    Operator::Choice => self.model.choice(operands),
                    Operator::Interleave => self.model.interleave(operands),
                    // Attributes have no order, so they can stand beside the sequence.
                    Operator::Group => {
                        let is_attributes =
                            |&operand: &model::PatternId| self.model.facts(operand).is_attributes();
                        let (mut parts, ordered): (Vec<_>, Vec<_>) =
                            operands.into_iter().partition(is_attributes);
                        parts.push(self.model.sequence(ordered));
                        self.model.interleave(parts)
                    }
                }
            }
        };
        self.patterns.insert(id, lowered);
        lowered
    }

    fn is_data(&self, id: PatternId) -> bool {
        matches!(self.grammar.patterns.get(id), Pattern::Data { .. } | Pattern::List(_))
    }

    /// The pattern for an element whose whole content is a string that matches `id`.
    fn whole(&mut self, id: PatternId) -> model::PatternId {
        let strings = self.strings(id);
        let slot = self.model.add_slot(strings, Absence::Plain, None);
        self.model.add(model::Pattern::Whole(slot))
    }

    fn element(&mut self, id: ElementId) -> model::ElementId {
        if let Some(&known) = self.elements.get(&id) {
            return known;
        }
        let rule = &self.grammar.elements[id.index()];
        let origin = if self.grammar.element_names(id).is_infinite() {
            Origin::Open
        } else {
            Origin::Global
        };
        let (element, form) = self.model.add_untyped(origin, Some(rule.site.clone()));
        self.elements.insert(id, element);
        self.pending.push((form, rule.content));
        element
    }

    /// The choice of a `leaf` for each name that `class` lists, and of one for all its other names.
    fn for_names(
        &mut self,
        kind: NameKind,
        class: &NameClass,
        leaf: impl Fn(NameSet) -> model::Pattern,
    ) -> model::PatternId {
        // The class is given as: all unmentioned names or none, but for some namespaces, but for some names.
        let has_others = class.contains(UNMENTIONED, UNMENTIONED);
        let mut namespaces = BTreeSet::new();
        let mut excepted = Vec::new();
        let mut sets = Vec::new();
        for (namespace, local) in class.representatives() {
            let has_namespace = class.contains(namespace, UNMENTIONED);
            if has_namespace != has_others {
                namespaces.insert(namespace.to_owned());
            }
            match (has_namespace, class.contains(namespace, local)) {
                (true, false) => excepted.push(expand(namespace, local)),
                (false, true) => {
                    let name = expand(namespace, local);
                    sets.push(NameSet::One(self.naming.intern(kind, &name, &mut self.model.names)));
                }
                _ => {}
            }
        }
        let excepted = excepted.iter().map(String::as_str);
        sets.extend(self.naming.open(
            kind,
            (has_others, &namespaces),
            excepted,
            &mut self.model.names,
        ));
        let leaves: Vec<_> = sets.into_iter().map(|names| self.model.add(leaf(names))).collect();
        self.model.choice(leaves)
    }

    /// The strings that match `id` as the whole value of an attribute.
    fn strings(&mut self, id: PatternId) -> Arc<Strings> {
        if let Some(known) = self.strings.get(&id) {
            return known.clone();
        }
        let grammar = self.grammar;
        let strings = match grammar.patterns.get(id) {
            Pattern::Empty => Arc::new(Strings::Blank),
            Pattern::Text => Arc::new(Strings::Any),
            &Pattern::Data { data, except } => {
                let all = self.model.strings_of(&grammar.datatypes[data.index()]);
                match except {
                    PatternId::NOT_ALLOWED => all,
                    _ => Arc::new(Strings::Except(all, self.strings(except))),
                }
            }
            &Pattern::List(order) => {
                let mut items = Vec::new();
                let order = self.list_order(order, &mut items);
                without_roles(Arc::new(Strings::List { items, order }))
            }
            Pattern::Joined(Operator::Choice, operands) => Arc::new(Strings::Union(
                operands.iter().map(|&operand| self.strings(operand)).collect(),
            )),
            // The restrictions of the standard leave only `text` and `empty` to be grouped or repeated here.
            Pattern::Joined(..) | Pattern::OneOrMore(_)
                if grammar.patterns.has(id, Kind::String) =>
            {
                Arc::new(Strings::Any)
            }
            Pattern::Joined(..) | Pattern::OneOrMore(_) => Arc::new(Strings::Blank),
            _ => Arc::new(Strings::Union(Vec::new())),
        };
        self.strings.insert(id, strings.clone());
        strings
    }

    /// The inside of a `list`, over positions in `items`.
    fn list_order(&mut self, id: PatternId, items: &mut Vec<Arc<Strings>>) -> Regex<u32> {
        match self.grammar.patterns.get(id) {
            Pattern::Empty => Regex::empty_word(),
            &Pattern::OneOrMore(item) => self.list_order(item, items).plus(),
            Pattern::Joined(operator, operands)
                if *operator != Operator::Choice
                    || !operands.iter().all(|&operand| self.is_data(operand)) =>
            {
                let operands: Vec<_> =
                    operands.iter().map(|&operand| self.list_order(operand, items)).collect();
                operator.apply(operands)
            }
            _ => {
                items.push(self.strings(id));
                Regex::symbol(items.len() as u32 - 1)
            }
        }
    }
}
