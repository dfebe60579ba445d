//! Reading graphs.

use std::path::Path;

use mso_enum::graphs::{Expression, Graph};
use tree_core::{HashMap, Source};

use crate::failure::{Failure, Result};
use crate::input::{Input, Kind};
use crate::session::Session;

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
pub(crate) enum Loaded {
    Graph(Graph),
    Expression(Expression),
}

impl Loaded {
    pub(crate) fn into_graph(self, session: &Session) -> Result<Graph> {
        match self {
            Self::Graph(graph) => Ok(graph),
            Self::Expression(expression) => Ok(expression.graph(&session.context)?),
        }
    }
}

/// Two words that differ only in letter case, spaces or signs, as slips in a spreadsheet do.
fn look_alikes(graph: &Graph) -> Option<[&str; 2]> {
    let mut seen = HashMap::default();
    let mut words = graph
        .vertices()
        .map(|vertex| graph.name(vertex))
        .filter(|name| name.chars().filter(|c| c.is_alphabetic()).count() > 2);
    words.find_map(|name| {
        Some([
            seen.insert(name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), ""), name)?,
            name,
        ])
    })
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
    ) -> Result<Loaded> {
        if !kind.is_some_and(Kind::is_graph) {
            let failure = Failure::input(format_args!(
                "cannot tell what kind of graph {} is",
                path.display()
            ));
            return Err(failure.with_help("name it with --from gr, edges, dot or cw"));
        }
        let (context, mut input) = (&session.context, Input::open(path)?);
        let bytes = input.bytes(context)?;
        let source = if kind == Some(Kind::Dot) {
            Graph::decode_dot(input.name, bytes)
        } else {
            Source::from_bytes(input.name, bytes)
        }?;
        let graph = match kind {
            Some(Kind::Gr) => Graph::parse_pace(&source, self.directed, context)?,
            Some(Kind::Edges) => Graph::parse_edge_list(&source, self.directed)?,
            _ if self.directed => {
                return Err(Failure::input(
                    "a .dot or .cw file says itself whether it is directed",
                ));
            }
            Some(Kind::Dot) => Graph::parse_dot(&source, context)?,
            _ => return Ok(Loaded::Expression(Expression::parse(&source)?)),
        };
        if let Some([first, second]) = look_alikes(&graph).filter(|_| kind == Some(Kind::Edges)) {
            session.warn(format_args!(
                "{first:?} and {second:?} are two vertices of {}",
                source.name()
            ));
        }
        let (loops, repeated) = (graph.loops().count(), graph.repeated_edges().count());
        if loops + repeated == 0 {
            return Ok(Loaded::Graph(graph));
        }
        if self.simple {
            return Ok(Loaded::Graph(graph.simplified()));
        }
        session.warn(format_args!(
            "{} has loops ({loops}) or repeated edges ({repeated}); each is an edge of its own, and --simple drops them",
            source.name()
        ));
        Ok(Loaded::Graph(graph))
    }
}
