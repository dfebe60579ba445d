//! The Graph Modelling Language: nested lists `[ key value … ]`, of which `graph` has `node` and
//! `edge` lists. Lists inside those, such as `graphics`, are passed over.

use std::borrow::Cow;
use std::ops::Range;

use tree_core::{Context, Error, HashMap, HashSet, InputError, Source};

use crate::graphs::graph::{Element, Graph, check_size};

enum Value<'a> {
    /// A number, or a string without its quotes.
    Text(Cow<'a, str>),
    /// A list, of which the bracket has been read.
    List,
}

/// A node or an edge.
struct Record<'a> {
    /// Of the word `node` or `edge`.
    span: Range<usize>,
    attributes: Vec<(&'a str, Cow<'a, str>)>,
}

impl Record<'_> {
    fn get(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| *own == key).map(|(_, value)| &**value)
    }

    fn required(&self, key: &str, source: &Source) -> Result<&str, InputError> {
        self.get(key).ok_or_else(|| source.error(self.span.clone(), format!("this has no `{key}`")))
    }
}

/// What a `graph` list has.
#[derive(Default)]
struct Contents<'a> {
    is_directed: bool,
    nodes: Vec<Record<'a>>,
    edges: Vec<Record<'a>>,
}

struct Parser<'a> {
    source: &'a Source,
    /// The last token, at which an error points.
    last: Range<usize>,
    /// The last key.
    key: Range<usize>,
    /// The lists that are open.
    depth: usize,
}

impl Graph {
    /// Reads a GML file, in the time of sorting its edges. The vertices are called by their `name`
    /// or else their `label`, if all have different ones, and else by their `id`.
    ///
    /// ```
    /// let text = r#"graph [ node [ id 0 label "a" ] node [ id 1 label "b" ] edge [ source 0 target 1 ] ]"#;
    /// let source = mso_enum::tree_core::Source::new("in.gml", text);
    /// let graph = mso_enum::graphs::Graph::parse_gml(&source, &Default::default())?;
    /// assert!(graph.vertex("b").is_some() && graph.edge_count() == 1);
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// On a syntax error, if the file has not just one graph, if an id is missing, unknown or given
    /// twice, or if the graph would pass the limit on memory.
    pub fn parse_gml(source: &Source, context: &Context) -> Result<Self, Error> {
        let contents = Parser { source, last: 0..0, key: 0..0, depth: 0 }.file()?;
        check_size(contents.nodes.len() as u64, contents.edges.len() as u64, context)?;
        Ok(contents.into_graph(source)?.sorted().0)
    }
}

impl Contents<'_> {
    /// The key whose values name the vertices.
    fn naming_key(&self) -> &'static str {
        for key in ["name", "label"] {
            let names: HashSet<_> = self.nodes.iter().filter_map(|node| node.get(key)).collect();
            if names.len() == self.nodes.len() {
                return key;
            }
        }
        "id"
    }

    fn into_graph(self, source: &Source) -> Result<Graph, InputError> {
        let mut graph = if self.is_directed { Graph::directed() } else { Graph::undirected() };
        let naming_key = self.naming_key();
        let mut vertex_of_id = HashMap::default();
        for node in &self.nodes {
            let id = node.required("id", source)?;
            let vertex = graph.add_vertex(node.required(naming_key, source)?);
            if vertex_of_id.insert(id, vertex).is_some() {
                let message = format!("there is a node with the id {id} already");
                return Err(source.error(node.span.clone(), message));
            }
            for (key, value) in &node.attributes {
                if *key != "id" {
                    graph.set_attribute(Element::Vertex(vertex), key, value);
                }
            }
        }
        for edge in &self.edges {
            let end = |key| {
                let id = edge.required(key, source)?;
                let unknown =
                    || source.error(edge.span.clone(), format!("no node has the id {id}"));
                vertex_of_id.get(id).copied().ok_or_else(unknown)
            };
            let added = graph.add_edge(end("source")?, end("target")?);
            for (key, value) in &edge.attributes {
                if !matches!(*key, "source" | "target") {
                    graph.set_attribute(Element::Edge(added), key, value);
                }
            }
        }
        Ok(graph)
    }
}

