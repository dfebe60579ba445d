//! Regular expressions over characters. Unlike in the other formats, `ab` is two symbols here.

use std::ops::RangeInclusive;

use tree_core::automata::{Dfa, Regex, StateId};
use tree_core::{Context, Error, IndexSet, InputError, Limit, Source};

use super::grammar::{Grammar, terminal_tag};
use crate::SpecBuilder;

/// What `.` and `[^…]` choose from.
const PRINTABLE: RangeInclusive<char> = ' '..='~';

impl Grammar {
    /// The words of a regular expression, however ambiguous it is.
    ///
    /// Each character is a letter, but for `|`, `*`, `+`, `?`, `{m}`, `{m,}`, `{m,n}`, brackets, classes
    /// such as `[a-z]`, `[^0-9]`, `\d` and `\w`, and `.` for any printable ASCII character. Spaces and
    /// commas only separate; a backslash, a class or double quotes make any character a letter. `()` is
    /// the empty word. The time is that of building the minimal automaton, within [`Limit::States`].
    ///
    /// # Errors
    ///
    /// On a syntax error, and at [`Limit::Nesting`] and [`Limit::States`].
    pub fn from_regex(source: &Source, context: &Context) -> Result<Self, Error> {
        let mut parser = Parser { source, rest: source.text(), context };
        let regex = parser.choice(0)?;
        if !parser.rest.is_empty() {
            return Err(parser.error("this bracket closes nothing").into());
        }
        Ok(Self::from_dfa(&regex.to_dfa(context)?))
    }

    /// The words of an automaton, in O(m log m) time for m transitions.
    pub fn from_dfa(dfa: &Dfa<char>) -> Self {
        let dfa = dfa.minimized();
        let mut builder = SpecBuilder::new();
        let mut terminals = IndexSet::default();
        let classes: Vec<_> = dfa.states().map(|_| builder.declare("")).collect();
        for state in dfa.states() {
            let mut alternatives = Vec::new();
            if dfa.is_final(state) {
                alternatives.push(builder.unit());
            }
            // Only neighbours are grouped, which keeps the order lexicographic.
            for run in dfa.transitions(state).chunk_by(|a, b| a.1 == b.1) {
                let mut letters = Vec::with_capacity(run.len());
                for (letter, _) in run {
                    letters.push(builder.atom(terminal_tag(&mut terminals, letter.to_string())));
                }
                let parts = [builder.union(letters), classes[run[0].1.index()]];
                alternatives.push(builder.product(parts));
            }
            let body = builder.union(alternatives);
            builder.define(classes[state.index()], body);
        }
        let spec =
            builder.build(classes[StateId::START.index()]).expect("every step reads a letter");
        Self { spec, terminals, automaton: Some(dfa) }
    }
}

/// A recursive-descent parser. `rest` is the text that has not been read.
struct Parser<'a> {
    source: &'a Source,
    rest: &'a str,
    context: &'a Context,
}

