//! The program that builds a graph along an elimination.
//!
//! A part has only the vertices that its edges have touched, so its table is as small as it can be.

use std::cmp::Reverse;
use std::collections::VecDeque;

use smallvec::SmallVec;
use tree_core::IndexSet;
use tree_core::graph::Lists;

use super::Elimination;
use crate::Test;
use crate::graphs::chains::{Chain, Chains};
use crate::graphs::program::{
    Instruction, Link, MAX_PORTS, Op, Port, Ports, Program, passed, vertex_tests,
};
use crate::graphs::{EdgeId, Element, Graph, VertexId, ones};

/// How many larger parts are tried as the partner of a small one.
const PARTNERS: usize = 64;

struct Part {
    code: Chain,
    ports: Ports,
}

struct Builder<'a> {
    graph: &'a Graph,
    tests: &'a IndexSet<Test>,
    /// Where no variable holds an edge, adding one twice changes nothing. So each is added wherever its ends meet,
    /// which rules states out early.
    is_eager: bool,
    chains: Chains<Instruction>,
    /// By vertex: its port, the edges that go with it and their ports, and how many parts have made it.
    ports: Vec<Port>,
    edges: Lists<(EdgeId, Ports)>,
    copies: Vec<u32>,
    /// The vertices of the current bag, by port.
    bag: [VertexId; MAX_PORTS],
}

impl Elimination {
    /// The width is below [`MAX_PORTS`].
    pub(in crate::graphs) fn program(
        &self,
        graph: &Graph,
        tests: &IndexSet<Test>,
        uses_edges: bool,
    ) -> Program {
        let (count, vertex) = (self.order.len(), |rank: usize| self.order[rank] as usize);
        let mut ports = vec![0; count];
        for rank in (0..count).rev() {
            let taken: Ports =
                self.later[rank].iter().map(|&other| 1 << ports[vertex(other as usize)]).sum();
            ports[vertex(rank)] = taken.trailing_ones() as Port;
        }
        let first_end = |edge| {
            graph.ends(edge).iter().map(|end| end.index()).min_by_key(|&end| self.ranks[end])
        };
        let mut is_needed = vec![true; graph.edge_count()];
        if !uses_edges {
            graph.repeated_edges().for_each(|edge| is_needed[edge.index()] = false);
        }
        let ends = |edge| graph.ends(edge).iter().fold(0, |all, end| all | 1 << ports[end.index()]);
        let needed = graph.edges().filter(|edge| is_needed[edge.index()]);
        let edges = Lists::from_pairs(
            count,
            needed.filter_map(|edge| Some((first_end(edge)?, (edge, ends(edge))))),
        );
        let (chains, copies, bag) = (Chains::new(), vec![0; count], [VertexId::new(0); MAX_PORTS]);
        let mut builder =
            Builder { graph, tests, is_eager: !uses_edges, chains, ports, edges, copies, bag };
        // The parts of whole components wait at the end.
        let mut waiting = Vec::from_iter((0..=count).map(|_| Vec::new()));
        for rank in 0..count {
            for member in
                self.later[rank].iter().map(|&other| vertex(other as usize)).chain([vertex(rank)])
            {
                builder.bag[builder.ports[member] as usize] = VertexId::new(member);
            }
            let mut part = builder.join_all(std::mem::take(&mut waiting[rank]));
            builder.eliminate(vertex(rank), &mut part);
            waiting[self.parent(rank).unwrap_or(count)].push(part);
        }
        let whole = builder.join_all(std::mem::take(&mut waiting[count]));
        Program {
            instructions: builder.finish(&whole.code),
            ports: self.width() + 1,
            has_classes: false,
        }
    }
}

