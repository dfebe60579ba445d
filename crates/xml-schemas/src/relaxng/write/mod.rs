//! Attributes and text that go with the children drawn.
//!
//! The derivative of an element's content by its children still has all the attributes that can go with
//! them. A random path through that pattern gives the attributes.

mod items;

use std::sync::{Arc, Mutex, PoisonError};

use edtd::{Edtd, TypeId};
use tree_core::{Context, HashMap, IndexMap, IndexSet};

pub(super) use items::join;

use super::ast::Operator;
use super::derive::{Deriver, Edit};
use super::pattern::{Kind, NamesId, Pattern, PatternId, Patterns};
use super::strings::TextMatcher;
use super::{Grammar, RelaxNg};
use crate::format::ElementFiller;
use crate::value_rng::ValueRng;
use crate::values::{Facet, SimpleType};
use crate::write::{
    AttributeId, ElementBuilder, Exceptions, Fill, Inventory, Slot, Usage, ValueId, Vocabulary,
};

/// Values drawn in search of one that is no exception.
const TRIES: usize = 200;
/// A deriver that has grown past this is dropped, which keeps the memory of a long run flat.
const MAX_DERIVER_BYTES: u64 = 32 << 20;

pub(super) fn filler(
    schema: &RelaxNg,
    edtd: &Edtd,
    context: &Context,
) -> (Vocabulary, Box<dyn ElementFiller>) {
    let grammar = &schema.grammar;
    let mut usage = Usage::new(edtd);
    for id in (0..grammar.patterns.len()).map(PatternId::new) {
        if let Pattern::Attribute(names, _) = grammar.patterns.get(id) {
            grammar.names(*names).samples().iter().for_each(|name| usage.add_attribute(name));
        }
    }
    grammar.datatypes.iter().for_each(|simple| usage.add_values(simple));
    let mut vocabulary = Vocabulary::new(edtd, &usage, &IndexMap::default());
    let any_text = vocabulary.value(&Arc::new(SimpleType::string())).ok();
    let mut planner = Planner {
        grammar,
        context,
        vocabulary,
        any_text,
        deriver: Deriver::new(grammar.patterns.clone()),
        attributes: HashMap::default(),
        values: HashMap::default(),
        cause: String::new(),
    };
    let types = edtd.types().zip(&schema.elements).map(|(ty, &element)| {
        let content = planner.plan(ty, grammar.elements[element.index()].content);
        (planner.deriver.patterns.add(Pattern::Element(element)), content)
    });
    let types: Vec<_> = types.collect();
    let mut types_of_leaf = HashMap::<_, Vec<_>>::default();
    for (ty, &(leaf, _)) in edtd.types().zip(&types) {
        types_of_leaf.entry(leaf).or_default().push(ty);
    }
    let Planner { vocabulary, deriver, attributes, values, .. } = planner;
    let (grammar, idle) = (schema.grammar.clone(), Mutex::default());
    (
        vocabulary,
        Box::new(RelaxNgFiller {
            grammar,
            types,
            types_of_leaf,
            attributes,
            values,
            any_text,
            deriver,
            idle,
        }),
    )
}

/// Finds generators, and takes out of the patterns what has none.
struct Planner<'a> {
    grammar: &'a Arc<Grammar>,
    context: &'a Context,
    vocabulary: Vocabulary,
    any_text: Option<ValueId>,
    deriver: Deriver,
    attributes: HashMap<NamesId, Vec<AttributeId>>,
    values: HashMap<(PatternId, bool), Option<ValueId>>,
    /// Why the last datatype without a generator has none.
    cause: String,
}

