//! Regular expressions over characters. Unlike in the other formats, `ab` is two symbols here.

use std::ops::RangeInclusive;

use tree_core::automata::Regex;
use tree_core::{Context, Error, InputError, Limit, Source};

use super::Grammar;

/// What `.` and `[^…]` choose from.
const PRINTABLE: RangeInclusive<char> = ' '..='~';

impl Grammar {
    /// The words of a [regular expression](Grammar::parse_regex), however ambiguous it is. The time is that of
    /// building the minimal deterministic automaton, which [`Grammar::from_expression`] can often avoid.
    ///
    /// # Errors
    ///
    /// On a syntax error, and those of [`Regex::to_dfa`].
    pub fn from_regex(source: &Source, context: &Context) -> Result<Self, Error> {
        let regex = Self::parse_regex(source, context)?;
        Ok(Self::from_dfa(&regex.to_dfa(context)?))
    }

    /// Reads a regular expression. See [`Grammar::from_expression`] for an example.
    ///
    /// Each character is a letter, but for `|`, `*`, `+`, `?`, `{m}`, `{m,}`, `{m,n}`, brackets, classes
    /// such as `[a-z]`, `[^0-9]`, `\d` and `\w`, and `.` for any printable ASCII character. Spaces and
    /// commas only separate; a backslash, a class or double quotes make any character a letter. `()` is
    /// the empty word. Counters are not expanded.
    ///
    /// # Errors
    ///
    /// On a syntax error, at [`Limit::Nesting`], and if a class has more letters than [`Limit::States`].
    pub fn parse_regex(source: &Source, context: &Context) -> Result<Regex<char>, Error> {
        Ok(Self::parse_regex_with_warning(source, context)?.0)
    }

    /// As [`Grammar::parse_regex`], with a warning at the first space, comma or quote that is no letter. Whoever wrote
    /// one may have meant a [pattern](Grammar::from_pattern).
    ///
    /// ```
    /// use combspec::Grammar;
    /// use combspec::tree_core::{Context, Source};
    ///
    /// let source = Source::new("in", "a{1,2} b");
    /// let (_, warning) = Grammar::parse_regex_with_warning(&source, &Context::default())?;
    /// assert_eq!(warning.unwrap().location().unwrap().column(), 7);
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Grammar::parse_regex`].
    pub fn parse_regex_with_warning(
        source: &Source,
        context: &Context,
    ) -> Result<(Regex<char>, Option<InputError>), Error> {
        let mut parser = Parser { source, rest: source.text(), warning: None, context };
        let regex = parser.choice(0)?;
        if !parser.rest.is_empty() {
            return Err(parser.error("this bracket closes nothing").into());
        }
        Ok((regex, parser.warning))
    }
}

/// A recursive-descent parser. `rest` is the text that has not been read.
struct Parser<'a> {
    source: &'a Source,
    rest: &'a str,
    warning: Option<InputError>,
    context: &'a Context,
}

impl Parser<'_> {
    /// Alternatives up to a closing bracket or the end, inside `depth` brackets.
    fn choice(&mut self, depth: u64) -> Result<Regex<char>, Error> {
        self.context.check(Limit::Nesting, depth, "this expression")?;
        let mut alternatives = Vec::new();
        let mut items = Vec::new();
        loop {
            let is_separator = |c: char| c.is_whitespace() || c == ',';
            if self.warning.is_none() && self.rest.starts_with(|c| is_separator(c) || c == '"') {
                let message = "spaces, commas and quotes are no letters here, and are dropped";
                self.warning = Some(self.error(message));
            }
            self.rest = self.rest.trim_start_matches(is_separator);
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
