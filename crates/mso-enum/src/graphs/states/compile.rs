//! Chooses the states of each part of a formula.
//!
//! The subset construction works for every quantifier, but is by far the dearest. So a quantifier
//! that only looks at an element and its neighbours becomes a [`Rule`], and what a conjunction says
//! about the components of one set shares one partition.

use tree_core::{Error, HashMap, IndexSet};

use super::bits::Layout;
use super::components::{self, Components, FullDegree, Subgraph};
use super::local::Analysis;
use super::machine::{Guessed, Machine};
use super::part::{Kind, Part};
use super::quantifier::Quantifier;
use super::remembered::{Recipe, Remembered};
use super::rule::Rule;
use super::scope::Scope;
use super::size::{self, Size};
use super::total::Total;
use super::witness::Witness;
use crate::answers::Marks;
use crate::graphs::program::Growth;
use crate::logic::lower::Lowered;
use crate::logic::plan::{Plan, Slot, Step};
use crate::logic::{Comparison, Relation};

/// Quantifiers that follow each other share one set of states, which is smaller than sets of sets.
/// But each variable doubles the guesses at an element.
const MAX_MERGED: usize = 6;
/// About the states of one port in a partition, and under a quantifier.
const PARTITION_GROWTH: f64 = 3.5;
const QUANTIFIER_GROWTH: f64 = 2.0;

/// The same in a partition that vertices leave at their full degree, so that few ports are in it.
const PATHS_GROWTH: f64 = 1.2;
/// The ways to mark an element: a set has it or not, and a variable for one element seldom does.
const SET_GROWTH: f64 = 2.0;
const ELEMENT_GROWTH: f64 = 1.2;

/// The machine for some `conjuncts` of `query`, and how its tables grow. The marks of the variables
/// are their indices. The graph has `edges` edges, or without that number it is given by classes.
pub(in crate::graphs) fn compile(
    query: &Lowered,
    conjuncts: &[&Plan],
    ports: usize,
    edges: Option<usize>,
) -> Result<(Machine<Part>, Growth), Error> {
    let Lowered { plan, variables, tests, .. } = query;
    let max_degree = edges.map_or(1, |edges| 2 * edges as u64);
    let mut scope = Scope {
        tests,
        max_degree,
        ports,
        has_classes: edges.is_none(),
        marks: HashMap::default(),
        growth: 1.0,
    };
    let machine = scope.machine(variables, conjuncts, plan)?;
    let mut growth = Growth { vertex_marks: 1.0, edge_marks: 1.0, states: scope.growth };
    for slot in variables {
        let marks = if slot.is_edge { &mut growth.edge_marks } else { &mut growth.vertex_marks };
        *marks *= if slot.is_set { SET_GROWTH } else { ELEMENT_GROWTH };
    }
    Ok((machine, growth))
}

/// A conjunct `forall v. degree(v, set) <= bound`, or one with another comparison.
#[derive(Clone, Copy)]
struct DegreeOfAll {
    set: Slot,
    comparison: Comparison,
    bound: u32,
}

impl DegreeOfAll {
    fn of(plan: &Plan) -> Option<Self> {
        let Step::Exists(vertex, body) = &plan.step else { return None };
        let Step::Atom(Relation::Degree(comparison, bound), slots) = &body.step else {
            return None;
        };
        let is_universal = plan.is_negated && body.is_negated;
        (is_universal && slots[0] == *vertex).then_some(Self {
            set: slots[1],
            comparison: *comparison,
            bound: *bound,
        })
    }

    fn is_upper_bound(&self) -> bool {
        self.comparison != Comparison::AtLeast
    }

    /// Whether all that it says is that the set touches every vertex.
    fn is_cover(&self) -> bool {
        self.comparison == Comparison::AtLeast && self.bound == 1
    }
}

/// The set of a conjunct `connected(F)` or `acyclic(F)` about edges, with that relation.
fn about_components(plan: &Plan) -> Option<(Slot, &Relation)> {
    match &plan.step {
        Step::Atom(relation @ (Relation::Connected | Relation::Acyclic), slots)
            if !plan.is_negated && slots[0].is_edge =>
        {
            Some((slots[0], relation))
        }
        _ => None,
    }
}

/// The part that `make` gives, which owns all the bits that `make` takes from the layout.
fn new_part(
    layout: &mut Layout,
    is_negated: bool,
    make: impl FnOnce(&mut Layout) -> Result<Kind, Error>,
) -> Result<Part, Error> {
    let settled = layout.field(2);
    let start = layout.mark();
    let kind = make(layout)?;
    Ok(Part { kind, is_negated, settled, bits: layout.since(start) })
}