impl Planner<'_> {
    fn plan(&mut self, ty: TypeId, content: PatternId) -> PatternId {
        let writable = self.writable(content, false);
        if writable == PatternId::NOT_ALLOWED && content != writable {
            self.vocabulary.forbid(ty, self.cause.clone());
        }
        let mut offered = IndexSet::default();
        // What only the whole content has cannot be written.
        for (pattern, is_writable) in [(writable, true), (content, false)] {
            for &leaf in self.deriver.next(pattern, Kind::Attribute).iter() {
                let Pattern::Attribute(names, value) = *self.deriver.patterns.get(leaf) else {
                    continue;
                };
                for attribute in self.attributes[&names].clone() {
                    if !offered.insert(attribute) {
                        continue;
                    }
                    if is_writable {
                        // Text, a choice or a list has no generator of its own.
                        let own = self.values.get(&(value, false)).copied().flatten();
                        self.vocabulary.offer(ty, attribute, own.or(self.any_text));
                    } else if self.writable(value, false) == PatternId::NOT_ALLOWED {
                        self.vocabulary.refuse(ty, attribute, self.cause.clone());
                    } else {
                        let reason =
                            "it goes only with an attribute or a text that has no valid value";
                        self.vocabulary.refuse(ty, attribute, reason.into());
                    }
                }
            }
        }
        writable
    }

    fn writable(&mut self, id: PatternId, in_list: bool) -> PatternId {
        let grammar = self.grammar;
        let pattern = match *grammar.patterns.get(id) {
            Pattern::Data { .. } => {
                return self.value(id, in_list).map_or(PatternId::NOT_ALLOWED, |_| id);
            }
            Pattern::List(items) => Pattern::List(self.writable(items, true)),
            Pattern::OneOrMore(inner) => Pattern::OneOrMore(self.writable(inner, in_list)),
            Pattern::Attribute(names, value) => {
                self.attributes.entry(names).or_insert_with(|| {
                    grammar
                        .names(names)
                        .samples()
                        .iter()
                        .map(|name| self.vocabulary.attribute(name))
                        .collect()
                });
                Pattern::Attribute(names, self.writable(value, false))
            }
            Pattern::Joined(operator, ref operands) => {
                let operands: Vec<_> =
                    operands.iter().map(|&operand| self.writable(operand, in_list)).collect();
                return self.deriver.patterns.join(operator, operands);
            }
            _ => return id,
        };
        self.deriver.patterns.add(pattern)
    }

    fn value(&mut self, id: PatternId, in_list: bool) -> Option<ValueId> {
        if let Some(&Some(known)) = self.values.get(&(id, in_list)) {
            return Some(known);
        }
        let Pattern::Data { data, except } = *self.grammar.patterns.get(id) else { return None };
        let mut simple = self.grammar.datatypes[data.index()].clone();
        let has_excepted_names =
            !in_list && except != PatternId::NOT_ALLOWED && simple.role().is_some();
        if has_excepted_names {
            // A copy gets a value of its own, which alone has the exceptions.
            simple = Arc::new(SimpleType::clone(&simple));
        }
        if in_list {
            // An item is what a list of one holds: not empty, and without a space.
            let one = Facet { name: "length", value: "1", namespaces: &() };
            simple = Arc::new(SimpleType::list(simple).restrict(&[one], self.context).ok()?);
        }
        let found = self.vocabulary.value(&simple).and_then(|value| {
            let drawn = draw(self.grammar, &self.vocabulary, (id, value), &mut ValueRng::new(0));
            drawn
                .map(|_| value)
                .ok_or_else(|| "found no value of a datatype outside its exceptions".into())
        });
        let value = found.map_err(|cause| self.cause = cause).ok();
        if let Some(value) = value.filter(|_| has_excepted_names) {
            let prefixes = self.vocabulary.prefixes().clone();
            let exceptions = Except { grammar: self.grammar.clone(), pattern: except, prefixes };
            self.vocabulary.set_exceptions(value, Box::new(exceptions));
        }
        *self.values.entry((id, in_list)).insert_entry(value).get()
    }
}

/// The `except` of a datatype.
#[derive(Debug)]
struct Except {
    grammar: Arc<Grammar>,
    pattern: PatternId,
    prefixes: Vec<(String, String)>,
}

impl Exceptions for Except {
    fn contains(&self, text: &str) -> bool {
        self.grammar.is_value(self.pattern, text, &self.prefixes)
    }
}

