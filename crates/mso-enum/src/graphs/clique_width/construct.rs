//! Finding an expression for a graph.
//!
//! Parts are merged two at a time, and the classes of a part are its sets of vertices with the same neighbours
//! outside it. Hashes find those, and the result is checked edge by edge.

use std::num::Wrapping;

use tree_core::graph::Lists;
use tree_core::{Context, Error, InputError, Limit, LimitError};

use super::twins::{Class, merge_twins};
use super::{Expression, Operation};
use crate::graphs::chains::{Chain, Chains};
use crate::graphs::program::MAX_PORTS;
use crate::graphs::tree_width::paths::path_orders;
use crate::graphs::tree_width::{Elimination, min_degree_order};
use crate::graphs::{Graph, VertexId, scramble};

/// The steps of one look at a pair of classes.
const STEPS_A_PAIR: u64 = 100;

/// Pairs of parts, each named by a vertex. The first stands for both from then on.
type Merges = Vec<[u32; 2]>;

struct Part {
    code: Chain,
    /// With their numbers in the expression.
    classes: Vec<(u32, Class)>,
}

struct Construction<'a> {
    graph: &'a Graph,
    successors: &'a Lists<u32>,
    vertices: Vec<Class>,
}

impl Expression {
    /// An expression for a graph without loops, parallel edges or hyperedges. A cograph gets the least width, which
    /// is 2 or without edges 1, in O(m log n) time. Otherwise twins are merged, and the rest follows the best of
    /// several trees and orders, at a further cost that is quadratic in the width for each vertex.
    pub fn find(graph: &Graph, context: &Context) -> Result<Self, Error> {
        let is_plain = |edge| matches!(graph.ends(edge), [from, to] if from != to);
        if let Some(edge) =
            graph.edges().find(|&edge| !is_plain(edge)).or(graph.repeated_edges().next())
        {
            let ends =
                Vec::from_iter(graph.ends(edge).iter().map(|&end| graph.name(end))).join(" ");
            let message =
                format!("an expression has no loops, parallel edges or hyperedges, such as {ends}");
            return Err(InputError::new(message).into());
        }
        let widest =
            (context.limit(Limit::Work) / STEPS_A_PAIR / graph.vertex_count().max(1) as u64)
                .isqrt();
        Self::within(graph, &graph.neighbours(context)?, widest as usize).ok_or_else(|| {
            let what = format_args!("an expression of width over {widest}");
            LimitError::new(Limit::Work, context.limit(Limit::Work), what).into()
        })
    }

    /// An expression of the graph's adjacency, if one of at most `widest` classes is found.
    pub(in crate::graphs) fn within(
        graph: &Graph,
        neighbours: &Lists<u32>,
        widest: usize,
    ) -> Option<Self> {
        let directed = graph.is_directed().then(|| graph.adjacency(|from, to| from < to));
        let successors = directed.as_ref().unwrap_or(neighbours);
        let attempts = (0..).map(|seed| {
            let construction = Construction::new(graph, successors, seed);
            construction
                .best(neighbours, widest)
                .map(|found| construction.is_right(&found).then_some(found))
        });
        attempts.map_while(|attempt| attempt).flatten().next()
    }
}

impl<'a> Construction<'a> {
    fn new(graph: &'a Graph, successors: &'a Lists<u32>, seed: u64) -> Self {
        let class = |member: u32| Class {
            member,
            weight: Wrapping(scramble(seed, member.into())),
            outside: [Wrapping(0); 2],
        };
        let mut vertices: Vec<_> = (0..successors.len() as u32).map(class).collect();
        for (from, heads) in successors.iter().enumerate() {
            for &to in heads {
                let [own, other] = [from, to as usize].map(|vertex| vertices[vertex].weight);
                vertices[from].outside[0] += other;
                vertices[to as usize].outside[1] += own;
            }
        }
        Self { graph, successors, vertices }
    }

    fn has_arc(&self, from: u32, to: u32) -> bool {
        self.successors[from as usize].binary_search(&to).is_ok()
    }

