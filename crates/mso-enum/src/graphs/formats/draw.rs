//! Drawing an answer on its graph.

use std::collections::BTreeMap;

use tree_core::dot::quote;

use crate::graphs::graph::{Element, Graph};
use crate::{Answer, Variable};

/// Okabe and Ito's colours, which the colour-blind can tell apart.
const COLOURS: [&str; 7] =
    ["#E69F00", "#56B4E9", "#009E73", "#CC79A7", "#F0E442", "#D55E00", "#0072B2"];

impl Graph {
    /// The graph in Graphviz's language, in O(n log n) time. What `answer` holds is named by its
    /// variables, and has the colour of the first. A hyperedge is a point that is joined to its
    /// vertices.
    ///
    /// ```
    /// use mso_enum::graphs::{Element, Graph};
    ///
    /// let mut graph = Graph::undirected();
    /// let vertex = Element::Vertex(graph.add_vertex("a"));
    /// let answer = mso_enum::Answer::new([(0, graph.position(vertex))]);
    /// assert!(graph.to_dot(&answer, &["X".into()]).contains(r#"[label="a", xlabel="X", style=filled"#));
    /// ```
    pub fn to_dot(&self, answer: &Answer, variables: &[Variable]) -> String {
        // By element, the indices of the variables that hold it.
        let mut holders = BTreeMap::<_, Vec<_>>::new();
        for variable in 0..variables.len() {
            for element in answer.values(variable).filter_map(|position| self.element(position)) {
                holders.entry(element).or_default().push(variable);
            }
        }
        let attributes = |element| {
            let mut parts =
                vec![format!("label={}", quote(self.label(element).unwrap_or_default()))];
            if let Some(holders) = holders.get(&element) {
                let colour = COLOURS[holders[0] % COLOURS.len()];
                let names = Vec::from_iter(holders.iter().map(|&holder| variables[holder].name()));
                parts.push(format!("xlabel={}", quote(&names.join(" "))));
                parts.push(match element {
                    Element::Vertex(_) => format!("style=filled, fillcolor=\"{colour}\""),
                    Element::Edge(_) => format!("penwidth=4, color=\"{colour}\""),
                });
            }
            parts.join(", ")
        };
        let (kind, link) = if self.is_directed() { ("digraph", "->") } else { ("graph", "--") };
        let mut text = format!("{kind} {{\n");
        for vertex in self.vertices() {
            text += &format!("  v{} [{}];\n", vertex.index(), attributes(Element::Vertex(vertex)));
        }
        for edge in self.edges() {
            let attributes = attributes(Element::Edge(edge));
            let number = edge.index();
            if let [from, to] = self.ends(edge) {
                text += &format!("  v{} {link} v{} [{attributes}];\n", from.index(), to.index());
                continue;
            }
            text += &format!("  e{number} [shape=point];\n");
            for end in self.ends(edge) {
                text += &format!("  e{number} -- v{} [{attributes}];\n", end.index());
            }
        }
        text + "}\n"
    }
}
