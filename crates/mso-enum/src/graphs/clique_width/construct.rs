//! Finds an expression for a graph.
//!
//! Parts are merged two at a time, and the classes of a part are its sets of vertices with the same
//! neighbours outside it. Hashes find those, and the result is checked edge by edge. The width
//! depends on the order of the merges: twins come first, and then several orders are tried.

use std::num::Wrapping;

use tree_core::graph::Lists;
use tree_core::{Context, Error, InputError, Limit, LimitError};

use super::expression::{Expression, Operation};
use super::hereditary::by_pruning;
use super::twins::{Arcs, Class, Neighbourhood, merge_twins};
use crate::graphs::chains::{Chain, Chains};
use crate::graphs::graph::{Graph, VertexId};
use crate::graphs::mixing::scramble;
use crate::graphs::program::MAX_PORTS;
use crate::graphs::tree_width::{Elimination, min_degree_order, path_orders};

/// The steps of one look at a pair of classes.
const STEPS_A_PAIR: u64 = 100;

/// Two parts, each named by a vertex. `kept` stands for both from then on.
#[derive(Clone, Copy)]
pub(super) struct Merge {
    pub(super) kept: u32,
    pub(super) gone: u32,
}

/// A class, with its number in the expression.
#[derive(Clone, Copy)]
struct Numbered {
    number: u32,
    class: Class,
}

/// The arcs between two classes of the parts that are merged, which are given by their indices.
struct Link {
    left: usize,
    right: usize,
    arcs: Arcs,
}

/// The operations that build a part of the graph, and the classes that it then has.
struct Part {
    code: Chain,
    classes: Vec<Numbered>,
}

struct Construction<'a> {
    graph: &'a Graph,
    successors: &'a Lists<u32>,
    /// By vertex, the class of it alone.
    vertices: Vec<Class>,
}

impl Expression {
    /// An expression for a graph without loops, parallel edges or hyperedges. A cograph gets the
    /// least width, which is 2 or without edges 1, in O(m log n) time, and any other
    /// distance-hereditary graph gets 3. Otherwise twins are merged, and the rest follows the best
    /// of several trees and orders, at a further cost that is quadratic in the width for each
    /// vertex.
    ///
    /// # Errors
    ///
    /// If the graph has a loop, a parallel edge or a hyperedge, or is so wide that this would pass
    /// [`Limit::Work`] or [`Limit::Memory`].
    pub fn find(graph: &Graph, context: &Context) -> Result<Self, Error> {
        let is_plain = |edge| matches!(graph.ends(edge), [from, to] if from != to);
        let unfit = graph.edges().find(|&edge| !is_plain(edge));
        if let Some(edge) = unfit.or_else(|| graph.repeated_edges().next()) {
            let names: Vec<_> = graph.ends(edge).iter().map(|&end| graph.name(end)).collect();
            let ends = names.join(" ");
            let message =
                format!("an expression has no loops, parallel edges or hyperedges, such as {ends}");
            return Err(InputError::new(message).into());
        }
        let neighbours = graph.neighbours(context)?;
        let widest = widest_within_work(graph, context);
        let hereditary = Self::of_distance_hereditary(graph, &neighbours);
        let bound = hereditary.as_ref().map_or(widest, Self::width);
        Self::within(graph, &neighbours, bound).or(hereditary).ok_or_else(|| {
            let what = format_args!("an expression of width over {widest}");
            LimitError::new(Limit::Work, context.limit(Limit::Work), what).into()
        })
    }

    /// An expression of at most three classes, if the graph's adjacency is distance-hereditary.
    pub(in crate::graphs) fn of_distance_hereditary(
        graph: &Graph,
        neighbours: &Lists<u32>,
    ) -> Option<Self> {
        if graph.is_directed() {
            return None;
        }
        let found = by_pruning(graph, neighbours)?;
        Construction::new(graph, neighbours, 0).is_right(&found).then_some(found)
    }

    /// An expression of the graph's adjacency, if one of at most `widest` classes is found.
    pub(in crate::graphs) fn within(
        graph: &Graph,
        neighbours: &Lists<u32>,
        widest: usize,
    ) -> Option<Self> {
        construct(graph, neighbours, |construction| construction.best(neighbours, widest))
    }

    /// The expression whose unions are these merges, unless it needs more than `widest` classes.
    pub(super) fn of_merges(
        graph: &Graph,
        neighbours: &Lists<u32>,
        merges: &[Merge],
        widest: usize,
    ) -> Option<Self> {
        construct(graph, neighbours, |construction| {
            construction.build(merges.iter().copied(), widest)
        })
    }
}

