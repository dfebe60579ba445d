//! Which particle takes a child in XSD 1.1, where several could.
//!
//! A declaration takes a child before a wildcard does, and a wildcard before open content. Which of
//! them compete depends on the children so far, so the content model is made an automaton, and each
//! state loses the transitions that a stronger particle takes away.

use edtd::{Content, TypeId};
use tree_core::automata::{Dfa, Matcher, Regex};
use tree_core::{Context, HashMap, IndexSet, Limit, LimitError};

use crate::xsd::components::{Components, Term};

/// The largest automaton that is built for this.
const MAX_STATES: u64 = 2000;

/// A content model, with the types that each of its terms would stand for if it had no rival.
pub(super) struct Competition<'a> {
    pub(super) components: &'a Components,
    pub(super) terms: &'a Regex<Term>,
    pub(super) types: &'a HashMap<Term, Vec<TypeId>>,
    /// Whether an element may have no children, which depends on more than `terms`.
    pub(super) allows_no_children: bool,
}

impl Competition<'_> {
    /// The words in which each child goes to the strongest term that can take it. `None` if no term
    /// ever loses a child. `name_of` gives the element name of a type.
    pub(super) fn settle<'n>(
        &self,
        name_of: impl Fn(TypeId) -> &'n str,
        context: &Context,
    ) -> Result<Option<Content>, LimitError> {
        let max_states = MAX_STATES.min(context.limit(Limit::States));
        let context = &context.clone().with_limit(Limit::States, max_states);
        let mut matcher = Matcher::of_regex(self.terms, context)?;
        // The states of the matcher, and whether a child has been read.
        let mut states = IndexSet::from_iter([(vec![matcher.start()], false)]);
        let mut has_loser = false;
        let expand = |subset: &[u32], moves: &mut Vec<(TypeId, u32)>| {
            let mut is_final = false;
            for &index in subset {
                let (sources, has_child) = states[index as usize].clone();
                is_final |=
                    if has_child { matcher.may_end(&sources) } else { self.allows_no_children };
                let rivals = matcher.expected(&sources);
                for &term in &rivals {
                    let mut targets = Vec::new();
                    matcher.step(&sources, |other| other == term, &mut targets, context)?;
                    let (next, _) = states.insert_full((targets, true));
                    for &ty in &self.types[&term] {
                        if self.loses(term, name_of(ty), &rivals) {
                            has_loser = true;
                        } else {
                            moves.push((ty, next as u32));
                        }
                    }
                }
            }
            Ok(is_final)
        };
        let automaton = Dfa::from_subsets([0], context, expand)?;
        Ok(has_loser.then(|| automaton.minimized().into()))
    }

    /// Whether one of the `rivals` takes a child called `name` before `term` can.
    fn loses(&self, term: Term, name: &str, rivals: &[Term]) -> bool {
        let Term::Any(own) = term else { return false };
        let is_open_content = self.components.wildcard(own).is_open_content;
        rivals.iter().any(|&rival| match rival {
            Term::Element(element) => self.components.name(element) == name,
            Term::Any(other) => {
                let other = self.components.wildcard(other);
                is_open_content && !other.is_open_content && other.admits_name(name)
            }
        })
    }
}
