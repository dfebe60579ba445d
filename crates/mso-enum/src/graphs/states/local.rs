//! Finds out whether a formula is a [`Rule`] about one element, its *centre*.
//!
//! It is if each quantifier inside is *guarded*: its body is false unless `adj`, `arc` or `inc`
//! ties its variable to the centre. Such a quantifier becomes a counter of the edges at the centre.
//! To find that out, the body is simplified once with the tie assumed false, and once true.
//! Everywhere here, `None` means that the formula is no rule.

use super::rule::{Condition, Counter, Fact, Reach, Role, Rule};
use super::scope::Scope;
use crate::graphs::program::HAS_LOOP;
use crate::logic::plan::{Plan, Slot, Step};
use crate::logic::{Comparison, Relation};

fn not(condition: Condition) -> Condition {
    match condition {
        Condition::Not(inner) => *inner,
        other => Condition::Not(other.into()),
    }
}

fn constant(holds: bool) -> Condition {
    if holds { Condition::TRUE } else { not(Condition::TRUE) }
}

/// The conjunction, without the parts that are constant.
fn all(parts: impl IntoIterator<Item = Condition>) -> Condition {
    let mut parts: Vec<_> = parts.into_iter().filter(|part| *part != Condition::TRUE).collect();
    if parts.contains(&constant(false)) {
        return constant(false);
    }
    if parts.len() == 1 { parts.remove(0) } else { Condition::All(parts) }
}

fn either(a: Condition, b: Condition) -> Condition {
    not(all([not(a), not(b)]))
}

/// The variable of a quantifier inside the rule, while its body is read.
struct Inner {
    slot: Slot,
    role: Role,
    /// What is assumed of the atom that ties it to the centre.
    is_tied: bool,
    /// The kinds of those atoms that have been met.
    ties: Vec<Reach>,
}

/// The rule that is being put together.
pub(super) struct Analysis<'a> {
    scope: &'a Scope<'a>,
    centre: Slot,
    inner: Option<Inner>,
    vertex_facts: Vec<Fact>,
    edge_facts: Vec<Fact>,
    counters: Vec<Counter>,
}

impl<'a> Analysis<'a> {
    fn new(centre: Slot, scope: &'a Scope<'a>) -> Self {
        Self {
            scope,
            centre,
            inner: None,
            vertex_facts: Vec::new(),
            edge_facts: Vec::new(),
            counters: Vec::new(),
        }
    }

    fn finish(self, condition: Condition) -> Option<Rule> {
        Rule::new(self.centre.is_edge, self.vertex_facts, self.edge_facts, self.counters, condition)
    }

    /// The rule that `body` is about `centre`, if it is one.
    pub(super) fn quantified(centre: Slot, body: &Plan, scope: &'a Scope<'a>) -> Option<Rule> {
        let mut analysis = Self::new(centre, scope);
        let condition = analysis.condition(body)?;
        analysis.finish(condition)
    }

    /// A rule that some element has just if an atom about single elements holds, or one about two
    /// sets fails.
    pub(super) fn atom(relation: &Relation, slots: &[Slot], scope: &'a Scope<'a>) -> Option<Rule> {
        let mut analysis = Self::new(slots[0], scope);
        let role = analysis.centre_role();
        let is_first = analysis.marked(role, slots[0]);
        let condition = match relation {
            _ if !slots[0].is_set => all([is_first, analysis.relation(relation, slots)?]),
            Relation::Subset => all([is_first, not(analysis.marked(role, slots[1]))]),
            _ => not(Condition::Iff([is_first, analysis.marked(role, slots[1])].into())),
        };
        let mut rule = analysis.finish(condition)?;
        rule.singles = slots
            .iter()
            .filter(|slot| !slot.is_set)
            .fold(0, |marks, &slot| marks | scope.mark(slot));
        Some(rule)
    }

    fn centre_role(&self) -> Role {
        if self.centre.is_edge { Role::Edge } else { Role::Vertex }
    }

