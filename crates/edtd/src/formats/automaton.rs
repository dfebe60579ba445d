//! A schema as a forest automaton: each type is a state, and each content model a rule.

use tree_core::automata::{Dfa, ForestAutomaton, Regex, StateId};
use tree_core::{Alphabet, Context, HashMap, HashSet, Label, LimitError};

use crate::schema::content::renamed_dfa;
use crate::schema::expansion::expand;
use crate::schema::trees::label_name_in;
use crate::{Content, ContentId, Edtd, TypeId};

impl Edtd {
    /// The automaton of the valid trees. It knows the names of its labels, and a type's state has
    /// the type's index. The cost is that of expanding each content model.
    ///
    /// ```
    /// # use edtd::tree_core::{Alphabet, Context, Forest, Source};
    /// let context = Context::default();
    /// let schema = edtd::Edtd::parse(&Source::new("in", "start a \n a -> (a, a)?"), &context)?;
    /// let automaton = schema.forest_automaton(&context)?;
    /// let parse = |text| Forest::parse(&Source::new("in", text), &mut Alphabet::new());
    /// assert!(automaton.accepts(&parse("a(a, a)")?));
    /// assert!(!automaton.accepts(&parse("b(b, b)")?));
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a content model's automaton passes the limit on states or on memory.
    pub fn forest_automaton(&self, context: &Context) -> Result<ForestAutomaton, LimitError> {
        let pairs = self.types().map(|ty| (self.label(ty), ty));
        self.to_automaton_by_name(pairs, self.alphabet(), context)
    }

    /// The automaton of the valid trees in which each node has a label and a type that are one of
    /// the `pairs`. The labels are from `alphabet`, whose names the automaton knows. A type's state
    /// has the type's index. Content models are expanded over the types in `pairs` alone.
    ///
    /// ```
    /// # use edtd::tree_core::{Alphabet, Context, Forest, Source};
    /// let context = Context::default();
    /// let schema = edtd::Edtd::parse(&Source::new("in", "start a \n a -> (a, a)?"), &context)?;
    /// let mut alphabet = Alphabet::new();
    /// let tree = Forest::parse(&Source::new("in", "x(y, y)"), &mut alphabet)?;
    /// let pairs = alphabet.iter().map(|(label, _)| (label, schema.starts()[0]));
    /// assert!(schema.to_automaton_by_name(pairs, &alphabet, &context)?.accepts(&tree));
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `alphabet` lacks one of the labels or the schema one of the types, and as
    /// [`Edtd::forest_automaton`].
    pub fn to_automaton_by_name(
        &self,
        pairs: impl IntoIterator<Item = (Label, TypeId)>,
        alphabet: &Alphabet,
        context: &Context,
    ) -> Result<ForestAutomaton, LimitError> {
        let pairs = Vec::from_iter(pairs);
        for &(label, _) in &pairs {
            label_name_in(alphabet, label)?;
        }
        Ok(self.unnamed_automaton(&pairs, context)?.with_names(alphabet))
    }

    /// As [`Edtd::to_automaton_by_name`], without the alphabet. If `pairs` are exactly all types,
    /// each with its own label, the automaton has the schema's names. Otherwise it has none, and
    /// is right only for forests over the alphabet that the labels are from.
    ///
    /// # Errors
    ///
    /// If the schema lacks one of the types, and as [`Edtd::forest_automaton`].
    #[deprecated(note = "use `forest_automaton`, or `to_automaton_by_name` for other labels")]
    pub fn to_automaton(
        &self,
        pairs: impl IntoIterator<Item = (Label, TypeId)>,
        context: &Context,
    ) -> Result<ForestAutomaton, LimitError> {
        let pairs = Vec::from_iter(pairs);
        let automaton = self.unnamed_automaton(&pairs, context)?;
        let types: HashSet<TypeId> = pairs.iter().map(|&(_, ty)| ty).collect();
        let has_own_labels = pairs.iter().all(|&(label, ty)| label == self.label(ty));
        if has_own_labels && types.len() == self.type_count() {
            return Ok(automaton.with_names(self.alphabet()));
        }
        Ok(automaton)
    }

    fn unnamed_automaton(
        &self,
        pairs: &[(Label, TypeId)],
        context: &Context,
    ) -> Result<ForestAutomaton, LimitError> {
        self.check_types(pairs.iter().map(|&(_, ty)| ty))?;
        let used: HashSet<TypeId> = pairs.iter().map(|&(_, ty)| ty).collect();
        // Leaving out the other types can shrink an all-group's automaton exponentially.
        let symbol = |ty| {
            if used.contains(&ty) { Regex::symbol(state_of(ty)) } else { Regex::empty_set() }
        };
        let roots = Regex::choice(self.starts().iter().copied().map(symbol));
        let mut automaton = ForestAutomaton::new(roots.to_dfa(context)?);
        let mut expanded = HashMap::<ContentId, Dfa<StateId>>::default();
        for &(label, ty) in pairs {
            let content = self.content_id(ty);
            let children = match (expanded.get(&content), self.content(ty)) {
                (Some(children), _) => children.clone(),
                (None, Content::Regex(regex)) => expand(&regex.substitute(symbol), context)?,
                (None, Content::Dfa(dfa)) => renamed_dfa(dfa, state_of),
            };
            expanded.entry(content).or_insert_with(|| children.clone());
            automaton.add_rule(label, children, state_of(ty));
        }
        Ok(automaton)
    }
}

fn state_of(ty: TypeId) -> StateId {
    StateId::new(ty.index())
}
