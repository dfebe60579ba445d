//! A hypergraph as the graph of its incidences, where a hyperedge of any size is one vertex.

use tree_core::IndexSet;

use super::program::{Instruction, Program};
use super::{EdgeId, Element, Graph};
use crate::logic::lower::{Lowered, Plan, Slot, Step};
use crate::{Comparison, Relation, Test};

/// Attributes that no file can have.
const IS_EDGE: &str = "\0edge";
const HAS_LOOP: &str = "\0loop";

/// The vertices are the elements of `graph`, and have their answers to `tests` as attributes named by number.
pub(super) fn incidence_graph(graph: &Graph, tests: &IndexSet<Test>) -> Graph {
    let mut whole = Graph::undirected();
    for element in graph.vertices().map(Element::Vertex).chain(graph.edges().map(Element::Edge)) {
        let vertex = whole.add_vertex(&graph.number(element).to_string());
        for (number, _) in tests.iter().enumerate().filter(|(_, test)| graph.passes(element, test))
        {
            whole.set_attribute(Element::Vertex(vertex), &number.to_string(), "");
        }
        if let Element::Edge(edge) = element {
            whole.set_attribute(Element::Vertex(vertex), IS_EDGE, "");
            graph.ends(edge).iter().for_each(|&end| _ = whole.add_edge(end, vertex));
        }
    }
    graph
        .loops()
        .for_each(|edge| whole.set_attribute(Element::Vertex(graph.ends(edge)[0]), HAS_LOOP, ""));
    whole
}

/// Makes a program of the incidence graph name the elements of `graph`.
pub(super) fn name_elements(program: &mut Program, graph: &Graph) {
    for instruction in &mut program.instructions {
        if let Instruction::Apply { owned, .. } = instruction {
            *owned = match *owned {
                Some(Element::Vertex(vertex)) => {
                    match vertex.index().checked_sub(graph.vertex_count()) {
                        Some(edge) => Some(Element::Edge(EdgeId::new(edge))),
                        None => *owned,
                    }
                }
                _ => None,
            };
        }
    }
}

/// The backwards translation of a query (appendix 9.2).
pub(super) fn on_incidences(query: &Lowered) -> Lowered {
    let mut translation = Translation {
        original: &query.tests,
        tests: IndexSet::default(),
        fresh: u32::MAX,
        uses_edges: false,
    };
    let mut parts = vec![translation.plan(&query.plan)];
    parts.extend(query.variables.iter().map(|&variable| translation.sort_of(variable)));
    let Translation { tests, uses_edges, .. } = translation;
    Lowered {
        plan: all(parts),
        variables: query.variables.iter().copied().map(as_vertex).collect(),
        tests,
        uses_edges,
    }
}

struct Translation<'a> {
    original: &'a IndexSet<Test>,
    tests: IndexSet<Test>,
    /// New variables are numbered downwards.
    fresh: u32,
    uses_edges: bool,
}

fn as_vertex(slot: Slot) -> Slot {
    Slot { is_edge: false, ..slot }
}

fn atom<const N: usize>(relation: Relation, slots: [Slot; N]) -> Plan {
    Plan::new(Step::Atom(relation, slots.into()), &Default::default())
}

fn all(parts: impl IntoIterator<Item = Plan>) -> Plan {
    Plan::all(parts, &Default::default())
}

fn either(a: Plan, b: Plan) -> Plan {
    all([a.negated(), b.negated()]).negated()
}

fn exists(slot: Slot, parts: impl IntoIterator<Item = Plan>) -> Plan {
    Plan::exists(slot, all(parts), &Default::default())
}