    /// What a variable is to the rule. One from outside has no role, and is known by its marks.
    fn role(&self, slot: Slot) -> Option<Role> {
        match &self.inner {
            Some(inner) if inner.slot == slot => Some(inner.role),
            _ if slot == self.centre => Some(self.centre_role()),
            _ => None,
        }
    }

    /// That `fact` holds of the element in `role`.
    fn fact(&mut self, role: Role, fact: Fact) -> Condition {
        let facts = if role == Role::Edge { &mut self.edge_facts } else { &mut self.vertex_facts };
        if let Some(index) = facts.iter().position(|known| *known == fact) {
            return Condition::Fact(role, index);
        }
        facts.push(fact);
        Condition::Fact(role, facts.len() - 1)
    }

    /// That `slot` holds the element in `role`.
    fn marked(&mut self, role: Role, slot: Slot) -> Condition {
        self.fact(role, Fact::Marked(self.scope.mark(slot)))
    }

    /// That `guard` holds of so many things in reach. A guard cannot count.
    fn reached(&mut self, reach: Reach, guard: Condition, number: u64) -> Option<Condition> {
        if self.inner.is_some() {
            return None;
        }
        if number == 0 {
            return Some(constant(true));
        }
        if number > self.scope.max_degree || guard == constant(false) {
            return Some(constant(false));
        }
        let is_same = |counter: &Counter| counter.reach == reach && counter.guard == guard;
        let index = self.counters.iter().position(is_same).unwrap_or(self.counters.len());
        if index == self.counters.len() {
            self.counters.push(Counter { reach, guard, most: 0, shift: 0, mask: 0 });
        }
        self.counters[index].most = self.counters[index].most.max(number);
        Some(Condition::Reached(index, number))
    }

    /// Notes an atom between the centre and the inner variable, and gives what is assumed of it.
    fn tie(&mut self, reach: Reach) -> Option<Condition> {
        let inner = self.inner.as_mut()?;
        inner.ties.push(reach);
        Some(constant(inner.is_tied))
    }

    fn condition(&mut self, plan: &Plan) -> Option<Condition> {
        let condition = match &plan.step {
            Step::Atom(relation, slots) => self.relation(relation, slots)?,
            Step::All(parts) => {
                all(parts.iter().map(|part| self.condition(part)).collect::<Option<Vec<_>>>()?)
            }
            Step::Iff(sides) => {
                Condition::Iff([self.condition(&sides[0])?, self.condition(&sides[1])?].into())
            }
            Step::Exists(slot, body) => self.guarded(*slot, body)?,
        };
        Some(if plan.is_negated { not(condition) } else { condition })
    }

    /// The condition of `exists slot. body`.
    fn guarded(&mut self, slot: Slot, body: &Plan) -> Option<Condition> {
        if slot.is_set || self.inner.is_some() {
            return None;
        }
        let role = match (self.centre.is_edge, slot.is_edge) {
            (false, false) => Role::Neighbour,
            (false, true) => Role::Edge,
            (true, false) => Role::Vertex,
            (true, true) => return None,
        };
        let inner = |role, is_tied| Inner { slot, role, is_tied, ties: Vec::new() };
        let (untied, ties) = self.assuming(inner(role, false), body)?;
        // One counter has one reach.
        if untied != constant(false) || ties.iter().any(|tie| *tie != ties[0]) {
            return None;
        }
        let (guard, _) = self.assuming(inner(role, true), body)?;
        // A neighbour is another vertex, but the quantifier ranges over the centre too.
        let mut by_the_centre = constant(false);
        if role == Role::Neighbour {
            (by_the_centre, _) = self.assuming(inner(Role::Vertex, false), body)?;
        }
        let reach = ties.first().copied().unwrap_or(Reach::Neighbours);
        Some(either(by_the_centre, self.reached(reach, guard, 1)?))
    }

