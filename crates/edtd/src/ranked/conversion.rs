//! Ranked automata as schemas whose content models are finite, and back.

use tree_core::automata::{Dfa, Regex, StateId};
use tree_core::{Context, Error, ErrorKind, IndexMap, LimitError};

use super::automaton::RankedAutomaton;
use super::table::{Rule, RuleBudget};
use crate::{Edtd, EdtdBuilder, TypeId};

impl RankedAutomaton {
    /// The same trees, with a type for each symbol and state that it leads to. It is unambiguous if the
    /// automaton is. The time is linear in the rules times the symbols.
    pub fn to_edtd(&self) -> Edtd {
        let mut rules_by_head: IndexMap<(&str, StateId), Vec<&Rule>> = IndexMap::default();
        for rule in &self.table.rules {
            let head = (self.symbol_name(rule.symbol), rule.target);
            rules_by_head.entry(head).or_default().push(rule);
        }
        let mut builder = EdtdBuilder::new();
        let mut type_of_head = Vec::new();
        let mut types_of_state = vec![Vec::new(); self.state_count()];
        for &(symbol, state) in rules_by_head.keys() {
            let ty = builder.add_type(&format!("{symbol}.{}", self.state_name(state)), symbol);
            type_of_head.push(ty);
            types_of_state[state.index()].push(ty);
            if self.table.is_final(state) {
                builder.add_start(ty);
            }
        }
        let any_type_of = |state: &StateId| {
            Regex::choice(types_of_state[state.index()].iter().copied().map(Regex::symbol))
        };
        for (&ty, rules) in type_of_head.iter().zip(rules_by_head.values()) {
            let words =
                rules.iter().map(|rule| Regex::sequence(rule.children.iter().map(any_type_of)));
            builder.define(ty, Regex::choice(words));
        }
        builder.build()
    }

    /// The trees of `schema`, with a state for each useful type and a rule for each word of its content
    /// model. A label becomes a symbol for each number of children that it can have.
    ///
    /// ```
    /// use edtd::tree_core::{Context, Source};
    /// use edtd::{Edtd, RankedAutomaton};
    ///
    /// let context = Context::default();
    /// let schema = Edtd::parse(&Source::new("in", "start f \n f -> (f | a), a \n a -> ()"), &context)?;
    /// let automaton = RankedAutomaton::from_edtd(&schema, &context)?;
    /// assert!(automaton.to_string().ends_with("f(f,a) -> f\nf(a,a) -> f\na -> a\n"));
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unsupported`] if a node can have any number of children. At the limits on states and
    /// memory, as a content model can have exponentially many words.
    pub fn from_edtd(schema: &Edtd, context: &Context) -> Result<Self, Error> {
        let schema = schema.reduced();
        if let Some(ty) = schema.types().find(|&ty| !schema.content(ty).is_finite()) {
            let name = schema.type_name(ty);
            let message = format!("`{name}` can have any number of children, so it has no rank");
            return Err(Error::input(ErrorKind::Unsupported, message));
        }
        let mut automaton = Self::new();
        for ty in schema.types() {
            automaton.intern_state(schema.type_name(ty));
        }
        let mut budget = RuleBudget::new("the ranked automaton", context);
        for ty in schema.types() {
            for_each_word(&schema.content(ty).to_dfa(context)?, |word| {
                budget.add(1, word.len())?;
                let children = word.iter().map(|&child| schema.type_name(child));
                automaton.add_rule(schema.label_name(ty), children, schema.type_name(ty));
                Ok(())
            })?;
        }
        for &ty in schema.starts() {
            automaton.add_final(schema.type_name(ty));
        }
        Ok(automaton)
    }
}

/// Visits the words of a minimal automaton without cycles, in lexicographic order.
fn for_each_word(
    dfa: &Dfa<TypeId>,
    mut visit: impl FnMut(&[TypeId]) -> Result<(), LimitError>,
) -> Result<(), LimitError> {
    let mut word = Vec::new();
    if dfa.is_final(StateId::START) {
        visit(&word)?;
    }
    // For each prefix of the word, the transitions that are still to be tried after it.
    let mut untried = vec![dfa.transitions(StateId::START).iter()];
    while let Some(transitions) = untried.last_mut() {
        let Some(&(ty, state)) = transitions.next() else {
            untried.pop();
            word.pop();
            continue;
        };
        word.push(ty);
        if dfa.is_final(state) {
            visit(&word)?;
        }
        untried.push(dfa.transitions(state).iter());
    }
    Ok(())
}