/// A value of the datatype `id` that is not among its exceptions.
fn draw(
    grammar: &Grammar,
    vocabulary: &Vocabulary,
    (id, value): (PatternId, ValueId),
    rng: &mut ValueRng,
) -> Option<String> {
    let attempts = (0..TRIES).map(|_| {
        let mut text = String::new();
        vocabulary.plan(value).generator.write(rng, &mut text);
        text
    });
    let Pattern::Data { except, .. } = *grammar.patterns.get(id) else { return None };
    attempts.into_iter().find(|text| !grammar.is_value(except, text, vocabulary.prefixes()))
}

#[derive(Debug)]
struct RelaxNgFiller {
    grammar: Arc<Grammar>,
    /// For each type, its leaf in the patterns of others, and its own content.
    types: Vec<(PatternId, PatternId)>,
    types_of_leaf: HashMap<PatternId, Vec<TypeId>>,
    attributes: HashMap<NamesId, Vec<AttributeId>>,
    /// For each datatype, alone and as an item of a list.
    values: HashMap<(PatternId, bool), Option<ValueId>>,
    any_text: Option<ValueId>,
    deriver: Deriver,
    /// Copies of `deriver` that no thread is using.
    idle: Mutex<Vec<Deriver>>,
}

impl ElementFiller for RelaxNgFiller {
    fn inventory(&self) -> &dyn Inventory {
        self
    }

    fn fill_element(
        &self,
        ty: TypeId,
        children: &[TypeId],
        wanted: &[AttributeId],
        builder: &mut ElementBuilder<'_, '_>,
    ) {
        let (content, patterns) = (self.types[ty.index()].1, &self.deriver.patterns);
        if !patterns.has(content, Kind::Element) {
            return Walk { filler: self, patterns, wanted, builder, taken: Vec::new() }
                .content(content, false);
        }
        if !patterns.has(content, Kind::Attribute) && !patterns.has(content, Kind::String) {
            return;
        }
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let reused = idle().pop();
        let mut deriver = reused.unwrap_or_else(|| self.deriver.clone());
        let leaves = children.iter().map(|child| self.types[child.index()].0);
        let rest =
            leaves.clone().fold(content, |rest, leaf| deriver.after(rest, Kind::Element, &[leaf]));
        let edit =
            if children.is_empty() { Edit::Forbid(Kind::Element) } else { Edit::ForbidChildren };
        let rest = deriver.edit(rest, edit);
        let mut walk =
            Walk { filler: self, patterns: &deriver.patterns, wanted, builder, taken: Vec::new() };
        walk.content(rest, false);
        if !children.is_empty() && patterns.has(content, Kind::String) {
            let taken = walk.taken;
            for gap in text_gaps(&mut deriver, content, taken.iter().map(|&(_, leaf)| leaf), leaves)
            {
                builder.free_text(gap, children.len());
            }
        }
        if deriver.bytes() < self.deriver.bytes() + MAX_DERIVER_BYTES {
            idle().push(deriver);
        }
    }
}

/// Gaps between the children that can all have text at once. Text is never required, so any of them can.
fn text_gaps(
    deriver: &mut Deriver,
    content: PatternId,
    attributes: impl Iterator<Item = PatternId>,
    children: impl Iterator<Item = PatternId>,
) -> Vec<usize> {
    let rest = attributes.fold(content, |rest, leaf| deriver.after(rest, Kind::Attribute, &[leaf]));
    let (mut rest, mut gaps) = (deriver.edit(rest, Edit::Forbid(Kind::Attribute)), Vec::new());
    for (gap, child) in children.map(Some).chain([None]).enumerate() {
        let pass = |deriver: &mut Deriver, rest| match child {
            Some(leaf) => deriver.after(rest, Kind::Element, &[leaf]),
            None if deriver.patterns.is_nullable(rest) => PatternId::EMPTY,
            None => PatternId::NOT_ALLOWED,
        };
        let with_text = deriver.after(rest, Kind::String, &[PatternId::TEXT]);
        let with_text = pass(deriver, with_text);
        if with_text == PatternId::NOT_ALLOWED {
            rest = pass(deriver, rest);
        } else {
            rest = with_text;
            gaps.push(gap);
        }
    }
    if rest == PatternId::EMPTY { gaps } else { Vec::new() }
}

