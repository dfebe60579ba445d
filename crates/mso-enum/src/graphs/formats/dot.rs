//! Reading Graphviz's language.

use std::collections::BTreeMap;

use tree_core::{Context, Error, HashMap, IndexSet, InputError, Limit, Source};

use super::dot_lexer::DotLexer;
use crate::graphs::graph::check_size;
use crate::graphs::{EdgeId, Element, Graph, VertexId};

/// What an attribute takes beside its text.
const ATTRIBUTE_BYTES: usize = 200;

type Attributes = BTreeMap<String, String>;
type Members = IndexSet<VertexId>;

/// What `node […]` and `edge […]` have set so far in a subgraph.
#[derive(Clone, Default)]
struct Defaults {
    node: Attributes,
    edge: Attributes,
}

impl Defaults {
    fn over(&self, outer: &Self) -> Self {
        let both = |outer: &Attributes, own: &Attributes| {
            outer.clone().into_iter().chain(own.clone()).collect()
        };
        Self { node: both(&outer.node, &self.node), edge: both(&outer.edge, &self.edge) }
    }
}

struct Parser<'a> {
    lexer: DotLexer<'a>,
    context: &'a Context,
    graph: Graph,
    is_strict: bool,
    /// The edges that a later statement can mean again: those with a `key`, or in a strict graph all.
    known: HashMap<([VertexId; 2], Option<String>), EdgeId>,
    subgraphs: HashMap<String, (Members, Defaults)>,
    attribute_bytes: u64,
    steps: u64,
}

impl Graph {
    /// The text of a DOT file, as [`Source::from_bytes`] gives it, unless it is no UTF-8 and its `charset` is Latin-1.
    /// Linear time.
    pub fn decode_dot(name: impl Into<String>, bytes: Vec<u8>) -> Result<Source, InputError> {
        let is_named = |rest: &[u8]| {
            let value = rest
                .trim_ascii_start()
                .strip_prefix(b"=")
                .unwrap_or_default()
                .iter()
                .skip_while(|byte| !byte.is_ascii_alphanumeric());
            let value = value
                .take_while(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(byte))
                .filter(|byte| byte.is_ascii_alphanumeric());
            matches!(
                &*Vec::from_iter(value.map(u8::to_ascii_lowercase)),
                b"latin1" | b"l1" | b"iso88591"
            )
        };
        let is_latin =
            (0..bytes.len()).filter_map(|at| bytes[at..].strip_prefix(b"charset")).any(is_named);
        if is_latin && str::from_utf8(&bytes).is_err() {
            return Ok(Source::new(name, String::from_iter(bytes.into_iter().map(char::from))));
        }
        Source::from_bytes(name, bytes)
    }

