//! Streaming validation.

use std::sync::Arc;

use tree_core::xml::{EndTag, Event, Reader, StartTag};
use tree_core::{Context, Error, IndexSet, Limit, Location};

use super::ast::Operator;
use super::derive::{Deriver, Edit};
use super::pattern::{ElementId, Kind, Pattern, PatternId};
use super::{Grammar, RelaxNg};
use crate::names::{alternatives, expand};
use crate::validate::{Ids, Report};
use crate::values::{Namespaces, is_blank, tokens};

pub(super) fn run(
    schema: &RelaxNg,
    mut reader: Reader<'_>,
    context: &Context,
    report: &mut Report,
) -> Result<(), Error> {
    let grammar = &*schema.grammar;
    let mut validator = Validator {
        schema,
        grammar,
        deriver: Deriver::new(grammar.patterns.clone()),
        candidates: vec![Candidate { leaf: PatternId::NOT_ALLOWED, rest: grammar.start }],
        open: vec![0],
        skipped: 0,
        text: String::new(),
        text_location: None,
        is_childless: false,
        ids: Ids::default(),
        report,
    };
    while !validator.report.is_full() {
        match reader.next_event()? {
            Some(Event::Start(tag)) => validator.start(tag),
            Some(Event::End(tag)) => validator.end(tag),
            Some(Event::Text(text)) => validator.text(text),
            Some(_) => {}
            None => {
                validator.ids.finish(&[reader.declarations()], validator.report);
                break;
            }
        }
        context.check(Limit::Memory, validator.deriver.bytes(), "validating this document")?;
    }
    Ok(())
}

/// An element pattern that an open element may match, and what is left of its content.
#[derive(Clone, Copy)]
struct Candidate {
    leaf: PatternId,
    rest: PatternId,
}

struct Validator<'a> {
    schema: &'a RelaxNg,
    grammar: &'a Grammar,
    deriver: Deriver,
    candidates: Vec<Candidate>,
    /// For the document and each open element, where its candidates start.
    open: Vec<usize>,
    /// The depth inside a misplaced element, which is not checked.
    skipped: usize,
    /// The characters since the last tag, and their place if they cannot be right.
    text: String,
    text_location: Option<Location>,
    /// Whether the last tag was a start tag.
    is_childless: bool,
    ids: Ids,
    report: &'a mut Report,
}

