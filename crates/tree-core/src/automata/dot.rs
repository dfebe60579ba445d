//! Word automata in Graphviz's language.

use super::{Dfa, Nfa, StateId, Symbol};
use crate::dot::quote;

impl<S: Symbol> Dfa<S> {
    /// The automaton in Graphviz's language, with `name` giving each symbol's text. Linear time.
    ///
    /// ```
    /// use tree_core::automata::Regex;
    ///
    /// let dfa = Regex::symbol('a').star().to_dfa(&Default::default())?;
    /// assert!(dfa.to_dot(String::from).contains(r#"0 -> 0 [label="a"];"#));
    /// # Ok::<(), tree_core::LimitError>(())
    /// ```
    pub fn to_dot<N: AsRef<str>>(&self, name: impl Fn(S) -> N) -> String {
        let mut text = String::from(HEAD);
        for state in self.states() {
            write_state(state, self.is_final(state), self.transitions(state), &name, &mut text);
        }
        text + "}\n"
    }
}

impl<S: Symbol> Nfa<S> {
    /// The automaton in Graphviz's language, as [`Dfa::to_dot`] writes it. Linear time.
    pub fn to_dot<N: AsRef<str>>(&self, name: impl Fn(S) -> N) -> String {
        let mut text = String::from(HEAD);
        for state in self.states() {
            write_state(state, self.is_final(state), self.transitions(state), &name, &mut text);
        }
        text + "}\n"
    }
}

/// The opening of the graph, with the arrow that marks the start state.
const HEAD: &str = "digraph {\n  rankdir=LR;\n  start [shape=point];\n  start -> 0;\n";

/// Appends a state and the transitions that leave it.
fn write_state<S: Symbol, N: AsRef<str>>(
    state: StateId,
    is_final: bool,
    transitions: &[(S, StateId)],
    name: impl Fn(S) -> N,
    text: &mut String,
) {
    let source = state.index();
    let shape = if is_final { "doublecircle" } else { "circle" };
    text.push_str(&format!("  {source} [shape={shape}];\n"));
    for &(symbol, target) in transitions {
        let label = quote(name(symbol).as_ref());
        text.push_str(&format!("  {source} -> {} [label={label}];\n", target.index()));
    }
}
