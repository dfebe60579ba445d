//! Runs the content models of the open elements.
//!
//! A [`Matcher`] does the matching, and there is one for each content model that the document
//! uses. This module adds what streaming needs: a stack with the states of each open element, and
//! a cache of steps, so that the usual child costs one look-up.

use std::collections::hash_map::Entry;

use tree_core::automata::{Matcher, Regex, StateId, Symbol};
use tree_core::{Context, ErrorKind, HashMap, Limit, LimitError};

/// A matcher forgets the states that no open element is in once it has this many bytes. Counters
/// make new states as long as the document goes on, and memory must not grow with its length.
const MEMORY_KEPT: usize = 4 << 20;

/// How a child fits into the innermost open element.
pub(crate) enum Step<S> {
    /// It matches this symbol. Of several that fit, it is the least.
    Matched(S),
    /// It does not fit.
    Misplaced(Expected<S>),
    /// An earlier child did not fit, so the place of this one is unknown.
    Unchecked,
}

/// What may come next in an element.
pub(crate) struct Expected<S> {
    symbols: Vec<S>,
    may_end: bool,
}

impl<S: Symbol> Expected<S> {
    #[cold]
    fn in_states(matcher: &mut Matcher<'_, S>, states: &[StateId]) -> Self {
        Self { symbols: matcher.expected(states), may_end: matcher.may_end(states) }
    }

    /// Each possibility in words, given the words for a symbol.
    pub(crate) fn describe(self, describe: impl Fn(S) -> String) -> Vec<String> {
        let mut words: Vec<String> = self.symbols.into_iter().map(describe).collect();
        if self.may_end {
            words.push("the end of its parent".into());
        }
        words
    }
}

/// A content model that the document has used.
struct CachedModel<'a, S> {
    matcher: Matcher<'a, S>,
    /// The steps so far that led from one state to one state, by that state and the key of the name.
    steps: HashMap<(StateId, usize), CachedStep<S>>,
    /// The size of the matcher at which its unused states are freed next.
    allowed_memory: usize,
}

#[derive(Clone, Copy)]
struct CachedStep<S> {
    target: StateId,
    symbol: S,
}

#[derive(Clone, Copy)]
struct OpenElement {
    /// The number of its content model.
    model: usize,
    /// Where its states start in [`ContentStack::states`].
    first_state: usize,
}

/// The open elements, each in a set of states of its content model. After a child that does not
/// fit, an element's set is empty, and all that follows in it is unchecked.
pub(crate) struct ContentStack<'a, S> {
    context: &'a Context,
    models: HashMap<usize, CachedModel<'a, S>>,
    open: Vec<OpenElement>,
    /// The sets of all open elements, the outermost first.
    states: Vec<StateId>,
    /// Scratch space for the set after a step.
    targets: Vec<StateId>,
}

impl<'a, S: Symbol> ContentStack<'a, S> {
    pub(crate) fn new(context: &'a Context) -> Self {
        Self {
            context,
            models: HashMap::default(),
            open: Vec::new(),
            states: Vec::new(),
            targets: Vec::new(),
        }
    }

    /// Begins an element. One number `model` must always come with the same `regex`.
    pub(crate) fn open(&mut self, model: usize, regex: &'a Regex<S>) -> Result<(), LimitError> {
        let cached = match self.models.entry(model) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(CachedModel {
                matcher: Matcher::of_regex(regex, self.context)?,
                steps: HashMap::default(),
                allowed_memory: MEMORY_KEPT,
            }),
        };
        self.open.push(OpenElement { model, first_state: self.states.len() });
        self.states.push(cached.matcher.start());
        Ok(())
    }

    /// Reads a child whose name the `wanted` symbols match. Equal keys must mean equal names; the
    /// step of a name without a key is not cached.
    pub(crate) fn step(
        &mut self,
        name_key: Option<usize>,
        wanted: impl Fn(S) -> bool,
    ) -> Result<Step<S>, LimitError> {
        self.step_with_rivals(name_key, wanted, None)
    }

    /// As [`Self::step`]. If `is_as_strong` is given, the child is read only as those symbols of which
    /// it holds, with the least wanted symbol as its second argument.
    #[inline]
    pub(crate) fn step_with_rivals(
        &mut self,
        name_key: Option<usize>,
        wanted: impl Fn(S) -> bool,
        is_as_strong: Option<&dyn Fn(S, S) -> bool>,
    ) -> Result<Step<S>, LimitError> {
        let Some(&OpenElement { model, first_state }) = self.open.last() else {
            return Ok(Step::Unchecked);
        };
        let cached = self.models.get_mut(&model).expect("an open element has its model");
        let states = &self.states[first_state..];
        let cache_key = match *states {
            [] => return Ok(Step::Unchecked),
            [state] => name_key.map(|name| (state, name)),
            _ => None,
        };
        if let Some(known) = cache_key.and_then(|key| cached.steps.get(&key)) {
            self.states[first_state] = known.target;
            return Ok(Step::Matched(known.symbol));
        }

        let matched = cached.matcher.step(states, &wanted, &mut self.targets, self.context);
        let Some(symbol) = matched.map_err(blame_ambiguity)? else {
            let expected = Expected::in_states(&mut cached.matcher, states);
            self.states.truncate(first_state);
            return Ok(Step::Misplaced(expected));
        };
        if let Some(is_as_strong) = is_as_strong {
            let wins = |other| wanted(other) && is_as_strong(other, symbol);
            cached.matcher.step(states, wins, &mut self.targets, self.context)?;
        }
        if let (Some(key), &[target]) = (cache_key, &self.targets[..]) {
            cached.steps.insert(key, CachedStep { target, symbol });
        }
        self.states.truncate(first_state);
        self.states.extend_from_slice(&self.targets);
        if cached.matcher.memory() > cached.allowed_memory {
            self.free_unused_states(model);
        }
        Ok(Step::Matched(symbol))
    }

    /// Ends the innermost element, or says what it lacks.
    pub(crate) fn close(&mut self) -> Result<(), Expected<S>> {
        let Some(OpenElement { model, first_state }) = self.open.pop() else { return Ok(()) };
        let cached = self.models.get_mut(&model).expect("an open element has its model");
        let states = &self.states[first_state..];
        let outcome = if states.is_empty() || cached.matcher.may_end(states) {
            Ok(())
        } else {
            Err(Expected::in_states(&mut cached.matcher, states))
        };
        self.states.truncate(first_state);
        outcome
    }

    /// Keeps only the states of `model` that some open element is in.
    #[cold]
    fn free_unused_states(&mut self, model: usize) {
        let state_count = self.states.len();
        let mut live = Vec::new();
        let mut outer_states = &mut self.states[..];
        for element in self.open.iter().rev() {
            let (outer, own) = outer_states.split_at_mut(element.first_state);
            if element.model == model {
                live.push(own);
            }
            outer_states = outer;
        }
        let cached = self.models.get_mut(&model).expect("an open element has its model");
        cached.matcher.retain(live.into_iter().rev().flatten());
        // The states have new numbers now.
        cached.steps.clear();
        // The allowance grows with the cost of this call, which keeps the total time linear.
        cached.allowed_memory = MEMORY_KEPT + 2 * cached.matcher.memory() + state_count;
    }
}

/// An element is in many states at once only if its children can be read in many ways.
#[cold]
fn blame_ambiguity(error: LimitError) -> LimitError {
    if error.limit() == Limit::States { error.with_kind(ErrorKind::Ambiguity) } else { error }
}
