//! A hypergraph as the graph of its incidences, where a hyperedge of any size is one vertex.
//!
//! A decomposition of the hypergraph itself needs a bag for all the ends of each hyperedge. The
//! incidence graph, which joins each hyperedge to its ends, can be far narrower. The hypergraph is
//! definable in it, so a query is translated backwards and run there.
//!
//! So is a relational structure (Theorem 6). Its facts are hyperedges, and each incidence knows at
//! which places its element is an argument of its fact.

use tree_core::{HashMap, IndexSet, InputError};

use super::formats::facts::argument_key;
use super::graph::{EdgeId, Element, Graph};
use super::program::{Instruction, Program};
use crate::logic::lower::Lowered;
use crate::logic::plan::{Plan, Slot, Step};
use crate::logic::{Comparison, Relation, Test};

/// Attributes that no file can have.
const IS_EDGE: &str = "\0edge";
const HAS_LOOP: &str = "\0loop";

/// The vertices are the elements of `graph`, and have their answers to `tests` as attributes named
/// by number.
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
            // The vertices came first, and so have kept their ids.
            let mut incidences = HashMap::default();
            for &end in graph.ends(edge) {
                incidences.insert(graph.name(end), whole.add_edge(end, vertex));
            }
            for (place, argument) in arguments(graph, edge).enumerate() {
                if let Some(&incidence) = incidences.get(argument) {
                    whole.set_attribute(Element::Edge(incidence), &argument_key(place), "");
                }
            }
        }
    }
    for edge in graph.loops() {
        whole.set_attribute(Element::Vertex(graph.ends(edge)[0]), HAS_LOOP, "");
    }
    whole
}

/// The names of the arguments of a fact, in order. Any other edge has none.
fn arguments(graph: &Graph, edge: EdgeId) -> impl Iterator<Item = &str> {
    (0..).map_while(move |place| graph.attribute(Element::Edge(edge), &argument_key(place)))
}

/// Checks that `graph` is a relational structure, with the arities that `holds` uses in `query`.
pub(super) fn check_facts(query: &Lowered, graph: &Graph) -> Result<(), InputError> {
    for edge in graph.edges() {
        let arity = arguments(graph, edge).count();
        if arity == 0 || graph.is_directed() {
            return Err(InputError::new("`holds` is about facts, and the input is a graph"));
        }
        let relation = graph.label(Element::Edge(edge));
        for (name, used) in &query.facts {
            if relation == Some(name) && *used != arity {
                return Err(InputError::new(format!("`{name}` has the arity {arity}, not {used}")));
            }
        }
    }
    Ok(())
}

/// Makes a program of the incidence graph name the elements of `graph`.
pub(super) fn name_elements(program: &mut Program, graph: &Graph) {
    for instruction in &mut program.instructions {
        let Instruction::Apply { owned, .. } = instruction else { continue };
        *owned = match *owned {
            Some(Element::Vertex(vertex)) if vertex.index() < graph.vertex_count() => *owned,
            Some(Element::Vertex(vertex)) => {
                Some(Element::Edge(EdgeId::new(vertex.index() - graph.vertex_count())))
            }
            // No answer holds an incidence.
            _ => None,
        };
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
        facts: IndexSet::default(),
        weighed: query.weighed.iter().copied().map(as_vertex).collect(),
    }
}

