//! A schema as a forest automaton.

use tree_core::automata::{Dfa, ForestAutomaton, Regex, StateId};
use tree_core::{Context, HashMap, HashSet, Label, LimitError};

use crate::{Content, Edtd, TypeId};

impl Edtd {
    /// The automaton of the valid trees in which each node has a label and a type that are one of the `pairs`.
    /// A type's state has its index. Content models are expanded over those types alone, within the limit on states.
    ///
    /// ```
    /// # use tree_core::{Context, Forest, Source};
    /// let context = Context::default();
    /// let schema = edtd::Edtd::parse(&Source::new("in", "start a \n a -> (a, a)?"), &context)?;
    /// let automaton = schema.to_automaton(schema.types().map(|ty| (schema.label(ty), ty)), &context)?;
    /// let accepts = |text| Forest::parse(&Source::new("in", text), &mut schema.alphabet().clone()).map(|tree| automaton.accepts(&tree));
    /// assert!(accepts("a(a, a)")? && !accepts("a(a)")?);
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    pub fn to_automaton(
        &self,
        pairs: impl IntoIterator<Item = (Label, TypeId)>,
        context: &Context,
    ) -> Result<ForestAutomaton, LimitError> {
        let (pairs, state) = (Vec::from_iter(pairs), |ty: TypeId| StateId::new(ty.index()));
        let used: HashSet<_> = pairs.iter().map(|pair| pair.1).collect();
        let symbol =
            |ty| if used.contains(&ty) { Regex::symbol(state(ty)) } else { Regex::choice([]) };
        let mut automaton = ForestAutomaton::new(
            Regex::choice(self.starts().iter().copied().map(symbol)).to_dfa(context)?,
        );
        let mut known = HashMap::<_, Dfa<StateId>>::default();
        for (label, ty) in pairs {
            let children = match (known.get(&self.content_id(ty)), self.content(ty)) {
                (Some(children), _) => children.clone(),
                (None, Content::Regex(regex)) => regex.substitute(symbol).to_dfa(context)?,
                (None, Content::Dfa(dfa)) => {
                    let edges = dfa.edges().map(|(from, ty, to)| (from, state(ty), to));
                    Dfa::new(dfa.states().map(|at| dfa.is_final(at)).collect(), edges)
                        .expect("the symbols stay distinct")
                }
            };
            known.entry(self.content_id(ty)).or_insert_with(|| children.clone());
            automaton.add_rule(label, children, state(ty));
        }
        Ok(automaton)
    }
}
