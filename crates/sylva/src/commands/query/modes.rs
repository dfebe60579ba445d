//! What is printed of the answers, whatever the input.

use std::ops::Range;

use combspec::Decimal;
use mso_enum::graphs::Weights;
use mso_enum::{Answer, BestFirst, BigUint, Index, Variable};
use serde_json::json;

use super::args::{Args, Format};
use super::notation::Notation;
use crate::output::{Lines, print_in_order};
use crate::runtime::{Failure, Result, Session};

pub(super) fn no_answer() -> Failure {
    Failure::no("the query has no answer")
}

/// The index of the variable called `name`.
pub(super) fn variable_index(name: &str, variables: &[Variable]) -> Result<usize> {
    let index = variables.iter().position(|variable| variable.name() == name);
    index.ok_or_else(|| Failure::input(format_args!("the query has no variable `{name}`")))
}

/// Prints the table of `--by-size`, where `counts` is indexed by the size.
pub(super) fn print_sizes(counts: &[BigUint], session: &Session) -> Result<()> {
    if counts.is_empty() {
        return Err(no_answer());
    }
    for (size, count) in counts.iter().enumerate() {
        let count = Decimal::from(count.clone());
        if session.json {
            session.print_line(json!({ "size": size, "count": count.to_string() }))?;
        } else {
            session.print_line(format_args!("{size}\t{count}"))?;
        }
    }
    Ok(())
}

/// What the modes need to know of the nodes, vertices or edges of the input.
pub(super) struct Elements<'a> {
    /// The positions that a variable ranges over, unless they are too many to list.
    pub(super) positions: &'a dyn Fn(&Variable) -> Option<Range<u64>>,
    /// By position, in the units of `scale`.
    pub(super) weight: &'a dyn Fn(u64) -> i128,
    pub(super) scale: &'a Weights,
}

/// Prints the answers that the flags ask for.
pub(super) struct Printer<'a> {
    pub(super) args: &'a Args,
    pub(super) notation: Notation<'a>,
    pub(super) session: &'a Session,
}

impl Printer<'_> {
    /// Prints the `best` size or weight, and then an `answer` that has it.
    pub(super) fn print_optimum(&self, best: &str, answer: &Answer) -> Result<()> {
        let key = if self.args.weights.is_some() { "weight" } else { "size" };
        match self.args.format {
            Format::Dot => self.session.print_line(format_args!("// {key} {best}"))?,
            Format::Json => self.session.print_number(key, best)?,
        }
        self.print_one(answer)
    }

    /// Does the mode that the flags name, and without one lists the answers.
    pub(super) fn print_from(&self, index: &Index<'_>, elements: &Elements<'_>) -> Result<()> {
        let variables = index.variables();
        if let Some(number) = &self.args.nth {
            self.print_nth(index, number)
        } else if let Some(text) = &self.args.rank {
            self.print_rank(index, text)
        } else if let Some(name) = &self.args.marginals {
            let variable = variable_index(name, variables)?;
            self.print_marginals(index, variable, (elements.positions)(&variables[variable]))
        } else if let Some((name, goal)) = self.args.goal() {
            let best = index.best_first(variable_index(name, variables)?, goal, elements.weight)?;
            self.print_best(best, elements.scale)
        } else if let Some(name) = &self.args.weighted {
            let variable = variable_index(name, variables)?;
            let sampler = index.weighted(variable, elements.scale.decimals(), elements.weight)?;
            let seed = self.session.seed();
            self.print_samples(|number| {
                let sample = sampler.sample(&mut seed.stream(number));
                sample.ok_or_else(|| Failure::no("the query has no answer of positive weight"))
            })
        } else if self.args.samples.is_some() {
            let seed = self.session.seed();
            self.print_samples(|number| {
                index.sample(&mut seed.stream(number))?.ok_or_else(no_answer)
            })
        } else {
            self.print_list(index)
        }
    }

    fn print_best(&self, mut best: BestFirst, scale: &Weights) -> Result<()> {
        for number in 0..self.args.limit.unwrap_or(1) {
            match best.next().transpose()? {
                Some((weight, answer)) => self.print_optimum(&scale.to_decimal(weight), &answer)?,
                None if number == 0 => return Err(no_answer()),
                None => break,
            }
        }
        Ok(())
    }

    /// Prints a line for each of the `positions`, or without them for each that some answer has.
    fn print_marginals(
        &self,
        index: &Index<'_>,
        variable: usize,
        positions: Option<Range<u64>>,
    ) -> Result<()> {
        if index.count()? == BigUint::ZERO {
            return Err(no_answer());
        }
        let mut marginals = index.marginals(variable)?;
        for position in positions.unwrap_or_default() {
            marginals.entry(position).or_default();
        }
        let mut lines = Lines::new(self.session);
        for (position, count) in marginals {
            let element = self.notation.element(position);
            let count = Decimal::from(count);
            let line = if self.session.json {
                format!("{{\"element\":{element},\"count\":\"{count}\"}}\n")
            } else {
                format!("{element}\t{count}\n")
            };
            lines.add(|out| out.push_str(&line))?;
        }
        lines.flush()
    }

    fn print_nth(&self, index: &Index<'_>, number: &BigUint) -> Result<()> {
        match index.nth(number)? {
            Some(answer) => self.print_one(&answer),
            None => Err(Failure::no(format_args!("there is no answer number {number}"))),
        }
    }

    fn print_rank(&self, index: &Index<'_>, text: &str) -> Result<()> {
        if let Some(answer) = self.notation.read(text)?
            && let Some(number) = index.rank(&answer)?
        {
            return self.session.print_number("index", Decimal::from(number));
        }
        Err(Failure::no("that is not an answer"))
    }

    /// Prints the samples that `draw` gives for their numbers.
    fn print_samples(&self, draw: impl Fn(u64) -> Result<Answer> + Sync) -> Result<()> {
        let samples = self.args.samples.unwrap_or(0);
        let first = self.args.first.unwrap_or(0);
        let count = samples.min(self.args.limit.unwrap_or(u64::MAX));
        let numbers = first..first.saturating_add(count);
        print_in_order(self.session, "sampling", numbers, |number, out| {
            self.notation.write(&draw(number)?, out);
            Ok(())
        })
    }

    fn print_list(&self, index: &Index<'_>) -> Result<()> {
        let default_limit = match self.args.format {
            Format::Dot => 1,
            Format::Json => u64::MAX,
        };
        let mut answers = index.answers();
        let mut lines = Lines::new(self.session);
        for number in 0..self.args.limit.unwrap_or(default_limit) {
            match answers.advance()? {
                Some(answer) => lines.add(|out| self.notation.write(answer, out))?,
                None if number == 0 => return Err(no_answer()),
                None => break,
            }
        }
        lines.flush()
    }

    fn print_one(&self, answer: &Answer) -> Result<()> {
        let mut text = String::new();
        self.notation.write(answer, &mut text);
        self.session.print(&text)
    }
}
