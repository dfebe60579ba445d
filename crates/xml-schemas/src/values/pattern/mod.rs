//! The regular expressions of XML Schema, matched in time linear in the text.
//!
//! A pattern is [parsed](parse) and compiled to a Thompson automaton, with counters written out.
//! Matching follows the set of its states. [`strings`] draws random matches, and [`listing`] lists them.
//!
//! If the counts are too large for that, the automaton has them cut short and matches only a part of the
//! pattern's strings. The others are matched by [`positions`].

pub(super) mod class;
mod listing;
mod parse;
mod positions;
mod strings;

use regex_syntax::hir::ClassUnicode;
use smallvec::{SmallVec, smallvec};
use tree_core::{Context, Error, HashSet, InputError, Limit};

pub(super) use parse::Expression;
use parse::Parser;
pub(super) use strings::Strings;

tree_core::id_type! {
    /// A state of one [`Pattern`].
    struct StateId;
}

#[derive(Clone, Copy, Debug)]
enum State {
    Accept,
    /// Reads one character of the class with this index.
    Read {
        class: u32,
        next: StateId,
    },
    /// Goes on to both states without reading.
    Fork(StateId, StateId),
}

/// The one [`State::Accept`].
const ACCEPT: StateId = StateId::new(0);

/// How many optional turns a count keeps in an automaton that is cut short. Samples have fewer.
const KEPT_TURNS: u64 = 256;

type States = SmallVec<[StateId; 32]>;

/// A pattern facet as a Thompson automaton over character classes. It matches whole strings.
#[derive(Debug)]
pub(crate) struct Pattern {
    source: String,
    classes: Vec<ClassUnicode>,
    states: Vec<State>,
    start: StateId,
    /// The whole pattern, if the automaton is cut short.
    uncut: Option<Expression>,
}

impl Pattern {
    /// The pattern that matches what one of `alternatives` does.
    pub(crate) fn new(alternatives: &[&str], context: &Context) -> Result<Self, Error> {
        let mut classes = Vec::new();
        let mut branches = Vec::new();
        for text in alternatives {
            match Parser::new(text, &mut classes, context).parse() {
                Ok(branch) => branches.push(branch),
                Err(Error::Input(cause)) => {
                    return Err(InputError::new(format!("bad pattern `{text}`: {cause}")).into());
                }
                Err(limit) => return Err(limit),
            }
        }
        let mut expression = Expression::Choice(branches);
        let mut uncut = None;
        if expression.size() > context.limit(Limit::States) {
            uncut = Some(expression.clone());
            expression.cut_counts(KEPT_TURNS);
        }
        let source = alternatives.join("|");
        context.check(Limit::States, expression.size(), format_args!("the pattern `{source}`"))?;
        let mut pattern =
            Self { source, classes, states: vec![State::Accept], start: ACCEPT, uncut };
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

    fn add(&mut self, state: State) -> StateId {
        self.states.push(state);
        StateId::new(self.states.len() - 1)
    }

    /// The state that reads `expression` and goes on to `next`. States are built from the end backwards,
    /// so each knows its successor.
    fn compile(&mut self, expression: &Expression, next: StateId) -> StateId {
        match *expression {
            Expression::Class(class) => self.add(State::Read { class, next }),
            Expression::Sequence(ref parts) => {
                let mut start = next;
                for part in parts.iter().rev() {
                    start = self.compile(part, start);
                }
                start
            }
            Expression::Choice(ref branches) => {
                let starts: States =
                    branches.iter().map(|branch| self.compile(branch, next)).collect();
                let forks =
                    starts.into_iter().reduce(|first, second| self.add(State::Fork(first, second)));
                forks.unwrap_or(next)
            }
            Expression::Repeat(ref body, min, max) => {
                let mut start = match max {
                    Some(max) => self.compile_at_most(body, max - min, next),
                    None => self.compile_star(body, next),
                };
                for _ in 0..min {
                    start = self.compile(body, start);
                }
                start
            }
        }
    }

    /// The state that reads `body` up to `count` times. Each copy may skip straight to `next`.
    fn compile_at_most(&mut self, body: &Expression, count: u64, next: StateId) -> StateId {
        let mut start = next;
        for _ in 0..count {
            let once = self.compile(body, start);
            start = self.add(State::Fork(once, next));
        }
        start
    }

    /// The state that reads `body` any number of times.
    fn compile_star(&mut self, body: &Expression, next: StateId) -> StateId {
        // The body leads back to the fork, so that needs its id before it can be filled in.
        let fork = self.add(State::Accept);
        let once = self.compile(body, fork);
        self.states[fork.index()] = State::Fork(once, next);
        fork
    }

    /// The states other than forks that the `pending` ones lead to without reading. `is_new` marks a
    /// state as seen, and tells whether it was not before.
    fn close(&self, mut pending: States, mut is_new: impl FnMut(StateId) -> bool) -> States {
        let mut reached = States::new();
        while let Some(state) = pending.pop() {
            if !is_new(state) {
                continue;
            }
            match self.states[state.index()] {
                State::Fork(first, second) => pending.extend([first, second]),
                State::Accept | State::Read { .. } => reached.push(state),
            }
        }
        reached
    }

    /// As [`Self::close`], with marks of its own.
    fn closure(&self, states: States) -> States {
        let mut seen = HashSet::default();
        self.close(states, |state| seen.insert(state))
    }

    /// The states that the `closed` ones go to by reading `character`.
    #[inline]
    fn step(&self, closed: &States, character: char) -> States {
        let mut targets = States::new();
        for state in closed {
            if let State::Read { class, next } = self.states[state.index()]
                && class::contains(&self.classes[class as usize], character)
            {
                targets.push(next);
            }
        }
        targets
    }

    pub(crate) fn state_count(&self) -> usize {
        self.states.len()
    }

    /// The length of the longest match at the start of `text`, and how many bytes were read to find it.
    pub(crate) fn longest_prefix(&self, text: &str) -> (Option<usize>, usize) {
        if let Some(uncut) = &self.uncut {
            return (positions::longest_prefix(uncut, &self.classes, text), text.len());
        }
        let mut current = self.closure(smallvec![self.start]);
        let mut longest = current.contains(&ACCEPT).then_some(0);
        let mut characters = text.char_indices();
        while !current.is_empty()
            && let Some((_, character)) = characters.next()
        {
            current = self.closure(self.step(&current, character));
            if current.contains(&ACCEPT) {
                longest = Some(characters.offset());
            }
        }
        (longest, characters.offset())
    }

    /// Time: the length of `text` times the number of states, at worst.
    pub(crate) fn matches(&self, text: &str) -> bool {
        if let Some(uncut) = &self.uncut
            && text.len() as u64 > KEPT_TURNS
        {
            return positions::longest_prefix(uncut, &self.classes, text) == Some(text.len());
        }
        // For each state, the offset at which it was last reached, so the marks need no clearing.
        let mut seen_at: SmallVec<[usize; 64]> = smallvec![usize::MAX; self.states.len()];
        let mut close = |states, offset| {
            self.close(states, |state| {
                std::mem::replace(&mut seen_at[state.index()], offset) != offset
            })
        };
        let mut current: States = smallvec![self.start];
        for (offset, character) in text.char_indices() {
            current = self.step(&close(current, offset), character);
            if current.is_empty() {
                return false;
            }
        }
        close(current, text.len()).contains(&ACCEPT)
    }
}
