//! A tree automaton that checks a few rules.
//!
//! A [`Place`] is handed down: how far the selectors have come. A [`Summary`] comes up: how many
//! nodes each of them selected. Scopes can nest, so one selector can have several counters at a place.

use tree_core::IndexSet;

use crate::{Demand, Rule, Selector, TypeId};

/// A rule that is checked.
#[derive(Clone, Copy)]
pub(super) struct Watched<'r> {
    pub(super) rule: &'r Rule,
    /// Whether only the node that is searched for can offend against it.
    pub(super) is_for_target: bool,
}

/// The paths of a selector that are under way, each with the step that is next. Sorted.
type Cursors = Vec<(usize, usize)>;

/// What the nodes of a [`Counter`] are to its rule.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Limited(u32),
    Referrer,
    Key,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Counter {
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
    role: Role,
    selects_node: bool,
    /// The counter at the place of the children, unless the selector ends here.
    below: Option<usize>,
}

/// What a node does to the summary of its children.
pub(super) struct Passage {
    /// For each counter at the place of the node.
    sources: Vec<Source>,
    /// For each rule of which the node is a scope, the count of its offenders and that of its keys.
    checks: Vec<(Source, Option<Source>)>,
}

impl Place {
    /// The place of the root.
    pub(super) fn top(rules: &[Watched<'_>]) -> Self {
        let scopes = rules.iter().map(|watched| first_steps(watched.rule.scope())).collect();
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
        let mut source = |rule: usize, role: Role, cursors: Cursors, is_selected: bool| {
            let is_exempt = role != Role::Key && rules[rule].is_for_target && !is_target;
            let goes_on = !cursors.is_empty();
            let below = goes_on.then(|| counters.insert_full(Counter { rule, role, cursors }).0);
            Source { role, selects_node: is_selected && !is_exempt, below }
        };
        let mut sources = Vec::new();
        for counter in &self.counters {
            let selector = selector_of(rules[counter.rule].rule, counter.role);
            let (cursors, is_selected) = advance(selector, &counter.cursors, ty);
            sources.push(source(counter.rule, counter.role, cursors, is_selected));
        }
        let mut scopes = Vec::new();
        let mut checks = Vec::new();
        for (index, &Watched { rule, .. }) in rules.iter().enumerate() {
            let (cursors, is_scope) = advance(rule.scope(), &self.scopes[index], ty);
            scopes.push(cursors);
            if !is_scope {
                continue;
            }
            let mut open = |role| {
                let selector = selector_of(rule, role);
                source(
                    index,
                    role,
                    first_steps(selector),
                    selector.paths().iter().any(Vec::is_empty),
                )
            };
            checks.push(match rule.demand() {
                Demand::AtMost { limit, .. } => (open(Role::Limited(*limit)), None),
                Demand::Needs { .. } => (open(Role::Referrer), Some(open(Role::Key))),
            });
        }
        (Self { scopes, counters: counters.into_iter().collect() }, Passage { sources, checks })
    }

    /// The summary of a forest in which nothing is selected.
    pub(super) fn nothing(&self) -> Summary {
        Summary { counts: vec![0; self.counters.len()], has_target: false, has_step: false }
    }

    /// The summary of two forests side by side, unless they pass a limit.
    pub(super) fn join(&self, left: &Summary, right: &Summary) -> Option<Summary> {
        let mut counts = Vec::with_capacity(self.counters.len());
        for (index, counter) in self.counters.iter().enumerate() {
            counts.push(counter.role.sum(left.counts[index], right.counts[index])?);
        }
        let has_target = left.has_target || right.has_target;
        Some(Summary { counts, has_target, has_step: left.has_step || right.has_step })
    }

    /// Whether a forest with the summary `one` will do wherever one with `other` does.
    pub(super) fn is_as_good(&self, one: &Summary, other: &Summary) -> bool {
        let is_as_good = |(index, counter): (usize, &Counter)| match counter.role {
            Role::Key => one.counts[index] >= other.counts[index],
            Role::Limited(_) | Role::Referrer => one.counts[index] <= other.counts[index],
        };
        one.has_target >= other.has_target
            && one.has_step >= other.has_step
            && self.counters.iter().enumerate().all(is_as_good)
    }
}

impl Passage {
    /// The summary of the node, unless it breaks a rule.
    pub(super) fn ascend(&self, children: &Summary) -> Option<Summary> {
        let count = |source: &Source| {
            let below = source.below.map_or(0, |index| children.counts[index]);
            source.role.sum(below, source.selects_node.into())
        };
        for (offenders, keys) in &self.checks {
            let offenders = count(offenders)?;
            if offenders > 0 && keys.as_ref().is_some_and(|keys| count(keys) == Some(0)) {
                return None;
            }
        }
        let counts = self.sources.iter().map(count).collect::<Option<_>>()?;
        Some(Summary { counts, has_target: children.has_target, has_step: false })
    }
}

impl Role {
    fn sum(self, left: u32, right: u32) -> Option<u32> {
        match self {
            Self::Limited(limit) => left.checked_add(right).filter(|&sum| sum <= limit),
            Self::Referrer | Self::Key => Some(left.max(right)),
        }
    }
}

fn selector_of(rule: &Rule, role: Role) -> &Selector {
    match rule.demand() {
        Demand::Needs { keys, .. } if role == Role::Key => keys,
        Demand::Needs { referrers: nodes, .. } | Demand::AtMost { nodes, .. } => nodes,
    }
}

fn first_steps(selector: &Selector) -> Cursors {
    let paths = selector.paths().iter().enumerate();
    paths.filter(|(_, steps)| !steps.is_empty()).map(|(path, _)| (path, 0)).collect()
}

/// The cursors for the children of a node of type `ty`, and whether the node is selected.
fn advance(selector: &Selector, cursors: &Cursors, ty: TypeId) -> (Cursors, bool) {
    let mut below = Cursors::new();
    let mut is_selected = false;
    for &(path, step) in cursors {
        let steps = &selector.paths()[path];
        if steps[step].passes(ty) {
            below.push((path, step));
        }
        if !steps[step].admits(ty) {
            continue;
        }
        if step + 1 < steps.len() {
            below.push((path, step + 1));
        } else {
            is_selected = true;
        }
    }
    below.sort_unstable();
    below.dedup();
    (below, is_selected)
}
