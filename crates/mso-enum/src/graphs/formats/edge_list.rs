//! Lists of edges, as scripts and spreadsheets write them.

use tree_core::{InputError, Source};

use super::rows::for_each_row;
use crate::graphs::graph::{Element, Graph};

impl Graph {
    /// Reads one edge a line, in the time of sorting them: two names, and perhaps the edge's label.
    /// One name alone is a vertex.
    ///
    /// Fields are separated by tabs, commas, semicolons or spaces, and may be in double quotes. `#`
    /// starts a comment, and a first row such as `source,target` is a heading. Under one, any
    /// further columns are attributes.
    ///
    /// ```
    /// let source = mso_enum::tree_core::Source::new("in.csv", "from,to\nNew York,Boston\nNome\n");
    /// let graph = mso_enum::graphs::Graph::parse_edge_list(&source, true)?;
    /// assert_eq!(Vec::from_iter(graph.vertices().map(|v| graph.name(v))), ["Boston", "New York", "Nome"]);
    /// # Ok::<(), tree_core::InputError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a row has too many fields, an empty one, an open quote or another separator than the
    /// others, or if the first row looks like a heading that is not known.
    pub fn parse_edge_list(source: &Source, is_directed: bool) -> Result<Self, InputError> {
        let mut graph = if is_directed { Self::directed() } else { Self::undirected() };
        for_each_row(source, |fields, heading| {
            if let Some(extra) = fields.get(heading.len().max(3)) {
                return Err(
                    source.error(extra.span.clone(), "a row has two vertices and a label at most")
                );
            }
            let from = graph.add_vertex(&fields[0].text);
            let Some(second) = fields.get(1) else { return Ok(()) };
            let to = graph.add_vertex(&second.text);
            let edge = Element::Edge(graph.add_edge(from, to));
            if let Some(label) = fields.get(2) {
                graph.set_attribute(edge, "label", &label.text);
            }
            for (key, value) in heading.iter().zip(fields).skip(2) {
                graph.set_attribute(edge, &key.text, &value.text);
            }
            Ok(())
        })?;
        let (sorted, _) = graph.sorted();
        Ok(sorted)
    }
}
