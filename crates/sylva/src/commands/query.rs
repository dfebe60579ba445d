//! `sylva query`.

use std::path::{Path, PathBuf};

use mso_enum::{Automaton, BigUint, Domain, Goal, Index, Query, Run};
use serde_json::json;
use tree_core::{Alphabet, Context, Forest, Source};

use crate::answers::{AnswerWriter, Paths, parse_answer};
use crate::compressed;
use crate::failure::{Failure, Result, Status};
use crate::input::{Input, Kind};
use crate::pipeline::print_in_order;
use crate::session::Session;
use crate::values::count;

const BATCH_BYTES: usize = 64 << 10;

/// Answer an MSO query on a word, a tree, an XML document or a compressed forest
#[derive(Debug, clap::Args)]
#[command(
    override_usage = "sylva query [OPTIONS] <FORMULA.mso> <INPUT>\n       sylva query [OPTIONS] -e <QUERY> <INPUT>",
    group(clap::ArgGroup::new("mode").args(["count", "nth", "rank", "samples", "min", "max"])),
    after_help = "\
Examples:
  sylva query pairs.mso page.xml --paths --limit 10
  sylva query -e 'query(x, y, z) = x < y and y < z;' genome.txt --count"
)]
pub(crate) struct Args {
    /// The .mso or .aut file unless -e is given, then a .txt, .tree, .xml or compressed file; - for stdin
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
    /// Stop after K answers
    #[arg(long, value_name = "K", value_parser = count)]
    limit: Option<u64>,
    /// Print nodes as XPath locations
    #[arg(long)]
    paths: bool,
    /// The kind of the input: txt, tree, xml, fslp, fslpb, topdag or tslp [default: by its extension]
    #[arg(long, value_name = "KIND", ignore_case = true, hide_possible_values = true)]
    from: Option<Kind>,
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
        let domain = if kind == Some(Kind::Txt) { Domain::Words } else { Domain::Forests };
        if domain == Domain::Forests && !kind.is_some_and(Kind::is_document) {
            let failure = Failure::input(format_args!(
                "cannot tell what kind of input {} is",
                path.display()
            ));
            return Err(failure
                .with_help("name it with --from txt, tree, xml, fslp, fslpb, topdag or tslp"));
        }
        let automaton = match (&self.expression, &self.files[..]) {
            (Some(text), [_]) => {
                Query::parse(&Source::new("-e", &**text), context)?.compile(domain, context)?
            }
            (None, [formula, _]) => load_automaton(formula, domain, context)?,
            _ => return Err(Failure::input("give one input, and either a formula's file or -e")),
        };
        let (run, paths) = self.read(&automaton, path, kind, session)?;
        if self.count {
            return print_number("count", &run.count(context)?, session);
        }
        self.answer(
            &run.index(context)?,
            &automaton,
            &AnswerWriter::new(&automaton, paths),
            session,
        )
    }

    fn read<'a>(
        &self,
        automaton: &'a Automaton,
        path: &Path,
        kind: Option<Kind>,
        session: &Session,
    ) -> Result<(Run<'a>, Option<Paths>)> {
        let (context, mut alphabet) = (&session.context, Alphabet::new());
        let (run, forest) = match kind {
            Some(Kind::Xml) => {
                let input = Input::open(path)?;
                automaton.on_xml(&input.name, input.reader, &mut alphabet, context)?
            }
            Some(Kind::Tree) => {
                let forest = Forest::parse(&Input::open(path)?.source(context)?, &mut alphabet)?;
                (automaton.on_forest(&forest, &alphabet)?, forest)
            }
            _ if self.paths => return Err(Failure::input("--paths needs an .xml or .tree input")),
            Some(Kind::Txt) => {
                let source = Input::open(path)?.source(context)?;
                let line = source
                    .text()
                    .strip_suffix('\n')
                    .map(|line| line.strip_suffix('\r').unwrap_or(line));
                return Ok((automaton.on_word(line.unwrap_or(source.text()))?, None));
            }
            _ => {
                return Ok((
                    automaton.on_grammar(&compressed::load(
                        path,
                        kind,
                        fslp::Method::Dag,
                        session,
                    )?)?,
                    None,
                ));
            }
        };
        Ok((run, self.paths.then(|| Paths::new(&forest, alphabet))))
    }

    fn answer(
        &self,
        index: &Index<'_>,
        automaton: &Automaton,
        writer: &AnswerWriter,
        session: &Session,
    ) -> Result<Status> {
        let (none, mut text) = (|| Failure::no("the query has no answer"), String::new());
        let limit = self.limit.unwrap_or(u64::MAX);
        if let Some(number) = &self.nth {
            writer.write(
                &index.nth(number)?.ok_or_else(|| {
                    Failure::no(format_args!("there is no answer number {number}"))
                })?,
                &mut text,
            );
        } else if let Some(answer) = &self.rank {
            let number = index.rank(&parse_answer(answer, automaton)?)?;
            return print_number(
                "index",
                &number.ok_or_else(|| Failure::no("that is not an answer"))?,
                session,
            );
        } else if let Some(name) = self.min.as_ref().or(self.max.as_ref()) {
            let variable = automaton.variables().iter().position(|variable| variable == name);
            let variable = variable.ok_or_else(|| {
                Failure::input(format_args!("the query has no variable `{name}`"))
            })?;
            let answer = index
                .optimum(variable, if self.min.is_some() { Goal::Min } else { Goal::Max })?
                .ok_or_else(none)?;
            print_number("size", &answer.values(variable).count().into(), session)?;
            writer.write(&answer, &mut text);
        } else if let Some(samples) = self.samples {
            let (seed, first) = (session.seed(), self.first.unwrap_or(0));
            print_in_order(
                session,
                "sampling",
                first..first.saturating_add(samples.min(limit)),
                |number, out| {
                    index
                        .sample(&mut seed.stream(number))?
                        .ok_or_else(none)
                        .map(|answer| writer.write(&answer, out))
                },
            )?;
        } else {
            let mut answers = index.answers();
            for number in 0..limit {
                let Some(answer) = answers.advance().inspect_err(|_| _ = session.print(&text))?
                else {
                    if number == 0 { return Err(none()) } else { break }
                };
                writer.write(answer, &mut text);
                if text.len() > BATCH_BYTES || (number + 1).is_power_of_two() {
                    session.print(&text)?;
                    text.clear();
                }
            }
        }
        session.print(&text).map(|()| Status::Yes)
    }
}

fn print_number(key: &str, number: &BigUint, session: &Session) -> Result<Status> {
    if session.json {
        session.print_line(json!({ key: number.to_string() }))
    } else {
        session.print_line(number)
    }
    .map(|()| Status::Yes)
}
