//! Random formulas, each as its text and as a function that tries every value of every variable.

use mso_enum::graphs::{EdgeId, Element, Graph, VertexId};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

/// A value is a set of vertices or of edges, a bit each, and has one bit unless its variable is a set.
pub(crate) type Truth = Box<dyn Fn(&Graph, &mut Vec<u32>) -> bool>;

type Binary = Box<dyn Fn(&Graph, u32, u32) -> bool>;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Sort {
    pub(crate) is_set: bool,
    pub(crate) is_edge: bool,
}

impl Sort {
    pub(crate) fn random(rng: &mut ChaCha8Rng, sets: f64, has_edges: bool) -> Self {
        Self { is_set: rng.random_bool(sets), is_edge: has_edges && rng.random_bool(0.45) }
    }

    fn name(self, index: usize) -> String {
        format!("{}{index}", if self.is_set { "X" } else { "x" })
    }

    pub(crate) fn declared(self, index: usize) -> String {
        self.name(index)
            + ["", ": edge", "", ": edges"]
                [usize::from(self.is_edge) + 2 * usize::from(self.is_set)]
    }

    pub(crate) fn values(self, graph: &Graph) -> Vec<u32> {
        let count = if self.is_edge { graph.edge_count() } else { graph.vertex_count() };
        if self.is_set {
            (0..1 << count).collect()
        } else {
            (0..count).map(|bit| 1 << bit).collect()
        }
    }

    pub(crate) fn element(self, index: usize) -> Element {
        if self.is_edge {
            Element::Edge(EdgeId::new(index))
        } else {
            Element::Vertex(VertexId::new(index))
        }
    }
}

fn ends(graph: &Graph, edges: u32) -> impl Iterator<Item = Vec<u32>> {
    let chosen = graph.edges().filter(move |edge| edges >> edge.index() & 1 == 1);
    chosen.map(|edge| graph.ends(edge).iter().map(|end| 1 << end.index()).collect())
}

fn has_arc(graph: &Graph, from: u32, to: u32) -> bool {
    ends(graph, u32::MAX).any(|ends| match graph.is_directed() || from == to {
        true => ends == [from, to],
        false => ends.contains(&from) && ends.contains(&to),
    })
}

/// The components of `vertices`, where each link joins those of them that it has.
fn components(vertices: u32, links: impl Iterator<Item = Vec<u32>>) -> usize {
    let mut blocks: Vec<u32> =
        (0..32).map(|bit| vertices & 1 << bit).filter(|&block| block != 0).collect();
    for link in links.map(|ends| ends.iter().fold(0, |all, end| all | end)) {
        let joined: u32 = blocks.extract_if(.., |block| *block & link != 0).sum();
        blocks.extend((joined != 0).then_some(joined));
    }
    blocks.len()
}

fn touched(graph: &Graph, edges: u32) -> u32 {
    ends(graph, edges).flatten().fold(0, |all, end| all | end)
}

