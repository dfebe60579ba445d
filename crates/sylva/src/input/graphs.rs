//! Reading graphs, with warnings of what is likely a slip in the file.

use std::path::Path;

use mso_enum::graphs::{Columns, EdgeList, Element, Expression, Graph, Weights};
use tree_core::{HashMap, Source};
use unicode_normalization::UnicodeNormalization;

use super::file::{Input, read_source};
use super::kind::Kind;
use crate::runtime::{Failure, Result, Session};

/// Names with fewer letters, such as `a` and `A` or `1.2` and `12`, often differ on purpose.
const MIN_WORD_LETTERS: usize = 3;

#[derive(Debug, clap::Args)]
pub(crate) struct GraphArgs {
    /// Read the edges of a .gr file or an edge list as arcs
    #[arg(long)]
    directed: bool,
    /// Drop the loops of a graph, and all but one of its parallel edges
    #[arg(long)]
    simple: bool,
    /// The columns of an edge list that have the ends of each edge, by their names in its first row
    #[arg(long, value_name = "TAIL,HEAD", value_parser = two_names)]
    ends: Option<(String, String)>,
}

fn two_names(text: &str) -> std::result::Result<(String, String), &'static str> {
    let (tail, head) =
        text.split_once(',').ok_or("expected two names with a comma between them")?;
    Ok((tail.trim().to_owned(), head.trim().to_owned()))
}

/// A graph as its file gives it.
pub(crate) enum LoadedGraph {
    Graph(Graph),
    /// A clique-width expression, whose edges may be too many to list.
    Expression(Expression),
}

impl LoadedGraph {
    pub(crate) fn into_graph(self, session: &Session) -> Result<Graph> {
        match self {
            Self::Graph(graph) => Ok(graph),
            Self::Expression(expression) => Ok(expression.graph(&session.context)?),
        }
    }
}

impl GraphArgs {
    pub(crate) fn are_given(&self) -> bool {
        self.directed || self.simple || self.ends.is_some()
    }

    /// The graph with all the edges that its file has, even under `--simple`.
    pub(crate) fn load(
        &self,
        path: &Path,
        kind: Option<Kind>,
        session: &Session,
    ) -> Result<LoadedGraph> {
        let Some(kind) = kind.filter(|kind| kind.is_graph()) else {
            let message = format!("cannot tell what kind of graph {} is", path.display());
            let help = "name it with --from gr, edges, dot, graphml, gml, g6, facts or cw";
            return Err(Failure::input(message).with_help(help));
        };
        if self.directed && !matches!(kind, Kind::Gr | Kind::Edges) {
            return Err(Failure::input("this kind of file says itself whether it is directed"));
        }
        if self.ends.is_some() && kind != Kind::Edges {
            return Err(Failure::input("--ends is for edge lists"));
        }
        if self.simple && kind == Kind::Facts {
            return Err(Failure::input("--simple is not for facts"));
        }
        let input = Input::open(path)?;
        let file = input.name.clone();
        let graph = match self.read(input, kind, self.directed, session)? {
            LoadedGraph::Graph(graph) => graph,
            expression => return Ok(expression),
        };
        if let Some((first, second)) = differently_composed_names(&graph) {
            session.warn(format_args!(
                "\"{}\" and \"{}\" differ only in Unicode composition, and are two vertices of {file}",
                first.escape_default(),
                second.escape_default()
            ));
        } else if kind == Kind::Edges
            && let Some((first, second)) = look_alike_names(&graph)
        {
            session.warn(format_args!("{first:?} and {second:?} are two vertices of {file}"));
        }
        // Different facts often have the same elements.
        if kind != Kind::Facts && !self.simple {
            warn_unless_simple(&graph, &file, session);
        }
        Ok(LoadedGraph::Graph(graph))
    }

    /// What `--simple` makes of `graph`, if it is given.
    pub(crate) fn simplified(&self, graph: &Graph) -> Option<Graph> {
        self.simple.then(|| graph.simplified())
    }

    /// The weights of `graph` in a table, or in the attributes of a file that describes a graph.
    pub(crate) fn load_weights(
        &self,
        path: &Path,
        kind: Option<Kind>,
        column: Option<&str>,
        graph: &Graph,
        session: &Session,
    ) -> Result<Weights> {
        let Some(kind) = kind.filter(|&kind| kind.is_graph() && kind != Kind::Edges) else {
            let columns = column.map_or(self.columns(), |name| self.columns().with_weight(name));
            let source = read_source(path, &session.context)?;
            let weights = Weights::parse_table(&source, graph, columns)?;
            for warning in weights.warnings() {
                session.warn_of(warning);
            }
            return Ok(weights);
        };
        let loaded = self.read(Input::open(path)?, kind, graph.is_directed(), session)?;
        let weighted = loaded.into_graph(session)?;
        let key = column.unwrap_or("weight");
        Weights::from_attribute(&weighted, key, graph).map_err(|error| {
            Failure::input(format_args!("{}: {}", path.display(), error.message()))
                .with_help("--weight-column names the attribute that has the weights")
        })
    }

