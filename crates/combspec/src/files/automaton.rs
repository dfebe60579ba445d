//! From an expression or an automaton to a grammar: a class for each state, with the runs from there to the end.

use tree_core::automata::{Dfa, Regex, StateId, Unambiguous};
use tree_core::{Context, LimitError};

use super::grammar::Grammar;
use super::symbols::{Symbol, Symbols};
use crate::SpecBuilder;

impl Grammar {
    /// The words of an expression, however ambiguous it is, by [`Regex::to_unambiguous`]. So an unambiguous
    /// expression is not determinised where that is dear, and takes at most quadratic time then.
    ///
    /// Counts and samples are those of words either way. But where [`Grammar::word_order`] gives an order,
    /// only that one is lexicographic, and a [`Lister`](crate::Lister) on [`Grammar::spec`] is not.
    ///
    /// ```
    /// use combspec::Grammar;
    /// use combspec::tree_core::{Context, Limit, Source};
    ///
    /// let context = Context::default().with_limit(Limit::States, 1000);
    /// let regex = Grammar::parse_regex(&Source::new("regex", "(a|b)*a(a|b){20}"), &context)?;
    /// let grammar = Grammar::from_expression(&regex, &context)?;
    /// assert_eq!(grammar.spec().count(30, &context)?, (1u32 << 29).into());
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Regex::to_unambiguous`].
    pub fn from_expression(regex: &Regex<char>, context: &Context) -> Result<Self, LimitError> {
        regex.to_unambiguous(context).map(Self::from_automaton)
    }

    /// The words of an automaton, in O(m log m) time for m transitions.
    pub fn from_dfa(dfa: &Dfa<char>) -> Self {
        Self::from_automaton(Unambiguous::Deterministic(dfa.minimized()))
    }

    /// The same words from the minimal deterministic automaton, if this grammar has a
    /// [`word_order`](Grammar::word_order). Any other is only copied. It can take exponential time.
    ///
    /// # Errors
    ///
    /// Those of [`Nfa::to_dfa`](tree_core::automata::Nfa::to_dfa).
    pub fn determinized(&self, context: &Context) -> Result<Self, LimitError> {
        match &self.automaton {
            Some(Unambiguous::Nondeterministic(nfa)) => Ok(Self::from_dfa(&nfa.to_dfa(context)?)),
            _ => Ok(self.clone()),
        }
    }

    pub(super) fn from_automaton(automaton: Unambiguous<char>) -> Self {
        let mut builder = SpecBuilder::new();
        let mut symbols = Symbols::default();
        let classes: Vec<_> = automaton.states().map(|_| builder.declare("")).collect();
        for state in automaton.states() {
            let mut alternatives = Vec::new();
            if automaton.is_final(state) {
                alternatives.push(builder.unit());
            }
            // Only neighbours are grouped, which keeps the order of a deterministic automaton lexicographic.
            for run in automaton.transitions(state).chunk_by(|a, b| a.1 == b.1) {
                let mut letters = Vec::with_capacity(run.len());
                for (letter, _) in run {
                    letters
                        .push(builder.atom(symbols.intern(Symbol::Terminal(letter.to_string()))));
                }
                let parts = [builder.union(letters), classes[run[0].1.index()]];
                alternatives.push(builder.product(parts));
            }
            let body = builder.union(alternatives);
            builder.define(classes[state.index()], body);
        }
        let spec =
            builder.build(classes[StateId::START.index()]).expect("every step reads a letter");
        Self { is_regular: true, automaton: Some(automaton), ..Self::new(spec, symbols) }
    }
}
