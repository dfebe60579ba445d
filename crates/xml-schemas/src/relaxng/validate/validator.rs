//! The loop over the events of a document, and what start tags and end tags do.

use tree_core::xml::{EndTag, Event, Reader, StartTag};
use tree_core::{Context, Error, IndexSet, Limit, Location};

use super::candidates::{Candidate, Candidates};
use crate::names::expand;
use crate::relaxng::grammar::Grammar;
use crate::relaxng::pattern::{ElementId, Kind, Pattern, PatternId};
use crate::relaxng::schema::RelaxNg;
use crate::validate::{Ids, Report};

pub(super) struct Validator<'a> {
    pub(super) grammar: &'a Grammar,
    /// The one name that the root must have, if the user chose one.
    root: Option<&'a str>,
    pub(super) candidates: Candidates,
    /// The depth inside a misplaced element, which is not checked.
    skipped_depth: usize,
    /// The characters since the last tag, and their place if they cannot be right.
    pub(super) text: String,
    pub(super) text_location: Option<Location>,
    /// Whether the innermost element has had no child so far.
    pub(super) is_childless: bool,
    pub(super) ids: Ids,
    pub(super) report: &'a mut Report,
}

/// Adds the violations of the document in `reader` to `report`, until that is full.
pub(in crate::relaxng) fn run(
    schema: &RelaxNg,
    mut reader: Reader<'_>,
    context: &Context,
    report: &mut Report,
) -> Result<(), Error> {
    let mut validator = Validator {
        grammar: &schema.grammar,
        root: schema.root.as_deref(),
        candidates: Candidates::new(&schema.grammar),
        skipped_depth: 0,
        text: String::new(),
        text_location: None,
        is_childless: false,
        ids: Ids::default(),
        report,
    };
    while let Some(event) = reader.next_event()? {
        let is_skipping = validator.skipped_depth > 0;
        match event {
            Event::Start(_) if is_skipping => validator.skipped_depth += 1,
            Event::End(_) if is_skipping => validator.skipped_depth -= 1,
            Event::Start(tag) => validator.start(tag),
            Event::End(tag) => validator.end(tag),
            Event::Text(text) if !is_skipping => validator.collect_text(text),
            _ => {}
        }
        let bytes = validator.candidates.deriver.bytes();
        context.check(Limit::Memory, bytes, "validating this document")?;
        // New derivatives are the only work that is not linear in the document, and each is remembered.
        // Making one takes over a step for each of its bytes.
        context.check(Limit::Work, bytes, "validating this document")?;
        if validator.report.is_full() {
            return Ok(());
        }
    }
    validator.ids.finish(&[reader.declarations()], validator.report);
    Ok(())
}

/// The element of a leaf of the kind [`Kind::Element`].
fn element_of(grammar: &Grammar, leaf: PatternId) -> ElementId {
    match *grammar.patterns.get(leaf) {
        Pattern::Element(element) => element,
        _ => unreachable!("the leaf is an element"),
    }
}

impl Validator<'_> {
    fn start(&mut self, tag: StartTag<'_>) {
        self.is_childless = false;
        // Text beside a child is no value, so no message needs the name of its holder.
        self.check_collected_text("", &tag, &|| tag.location());

        let grammar = self.grammar;
        let uri = tag.name().namespace();
        let local = tag.name().local();
        let mut leaves = self.candidates.next(Kind::Element).to_vec();
        leaves
            .retain(|&leaf| grammar.element_names(element_of(grammar, leaf)).contains(uri, local));
        let required_name = if self.candidates.is_outside_root() { self.root } else { None };
        if leaves.is_empty() || required_name.is_some_and(|name| name != expand(uri, local)) {
            let expected = match required_name {
                Some(name) => vec![format!("`{name}`")],
                None => self.expected(),
            };
            self.report.misplaced(tag, expected);
            self.skipped_depth = 1;
            return;
        }

        let candidate = |leaf| Candidate { leaf, rest: grammar.content(element_of(grammar, leaf)) };
        self.candidates.open(leaves.into_iter().map(candidate));
        self.check_attributes(tag);
        self.is_childless = true;
    }

    fn end(&mut self, tag: EndTag<'_>) {
        self.check_collected_text(tag.name().qualified(), &tag, &|| tag.location());
        let mut matched = Vec::new();
        for candidate in self.candidates.current() {
            if self.candidates.deriver.patterns.is_nullable(candidate.rest) {
                matched.push(candidate.leaf);
            }
        }
        if matched.is_empty() {
            let expected = self.expected();
            self.report.early_end(tag, expected);
            matched.extend(self.candidates.current().iter().map(|candidate| candidate.leaf));
        }
        self.candidates.close();
        self.candidates.advance(|deriver, rest| deriver.after(rest, Kind::Element, &matched));
        self.is_childless = false;
    }

    /// Each thing that may come next in the innermost element, in words.
    pub(super) fn expected(&mut self) -> Vec<String> {
        let mut expected = IndexSet::default();
        for &leaf in self.candidates.next(Kind::Element).iter() {
            let names = self.grammar.element_names(element_of(self.grammar, leaf));
            expected.insert(format!("`{names}`"));
        }
        if !self.candidates.next(Kind::String).is_empty() {
            expected.insert("text".to_owned());
        }
        if self.candidates.may_end() {
            expected.insert("the end tag".to_owned());
        }
        expected.into_iter().collect()
    }
}