    /// The condition of `body` under the assumptions of `inner`, and the ties that it has.
    fn assuming(&mut self, inner: Inner, body: &Plan) -> Option<(Condition, Vec<Reach>)> {
        self.inner = Some(inner);
        let condition = self.condition(body);
        let inner = self.inner.take()?;
        Some((condition?, inner.ties))
    }

    /// The condition of an atom about single elements.
    fn relation(&mut self, relation: &Relation, slots: &[Slot]) -> Option<Condition> {
        if slots[0].is_set {
            return None;
        }
        let first = self.role(slots[0]);
        match relation {
            Relation::Member => Some(self.marked(first?, slots[1])),
            Relation::Test(test) => {
                let bit = self.scope.tests.get_index_of(test)? as u8;
                Some(self.fact(first?, Fact::Passes(bit)))
            }
            Relation::Degree(comparison, bound) if first.is_some() => {
                self.degree(slots[1], *comparison, u64::from(*bound))
            }
            Relation::Equal
            | Relation::Incident
            | Relation::Source
            | Relation::Target
            | Relation::Adjacent
            | Relation::Arc => {
                let reach = match relation {
                    Relation::Incident => Reach::Incidences,
                    Relation::Source => Reach::Tails,
                    Relation::Target => Reach::Heads,
                    Relation::Arc if first == Some(Role::Vertex) => Reach::Successors,
                    Relation::Arc => Reach::Predecessors,
                    _ => Reach::Neighbours,
                };
                match (first, self.role(slots[1])) {
                    (Some(first), Some(second)) => self.within_rule(relation, reach, first, second),
                    (Some(role), None) => self.with_outer_variable(relation, reach, role, slots[1]),
                    (None, Some(role)) => self.with_outer_variable(relation, reach, role, slots[0]),
                    (None, None) => None,
                }
            }
            _ => None,
        }
    }

    /// A binary atom whose variables both have roles.
    fn within_rule(
        &mut self,
        relation: &Relation,
        reach: Reach,
        first: Role,
        second: Role,
    ) -> Option<Condition> {
        match relation {
            Relation::Equal => Some(constant(first == second)),
            Relation::Adjacent | Relation::Arc if first == second => {
                Some(self.fact(first, Fact::Passes(HAS_LOOP)))
            }
            _ => self.tie(reach),
        }
    }

    /// A binary atom between the element in `role` and the variable `outer` from outside. It asks
    /// for the mark of `outer` on that element, or on one in reach.
    fn with_outer_variable(
        &mut self,
        relation: &Relation,
        reach: Reach,
        role: Role,
        outer: Slot,
    ) -> Option<Condition> {
        match relation {
            Relation::Equal => Some(self.marked(role, outer)),
            Relation::Incident | Relation::Source | Relation::Target => {
                let guard =
                    self.marked(if outer.is_edge { Role::Edge } else { Role::Vertex }, outer);
                self.reached(reach, guard, 1)
            }
            _ => {
                let is_centre = self.marked(Role::Vertex, outer);
                let has_loop = self.fact(Role::Vertex, Fact::Passes(HAS_LOOP));
                let guard = self.marked(Role::Neighbour, outer);
                Some(either(all([is_centre, has_loop]), self.reached(reach, guard, 1)?))
            }
        }
    }

    /// That the centre's degree in `set` compares so with `bound`.
    fn degree(&mut self, set: Slot, comparison: Comparison, bound: u64) -> Option<Condition> {
        // Only the incidences of a hypergraph have degrees in a set of vertices.
        let (role, reach) = if set.is_edge {
            (Role::Edge, Reach::Incidences)
        } else {
            (Role::Neighbour, Reach::Neighbours)
        };
        let guard = self.marked(role, set);
        let mut limits = Vec::new();
        if comparison != Comparison::AtMost {
            limits.push(self.reached(reach, guard.clone(), bound)?);
        }
        if comparison != Comparison::AtLeast {
            limits.push(not(self.reached(reach, guard, bound + 1)?));
        }
        Some(all(limits))
    }
}
