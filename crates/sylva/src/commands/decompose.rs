//! `sylva decompose`.

use std::path::PathBuf;

use mso_enum::graphs::{Decomposition, Element, Expression, Width};
use serde_json::json;

use crate::failure::{Result, Status};
use crate::graphs::GraphArgs;
use crate::input::{Input, Kind};
use crate::output::{check_free, write_named};
use crate::session::Session;

/// Write a tree decomposition of a graph, or a clique-width expression
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva decompose roads.gr -o roads.td
  sylva decompose dense.dot --clique-width -o dense.cw")]
pub(crate) struct Args {
    /// A .gr, .hgr, .edges, .csv, .dot or .cw file; - for stdin
    graph: PathBuf,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "OUT")]
    out: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    /// Write a .cw expression, and not a .td file
    #[arg(long, conflicts_with_all = ["td", "balanced"])]
    clique_width: bool,
    /// Check this decomposition and write it again, in place of finding one
    #[arg(long, value_name = "FILE")]
    td: Option<PathBuf>,
    /// Make the height logarithmic, at up to three times the width
    #[arg(long)]
    balanced: bool,
    #[command(flatten)]
    read: GraphArgs,
    /// The kind of the graph: gr, edges, dot or cw [default: by its extension]
    #[arg(long, value_name = "KIND", ignore_case = true, hide_possible_values = true)]
    from: Option<Kind>,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let (context, out) =
            (&session.context, self.out.as_ref().filter(|path| path.as_os_str() != "-"));
        out.into_iter().try_for_each(|path| check_free(path, self.force))?;
        let kind = self.from.or_else(|| Kind::of(&self.graph));
        let graph = self.read.load(&self.graph, kind, session)?.into_graph(session)?;
        let (text, width, described) = if self.clique_width {
            let expression = Expression::find(&graph, context)?;
            let mut elements =
                graph.vertices().map(Element::Vertex).chain(graph.edges().map(Element::Edge));
            let is_lost = |element, key| key != "label" || matches!(element, Element::Edge(_));
            if elements
                .any(|element| graph.attributes(element).any(|(key, _)| is_lost(element, key)))
            {
                session.warn("of the attributes, an expression keeps only the labels of vertices");
            }
            (expression.to_string(), expression.width(), Width::Clique(expression.width()))
        } else {
            let found = match &self.td {
                Some(path) => Decomposition::parse(&Input::open(path)?.source(context)?, &graph)?,
                None => Decomposition::find(&graph, context)?,
            };
            let found = if self.balanced { found.balanced() } else { found };
            (found.to_string(), found.width(), Width::Tree(found.width()))
        };
        let mut report = json!({ "width": width, "vertices": graph.vertex_count(), "edges": graph.edge_count() });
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
}
