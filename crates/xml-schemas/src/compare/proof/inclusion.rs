//! Rules that show one pattern to be within another by their shapes, with counters compared as numbers.
//!
//! They are sound and not complete. What they cannot show is left to the [search](super::search), which asks them
//! again at each state. So `a{1,1000}` is seen to be within `a{0,2000}` without a thousand derivatives. Results are
//! cached by the [classes](crate::model::ClassId) of the two patterns.

use tree_core::HashMap;

use super::Proof;
use crate::model::{NameId, Pattern, PatternId};

/// The most questions that one call may lead to. Past that the answer is no, which is always sound.
const MAX_QUESTIONS: usize = 100_000;

/// The fewest and the most rounds of a repetition. `u64::MAX` is no bound.
type Rounds = (u64, u64);

impl Proof<'_> {
    /// Whether every word of `own`, less its fillers, is surely one of `other`. Each leaf has one name.
    pub(super) fn is_surely_included(&mut self, own: PatternId, other: PatternId) -> bool {
        let own = self.model.without_fillers(own);
        if self.model.class(own) == self.model.class(other) {
            return true;
        }
        // In a ranked model, a leaf that is the same in both may lose its child to another leaf in one of them.
        if (self.own.is_ranked || self.other.is_ranked) && self.model.facts(own).has_typed_element {
            return false;
        }
        let mut budget = MAX_QUESTIONS;
        self.within(own, other, &mut budget)
    }

    /// Whether the rules show `own` to be within `other`. This takes `own` apart where that is exact.
    fn within(&mut self, own: PatternId, other: PatternId, budget: &mut usize) -> bool {
        let classes = (self.model.class(own), self.model.class(other));
        if own == PatternId::NOTHING || classes.0 == classes.1 {
            return true;
        }
        if self.model.is_nullable(own) && !self.model.is_nullable(other) {
            return false;
        }
        if let Some(&known) = self.included.get(&classes) {
            return known;
        }
        let Some(left) = budget.checked_sub(1) else { return false };
        *budget = left;
        let is_within = match self.model.pattern(own).clone() {
            Pattern::Empty => true,
            Pattern::Child(_) => self.is_word(own, other),
            Pattern::Choice(operands) => {
                operands.iter().all(|&operand| self.within(operand, other, budget))
            }
            Pattern::Repeat { item, max: Some(1), .. } => self.within(item, other, budget),
            _ => self.is_compound_within(own, other, budget),
        };
        self.included.insert(classes, is_within);
        is_within
    }

    /// Whether the one `leaf` is a word of `other`. It notes all such words, as a wide choice asks for each.
    fn is_word(&mut self, leaf: PatternId, other: PatternId) -> bool {
        let other_class = self.model.class(other);
        // No question is ever asked of `Nothing`, so its entry says that the words are noted.
        let marker = (self.model.class(PatternId::NOTHING), other_class);
        let was_noted = self.included.insert(marker, true).is_some();
        if !was_noted {
            for step in &*self.model.steps(other) {
                if self.model.is_nullable(step.rest) {
                    self.included.insert((self.model.class(step.leaf), other_class), true);
                }
            }
        }
        self.included.get(&(self.model.class(leaf), other_class)) == Some(&true)
    }

    /// The rules for a sequence, interleave or repetition `own`, by the operator of `other`.
    fn is_compound_within(&mut self, own: PatternId, other: PatternId, budget: &mut usize) -> bool {
        match self.model.pattern(other).clone() {
            Pattern::Choice(operands) => {
                operands.iter().any(|&operand| self.within(own, operand, budget))
            }
            Pattern::Repeat { item, min, max } => {
                let fits = |(fewest, most): Rounds| {
                    fewest >= min.into() && most <= max.map_or(u64::MAX, u64::from)
                };
                self.rounds(own, item, false, budget).is_some_and(fits)
            }
            Pattern::Sequence(_) => self.aligns(own, other, budget),
            Pattern::Interleave(_) => self.components(own, other).is_some_and(|pairs| {
                pairs.into_iter().all(|(own, other)| {
                    let own = self.model.without_fillers(own);
                    self.within(own, other, budget)
                })
            }),
            _ => false,
        }
    }

    /// Bounds within which each word of `own` is so many words of `item`. With `by_leaves`, each child is a round.
    fn rounds(
        &mut self,
        own: PatternId,
        item: PatternId,
        by_leaves: bool,
        budget: &mut usize,
    ) -> Option<Rounds> {
        let pattern = self.model.pattern(own).clone();
        if pattern == Pattern::Empty {
            return Some((0, 0));
        }
        if (!by_leaves || pattern.operands().is_empty()) && self.within(own, item, budget) {
            return Some((1, 1));
        }
        *budget = budget.checked_sub(1)?;
        // An interleave mixes the words of its operands, so only single children stay whole.
        let by_leaves = by_leaves || matches!(pattern, Pattern::Interleave(_));
        let mut total: Option<Rounds> = None;
        for &operand in pattern.operands() {
            let (fewest, most) = self.rounds(operand, item, by_leaves, budget)?;
            total = Some(match (&pattern, total) {
                (&Pattern::Repeat { min, max, .. }, _) => (
                    fewest.saturating_mul(min.into()),
                    most.saturating_mul(max.map_or(u64::MAX, u64::from)),
                ),
                (_, None) => (fewest, most),
                (Pattern::Choice(_), Some(total)) => (total.0.min(fewest), total.1.max(most)),
                (_, Some(total)) => (total.0.saturating_add(fewest), total.1.saturating_add(most)),
            });
        }
        total
    }

    /// Whether the parts of `own` fit those of the sequence `other`, each the first that it can.
    fn aligns(&mut self, own: PatternId, other: PatternId, budget: &mut usize) -> bool {
        let others = self.in_a_row(other);
        let mut at = 0;
        // Whether the part at `at` has had a word already. Only an endless repetition can then take another.
        let mut is_served = false;
        for part in self.in_a_row(own) {
            loop {
                let Some(&next) = others.get(at) else { return false };
                let is_open = !is_served
                    || matches!(self.model.pattern(next), Pattern::Repeat { max: None, .. });
                if is_open && self.within(part, next, budget) {
                    is_served = true;
                    break;
                }
                if !is_served && !self.model.is_nullable(next) {
                    return false;
                }
                at += 1;
                is_served = false;
            }
        }
        // What is left of `other` must be able to be empty.
        let unused = if is_served { &others[at + 1..] } else { &others[at..] };
        unused.iter().all(|&rest| self.model.is_nullable(rest))
    }

    /// The operands of a sequence and of the sequences in it.
    fn in_a_row(&self, pattern: PatternId) -> Vec<PatternId> {
        let mut row = Vec::new();
        let mut pending = vec![pattern];
        while let Some(next) = pending.pop() {
            match self.model.pattern(next) {
                Pattern::Sequence(operands) => pending.extend(operands.iter().rev()),
                _ => row.push(next),
            }
        }
        row
    }

    /// If `other` is an interleave whose operands share no name: each operand, with what `own` has of its names, and
    /// the empty word with what `own` has of other names. `own` is within `other` just if that holds of each pair.
    pub(super) fn components(
        &mut self,
        own: PatternId,
        other: PatternId,
    ) -> Option<Vec<(PatternId, PatternId)>> {
        let Pattern::Interleave(operands) = self.model.pattern(other).clone() else { return None };
        let mut owners = HashMap::<NameId, usize>::default();
        for (at, &operand) in operands.iter().enumerate() {
            for &name in self.model.occurrences(operand).keys() {
                if owners.insert(name, at).is_some() {
                    return None;
                }
            }
        }
        let mut pairs =
            vec![(self.model.project(own, &|name| !owners.contains_key(&name)), PatternId::EMPTY)];
        for (at, &operand) in operands.iter().enumerate() {
            pairs.push((self.model.project(own, &|name| owners.get(&name) == Some(&at)), operand));
        }
        Some(pairs)
    }
}