struct Translation<'a> {
    original: &'a IndexSet<Test>,
    tests: IndexSet<Test>,
    /// New variables are numbered downwards from the top, where the query has none.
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
    /// A new variable for one vertex of the incidence graph.
    fn new_vertex(&mut self) -> Slot {
        self.fresh -= 1;
        Slot { number: self.fresh, is_set: false, is_edge: false }
    }

    /// A new variable for one edge of the incidence graph.
    fn new_incidence(&mut self) -> Slot {
        self.uses_edges = true;
        Slot { is_edge: true, ..self.new_vertex() }
    }

    /// That the vertex in `slot` has this attribute.
    fn has(&mut self, attribute: &str, slot: Slot) -> Plan {
        self.tests.insert(Test::HasAttribute(attribute.to_owned()));
        atom(Relation::Test(Test::HasAttribute(attribute.to_owned())), [slot])
    }

    /// That a variable holds only what its sort allows.
    fn sort_of(&mut self, slot: Slot) -> Plan {
        let member = if slot.is_set { self.new_vertex() } else { as_vertex(slot) };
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

    /// That the set of the incidences at the members of `set` is in `relation`.
    fn of_incidences(&mut self, set: Slot, relation: Relation) -> Plan {
        let links = Slot { is_set: true, ..self.new_incidence() };
        let link = self.new_incidence();
        let end = self.new_vertex();
        let is_at_a_member = exists(
            end,
            [atom(Relation::Incident, [link, end]), atom(Relation::Member, [end, set])],
        );
        let sides = [atom(Relation::Member, [link, links]), is_at_a_member];
        let agrees = Plan::new(Step::Iff(sides.into()), &Default::default());
        let all_agree = exists(link, [agrees.negated()]).negated();
        exists(links, [all_agree, atom(relation, [links])])
    }

    /// The test of the incidence graph that stands for a test of the hypergraph.
    fn test(&mut self, original: &Test) -> Test {
        let number = self.original.get_index_of(original).expect("a plan lists its tests");
        let test = Test::HasAttribute(number.to_string());
        self.tests.insert(test.clone());
        test
    }

    /// That some fact of `relation` has these arguments.
    fn holds(&mut self, relation: &str, arguments: &[Slot]) -> Plan {
        let fact = self.new_vertex();
        let has_label = self.test(&Test::Label(relation.to_owned()));
        let mut parts = vec![self.has(IS_EDGE, fact), atom(Relation::Test(has_label), [fact])];
        for (place, &argument) in arguments.iter().enumerate() {
            let link = self.new_incidence();
            let is_at_place = self.has(&argument_key(place), link);
            let at_fact = atom(Relation::Incident, [link, fact]);
            let at_argument = atom(Relation::Incident, [link, argument]);
            parts.push(exists(link, [is_at_place, at_fact, at_argument]));
        }
        exists(fact, parts)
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
        let x = as_vertex(slots[0]);
        let y = as_vertex(slots[slots.len() - 1]);
        // A degree counts edges, so each must be added once.
        self.uses_edges |= matches!(relation, Relation::Degree(..));
        match relation {
            Relation::Test(test) => atom(Relation::Test(self.test(test)), [x]),
            Relation::Sum(sum) => {
                let mut sum = sum.clone();
                for (test, _) in sum.terms.iter_mut().flatten() {
                    *test = self.test(test);
                }
                atom(Relation::Sum(sum), [x])
            }
            Relation::Holds(name) => self.holds(name, slots),
            Relation::Incident | Relation::Source | Relation::Target => {
                atom(Relation::Adjacent, [x, y])
            }
            Relation::Adjacent | Relation::Arc => {
                let edge = self.new_vertex();
                let share_an_edge =
                    exists(edge, [x, y].map(|end| atom(Relation::Adjacent, [edge, end])));
                let is_same = || atom(Relation::Equal, [x, y]);
                let by_a_loop = all([is_same(), self.has(HAS_LOOP, x)]);
                either(by_a_loop, all([is_same().negated(), share_an_edge]))
            }
            Relation::Connected | Relation::Acyclic if slots[0].is_edge => {
                self.of_incidences(x, relation.clone())
            }
            // A vertex in no hyperedge has no incidence that could show that it is cut off.
            Relation::Connected => {
                let member = self.new_vertex();
                let edge = self.new_vertex();
                let is_isolated =
                    exists(edge, [atom(Relation::Adjacent, [member, edge])]).negated();
                let has_isolated =
                    exists(member, [atom(Relation::Member, [member, x]), is_isolated]);
                let is_joined = self.of_incidences(x, Relation::Connected);
                let is_trivial = atom(Relation::Cardinality(Comparison::AtMost, 1), [x]);
                either(is_trivial, all([has_isolated.negated(), is_joined]))
            }
            // The other atoms stay. A degree in a set of vertices counts the edges that lead there.
            _ => {
                let slots = slots.iter().copied().map(as_vertex).collect();
                Plan::new(Step::Atom(relation.clone(), slots), &Default::default())
            }
        }
    }
}
