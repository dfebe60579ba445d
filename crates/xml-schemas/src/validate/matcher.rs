//! Runs the content models of the open elements.

use tree_core::automata::{LazyNfa, Move, Regex, StateId, Symbol};
use tree_core::{Context, HashMap, IndexSet, Limit, LimitError};

/// An automaton forgets the states that no open element is in once it has this many bytes.
const MEMORY_KEPT: usize = 4 << 20;

struct Machine<'a, S> {
    nfa: LazyNfa<'a, S>,
    /// The steps taken so far from one state to one state, by the key of the name read.
    steps: HashMap<(StateId, usize), (StateId, S)>,
    allowed_memory: usize,
}

/// A stack of content models, each in a set of states. Counters and interleaves stay unexpanded.
/// After a child that does not fit, an element's set is empty and takes all that follows.
pub(crate) struct Matcher<'a, S> {
    context: &'a Context,
    machines: HashMap<usize, Machine<'a, S>>,
    /// For each open element, its content model's number and where its states start.
    open: Vec<(usize, usize)>,
    states: Vec<StateId>,
    moves: Vec<Move<S>>,
}

impl<'a, S: Symbol> Matcher<'a, S> {
    pub(crate) fn new(context: &'a Context) -> Self {
        let (machines, open, states, moves) = Default::default();
        Self { context, machines, open, states, moves }
    }

    /// Begins an element. One `number` always comes with the same `regex`.
    pub(crate) fn open(&mut self, number: usize, regex: &'a Regex<S>) -> Result<(), LimitError> {
        if !self.machines.contains_key(&number) {
            let (nfa, steps) = (LazyNfa::new(regex, self.context)?, HashMap::default());
            self.machines.insert(number, Machine { nfa, steps, allowed_memory: MEMORY_KEPT });
        }
        self.open.push((number, self.states.len()));
        self.states.push(self.machines[&number].nfa.start());
        Ok(())
    }

    /// Reads a child whose name the `wanted` symbols match; equal keys mean equal names. It gives
    /// the symbol, or those that were expected. `Ok(None)` follows an earlier misfit.
    pub(crate) fn step(
        &mut self,
        key: Option<usize>,
        wanted: impl Fn(S) -> bool,
    ) -> Result<Result<Option<S>, Expected<S>>, LimitError> {
        let Some(&(number, start)) = self.open.last() else { return Ok(Ok(None)) };
        let Some(machine) = self.machines.get_mut(&number) else { return Ok(Ok(None)) };
        let known = match self.states[start..] {
            [] => return Ok(Ok(None)),
            [state] => key.map(|key| (state, key)),
            _ => None,
        };
        if let Some(&(target, symbol)) = known.and_then(|known| machine.steps.get(&known)) {
            self.states[start] = target;
            return Ok(Ok(Some(symbol)));
        }
        self.moves.clear();
        for &state in &self.states[start..] {
            machine.nfa.moves(state, &wanted, &mut self.moves);
        }
        let Some(symbol) = self.moves.iter().map(|step| step.symbol).min() else {
            let expected = self.expected();
            self.states.truncate(start);
            return Ok(Err(expected));
        };
        let mut targets = self.moves.iter().map(|step| step.target).collect();
        machine.nfa.prune(&mut targets);
        self.context.check(Limit::States, targets.len() as u64, "a content model")?;
        if let (Some(known), &[target]) = (known, &targets[..]) {
            machine.steps.insert(known, (target, symbol));
        }
        self.states.truncate(start);
        self.states.extend(targets);
        if machine.nfa.memory() > machine.allowed_memory {
            let mut owners = vec![false; self.states.len()];
            let ends = self.open.iter().skip(1).map(|&(_, start)| start).chain([owners.len()]);
            for (&(owner, start), end) in self.open.iter().zip(ends) {
                owners[start..end].fill(owner == number);
            }
            let live = self.states.iter_mut().zip(owners).filter(|&(_, is_own)| is_own);
            machine.nfa.retain(live.map(|(state, _)| state));
            machine.steps.clear();
            machine.allowed_memory = MEMORY_KEPT + 2 * machine.nfa.memory() + self.states.len();
        }
        Ok(Ok(Some(symbol)))
    }

    /// Ends the innermost element, or says what it lacks.
    pub(crate) fn close(&mut self) -> Result<(), Expected<S>> {
        let Some(&(number, start)) = self.open.last() else { return Ok(()) };
        let (nfa, states) = (&self.machines[&number].nfa, &self.states[start..]);
        let may_end = states.is_empty() || states.iter().any(|&state| nfa.is_final(state));
        let outcome = if may_end { Ok(()) } else { Err(self.expected()) };
        self.open.pop();
        self.states.truncate(start);
        outcome
    }

    #[cold]
    fn expected(&mut self) -> Expected<S> {
        let mut may_end = false;
        self.moves.clear();
        if let Some(&(number, start)) = self.open.last()
            && let Some(machine) = self.machines.get_mut(&number)
        {
            for &state in &self.states[start..] {
                may_end |= machine.nfa.is_final(state);
                machine.nfa.moves(state, |_| true, &mut self.moves);
            }
        }
        self.moves.sort_by_key(|step| step.position);
        Expected { symbols: self.moves.iter().map(|step| step.symbol).collect(), may_end }
    }
}

/// What may come next in an element.
pub(crate) struct Expected<S> {
    symbols: IndexSet<S>,
    may_end: bool,
}

impl<S> Expected<S> {
    pub(crate) fn describe(self, describe: impl Fn(S) -> String) -> Vec<String> {
        let end = self.may_end.then(|| "the end of its parent".into());
        self.symbols.into_iter().map(describe).chain(end).collect()
    }
}
