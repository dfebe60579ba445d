//! An expression for any automaton, by state elimination.
//!
//! The automaton gets a new source and a new sink, and its edges are labelled with expressions. A
//! state is removed by replacing each path `p -> state -> q` with an edge `into, loop*, out`. When
//! all are gone, the edge from the source to the sink has the language.

use std::cmp::Reverse;

use super::labels::{Row, by_target, check_size, size};
use crate::automata::{Dfa, Regex, StateId, Symbol};
use crate::{Context, Limit, LimitError};

/// Each elimination looks at every row, and a look is a hash look-up of about this many steps.
const STEPS_PER_ROW: u64 = 20;

/// Some expression for the language. The states that copy the least text go first.
pub(super) fn expression<S: Symbol>(
    dfa: &Dfa<S>,
    context: &Context,
) -> Result<Regex<S>, LimitError> {
    let source = StateId::new(dfa.state_count());
    let sink = StateId::new(dfa.state_count() + 1);
    let mut rows = Vec::new();
    for state in dfa.states() {
        let mut row = by_target(dfa.transitions(state));
        if dfa.is_final(state) {
            row.insert(sink, Regex::empty_word());
        }
        rows.push(row);
    }
    rows.push(Row::from_iter([(StateId::START, Regex::empty_word())]));
    let steps = STEPS_PER_ROW * (rows.len() as u64).pow(2);
    context.check(Limit::Work, steps, "writing an automaton as an expression")?;

    let mut remaining: Vec<_> = dfa.states().collect();
    while !remaining.is_empty() {
        let entering = entering_sizes(&rows);
        check_size(entering.iter().sum(), context)?;
        remaining.sort_by_cached_key(|state| {
            let leaving: usize = rows[state.index()].values().map(size).sum();
            Reverse(entering[state.index()] * leaving)
        });
        if let Some(cheapest) = remaining.pop() {
            eliminate(cheapest, &mut rows, context)?;
        }
    }
    Ok(rows[source.index()].shift_remove(&sink).unwrap_or_else(Regex::empty_set))
}

/// For each state and the sink, the total size of the expressions on the edges into it.
fn entering_sizes<S: Symbol>(rows: &[Row<S>]) -> Vec<usize> {
    let mut sizes = vec![0; rows.len() + 1];
    for (target, regex) in rows.iter().flatten() {
        sizes[target.index()] += size(regex);
    }
    sizes
}

/// Replaces the paths through `state` by edges.
fn eliminate<S: Symbol>(
    state: StateId,
    rows: &mut [Row<S>],
    context: &Context,
) -> Result<(), LimitError> {
    let mut leaving = std::mem::take(&mut rows[state.index()]);
    let loops = leaving.shift_remove(&state).map_or_else(Regex::empty_word, Regex::star);
    for row in rows {
        let Some(into) = row.shift_remove(&state) else { continue };
        for (&target, out) in &leaving {
            let path = Regex::sequence([into.clone(), loops.clone(), out.clone()]);
            let direct = row.entry(target).or_insert_with(Regex::empty_set);
            *direct = Regex::choice([direct.clone(), path]);
            check_size(size(direct), context)?;
        }
    }
    Ok(())
}
