//! `sylva query`.

mod answers;
mod graphs;
mod modes;
mod trees;

use std::path::{Path, PathBuf};

use mso_enum::{Automaton, BigUint, Domain, Query};
use tree_core::{Context, Source};

use crate::failure::{Failure, Result, Status};
use crate::files::FileArgs;
use crate::graphs::GraphArgs;
use crate::input::{Input, Kind};
use crate::session::Session;
use crate::values::count;

/// Answer an MSO query on a word, a tree, an XML document, a compressed forest or a graph
#[derive(Debug, clap::Args)]
#[command(
    override_usage = "sylva query [OPTIONS] <FORMULA.mso> <INPUT>\n       sylva query [OPTIONS] -e <QUERY> <INPUT>",
    group(clap::ArgGroup::new("mode").args(["count", "nth", "rank", "samples", "min", "max", "by_size"])),
    group(clap::ArgGroup::new("goal").args(["min", "max"])),
    after_help = "\
Examples:
  sylva query pairs.mso page.xml --paths --limit 10
  sylva query -e 'query(x, y, z) = x < y and y < z;' genome.txt --count
  sylva query spanning-trees.mso roads.gr --min F --weights lengths.txt --format dot"
)]
pub(crate) struct Args {
    /// The .mso or .aut file unless -e is given, then a .txt, .tree, .xml or compressed file, or a graph; - for stdin
    #[arg(value_name = "FILE", num_args = 1..=2, required = true)]
    files: Vec<PathBuf>,
    /// The query itself, in place of its file
    #[arg(short, long, value_name = "QUERY")]
    expression: Option<String>,
    /// Print the number of answers
    #[arg(long)]
    count: bool,
    /// Print answer number I, counted from 0
    #[arg(long, value_name = "I")]
    nth: Option<BigUint>,
    /// Print the number of this answer, given as JSON
    #[arg(long, value_name = "ANSWER")]
    rank: Option<String>,
    /// Print K uniform answers
    #[arg(long, value_name = "K", value_parser = count)]
    samples: Option<u64>,
    /// Start at sample I
    #[arg(long, value_name = "I", value_parser = count, requires = "samples")]
    first: Option<u64>,
    /// Print the least size of this set, then an answer that has it
    #[arg(long, value_name = "VAR")]
    min: Option<String>,
    /// Print the greatest size of this set, then an answer that has it
    #[arg(long, value_name = "VAR")]
    max: Option<String>,
    /// Print the number of answers for each size of this set
    #[arg(long, value_name = "VAR")]
    by_size: Option<String>,
    /// Weigh the vertices or edges of a graph by this file, for --min or --max
    #[arg(long, value_name = "FILE", requires = "goal")]
    weights: Option<PathBuf>,
    /// Stop after K answers
    #[arg(long, value_name = "K", value_parser = count)]
    limit: Option<u64>,
    /// Print nodes as XPath locations
    #[arg(long)]
    paths: bool,
    /// How to print an answer
    #[arg(long, value_name = "FORMAT", ignore_case = true, default_value = "json")]
    format: Format,
    /// Follow this PACE tree decomposition of the graph
    #[arg(long, value_name = "FILE")]
    td: Option<PathBuf>,
    #[command(flatten)]
    graph: GraphArgs,
    #[command(flatten)]
    references: FileArgs,
    /// The kind of the input: txt, tree, xml, fslp, fslpb, topdag, tslp, gr, edges, dot or cw [default: by its extension]
    #[arg(long, value_name = "KIND", ignore_case = true, hide_possible_values = true)]
    from: Option<Kind>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// One object a line
    Json,
    /// Drawn on its graph, in Graphviz's language; without --limit, the first answer alone
    Dot,
}

/// The automaton of an `.aut` file, or else of a formula.
pub(super) fn load_automaton(path: &Path, domain: Domain, context: &Context) -> Result<Automaton> {
    let source = Input::open(path)?.source(context)?;
    match Kind::of(path) {
        Some(Kind::Aut) => Ok(Automaton::parse(&source, context)?),
        _ => Ok(Query::parse(&source, context)?.compile(domain, context)?),
    }
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let (context, path) = (&session.context, &self.files[self.files.len() - 1]);
        let kind = self.from.or_else(|| Kind::of(path));
        let (is_graph, is_word) = (kind.is_some_and(Kind::is_graph), kind == Some(Kind::Txt));
        if !(is_graph || is_word || kind.is_some_and(Kind::is_document)) {
            let failure = Failure::input(format_args!(
                "cannot tell what kind of input {} is",
                path.display()
            ));
            return Err(failure.with_help("name it with --from txt, tree, xml, fslp, fslpb, topdag, tslp, gr, edges, dot or cw"));
        }
        let needs_graph = self.td.is_some()
            || self.weights.is_some()
            || self.format == Format::Dot
            || self.graph.are_given();
        if needs_graph && !is_graph {
            return Err(Failure::input(
                "--td, --weights, --directed, --simple and --format dot are for graphs",
            ));
        }
        if self.format == Format::Dot && session.json {
            return Err(Failure::input("--format dot does not go with --json"));
        }
        if self.paths && !matches!(kind, Some(Kind::Xml | Kind::Tree)) {
            return Err(Failure::input("--paths needs an .xml or .tree input"));
        }
        let domain = if is_word { Domain::Words } else { Domain::Forests };
        let source = match (&self.expression, &self.files[..]) {
            (Some(text), [_]) => Source::new("-e", &**text),
            (None, [formula, _]) if is_graph => Input::open(formula)?.source(context)?,
            (None, [formula, _]) => {
                return self.on_tree(
                    &load_automaton(formula, domain, context)?,
                    path,
                    kind,
                    session,
                );
            }
            _ => return Err(Failure::input("give one input, and either a formula's file or -e")),
        };
        let query = Query::parse(&source, context)?;
        if is_graph {
            return self.on_graph(&query, path, kind, session);
        }
        self.on_tree(&query.compile(domain, context)?, path, kind, session)
    }
}