impl Builder<'_> {
    fn push(&mut self, part: &mut Part, op: Op, owned: Option<Element>) {
        self.chains.push(&mut part.code, Instruction::Apply { op, owned });
    }

    fn add_edge(&mut self, edge: EdgeId, ends: Ports, part: &mut Part) {
        let link = match self.graph.ends(edge) {
            [from, to] if from == to => Link::Loop,
            [from, _] if self.graph.is_directed() => {
                Link::Directed { tail: self.ports[from.index()] }
            }
            _ => Link::Undirected,
        };
        let owned = (!self.is_eager).then_some(Element::Edge(edge));
        let tests = owned.map_or(0, |element| passed(self.graph, element, self.tests));
        self.push(part, Op::Edge { ends, link, tests }, owned);
    }

    /// Adds the edges whose ends are all in `part`, but were not all in one of the parts that it was made of.
    fn complete(&mut self, part: &mut Part, before: [Ports; 2]) {
        for port in ones(if self.is_eager { part.ports } else { 0 }) {
            let vertex = self.bag[port as usize].index();
            for at in 0..self.edges[vertex].len() {
                let (edge, ends) = self.edges[vertex][at];
                let is_in_bag = |end: &VertexId| self.bag[self.ports[end.index()] as usize] == *end;
                let is_within = |ports: Ports| ends & !ports == 0;
                if is_within(part.ports)
                    && !before.into_iter().any(is_within)
                    && self.graph.ends(edge).iter().all(is_in_bag)
                {
                    self.add_edge(edge, ends, part);
                }
            }
        }
    }

    /// Makes those of `ports` that `part` lacks. Each copy is said to be the owner, until [`Self::finish`].
    fn add_vertices(&mut self, ports: Ports, part: &mut Part) {
        for port in ones(ports & !part.ports) {
            let (vertex, before) = (self.bag[port as usize], part.ports);
            self.copies[vertex.index()] += 1;
            self.push(
                part,
                Op::Vertex { port, tests: 0, is_shared: false },
                Some(Element::Vertex(vertex)),
            );
            part.ports |= 1 << port;
            self.complete(part, [before; 2]);
        }
    }

    fn eliminate(&mut self, vertex: usize, part: &mut Part) {
        let port = self.ports[vertex];
        self.add_vertices(1 << port, part);
        let mut edges = SmallVec::<[_; 8]>::from_slice(&self.edges[vertex]);
        edges.sort_by_key(|&(_, ends)| ends & !part.ports);
        for (edge, ends) in edges {
            self.add_vertices(ends, part);
            if !self.is_eager {
                self.add_edge(edge, ends, part);
            }
        }
        self.push(part, Op::Forget(port), None);
        part.ports &= !(1 << port);
    }

    /// The longer part runs first, so that only logarithmically many tables wait at a time.
    fn join(&mut self, a: Part, b: Part) -> Part {
        let (mut first, second) = if a.code.length < b.code.length { (b, a) } else { (a, b) };
        let before = [first.ports, second.ports];
        self.chains.append(&mut first.code, second.code);
        self.chains.push(&mut first.code, Instruction::Join { common: before[0] & before[1] });
        first.ports |= before[1];
        self.complete(&mut first, before);
        first
    }

    /// A join costs the product of two tables, so each part goes to the smallest that has all its ports.
    fn join_all(&mut self, mut parts: Vec<Part>) -> Part {
        parts.sort_by_key(|part| Reverse((part.ports.count_ones(), part.ports)));
        let (mut distinct, mut parts) = (Vec::<Option<Part>>::new(), parts.into_iter().peekable());
        while let Some(ports) = parts.peek().map(|part| part.ports) {
            let mut alike = VecDeque::from_iter(std::iter::from_fn(|| {
                parts.next_if(|part| part.ports == ports)
            }));
            while let Some(part) = alike.pop_front() {
                match alike.pop_front() {
                    Some(other) => alike.push_back(self.join(part, other)),
                    None => distinct.push(Some(part)),
                }
            }
        }
        for at in (1..distinct.len()).rev() {
            let (larger, [small, ..]) = distinct.split_at_mut(at) else { continue };
            let ports = small.as_ref().map_or(0, |part| part.ports);
            let covers = |part: &&mut Option<Part>| {
                part.as_ref().is_some_and(|part| ports & !part.ports == 0)
            };
            if let Some(partner) = larger.iter_mut().rev().take(PARTNERS).find(covers) {
                *partner = partner.take().zip(small.take()).map(|(a, b)| self.join(a, b));
            }
        }
        let whole = distinct.into_iter().flatten().reduce(|a, b| self.join(a, b));
        whole.unwrap_or_else(|| Part { code: self.chains.start(Instruction::Empty), ports: 0 })
    }

    fn finish(&self, code: &Chain) -> Vec<Instruction> {
        let (passed, mut is_owned) =
            (vertex_tests(self.graph, self.tests), vec![false; self.ports.len()]);
        let settle = |instruction| match instruction {
            Instruction::Apply {
                op: Op::Vertex { port, .. },
                owned: Some(element @ Element::Vertex(vertex)),
            } => {
                let tests = passed[vertex.index()];
                let op = Op::Vertex { port, tests, is_shared: self.copies[vertex.index()] > 1 };
                let is_first = !std::mem::replace(&mut is_owned[vertex.index()], true);
                Instruction::Apply { op, owned: is_first.then_some(element) }
            }
            other => other,
        };
        self.chains.items(code).map(settle).collect()
    }
}
