//! Reading graphs, with warnings of what is likely a slip in the file.

use std::path::Path;

use mso_enum::graphs::{Expression, Graph};
use tree_core::{HashMap, Source};

use super::file::Input;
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
        self.directed || self.simple
    }

    pub(crate) fn load(
        &self,
        path: &Path,
        kind: Option<Kind>,
        session: &Session,
    ) -> Result<LoadedGraph> {
        let Some(kind) = kind.filter(|kind| kind.is_graph()) else {
            let message = format!("cannot tell what kind of graph {} is", path.display());
            return Err(
                Failure::input(message).with_help("name it with --from gr, edges, dot or cw")
            );
        };
        let context = &session.context;
        let mut input = Input::open(path)?;
        let bytes = input.bytes(context)?;
        let source = match kind {
            Kind::Dot => Graph::decode_dot(input.name, bytes)?,
            _ => Source::from_bytes(input.name, bytes)?,
        };
        if self.directed && matches!(kind, Kind::Dot | Kind::Cw) {
            return Err(Failure::input("a .dot or .cw file says itself whether it is directed"));
        }
        let graph = match kind {
            Kind::Gr => Graph::parse_pace(&source, self.directed, context)?,
            Kind::Edges => Graph::parse_edge_list(&source, self.directed)?,
            Kind::Dot => Graph::parse_dot(&source, context)?,
            _ => return Ok(LoadedGraph::Expression(Expression::parse(&source)?)),
        };
        if kind == Kind::Edges
            && let Some((first, second)) = look_alike_names(&graph)
        {
            let file = source.name();
            session.warn(format_args!("{first:?} and {second:?} are two vertices of {file}"));
        }
        Ok(LoadedGraph::Graph(self.simplify_or_warn(graph, source.name(), session)))
    }

    /// Drops loops and repeated edges for `--simple`, and else warns of them.
    fn simplify_or_warn(&self, graph: Graph, file: &str, session: &Session) -> Graph {
        let loops = graph.loops().count();
        let repeated = graph.repeated_edges().count();
        if loops + repeated == 0 {
            return graph;
        }
        if self.simple {
            return graph.simplified();
        }
        session.warn(format_args!(
            "{file} has loops ({loops}) or repeated edges ({repeated}); \
             each is an edge of its own, and --simple drops them"
        ));
        graph
    }
}

/// Two words that differ only in letter case, spaces or signs, as slips in a spreadsheet do.
fn look_alike_names(graph: &Graph) -> Option<(&str, &str)> {
    let mut by_plain_form = HashMap::default();
    for vertex in graph.vertices() {
        let name = graph.name(vertex);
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