    /// Reads a DOT file with the attributes of its nodes and edges, in the time of sorting them.
    ///
    /// ```
    /// use mso_enum::graphs::{Element, Graph};
    ///
    /// let source = tree_core::Source::new("in.dot", "digraph { a [label=hub]; a -> {b c} }");
    /// let graph = Graph::parse_dot(&source, &Default::default())?;
    /// let hub = graph.vertex("a").expect("it is there");
    /// assert_eq!((graph.edge_count(), graph.label(Element::Vertex(hub))), (2, Some("hub")));
    /// # Ok::<(), tree_core::Error>(())
    /// ```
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
        let (known, subgraphs) = Default::default();
        let mut parser = Parser {
            lexer,
            context,
            graph,
            is_strict,
            known,
            subgraphs,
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
    /// Reads `{ … }`, and gives the vertices that it names. What it sets stays in its `own` defaults.
    fn body(&mut self, outer: &Defaults, own: &mut Defaults, depth: u64) -> Result<Members, Error> {
        self.context.check(Limit::Nesting, depth, "this subgraph")?;
        self.lexer.expect("{")?;
        let (mut members, mut defaults) = (Members::default(), own.over(outer));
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

    fn statement(
        &mut self,
        defaults: &Defaults,
        depth: u64,
        members: &mut Members,
    ) -> Result<(), Error> {
        let is_node = self.lexer.at_id();
        let name = is_node.then(|| self.lexer.id("a node")).transpose()?;
        if is_node && self.lexer.eat("=")? {
            return Ok(self.lexer.id("a value").map(drop)?);
        }
        let mut chain = vec![self.operand(name, defaults, depth)?];
        let [link, wrong] = if self.graph.is_directed() { ["->", "--"] } else { ["--", "->"] };
        while self.lexer.eat(link)? {
            chain.push(self.operand(None, defaults, depth)?);
        }
        if self.lexer.at(wrong) {
            return Err(self
                .lexer
                .error(format!("the edges of this kind of graph are written `{link}`"))
                .into());
        }
        let attributes = self.attributes()?;
        if let ([vertices], true) = (&chain[..], is_node) {
            vertices
                .iter()
                .try_for_each(|&vertex| self.set(Element::Vertex(vertex), &attributes))?;
        }
        for pair in chain.windows(2) {
            self.steps += (pair[0].len() * pair[1].len()) as u64;
            check_size(self.graph.vertex_count() as u64, self.steps, self.context)?;
            for (&from, &to) in
                pair[0].iter().flat_map(|from| pair[1].iter().map(move |to| (from, to)))
            {
                let edge = self.edge([from, to], attributes.get("key"), defaults)?;
                self.set(Element::Edge(edge), &attributes)?;
            }
        }
        members.extend(chain.into_iter().flatten());
        Ok(())
    }

    /// A subgraph, or a list of nodes of which the `first` may have been read.
    fn operand(
        &mut self,
        mut first: Option<String>,
        defaults: &Defaults,
        depth: u64,
    ) -> Result<Members, Error> {
        if first.is_none() && (self.lexer.eat("subgraph")? || self.lexer.at("{")) {
            let name = self.lexer.at_id().then(|| self.lexer.id("a name")).transpose()?;
            let is_reference = name.is_some() && !self.lexer.at("{");
            let (mut all, mut own) =
                name.as_ref().and_then(|name| self.subgraphs.remove(name)).unwrap_or_default();
            if !is_reference {
                all.extend(self.body(defaults, &mut own, depth + 1)?);
            }
            self.subgraphs.extend(name.map(|name| (name, (all.clone(), own))));
            self.steps += all.len() as u64;
            check_size(0, self.steps, self.context)?;
            return Ok(all);
        }
        let mut members = Members::default();
        loop {
            let name = first.take().map_or_else(|| self.lexer.id("a node, or `}`"), Ok)?;
            let is_new = self.graph.vertex(&name).is_none();
            let vertex = self.graph.add_vertex(&name);
            if is_new {
                self.set(Element::Vertex(vertex), &defaults.node)?;
            }
            members.insert(vertex);
            while self.lexer.eat(":")? {
                self.lexer.id("a port")?;
            }
            if !self.lexer.eat(",")? {
                return Ok(members);
            }
        }
    }

    fn edge(
        &mut self,
        [from, to]: [VertexId; 2],
        key: Option<&String>,
        defaults: &Defaults,
    ) -> Result<EdgeId, Error> {
        let ends = if self.graph.is_directed() { [from, to] } else { [from.min(to), from.max(to)] };
        let name = (self.is_strict || key.is_some())
            .then(|| (ends, key.filter(|_| !self.is_strict).cloned()));
        if let Some(&edge) = name.as_ref().and_then(|name| self.known.get(name)) {
            return Ok(edge);
        }
        let edge = self.graph.add_edge(from, to);
        self.known.extend(name.map(|name| (name, edge)));
        self.set(Element::Edge(edge), &defaults.edge).map(|()| edge)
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
                _ = self.lexer.eat(",")? || self.lexer.eat(";")?;
            }
        }
        Ok(attributes)
    }
}
