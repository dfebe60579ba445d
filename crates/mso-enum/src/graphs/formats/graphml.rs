//! GraphML, as NetworkX, igraph, Gephi and yEd write it.
//!
//! A `key` declares an attribute, perhaps with a default, and a `data` element gives its value. The
//! nodes and edges of nested graphs all belong to the one graph.

use std::io::Read;

use tree_core::xml::{self, Document, Options};
use tree_core::{Context, Error, HashMap, InputError, Limit};

use crate::graphs::graph::{ATTRIBUTE_BYTES, Element, Graph, VertexId, check_size};

/// An attribute that a `key` declares.
struct Key<'d> {
    name: &'d str,
    /// The name of the elements that it is for, or `all`.
    domain: &'d str,
    default: Option<&'d str>,
}

struct Reader<'d> {
    context: &'d Context,
    graph: Graph,
    /// By their ids.
    keys: HashMap<&'d str, Key<'d>>,
    /// The ids of the keys that have a default.
    defaulted: Vec<&'d str>,
    attribute_bytes: u64,
}

impl Graph {
    /// Reads GraphML from `input`, which errors call `name`, in the time of sorting its edges. A
    /// vertex is called by its `id`, and its data are its attributes. Needs the feature `xml`.
    ///
    /// ```
    /// let text = r#"<graphml><graph edgedefault="directed">
    ///     <node id="a"/><node id="b"/><edge source="b" target="a"/>
    /// </graph></graphml>"#;
    /// let graph = mso_enum::graphs::Graph::read_graphml("in", text.as_bytes(), &Default::default())?;
    /// assert!(graph.is_directed() && graph.edge_count() == 1);
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the XML is malformed, has not just one graph, mixes directed and undirected edges, or
    /// names a node or a key that it does not declare; and past the limits of `context`.
    pub fn read_graphml(name: &str, input: impl Read, context: &Context) -> Result<Self, Error> {
        let document = Document::read(name, input, &Options::new(context))?;
        let root = document.root();
        if root.name().local() != "graphml" {
            return Err(error(root, "expected the element `graphml`").into());
        }
        let mut graphs = children(root, "graph");
        let top = graphs.next().ok_or_else(|| error(root, "this has no graph"))?;
        if let Some(second) = graphs.next() {
            return Err(error(second, "this is a second graph, and a file holds one").into());
        }

        let nodes = Vec::from_iter(parts(top, "node"));
        let edges = Vec::from_iter(parts(top, "edge"));
        let hyperedges = Vec::from_iter(parts(top, "hyperedge"));
        check_size(nodes.len() as u64, (edges.len() + hyperedges.len()) as u64, context)?;
        let is_directed = match edges.first() {
            Some(&edge) => is_arc(edge)?,
            None => hyperedges.is_empty() && top.attribute("edgedefault") == Some("directed"),
        };
        let mut reader = Reader {
            context,
            graph: if is_directed { Self::directed() } else { Self::undirected() },
            keys: HashMap::default(),
            defaulted: Vec::new(),
            attribute_bytes: 0,
        };
        for key in children(root, "key") {
            reader.key(key)?;
        }
        for node in nodes {
            reader.node(node)?;
        }
        for edge in edges {
            reader.edge(edge)?;
        }
        for hyperedge in hyperedges {
            reader.hyperedge(hyperedge)?;
        }
        Ok(reader.graph.sorted().0)
    }
}

impl<'d> Reader<'d> {
    fn key(&mut self, key: xml::Element<'d>) -> Result<(), InputError> {
        let id = required(key, "id")?;
        let default = children(key, "default").next().map(|default| default.text().trim());
        if default.is_some() {
            self.defaulted.push(id);
        }
        let name = key.attribute("attr.name").unwrap_or(id);
        let domain = key.attribute("for").unwrap_or("all");
        self.keys.insert(id, Key { name, domain, default });
        Ok(())
    }

    fn node(&mut self, node: xml::Element<'d>) -> Result<(), Error> {
        let id = required(node, "id")?;
        if self.graph.vertex(id).is_some() {
            return Err(error(node, format!("there is a node `{id}` already")).into());
        }
        let vertex = self.graph.add_vertex(id);
        self.data(node, Element::Vertex(vertex))
    }