impl Validator<'_> {
    fn start(&mut self, tag: StartTag<'_>) {
        if self.skipped > 0 {
            return self.skipped += 1;
        }
        self.is_childless = false;
        self.flush_text("", &tag, &|| tag.location());
        let (uri, local) = (tag.name().namespace(), tag.name().local());
        let root = self.schema.root.as_deref().filter(|_| self.open.len() == 1);
        let mut leaves = self.next(Kind::Element).to_vec();
        leaves.retain(|&leaf| self.grammar.element_names(self.element(leaf)).contains(uri, local));
        if leaves.is_empty() || root.is_some_and(|root| root != expand(uri, local)) {
            let expected = root.map_or_else(|| self.expected(), |root| vec![format!("`{root}`")]);
            self.report.misplaced(tag, expected);
            return self.skipped = 1;
        }
        self.open.push(self.candidates.len());
        for leaf in leaves {
            let rest = self.grammar.elements[self.element(leaf).index()].content;
            self.candidates.push(Candidate { leaf, rest });
        }
        self.attributes(tag);
        self.is_childless = true;
    }

    fn attributes(&mut self, tag: StartTag<'_>) {
        let grammar = self.grammar;
        let parts = |leaf| match *grammar.patterns.get(leaf) {
            Pattern::Attribute(names, value) => (grammar.names(names), value),
            _ => unreachable!("the leaf is an attribute"),
        };
        let names = |leaves: &[PatternId]| {
            IndexSet::from_iter(leaves.iter().map(|&l| parts(l).0.to_string()))
        };
        for attribute in tag.attributes().filter(|attribute| !attribute.is_namespace_declaration())
        {
            let (name, text, allowed) =
                (attribute.name(), attribute.value(), self.next(Kind::Attribute));
            let mut named = allowed.to_vec();
            named.retain(|&leaf| parts(leaf).0.contains(name.namespace(), name.local()));
            let mut matched = named.clone();
            matched.retain(|&leaf| self.matches(parts(leaf).1, text, &tag));
            if named.is_empty() {
                let allowed = names(&allowed);
                self.report.undeclared_attribute(
                    tag,
                    name.qualified(),
                    allowed.iter().map(|name| &**name),
                );
            } else if matched.is_empty() {
                let values = named
                    .iter()
                    .map(|&leaf| self.deriver.next(parts(leaf).1, Kind::String).to_vec());
                let leaves: Vec<_> = values.flatten().collect();
                self.report.bad_value(
                    tag.location(),
                    name.qualified(),
                    text,
                    &self.cause(&leaves, text, &tag),
                );
                matched = named;
            } else {
                let mut values = smallvec::SmallVec::<[PatternId; 2]>::new();
                for &leaf in &matched {
                    let value = parts(leaf).1;
                    match self.grammar.alternatives_with_ids(value) {
                        Some(all) => values.extend(
                            all.iter().copied().filter(|&own| self.matches(own, text, &tag)),
                        ),
                        None => values.push(value),
                    }
                }
                self.note_ids(values.into_iter(), (name.qualified(), text), &tag, &|| {
                    tag.location()
                });
            }
            self.advance(|deriver, rest| deriver.after(rest, Kind::Attribute, &matched));
        }
        if !self.advance(|deriver, rest| deriver.edit(rest, Edit::Forbid(Kind::Attribute))) {
            let left = self.next(Kind::Attribute);
            // Name those that would be enough, or else one that every way needs.
            let mut completes = |leaf: PatternId| {
                self.current().to_vec().into_iter().any(|Candidate { rest, .. }| {
                    let rest = self.deriver.after(rest, Kind::Attribute, &[leaf]);
                    self.deriver.edit(rest, Edit::Forbid(Kind::Attribute)) != PatternId::NOT_ALLOWED
                })
            };
            let mut missing: Vec<_> =
                left.iter().copied().filter(|&leaf| completes(leaf)).collect();
            if missing.is_empty() {
                let rest = self.current()[0].rest;
                missing.extend(self.required_attribute(rest));
            }
            self.report.missing_attribute(tag, &Vec::from_iter(names(&missing)).join("` or `"));
            self.advance(|deriver, rest| deriver.edit(rest, Edit::Waive(Kind::Attribute)));
        }
    }

    /// An attribute in the first part of `id` that cannot do without one.
    fn required_attribute(&mut self, mut id: PatternId) -> Option<PatternId> {
        loop {
            id = match self.deriver.patterns.get(id).clone() {
                Pattern::OneOrMore(inner) => inner,
                Pattern::Joined(_, operands) => *operands.iter().find(|&&operand| {
                    self.deriver.edit(operand, Edit::Forbid(Kind::Attribute))
                        == PatternId::NOT_ALLOWED
                })?,
                leaf => return matches!(leaf, Pattern::Attribute(..)).then_some(id),
            };
        }
    }

    fn text(&mut self, text: tree_core::xml::Text<'_>) {
        if self.skipped > 0 {
            return;
        }
        let patterns = &self.deriver.patterns;
        let takes_text =
            self.current().iter().any(|candidate| patterns.has(candidate.rest, Kind::String));
        if !takes_text && !text.is_whitespace() && self.text_location.is_none() {
            self.text_location = Some(text.location());
        }
        self.text.push_str(text.as_str());
    }

    fn end(&mut self, tag: EndTag<'_>) {
        if self.skipped > 0 {
            return self.skipped -= 1;
        }
        self.flush_text(tag.name().qualified(), &tag, &|| tag.location());
        let is_done = |candidate: &&Candidate| self.deriver.patterns.is_nullable(candidate.rest);
        let mut leaves: Vec<_> =
            self.current().iter().filter(is_done).map(|done| done.leaf).collect();
        if leaves.is_empty() {
            let expected = self.expected();
            self.report.early_end(tag, expected);
            leaves.extend(self.current().iter().map(|candidate| candidate.leaf));
        }
        self.candidates.truncate(self.open.pop().unwrap_or(0));
        self.advance(|deriver, rest| deriver.after(rest, Kind::Element, &leaves));
        self.is_childless = false;
    }

    /// White space counts only as the whole content of an element, and even there may be ignored.
    fn flush_text(
        &mut self,
        holder: &str,
        namespaces: &dyn Namespaces,
        tag: &dyn Fn() -> Location,
    ) {
        let (text, location) = (std::mem::take(&mut self.text), self.text_location.take());
        let location = || location.clone().unwrap_or_else(tag);
        let is_optional = is_blank(&text);
        if self.is_childless || !is_optional {
            let allowed = self.next(Kind::String);
            let mut matched = allowed.to_vec();
            matched.retain(|&leaf| self.leaf_matches(leaf, &text, namespaces));
            let may_end = self.current().iter().any(|c| self.deriver.patterns.is_nullable(c.rest));
            if !matched.is_empty() {
                self.note_ids(matched.iter().copied(), (holder, &text), namespaces, &location);
            } else if !allowed.is_empty() && self.is_childless && !(is_optional && may_end) {
                self.report.bad_value(
                    location(),
                    holder,
                    &text,
                    &self.cause(&allowed, &text, namespaces),
                );
                matched = allowed.to_vec();
            } else if !is_optional {
                let expected = alternatives(self.expected());
                self.report.stray_text(location(), &text, &expected);
            }
            self.advance(|deriver, rest| {
                let ways = [deriver.after(rest, Kind::String, &matched), rest];
                deriver.patterns.join(
                    super::ast::Operator::Choice,
                    ways.into_iter().take(1 + usize::from(is_optional)),
                )
            });
        }
        self.text = text;
        self.text.clear();
    }

    /// Whether `text`, as all there is, matches the pattern.
    fn matches(&mut self, id: PatternId, text: &str, namespaces: &dyn Namespaces) -> bool {
        let rest = self.after_string(id, text, namespaces);
        self.deriver.patterns.is_nullable(rest)
            || is_blank(text) && self.deriver.patterns.is_nullable(id)
    }

    fn after_string(
        &mut self,
        id: PatternId,
        text: &str,
        namespaces: &dyn Namespaces,
    ) -> PatternId {
        let mut leaves = self.deriver.next(id, Kind::String).to_vec();
        leaves.retain(|&leaf| self.leaf_matches(leaf, text, namespaces));
        self.deriver.after(id, Kind::String, &leaves)
    }

    fn leaf_matches(&mut self, leaf: PatternId, text: &str, namespaces: &dyn Namespaces) -> bool {
        let Pattern::List(items) = *self.grammar.patterns.get(leaf) else {
            return leaf == PatternId::TEXT || self.grammar.is_value(leaf, text, namespaces);
        };
        let rest =
            tokens(text).fold(items, |rest, token| self.after_string(rest, token, namespaces));
        self.deriver.patterns.is_nullable(rest)
    }

    /// Why `text` matches none of `leaves`.
    fn cause(&self, leaves: &[PatternId], text: &str, namespaces: &dyn Namespaces) -> String {
        let (mut listed, mut causes) = (IndexSet::default(), IndexSet::default());
        for &leaf in leaves {
            let Pattern::Data { data, .. } = *self.grammar.patterns.get(leaf) else {
                causes.insert("its items do not fit the list".to_owned());
                continue;
            };
            let simple = &self.grammar.datatypes[data.index()];
            match (&simple.facets.enumeration, simple.parse(text, namespaces)) {
                (Some(values), _) => listed.extend(values.values()),
                (None, Err(cause)) => _ = causes.insert(cause),
                (None, Ok(_)) => _ = causes.insert("it is among the exceptions".to_owned()),
            }
        }
        causes.extend(
            (!listed.is_empty()).then(|| format!("it is not {}", crate::names::listing(listed))),
        );
        causes.extend(leaves.is_empty().then(|| "it is not empty".to_owned()));
        Vec::from_iter(causes).join(", and ")
    }

    /// A value is an ID or a reference if every pattern that it matched says so.
    fn note_ids(
        &mut self,
        mut matched: impl Iterator<Item = PatternId>,
        value: (&str, &str),
        namespaces: &dyn Namespaces,
        location: &dyn Fn() -> Location,
    ) {
        let grammar = self.grammar;
        let datatype = |id| match *grammar.patterns.get(id) {
            Pattern::Data { data, .. } => Some(&grammar.datatypes[data.index()]),
            _ => None,
        };
        let first = matched.next().and_then(datatype).filter(|simple| simple.role().is_some());
        if let Some(simple) = first
            && matched
                .all(|other| datatype(other).is_some_and(|other| other.role() == simple.role()))
        {
            self.ids.check(simple, value, namespaces, location, self.report);
        }
    }

    fn current(&self) -> &[Candidate] {
        &self.candidates[self.open.last().copied().unwrap_or(0)..]
    }

    /// Takes a step in all candidates of the innermost element, unless none would be left.
    fn advance(&mut self, mut step: impl FnMut(&mut Deriver, PatternId) -> PatternId) -> bool {
        let old = self.candidates.len() - self.current().len()..self.candidates.len();
        for at in old.clone() {
            let Candidate { leaf, rest } = self.candidates[at];
            let rest = step(&mut self.deriver, rest);
            self.candidates
                .extend((rest != PatternId::NOT_ALLOWED).then_some(Candidate { leaf, rest }));
        }
        let is_alive = self.candidates.len() > old.end;
        if is_alive {
            self.candidates.drain(old);
        }
        is_alive
    }

    fn next(&mut self, kind: Kind) -> Arc<[PatternId]> {
        if let [only] = *self.current() {
            return self.deriver.next(only.rest, kind);
        }
        let each =
            self.current().to_vec().into_iter().map(|c| self.deriver.next(c.rest, kind).to_vec());
        IndexSet::from_iter(each.flatten()).into_iter().collect()
    }

    fn element(&self, leaf: PatternId) -> ElementId {
        match *self.grammar.patterns.get(leaf) {
            Pattern::Element(element) => element,
            _ => unreachable!("the leaf is an element"),
        }
    }

    fn expected(&mut self) -> Vec<String> {
        let leaves = self.next(Kind::Element);
        let name =
            |&leaf: &PatternId| format!("`{}`", self.grammar.element_names(self.element(leaf)));
        let mut expected: IndexSet<_> = leaves.iter().map(name).collect();
        expected.extend((!self.next(Kind::String).is_empty()).then(|| "text".to_owned()));
        let may_end = self.current().iter().any(|c| self.deriver.patterns.is_nullable(c.rest));
        expected.extend(may_end.then(|| "the end tag".to_owned()));
        expected.into_iter().collect()
    }
}

impl Grammar {
    /// The operands of `value`, if it is a choice and one of them is an ID, a reference or an entity's name.
    pub(super) fn alternatives_with_ids(&self, value: PatternId) -> Option<&[PatternId]> {
        let Pattern::Joined(Operator::Choice, operands) = self.patterns.get(value) else {
            return None;
        };
        let has_role = |&operand: &PatternId| match *self.patterns.get(operand) {
            Pattern::Data { data, .. } => self.datatypes[data.index()].role().is_some(),
            _ => false,
        };
        operands.iter().any(has_role).then_some(operands)
    }
}
