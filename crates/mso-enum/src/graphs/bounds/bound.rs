//! Finds the conjuncts of a query that bound the weight or the size of one of its variables.

use std::sync::Arc;

use super::span::Span;
use crate::answers::Marks;
use crate::logic::Relation;
use crate::logic::lower::Lowered;
use crate::logic::plan::{Plan, Slot, Step};

/// What a bound adds up. The earlier a kind, the more it gains by pruning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::graphs) enum Measure {
    /// Weights with so many digits that no automaton adds them up.
    LongWeight,
    Weight,
    Size,
}

/// What some conjuncts ask of the total weight of a variable.
#[derive(Clone, Debug)]
pub(in crate::graphs) struct Bound {
    pub(in crate::graphs) measure: Measure,
    /// The mark of the variable.
    pub(super) set: Marks,
    pub(super) allowed: Span,
    /// By position. For a size there are none, and each element weighs 1.
    weights: Option<Arc<[i128]>>,
}

/// A conjunct that allows one interval of sums.
struct Conjunct<'a> {
    measure: Measure,
    set: Slot,
    allowed: Span,
    weights: Option<&'a Arc<[i128]>>,
}

impl<'a> Conjunct<'a> {
    /// `None` also for a size of up to so many `ports`. That is better left to the automaton, which
    /// applies it to the shared vertices of a bag too.
    fn of(plan: &'a Plan, ports: usize) -> Option<Self> {
        let Step::Atom(relation, slots) = &plan.step else { return None };
        let (measure, range, weights) = match relation {
            Relation::Sum(sum) => {
                let measure =
                    if sum.terms.is_some() { Measure::Weight } else { Measure::LongWeight };
                (measure, sum.comparison.range(sum.bound, plan.is_negated)?, Some(&sum.weights))
            }
            &Relation::Cardinality(comparison, size) if size as usize > ports => {
                (Measure::Size, comparison.range(size.into(), plan.is_negated)?, None)
            }
            _ => return None,
        };
        let allowed = Span { least: *range.start(), most: *range.end() };
        Some(Self { measure, set: slots[0], allowed, weights })
    }
}

impl Bound {
    /// One bound of `query`, if it has any, and its other conjuncts. The graph is built through so
    /// many `ports`.
    pub(in crate::graphs) fn split(query: &Lowered, ports: usize) -> Option<(Self, Vec<&Plan>)> {
        let plans = query.plan.conjuncts();
        let candidates = plans.iter().filter_map(|plan| Conjunct::of(plan, ports));
        let chosen = candidates.min_by_key(|conjunct| conjunct.measure)?;

        let mut allowed = chosen.allowed;
        let mut others = Vec::new();
        for &plan in &plans {
            match Conjunct::of(plan, ports) {
                Some(other) if other.set == chosen.set && other.measure == chosen.measure => {
                    allowed = allowed.intersection(other.allowed);
                }
                _ => others.push(plan),
            }
        }
        let variable = query.variables.iter().position(|&slot| slot == chosen.set)?;
        let weights = chosen.weights.cloned();
        Some((Self { measure: chosen.measure, set: 1 << variable, allowed, weights }, others))
    }

    /// The conjuncts of `query` that an automaton has to take, however its graph is built.
    pub(in crate::graphs) fn rest_of(query: &Lowered) -> Vec<&Plan> {
        Self::split(query, usize::MAX).map_or_else(|| query.plan.conjuncts(), |(_, others)| others)
    }

    /// What the element at `position` adds to the sum, if the variable holds it.
    pub(super) fn weight(&self, position: usize) -> i128 {
        self.weights.as_ref().map_or(1, |weights| weights[position])
    }

    /// No part of an answer weighs more than this, even if the rest has all negative weights.
    pub(super) fn heaviest_part(&self) -> i128 {
        let weights = self.weights.as_deref().unwrap_or_default();
        let relief = weights.iter().filter(|&&weight| weight < 0).sum();
        self.allowed.most.saturating_sub(relief)
    }
}
