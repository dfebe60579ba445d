//! Reads Graphviz's language, by recursive descent.
//!
//! An edge statement joins every vertex of one operand to every vertex of the next, and an operand
//! can be a whole subgraph. So a short text can describe a huge graph, and its size is checked as
//! it grows.

use std::collections::BTreeMap;

use tree_core::{Context, Error, HashMap, IndexSet, InputError, Limit, Source};

use super::dot_lexer::DotLexer;
use crate::graphs::graph::{ATTRIBUTE_BYTES, EdgeId, Element, Graph, VertexId, check_size};

type Attributes = BTreeMap<String, String>;
type Members = IndexSet<VertexId>;

/// What `node […]` and `edge […]` have set so far in a subgraph.
#[derive(Clone, Default)]
struct Defaults {
    node: Attributes,
    edge: Attributes,
}

impl Defaults {
    /// These defaults, and those of `outer` that they do not replace.
    fn over(&self, outer: &Self) -> Self {
        let mut both = outer.clone();
        both.node.extend(self.node.clone());
        both.edge.extend(self.edge.clone());
        both
    }
}

struct Parser<'a> {
    lexer: DotLexer<'a>,
    context: &'a Context,
    graph: Graph,
    is_strict: bool,
    /// The edges that a later statement can mean again: those with a `key`, or in a strict graph
    /// all.
    known: HashMap<([VertexId; 2], Option<String>), EdgeId>,
    /// Those with a name, which a later statement can go on with.
    subgraphs: HashMap<String, (Members, Defaults)>,
    attribute_bytes: u64,
    /// The edges that statements have named, and the members of subgraphs that have been copied.
    steps: u64,
}

impl Graph {
    /// The text of a DOT file, as [`Source::from_bytes`] gives it, unless it is no UTF-8 and its
    /// `charset` is Latin-1. Linear time.
    ///
    /// # Errors
    ///
    /// If the bytes are in neither encoding.
    pub fn decode_dot(name: impl Into<String>, bytes: Vec<u8>) -> Result<Source, InputError> {
        if str::from_utf8(&bytes).is_err() && declares_latin1(&bytes) {
            let text: String = bytes.into_iter().map(char::from).collect();
            return Ok(Source::new(name, text));
        }
        Source::from_bytes(name, bytes)
    }

    /// Reads a DOT file with the attributes of its nodes and edges, in the time of sorting them.
    ///
    /// ```
    /// use mso_enum::graphs::{Element, Graph};
    ///
    /// let source = mso_enum::tree_core::Source::new("in.dot", "digraph { a [label=hub]; a -> {b c} }");
    /// let graph = Graph::parse_dot(&source, &Default::default())?;
    /// let hub = graph.vertex("a").expect("it is there");
    /// assert_eq!((graph.edge_count(), graph.label(Element::Vertex(hub))), (2, Some("hub")));
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// On a syntax error, and past [`Limit::Nesting`] or [`Limit::Memory`].
    pub fn parse_dot(source: &Source, context: &Context) -> Result<Self, Error> {
        let mut lexer = DotLexer::new(source)?;
        let is_strict = lexer.eat("strict")?;
        let graph = if lexer.eat("digraph")? {
            Self::directed()
        } else if lexer.eat("graph")? {
            Self::undirected()
        } else {
            return Err(lexer.error("expected `graph` or `digraph`").into());
        };
        if lexer.at_id() {
            lexer.id("a name")?;
        }

        let mut parser = Parser {
            lexer,
            context,
            graph,
            is_strict,
            known: HashMap::default(),
            subgraphs: HashMap::default(),
            attribute_bytes: 0,
            steps: 0,
        };
        parser.body(&Defaults::default(), &mut Defaults::default(), 0)?;
        parser.lexer.eat(";")?;
        if !parser.lexer.at_end() {
            return Err(parser
                .lexer
                .error("expected the end of the file, which holds one graph")
                .into());
        }
        Ok(parser.graph.sorted().0)
    }
}

