//! The flags of `sylva generate`, their defaults, and which kinds each is for.

use crate::output::BatchArgs;
use crate::runtime::flag_values::count;
use crate::runtime::{Failure, Result};

/// The default of `-k`.
const DEFAULT_OCCURRENCES: u64 = 2;
/// Drawing and testing this many transitions takes about half a minute.
const DEFAULT_TRANSITIONS: f64 = 4e7;
/// The default of `--max-tries` stays between these, however large or small the members are.
const FEWEST_TRIES: u64 = 100;
const MOST_TRIES: u64 = 1_000_000;

/// Draw, count or list automata and schemas, exactly uniformly
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva generate dfa --states 1000 --letters 2 --minimal --samples 100
  sylva generate koa --states 60 --letters 30 -k 3 --count
  sylva generate xsd --states 8 --letters 6 -k 2 --max-children 3 --minimal --format rng")]
pub(crate) struct Args {
    /// What to make
    #[arg(ignore_case = true)]
    pub(super) kind: Kind,
    /// The number of states; a schema's initial state is one of them
    #[arg(long, value_name = "N", value_parser = count)]
    pub(super) states: u64,
    /// The size of the alphabet
    #[arg(long, value_name = "L", value_parser = count)]
    pub(super) letters: u64,
    /// koa, xsd: the most states that one letter may label [default: 2]
    #[arg(short, value_name = "K", value_parser = count)]
    pub(super) k: Option<u64>,
    /// Print how many there are
    #[arg(long, conflicts_with_all = ["list", "samples", "first", "out", "format"])]
    pub(super) count: bool,
    /// Print all of them
    #[arg(long, conflicts_with_all = ["samples", "first", "out"])]
    pub(super) list: bool,
    /// Stop the list after K
    #[arg(long, value_name = "K", value_parser = count, requires = "list")]
    pub(super) limit: Option<u64>,
    /// Only minimal ones, by rejection; implies --finals
    #[arg(long)]
    pub(super) minimal: bool,
    /// dfa: only those with every transition
    #[arg(long)]
    pub(super) complete: bool,
    /// dfa, acyclic: with every set of final states
    #[arg(long)]
    pub(super) finals: bool,
    /// acyclic: labelled automata with S sources, by the layered method
    #[arg(long, value_name = "S", value_parser = count, conflicts_with = "minimal")]
    pub(super) sources: Option<u64>,
    /// xsd: how likely each schema is [default: uniform]
    #[arg(long, ignore_case = true)]
    pub(super) law: Option<Law>,
    /// xsd: the most letters in one content model
    #[arg(long, value_name = "C", value_parser = count)]
    pub(super) max_children: Option<u64>,
    /// The most draws for one sample, and the most members that --count --minimal goes through [default: 1M, or fewer for large ones]
    #[arg(long, value_name = "N", value_parser = count)]
    pub(super) max_tries: Option<u64>,
    /// How to write each
    #[arg(long, ignore_case = true, default_value = "json")]
    pub(super) format: Format,
    #[command(flatten)]
    pub(super) batch: BatchArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Kind {
    /// Accessible deterministic automata
    Dfa,
    /// Accessible acyclic ones
    Acyclic,
    /// Admissible k-occurrence automata
    Koa,
    /// DFA-based schemas with those as content models
    Xsd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Law {
    /// All alike
    Uniform,
    /// A uniform automaton, then uniform content models
    TwoStage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    /// One line
    Json,
    /// A Graphviz picture
    Dot,
    /// koa: its string encoding
    String,
    /// xsd: an EDTD
    Edtd,
    /// xsd: RELAX NG
    Rng,
    /// xsd: XSD 1.0; schemas that have none are drawn again
    Xsd,
}

impl Format {
    pub(super) fn extension(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Dot => "dot",
            Self::String => "txt",
            Self::Edtd => "edtd",
            Self::Rng => "rng",
            Self::Xsd => "xsd",
        }
    }
}

impl Args {
    /// The most states that one letter may label.
    pub(super) fn occurrences(&self) -> u64 {
        self.k.unwrap_or(DEFAULT_OCCURRENCES)
    }

    /// By default, about as many as take half a minute.
    pub(super) fn max_tries(&self) -> u64 {
        if let Some(max_tries) = self.max_tries {
            return max_tries;
        }
        let mut transitions_per_state = self.letters as f64;
        if self.kind == Kind::Xsd {
            // A state of a schema has a content model too: k states a child, each with an edge a child.
            let children = self.max_children.unwrap_or(self.letters).min(self.letters) as f64;
            transitions_per_state += children.powi(2) * self.occurrences() as f64;
        }
        let transitions = self.states as f64 * transitions_per_state;
        let tries = (DEFAULT_TRANSITIONS / (transitions + 1.0)) as u64;
        tries.clamp(FEWEST_TRIES, MOST_TRIES)
    }

    /// Refuses a flag that is for another kind.
    pub(super) fn check_flags(&self) -> Result<()> {
        let only_for = |kinds: &[Kind], is_given: bool, message: &str| {
            if is_given && !kinds.contains(&self.kind) {
                return Err(Failure::input(message));
            }
            Ok(())
        };
        only_for(&[Kind::Koa, Kind::Xsd], self.k.is_some(), "-k is for koa and xsd")?;
        only_for(&[Kind::Dfa], self.complete, "--complete is for dfa")?;
        only_for(
            &[Kind::Dfa, Kind::Acyclic],
            self.finals,
            "--finals is for dfa and acyclic; the others always have final states",
        )?;
        only_for(&[Kind::Acyclic], self.sources.is_some(), "--sources is for acyclic")?;
        let shapes_schemas = self.law.is_some() || self.max_children.is_some();
        only_for(&[Kind::Xsd], shapes_schemas, "--law and --max-children are for xsd")?;
        only_for(&[Kind::Koa], self.format == Format::String, "--format string is for koa")?;
        let is_schema_format = matches!(self.format, Format::Edtd | Format::Rng | Format::Xsd);
        only_for(&[Kind::Xsd], is_schema_format, "this --format is for xsd")
    }
}