    fn columns(&self) -> Columns<'_> {
        match &self.ends {
            Some((tail, head)) => Columns::default().with_ends(tail, head),
            None => Columns::default(),
        }
    }

    /// `is_directed` counts only for the kinds of files that do not say it themselves.
    fn read(
        &self,
        mut input: Input,
        kind: Kind,
        is_directed: bool,
        session: &Session,
    ) -> Result<LoadedGraph> {
        let context = &session.context;
        let bytes = input.bytes(context)?;
        let source = match kind {
            Kind::Graphml => {
                let graph = Graph::read_graphml(&input.name, &*bytes, context)?;
                return Ok(LoadedGraph::Graph(graph));
            }
            Kind::Dot => Graph::decode_dot(input.name, bytes)?,
            _ => Source::from_bytes(input.name, bytes)?,
        };
        let graph = match kind {
            Kind::Gr => Graph::parse_pace(&source, is_directed, context)?,
            Kind::Edges => self.read_edge_list(&source, session)?,
            Kind::Dot => Graph::parse_dot(&source, context)?,
            Kind::Gml => Graph::parse_gml(&source, context)?,
            Kind::Facts => Graph::parse_facts(&source, context)?,
            Kind::G6 => Graph::parse_graph6(&source, context)?,
            _ => return Ok(LoadedGraph::Expression(Expression::parse(&source)?)),
        };
        Ok(LoadedGraph::Graph(graph))
    }

    fn read_edge_list(&self, source: &Source, session: &Session) -> Result<Graph> {
        let file = source.name();
        let list = EdgeList::parse(source, self.directed, self.columns())?;
        if let Some([tail, head]) = &list.possible_heading {
            session.warn(format_args!(
                "the first row of {file} is read as an edge, though no other row has {tail:?} or \
                 {head:?}; if it is a heading, name its columns with --ends"
            ));
        }
        if let Some([tail, head]) = &list.guessed_ends {
            session.warn(format_args!(
                "the columns {tail:?} and {head:?} of {file} are taken for the tail and the head; --ends names them"
            ));
        }
        for warning in &list.warnings {
            session.warn_of(warning);
        }
        let graph = list.graph;
        // Gephi has a column for this.
        let is_arc = |edge| graph.attribute(Element::Edge(edge), "Type") == Some("Directed");
        if !self.directed && graph.edges().any(is_arc) {
            session.warn(format_args!("{file} calls edges directed; --directed reads them so"));
        }
        Ok(graph)
    }
}

fn warn_unless_simple(graph: &Graph, file: &str, session: &Session) {
    let loops = graph.loops().count();
    let repeated = graph.repeated_edges().count();
    if loops + repeated > 0 {
        session.warn(format_args!(
            "{file} has loops ({loops}) or repeated edges ({repeated}); \
             each is an edge of its own, and --simple drops them"
        ));
    }
}

/// Two names that are the same text, with an accent in one character or in two, for example.
fn differently_composed_names(graph: &Graph) -> Option<(&str, &str)> {
    let mut by_composed_form = HashMap::default();
    for name in graph.vertices().map(|vertex| graph.name(vertex)) {
        if name.is_ascii() {
            continue;
        }
        if let Some(earlier) = by_composed_form.insert(String::from_iter(name.nfc()), name) {
            return Some((earlier, name));
        }
    }
    None
}

/// Two words that differ only in letter case, spaces or signs, as slips in a spreadsheet do.
/// Or an integer and its float, which pandas writes in a column that has a gap.
fn look_alike_names(graph: &Graph) -> Option<(&str, &str)> {
    let mut by_plain_form = HashMap::default();
    for vertex in graph.vertices() {
        let name = graph.name(vertex);
        if let Some(integer) = name.strip_suffix(".0")
            && graph.vertex(integer).is_some()
        {
            return Some((integer, name));
        }
        let letters = name.chars().filter(|c| c.is_alphabetic()).count();
        if letters < MIN_WORD_LETTERS {
            continue;
        }
        let plain_form = name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        if let Some(earlier) = by_plain_form.insert(plain_form, name) {
            return Some((earlier, name));
        }
    }
    None
}
