//! A tree automaton that checks a few rules, for the exhaustive search.
//!
//! A rule counts *offenders* in each of its scopes: the nodes that it limits, or the referrers that
//! need a *key*. Its selectors are run by [`Cursors`], which say how far each path has matched.
//!
//! A [`Place`] is handed down: how far the selectors have come. A [`Summary`] comes up: how many
//! nodes each of them selected. Scopes can nest, so one selector can have several counters at a place.
//! Offenders and keys are counted apart, so that one summary can be told to be better than another.

use tree_core::IndexSet;

use crate::rules::cursors::{Cursors, Visit};
use crate::{Rule, Selector, TypeId};

/// A rule that is checked.
#[derive(Clone, Copy)]
pub(super) struct Watched<'r> {
    pub(super) rule: &'r Rule,
    /// Whether only the node that is searched for can offend against it.
    pub(super) is_for_target: bool,
}

/// What the nodes of a [`Counter`] are to its rule.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Offender,
    Key,
}

/// One selector of an open scope.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Counter {
    /// An index into the watched rules.
    rule: usize,
    role: Role,
    cursors: Cursors,
}

/// What a forest needs to know of its ancestors.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Place {
    /// For each rule, the search for its scopes.
    scopes: Vec<Cursors>,
    counters: Vec<Counter>,
}

/// What the ancestors need to know of a forest.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Summary {
    /// For each counter of the place. Referrers and keys count up to 1.
    counts: Vec<u32>,
    pub(super) has_target: bool,
    /// Whether the children of the target take the step that is searched for.
    pub(super) has_step: bool,
}

/// How a count at a node follows from those of its children.
#[derive(Clone, Copy)]
struct Source {
    rule: usize,
    selects_node: bool,
    /// The counter at the place of the children, unless the selector ends here.
    below: Option<usize>,
}

/// The counts that decide a rule at one of its scopes.
struct Check {
    offenders: Source,
    keys: Option<Source>,
}

/// What a node does to the summary of its children.
pub(super) struct Passage {
    /// For each counter at the place of the node.
    sources: Vec<Source>,
    /// For each rule of which the node is a scope.
    checks: Vec<Check>,
}

impl Place {
    /// The place of the root.
    pub(super) fn top(rules: &[Watched<'_>]) -> Self {
        let scopes = rules.iter().map(|watched| watched.rule.scope().start().below).collect();
        Self { scopes, counters: Vec::new() }
    }

    /// The place of the children of a node here, and what the node does to their summary.
    pub(super) fn descend(
        &self,
        rules: &[Watched<'_>],
        ty: TypeId,
        is_target: bool,
    ) -> (Self, Passage) {
        let mut counters = IndexSet::default();
        let mut source = |rule: usize, role: Role, visit: Visit| {
            let is_exempt = role == Role::Offender && rules[rule].is_for_target && !is_target;
            let mut below = None;
            if !visit.below.is_empty() {
                below = Some(counters.insert_full(Counter { rule, role, cursors: visit.below }).0);
            }
            Source { rule, selects_node: visit.is_selected && !is_exempt, below }
        };
        let mut sources = Vec::new();
        for counter in &self.counters {
            let visit = counter.selector(rules).advance(&counter.cursors, ty);
            sources.push(source(counter.rule, counter.role, visit));
        }
        let mut scopes = Vec::new();
        let mut checks = Vec::new();
        for (index, &Watched { rule, .. }) in rules.iter().enumerate() {
            let scope = rule.scope().advance(&self.scopes[index], ty);
            scopes.push(scope.below);
            if scope.is_selected {
                let offenders = source(index, Role::Offender, rule.offenders().start());
                let keys = rule.keys().map(|keys| source(index, Role::Key, keys.start()));
                checks.push(Check { offenders, keys });
            }
        }
        (Self { scopes, counters: counters.into_iter().collect() }, Passage { sources, checks })
    }

    /// The summary of a forest in which nothing is selected.
    pub(super) fn nothing(&self) -> Summary {
        Summary { counts: vec![0; self.counters.len()], has_target: false, has_step: false }
    }

    /// The summary of two forests side by side, unless they pass a limit.
    pub(super) fn join(
        &self,
        rules: &[Watched<'_>],
        left: &Summary,
        right: &Summary,
    ) -> Option<Summary> {
        let mut counts = Vec::with_capacity(self.counters.len());
        for (index, counter) in self.counters.iter().enumerate() {
            counts.push(
                rules[counter.rule].rule.add_counts(left.counts[index], right.counts[index])?,
            );
        }
        let has_target = left.has_target || right.has_target;
        Some(Summary { counts, has_target, has_step: left.has_step || right.has_step })
    }

    /// Whether a forest with the summary `one` will do wherever one with `other` does.
    pub(super) fn is_as_good(&self, one: &Summary, other: &Summary) -> bool {
        let is_as_good = |(index, counter): (usize, &Counter)| match counter.role {
            Role::Key => one.counts[index] >= other.counts[index],
            Role::Offender => one.counts[index] <= other.counts[index],
        };
        one.has_target >= other.has_target
            && one.has_step >= other.has_step
            && self.counters.iter().enumerate().all(is_as_good)
    }
}

impl Passage {
    /// The summary of the node, unless it breaks a rule.
    pub(super) fn ascend(&self, rules: &[Watched<'_>], children: &Summary) -> Option<Summary> {
        let count = |source: &Source| {
            let below = source.below.map_or(0, |index| children.counts[index]);
            rules[source.rule].rule.add_counts(below, source.selects_node.into())
        };
        for Check { offenders, keys } in &self.checks {
            // Counting fails past the limit of a rule. What is left to check is a missing key.
            let offenders = count(offenders)?;
            if offenders > 0 && keys.as_ref().is_some_and(|keys| count(keys) == Some(0)) {
                return None;
            }
        }
        let counts = self.sources.iter().map(count).collect::<Option<_>>()?;
        Some(Summary { counts, has_target: children.has_target, has_step: false })
    }
}

impl Counter {
    fn selector<'r>(&self, rules: &[Watched<'r>]) -> &'r Selector {
        let rule = rules[self.rule].rule;
        match self.role {
            Role::Offender => rule.offenders(),
            Role::Key => rule.keys().expect("keys are counted only for a rule that has them"),
        }
    }
}
