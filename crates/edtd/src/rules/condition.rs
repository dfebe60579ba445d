//! A rule as a tree automaton, so that a specification can be intersected with it.
//!
//! Going down, a place holds how far each path has come: those of the scope, and those of each open scope's demand.
//! Scopes whose paths have come equally far see the same nodes below, so they share one *watcher*. Going up, a summary
//! has one number for each watcher: the nodes that it has counted, or the most that it has [seen](KEY).

use combspec::{Condition, Tag};

use super::cursors::{Cursors, Visit};
use crate::translation::token::Token;
use crate::{Rule, Selector, TypeId};

/// What a node that is counted, or that needs a key, adds to a summary.
const OFFENDER: u32 = 1;
/// What a key adds. It is the greater, since it makes any referrer harmless.
const KEY: u32 = 2;

/// How far the selectors of an open scope's demand have come.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Watcher {
    offenders: Cursors,
    keys: Cursors,
}

/// What a watcher does at one node.
struct Sighting {
    /// 0, [`OFFENDER`] or [`KEY`].
    number: u32,
    below: Watcher,
}

impl Sighting {
    fn new(offenders: Visit, keys: Option<Visit>) -> Self {
        let keys = keys.unwrap_or_default();
        let number = if keys.is_selected {
            KEY
        } else if offenders.is_selected {
            OFFENDER
        } else {
            0
        };
        Self { number, below: Watcher { offenders: offenders.below, keys: keys.below } }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    scope: Cursors,
    /// Sorted, and each has a path under way.
    watchers: Vec<Watcher>,
}

/// The [`Condition`] of one rule, on the tags of a translated schema.
pub(crate) struct RuleAutomaton<'a> {
    rule: &'a Rule,
}

impl<'a> RuleAutomaton<'a> {
    pub(crate) fn new(rule: &'a Rule) -> Self {
        Self { rule }
    }

    /// What the new watcher does at a node that is a scope.
    fn open_scope(&self) -> Sighting {
        Sighting::new(self.rule.offenders().start(), self.rule.keys().map(Selector::start))
    }

    fn advance(&self, watcher: &Watcher, ty: TypeId) -> Sighting {
        let offenders = self.rule.offenders().advance(&watcher.offenders, ty);
        let keys = self.rule.keys().map(|keys| keys.advance(&watcher.keys, ty));
        Sighting::new(offenders, keys)
    }
}

impl Condition for RuleAutomaton<'_> {
    type Place = Place;
    /// By watcher, without the zeros at the end.
    type Summary = Vec<u32>;

    fn concerns(&self, tag: Tag) -> bool {
        let Token::Open(ty) = Token::of(tag) else { return false };
        self.rule.scope().may_end_at(ty)
            || self.rule.offenders().may_end_at(ty)
            || self.rule.keys().is_some_and(|keys| keys.may_end_at(ty))
    }

    fn top(&self) -> Place {
        Place { scope: self.rule.scope().start().below, watchers: Vec::new() }
    }

    fn below(&self, place: &Place, tag: Tag) -> Place {
        let Token::Open(ty) = Token::of(tag) else { return place.clone() };
        let scope = self.rule.scope().advance(&place.scope, ty);
        let mut watchers: Vec<_> =
            place.watchers.iter().map(|watcher| self.advance(watcher, ty).below).collect();
        if scope.is_selected {
            watchers.push(self.open_scope().below);
        }
        watchers.retain(|watcher| !watcher.offenders.is_empty() || !watcher.keys.is_empty());
        watchers.sort_unstable();
        watchers.dedup();
        Place { scope: scope.below, watchers }
    }

    fn node(&self, place: &Place, tag: Tag, children: &Vec<u32>) -> Option<Vec<u32>> {
        let Token::Open(ty) = Token::of(tag) else { return Some(children.clone()) };
        let below = self.below(place, tag);
        // A watcher's scope is open, so a count that is too high here stays too high.
        let in_subtree = |sighting: Sighting| {
            let index = below.watchers.binary_search(&sighting.below);
            let in_children = index.map_or(0, |index| number_at(children, index));
            self.rule.add_counts(sighting.number, in_children)
        };
        if self.rule.scope().advance(&place.scope, ty).is_selected {
            let seen = in_subtree(self.open_scope())?;
            if self.rule.keys().is_some() && seen == OFFENDER {
                return None;
            }
        }
        let mut summary = Vec::with_capacity(place.watchers.len());
        for watcher in &place.watchers {
            summary.push(in_subtree(self.advance(watcher, ty))?);
        }
        while summary.last() == Some(&0) {
            summary.pop();
        }
        Some(summary)
    }

    fn join(&self, left: &Vec<u32>, right: &Vec<u32>) -> Option<Vec<u32>> {
        let watchers = 0..left.len().max(right.len());
        watchers
            .map(|index| self.rule.add_counts(number_at(left, index), number_at(right, index)))
            .collect()
    }

    fn accepts(&self, _: &Vec<u32>) -> bool {
        true
    }
}

fn number_at(summary: &[u32], watcher: usize) -> u32 {
    summary.get(watcher).copied().unwrap_or(0)
}
