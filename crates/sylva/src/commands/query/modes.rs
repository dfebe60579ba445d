//! What is printed of the answers, whatever the input.

use combspec::Decimal;
use mso_enum::{Answer, BigUint, Index, Variable};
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

    /// Does `--nth`, `--rank` or `--samples`, and without them lists the answers.
    pub(super) fn print_from(&self, index: &Index<'_>) -> Result<()> {
        if let Some(number) = &self.args.nth {
            self.print_nth(index, number)
        } else if let Some(text) = &self.args.rank {
            self.print_rank(index, text)
        } else if let Some(samples) = self.args.samples {
            self.print_samples(index, samples)
        } else {
            self.print_list(index)
        }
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

    fn print_samples(&self, index: &Index<'_>, samples: u64) -> Result<()> {
        let seed = self.session.seed();
        let first = self.args.first.unwrap_or(0);
        let count = samples.min(self.args.limit.unwrap_or(u64::MAX));
        let numbers = first..first.saturating_add(count);
        print_in_order(self.session, "sampling", numbers, |number, out| {
            let answer = index.sample(&mut seed.stream(number))?.ok_or_else(no_answer)?;
            self.notation.write(&answer, out);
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