impl Scope<'_> {
    /// The machine that guesses `variables` for `conjuncts`. An error points at `whole`.
    fn machine(
        &mut self,
        variables: &[Slot],
        conjuncts: &[&Plan],
        whole: &Plan,
    ) -> Result<Machine<Part>, Error> {
        let mut layout = Layout::default();
        let mut guessed = Vec::new();
        for &slot in variables {
            let Some(mark) = Marks::checked_shl(1, self.marks.len() as u32) else {
                let message = "on graphs at most 64 variables can be in use at once";
                return Err(whole.origin.error(message).into());
            };
            self.marks.insert(slot, mark);
            let ports = layout.field(self.shared_ports(slot) as u32);
            let is_placed = if slot.is_set { None } else { Some(layout.field(1)) };
            guessed.push(Guessed { mark, is_edge: slot.is_edge, ports, is_placed });
        }
        let root = self.conjunction(conjuncts, false, &mut layout)?;
        self.unbind(variables);
        Ok(Machine { guessed: guessed.into(), root, words: layout.words() })
    }

    /// What is said of the components of one set of edges shares one partition. It may rely on what
    /// the other conjuncts say of degrees, since they come first and where they fail nothing else
    /// matters.
    fn conjunction(
        &mut self,
        plans: &[&Plan],
        is_negated: bool,
        layout: &mut Layout,
    ) -> Result<Part, Error> {
        if let [only] = plans
            && !is_negated
        {
            return self.part(only, layout);
        }
        let component_atoms: Vec<_> =
            plans.iter().filter_map(|plan| about_components(plan)).collect();
        let says = |set, relation: &Relation| component_atoms.contains(&(set, relation));
        let degrees: Vec<_> = plans.iter().filter_map(|plan| DegreeOfAll::of(plan)).collect();
        // A connected set that touches every vertex is a connected spanning subgraph. An upper
        // bound on its degrees is worth more than that, and does not go with it.
        let is_spanning = |set| {
            let of_set = || degrees.iter().filter(move |degree| degree.set == set);
            says(set, &Relation::Connected)
                && of_set().any(DegreeOfAll::is_cover)
                && !of_set().any(DegreeOfAll::is_upper_bound)
        };
        // Such a subgraph touches every vertex by itself, if there are two. With one port no edge
        // joins two vertices, and the graph may have just one.
        let has_two_vertices = self.ports > 1;
        let is_implied = |plan| {
            has_two_vertices
                && DegreeOfAll::of(plan)
                    .is_some_and(|degree| degree.is_cover() && is_spanning(degree.set))
        };
        let mut others = plans.to_vec();
        others.retain(|plan| about_components(plan).is_none() && !is_implied(*plan));

        new_part(layout, is_negated, |layout| {
            let mut parts = Vec::new();
            for plan in &others {
                parts.push(self.part(plan, layout)?);
            }
            let sets: IndexSet<Slot> = component_atoms.iter().map(|&(set, _)| set).collect();
            for set in sets {
                let demand = components::Demand {
                    set: self.mark(set),
                    subgraph: if is_spanning(set) { Subgraph::Spanning } else { Subgraph::Edges },
                    is_connected: says(set, &Relation::Connected),
                    is_acyclic: says(set, &Relation::Acyclic),
                    full_degree: others
                        .iter()
                        .zip(&parts)
                        .find_map(|(plan, part)| self.full_degree(set, plan, part)),
                };
                parts.push(new_part(layout, false, |layout| Ok(self.components(demand, layout)))?);
            }
            Ok(Kind::All(parts))
        })
    }

    /// Where `part` counts the degrees in `set`, if its `plan` bounds them from above.
    fn full_degree(&self, set: Slot, plan: &Plan, part: &Part) -> Option<FullDegree> {
        let degree = DegreeOfAll::of(plan)?;
        let Kind::Witness(witness) = &part.kind else { return None };
        let bound = u64::from(degree.bound);
        let is_counted = (1..self.max_degree).contains(&bound);
        if degree.set != set || !degree.is_upper_bound() || !is_counted {
            return None;
        }
        Some(FullDegree { degrees: witness.lanes?, bound })
    }

    fn part(&mut self, plan: &Plan, layout: &mut Layout) -> Result<Part, Error> {
        match &plan.step {
            Step::All(parts) => self.conjunction(&Vec::from_iter(parts), plan.is_negated, layout),
            Step::Iff(sides) => new_part(layout, plan.is_negated, |layout| {
                let left = self.part(&sides[0], layout)?;
                let right = self.part(&sides[1], layout)?;
                Ok(Kind::Iff([left, right].into()))
            }),
            Step::Exists(slot, body) => {
                new_part(layout, plan.is_negated, |layout| match self.rule(*slot, body) {
                    Some(rule) => Ok(self.witness(rule, plan, layout)),
                    None => self.quantifier(plan, layout),
                })
            }
            Step::Atom(relation, slots) => {
                // The rule of `X sub Y` or `X = Y` looks for a counterexample.
                let is_refuted =
                    slots[0].is_set && matches!(relation, Relation::Subset | Relation::Equal);
                new_part(layout, plan.is_negated != is_refuted, |layout| {
                    self.atom(relation, slots, plan, layout)
                })
            }
        }
    }

    /// The rule that `exists slot. body` asks a witness of, if it is local.
    fn rule(&self, slot: Slot, body: &Plan) -> Option<Rule> {
        if slot.is_set { None } else { Analysis::quantified(slot, body, self) }
    }

    /// A rule about single elements from outside is better as one more guess: its atoms then fail
    /// early.
    fn stays_apart(&self, plan: &Plan, slot: Slot, body: &Plan) -> bool {
        plan.free.iter().all(|free| free.is_set) && self.rule(slot, body).is_some()
    }

    fn atom(
        &mut self,
        relation: &Relation,
        slots: &[Slot],
        plan: &Plan,
        layout: &mut Layout,
    ) -> Result<Kind, Error> {
        let set = self.mark(slots[0]);
        let size = match *relation {
            Relation::Cardinality(comparison, bound) => {
                size::Demand::Compared(comparison, bound.into())
            }
            Relation::Remainder(modulus, rest) => {
                size::Demand::Remainder { modulus: modulus.into(), rest: rest.into() }
            }
            Relation::Sum(ref sum) => {
                let Some(total) = Total::new(sum, slots[0], self, layout) else {
                    let error =
                        plan.origin.error("the weights have too many digits for a bound here");
                    let help = "round them, or let the whole query bound just one of its variables, \
                                as in `query(X) = weight(X) <= 3 and …`";
                    return Err(error.with_help(help).into());
                };
                return Ok(Kind::Total(total.into()));
            }
            Relation::Connected | Relation::Acyclic => {
                let demand = components::Demand {
                    set,
                    subgraph: if slots[0].is_edge { Subgraph::Edges } else { Subgraph::Induced },
                    is_connected: *relation == Relation::Connected,
                    is_acyclic: *relation == Relation::Acyclic,
                    full_degree: None,
                };
                return Ok(self.components(demand, layout));
            }
            _ => {
                let rule = Analysis::atom(relation, slots, self)
                    .expect("every other atom is a small rule");
                return Ok(self.witness(rule, plan, layout));
            }
        };
        Ok(Kind::Size(Size::new(set, size, self.shared_ports(slots[0]), layout)))
    }

    fn components(&mut self, demand: components::Demand, layout: &mut Layout) -> Kind {
        self.growth *= if demand.full_degree.is_some() { PATHS_GROWTH } else { PARTITION_GROWTH };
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

    fn remembered(&self, recipe: Recipe<Part>, plan: &Plan, layout: &mut Layout) -> Kind {
        let free = plan.free.iter().map(|&slot| self.mark(slot)).sum();
        Kind::Remembered(Remembered::new(recipe, free, layout).into())
    }

    /// The subset construction for `plan`, which also guesses the variables of the quantifiers
    /// right inside it: `exists x. A and exists y. B` is `exists x, y. A and B`.
    fn quantifier(&mut self, plan: &Plan, layout: &mut Layout) -> Result<Kind, Error> {
        let outer_count = self.marks.len();
        let mut variables = Vec::new();
        let mut conjuncts = Vec::new();
        let mut waiting = vec![plan];
        while let Some(next) = waiting.pop() {
            let Step::Exists(slot, body) = &next.step else {
                conjuncts.push(next);
                continue;
            };
            // The first is `plan` itself, whose negation is the caller's business.
            let is_merged = variables.is_empty()
                || (!next.is_negated
                    && variables.len() < MAX_MERGED
                    && !self.stays_apart(next, *slot, body));
            if !is_merged {
                conjuncts.push(next);
                continue;
            }
            // Any mark will do to tell what is a rule. The machine gives the right one.
            let mark = Marks::rotate_left(1, (outer_count + variables.len()) as u32);
            self.marks.insert(*slot, mark);
            variables.push(*slot);
            waiting.extend(body.conjuncts());
        }
        self.unbind(&variables);
        self.growth *= QUANTIFIER_GROWTH;
        let body = self.machine(&variables, &conjuncts, plan)?;
        Ok(self.remembered(Recipe::Quantifier(Quantifier { body }), plan, layout))
    }
}
