//! `sylva generate`.

use std::sync::atomic::{AtomicU64, Ordering};

use kocc_gen::{
    AcyclicDfas, BigUint, Class, Dfas, Koa, Koas, LabelledAcyclicDfas, Member, Sampler, Schema,
    Schemas,
};
use serde::Serialize;
use serde_json::json;
use xml_schemas::{Export, ExportError, Target};

use crate::batch::BatchArgs;
use crate::failure::{Failure, Result, Status};
use crate::pipeline::Lines;
use crate::session::Session;
use crate::values::count;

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
    kind: Kind,
    /// The number of states; a schema's initial state is one of them
    #[arg(long, value_name = "N", value_parser = count)]
    states: u64,
    /// The size of the alphabet
    #[arg(long, value_name = "L", value_parser = count)]
    letters: u64,
    /// koa, xsd: the most states that one letter may label [default: 2]
    #[arg(short, value_name = "K", value_parser = count)]
    k: Option<u64>,
    /// Print how many there are
    #[arg(long, conflicts_with_all = ["list", "samples", "first", "out", "format"])]
    count: bool,
    /// Print all of them
    #[arg(long, conflicts_with_all = ["samples", "first", "out"])]
    list: bool,
    /// Stop the list after K
    #[arg(long, value_name = "K", value_parser = count, requires = "list")]
    limit: Option<u64>,
    /// Only minimal ones, by rejection; implies --finals
    #[arg(long)]
    minimal: bool,
    /// dfa: only those with every transition
    #[arg(long)]
    complete: bool,
    /// dfa, acyclic: with every set of final states
    #[arg(long)]
    finals: bool,
    /// acyclic: labelled automata with S sources, by the layered method
    #[arg(long, value_name = "S", value_parser = count, conflicts_with = "minimal")]
    sources: Option<u64>,
    /// xsd: how likely each schema is [default: uniform]
    #[arg(long, ignore_case = true)]
    law: Option<Law>,
    /// xsd: the most letters in one content model
    #[arg(long, value_name = "C", value_parser = count)]
    max_children: Option<u64>,
    /// The most draws for one sample, and the most members that --count --minimal goes through [default: 1M, or fewer for large ones]
    #[arg(long, value_name = "N", value_parser = count)]
    max_tries: Option<u64>,
    /// How to write each
    #[arg(long, ignore_case = true, default_value = "json")]
    format: Format,
    #[command(flatten)]
    batch: BatchArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Kind {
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
enum Law {
    /// All alike
    Uniform,
    /// A uniform automaton, then uniform content models
    TwoStage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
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
    fn extension(self) -> &'static str {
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

/// A member in a format that only its own kind has. `None` if the format cannot express it.
type OwnFormat<'a, M> = &'a (dyn Fn(&M) -> Result<Option<String>> + Sync);

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        self.check_flags()?;
        let size = |number: u64| usize::try_from(number).unwrap_or(usize::MAX).min(1 << 31);
        let (states, letters, k) =
            (size(self.states), size(self.letters), size(self.k.unwrap_or(2)));
        let has_finals = self.finals || self.minimal;
        match (self.kind, self.sources) {
            (Kind::Dfa, _) => {
                let class = if self.complete {
                    Dfas::new(states, letters).complete()
                } else {
                    Dfas::new(states, letters)
                };
                self.generate(
                    &if has_finals { class.with_finals() } else { class },
                    &|_| Ok(None),
                    session,
                )
            }
            (Kind::Acyclic, None) => {
                let class = AcyclicDfas::new(states, letters);
                self.generate(
                    &if has_finals { class.with_finals() } else { class },
                    &|_| Ok(None),
                    session,
                )
            }
            (Kind::Acyclic, Some(sources)) => {
                let class = LabelledAcyclicDfas::new(states, letters, size(sources));
                self.generate(
                    &if has_finals { class.with_finals() } else { class },
                    &|_| Ok(None),
                    session,
                )
            }
            (Kind::Koa, _) => {
                let encode = |koa: &Koa| {
                    Ok(Some(Vec::from_iter(koa.encode().iter().map(u32::to_string)).join(" ")))
                };
                self.generate(&Koas::new(states, letters, k), &encode, session)
            }
            (Kind::Xsd, _) => {
                let law = if self.law == Some(Law::TwoStage) {
                    kocc_gen::Law::TwoStage
                } else {
                    kocc_gen::Law::Uniform
                };
                let class = Schemas::new(states, letters, k)
                    .with_law(law)
                    .with_max_children(self.max_children.map_or(letters, size));
                self.generate(&class, &|schema| self.export(schema, session), session)
            }
        }
    }

    /// By default, about as many as take half a minute.
    fn max_tries(&self) -> u64 {
        let children = if self.kind == Kind::Xsd {
            self.max_children.unwrap_or(self.letters).min(self.letters)
        } else {
            0
        };
        let transitions = self.states as f64
            * (self.letters as f64 + (children as f64).powi(2) * self.k.unwrap_or(2) as f64);
        self.max_tries.unwrap_or(((4e7 / (transitions + 1.0)) as u64).clamp(100, 1_000_000))
    }

    fn check_flags(&self) -> Result<()> {
        let flags: [(bool, &str, &[Kind]); 7] = [
            (self.k.is_some(), "-k is for koa and xsd", &[Kind::Koa, Kind::Xsd]),
            (self.complete, "--complete is for dfa", &[Kind::Dfa]),
            (
                self.finals,
                "--finals is for dfa and acyclic; the others always have final states",
                &[Kind::Dfa, Kind::Acyclic],
            ),
            (self.sources.is_some(), "--sources is for acyclic", &[Kind::Acyclic]),
            (
                self.law.is_some() || self.max_children.is_some(),
                "--law and --max-children are for xsd",
                &[Kind::Xsd],
            ),
            (self.format == Format::String, "--format string is for koa", &[Kind::Koa]),
            (
                matches!(self.format, Format::Edtd | Format::Rng | Format::Xsd),
                "this --format is for xsd",
                &[Kind::Xsd],
            ),
        ];
        let misplaced =
            flags.into_iter().find(|(is_given, _, kinds)| *is_given && !kinds.contains(&self.kind));
        misplaced.map_or(Ok(()), |(_, message, _)| Err(Failure::input(message)))
    }

    fn export(&self, schema: &Schema, session: &Session) -> Result<Option<String>> {
        let (edtd, target) = (
            schema.to_edtd(),
            if self.format == Format::Xsd { Target::Xsd } else { Target::RelaxNg },
        );
        if self.format == Format::Edtd {
            return Ok(Some(edtd.to_string()));
        }
        match Export::of_edtd(&edtd, target, &session.context) {
            Ok(export) => Ok(Some(export.text().to_owned())),
            Err(ExportError::Limit(error)) => {
                Err(Failure::from(error).with_help("--max-children keeps content models small"))
            }
            Err(_) => Ok(None),
        }
    }

    fn generate<C: Class<Member: Serialize>>(
        &self,
        class: &C,
        own: OwnFormat<'_, C::Member>,
        session: &Session,
    ) -> Result<Status> {
        let (context, none) =
            (&session.context, || Failure::no("there is none with these numbers"));
        let max_tries = self.max_tries();
        let is_wanted = |member: &C::Member| !self.minimal || member.is_minimal();
        let text = |member: &C::Member| match self.format {
            _ if !is_wanted(member) => Ok(None),
            Format::Json => Ok(Some(serde_json::to_string(member).expect("its keys are strings"))),
            Format::Dot => Ok(Some(member.to_dot())),
            _ => own(member),
        };
        if self.count {
            let mut total = class.count(context)?;
            if self.minimal {
                if total > max_tries.into() {
                    let message = format!(
                        "the minimal ones are counted one by one, and there are over {max_tries} to go through"
                    );
                    return Err(Failure::limit(message, "--max-tries"));
                }
                total = BigUint::from(class.members(context)?.filter(is_wanted).count());
            }
            let line = if session.json {
                json!({ "count": total.to_string() }).to_string()
            } else {
                total.to_string()
            };
            return session.print_line(line).map(|()| Status::Yes);
        }
        if self.list {
            let mut lines = Lines::new(session);
            let mut status = if self.limit == Some(0) { Ok(Status::Yes) } else { Err(none()) };
            let texts = class.members(context)?.filter_map(|member| text(&member).transpose());
            for text in texts.take(self.limit.map_or(usize::MAX, |limit| limit as usize)) {
                let text = text?;
                let is_wrapped = session.json && self.format != Format::Json;
                let line = if is_wrapped {
                    &json!({ "member": text }).to_string()
                } else {
                    text.trim_end()
                };
                status = Ok(lines.add(|out| out.extend([line, "\n"])).map(|()| Status::Yes)?);
            }
            return lines.flush().and(status);
        }
        let (sampler, [accepted, drawn]) =
            (class.sampler(context)?.ok_or_else(none)?, [0; 2].map(AtomicU64::new));
        self.batch.run(self.format.extension(), session, |rng, out| {
            let mut last = Ok(None);
            let draw = sampler.sample_where(rng, max_tries, |member| {
                last = text(member);
                !matches!(last, Ok(None))
            })?;
            let rare = || {
                let failure = Failure::limit(
                    format_args!("none of {max_tries} draws was accepted"),
                    "--max-tries",
                );
                if self.kind == Kind::Xsd {
                    failure.with_help(
                        "fewer states, or a lower -k or --max-children, make more of them fit",
                    )
                } else {
                    failure
                }
            };
            out.push_str(last?.ok_or_else(rare)?.trim_end());
            accepted.fetch_add(1, Ordering::Relaxed);
            drawn.fetch_add(draw.tries, Ordering::Relaxed);
            Ok([("tries", Some(draw.tries.into()))])
        })?;
        let [accepted, drawn] = [accepted, drawn].map(AtomicU64::into_inner);
        let wanted = match (self.minimal, self.format) {
            _ if drawn == 0 => return Ok(Status::Yes),
            (true, Format::Xsd) => "are minimal and have an XSD",
            (false, Format::Xsd) => "have an XSD",
            (true, _) => "are minimal",
            _ => return Ok(Status::Yes),
        };
        let rate = 100.0 * accepted as f64 / drawn as f64;
        let decimals = (1.0 - rate.log10().floor()).max(0.0) as usize;
        session.note(format_args!(
            "accepted {accepted} of {drawn} draws, or {rate:.decimals$}%: those that {wanted}"
        ));
        Ok(Status::Yes)
    }
}
