//! The automaton of a sentence, in the forms of `tree-core` that other crates can use.

use tree_core::automata::{Dfa, ForestDfa, StateId};
use tree_core::{Alphabet, Context, Error, ErrorKind, InputError, Label};

use super::compile::Automaton;
use super::diagram::Diagram;
use super::letters::Class;
use super::machine::{Sources, State};
use crate::logic::{Domain, Test};

impl Automaton {
    /// The labels that the query tests, in order of first use.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.letters.labels.iter().map(String::as_str)
    }

    /// The automaton of the forests that satisfy a query without free variables. The labels that
    /// it does not test stay one class. Time and memory are quadratic in the states.
    ///
    /// ```
    /// use mso_enum::tree_core::{Alphabet, Context, Forest, Source};
    /// use mso_enum::{Domain, Query};
    ///
    /// let context = Context::default();
    /// let text = r#"exists x. label(x, "a") and leaf(x)"#;
    /// let query = Query::parse_formula(&Source::new("in", text), &context)?;
    /// let automaton = query.compile(Domain::Forests, &context)?.to_forest_dfa(&context)?;
    /// let mut alphabet = Alphabet::new();
    /// let tree = Forest::parse(&Source::new("in", "r(b, a)"), &mut alphabet)?;
    /// assert!(automaton.accepts(&tree, &alphabet)?);
    /// assert!(automaton.to_forest_automaton(&alphabet, &context)?.accepts(&tree));
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidArgument`] if the query has a free variable or is not one on
    /// [`Domain::Forests`], and [`ErrorKind::Unsupported`] if it tests attributes or text. At the
    /// limit on memory.
    pub fn to_forest_dfa(&self, context: &Context) -> Result<ForestDfa, Error> {
        self.check_sentence(Domain::Forests)?;
        let names = Alphabet::from_iter(self.labels());
        let finals = self.machine.states().map(|state| self.machine.accepts(state)).collect();
        let step = |label: Option<Label>, below: StateId, beside: StateId| {
            let class = Class::of_label(label.map_or(names.len(), Label::index));
            let sources = Sources { below: state_of(below), beside: state_of(beside) };
            self.next_state(&class, sources)
        };
        Ok(ForestDfa::new(&names, finals, step, context)?)
    }

    /// The minimal automaton of the words over `letters` that satisfy a query without free
    /// variables. It takes about a step for each state and letter.
    ///
    /// ```
    /// use mso_enum::tree_core::{Context, Source};
    /// use mso_enum::{Domain, Query};
    ///
    /// let context = Context::default();
    /// let text = r#"not exists x, y. succ(x, y) and label(x, "a") and label(y, "a")"#;
    /// let query = Query::parse_formula(&Source::new("in", text), &context)?;
    /// let dfa = query.compile(Domain::Words, &context)?.to_dfa("abc".chars(), &context)?;
    /// assert!(dfa.accepts("abac".chars()) && !dfa.accepts("baa".chars()));
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Automaton::to_forest_dfa`], for [`Domain::Words`].
    pub fn to_dfa(
        &self,
        letters: impl IntoIterator<Item = char>,
        context: &Context,
    ) -> Result<Dfa<char>, Error> {
        self.check_sentence(Domain::Words)?;
        let classify = |letter: char| (letter, self.letters.class(&letter.to_string()));
        let letters: Vec<_> = letters.into_iter().map(classify).collect();
        // The automaton is deterministic, so each subset has one state.
        let dfa = Dfa::from_subsets([StateId::START], context, |subset, transitions| {
            let state = state_of(subset[0]);
            let sources = Sources { below: State::START, beside: state };
            for (letter, class) in &letters {
                transitions.push((*letter, self.next_state(class, sources)));
            }
            Ok(self.machine.accepts(state))
        })?;
        Ok(dfa.minimized())
    }

    /// Refuses a query that tests more than labels.
    pub(crate) fn check_tests(&self) -> Result<(), InputError> {
        let tested = match self.letters.others.first() {
            None => return Ok(()),
            Some(Test::HasAttribute(name) | Test::Attribute(name, _)) => {
                format!("the attribute `{name}`")
            }
            Some(Test::Text(_) | Test::Label(_)) => "text".to_owned(),
            Some(Test::Among(_)) => "positions".to_owned(),
        };
        let message = format!("the formula tests {tested}, but here it sees only labels and shape");
        let help = "attributes and text can be tested in a query on a document";
        Err(InputError::new(message).with_kind(ErrorKind::Unsupported).with_help(help))
    }

    fn check_sentence(&self, domain: Domain) -> Result<(), InputError> {
        self.check_domain(domain)?;
        if let Some(variable) = self.variables().first() {
            let message = format!("the formula has the free variable `{}`", variable.name());
            let error = InputError::new(message).with_kind(ErrorKind::InvalidArgument);
            return Err(error.with_help("bind it with `exists` or `forall`"));
        }
        self.check_tests()
    }

    /// What is left of a transition at a node of `class`. It depends on the variables alone.
    pub(crate) fn transition(&self, class: &Class, sources: Sources) -> Diagram {
        let first_variable = self.letters.bit(0);
        let is_set = |bit| self.letters.is_set(class, bit);
        self.machine.diagrams.restricted(self.machine.step(sources), first_variable, is_set)
    }

    fn next_state(&self, class: &Class, sources: Sources) -> StateId {
        let target = self.transition(class, sources).value();
        StateId::new(target.expect("a sentence has no variable to test") as usize)
    }
}

fn state_of(state: StateId) -> State {
    State(state.index() as u32)
}
