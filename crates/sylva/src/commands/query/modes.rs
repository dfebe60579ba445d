//! What is printed of the answers, whatever the input.

use std::fmt::Display;

use mso_enum::{Answer, BigUint, Goal, Index, Variable};
use serde_json::json;

use super::answers::Notation;
use super::{Args, Format};
use crate::failure::{Failure, Result, Status};
use crate::pipeline::{Lines, print_in_order};
use crate::session::Session;

pub(super) fn no_answer() -> Failure {
    Failure::no("the query has no answer")
}

/// The index of the variable called `name`.
pub(super) fn variable(name: &str, variables: &[Variable]) -> Result<usize> {
    let index = variables.iter().position(|variable| variable.name() == name);
    index.ok_or_else(|| Failure::input(format_args!("the query has no variable `{name}`")))
}

pub(super) fn print_number(key: &str, number: impl Display, session: &Session) -> Result<Status> {
    let line = if session.json {
        json!({ key: number.to_string() }).to_string()
    } else {
        number.to_string()
    };
    session.print_line(line).map(|()| Status::Yes)
}

pub(super) fn print_sizes(counts: &[BigUint], session: &Session) -> Result<Status> {
    for (size, count) in counts.iter().enumerate() {
        match session.json {
            true => session.print_line(json!({ "size": size, "count": count.to_string() })),
            false => session.print_line(format_args!("{size}\t{count}")),
        }?;
    }
    if counts.is_empty() { Err(no_answer()) } else { Ok(Status::Yes) }
}

impl Args {
    pub(super) fn goal(&self) -> Option<(&str, Goal)> {
        self.min
            .as_deref()
            .map(|name| (name, Goal::Min))
            .or(self.max.as_deref().map(|name| (name, Goal::Max)))
    }

    pub(super) fn print_optimum(
        &self,
        best: &str,
        answer: &Answer,
        notation: &Notation<'_>,
        session: &Session,
    ) -> Result<Status> {
        let key = if self.weights.is_some() { "weight" } else { "size" };
        match self.format {
            Format::Dot => session.print_line(format_args!("// {key} {best}"))?,
            Format::Json => _ = print_number(key, best, session)?,
        }
        print_answer(answer, notation, session)
    }

    pub(super) fn answer(
        &self,
        index: &Index<'_>,
        notation: &Notation<'_>,
        session: &Session,
    ) -> Result<Status> {
        if let Some(number) = &self.nth {
            let missing = || Failure::no(format_args!("there is no answer number {number}"));
            return print_answer(&index.nth(number)?.ok_or_else(missing)?, notation, session);
        }
        if let Some(text) = &self.rank {
            let number =
                notation.read(text)?.map(|answer| index.rank(&answer)).transpose()?.flatten();
            return print_number(
                "index",
                number.ok_or_else(|| Failure::no("that is not an answer"))?,
                session,
            );
        }
        if let Some(samples) = self.samples {
            let (seed, first) = (session.seed(), self.first.unwrap_or(0));
            let numbers = first..first.saturating_add(samples.min(self.limit.unwrap_or(u64::MAX)));
            let draw = |number, out: &mut String| {
                let answer = index.sample(&mut seed.stream(number))?;
                answer.map(|answer| notation.write(&answer, out)).ok_or_else(no_answer)
            };
            return print_in_order(session, "sampling", numbers, draw).map(|()| Status::Yes);
        }
        let (mut answers, mut lines) = (index.answers(), Lines::new(session));
        for number in 0..self.limit.unwrap_or(if self.format == Format::Dot { 1 } else { u64::MAX })
        {
            match answers.advance()? {
                Some(answer) => lines.add(|out| notation.write(answer, out))?,
                None if number == 0 => return Err(no_answer()),
                None => break,
            }
        }
        lines.flush().map(|()| Status::Yes)
    }
}

fn print_answer(answer: &Answer, notation: &Notation<'_>, session: &Session) -> Result<Status> {
    let mut text = String::new();
    notation.write(answer, &mut text);
    session.print(&text).map(|()| Status::Yes)
}
