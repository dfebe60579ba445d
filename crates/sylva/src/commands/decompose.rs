//! `sylva decompose`: the structure that a query follows on a graph, as a file to keep or to check.

use std::path::PathBuf;

use mso_enum::graphs::{Decomposition, Element, Expression, Graph, Width};
use serde_json::json;

use crate::input::{GraphArgs, Kind, read_source};
use crate::output::{check_free, file_unless_dash, write_named};
use crate::runtime::{Result, Session, Status};

/// Write a tree decomposition of a graph, or a clique-width expression
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva decompose roads.gr -o roads.td
  sylva decompose dense.dot --clique-width -o dense.cw")]
pub(crate) struct Args {
    /// A .gr, .hgr, .edges, .csv, .dot, .graphml, .gml, .g6, .facts or .cw file; - for stdin
    graph: PathBuf,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "OUT")]
    out: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    /// Write a .cw expression, and not a .td file
    #[arg(long, conflicts_with = "td")]
    clique_width: bool,
    /// Check this decomposition and write it again, in place of finding one
    #[arg(long, value_name = "FILE")]
    td: Option<PathBuf>,
    /// Make the height logarithmic, at a greater width
    #[arg(long)]
    balanced: bool,
    #[command(flatten)]
    read: GraphArgs,
    /// The kind of the graph: gr, edges, dot, graphml, gml, g6, facts or cw [default: by its extension]
    #[arg(long, value_name = "KIND", ignore_case = true, hide_possible_values = true)]
    from: Option<Kind>,
}

/// A decomposition of either kind.
struct Decomposed {
    text: String,
    width: usize,
    /// The width with its kind, for a note.
    described: Width,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let out = file_unless_dash(self.out.as_deref());
        if let Some(path) = out {
            check_free(path, self.force)?;
        }
        let kind = self.from.or_else(|| Kind::of(&self.graph));
        let written = self.read.load(&self.graph, kind, session)?.into_graph(session)?;
        let graph = self.read.simplified(&written).unwrap_or(written);
        let Decomposed { text, width, described } = if self.clique_width {
            expression(&graph, self.balanced, session)?
        } else {
            self.tree_decomposition(&graph, session)?
        };
        let mut report = json!({
            "width": width,
            "vertices": graph.vertex_count(),
            "edges": graph.edge_count(),
        });
        match out {
            Some(path) => write_named(path, text, self.force)?,
            None if session.json => report["text"] = text.into(),
            None => session.print(&text)?,
        }
        if session.json {
            session.print_line(report)?;
        } else {
            session.note(described);
        }
        Ok(Status::Yes)
    }

    fn tree_decomposition(&self, graph: &Graph, session: &Session) -> Result<Decomposed> {
        let context = &session.context;
        let mut decomposition = match &self.td {
            Some(path) => Decomposition::parse(&read_source(path, context)?, graph)?,
            None => Decomposition::find(graph, context)?,
        };
        if self.balanced {
            decomposition = decomposition.balanced();
        }
        let width = decomposition.width();
        Ok(Decomposed { text: decomposition.to_string(), width, described: Width::Tree(width) })
    }
}

fn expression(graph: &Graph, is_balanced: bool, session: &Session) -> Result<Decomposed> {
    let mut expression = Expression::find(graph, &session.context)?;
    if is_balanced {
        expression = expression.balanced(&session.context)?;
    }
    if has_more_than_vertex_labels(graph) {
        session.warn("of the attributes, an expression keeps only the labels of vertices");
    }
    let width = expression.width();
    Ok(Decomposed { text: expression.to_string(), width, described: Width::Clique(width) })
}

/// Whether `graph` has an attribute that an expression cannot hold.
fn has_more_than_vertex_labels(graph: &Graph) -> bool {
    for vertex in graph.vertices() {
        if graph.attributes(Element::Vertex(vertex)).any(|(key, _)| key != "label") {
            return true;
        }
    }
    graph.edges().any(|edge| graph.attributes(Element::Edge(edge)).next().is_some())
}
