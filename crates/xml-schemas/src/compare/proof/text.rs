//! Compares what two patterns allow in an element without children.
//!
//! Such an element has one whole text. Each pattern allows a union of sets of strings for it, and the
//! solver looks for a string in an own set that is in none of the other version's. Elements that do
//! have children are passed on to [`children`](super::children).

use std::sync::Arc;

use super::{Cause, Detail, Item, Proof, State};
use crate::model::{NameId, Pattern, PatternId, SlotId};
use crate::values::{Found, Strings, is_blank};

impl Proof<'_> {
    /// Compares the content of two patterns that have no attributes left.
    pub(super) fn compare_content(&mut self, state: State) {
        if self.model.class(state.own) == self.model.class(state.other) {
            return;
        }
        let other_has_whole = self.model.facts(state.other).has_whole;
        let mut with_children = state.clone();
        with_children.own = self.without_wholes(state.own);
        with_children.other = self.without_wholes(state.other);
        if other_has_whole {
            // Words without an element are judged below, as whole texts.
            let text = self.model.text();
            with_children.other = self.model.choice([with_children.other, text]);
        }
        let earlier_faults = self.outcome.faults.len();
        if with_children.own != PatternId::NOTHING {
            self.compare_children(with_children);
        }
        let lacks_children = self.outcome.faults.len() > earlier_faults;
        // The element structures do not show where text stands.
        let new_faults = &self.outcome.faults[earlier_faults..];
        self.may_hide_faults |= new_faults.iter().any(|fault| is_misplaced_text(&fault.cause));

        let others = self.whole_texts(state.other);
        let accepted: Vec<_> = others.iter().map(|(_, strings)| strings.clone()).collect();
        for (slot, strings) in self.whole_texts(state.own) {
            let is_same = |(other, _): &(Option<SlotId>, _)| {
                slot.zip(*other)
                    .is_some_and(|(own, other)| self.model.have_same_strings(own, other))
            };
            // Free text against free text was compared with the children.
            let is_compared = slot.is_none() && !other_has_whole;
            if is_compared || others.iter().any(is_same) {
                continue;
            }
            let text = match self.solver.find(&strings, &accepted) {
                Found::Nothing => continue,
                Found::String(text) => text,
                Found::Unknown(reason) => {
                    let cause = Cause::Unknown { attribute: None, reason, is_value: true };
                    self.add_fault(cause, state.word_with([Item::Rest(state.own)]));
                    continue;
                }
            };
            let cause = self.text_rejection(&state, slot, &others, &text);
            // White space is allowed because children are, so it goes with them.
            let goes_with_children = lacks_children && matches!(cause, Cause::BlankRemoved);
            if !goes_with_children || self.detail == Detail::WhiteSpace {
                self.add_fault(cause, state.word_with([Item::Whole { slot, text: Some(text) }]));
                return;
            }
        }
    }

    /// The words of `pattern` that are not one whole text.
    fn without_wholes(&mut self, pattern: PatternId) -> PatternId {
        self.model.map_leaves(pattern, |facts| facts.has_whole, &mut |_, _| PatternId::NOTHING)
    }

    /// The sets of strings that can be the whole text, each with its slot if it has one.
    fn whole_texts(&mut self, pattern: PatternId) -> Vec<(Option<SlotId>, Arc<Strings>)> {
        let mut texts = Vec::new();
        let facts = self.model.facts(pattern);
        let mut has_text = false;
        // What can stand without an element; this spares the steps of a large interleave.
        let childless = self
            .model
            .map_leaves(pattern, |facts| facts.has_element, &mut |_, _| PatternId::NOTHING);
        for step in
            self.model.steps(childless).iter().filter(|step| self.model.is_nullable(step.rest))
        {
            match *self.model.pattern(step.leaf) {
                Pattern::Whole(slot) => {
                    texts.push((Some(slot), self.model.slot(slot).strings.clone()))
                }
                _ => has_text = true,
            }
        }
        if has_text {
            texts.push((None, self.any.clone()));
        } else if facts.is_nullable {
            texts.push((None, self.blank.clone()));
        }
        texts
    }

    /// Why none of the `others` takes `text`.
    fn text_rejection(
        &mut self,
        state: &State,
        slot: Option<SlotId>,
        others: &[(Option<SlotId>, Arc<Strings>)],
        text: &str,
    ) -> Cause {
        let typed = others.iter().filter(|(_, strings)| !matches!(**strings, Strings::Empty));
        let slots: Vec<SlotId> = typed.filter_map(|&(slot, _)| slot).collect();
        if !slots.is_empty() {
            Cause::Value {
                attribute: None,
                text: text.to_owned(),
                slot,
                others: slots,
                is_wild: false,
            }
        } else if others.is_empty() {
            Cause::Order { after: None, found: None, expected: Some(self.next_names(state.other)) }
        } else if is_blank(text) {
            Cause::BlankRemoved
        } else {
            Cause::TextRemoved
        }
    }

    /// The names of the elements that can come first. One stands for each wildcard.
    pub(super) fn next_names(&mut self, pattern: PatternId) -> Vec<NameId> {
        let mut names = tree_core::IndexSet::default();
        for step in &*self.model.steps(pattern) {
            if let Some(child) =
                self.model.as_child(step.leaf).filter(|child| child.element.is_some())
            {
                names.extend(self.model.names.example(child.names));
            }
        }
        names.into_iter().collect()
    }
}

/// Whether `cause` is about the order or the number of children, and the child is text.
fn is_misplaced_text(cause: &Cause) -> bool {
    matches!(
        cause,
        Cause::Order { found: Some(NameId::TEXT), .. }
            | Cause::MaxOccurs { name: NameId::TEXT, .. }
    )
}