impl Parser<'_> {
    /// Alternatives up to a closing bracket or the end, inside `depth` brackets.
    fn choice(&mut self, depth: u64) -> Result<Regex<char>, Error> {
        self.context.check(Limit::Nesting, depth, "this expression")?;
        let mut alternatives = Vec::new();
        let mut items = Vec::new();
        loop {
            self.rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() || c == ',');
            if self.rest.is_empty() || self.rest.starts_with([')', '|']) {
                alternatives.push(Regex::sequence(items.drain(..)));
                if !self.eat('|') {
                    return Ok(Regex::choice(alternatives));
                }
            } else if self.rest.starts_with(['*', '+', '?', '{']) {
                let item: Regex<char> =
                    items.pop().ok_or_else(|| self.error("there is nothing to repeat"))?;
                let (min, max) = self.bounds()?;
                if self.rest.starts_with(['?', '+']) {
                    let message =
                        "a repetition is never lazy or possessive; put it in brackets to repeat it";
                    return Err(self.error(message).into());
                }
                items.push(item.repeat(min, max));
            } else {
                items.push(self.item(depth)?);
            }
        }
    }

    /// The least and the most repetitions that the next operator allows.
    fn bounds(&mut self) -> Result<(u32, Option<u32>), InputError> {
        let shorthands = [('*', (0, None)), ('+', (1, None)), ('?', (0, Some(1)))];
        for (symbol, bounds) in shorthands {
            if self.eat(symbol) {
                return Ok(bounds);
            }
        }
        self.braces()
            .ok_or_else(|| self.error("expected `{m}`, `{m,}` or `{m,n}` with m at most n"))
    }

    /// Reads bounds in braces, or nothing if they are malformed.
    fn braces(&mut self) -> Option<(u32, Option<u32>)> {
        let (inside, rest) = self.rest.strip_prefix('{')?.split_once('}')?;
        let (min, max) = inside.split_once(',').unwrap_or((inside, inside));
        let min = min.trim().parse().ok()?;
        let max = match max.trim() {
            "" => None,
            digits => Some(digits.parse().ok()?),
        };
        if max.is_some_and(|max| max < min) {
            return None;
        }
        self.rest = rest;
        Some((min, max))
    }

    /// What a repetition can apply to: a group, a quoted word, a class or a letter.
    fn item(&mut self, depth: u64) -> Result<Regex<char>, Error> {
        let letters = if self.eat('(') {
            let inner = self.choice(depth + 1)?;
            return if self.eat(')') { Ok(inner) } else { Err(self.error("expected `)`").into()) };
        } else if self.eat('"') {
            let mut letters = Vec::new();
            while !self.eat('"') {
                letters.push(Regex::choice(self.letters("`\"`")?.into_iter().map(Regex::symbol)));
            }
            return Ok(Regex::sequence(letters));
        } else if self.rest.starts_with(['^', '$']) {
            return Err(self
                .error("an expression matches whole words, so it has no anchors")
                .into());
        } else if self.eat('.') {
            PRINTABLE.collect()
        } else if self.eat('[') {
            self.class()?
        } else {
            self.letters("a letter")?
        };
        Ok(Regex::choice(letters.into_iter().map(Regex::symbol)))
    }

    /// The letters of a class, after its opening bracket.
    fn class(&mut self) -> Result<Vec<char>, Error> {
        let is_negated = self.eat('^');
        let mut letters = Vec::new();
        if self.rest.starts_with(']') {
            return Err(self.error(r"write `\]` for a bracket in a class").into());
        }
        while !self.eat(']') {
            if self.rest.starts_with("[:") {
                return Err(self.error("there are no named classes").into());
            }
            let first = self.letters("`]`")?;
            if self.rest.starts_with("-]") || !self.eat('-') {
                letters.extend(first);
                continue;
            }
            match (&first[..], &self.letters("`]`")?[..]) {
                (&[low], &[high]) if low <= high => letters.extend(low..=high),
                _ => {
                    return Err(self.error("a range goes from one character up to another").into());
                }
            }
            self.context.check(Limit::States, letters.len() as u64, "this class")?;
        }
        Ok(if is_negated {
            PRINTABLE.filter(|letter| !letters.contains(letter)).collect()
        } else {
            letters
        })
    }

    /// One character or escape.
    fn letters(&mut self, expected: &str) -> Result<Vec<char>, InputError> {
        let is_escaped = self.eat('\\');
        let letter =
            self.rest.chars().next().ok_or_else(|| self.error(&format!("expected {expected}")))?;
        let letters = match letter {
            'd' if is_escaped => ('0'..='9').collect(),
            'w' if is_escaped => {
                PRINTABLE.filter(|c| c.is_ascii_alphanumeric() || *c == '_').collect()
            }
            't' if is_escaped => vec!['\t'],
            _ if is_escaped && letter.is_ascii_alphanumeric() => {
                return Err(self.error("unknown escape"));
            }
            _ => vec![letter],
        };
        self.eat(letter);
        Ok(letters)
    }

    /// Skips `symbol` if it comes next.
    fn eat(&mut self, symbol: char) -> bool {
        let Some(rest) = self.rest.strip_prefix(symbol) else { return false };
        self.rest = rest;
        true
    }

    fn error(&self, message: &str) -> InputError {
        let at = self.source.text().len() - self.rest.len();
        self.source.error(at..at + 1, message)
    }
}