    fn best(&self, neighbours: &Lists<u32>, mut widest: usize) -> Option<Expression> {
        let mut twins = Merges::new();
        let left = merge_twins(&self.vertices, |kept, gone| twins.push([kept, gone]));
        let place = |vertex: &u32| left.binary_search(vertex).ok().map(|place| place as u32);
        let quotient: Lists<u32> = left
            .iter()
            .map(|&vertex| neighbours[vertex as usize].iter().filter_map(place))
            .collect();
        let along =
            |order: &[u32]| Merges::from_iter(order.iter().skip(1).map(|&next| [order[0], next]));
        let tree = min_degree_order(&quotient, MAX_PORTS)
            .and_then(|order| Elimination::new(&quotient, order, MAX_PORTS));
        let up_the_tree = tree.map(|tree| {
            let last = tree.order.len().saturating_sub(1);
            Merges::from_iter(
                (0..last)
                    .map(|rank| [tree.order[tree.parent(rank).unwrap_or(last)], tree.order[rank]]),
            )
        });
        let mut best = None;
        for merges in up_the_tree
            .into_iter()
            .chain(path_orders(&quotient, usize::MAX).map(|order| along(&order)))
        {
            let merges = merges.into_iter().map(|pair| pair.map(|place| left[place as usize]));
            if let Some(found) = self.build(twins.iter().copied().chain(merges), widest) {
                widest = found.width().saturating_sub(1);
                best = Some(found);
            }
        }
        best
    }

    fn build(&self, merges: impl Iterator<Item = [u32; 2]>, widest: usize) -> Option<Expression> {
        let mut chains = Chains::new();
        let start = |class: &Class| {
            let code = chains.start(Operation::Vertex(VertexId::new(class.member as usize), 1));
            Some(Part { code, classes: vec![(1, *class)] })
        };
        let mut parts: Vec<_> = self.vertices.iter().map(start).collect();
        for [kept, gone] in merges {
            let (a, b) = parts[kept as usize].take().zip(parts[gone as usize].take())?;
            let (a, b) = if a.code.length < b.code.length { (b, a) } else { (a, b) };
            parts[kept as usize] = Some(self.merge(a, b, &mut chains, widest)?);
        }
        let operations = parts.iter().flatten().flat_map(|part| chains.items(&part.code)).collect();
        Some(Expression {
            vertices: self.graph.without_edges(self.graph.is_directed()),
            operations,
        })
    }

    fn merge(
        &self,
        mut a: Part,
        mut b: Part,
        chains: &mut Chains<Operation>,
        widest: usize,
    ) -> Option<Part> {
        let mut links = Vec::new();
        for (i, (_, first)) in a.classes.iter_mut().enumerate() {
            for (j, (_, second)) in b.classes.iter_mut().enumerate() {
                let [to, from] = [
                    self.has_arc(first.member, second.member),
                    self.has_arc(second.member, first.member),
                ];
                first.meet(second, [to, from]);
                second.meet(first, [from, to]);
                links.extend((to || from).then_some((i, j, to, from)));
            }
        }
        let mut taken: Vec<_> = a.classes.iter().chain(&b.classes).map(|class| class.0).collect();
        for (j, (number, class)) in b.classes.iter_mut().enumerate() {
            // Two classes that get no edge here, and the same ones later, need not be kept apart.
            let Some(i) = a.classes.iter().position(|other| other.0 == *number) else { continue };
            if a.classes[i].1.outside != class.outside
                || links.iter().any(|link| link.0 == i || link.1 == j)
            {
                let free = (1..=widest as u32).find(|free| !taken.contains(free))?;
                chains.push(&mut b.code, Operation::Rename(std::mem::replace(number, free), free));
                taken.push(free);
            }
        }
        chains.append(&mut a.code, b.code);
        chains.push(&mut a.code, Operation::Union);
        for (i, j, to, from) in links {
            let (first, second) = (a.classes[i].0, b.classes[j].0);
            let operations = match self.graph.is_directed() {
                true => [
                    to.then_some(Operation::Arcs(first, second)),
                    from.then_some(Operation::Arcs(second, first)),
                ],
                false => [Some(Operation::Edges(first, second)), None],
            };
            operations
                .into_iter()
                .flatten()
                .for_each(|operation| chains.push(&mut a.code, operation));
        }
        let mut all = [a.classes, b.classes].concat();
        all.sort_by_key(|(number, class)| (class.outside, *number));
        let unite = |alike: &[(u32, Class)]| {
            let (number, mut whole) = alike[0];
            for (pair, (other, class)) in alike.windows(2).zip(&alike[1..]) {
                whole.weight += class.weight;
                if pair[0].0 != *other {
                    chains.push(&mut a.code, Operation::Rename(*other, number));
                }
            }
            (number, whole)
        };
        let classes = all.chunk_by(|a, b| a.1.outside == b.1.outside).map(unite).collect();
        Some(Part { code: a.code, classes })
    }

    /// No pair is joined twice, so it is enough that all are edges and that there are as many.
    fn is_right(&self, expression: &Expression) -> bool {
        let (mut pairs, mut are_edges) = (0, true);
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