impl Parser<'_> {
    /// Reads `{ … }`, and gives the vertices that it names. What it sets stays in its `own`
    /// defaults.
    fn body(&mut self, outer: &Defaults, own: &mut Defaults, depth: u64) -> Result<Members, Error> {
        self.context.check(Limit::Nesting, depth, "this subgraph")?;
        self.lexer.expect("{")?;
        let mut members = Members::default();
        let mut defaults = own.over(outer);
        while !self.lexer.eat("}")? {
            if self.lexer.eat("node")? {
                own.node.extend(self.attributes()?);
                defaults = own.over(outer);
            } else if self.lexer.eat("edge")? {
                own.edge.extend(self.attributes()?);
                defaults = own.over(outer);
            } else if self.lexer.eat("graph")? {
                self.attributes()?;
            } else if !self.lexer.eat(";")? {
                self.statement(&defaults, depth, &mut members)?;
            }
        }
        Ok(members)
    }

    /// Reads a statement about nodes, edges or a subgraph, and adds its vertices to `members`.
    fn statement(
        &mut self,
        defaults: &Defaults,
        depth: u64,
        members: &mut Members,
    ) -> Result<(), Error> {
        let name = self.lexer.optional_id()?;
        let starts_with_node = name.is_some();
        if starts_with_node && self.lexer.eat("=")? {
            // It was an attribute of the graph.
            self.lexer.id("a value")?;
            return Ok(());
        }
        let mut chain = vec![self.operand(name, defaults, depth)?];
        let [link, wrong] = if self.graph.is_directed() { ["->", "--"] } else { ["--", "->"] };
        while self.lexer.eat(link)? {
            chain.push(self.operand(None, defaults, depth)?);
        }
        if self.lexer.at(wrong) {
            let message = format!("the edges of this kind of graph are written `{link}`");
            return Err(self.lexer.error(message).into());
        }
        let attributes = self.attributes()?;
        if starts_with_node && chain.len() == 1 {
            for &vertex in &chain[0] {
                self.set(Element::Vertex(vertex), &attributes)?;
            }
        }
        for (tails, heads) in chain.iter().zip(&chain[1..]) {
            self.steps += (tails.len() * heads.len()) as u64;
            check_size(self.graph.vertex_count() as u64, self.steps, self.context)?;
            for &from in tails {
                for &to in heads {
                    let edge = self.edge(from, to, attributes.get("key"), defaults)?;
                    self.set(Element::Edge(edge), &attributes)?;
                }
            }
        }
        members.extend(chain.into_iter().flatten());
        Ok(())
    }

    /// A subgraph, or a list of nodes of which the `first` may have been read.
    fn operand(
        &mut self,
        first: Option<String>,
        defaults: &Defaults,
        depth: u64,
    ) -> Result<Members, Error> {
        const WANTED: &str = "a node, or `}`";
        let first = match first {
            Some(name) => name,
            None if self.lexer.eat("subgraph")? || self.lexer.at("{") => {
                return self.subgraph(defaults, depth);
            }
            None => self.lexer.id(WANTED)?,
        };
        let mut members = Members::from_iter([self.node(&first, defaults)?]);
        while self.lexer.eat(",")? {
            let name = self.lexer.id(WANTED)?;
            members.insert(self.node(&name, defaults)?);
        }
        Ok(members)
    }

    /// The vertex whose name has just been read. Any ports after it are passed over.
    fn node(&mut self, name: &str, defaults: &Defaults) -> Result<VertexId, Error> {
        let is_new = self.graph.vertex(name).is_none();
        let vertex = self.graph.add_vertex(name);
        if is_new {
            self.set(Element::Vertex(vertex), &defaults.node)?;
        }
        while self.lexer.eat(":")? {
            self.lexer.id("a port")?;
        }
        Ok(vertex)
    }

    /// Reads what follows `subgraph`: a body, the name of an earlier one, or both.
    fn subgraph(&mut self, defaults: &Defaults, depth: u64) -> Result<Members, Error> {
        let name = self.lexer.optional_id()?;
        let earlier = name.as_ref().and_then(|name| self.subgraphs.remove(name));
        let (mut members, mut own_defaults) = earlier.unwrap_or_default();
        if name.is_none() || self.lexer.at("{") {
            members.extend(self.body(defaults, &mut own_defaults, depth + 1)?);
        }
        if let Some(name) = name {
            self.subgraphs.insert(name, (members.clone(), own_defaults));
        }
        self.steps += members.len() as u64;
        check_size(0, self.steps, self.context)?;
        Ok(members)
    }

    /// The edge that a statement means, which is added unless it is [known](Self::known).
    fn edge(
        &mut self,
        from: VertexId,
        to: VertexId,
        key: Option<&String>,
        defaults: &Defaults,
    ) -> Result<EdgeId, Error> {
        let ends = self.graph.stored_ends(from, to);
        let identity = if self.is_strict {
            Some((ends, None))
        } else {
            key.map(|key| (ends, Some(key.clone())))
        };
        if let Some(identity) = &identity
            && let Some(&edge) = self.known.get(identity)
        {
            return Ok(edge);
        }
        let edge = self.graph.add_edge(from, to);
        if let Some(identity) = identity {
            self.known.insert(identity, edge);
        }
        self.set(Element::Edge(edge), &defaults.edge)?;
        Ok(edge)
    }

    fn set(&mut self, element: Element, attributes: &Attributes) -> Result<(), Error> {
        for (key, value) in attributes {
            self.attribute_bytes += (key.len() + value.len() + ATTRIBUTE_BYTES) as u64;
            match element {
                // Graphviz writes its default, the node's name, in this way.
                Element::Vertex(vertex) if key == "label" && value == "\\N" => {
                    let name = self.graph.name(vertex).to_owned();
                    self.graph.set_attribute(element, key, &name);
                }
                _ => self.graph.set_attribute(element, key, value),
            }
        }
        Ok(self.context.check(
            Limit::Memory,
            self.attribute_bytes,
            "the attributes of this graph",
        )?)
    }

    /// Reads any number of lists `[key=value, …]`.
    fn attributes(&mut self) -> Result<Attributes, InputError> {
        let mut attributes = Attributes::new();
        while self.lexer.eat("[")? {
            while !self.lexer.eat("]")? {
                let key = self.lexer.id("an attribute, or `]`")?;
                let value = if self.lexer.eat("=")? {
                    self.lexer.id("a value")?
                } else {
                    "true".to_owned()
                };
                attributes.insert(key, value);
                if !self.lexer.eat(",")? {
                    self.lexer.eat(";")?;
                }
            }
        }
        Ok(attributes)
    }
}

/// Whether the bytes have `charset=latin1`, in any of its spellings.
fn declares_latin1(bytes: &[u8]) -> bool {
    (0..bytes.len()).any(|at| {
        let Some(rest) = bytes[at..].strip_prefix(b"charset") else { return false };
        let Some(rest) = rest.trim_ascii_start().strip_prefix(b"=") else { return false };
        let mut name = Vec::new();
        for byte in rest.iter().skip_while(|byte| !byte.is_ascii_alphanumeric()) {
            if byte.is_ascii_alphanumeric() {
                name.push(byte.to_ascii_lowercase());
            } else if !b"-_".contains(byte) {
                break;
            }
        }
        matches!(&name[..], b"latin1" | b"l1" | b"iso88591")
    })
}
