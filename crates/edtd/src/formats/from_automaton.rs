//! A forest automaton as a schema: each rule is a type.

use tree_core::automata::{Dfa, ForestAutomaton, StateId};
use tree_core::{Alphabet, Context, HashMap, Limit, LimitError};

use crate::schema::builder::EdtdBuilder;
use crate::schema::ids::{ContentId, TypeId};
use crate::schema::model::Edtd;

/// About what a transition takes, with its copies while an automaton is minimised.
const TRANSITION_BYTES: usize = 32;

impl Edtd {
    /// The schema of the trees over `alphabet` that `automaton` accepts. Labels match by name if the automaton knows
    /// its names, and else they are those of `alphabet`. The schema is unambiguous if the automaton is deterministic.
    /// Each transition of a rule is copied for each rule that gives its state.
    ///
    /// ```
    /// # use edtd::Edtd;
    /// # use edtd::tree_core::{Context, Source};
    /// let context = Context::default();
    /// let schema = Edtd::parse(&Source::new("in", "start a \n a -> (a, b)? \n b -> ()"), &context)?;
    /// let automaton = schema.forest_automaton(&context)?;
    /// assert!(Edtd::from_forest_automaton(&automaton, schema.alphabet(), &context)?.is_equivalent(&schema, &context)?);
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the content models pass [`Limit::Memory`].
    pub fn from_forest_automaton(
        automaton: &ForestAutomaton,
        alphabet: &Alphabet,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let mut builder = EdtdBuilder::new();
        let mut types_of_state = HashMap::<StateId, Vec<TypeId>>::default();
        let mut rules = Vec::new();
        for (label, name) in alphabet.iter() {
            let own = if automaton.has_names() { automaton.label_named(name) } else { Some(label) };
            let Some(own) = own else { continue };
            for (children, state) in automaton.rules(own) {
                let ty = builder.add_type(name, name);
                types_of_state.entry(*state).or_default().push(ty);
                rules.push((ty, children));
                if automaton.roots().accepts([*state]) {
                    builder.add_start(ty);
                }
            }
        }

        let mut contents = HashMap::<&Dfa<StateId>, ContentId>::default();
        let mut bytes = 0;
        for (ty, children) in rules {
            if !contents.contains_key(children) {
                let mut edges = Vec::new();
                for (source, state, target) in children.edges() {
                    let types = types_of_state.get(&state).map_or(&[][..], Vec::as_slice);
                    bytes += TRANSITION_BYTES * types.len();
                    context.check(Limit::Memory, bytes as u64, "the schema of the automaton")?;
                    edges.extend(types.iter().map(|&child| (source, child, target)));
                }
                let finals = children.states().map(|state| children.is_final(state)).collect();
                let dfa = Dfa::new(finals, edges).expect("a type has one state");
                contents.insert(children, builder.add_content(dfa));
            }
            builder.set_content(ty, contents[children]);
        }
        Ok(builder.build().reduced())
    }
}
