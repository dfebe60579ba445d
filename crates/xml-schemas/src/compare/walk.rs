//! The [goals](super::proof) that the roots lead to, each by a shortest *way*: a chain of needs from the root.
//!
//! The ways are found by Dijkstra's algorithm. A way without `xsi:type` counts as shorter than any with
//! one, so that paths and witnesses are as plain as they can be.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use tree_core::HashSet;

use super::proof::{Goal, GoalId, Need, Proof};
use crate::model::{ElementId, FormId, Model, NameId, Site};

/// Paths are cut to their last so many steps, or those of a deep schema would take quadratic room.
const MAX_PATH_STEPS: usize = 64;

tree_core::id_type! {
    pub(super) struct VisitId;
}

/// A goal, and how it is reached.
pub(super) struct Visit {
    pub(super) goal: GoalId,
    from: Option<(VisitId, Rc<Need>)>,
    /// The own element, if its declaration has changed. Then the goal is visited for each such element, as the cause
    /// of a fault may lie there and not in a type that they share.
    pub(super) holder: Option<ElementId>,
}

/// The visits in the order of their distance from the roots.
pub(super) struct Walk {
    visits: Vec<Visit>,
}

/// Where something is in each version.
#[derive(Clone, Debug, Default)]
pub(super) struct Sites {
    pub(super) own: Option<Site>,
    pub(super) other: Option<Site>,
}

impl Walk {
    /// It does not go below an [opaque](Proof::is_opaque) need that fails.
    pub(super) fn new(proof: &Proof<'_>) -> Self {
        let mut found = vec![Some(Visit { goal: Proof::ROOT, from: None, holder: None })];
        // The number of retypings and of steps, and a position in `found`.
        let mut heap = BinaryHeap::from([Reverse((0, 0, 0))]);
        let mut seen = HashSet::default();
        let mut visits = Vec::new();
        while let Some(Reverse((retypings, steps, at))) = heap.pop() {
            let Some(visit) = found[at].take() else { continue };
            let is_new = seen.insert((visit.goal, visit.holder));
            if !is_new {
                continue;
            }
            for need in &proof.outcome(visit.goal).needs {
                if proof.is_opaque(need) && proof.fails(need.goal()) {
                    continue;
                }
                let (holder, is_retyped) = match &**need {
                    Need::Form { type_name, .. } => (visit.holder, type_name.is_some()),
                    Need::Child { own, others, .. } => {
                        (is_redeclared(proof.model, *own, others).then_some(*own), false)
                    }
                };
                heap.push(Reverse((retypings + usize::from(is_retyped), steps + 1, found.len())));
                let from = Some((VisitId::new(visits.len()), need.clone()));
                found.push(Some(Visit { goal: need.goal(), from, holder }));
            }
            visits.push(visit);
        }
        Self { visits }
    }

    /// The nearest first.
    pub(super) fn visits(&self) -> impl Iterator<Item = (VisitId, &Visit)> {
        self.visits.iter().enumerate().map(|(at, visit)| (VisitId::new(at), visit))
    }

    pub(super) fn visit(&self, id: VisitId) -> &Visit {
        &self.visits[id.index()]
    }

    /// The needs from the root down to a visit.
    pub(super) fn way(&self, mut id: VisitId) -> Vec<Rc<Need>> {
        let mut way = Vec::new();
        while let Some((before, need)) = &self.visit(id).from {
            way.push(need.clone());
            id = *before;
        }
        way.reverse();
        way
    }
}

/// Whether one of the `others` differs from `own` in its type name, `nillable` or default.
fn is_redeclared(model: &Model, own: ElementId, others: &[ElementId]) -> bool {
    let declaration = |element| &model.typing(model.element(element).typing).declaration;
    others.iter().any(|&other| declaration(other) != declaration(own))
}

/// The local names of the elements on `way`, such as `/order/line`.
pub(super) fn path(model: &Model, way: &[Rc<Need>]) -> String {
    let mut names = Vec::new();
    for need in way {
        if let Need::Child { name, .. } = **need {
            names.push(name);
        }
    }
    let skipped = names.len().saturating_sub(MAX_PATH_STEPS);
    let mut path = if skipped > 0 { "/".to_owned() } else { String::new() };
    for &name in &names[skipped..] {
        path.extend(["/", step_name(model, name)]);
    }
    path
}

/// A name that stands for all that no schema mentions is `*`.
pub(super) fn step_name(model: &Model, name: NameId) -> &str {
    if model.names.is_fresh(name) { "*" } else { model.names.local(name) }
}

/// The declarations of the last element on `way`.
pub(super) fn element_sites(model: &Model, way: &[Rc<Need>]) -> Sites {
    for need in way.iter().rev() {
        if let Need::Child { own, others, .. } = &**need {
            let site = |element: &ElementId| model.element(*element).site.clone();
            return Sites { own: site(own), other: others.iter().find_map(site) };
        }
    }
    Sites::default()
}

/// The own form of `goal` and the other version's first, if it is about forms.
pub(super) fn forms(proof: &Proof<'_>, goal: GoalId) -> Option<(FormId, FormId)> {
    match proof.goal(goal) {
        Goal::Forms(own, others) => Some((*own, *others.first()?)),
        Goal::Typings(..) => None,
    }
}
