//! The program that builds a graph along an elimination.
//!
//! For each vertex in turn, the parts of its children are joined, its remaining edges are added,
//! and it is forgotten. A vertex has the same port in all parts. A part has only the vertices that
//! its edges have touched, so its table is as small as it can be.

use std::cmp::Reverse;
use std::collections::VecDeque;

use smallvec::SmallVec;
use tree_core::IndexSet;
use tree_core::graph::Lists;

use super::elimination::Elimination;
use crate::Test;
use crate::graphs::chains::{Chain, Chains};
use crate::graphs::graph::{EdgeId, Element, Graph, VertexId};
use crate::graphs::ones::ones;
use crate::graphs::program::{
    Instruction, Link, MAX_PORTS, Op, Port, Ports, Program, passed, vertex_tests,
};

/// How many larger parts are tried as the partner of a small one. Trying all would be quadratic.
const PARTNERS: usize = 64;

/// The instructions that build a part of the graph, and the ports that it then has.
struct Part {
    code: Chain,
    ports: Ports,
}

struct Builder<'a> {
    graph: &'a Graph,
    tests: &'a IndexSet<Test>,
    /// Where no variable holds an edge, adding one twice changes nothing. So each is added wherever
    /// its ends meet, which rules states out early.
    is_eager: bool,
    chains: Chains<Instruction>,
    /// By vertex, its port.
    ports: Vec<Port>,
    /// By vertex, the edges of which it is the first end to go, each with the ports of its ends.
    edges: Lists<(EdgeId, Ports)>,
    /// By vertex, how many parts have made it.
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
        let count = self.order.len();
        let ports = self.ports();
        let mut builder = Builder {
            graph,
            tests,
            is_eager: !uses_edges,
            chains: Chains::new(),
            edges: self.edges_by_first_end(graph, &ports, uses_edges),
            ports,
            copies: vec![0; count],
            bag: [VertexId::new(0); MAX_PORTS],
        };
        // By rank, the parts of its children.
        let mut waiting: Vec<Vec<Part>> = (0..count).map(|_| Vec::new()).collect();
        let mut components = Vec::new();
        for rank in 0..count {
            let vertex = self.order[rank] as usize;
            let later = self.later[rank].iter().map(|&other| self.order[other as usize] as usize);
            for member in later.chain([vertex]) {
                builder.bag[builder.ports[member] as usize] = VertexId::new(member);
            }
            let mut part = builder.join_all(std::mem::take(&mut waiting[rank]));
            builder.eliminate(vertex, &mut part);
            match self.parent(rank) {
                Some(parent) => waiting[parent].push(part),
                None => components.push(part),
            }
        }
        let whole = builder.join_all(components);
        Program {
            instructions: builder.finish(&whole.code),
            ports: self.width() + 1,
            has_classes: false,
        }
    }

    /// By vertex, the first port that none of its later neighbours has. Those are a clique, so the
    /// vertices of each bag get different ports.
    fn ports(&self) -> Vec<Port> {
        let mut ports: Vec<Port> = vec![0; self.order.len()];
        for (rank, &vertex) in self.order.iter().enumerate().rev() {
            let mut taken: Ports = 0;
            for &other in &self.later[rank] {
                taken |= 1 << ports[self.order[other as usize] as usize];
            }
            ports[vertex as usize] = taken.trailing_ones() as Port;
        }
        ports
    }

    /// [`Builder::edges`]. Where no variable holds an edge, one of some parallel edges will do.
    fn edges_by_first_end(
        &self,
        graph: &Graph,
        ports: &[Port],
        uses_edges: bool,
    ) -> Lists<(EdgeId, Ports)> {
        let mut is_needed = vec![true; graph.edge_count()];
        if !uses_edges {
            for edge in graph.repeated_edges() {
                is_needed[edge.index()] = false;
            }
        }
        let with_first_end = |edge| {
            let ends = graph.ends(edge).iter().map(|end| end.index());
            let end_ports = ends.clone().fold(0, |all: Ports, end| all | 1 << ports[end]);
            let first_end = ends.min_by_key(|&end| self.ranks[end]).expect("an edge has an end");
            (first_end, (edge, end_ports))
        };
        let needed = graph.edges().filter(|edge| is_needed[edge.index()]);
        Lists::from_pairs(self.order.len(), needed.map(with_first_end))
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

    /// Adds the edges whose ends are all in `part`, but were not all in one of the parts that it
    /// was made of.
    fn complete(&mut self, part: &mut Part, before: [Ports; 2]) {
        let has_new_ports = before.iter().all(|&ports| ports != part.ports);
        if !self.is_eager || !has_new_ports {
            return;
        }
        for port in ones(part.ports) {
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

    /// Makes those of `ports` that `part` lacks. Each copy is said to be the owner, until
    /// [`Self::finish`].
    fn add_vertices(&mut self, ports: Ports, part: &mut Part) {
        for port in ones(ports & !part.ports) {
            let vertex = self.bag[port as usize];
            let before = part.ports;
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

    /// Adds the edges of which `vertex` is the first end to go, and forgets it.
    fn eliminate(&mut self, vertex: usize, part: &mut Part) {
        let port = self.ports[vertex];
        self.add_vertices(1 << port, part);
        let mut edges = SmallVec::<[_; 8]>::from_slice(&self.edges[vertex]);
        // Edges that need no new vertex come first, while the table is still small.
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

    /// A join costs the product of two tables, so each part goes to the smallest that has all its
    /// ports.
    fn join_all(&mut self, mut parts: Vec<Part>) -> Part {
        parts.sort_by_key(|part| Reverse((part.ports.count_ones(), part.ports)));
        let mut distinct = self.join_alike(parts);
        // From the smallest on. What finds no partner is joined at the end, from the largest on.
        let mut unmatched = Vec::new();
        while let Some(small) = distinct.pop() {
            let mut nearest = (0..distinct.len()).rev().take(PARTNERS);
            match nearest.find(|&index| small.ports & !distinct[index].ports == 0) {
                Some(index) => {
                    let partner = distinct.remove(index);
                    distinct.insert(index, self.join(partner, small));
                }
                None => unmatched.push(small),
            }
        }
        match unmatched.into_iter().rev().reduce(|a, b| self.join(a, b)) {
            Some(whole) => whole,
            None => Part { code: self.chains.start(Instruction::Empty), ports: 0 },
        }
    }

    /// Joins each run of parts with the same ports, in a balanced tree.
    fn join_alike(&mut self, parts: Vec<Part>) -> Vec<Part> {
        let mut distinct = Vec::new();
        let mut parts = parts.into_iter().peekable();
        while let Some(first) = parts.next() {
            let ports = first.ports;
            let mut alike = VecDeque::from([first]);
            while let Some(part) = parts.next_if(|part| part.ports == ports) {
                alike.push_back(part);
            }
            while let Some(part) = alike.pop_front() {
                match alike.pop_front() {
                    Some(other) => alike.push_back(self.join(part, other)),
                    None => distinct.push(part),
                }
            }
        }
        distinct
    }

    /// The instructions, now that it is known which vertices are shared. The first copy of a vertex
    /// owns it.
    fn finish(&self, code: &Chain) -> Vec<Instruction> {
        let passed = vertex_tests(self.graph, self.tests);
        let mut has_owner = vec![false; self.ports.len()];
        let mut instructions: Vec<_> = self.chains.items(code).collect();
        for instruction in &mut instructions {
            if let Instruction::Apply { op: Op::Vertex { tests, is_shared, .. }, owned } =
                instruction
                && let Some(Element::Vertex(vertex)) = *owned
            {
                *tests = passed[vertex.index()];
                *is_shared = self.copies[vertex.index()] > 1;
                if has_owner[vertex.index()] {
                    *owned = None;
                }
                has_owner[vertex.index()] = true;
            }
        }
        instructions
    }
}
