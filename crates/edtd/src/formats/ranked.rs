//! Bottom-up automata on ranked trees, as schemas whose content models have words of fixed length.

use tree_core::automata::{Regex, StateId};
use tree_core::{IndexMap, IndexSet};

use crate::{Edtd, EdtdBuilder};

/// A bottom-up automaton on ranked trees, deterministic or not. Symbols and states are named by
/// strings, and each method takes time linear in its arguments.
///
/// [`Display`](std::fmt::Display) writes the text that [`RankedAutomaton::parse_timbuk`] reads.
///
/// ```
/// let mut automaton = edtd::RankedAutomaton::new();
/// automaton.add_rule("zero", [], "even");
/// automaton.add_rule("succ", ["even"], "odd");
/// automaton.add_rule("succ", ["odd"], "even");
/// automaton.add_final("even");
/// assert!(automaton.to_string().contains("succ(even) -> odd"));
/// let counts = automaton.to_edtd().counts(3, &Default::default(), &Default::default())?;
/// assert_eq!(counts, [0u32, 1, 0, 1].map(Into::into));
/// # Ok::<(), edtd::tree_core::LimitError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RankedAutomaton {
    /// The name of each state.
    pub(super) states: IndexSet<String>,
    pub(super) finals: Vec<StateId>,
    /// For each head, the states of the children in each of its rules.
    pub(super) rules: IndexMap<Head, Vec<Vec<StateId>>>,
}

/// A rule without its children: a symbol, and the state that it leads to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Head {
    pub(super) symbol: String,
    pub(super) state: StateId,
}

impl RankedAutomaton {
    /// An automaton without rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the rule `symbol(children) -> state`.
    pub fn add_rule<'a>(
        &mut self,
        symbol: &str,
        children: impl IntoIterator<Item = &'a str>,
        state: &str,
    ) {
        let children = children.into_iter().map(|child| self.add_state(child)).collect();
        let head = Head { symbol: symbol.to_owned(), state: self.add_state(state) };
        self.rules.entry(head).or_default().push(children);
    }

    /// Accepts the trees that reach `state`.
    pub fn add_final(&mut self, state: &str) {
        let state = self.add_state(state);
        self.finals.push(state);
    }

    /// The state called `name`, which is new if there was none.
    pub(super) fn add_state(&mut self, name: &str) -> StateId {
        let (index, _) = self.states.insert_full(name.to_owned());
        StateId::new(index)
    }

    /// The same trees, with a type for each symbol and state that it leads to. It is unambiguous if the
    /// automaton is. The time is linear in the rules times the symbols.
    pub fn to_edtd(&self) -> Edtd {
        let mut builder = EdtdBuilder::new();
        let mut type_of_head = Vec::new();
        let mut types_of_state = vec![Vec::new(); self.states.len()];
        for Head { symbol, state } in self.rules.keys() {
            let ty = builder.add_type(&format!("{symbol}.{}", self.states[state.index()]), symbol);
            type_of_head.push(ty);
            types_of_state[state.index()].push(ty);
        }
        let any_type_of = |state: &StateId| {
            Regex::choice(types_of_state[state.index()].iter().copied().map(Regex::symbol))
        };
        for (&ty, rules) in type_of_head.iter().zip(self.rules.values()) {
            let words =
                rules.iter().map(|children| Regex::sequence(children.iter().map(any_type_of)));
            builder.define(ty, Regex::choice(words));
        }
        for state in &self.finals {
            for &ty in &types_of_state[state.index()] {
                builder.add_start(ty);
            }
        }
        builder.build()
    }
}
