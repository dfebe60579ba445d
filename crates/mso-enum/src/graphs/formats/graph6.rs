//! McKay's graph6: the number of vertices and then the upper triangle of the adjacency matrix, by
//! columns, in six bits a character.

use tree_core::{Context, Error, Source};

use crate::graphs::graph::{Graph, VertexId, check_size};

/// The character of the six bits 0, and that of 63, which also announces a longer number.
const FIRST: u8 = b'?';
const LAST: u8 = b'~';
const BITS: usize = 6;

impl Graph {
    /// Reads one graph in graph6, in the time of sorting its edges. Its vertices are called 0, 1, 2…
    ///
    /// ```
    /// let source = mso_enum::tree_core::Source::new("in.g6", "IheA@GUAo\n");
    /// let petersen = mso_enum::graphs::Graph::parse_graph6(&source, &Default::default())?;
    /// assert_eq!((petersen.vertex_count(), petersen.edge_count()), (10, 15));
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text is not one graph in graph6, or if the graph would pass the limit on memory.
    pub fn parse_graph6(source: &Source, context: &Context) -> Result<Self, Error> {
        let text = source.text().trim_end();
        let code = text.trim_start();
        let code = code.strip_prefix(">>graph6<<").unwrap_or(code).trim_start();
        let start = text.len() - code.len();
        if let Some((at, stray)) = code.char_indices().find(|(_, c)| !('?'..='~').contains(c)) {
            let message = match stray {
                '\n' | '\r' => "expected the end of the file, which holds one graph",
                ':' | ';' | '&' if at == 0 => "this is sparse6 or digraph6, and not graph6",
                _ => "graph6 has only the characters from `?` to `~`",
            };
            return Err(source.error(start + at..start + at + stray.len_utf8(), message).into());
        }
        let whole = start..text.len();
        let (number, matrix) = match code.as_bytes() {
            [LAST, LAST, rest @ ..] => rest.split_at_checked(6),
            [LAST, rest @ ..] => rest.split_at_checked(3),
            rest => rest.split_at_checked(1),
        }
        .ok_or_else(|| source.error(whole.clone(), "expected the number of vertices"))?;

        let mut vertices = 0;
        for byte in number {
            vertices = vertices << BITS | u64::from(byte - FIRST);
        }
        let edges = matrix.iter().map(|byte| u64::from((byte - FIRST).count_ones())).sum();
        check_size(vertices, edges, context)?;
        let length = (vertices * vertices.saturating_sub(1) / 2).div_ceil(BITS as u64);
        if matrix.len() as u64 != length {
            let message = format!(
                "the edges of {vertices} vertices take {length} characters, and not {}",
                matrix.len()
            );
            return Err(source.error(whole, message).into());
        }

        let mut graph = Self::undirected();
        let mut bit = 0;
        for column in 0..vertices as usize {
            let vertex = graph.add_vertex(&column.to_string());
            for row in 0..column {
                if (matrix[bit / BITS] - FIRST) >> (BITS - 1 - bit % BITS) & 1 == 1 {
                    graph.add_edge(VertexId::new(row), vertex);
                }
                bit += 1;
            }
        }
        Ok(graph.sorted().0)
    }
}