impl<'a> Parser<'a> {
    fn file(&mut self) -> Result<Contents<'a>, InputError> {
        let mut graph = None;
        while let Some(entry) = self.entry()? {
            match entry {
                ("graph", Value::List) if graph.is_some() => {
                    return Err(self.error("this is a second graph, and a file holds one"));
                }
                ("graph", Value::List) => graph = Some(self.graph()?),
                (_, Value::List) => self.skip_list()?,
                (_, Value::Text(_)) => {}
            }
        }
        graph.ok_or_else(|| self.error("expected `graph [`"))
    }

    fn graph(&mut self) -> Result<Contents<'a>, InputError> {
        let mut contents = Contents::default();
        while let Some(entry) = self.entry()? {
            match entry {
                ("node", Value::List) => contents.nodes.push(self.record()?),
                ("edge", Value::List) => contents.edges.push(self.record()?),
                ("directed", Value::Text(flag)) => match &*flag {
                    "0" => contents.is_directed = false,
                    "1" => contents.is_directed = true,
                    _ => return Err(self.error("expected 0 or 1")),
                },
                (_, Value::List) => self.skip_list()?,
                (_, Value::Text(_)) => {}
            }
        }
        Ok(contents)
    }

    fn record(&mut self) -> Result<Record<'a>, InputError> {
        let mut record = Record { span: self.key.clone(), attributes: Vec::new() };
        while let Some((key, value)) = self.entry()? {
            match value {
                Value::Text(text) => record.attributes.push((key, text)),
                Value::List => self.skip_list()?,
            }
        }
        Ok(record)
    }

    /// Reads to the end of the innermost open list.
    fn skip_list(&mut self) -> Result<(), InputError> {
        let depth = self.depth;
        while self.depth >= depth {
            self.entry()?;
        }
        Ok(())
    }

    /// The next key and value, or `None` at the end of a list or of the file.
    fn entry(&mut self) -> Result<Option<(&'a str, Value<'a>)>, InputError> {
        let key = self.token()?;
        self.key = self.last.clone();
        match key {
            "" if self.depth == 0 => return Ok(None),
            "" => return Err(self.error("expected `]`")),
            "]" if self.depth > 0 => {
                self.depth -= 1;
                return Ok(None);
            }
            _ if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => {}
            _ => return Err(self.error("expected a key")),
        }
        let value = match self.token()? {
            "" | "]" => return Err(self.error("expected a value")),
            "[" => {
                self.depth += 1;
                Value::List
            }
            string if string.starts_with('"') => {
                Value::Text(unescape(&string[1..string.len() - 1]))
            }
            word => Value::Text(word.into()),
        };
        Ok(Some((key, value)))
    }

    /// The next bracket, word, or string with its quotes. It is empty at the end.
    fn token(&mut self) -> Result<&'a str, InputError> {
        let text = self.source.text();
        let mut rest = text[self.last.end..].trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
        }
        let start = text.len() - rest.len();
        let length = if rest.starts_with(['[', ']']) {
            1
        } else if let Some(string) = rest.strip_prefix('"') {
            let unclosed = || self.source.error(start..start + 1, "this has no closing quote");
            string.find('"').ok_or_else(unclosed)? + 2
        } else {
            rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)).unwrap_or(rest.len())
        };
        self.last = start..start + length;
        Ok(&rest[..length])
    }

    fn error(&self, message: &str) -> InputError {
        self.source.error(self.last.clone(), message)
    }
}

/// Resolves references such as `&#233;` and `&quot;`. Any other `&` stays.
fn unescape(text: &str) -> Cow<'_, str> {
    if !text.contains('&') {
        return text.into();
    }
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        if let Some((name, after)) = piece.split_once(';')
            && let Some(character) = character_called(name)
        {
            plain.push(character);
            plain.push_str(after);
        } else {
            plain.push('&');
            plain.push_str(piece);
        }
    }
    plain.into()
}

fn character_called(name: &str) -> Option<char> {
    match name {
        "amp" => Some('&'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        "lt" => Some('<'),
        "gt" => Some('>'),
        _ => match name.strip_prefix("#x") {
            Some(digits) => char::from_u32(u32::from_str_radix(digits, 16).ok()?),
            None => char::from_u32(name.strip_prefix('#')?.parse().ok()?),
        },
    }
}