/// The greatest width at which a construction stays within [`Limit::Work`].
pub(super) fn widest_within_work(graph: &Graph, context: &Context) -> usize {
    let steps_a_vertex = context.limit(Limit::Work) / graph.vertex_count().max(1) as u64;
    (steps_a_vertex / STEPS_A_PAIR).isqrt() as usize
}

/// The expression that `make` gives, once it has been checked.
fn construct(
    graph: &Graph,
    neighbours: &Lists<u32>,
    make: impl Fn(&Construction<'_>) -> Option<Expression>,
) -> Option<Expression> {
    let directed = graph.is_directed().then(|| graph.adjacency(|from, to| from < to));
    let successors = directed.as_ref().unwrap_or(neighbours);
    // Only a collision of hashes gives a wrong expression, and then other weights are tried.
    let mut seed = 0;
    loop {
        let construction = Construction::new(graph, successors, seed);
        let found = make(&construction)?;
        if construction.is_right(&found) {
            return Some(found);
        }
        seed += 1;
    }
}

impl<'a> Construction<'a> {
    fn new(graph: &'a Graph, successors: &'a Lists<u32>, seed: u64) -> Self {
        let class = |member: u32| Class {
            member,
            weight: Wrapping(scramble(seed, member.into())),
            outside: Neighbourhood::default(),
        };
        let mut vertices: Vec<_> = (0..successors.len() as u32).map(class).collect();
        for (from, heads) in successors.iter().enumerate() {
            for &to in heads {
                let [own, other] = [from, to as usize].map(|vertex| vertices[vertex].weight);
                vertices[from].outside.successors += other;
                vertices[to as usize].outside.predecessors += own;
            }
        }
        Self { graph, successors, vertices }
    }

    fn has_arc(&self, from: u32, to: u32) -> bool {
        self.successors[from as usize].binary_search(&to).is_ok()
    }

    /// The narrowest expression of all the orders of merges that are tried.
    fn best(&self, neighbours: &Lists<u32>, mut widest: usize) -> Option<Expression> {
        let mut twins = Vec::new();
        let left = merge_twins(&self.vertices, |kept, gone| twins.push(Merge { kept, gone }));
        // The graph on the vertices that are left, numbered by their places among those.
        let place = |vertex: &u32| left.binary_search(vertex).ok().map(|place| place as u32);
        let quotient: Lists<u32> = left
            .iter()
            .map(|&vertex| neighbours[vertex as usize].iter().filter_map(place))
            .collect();
        let in_graph = |merge: Merge| Merge {
            kept: left[merge.kept as usize],
            gone: left[merge.gone as usize],
        };
        let mut best = None;
        for merges in merge_orders(&quotient) {
            let merges = twins.iter().copied().chain(merges.into_iter().map(in_graph));
            if let Some(found) = self.build(merges, widest) {
                widest = found.width().saturating_sub(1);
                best = Some(found);
            }
        }
        best
    }

    /// The expression of these merges, unless it needs more than `widest` classes.
    fn build(&self, merges: impl Iterator<Item = Merge>, widest: usize) -> Option<Expression> {
        let mut chains = Chains::new();
        let mut parts = Vec::with_capacity(self.vertices.len());
        for &class in &self.vertices {
            let code = chains.start(Operation::Vertex(VertexId::new(class.member as usize), 1));
            parts.push(Some(Part { code, classes: vec![Numbered { number: 1, class }] }));
        }
        for Merge { kept, gone } in merges {
            let mut left = parts[kept as usize].take()?;
            let mut right = parts[gone as usize].take()?;
            // The longer part runs first, so that few graphs wait on the stack.
            if left.code.length < right.code.length {
                std::mem::swap(&mut left, &mut right);
            }
            parts[kept as usize] = Some(self.merge(left, right, &mut chains, widest)?);
        }
        let operations = parts.iter().flatten().flat_map(|part| chains.items(&part.code)).collect();
        Some(Expression {
            vertices: self.graph.without_edges(self.graph.is_directed()),
            operations,
        })
    }

    /// The union of two parts, with all the edges between them.
    fn merge(
        &self,
        mut left: Part,
        mut right: Part,
        chains: &mut Chains<Operation>,
        widest: usize,
    ) -> Option<Part> {
        let links = self.links(&mut left, &mut right);
        rename_apart(&left, &mut right, &links, chains, widest)?;
        let mut code = left.code;
        chains.append(&mut code, right.code);
        chains.push(&mut code, Operation::Union);
        for link in links {
            let from = left.classes[link.left].number;
            let to = right.classes[link.right].number;
            if !self.graph.is_directed() {
                chains.push(&mut code, Operation::Edges(from, to));
                continue;
            }
            if link.arcs.outgoing {
                chains.push(&mut code, Operation::Arcs(from, to));
            }
            if link.arcs.incoming {
                chains.push(&mut code, Operation::Arcs(to, from));
            }
        }
        let classes = unite_alike([left.classes, right.classes].concat(), &mut code, chains);
        Some(Part { code, classes })
    }

    /// The links between two parts. From here on neither counts the other as outside.
    fn links(&self, left: &mut Part, right: &mut Part) -> Vec<Link> {
        let mut links = Vec::new();
        for (left, Numbered { class: first, .. }) in left.classes.iter_mut().enumerate() {
            for (right, Numbered { class: second, .. }) in right.classes.iter_mut().enumerate() {
                let arcs = Arcs {
                    outgoing: self.has_arc(first.member, second.member),
                    incoming: self.has_arc(second.member, first.member),
                };
                first.meet(second, arcs);
                second.meet(first, arcs.reversed());
                if arcs.outgoing || arcs.incoming {
                    links.push(Link { left, right, arcs });
                }
            }
        }
        links
    }

    /// No pair is joined twice, so it is enough that all are edges and that there are as many.
    fn is_right(&self, expression: &Expression) -> bool {
        let mut pairs = 0;
        let mut are_edges = true;
        expression.for_each_block(|tails, heads| {
            pairs += tails.len() * heads.len() * if self.graph.is_directed() { 1 } else { 2 };
            let has_all = |from: &VertexId| {
                heads.iter().all(|to| self.has_arc(from.index() as u32, to.index() as u32))
            };
            are_edges &= tails.iter().all(has_all);
        });
        are_edges && pairs == self.successors.items().len()
    }
}

/// The orders of merges to try: up an elimination tree, and along several paths.
fn merge_orders(neighbours: &Lists<u32>) -> impl Iterator<Item = Vec<Merge>> {
    let tree = min_degree_order(neighbours, MAX_PORTS)
        .and_then(|order| Elimination::new(neighbours, order, MAX_PORTS));
    let up_the_tree = tree.map(|tree| {
        // The roots of other components go into the last.
        let last = tree.order.len().saturating_sub(1);
        let into_parent = |rank| Merge {
            kept: tree.order[tree.parent(rank).unwrap_or(last)],
            gone: tree.order[rank],
        };
        (0..last).map(into_parent).collect()
    });
    let along = |order: Vec<u32>| {
        order.iter().skip(1).map(|&gone| Merge { kept: order[0], gone }).collect()
    };
    up_the_tree.into_iter().chain(path_orders(neighbours, usize::MAX).map(along))
}

/// Gives new numbers to the classes of `right` that a union would mix up with those of `left`.
/// `None` if there are not enough numbers up to `widest`.
fn rename_apart(
    left: &Part,
    right: &mut Part,
    links: &[Link],
    chains: &mut Chains<Operation>,
    widest: usize,
) -> Option<()> {
    let mut taken: Vec<_> =
        left.classes.iter().chain(&right.classes).map(|class| class.number).collect();
    for (index, own) in right.classes.iter_mut().enumerate() {
        let Some(namesake) = left.classes.iter().position(|other| other.number == own.number)
        else {
            continue;
        };
        // Two classes that get no edge here, and the same ones later, need not be kept apart.
        let gets_edges = links.iter().any(|link| link.left == namesake || link.right == index);
        if gets_edges || left.classes[namesake].class.outside != own.class.outside {
            let free = (1..=widest as u32).find(|number| !taken.contains(number))?;
            chains.push(&mut right.code, Operation::Rename(own.number, free));
            own.number = free;
            taken.push(free);
        }
    }
    Some(())
}

/// Unites the classes that have the same neighbours outside, under the least of their numbers.
fn unite_alike(
    mut classes: Vec<Numbered>,
    code: &mut Chain,
    chains: &mut Chains<Operation>,
) -> Vec<Numbered> {
    classes.sort_by_key(|numbered| (numbered.class.outside, numbered.number));
    let mut united = Vec::new();
    for alike in classes.chunk_by(|a, b| a.class.outside == b.class.outside) {
        let mut whole = alike[0];
        for (previous, next) in alike.iter().zip(&alike[1..]) {
            whole.class.weight += next.class.weight;
            // Classes that were not kept apart are one already.
            if next.number != previous.number {
                chains.push(code, Operation::Rename(next.number, whole.number));
            }
        }
        united.push(whole);
    }
    united
}