impl Translation<'_> {
    fn variable(&mut self, is_set: bool, is_edge: bool) -> Slot {
        (self.fresh, self.uses_edges) = (self.fresh - 1, self.uses_edges || is_edge);
        Slot { number: self.fresh, is_set, is_edge }
    }

    fn has(&mut self, attribute: &str, slot: Slot) -> Plan {
        self.tests.insert(Test::HasAttribute(attribute.to_owned()));
        atom(Relation::Test(Test::HasAttribute(attribute.to_owned())), [slot])
    }

    /// That a variable holds only what its sort allows.
    fn sort_of(&mut self, slot: Slot) -> Plan {
        let member = if slot.is_set { self.variable(false, false) } else { as_vertex(slot) };
        let fits = if slot.is_edge {
            self.has(IS_EDGE, member)
        } else {
            self.has(IS_EDGE, member).negated()
        };
        if slot.is_set {
            exists(member, [atom(Relation::Member, [member, as_vertex(slot)]), fits.negated()])
                .negated()
        } else {
            fits
        }
    }

    /// That `demand` holds of the incidences at the members of `set`.
    fn of_incidences(&mut self, set: Slot, demand: impl FnOnce(Slot) -> Plan) -> Plan {
        let [links, link, end] = [(true, true), (false, true), (false, false)]
            .map(|(is_set, is_edge)| self.variable(is_set, is_edge));
        let is_at_a_member = exists(
            end,
            [atom(Relation::Incident, [link, end]), atom(Relation::Member, [end, set])],
        );
        let agrees = Plan::new(
            Step::Iff([atom(Relation::Member, [link, links]), is_at_a_member].into()),
            &Default::default(),
        );
        exists(links, [exists(link, [agrees.negated()]).negated(), demand(links)])
    }

    fn plan(&mut self, plan: &Plan) -> Plan {
        let translated = match &plan.step {
            Step::Atom(relation, slots) => self.atom(relation, slots),
            Step::All(parts) => all(parts.iter().map(|part| self.plan(part))),
            Step::Iff(sides) => Plan::new(
                Step::Iff(sides.each_ref().map(|side| self.plan(side)).into()),
                &plan.origin,
            ),
            Step::Exists(slot, body) => {
                exists(as_vertex(*slot), [self.sort_of(*slot), self.plan(body)])
            }
        };
        if plan.is_negated { translated.negated() } else { translated }
    }

    fn atom(&mut self, relation: &Relation, slots: &[Slot]) -> Plan {
        let (x, y) = (as_vertex(slots[0]), as_vertex(slots[slots.len() - 1]));
        // A degree counts edges, so each must be added once.
        self.uses_edges |= matches!(relation, Relation::Degree(..));
        match relation {
            Relation::Test(test) => {
                self.has(&self.original.get_index_of(test).unwrap_or_default().to_string(), x)
            }
            Relation::Incident => atom(Relation::Adjacent, [x, y]),
            Relation::Adjacent | Relation::Arc => {
                let (edge, is_same) =
                    (self.variable(false, false), || atom(Relation::Equal, [x, y]));
                let share_one =
                    exists(edge, [x, y].map(|end| atom(Relation::Adjacent, [edge, end])));
                either(
                    all([is_same(), self.has(HAS_LOOP, x)]),
                    all([is_same().negated(), share_one]),
                )
            }
            Relation::Connected | Relation::Acyclic if slots[0].is_edge => {
                self.of_incidences(x, |links| atom(relation.clone(), [links]))
            }
            Relation::Connected => {
                let [member, edge] = [(); 2].map(|()| self.variable(false, false));
                let is_isolated =
                    exists(edge, [atom(Relation::Adjacent, [member, edge])]).negated();
                let has_isolated =
                    exists(member, [atom(Relation::Member, [member, x]), is_isolated]);
                let is_joined = self.of_incidences(x, |links| atom(Relation::Connected, [links]));
                either(
                    atom(Relation::Cardinality(Comparison::AtMost, 1), [x]),
                    all([has_isolated.negated(), is_joined]),
                )
            }
            // A degree in a set of vertices counts the edges that lead there.
            _ => Plan::new(
                Step::Atom(relation.clone(), slots.iter().copied().map(as_vertex).collect()),
                &Default::default(),
            ),
        }
    }
}