/// An atom, which speaks of the last variable if it can.
fn atom(rng: &mut ChaCha8Rng, scope: &[Sort]) -> (String, Truth) {
    for attempt in 0..200 {
        let [a, b] = [(); 2].map(|()| rng.random_range(0..scope.len().max(1)));
        if scope.is_empty() || attempt < 20 && a.max(b) + 1 < scope.len() {
            continue;
        }
        let s = scope[a];
        let t = scope[b];
        let x = scope[a].name(a);
        let y = scope[b].name(b);
        let bound = rng.random_range(0..3);
        let sign = *["<=", "=", ">="].choose(rng).unwrap();
        let fits = move |number: u32| {
            sign.contains('<') && number < bound
                || sign.contains('>') && number > bound
                || number == bound
        };
        let (vertex, edge, edges) = (
            Sort { is_set: false, is_edge: false },
            Sort { is_set: false, is_edge: true },
            Sort { is_set: true, is_edge: true },
        );
        let made = |text: String, truth: Binary| -> (String, Truth) {
            (text, Box::new(move |graph, values| truth(graph, values[a], values[b])))
        };
        return match rng.random_range(0..17) {
            0 if s == t && a != b => made(format!("{x} = {y}"), Box::new(|_, x, y| x == y)),
            1..4 if !s.is_set && t.is_set && s.is_edge == t.is_edge => {
                made(format!("{x} in {y}"), Box::new(|_, x, y| x & y != 0))
            }
            4 if s.is_set && s == t && a != b => {
                made(format!("{x} sub {y}"), Box::new(|_, x, y| x & !y == 0))
            }
            5 if s.is_set && a == b => made(
                format!("card({x}) {sign} {bound}"),
                Box::new(move |_, x, _| fits(x.count_ones())),
            ),
            6 if s.is_set && a == b => made(
                format!("card({x}) mod 3 = {bound}"),
                Box::new(move |_, x, _| x.count_ones() % 3 == bound),
            ),
            7 if !s.is_set && a == b => made(
                format!("label({x}, \"red\")"),
                Box::new(move |graph, x, _| {
                    graph.attribute(s.element(x.ilog2() as usize), "label") == Some("red")
                }),
            ),
            8 | 9 if s == vertex && t == vertex && (a != b || attempt % 4 == 0) => made(
                format!("adj({x}, {y})"),
                Box::new(|graph, x, y| has_arc(graph, x, y) || has_arc(graph, y, x)),
            ),
            10 if s == vertex && t == vertex && (a != b || attempt % 4 == 0) => {
                made(format!("arc({x}, {y})"), Box::new(has_arc))
            }
            11 | 12 if s == edge && t == vertex => {
                made(format!("inc({x}, {y})"), Box::new(|graph, x, y| touched(graph, x) & y != 0))
            }
            13 | 14 if s == vertex && t == edges => made(
                format!("degree({x}, {y}) {sign} {bound}"),
                Box::new(move |graph, x, y| {
                    fits(ends(graph, y).flatten().filter(|&end| end == x).count() as u32)
                }),
            ),
            15 if s.is_set && a == b => made(
                format!("connected({x})"),
                Box::new(move |graph, x, _| match s.is_edge {
                    true => components(touched(graph, x), ends(graph, x)) <= 1,
                    false => components(x, ends(graph, u32::MAX)) <= 1,
                }),
            ),
            // In a forest each edge of r ends joins r components.
            16 if s == edges && a == b => made(
                format!("acyclic({x})"),
                Box::new(|graph, x, _| {
                    let joins: usize = ends(graph, x).map(|ends| ends.len() - 1).sum();
                    components(touched(graph, x), ends(graph, x)) + joins
                        == touched(graph, x).count_ones() as usize
                }),
            ),
            _ => continue,
        };
    }
    ("true".to_owned(), Box::new(|_, _| true))
}

pub(crate) fn formula(
    rng: &mut ChaCha8Rng,
    scope: &mut Vec<Sort>,
    depth: u32,
    has_edges: bool,
) -> (String, Truth) {
    match if depth == 0 { 0 } else { rng.random_range(0..12) } {
        0 => atom(rng, scope),
        1 => {
            let (text, inner) = formula(rng, scope, depth, has_edges);
            (format!("not ({text})"), Box::new(move |graph, values| !inner(graph, values)))
        }
        choice @ 2..7 => {
            let [(left, a), (right, b)] =
                [(); 2].map(|()| formula(rng, scope, depth - 1, has_edges));
            let (sign, table) =
                [("and", 0b1000), ("and", 0b1000), ("or", 0b1110), ("->", 0b1011), ("<->", 0b1001)]
                    [choice - 2];
            let row = move |graph: &Graph, values: &mut Vec<u32>| {
                2 * u32::from(a(graph, values)) + u32::from(b(graph, values))
            };
            (
                format!("({left}) {sign} ({right})"),
                Box::new(move |graph, values| table >> row(graph, values) & 1 == 1),
            )
        }
        _ => {
            let sets = if scope.iter().filter(|sort| sort.is_set).count() < 2 { 0.15 } else { 0.0 };
            let sort = Sort::random(rng, sets, has_edges);
            let is_universal = rng.random_bool(0.5);
            scope.push(sort);
            let (body, inner) = formula(rng, scope, depth - 1, has_edges);
            scope.pop();
            let text = format!(
                "{} {}. {body}",
                if is_universal { "forall" } else { "exists" },
                sort.declared(scope.len())
            );
            let truth = move |graph: &Graph, values: &mut Vec<u32>| {
                let decides = |value| {
                    values.push(value);
                    (inner(graph, values) != is_universal, values.pop()).0
                };
                sort.values(graph).into_iter().any(decides) != is_universal
            };
            (text, Box::new(truth))
        }
    }
}
