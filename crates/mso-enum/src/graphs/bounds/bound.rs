//! Finds the conjuncts of a query that bound the weight or the size of one of its variables.

use super::span::Span;
use crate::answers::Marks;
use crate::graphs::graph::{Element, Graph};
use crate::logic::Relation;
use crate::logic::lower::Lowered;
use crate::logic::plan::{Plan, Slot, Step};

/// What some conjuncts ask of the total weight of a variable. A size is a weight of 1 for each.
#[derive(Clone, Debug)]
pub(in crate::graphs) struct Bound {
    /// The mark of the variable.
    pub(super) set: Marks,
    pub(super) allowed: Span,
    /// By position. It may lack those that the variable cannot hold.
    weights: Vec<i64>,
    /// Whether the conjuncts say `card`, and not `weight`.
    pub(in crate::graphs) is_of_size: bool,
}

/// A conjunct that allows one interval of sums.
struct Conjunct<'a> {
    set: Slot,
    relation: &'a Relation,
    /// The number that it compares the sum with.
    number: i64,
    allowed: Span,
}

impl<'a> Conjunct<'a> {
    fn of(plan: &'a Plan) -> Option<Self> {
        let Step::Atom(relation, slots) = &plan.step else { return None };
        let (comparison, number) = match relation {
            Relation::Sum(sum) => (sum.comparison, sum.bound),
            Relation::Cardinality(comparison, size) => (*comparison, i64::from(*size)),
            _ => return None,
        };
        let (least, most) = comparison.range(number, plan.is_negated)?.into_inner();
        Some(Self { set: slots[0], relation, number, allowed: Span { least, most } })
    }

    fn is_of_size(&self) -> bool {
        matches!(self.relation, Relation::Cardinality(..))
    }

    fn weight(&self, graph: &Graph, element: Element) -> i64 {
        let Relation::Sum(sum) = self.relation else { return 1 };
        let passed = sum.terms.iter().filter(|(test, _)| graph.passes(element, test));
        passed.map(|(_, value)| value).sum()
    }

    /// By position, the weights of the elements that the set can hold.
    fn weights(&self, graph: &Graph) -> Vec<i64> {
        if !self.set.is_edge {
            return graph.vertices().map(|at| self.weight(graph, Element::Vertex(at))).collect();
        }
        let mut weights = vec![0; graph.vertex_count()];
        weights.extend(graph.edges().map(|edge| self.weight(graph, Element::Edge(edge))));
        weights
    }
}

impl Bound {
    /// The bound of `query` on `graph`, if it has one, and its other conjuncts. A weight goes before
    /// a size. The graph is built through so many `ports`.
    pub(in crate::graphs) fn split<'a>(
        query: &'a Lowered,
        graph: &Graph,
        ports: usize,
    ) -> Option<(Self, Vec<&'a Plan>)> {
        let plans = query.plan.conjuncts();
        // A smaller size is better left to the automaton, which also applies it to the shared
        // vertices of a bag.
        let is_worthwhile =
            |conjunct: &Conjunct<'_>| !conjunct.is_of_size() || conjunct.number > ports as i64;
        let candidates = || plans.iter().filter_map(|plan| Conjunct::of(plan)).filter(is_worthwhile);
        let chosen = candidates().min_by_key(Conjunct::is_of_size)?;

        let mut allowed = chosen.allowed;
        let mut others = Vec::new();
        for &plan in &plans {
            match Conjunct::of(plan).filter(is_worthwhile) {
                Some(other)
                    if other.set == chosen.set && other.is_of_size() == chosen.is_of_size() =>
                {
                    allowed = allowed.intersection(other.allowed);
                }
                _ => others.push(plan),
            }
        }
        let variable = query.variables.iter().position(|&slot| slot == chosen.set)?;
        let bound = Self {
            set: 1 << variable,
            allowed,
            weights: chosen.weights(graph),
            is_of_size: chosen.is_of_size(),
        };
        Some((bound, others))
    }

    /// What the element at `position` adds to the sum, if the variable holds it.
    pub(super) fn weight(&self, position: usize) -> i64 {
        self.weights.get(position).copied().unwrap_or(0)
    }

    /// No part of an answer weighs more than this, even if the rest has all negative weights.
    pub(super) fn heaviest_part(&self) -> i64 {
        let relief: i64 = self.weights.iter().filter(|&&weight| weight < 0).sum();
        self.allowed.most.saturating_sub(relief)
    }
}
