//! The flags of `sylva query`, and which inputs each is for.

use std::path::{Path, PathBuf};

use mso_enum::{BigUint, Goal};

use crate::input::{FileArgs, GraphArgs, Kind};
use crate::runtime::flag_values::count;
use crate::runtime::{Failure, Result, Session};

/// Answer an MSO query on a word, a tree, an XML document, a compressed forest or a graph
#[derive(Debug, clap::Args)]
#[command(
    override_usage = "sylva query [OPTIONS] <FORMULA.mso> <INPUT>\n       sylva query [OPTIONS] -e <QUERY> <INPUT>",
    group(clap::ArgGroup::new("mode").args(["count", "nth", "rank", "samples", "min", "max", "by_size", "marginals"])),
    after_help = "\
Examples:
  sylva query pairs.mso page.xml --paths --limit 10
  sylva query -e 'query(x, y, z) = x < y and y < z;' genome.txt --count
  sylva query spanning-trees.mso roads.gr --min F --weights lengths.txt --format dot"
)]
pub(crate) struct Args {
    /// The .mso or .aut file unless -e is given, then a .txt, .tree, .xml or compressed file, or a graph; - for stdin
    #[arg(value_name = "FILE", num_args = 1..=2, required = true)]
    pub(super) files: Vec<PathBuf>,
    /// The query itself, in place of its file
    #[arg(short, long, value_name = "QUERY")]
    pub(super) expression: Option<String>,
    /// Print the number of answers
    #[arg(long)]
    pub(super) count: bool,
    /// Print answer number I, counted from 0
    #[arg(long, value_name = "I")]
    pub(super) nth: Option<BigUint>,
    /// Print the number of this answer, given as JSON
    #[arg(long, value_name = "ANSWER")]
    pub(super) rank: Option<String>,
    /// Print K uniform answers
    #[arg(long, value_name = "K", value_parser = count)]
    pub(super) samples: Option<u64>,
    /// Start at sample I
    #[arg(long, value_name = "I", value_parser = count, requires = "samples")]
    pub(super) first: Option<u64>,
    /// Print the least size of this set, then an answer that has it
    #[arg(long, value_name = "VAR")]
    pub(super) min: Option<String>,
    /// Print the greatest size of this set, then an answer that has it
    #[arg(long, value_name = "VAR")]
    pub(super) max: Option<String>,
    /// Print the number of answers for each size of this set
    #[arg(long, value_name = "VAR")]
    pub(super) by_size: Option<String>,
    /// Print for each node, vertex or edge the number of answers in which this variable has it
    #[arg(long, value_name = "VAR")]
    pub(super) marginals: Option<String>,
    /// Make a sample as likely as the product of the weights in this variable
    #[arg(long, value_name = "VAR", requires_all = ["samples", "weights"])]
    pub(super) weighted: Option<String>,
    /// Weigh nodes, vertices or edges by this file, for --min, --max, --weighted or weight(X)
    #[arg(long, value_name = "FILE")]
    pub(super) weights: Option<PathBuf>,
    /// The column or attribute of that file that has the weights [default: weight, or the only one]
    #[arg(long, value_name = "NAME", requires = "weights")]
    pub(super) weight_column: Option<String>,
    /// Stop after K answers; with --min or --max, print the K best
    #[arg(long, value_name = "K", value_parser = count)]
    pub(super) limit: Option<u64>,
    /// Print nodes as XPath locations
    #[arg(long)]
    pub(super) paths: bool,
    /// How to print an answer
    #[arg(long, value_name = "FORMAT", ignore_case = true, default_value = "json")]
    pub(super) format: Format,
    /// Follow this PACE tree decomposition of the graph
    #[arg(long, value_name = "FILE")]
    pub(super) td: Option<PathBuf>,
    #[command(flatten)]
    pub(super) graph: GraphArgs,
    #[command(flatten)]
    pub(super) references: FileArgs,
    /// The kind of the input: txt, tree, xml, fslp, fslpb, topdag, tslp, gr, edges, dot, graphml, gml, g6, facts or cw [default: by its extension]
    #[arg(long, value_name = "KIND", ignore_case = true, hide_possible_values = true)]
    pub(super) from: Option<Kind>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    /// One object a line
    Json,
    /// Drawn on its graph, in Graphviz's language; without --limit, the first answer alone
    Dot,
}

