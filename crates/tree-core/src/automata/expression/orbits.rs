//! A deterministic expression for a minimal automaton, after Brüggemann-Klein and Wood.
//!
//! A transition is *consistent* if every final state has it. Taking those from the final states
//! gives the *cut*, and the language is a word of the cut, followed by any number of words that
//! start with a consistent transition and go on in the cut.
//!
//! An *orbit* is a strongly connected component of the cut, and a *gate* is a state of it that is
//! final or has a transition out of it. The language has a deterministic expression exactly if the
//! gates of each orbit have the same exit, and the words within each orbit have such an expression
//! too. The functions here give `None` where that fails.

use super::labels::{by_target, check_size, size};
use crate::automata::{Dfa, Regex, StateId, Symbol};
use crate::graph::Lists;
use crate::{Context, IndexSet, Limit, LimitError};

/// The expression of the minimal automaton `dfa`, for use at `depth` in a larger one.
pub(super) fn expression<S: Symbol>(
    dfa: &Dfa<S>,
    depth: u64,
    context: &Context,
) -> Result<Option<Regex<S>>, LimitError> {
    let finals: Vec<_> = dfa.states().filter(|&state| dfa.is_final(state)).collect();
    let Some(&first_final) = finals.first() else { return Ok(Some(Regex::empty_set())) };
    let mut consistent = dfa.transitions(first_final).to_vec();
    consistent.retain(|&(symbol, target)| {
        finals.iter().all(|&state| dfa.step(state, symbol) == Some(target))
    });

    let mut cut = Cut::new(dfa, &consistent, context);
    // The one orbit would be the whole automaton again, so the recursion would not get smaller.
    if consistent.is_empty() && cut.is_one_cyclic_orbit() {
        return Ok(None);
    }
    let Some(again) = cut.words_through(&consistent, depth)? else { return Ok(None) };
    let Some(once) = cut.words_from(StateId::START, depth)? else { return Ok(None) };
    Ok(Some(Regex::sequence([once, again.star()])))
}

/// How words leave an orbit at one of its states.
#[derive(PartialEq)]
struct Exit<S> {
    is_final: bool,
    transitions: Vec<(S, StateId)>,
}

impl<S> Exit<S> {
    fn is_gate(&self) -> bool {
        self.is_final || !self.transitions.is_empty()
    }
}

/// An automaton without its consistent transitions.
struct Cut<'a, S> {
    dfa: &'a Dfa<S>,
    transitions: Lists<(S, StateId)>,
    orbits: Lists<u32>,
    orbit_of: Vec<usize>,
    /// The results of [`Cut::words_from`] so far.
    known: Vec<Option<Regex<S>>>,
    context: &'a Context,
}

impl<'a, S: Symbol> Cut<'a, S> {
    fn new(dfa: &'a Dfa<S>, consistent: &[(S, StateId)], context: &'a Context) -> Self {
        let mut transitions = Lists::default();
        let mut graph = Lists::default();
        for state in dfa.states() {
            let mut kept = dfa.transitions(state).to_vec();
            if dfa.is_final(state) {
                kept.retain(|transition| !consistent.contains(transition));
            }
            graph.push(kept.iter().map(|(_, target)| target.index() as u32));
            transitions.push(kept);
        }
        let orbits = graph.components();
        let mut orbit_of = vec![0; dfa.state_count()];
        for (orbit, members) in orbits.iter().enumerate() {
            for &member in members {
                orbit_of[member as usize] = orbit;
            }
        }
        Self { dfa, transitions, orbits, orbit_of, known: vec![None; dfa.state_count()], context }
    }

    fn is_one_cyclic_orbit(&self) -> bool {
        // With one orbit, every transition lies on a cycle.
        self.orbits.len() == 1 && !self.transitions.items().is_empty()
    }

    /// The words that start with one of `transitions` and go on in the cut.
    fn words_through(
        &mut self,
        transitions: &[(S, StateId)],
        depth: u64,
    ) -> Result<Option<Regex<S>>, LimitError> {
        let mut words = Regex::empty_set();
        for (target, symbols) in by_target(transitions) {
            let Some(rest) = self.words_from(target, depth)? else { return Ok(None) };
            words = Regex::choice([words, Regex::sequence([symbols, rest])]);
            check_size(size(&words), self.context)?;
        }
        Ok(Some(words))
    }

    /// The words of the cut from `state`: a path to a gate of its orbit, and then the gates' exit.
    fn words_from(&mut self, state: StateId, depth: u64) -> Result<Option<Regex<S>>, LimitError> {
        if let Some(known) = &self.known[state.index()] {
            return Ok(Some(known.clone()));
        }
        self.context.check(
            Limit::Nesting,
            depth,
            "a deterministic expression for a content model",
        )?;
        // `state` comes first, to be the start state of the orbit's own automaton.
        let mut orbit = IndexSet::from_iter([state]);
        for &member in &self.orbits[self.orbit_of[state.index()]] {
            orbit.insert(StateId::new(member as usize));
        }
        let exits: Vec<_> = orbit.iter().map(|&member| self.exit(member, &orbit)).collect();
        let mut gates = exits.iter().filter(|exit| exit.is_gate());
        let Some(exit) = gates.next() else { return Ok(None) };
        if gates.any(|other| other != exit) {
            return Ok(None);
        }

        let within = self.words_within(&orbit, &exits, depth + 1)?;
        let after = self.words_through(&exit.transitions, depth + 1)?;
        let (Some(within), Some(mut after)) = (within, after) else { return Ok(None) };
        if exit.is_final {
            after = after.optional();
        }
        let words = Regex::sequence([within, after]);
        self.known[state.index()] = Some(words.clone());
        Ok(Some(words))
    }

    fn exit(&self, state: StateId, orbit: &IndexSet<StateId>) -> Exit<S> {
        let mut transitions = self.transitions[state.index()].to_vec();
        transitions.retain(|(_, target)| !orbit.contains(target));
        Exit { is_final: self.dfa.is_final(state), transitions }
    }

    /// The words that stay in `orbit`, from its first state to a gate.
    fn words_within(
        &self,
        orbit: &IndexSet<StateId>,
        exits: &[Exit<S>],
        depth: u64,
    ) -> Result<Option<Regex<S>>, LimitError> {
        let mut inner = Vec::new();
        for (source, member) in orbit.iter().enumerate() {
            for (symbol, target) in &self.transitions[member.index()] {
                if let Some(target) = orbit.get_index_of(target) {
                    inner.push((StateId::new(source), *symbol, StateId::new(target)));
                }
            }
        }
        if inner.is_empty() {
            return Ok(Some(Regex::empty_word()));
        }
        let finals = exits.iter().map(Exit::is_gate).collect();
        let dfa = Dfa::new(finals, inner).expect("a part of a deterministic automaton is one");
        expression(&dfa.minimized(), depth, self.context)
    }
}
