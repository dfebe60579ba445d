//! Matches strings: the text between two tags, and the values of attributes.

use tree_core::{IndexSet, Location, xml};

use super::validator::Validator;
use crate::names::{alternatives, listing};
use crate::relaxng::ast::Operator;
use crate::relaxng::pattern::{Kind, Pattern, PatternId};
use crate::values::{Namespaces, SimpleType, is_blank, tokens};

impl Validator<'_> {
    /// Keeps a piece of text until the next tag.
    pub(super) fn collect_text(&mut self, text: xml::Text<'_>) {
        let patterns = &self.candidates.deriver.patterns;
        let takes_text =
            self.candidates.current().iter().any(|own| patterns.has(own.rest, Kind::String));
        // Working out a place is dear, so it is done only for text that is sure to be reported.
        if !takes_text && !text.is_whitespace() && self.text_location.is_none() {
            self.text_location = Some(text.location());
        }
        self.text.push_str(text.as_str());
    }

    /// Checks the text before a tag, in the element called `holder`.
    pub(super) fn check_collected_text(
        &mut self,
        holder: &str,
        namespaces: &dyn Namespaces,
        tag_location: &dyn Fn() -> Location,
    ) {
        let mut text = std::mem::take(&mut self.text);
        let text_location = self.text_location.take();
        // White space counts only as the whole content of an element.
        if self.is_childless || !is_blank(&text) {
            let location = || text_location.clone().unwrap_or_else(tag_location);
            self.check_text(holder, &text, namespaces, &location);
        }
        // The buffer is used again.
        text.clear();
        self.text = text;
    }

    fn check_text(
        &mut self,
        holder: &str,
        text: &str,
        namespaces: &dyn Namespaces,
        location: &dyn Fn() -> Location,
    ) {
        // Even as the whole content, white space may be taken for no content.
        let may_be_ignored = is_blank(text);
        let allowed = self.candidates.next(Kind::String);
        let mut matched = allowed.to_vec();
        matched.retain(|&leaf| self.leaf_matches(leaf, text, namespaces));
        let is_place_for_value = self.is_childless && !allowed.is_empty();

        if !matched.is_empty() {
            self.note_ids(&matched, holder, text, namespaces, location);
        } else if is_place_for_value && !(may_be_ignored && self.candidates.may_end()) {
            let cause = self.why_refused(&allowed, text, namespaces);
            self.report.bad_value(location(), holder, text, &cause);
            matched = allowed.to_vec();
        } else if !may_be_ignored {
            let expected = alternatives(self.expected());
            self.report.stray_text(location(), text, &expected);
        }

        self.candidates.advance(|deriver, rest| {
            let after_text = deriver.after(rest, Kind::String, &matched);
            if may_be_ignored {
                deriver.patterns.join(Operator::Choice, [after_text, rest])
            } else {
                after_text
            }
        });
    }

    /// Whether `text`, as all there is, matches the pattern.
    pub(super) fn matches(
        &mut self,
        id: PatternId,
        text: &str,
        namespaces: &dyn Namespaces,
    ) -> bool {
        let rest = self.after_string(id, text, namespaces);
        let patterns = &self.candidates.deriver.patterns;
        patterns.is_nullable(rest) || (is_blank(text) && patterns.is_nullable(id))
    }

    /// The derivative of `id` by `text`.
    fn after_string(
        &mut self,
        id: PatternId,
        text: &str,
        namespaces: &dyn Namespaces,
    ) -> PatternId {
        let mut leaves = self.candidates.deriver.next(id, Kind::String).to_vec();
        leaves.retain(|&leaf| self.leaf_matches(leaf, text, namespaces));
        self.candidates.deriver.after(id, Kind::String, &leaves)
    }

    /// Whether `text` matches a leaf of the kind [`Kind::String`].
    fn leaf_matches(&mut self, leaf: PatternId, text: &str, namespaces: &dyn Namespaces) -> bool {
        match *self.grammar.patterns.get(leaf) {
            Pattern::Text => true,
            Pattern::List(items) => {
                let mut rest = items;
                for token in tokens(text) {
                    rest = self.after_string(rest, token, namespaces);
                }
                self.candidates.deriver.patterns.is_nullable(rest)
            }
            _ => self.grammar.is_value(leaf, text, namespaces),
        }
    }

    /// Why `text` matches none of `leaves`, as a clause.
    pub(super) fn why_refused(
        &self,
        leaves: &[PatternId],
        text: &str,
        namespaces: &dyn Namespaces,
    ) -> String {
        if leaves.is_empty() {
            return "it is not empty".to_owned();
        }
        let mut enumerated = IndexSet::default();
        let mut causes = IndexSet::default();
        for &leaf in leaves {
            let Some(simple) = self.grammar.datatype_of(leaf) else {
                causes.insert("its items do not fit the list".to_owned());
                continue;
            };
            if let Some(values) = &simple.facets.enumeration {
                enumerated.extend(values.values());
            } else if let Err(cause) = simple.parse(text, namespaces) {
                causes.insert(cause);
            } else {
                causes.insert("it is among the exceptions".to_owned());
            }
        }
        if !enumerated.is_empty() {
            causes.insert(format!("it is not {}", listing(enumerated)));
        }
        Vec::from_iter(causes).join(", and ")
    }

    /// Records `text` as an ID or a reference, if every pattern that it `matched` says so.
    pub(super) fn note_ids(
        &mut self,
        matched: &[PatternId],
        holder: &str,
        text: &str,
        namespaces: &dyn Namespaces,
        location: &dyn Fn() -> Location,
    ) {
        let grammar = self.grammar;
        let Some((&first, others)) = matched.split_first() else { return };
        let Some(simple) = grammar.datatype_of(first) else { return };
        let Some(role) = simple.role() else { return };
        let role_of = |id| grammar.datatype_of(id).and_then(SimpleType::role);
        if others.iter().all(|&other| role_of(other) == Some(role)) {
            self.ids.check(simple, holder, text, namespaces, location, self.report);
        }
    }
}