/// A random path through a pattern without elements.
struct Walk<'w, 'o, 'd> {
    filler: &'w RelaxNgFiller,
    patterns: &'w Patterns,
    wanted: &'w [AttributeId],
    builder: &'w mut ElementBuilder<'o, 'd>,
    /// The attributes written, with their leaves.
    taken: Vec<(AttributeId, PatternId)>,
}

impl<'w, 'd: 'w> Walk<'w, '_, 'd> {
    fn content(&mut self, id: PatternId, is_optional: bool) {
        match *self.patterns.get(id) {
            Pattern::NotAllowed => {
                self.builder.fail("no valid attributes or text go with these children".into())
            }
            Pattern::Empty | Pattern::Element(_) => {}
            Pattern::Text => self.builder.free_text(0, 0),
            Pattern::Data { .. } | Pattern::List(_) => {
                self.fill(id, Slot::Text(0), |builder, fill| builder.text(0, fill))
            }
            Pattern::Attribute(names, value) => {
                let all = &self.filler.attributes[&names];
                let wanted = match self.builder.wish() {
                    Some(wish) => self.best_name(all, value, wish),
                    None => all.iter().copied().find(|&attribute| self.is_missing(attribute)),
                };
                let attribute = wanted.unwrap_or_else(|| *self.builder.rng().pick(all));
                // Only a repetition meets a name twice, and it has had its one round then.
                if self.taken.iter().all(|&(taken, _)| taken != attribute) {
                    self.taken.push((attribute, id));
                    self.fill(value, Slot::Attribute(attribute), |builder, fill| {
                        builder.attribute(attribute, fill, is_optional)
                    });
                }
            }
            Pattern::OneOrMore(inner) => {
                self.content(inner, false);
                while self.goes_on(inner) {
                    self.content(inner, false);
                }
            }
            Pattern::Joined(Operator::Choice, ref choices)
                if let Some(wish) = self.builder.wish() =>
            {
                let choice = self.pick(&self.best_choices(choices, wish));
                self.content(choice, choices.contains(&PatternId::EMPTY));
            }
            Pattern::Joined(Operator::Choice, ref choices) => {
                let best = choices
                    .iter()
                    .map(|&choice| (self.missing_in(choice), choice))
                    .max_by_key(|&(n, _)| n);
                let may_skip = choices.contains(&PatternId::EMPTY);
                let is_bare = !self.patterns.has(id, Kind::String);
                let choice = match best {
                    Some((1.., choice)) => choice,
                    _ if may_skip && is_bare && self.builder.wants_no_others => PatternId::EMPTY,
                    _ if may_skip && is_bare && self.builder.rng().one_in(2) => PatternId::EMPTY,
                    _ => self.pick(choices),
                };
                self.content(choice, may_skip);
            }
            Pattern::Joined(_, ref operands) => {
                operands.iter().for_each(|&operand| self.content(operand, false))
            }
        }
    }

    /// Whether a repetition of `inner` has another round.
    fn goes_on(&mut self, inner: PatternId) -> bool {
        match self.builder.wish() {
            Some(wish) => self.has_gain(inner, wish),
            None => self.missing_in(inner) > 0 || self.builder.rng().one_in(4),
        }
    }

    fn is_missing(&self, attribute: AttributeId) -> bool {
        self.wanted.contains(&attribute) && self.taken.iter().all(|&(taken, _)| taken != attribute)
    }

    /// How many wanted attributes one path through `id` can add.
    fn missing_in(&self, id: PatternId) -> usize {
        let each = |operands: &Arc<[PatternId]>| {
            Vec::from_iter(operands.iter().map(|&id| self.missing_in(id)))
        };
        match self.patterns.get(id) {
            _ if self.wanted.is_empty() => 0,
            Pattern::Attribute(names, _) => {
                self.filler.attributes[names].iter().any(|&a| self.is_missing(a)).into()
            }
            Pattern::OneOrMore(inner) => self.missing_in(*inner),
            Pattern::Joined(Operator::Choice, choices) => {
                each(choices).into_iter().max().unwrap_or(0)
            }
            Pattern::Joined(_, operands) => each(operands).into_iter().sum(),
            _ => 0,
        }
    }

