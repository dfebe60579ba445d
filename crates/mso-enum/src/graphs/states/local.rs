//! Finding out whether a formula is a [`Rule`]: whether each of its quantifiers is guarded by `adj`, `arc` or `inc`.

use super::compile::Scope;
use super::rule::{Condition, Counter, Fact, Reach, Role, Rule};
use crate::graphs::program::HAS_LOOP;
use crate::logic::lower::{Plan, Slot, Step};
use crate::{Comparison, Relation};

fn not(condition: Condition) -> Condition {
    match condition {
        Condition::Not(inner) => *inner,
        other => Condition::Not(other.into()),
    }
}

fn constant(holds: bool) -> Condition {
    if holds { Condition::TRUE } else { not(Condition::TRUE) }
}

fn all(parts: impl IntoIterator<Item = Condition>) -> Condition {
    let parts: Vec<_> = parts.into_iter().filter(|part| *part != Condition::TRUE).collect();
    if parts.contains(&constant(false)) {
        return constant(false);
    }
    <[_; 1]>::try_from(parts).map_or_else(Condition::All, |[only]| only)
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
    ties: Vec<Reach>,
}

pub(super) struct Analysis<'a> {
    scope: &'a Scope<'a>,
    centre: Slot,
    inner: Option<Inner>,
    /// Of vertices, and of edges.
    facts: [Vec<Fact>; 2],
    counters: Vec<Counter>,
}

impl<'a> Analysis<'a> {
    fn new(centre: Slot, scope: &'a Scope<'a>) -> Self {
        Self { scope, centre, inner: None, facts: Default::default(), counters: Vec::new() }
    }

    fn finish(self, condition: Condition) -> Option<Rule> {
        Rule::new(self.centre.is_edge, self.facts, self.counters, condition)
    }

    /// The rule that `body` is about `centre`, if it is one.
    pub(super) fn quantified(centre: Slot, body: &Plan, scope: &'a Scope<'a>) -> Option<Rule> {
        let mut analysis = Self::new(centre, scope);
        let condition = analysis.condition(body)?;
        analysis.finish(condition)
    }

    /// A rule that some element has just if an atom about single elements holds, or one about two sets fails.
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

    fn role(&self, slot: Slot) -> Option<Role> {
        let inner = self.inner.as_ref().filter(|inner| inner.slot == slot);
        inner.map(|inner| inner.role).or((slot == self.centre).then(|| self.centre_role()))
    }

    fn fact(&mut self, role: Role, fact: Fact) -> Condition {
        let facts = &mut self.facts[usize::from(role == Role::Edge)];
        let index = facts.iter().position(|known| *known == fact).unwrap_or(facts.len());
        facts.extend((index == facts.len()).then_some(fact));
        Condition::Fact(role, index)
    }

    fn marked(&mut self, role: Role, slot: Slot) -> Condition {
        self.fact(role, Fact::Marked(self.scope.mark(slot)))
    }

    /// That `guard` holds of so many things in reach. A guard cannot count.
    fn reached(&mut self, reach: Reach, guard: Condition, number: u64) -> Option<Condition> {
        if self.inner.is_some() {
            return None;
        }
        if number == 0 || number > self.scope.max_degree || guard == constant(false) {
            return Some(constant(number == 0));
        }
        let known = self
            .counters
            .iter()
            .position(|counter| counter.reach == reach && counter.guard == guard);
        let index = known.unwrap_or(self.counters.len());
        self.counters.extend(known.is_none().then_some(Counter {
            reach,
            guard,
            most: 0,
            shift: 0,
            mask: 0,
        }));
        self.counters[index].most = self.counters[index].most.max(number);
        Some(Condition::Reached(index, number))
    }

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

    fn guarded(&mut self, slot: Slot, body: &Plan) -> Option<Condition> {
        let role = match (self.centre.is_edge, slot.is_edge) {
            _ if slot.is_set || self.inner.is_some() => return None,
            (false, false) => Role::Neighbour,
            (false, true) => Role::Edge,
            (true, false) => Role::Vertex,
            (true, true) => return None,
        };
        let mut assuming = |role, is_tied| {
            self.inner = Some(Inner { slot, role, is_tied, ties: Vec::new() });
            let condition = self.condition(body);
            condition.zip(self.inner.take().map(|inner| inner.ties))
        };
        let (apart, ties) = assuming(role, false)?;
        if apart != constant(false) || ties.iter().any(|tie| *tie != ties[0]) {
            return None;
        }
        let guard = assuming(role, true)?.0;
        let itself = if role == Role::Neighbour {
            assuming(Role::Vertex, false)?.0
        } else {
            constant(false)
        };
        Some(either(
            itself,
            self.reached(ties.first().copied().unwrap_or(Reach::Neighbours), guard, 1)?,
        ))
    }

    fn relation(&mut self, relation: &Relation, slots: &[Slot]) -> Option<Condition> {
        let [first, second] = [0, 1].map(|at| slots.get(at).and_then(|&slot| self.role(slot)));
        // The one that has no role is a variable from outside.
        let half = || {
            if let Some(role) = first { Some((role, slots[1])) } else { Some((second?, slots[0])) }
        };
        match (relation, first.zip(second)) {
            _ if slots[0].is_set => None,
            (Relation::Member, _) => Some(self.marked(first?, slots[1])),
            (Relation::Test(test), _) => {
                Some(self.fact(first?, Fact::Passes(self.scope.tests.get_index_of(test)? as u8)))
            }
            (Relation::Equal, Some((a, b))) => Some(constant(a == b)),
            (Relation::Equal, None) => half().map(|(role, other)| self.marked(role, other)),
            (Relation::Incident, Some(_)) => self.tie(Reach::Incidences),
            (Relation::Incident, None) => {
                let other = half()?.1;
                let guard =
                    self.marked(if other.is_edge { Role::Edge } else { Role::Vertex }, other);
                self.reached(Reach::Incidences, guard, 1)
            }
            (Relation::Adjacent | Relation::Arc, Some((a, b))) if a == b => {
                Some(self.fact(a, Fact::Passes(HAS_LOOP)))
            }
            (Relation::Adjacent | Relation::Arc, both) => {
                let reach = match (relation, first) {
                    (Relation::Adjacent, _) => Reach::Neighbours,
                    (_, Some(Role::Vertex)) => Reach::Successors,
                    _ => Reach::Predecessors,
                };
                if both.is_some() {
                    return self.tie(reach);
                }
                let other = half()?.1;
                let by_a_loop = all([
                    self.marked(Role::Vertex, other),
                    self.fact(Role::Vertex, Fact::Passes(HAS_LOOP)),
                ]);
                let guard = self.marked(Role::Neighbour, other);
                Some(either(by_a_loop, self.reached(reach, guard, 1)?))
            }
            (Relation::Degree(comparison, bound), _) => {
                // Only the incidences of a hypergraph have degrees in a set of vertices.
                let (role, reach) = if slots[1].is_edge {
                    (Role::Edge, Reach::Incidences)
                } else {
                    (Role::Neighbour, Reach::Neighbours)
                };
                let guard = first.map(|_| self.marked(role, slots[1]))?;
                let mut reached = |number| self.reached(reach, guard.clone(), number);
                let bound = u64::from(*bound);
                let enough = if *comparison == Comparison::AtMost {
                    Condition::TRUE
                } else {
                    reached(bound)?
                };
                let too_many = if *comparison == Comparison::AtLeast {
                    constant(false)
                } else {
                    reached(bound + 1)?
                };
                Some(all([enough, not(too_many)]))
            }
            _ => None,
        }
    }
}