impl Args {
    /// The word, forest or graph that is queried.
    pub(super) fn input(&self) -> &Path {
        self.files.last().expect("clap requires a file")
    }

    pub(super) fn input_kind(&self) -> Result<Kind> {
        match self.from.or_else(|| Kind::of(self.input())) {
            Some(kind) if kind == Kind::Txt || kind.is_document() || kind.is_graph() => Ok(kind),
            _ => {
                let message =
                    format!("cannot tell what kind of input {} is", self.input().display());
                let help = "name it with --from txt, tree, xml, fslp, fslpb, topdag, tslp, \
                            gr, edges, dot, graphml, gml, g6, facts or cw";
                Err(Failure::input(message).with_help(help))
            }
        }
    }

    /// Refuses the flags that do not go with an input of this `kind`, or with each other.
    pub(super) fn check_flags(&self, kind: Kind, session: &Session) -> Result<()> {
        let needs_graph = self.td.is_some() || self.format == Format::Dot || self.graph.are_given();
        if needs_graph && !kind.is_graph() {
            let message = "--td, --directed, --simple, --ends and --format dot are for graphs";
            return Err(Failure::input(message));
        }
        if let Some(flag) = self.references.given_flag().filter(|_| kind != Kind::Xml) {
            return Err(Failure::input(format_args!("{flag} needs an XML input")));
        }
        if self.weights.is_some() && kind.is_compressed() {
            return Err(Failure::input("--weights needs an input that is not compressed"));
        }
        self.check_mode()?;
        if self.format == Format::Dot && session.json {
            return Err(Failure::input("--format dot does not go with --json"));
        }
        if self.paths && !matches!(kind, Kind::Xml | Kind::Tree) {
            return Err(Failure::input("--paths needs an .xml or .tree input"));
        }
        Ok(())
    }

    /// Refuses the flags that would have no effect on what is printed.
    fn check_mode(&self) -> Result<()> {
        let prints_numbers = self.count || self.by_size.is_some() || self.rank.is_some();
        let prints_no_answer = prints_numbers || self.marginals.is_some();
        if self.limit.is_some() && (prints_no_answer || self.nth.is_some()) {
            return Err(Failure::input("--limit is for lists, --samples, --min and --max"));
        }
        if self.format == Format::Dot && prints_no_answer {
            return Err(Failure::input("--format dot draws answers, and this prints numbers"));
        }
        if self.paths && prints_numbers {
            return Err(Failure::input("--paths names nodes, and this prints numbers"));
        }
        // clap lets a missing flag pass if it conflicts with one that is there.
        if self.samples.is_none() && (self.first.is_some() || self.weighted.is_some()) {
            return Err(Failure::input("--first and --weighted are for --samples"));
        }
        Ok(())
    }

    /// Refuses `--weights` that neither the mode nor the formula uses.
    pub(super) fn check_weights(&self, has_weight_atom: bool) -> Result<()> {
        if self.weights.is_none() && has_weight_atom {
            return Err(Failure::input("`weight` in the formula needs --weights"));
        }
        if self.weights.is_some() && !has_weight_atom && self.weighed_variable().is_none() {
            return Err(Failure::input("--weights is for --min, --max, --weighted or weight(X)"));
        }
        Ok(())
    }

    /// The variable whose weights the mode looks at.
    pub(super) fn weighed_variable(&self) -> Option<&str> {
        self.goal().map(|(name, _)| name).or(self.weighted.as_deref())
    }

    /// The variable of `--min` or `--max`, and which of them it is.
    pub(super) fn goal(&self) -> Option<(&str, Goal)> {
        match (&self.min, &self.max) {
            (Some(name), _) => Some((name, Goal::Min)),
            (None, Some(name)) => Some((name, Goal::Max)),
            (None, None) => None,
        }
    }
}