    /// One of the `choices` of content; if possible, one that takes the user's values.
    fn pick(&mut self, choices: &[PatternId]) -> PatternId {
        if self.builder.has_given() {
            let matcher = self.matcher();
            let mut fitting = choices.to_vec();
            fitting.retain(|&id| !matcher.refuses(id, &self.filler.attributes, self.builder));
            if !fitting.is_empty() {
                return *self.builder.rng().pick(&fitting);
            }
        }
        *self.builder.rng().pick(choices)
    }

    fn matcher(&self) -> TextMatcher<'w> {
        let namespaces = self.builder.vocabulary().prefixes();
        TextMatcher { grammar: &self.filler.grammar, patterns: self.patterns, namespaces }
    }

    /// Hands a string for `slot` that matches `id` to `put`.
    fn fill(
        &mut self,
        mut id: PatternId,
        slot: Slot,
        put: impl FnOnce(&mut ElementBuilder<'_, '_>, Fill<'_>),
    ) {
        let matcher = self.matcher();
        let wished = self.builder.wish().and_then(|wish| wish.value(slot));
        if let Some(text) = wished.filter(|text| matcher.matches(id, text)) {
            return put(self.builder, Fill::Literal(text));
        }
        let given = self.builder.given_text(slot, |text| matcher.matches(id, text));
        while let Pattern::Joined(Operator::Choice, choices) = self.patterns.get(id) {
            let fitting =
                given.and_then(|text| choices.iter().find(|&&id| matcher.matches(id, text)));
            id = *fitting.unwrap_or_else(|| self.builder.rng().pick(choices));
        }
        let whole = match self.patterns.get(id) {
            Pattern::Text => self.filler.any_text,
            Pattern::Data { except, .. } => self.filler.values[&(id, false)].filter(|value| {
                *except == PatternId::NOT_ALLOWED
                    || self.builder.vocabulary().plan(*value).exceptions.is_some()
            }),
            _ => None,
        };
        let mut items = Vec::new();
        match whole {
            Some(value) => put(self.builder, Fill::Value(value)),
            None if let Some(text) = given => put(self.builder, Fill::Literal(text)),
            None if self.items(id, slot, false, &mut items) => {
                put(self.builder, Fill::Literal(&items.join(" ")))
            }
            None => self.builder.fail("found no value of a datatype outside its exceptions".into()),
        }
    }

    /// Adds the strings of a random path through `id`, and tells whether all were found.
    fn items(&mut self, id: PatternId, slot: Slot, in_list: bool, items: &mut Vec<String>) -> bool {
        match *self.patterns.get(id) {
            Pattern::Data { .. } => {
                let (grammar, vocabulary) = (&self.filler.grammar, self.builder.vocabulary());
                let value = self.filler.values[&(id, in_list)];
                let plausible = value.and_then(|value| self.builder.plausible_value(slot, value));
                let plausible = plausible.filter(|text| self.matcher().matches(id, text));
                let item = plausible
                    .map(String::from)
                    .or_else(|| draw(grammar, vocabulary, (id, value?), self.builder.rng()));
                item.map(|item| items.push(item)).is_some()
            }
            Pattern::List(inner) => self.items(inner, slot, true, items),
            Pattern::OneOrMore(inner) => {
                // Nested repetitions stop multiplying once the list is long.
                let rounds = if items.len() < 32 { 1 + self.builder.rng().below(3) } else { 1 };
                (0..rounds).all(|_| self.items(inner, slot, in_list, items))
            }
            Pattern::Joined(Operator::Choice, ref choices) => {
                let choice = *self.builder.rng().pick(choices);
                self.items(choice, slot, in_list, items)
            }
            Pattern::Joined(_, ref operands) => {
                operands.iter().all(|&operand| self.items(operand, slot, in_list, items))
            }
            _ => true,
        }
    }
}
