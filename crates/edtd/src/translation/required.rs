//! Only the trees that have certain labels, and that certain automata accept.
//!
//! Both are conditions on the tags of a translated schema. Labels do not depend on the typing, so they work on any
//! schema that has the same trees.

use combspec::{AcceptedBy, HasTag, Spec, Tag, TagMeaning};
use tree_core::automata::ForestDfa;
use tree_core::{Context, ErrorKind, Label, Limit, LimitError};

use super::token::{Token, open_tags};
use crate::schema::content::Content;
use crate::schema::expansion::{expand, expanded_states, has_interleave, sequenced};
use crate::schema::model::Edtd;

/// What a tree must meet, besides being valid.
#[derive(Clone, Debug, Default)]
pub(crate) struct Required {
    /// It has a label from each list.
    labels: Vec<Vec<String>>,
    /// Each of these accepts it.
    automata: Vec<ForestDfa>,
}

/// What becomes of an interleave whose orders an automaton tells apart, if it is too large to expand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LargeInterleave {
    Refused,
    InWrittenOrder,
}

impl Required {
    pub(crate) fn add(&mut self, labels: impl IntoIterator<Item = impl Into<String>>) {
        self.labels.push(labels.into_iter().map(Into::into).collect());
    }

    pub(crate) fn add_automaton(&mut self, automaton: ForestDfa) {
        self.automata.push(automaton);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.labels.is_empty() && self.automata.is_empty()
    }

    /// The lists, as labels of `schema`. `None` if anything else is required, as the union estimate knows only labels.
    pub(crate) fn label_sets(&self, schema: &Edtd) -> Option<Vec<Vec<Label>>> {
        if !self.automata.is_empty() {
            return None;
        }
        Some(self.labels_in(schema))
    }

    /// The lists, as labels of `schema`, whatever else is required.
    pub(crate) fn labels_in(&self, schema: &Edtd) -> Vec<Vec<Label>> {
        let labels = |names: &Vec<String>| {
            names.iter().filter_map(|name| schema.alphabet().get(name)).collect()
        };
        self.labels.iter().map(labels).collect()
    }

    pub(crate) fn automata(&self) -> &[ForestDfa] {
        &self.automata
    }

    /// The conditions of the labels, on a translation whose tags are types of `schema`.
    pub(crate) fn conditions(&self, schema: &Edtd) -> impl Iterator<Item = HasTag> {
        self.labels.iter().map(|names| {
            let labels: Vec<_> =
                names.iter().filter_map(|name| schema.alphabet().get(name)).collect();
            let types = schema.types().filter(|&ty| labels.contains(&schema.label(ty)));
            HasTag::new(open_tags(types))
        })
    }

    /// Those of the automata. What is translated must have been through [`Required::with_visible_order`].
    pub(crate) fn automaton_conditions(
        &self,
        schema: &Edtd,
    ) -> impl Iterator<Item = AcceptedBy<'_>> {
        let last_tag = open_tags(schema.types()).pop().unwrap_or(Token::Close.tag());
        self.automata.iter().map(move |automaton| {
            let tokens = (0..=last_tag.index()).map(|tag| Token::of(Tag::new(tag)));
            let meanings = tokens.map(|token| match token {
                Token::Open(ty) => TagMeaning::Open(automaton.class(schema.label_name(ty))),
                Token::Close => TagMeaning::Close,
                Token::Swap(_) => TagMeaning::Nothing,
            });
            AcceptedBy::new(automaton, meanings)
        })
    }

    /// The members of `spec`, a translation of `schema`, that meet all of it.
    pub(crate) fn filter(
        &self,
        mut spec: Spec,
        schema: &Edtd,
        context: &Context,
    ) -> Result<Spec, LimitError> {
        for condition in self.automaton_conditions(schema) {
            spec = spec.filtered(&condition, context)?;
        }
        for condition in self.conditions(schema) {
            spec = spec.filtered(&condition, context)?;
        }
        Ok(spec)
    }

    /// `schema` under the same ids, with each interleave expanded whose orders an automaton tells apart.
    ///
    /// The tags of any other interleave may be in another order than its children, which are put in place by swaps
    /// or by a shuffle afterwards. That is harmless just where the order does not matter.
    pub(crate) fn with_visible_order(
        &self,
        mut schema: Edtd,
        large: LargeInterleave,
        context: &Context,
    ) -> Result<Edtd, LimitError> {
        if self.automata.is_empty() {
            return Ok(schema);
        }
        for (id, owners) in schema.content_ids().zip(schema.owners().iter()) {
            let (Content::Regex(regex), Some(&owner)) = (schema.model(id), owners.first()) else {
                continue;
            };
            if !has_interleave(regex) || self.ignores_order(&schema, schema.model(id), context)? {
                continue;
            }
            // Each state of the interleave is copied for each state of the automata.
            let copies = self.automata.iter().map(|automaton| automaton.state_count() as u64);
            let states =
                copies.fold(expanded_states(regex).largest_interleave, u64::saturating_mul);
            let name = schema.type_name(owner);
            let what = format_args!("telling apart the orders of the interleave in `{name}`");
            let content: Content = match context.check(Limit::States, states, what) {
                Ok(()) => expand(regex, context)?.into(),
                Err(_) if large == LargeInterleave::InWrittenOrder => {
                    sequenced(regex, |_| true).into()
                }
                Err(error) => return Err(error.with_kind(ErrorKind::Interleave)),
            };
            schema.replace_content(id, content);
        }
        Ok(schema)
    }

    fn ignores_order(
        &self,
        schema: &Edtd,
        content: &Content,
        context: &Context,
    ) -> Result<bool, LimitError> {
        let types = content.types();
        for automaton in &self.automata {
            let labels = types.iter().map(|&ty| schema.label_name(ty));
            if !automaton.ignores_order_of(labels, context)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
