//! Choosing the states of each part of a formula.

use tree_core::{Error, HashMap, IndexSet};

use super::bits::{Lanes, Layout};
use super::components::{self, Components, Subgraph};
use super::local::Analysis;
use super::part::{Kind, Part};
use super::quantifier::Quantifier;
use super::remembered::{Recipe, Remembered};
use super::rule::Rule;
use super::size::{self, Size};
use super::witness::Witness;
use super::{Guessed, Machine};
use crate::answers::Marks;
use crate::graphs::program::Growth;
use crate::logic::lower::{Plan, Slot, Step};
use crate::{Comparison, Relation, Test};

/// Quantifiers that follow each other share one set of states, which is smaller than sets of sets. But each variable
/// doubles the guesses at an element.
const MAX_MERGED: usize = 6;
/// About the states of one port in a partition, and under a quantifier.
const PARTITION_GROWTH: f64 = 3.5;
const QUANTIFIER_GROWTH: f64 = 2.0;

/// What the formula is compiled for, and the variables that it is inside of.
pub(super) struct Scope<'a> {
    pub(super) tests: &'a IndexSet<Test>,
    /// No vertex has more ends of edges.
    pub(super) max_degree: u64,
    ports: usize,
    has_classes: bool,
    marks: HashMap<Slot, Marks>,
    /// The states of one port, so far.
    growth: f64,
}

/// The machine that guesses `variables`, whose marks are their indices, and how its tables grow. The graph has
/// `edges` edges, or without that number it is given by classes.
pub(in crate::graphs) fn compile(
    plan: &Plan,
    variables: &[Slot],
    tests: &IndexSet<Test>,
    ports: usize,
    edges: Option<usize>,
) -> Result<(Machine, Growth), Error> {
    let max_degree = edges.map_or(1, |edges| 2 * edges as u64);
    let mut scope = Scope {
        tests,
        max_degree,
        ports,
        has_classes: edges.is_none(),
        marks: HashMap::default(),
        growth: 1.0,
    };
    let machine = scope.machine(variables, &plan.conjuncts(), plan)?;
    let marks = |is_edge| {
        let variables = variables.iter().filter(|slot| slot.is_edge == is_edge);
        variables.map(|slot| if slot.is_set { 2.0 } else { 1.2 }).product()
    };
    Ok((
        machine,
        Growth { vertex_marks: marks(false), edge_marks: marks(true), states: scope.growth },
    ))
}

/// The set and the bound of `forall v. degree(v, F) …`.
fn degree_of_all(plan: &Plan) -> Option<(Slot, Comparison, u32)> {
    let (Step::Exists(vertex, body), true) = (&plan.step, plan.is_negated) else { return None };
    match (&body.step, body.is_negated) {
        (Step::Atom(Relation::Degree(comparison, bound), slots), true) if slots[0] == *vertex => {
            Some((slots[1], *comparison, *bound))
        }
        _ => None,
    }
}

/// The set of edges of `connected(F)` or `acyclic(F)`, and whether it is the first.
fn shape_of_edges(plan: &Plan) -> Option<(Slot, bool)> {
    match &plan.step {
        Step::Atom(relation @ (Relation::Connected | Relation::Acyclic), slots)
            if !plan.is_negated && slots[0].is_edge =>
        {
            Some((slots[0], *relation == Relation::Connected))
        }
        _ => None,
    }
}

fn part(
    layout: &mut Layout,
    is_negated: bool,
    make: impl FnOnce(&mut Layout) -> Result<Kind, Error>,
) -> Result<Part, Error> {
    let (settled, start) = (layout.field(2), layout.mark());
    Ok(Part { kind: make(layout)?, is_negated, settled, bits: layout.since(start) })
}