    fn edge(&mut self, edge: xml::Element<'d>) -> Result<(), Error> {
        if is_arc(edge)? != self.graph.is_directed() {
            return Err(error(edge, "directed and undirected edges cannot be mixed").into());
        }
        let tail = self.end(edge, "source")?;
        let head = self.end(edge, "target")?;
        let added = self.graph.add_edge(tail, head);
        self.data(edge, Element::Edge(added))
    }

    fn hyperedge(&mut self, hyperedge: xml::Element<'d>) -> Result<(), Error> {
        let mut ends = Vec::new();
        for endpoint in children(hyperedge, "endpoint") {
            ends.push(self.end(endpoint, "node")?);
        }
        let added =
            self.graph.try_add_hyperedge(&ends).map_err(|cause| cause.at(hyperedge.location()))?;
        self.data(hyperedge, Element::Edge(added))
    }

    /// The vertex that an attribute of `owner` names.
    fn end(&self, owner: xml::Element<'_>, attribute: &str) -> Result<VertexId, InputError> {
        let id = required(owner, attribute)?;
        self.graph.vertex(id).ok_or_else(|| error(owner, format!("there is no node `{id}`")))
    }

    /// Gives `element` the defaults of its kind, and then the data of `owner`.
    fn data(&mut self, owner: xml::Element<'d>, element: Element) -> Result<(), Error> {
        let mut attributes = Vec::new();
        for id in &self.defaulted {
            let Key { name, domain, default } = self.keys[id];
            if let Some(value) = default
                && (domain == "all" || domain == owner.name().local())
            {
                attributes.push((name, value));
            }
        }
        for data in children(owner, "data") {
            let id = required(data, "key")?;
            let key =
                self.keys.get(id).ok_or_else(|| error(data, format!("there is no key `{id}`")))?;
            // yEd keeps the label among the elements that describe a shape.
            let is_label = |inner: &xml::Element<'_>| {
                matches!(inner.name().local(), "NodeLabel" | "EdgeLabel")
            };
            if data.children().next().is_none() {
                attributes.push((key.name, data.text().trim()));
            } else if let Some(label) = data.subtree().find(is_label) {
                attributes.push(("label", label.text().trim()));
            }
        }
        for (name, value) in attributes {
            self.attribute_bytes += (name.len() + value.len() + ATTRIBUTE_BYTES) as u64;
            self.graph.set_attribute(element, name, value);
        }
        let what = "the attributes of this graph";
        Ok(self.context.check(Limit::Memory, self.attribute_bytes, what)?)
    }
}

/// Whether an edge is directed, by its own word or by that of its graph.
fn is_arc(edge: xml::Element<'_>) -> Result<bool, InputError> {
    let default = edge.parent().and_then(|graph| graph.attribute("edgedefault"));
    match (edge.attribute("directed"), default) {
        (Some("true" | "1"), _) | (None, Some("directed")) => Ok(true),
        (Some("false" | "0"), _) | (None, Some("undirected") | None) => Ok(false),
        (Some(_), _) => Err(error(edge, "`directed` is `true` or `false`")),
        (None, Some(_)) => Err(error(edge, "`edgedefault` is `directed` or `undirected`")),
    }
}

fn children<'d>(parent: xml::Element<'d>, name: &str) -> impl Iterator<Item = xml::Element<'d>> {
    parent.children().filter(move |child| child.name().local() == name)
}

/// The elements called `name` of `top` and of the graphs inside it.
fn parts<'d>(top: xml::Element<'d>, name: &str) -> impl Iterator<Item = xml::Element<'d>> {
    let graphs =
        top.subtree().filter(move |inner| inner.name().is(top.name().namespace(), "graph"));
    graphs.flat_map(move |graph| children(graph, name))
}

fn required<'d>(owner: xml::Element<'d>, attribute: &str) -> Result<&'d str, InputError> {
    owner.attribute(attribute).ok_or_else(|| error(owner, format!("this has no `{attribute}`")))
}

fn error(element: xml::Element<'_>, message: impl Into<String>) -> InputError {
    InputError::new(message).at(element.location())
}
