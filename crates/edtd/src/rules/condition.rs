//! A rule as a tree automaton, so that a specification can be intersected with it.
//!
//! Going down, a place holds how far each path has come: those of the scope, and those of each open scope's demand.
//! Scopes whose paths have come equally far see the same nodes below, so they share one *watcher*. Going up, a summary
//! has one number for each watcher: the nodes that it has counted, or the most that it has [seen](KEY).

use combspec::{Condition, Tag};

use super::{Demand, Rule, Selector};
use crate::TypeId;
use crate::translation::equations::Token;

/// What a watcher of [`Demand::Needs`] has seen. A key makes any referrer harmless.
const REFERRER: u32 = 1;
const KEY: u32 = 2;

/// The next step to take on one path of one selector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Cursor {
    selector: usize,
    path: usize,
    step: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place {
    scope: Vec<Cursor>,
    /// Sorted, and none is empty.
    watchers: Vec<Vec<Cursor>>,
}

/// Some selectors that start at one node, each with the number that a node counts for if it is selected.
struct Selectors<'a>(Vec<(&'a Selector, u32)>);

impl Selectors<'_> {
    /// The cursors for the children of the node that they start at, and what that node itself counts for.
    fn start(&self) -> (Vec<Cursor>, u32) {
        let mut cursors = Vec::new();
        let mut own = 0;
        for (selector, (paths, number)) in self.0.iter().enumerate() {
            for (path, steps) in paths.paths().iter().enumerate() {
                if steps.is_empty() {
                    own = own.max(*number);
                } else {
                    cursors.push(Cursor { selector, path, step: 0 });
                }
            }
        }
        (cursors, own)
    }

    /// The cursors for the children of a node of type `ty`, and what that node counts for.
    fn advance(&self, cursors: &[Cursor], ty: TypeId) -> (Vec<Cursor>, u32) {
        let mut next = Vec::new();
        let mut own = 0;
        for &cursor in cursors {
            let (selector, number) = self.0[cursor.selector];
            let steps = &selector.paths()[cursor.path];
            if steps[cursor.step].passes(ty) {
                next.push(cursor);
            }
            if !steps[cursor.step].admits(ty) {
                continue;
            }
            if cursor.step + 1 == steps.len() {
                own = own.max(number);
            } else {
                next.push(Cursor { step: cursor.step + 1, ..cursor });
            }
        }
        next.sort_unstable();
        next.dedup();
        (next, own)
    }

    fn may_select(&self, ty: TypeId) -> bool {
        let mut paths = self.0.iter().flat_map(|(selector, _)| selector.paths());
        paths.any(|steps| steps.last().is_some_and(|last| last.admits(ty)))
    }
}

/// The [`Condition`] of one rule, on the tags of a translated schema.
pub(super) struct RuleAutomaton<'a> {
    demand: &'a Demand,
    scope: Selectors<'a>,
    watched: Selectors<'a>,
}

impl<'a> RuleAutomaton<'a> {
    pub(super) fn new(rule: &'a Rule) -> Self {
        let watched = match rule.demand() {
            Demand::AtMost { nodes, .. } => vec![(nodes, 1)],
            Demand::Needs { referrers, keys } => vec![(referrers, REFERRER), (keys, KEY)],
        };
        let scope = Selectors(vec![(rule.scope(), 1)]);
        Self { demand: rule.demand(), scope, watched: Selectors(watched) }
    }

    /// Two numbers of one watcher together. Its scope is open, so a count that is too high can never be mended.
    fn add(&self, left: u32, right: u32) -> Option<u32> {
        match self.demand {
            Demand::AtMost { limit, .. } => left.checked_add(right).filter(|sum| sum <= limit),
            Demand::Needs { .. } => Some(left.max(right)),
        }
    }
}

impl Condition for RuleAutomaton<'_> {
    type Place = Place;
    /// By watcher, without the zeros at the end.
    type Summary = Vec<u32>;

    fn concerns(&self, tag: Tag) -> bool {
        let Token::Open(ty) = Token::of(tag) else { return false };
        self.scope.may_select(ty) || self.watched.may_select(ty)
    }

    fn top(&self) -> Place {
        Place { scope: self.scope.start().0, watchers: Vec::new() }
    }

    fn below(&self, place: &Place, tag: Tag) -> Place {
        let Token::Open(ty) = Token::of(tag) else { return place.clone() };
        let (scope, is_scope) = self.scope.advance(&place.scope, ty);
        let mut watchers: Vec<_> =
            place.watchers.iter().map(|watcher| self.watched.advance(watcher, ty).0).collect();
        if is_scope > 0 {
            watchers.push(self.watched.start().0);
        }
        watchers.retain(|watcher| !watcher.is_empty());
        watchers.sort_unstable();
        watchers.dedup();
        Place { scope, watchers }
    }

    fn node(&self, place: &Place, tag: Tag, children: &Vec<u32>) -> Option<Vec<u32>> {
        let Token::Open(ty) = Token::of(tag) else { return Some(children.clone()) };
        let below = self.below(place, tag);
        let total = |(cursors, own): (Vec<Cursor>, u32)| {
            let watcher = below.watchers.binary_search(&cursors).ok();
            self.add(own, watcher.and_then(|at| children.get(at)).copied().unwrap_or(0))
        };
        if self.scope.advance(&place.scope, ty).1 > 0 {
            let seen = total(self.watched.start())?;
            if matches!(self.demand, Demand::Needs { .. }) && seen == REFERRER {
                return None;
            }
        }
        let mut summary = Vec::with_capacity(place.watchers.len());
        for watcher in &place.watchers {
            summary.push(total(self.watched.advance(watcher, ty))?);
        }
        while summary.pop_if(|number| *number == 0).is_some() {}
        Some(summary)
    }

    fn join(&self, left: &Vec<u32>, right: &Vec<u32>) -> Option<Vec<u32>> {
        let number = |summary: &[u32], at: usize| summary.get(at).copied().unwrap_or(0);
        let watchers = 0..left.len().max(right.len());
        watchers.map(|at| self.add(number(left, at), number(right, at))).collect()
    }

    fn accepts(&self, _: &Vec<u32>) -> bool {
        true
    }
}
