//! Recognises a formula whose answers are sets of disjoint paths and cycles.
//!
//! Its one variable is a set of edges, and it is a conjunction of `connected`, `acyclic`, bounds on
//! `card`, and conditions on the tests and the degree of every vertex.

use std::ops::RangeInclusive;

use tree_core::IndexSet;
use tree_core::graph::Lists;

use crate::graphs::graph::{Element, Graph};
use crate::graphs::program::passed;
use crate::logic::lower::Lowered;
use crate::logic::plan::{Plan, Slot, Step};
use crate::logic::{Comparison, Relation, Test};

/// A set of the degrees 0, 1 and 2, a bit each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Degrees(u8);

impl Degrees {
    pub(super) const ONE: Self = Self(0b010);

    #[inline]
    pub(super) fn contains(self, degree: u32) -> bool {
        self.0 >> degree & 1 == 1
    }

    /// The degrees from which at most so many more edges lead to one of these.
    pub(super) fn within_reach(self, edges: usize) -> Self {
        let mut degrees = self.0;
        for added in 1..=edges.min(2) {
            degrees |= self.0 >> added;
        }
        Self(degrees)
    }
}

/// The sets of edges of a simple graph that a formula allows.
#[derive(Clone, Debug)]
pub(in crate::graphs) struct Family {
    pub(super) neighbours: Lists<u32>,
    /// By vertex, the degrees that it may have.
    pub(super) degrees: Vec<Degrees>,
    /// The numbers of edges that a set may have, unless any will do.
    pub(super) sizes: Option<RangeInclusive<u64>>,
    pub(super) is_connected: bool,
    pub(super) is_acyclic: bool,
}

impl Family {
    /// `None` if the query is of another kind, or the graph is not simple.
    pub(in crate::graphs) fn recognise(
        query: &Lowered,
        graph: &Graph,
        neighbours: &Lists<u32>,
    ) -> Option<Self> {
        if !matches!(query.variables[..], [Slot { is_set: true, is_edge: true, .. }]) {
            return None;
        }
        let mut is_connected = false;
        let mut is_acyclic = false;
        let mut sizes = None;
        let mut faults = Vec::new();
        for conjunct in query.plan.conjuncts() {
            match (&conjunct.step, conjunct.is_negated) {
                (Step::Atom(Relation::Connected, _), false) => is_connected = true,
                (Step::Atom(Relation::Acyclic, _), false) => is_acyclic = true,
                (Step::Atom(Relation::Cardinality(comparison, bound), _), is_negated) => {
                    let new = sizes_of(*comparison, *bound, is_negated)?;
                    let old = sizes.unwrap_or(0..=u64::MAX);
                    sizes = Some(*old.start().max(new.start())..=*old.end().min(new.end()));
                }
                // `forall v. A` is `not exists v. not A`.
                (Step::Exists(Slot { is_set: false, is_edge: false, .. }, fault), true) => {
                    faults.push(&**fault);
                }
                _ => return None,
            }
        }
        if !(is_connected || is_acyclic) || !is_simple(graph, neighbours) {
            return None;
        }

        let mut degrees = Vec::with_capacity(graph.vertex_count());
        for vertex in graph.vertices() {
            let passes = passed(graph, Element::Vertex(vertex), &query.tests);
            let edges = neighbours[vertex.index()].len();
            degrees.push(allowed_degrees(&faults, &query.tests, passes, edges)?);
        }
        // Without cycles each component has two ends, so two possible ends allow only one.
        let possible_ends = degrees.iter().filter(|allowed| allowed.contains(1)).count();
        is_connected |= is_acyclic && possible_ends <= 2;
        Some(Self { neighbours: neighbours.clone(), degrees, sizes, is_connected, is_acyclic })
    }

    #[inline]
    pub(super) fn allows_size(&self, size: u64) -> bool {
        self.sizes.as_ref().is_none_or(|sizes| sizes.contains(&size))
    }

    /// No set has more edges. With degrees up to 2, there are no more edges than vertices.
    pub(super) fn largest_size(&self) -> u64 {
        let vertices = self.degrees.len() as u64;
        self.sizes.as_ref().map_or(vertices, |sizes| vertices.min(*sizes.end()))
    }
}

/// Whether each edge joins a pair of vertices of its own.
fn is_simple(graph: &Graph, neighbours: &Lists<u32>) -> bool {
    graph.edges().all(|edge| matches!(graph.ends(edge), [from, to] if from != to))
        && neighbours.items().len() == 2 * graph.edge_count()
}

/// The sizes that a bound allows, if they are a range.
fn sizes_of(comparison: Comparison, bound: u32, is_negated: bool) -> Option<RangeInclusive<u64>> {
    let (least, most) = comparison.range(bound.into(), is_negated)?.into_inner();
    Some(least.max(0) as u64..=u64::try_from(most.min(u64::MAX.into())).ok()?)
}

/// The degrees at which a vertex with so many `edges` has none of the `faults`. `None` if one of
/// them is over 2, or if a fault depends on more than the degree and the tests that it `passes`.
fn allowed_degrees(
    faults: &[&Plan],
    tests: &IndexSet<Test>,
    passes: u64,
    edges: usize,
) -> Option<Degrees> {
    let mut allowed = Degrees::default();
    for degree in 0..=edges {
        let vertex = Vertex { tests, passes, degree };
        let mut has_fault = false;
        for fault in faults {
            has_fault |= vertex.satisfies(fault)?;
        }
        if has_fault {
            continue;
        }
        if degree > 2 {
            return None;
        }
        allowed.0 |= 1 << degree;
    }
    Some(allowed)
}

/// All that a condition may ask of a vertex.
struct Vertex<'a> {
    tests: &'a IndexSet<Test>,
    /// Those that it passes, a bit each.
    passes: u64,
    degree: usize,
}

impl Vertex<'_> {
    /// `None` if `plan` asks anything else. It has no quantifier then, so its only variables are
    /// the vertex and the set.
    fn satisfies(&self, plan: &Plan) -> Option<bool> {
        let holds = match &plan.step {
            Step::Atom(Relation::Test(test), _) => {
                self.passes >> self.tests.get_index_of(test)? & 1 == 1
            }
            Step::Atom(Relation::Degree(comparison, bound), _) => {
                sizes_of(*comparison, *bound, false)?.contains(&(self.degree as u64))
            }
            Step::All(parts) => {
                let mut all_hold = true;
                for part in parts {
                    all_hold &= self.satisfies(part)?;
                }
                all_hold
            }
            Step::Iff(sides) => self.satisfies(&sides[0])? == self.satisfies(&sides[1])?,
            Step::Atom(..) | Step::Exists(..) => return None,
        };
        Some(holds != plan.is_negated)
    }
}