impl Scope<'_> {
    pub(super) fn mark(&self, slot: Slot) -> Marks {
        self.marks[&slot]
    }

    fn shared_ports(&self, slot: Slot) -> usize {
        if slot.is_edge || self.has_classes { 0 } else { self.ports }
    }

    fn machine(
        &mut self,
        variables: &[Slot],
        conjuncts: &[&Plan],
        whole: &Plan,
    ) -> Result<Machine, Error> {
        let (mut layout, mut guessed) = (Layout::default(), Vec::new());
        for &slot in variables {
            let too_many =
                || whole.origin.error("on graphs at most 64 variables can be in use at once");
            let mark = (1 as Marks).checked_shl(self.marks.len() as u32).ok_or_else(too_many)?;
            self.marks.insert(slot, mark);
            let (ports, is_placed) = (
                layout.field(self.shared_ports(slot) as u32),
                (!slot.is_set).then(|| layout.field(1)),
            );
            guessed.push(Guessed { mark, is_edge: slot.is_edge, ports, is_placed });
        }
        let root = self.conjunction(conjuncts, false, &mut layout)?;
        variables.iter().for_each(|slot| _ = self.marks.remove(slot));
        Ok(Machine { guessed: guessed.into(), root, words: layout.words() })
    }

    /// What is said of the components of one set of edges shares one partition. It may rely on what the other
    /// conjuncts say of degrees, since they come first and where they fail nothing else matters.
    fn conjunction(
        &mut self,
        plans: &[&Plan],
        is_negated: bool,
        layout: &mut Layout,
    ) -> Result<Part, Error> {
        if let ([only], false) = (plans, is_negated) {
            return self.part(only, layout);
        }
        let shapes: Vec<_> = plans.iter().filter_map(|plan| shape_of_edges(plan)).collect();
        let degrees: Vec<_> = plans.iter().filter_map(|plan| degree_of_all(plan)).collect();
        let is_spanning = |set| {
            let is_bounded =
                degrees.iter().any(|degree| degree.0 == set && degree.1 != Comparison::AtLeast);
            shapes.contains(&(set, true))
                && degrees.contains(&(set, Comparison::AtLeast, 1))
                && !is_bounded
        };
        // Two connected vertices have edges. One port means that no edge joins two, and one vertex may be all.
        let is_implied = |plan| {
            degree_of_all(plan).is_some_and(|degree| {
                degree == (degree.0, Comparison::AtLeast, 1) && is_spanning(degree.0)
            })
        };
        let kept: Vec<_> = plans
            .iter()
            .filter(|plan| shape_of_edges(plan).is_none() && !(self.ports > 1 && is_implied(plan)))
            .collect();
        part(layout, is_negated, |layout| {
            let mut parts =
                kept.iter().map(|plan| self.part(plan, layout)).collect::<Result<Vec<_>, _>>()?;
            for set in IndexSet::from_iter(shapes.iter().map(|shape| shape.0)) {
                let full_degree = |(plan, part): (&&&Plan, &Part)| -> Option<(Lanes, u64)> {
                    let (of, comparison, bound) = degree_of_all(plan)?;
                    let Kind::Witness(witness) = &part.kind else { return None };
                    let is_counted = (1..self.max_degree).contains(&bound.into());
                    (of == set && comparison != Comparison::AtLeast && is_counted)
                        .then_some((witness.lanes?, bound.into()))
                };
                let demand = components::Demand {
                    set: self.mark(set),
                    subgraph: if is_spanning(set) { Subgraph::Spanning } else { Subgraph::Edges },
                    is_connected: shapes.contains(&(set, true)),
                    is_acyclic: shapes.contains(&(set, false)),
                    full_degree: kept.iter().zip(&parts).find_map(full_degree),
                };
                parts.push(part(layout, false, |layout| Ok(self.components(demand, layout)))?);
            }
            Ok(Kind::All(parts))
        })
    }

    fn part(&mut self, plan: &Plan, layout: &mut Layout) -> Result<Part, Error> {
        match &plan.step {
            Step::All(parts) => self.conjunction(&Vec::from_iter(parts), plan.is_negated, layout),
            Step::Iff(sides) => part(layout, plan.is_negated, |layout| {
                Ok(Kind::Iff([self.part(&sides[0], layout)?, self.part(&sides[1], layout)?].into()))
            }),
            Step::Exists(slot, body) => {
                part(layout, plan.is_negated, |layout| match self.rule(*slot, body) {
                    Some(rule) => Ok(self.witness(rule, plan, layout)),
                    None => self.quantifier(plan, layout),
                })
            }
            Step::Atom(relation, slots) => {
                let is_refuted =
                    slots[0].is_set && matches!(relation, Relation::Subset | Relation::Equal);
                part(layout, plan.is_negated != is_refuted, |layout| {
                    Ok(self.atom(relation, slots, plan, layout))
                })
            }
        }
    }

    fn rule(&self, slot: Slot, body: &Plan) -> Option<Rule> {
        if slot.is_set { None } else { Analysis::quantified(slot, body, self) }
    }

    /// A rule about single elements from outside is better as one more guess: its atoms then fail early.
    fn stays_apart(&self, plan: &Plan, slot: Slot, body: &Plan) -> bool {
        plan.free.iter().all(|free| free.is_set) && self.rule(slot, body).is_some()
    }

    fn atom(
        &mut self,
        relation: &Relation,
        slots: &[Slot],
        plan: &Plan,
        layout: &mut Layout,
    ) -> Kind {
        let (set, is_edge) = (self.mark(slots[0]), slots[0].is_edge);
        let demand = match *relation {
            Relation::Cardinality(comparison, bound) => {
                size::Demand::Compared(comparison, bound.into())
            }
            Relation::Remainder(modulus, rest) => {
                size::Demand::Remainder { modulus: modulus.into(), rest: rest.into() }
            }
            Relation::Connected | Relation::Acyclic => {
                let (is_acyclic, subgraph) = (
                    *relation == Relation::Acyclic,
                    if is_edge { Subgraph::Edges } else { Subgraph::Induced },
                );
                return self.components(
                    components::Demand {
                        set,
                        subgraph,
                        is_connected: !is_acyclic,
                        is_acyclic,
                        full_degree: None,
                    },
                    layout,
                );
            }
            _ => {
                let rule = Analysis::atom(relation, slots, self)
                    .expect("every other atom is a small rule");
                return self.witness(rule, plan, layout);
            }
        };
        Kind::Size(Size::new(set, demand, self.shared_ports(slots[0]), layout))
    }

    fn components(&mut self, demand: components::Demand, layout: &mut Layout) -> Kind {
        self.growth *= if demand.full_degree.is_some() { 1.2 } else { PARTITION_GROWTH };
        if self.has_classes {
            return Kind::Remembered(Remembered::new(Recipe::Connected, demand.set, layout).into());
        }
        Kind::Components(Components::new(demand, self.ports, layout))
    }

    fn witness(&mut self, rule: Rule, plan: &Plan, layout: &mut Layout) -> Kind {
        self.growth *= rule.variety();
        if self.has_classes && !rule.counters.is_empty() {
            return self.remembered(Recipe::Witness(rule.into()), plan, layout);
        }
        Kind::Witness(Witness::new(rule, self.ports, layout).into())
    }

    fn remembered(&self, recipe: Recipe, plan: &Plan, layout: &mut Layout) -> Kind {
        let free = plan.free.iter().map(|&slot| self.mark(slot)).sum();
        Kind::Remembered(Remembered::new(recipe, free, layout).into())
    }

    fn quantifier(&mut self, plan: &Plan, layout: &mut Layout) -> Result<Kind, Error> {
        let (outer, mut variables, mut conjuncts, mut waiting) =
            (self.marks.len(), Vec::new(), Vec::new(), vec![plan]);
        while let Some(next) = waiting.pop() {
            match &next.step {
                Step::Exists(slot, body)
                    if variables.is_empty()
                        || !next.is_negated
                            && variables.len() < MAX_MERGED
                            && !self.stays_apart(next, *slot, body) =>
                {
                    // Any mark will do to tell what is a rule. The machine gives the right one.
                    self.marks
                        .insert(*slot, (1 as Marks).rotate_left((outer + variables.len()) as u32));
                    variables.push(*slot);
                    waiting.extend(body.conjuncts());
                }
                _ => conjuncts.push(next),
            }
        }
        variables.iter().for_each(|slot| _ = self.marks.remove(slot));
        self.growth *= QUANTIFIER_GROWTH;
        let machine = self.machine(&variables, &conjuncts, plan)?;
        Ok(self.remembered(Recipe::Quantifier(Quantifier(machine)), plan, layout))
    }
}
