//! The search for a string of a term.
//!
//! It splits the term into cases of [length](super::lengths), and tries each under ever tighter
//! *relaxations*, supersets with smaller counters. There it walks the automaton with the upper bounds of
//! the [cells](super::cells), which misses no string: finding none is a proof. A string that it does find
//! is only a candidate until the validator agrees. If that refuses it, the cells learn from its tokens,
//! and the walk is repeated. This is counterexample-guided refinement.

use tree_core::IndexMap;

use super::Found;
use super::cells::{Cells, Guard, Side};
use super::derivatives::Assumption;
use super::lengths::{self, LengthCase};
use super::terms::{Term, Terms};
use crate::values::tokens;

/// How often the cells are corrected by a string that proved to be no witness. A correction rules out
/// only the tokens of that string, so this need not end by itself.
const CORRECTIONS: usize = 24;
/// One walk may use this share of the budget, so that a hard case leaves some for the others.
const WALKS_PER_BUDGET: u64 = 3;

const TOO_LARGE: &str = "the automata of their patterns and lengths are too large";
const NO_WITNESS: &str =
    "it depends on which values their patterns can spell, or on namespace declarations";

/// How a walk through an automaton ended.
enum Walk {
    Empty,
    Shortest(String),
    OutOfBudget,
}

/// One search, with its budget.
pub(super) struct Search<'a> {
    terms: &'a mut Terms,
    prefixes: &'a [(String, String)],
    /// The validator's word on whether a string answers the question.
    fits: &'a dyn Fn(&str) -> bool,
    budget: u64,
    /// The value of [`Terms::work`] at which the search gives up.
    deadline: u64,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        terms: &'a mut Terms,
        prefixes: &'a [(String, String)],
        fits: &'a dyn Fn(&str) -> bool,
        budget: u64,
    ) -> Self {
        let deadline = terms.work + budget;
        Self { terms, prefixes, fits, budget, deadline }
    }

    /// A string of `goal` that fits, or the proof that `goal` is empty.
    pub(super) fn run(mut self, goal: Term) -> Found {
        let mut answer = Found::Nothing;
        for case in lengths::cases(self.terms, goal) {
            match self.in_case(goal, &case) {
                Found::Nothing => {}
                Found::String(text) => return Found::String(text),
                unknown => answer = unknown,
            }
        }
        answer
    }

    /// Searches the strings of `goal` that have the lengths of `case`.
    fn in_case(&mut self, goal: Term, case: &LengthCase) -> Found {
        let simplified = case.simplify(self.terms, goal);
        if simplified == Term::NOTHING {
            return Found::Nothing;
        }
        let mut reason = String::new();
        for relaxation in case.relaxations(self.terms) {
            match self.in_relaxation(simplified, relaxation, case) {
                Found::Unknown(cause) => reason = cause,
                decided => return decided,
            }
        }
        Found::Unknown(reason)
    }

    /// Searches `simplified` within `relaxation`, a set that holds all strings of `case`.
    fn in_relaxation(&mut self, simplified: Term, relaxation: Term, case: &LengthCase) -> Found {
        let term = self.terms.and([simplified, relaxation]);
        let mut cells = match Cells::new(self.terms, term, self.prefixes) {
            Ok(cells) => cells,
            Err(reason) => return Found::Unknown(reason),
        };
        for _ in 0..CORRECTIONS {
            let upper = cells.guards(self.terms, Side::Upper);
            let possible = match self.walk(term, &upper) {
                Walk::Empty => return Found::Nothing,
                Walk::Shortest(text) => Some(text),
                Walk::OutOfBudget => None,
            };
            // A string from the lower bounds meets its conditions for certain, so it is tried first.
            let mut candidates = Vec::new();
            if self.terms.has_conditions(term) {
                let lower = cells.guards(self.terms, Side::Lower);
                if let Walk::Shortest(text) = self.walk(term, &lower) {
                    candidates.push(text);
                }
            }
            candidates.extend(possible.clone());
            for text in candidates {
                if let Some(witness) = case.stretch(self.terms, simplified, &text, self.fits) {
                    return Found::String(witness);
                }
            }
            let Some(possible) = possible else { return Found::Unknown(TOO_LARGE.to_owned()) };
            let mut has_learned = false;
            for token in tokens(&possible) {
                has_learned |= cells.learn(self.terms, token);
            }
            if !has_learned {
                break;
            }
        }
        Found::Unknown(NO_WITNESS.to_owned())
    }

    /// Walks the derivatives of `start` breadth first. Where a condition is asked of the next token,
    /// the walk tries each of `guards`, and holds the token to it.
    fn walk(&mut self, start: Term, guards: &[Guard]) -> Walk {
        if start == Term::NOTHING {
            return Walk::Empty;
        }
        let terms = &mut *self.terms;
        let deadline = self.deadline.min(terms.work + self.budget / WALKS_PER_BUDGET);
        let unguarded = [Guard { assumed: Assumption::NONE, ahead: Term::ANYTHING }];
        // Each state with the index of the one before it, and the character between them.
        let mut reached: IndexMap<Term, Option<(usize, char)>> =
            IndexMap::from_iter([(start, None)]);
        if terms.is_nullable(start) {
            return Walk::Shortest(String::new());
        }
        let mut index = 0;
        while let Some((&state, _)) = reached.get_index(index) {
            let guards = if terms.starts_with_condition(state) { guards } else { &unguarded };
            for guard in guards {
                let guarded = match guard.ahead {
                    Term::ANYTHING => state,
                    ahead => terms.and([state, ahead]),
                };
                for &character in terms.representatives(guarded).iter() {
                    if terms.work > deadline {
                        return Walk::OutOfBudget;
                    }
                    let next = terms.derive(guarded, character, guard.assumed);
                    if next == Term::NOTHING || reached.contains_key(&next) {
                        continue;
                    }
                    reached.insert(next, Some((index, character)));
                    if terms.is_nullable(next) {
                        return Walk::Shortest(path_to_last(&reached));
                    }
                }
            }
            index += 1;
        }
        Walk::Empty
    }
}

/// The characters that lead to the state that was reached last.
fn path_to_last(reached: &IndexMap<Term, Option<(usize, char)>>) -> String {
    let mut backwards = Vec::new();
    let mut index = reached.len() - 1;
    while let Some((previous, character)) = reached[index] {
        backwards.push(character);
        index = previous;
    }
    backwards.into_iter().rev().collect()
}
