//! The regular expressions of XML Schema, matched in time linear in the text.

pub(super) mod class;
mod listing;
mod parse;
mod strings;

use regex_syntax::hir::ClassUnicode;
use smallvec::{SmallVec, smallvec};
use tree_core::{Context, Error, InputError, Limit};

pub(super) use parse::Expression;
use parse::Parser;
pub(super) use strings::Strings;

#[derive(Clone, Copy, Debug)]
enum State {
    Accept,
    Read { class: u32, next: u32 },
    Fork(u32, u32),
}

/// The index of [`State::Accept`].
const ACCEPT: u32 = 0;

type States = SmallVec<[u32; 32]>;

/// A pattern facet as a Thompson automaton over character classes. It matches whole strings.
#[derive(Debug)]
pub(crate) struct Pattern {
    source: String,
    classes: Vec<ClassUnicode>,
    states: Vec<State>,
    start: u32,
}

impl Pattern {
    /// The pattern that matches what one of `alternatives` does.
    pub(super) fn new(alternatives: &[&str], context: &Context) -> Result<Self, Error> {
        let mut classes = Vec::new();
        let parsed = alternatives.iter().map(|text| {
            Parser::new(text, &mut classes, context).parse().map_err(|error| match error {
                Error::Input(cause) => {
                    InputError::new(format!("bad pattern `{text}`: {cause}")).into()
                }
                limit => limit,
            })
        });
        let expression = Expression::Choice(parsed.collect::<Result<_, Error>>()?);
        let source = alternatives.join("|");
        context.check(Limit::States, expression.size(), format_args!("the pattern `{source}`"))?;
        let mut pattern = Self { source, classes, states: vec![State::Accept], start: ACCEPT };
        pattern.start = pattern.compile(&expression, ACCEPT);
        Ok(pattern)
    }

    /// The syntax of a pattern that is known to be well formed, with the classes that it refers to.
    pub(super) fn syntax(source: &str) -> (Expression, Vec<ClassUnicode>) {
        let context = Context::default().with_limit(Limit::Nesting, u64::MAX);
        let mut classes = Vec::new();
        let parsed = Parser::new(source, &mut classes, &context).parse();
        (parsed.expect("the pattern is well formed"), classes)
    }

    pub(crate) fn source(&self) -> &str {
        &self.source
    }

    fn add(&mut self, state: State) -> u32 {
        self.states.push(state);
        self.states.len() as u32 - 1
    }

    /// The state that reads `expression` and goes on to `next`.
    fn compile(&mut self, expression: &Expression, next: u32) -> u32 {
        match *expression {
            Expression::Class(class) => self.add(State::Read { class, next }),
            Expression::Sequence(ref parts) => {
                parts.iter().rev().fold(next, |next, part| self.compile(part, next))
            }
            Expression::Choice(ref branches) => {
                let starts: States = branches.iter().map(|b| self.compile(b, next)).collect();
                starts.into_iter().reduce(|a, b| self.add(State::Fork(a, b))).unwrap_or(next)
            }
            Expression::Repeat(ref body, min, max) => {
                let tail = match max {
                    Some(max) => (min..max).fold(next, |rest, _| {
                        let once = self.compile(body, rest);
                        self.add(State::Fork(once, next))
                    }),
                    None => {
                        let fork = self.add(State::Accept);
                        self.states[fork as usize] = State::Fork(self.compile(body, fork), next);
                        fork
                    }
                };
                (0..min).fold(tail, |rest, _| self.compile(body, rest))
            }
        }
    }

    /// The states other than forks that the `pending` ones lead to without reading. `visit` says
    /// whether a state is new.
    fn close(&self, mut pending: States, mut visit: impl FnMut(u32) -> bool) -> States {
        let mut reached = States::new();
        while let Some(state) = pending.pop() {
            match self.states[state as usize] {
                _ if !visit(state) => {}
                State::Fork(first, second) => pending.extend([first, second]),
                _ => reached.push(state),
            }
        }
        reached
    }

    /// Time: the length of `text` times the number of states, at worst.
    pub(super) fn matches(&self, text: &str) -> bool {
        let mut seen_at: SmallVec<[usize; 64]> = smallvec![usize::MAX; self.states.len()];
        let mut close = |states, offset| {
            self.close(states, |s| std::mem::replace(&mut seen_at[s as usize], offset) != offset)
        };
        let mut current: States = smallvec![self.start];
        for (offset, character) in text.char_indices() {
            let step = |state: u32| match self.states[state as usize] {
                State::Read { class, next } => {
                    class::contains(&self.classes[class as usize], character).then_some(next)
                }
                _ => None,
            };
            current = close(current, offset).into_iter().filter_map(step).collect();
            if current.is_empty() {
                return false;
            }
        }
        close(current, text.len()).contains(&ACCEPT)
    }
}
