//! The terms of a `.spec` file, or the words of a grammar, that an automaton accepts.

use tree_core::automata::{Dfa, ForestDfa, Nfa, Unambiguous};
use tree_core::{Context, IndexSet, LimitError};

use super::grammar::{FIRST_TERMINAL, Grammar};
use super::spec_file::{Mark, SpecFile};
use crate::filter::{AcceptedBy, TagMeaning, WordAcceptedBy, with_room_for_summaries};

impl SpecFile {
    /// The same file with only the members whose [terms](SpecFile::term) `automaton` accepts. Labels
    /// match by name. The cost is that of filtering by [`AcceptedBy`].
    ///
    /// ```
    /// use combspec::SpecFile;
    /// use combspec::tree_core::automata::{ForestDfa, StateId};
    /// use combspec::tree_core::{Alphabet, Context, Source};
    ///
    /// // The state is the parity of the number of nodes with the label `a`.
    /// let context = Context::default();
    /// let step = |label: Option<_>, below: StateId, beside: StateId| {
    ///     StateId::new((usize::from(label.is_some()) + below.index() + beside.index()) % 2)
    /// };
    /// let even = ForestDfa::new(&Alphabet::from_iter(["a"]), vec![true, false], step, &context)?;
    /// let words = SpecFile::parse(&Source::new("f", "W = Seq(Z[a] + Z[b])"), &context)?;
    /// assert_eq!(words.filtered(&even, &context)?.spec().count(10, &context)?, 512u32.into());
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Spec::filtered`](crate::Spec::filtered).
    pub fn filtered(&self, automaton: &ForestDfa, context: &Context) -> Result<Self, LimitError> {
        let class = |label| automaton.class(self.alphabet().name(label));
        let meanings = self.marks.iter().map(|mark| match *mark {
            Mark::Open(label) => TagMeaning::Open(class(label)),
            Mark::Leaf(label) => TagMeaning::Leaf(class(label)),
            Mark::Close => TagMeaning::Close,
        });
        let condition = AcceptedBy::new(automaton, meanings);
        let limits = with_room_for_summaries(context, automaton.state_count());
        let mut file = self.clone();
        file.spec = self.spec.filtered(&condition, &limits)?;
        Ok(file)
    }
}

impl Grammar {
    /// The characters of its terminals, each once.
    pub fn letters(&self) -> impl Iterator<Item = char> {
        IndexSet::from_iter(self.terminals().flat_map(str::chars)).into_iter()
    }

    /// The grammar of the members whose words `automaton` accepts. It knows the same terminals,
    /// though a regular one may give them other tags.
    ///
    /// For a regular expression it costs the product of the two automata. A context-free grammar can
    /// need a copy of each rule for each way in which a word transforms the states.
    ///
    /// ```
    /// use combspec::Grammar;
    /// use combspec::tree_core::automata::Regex;
    /// use combspec::tree_core::{Context, Source};
    ///
    /// let context = Context::default();
    /// let brackets = Grammar::parse(&Source::new("f", r#"S -> "(" S ")" S | """#), &context)?;
    /// let nested = Regex::sequence([Regex::symbol('(').star(), Regex::symbol(')').star()]);
    /// let both = brackets.filtered(&nested.to_dfa(&context)?, &context)?;
    /// assert_eq!(both.spec().count(10, &context)?, 1u32.into());
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// At the limits on states, work and memory.
    pub fn filtered(&self, automaton: &Dfa<char>, context: &Context) -> Result<Self, LimitError> {
        if let Some(own) = &self.automaton {
            let mut grammar = Self::from_automaton(intersection(own, automaton, context)?);
            grammar.terminals.extend(self.terminals.iter().cloned());
            return Ok(grammar);
        }
        let texts = [""; FIRST_TERMINAL].into_iter().chain(self.terminals());
        let condition = WordAcceptedBy::new(automaton, texts);
        let limits = with_room_for_summaries(context, automaton.state_count());
        let mut grammar = self.clone();
        grammar.spec = self.spec.filtered(&condition, &limits)?;
        Ok(grammar)
    }
}

/// The words of both. `other` has one run on each, so the product is unambiguous too.
fn intersection(
    own: &Unambiguous<char>,
    other: &Dfa<char>,
    context: &Context,
) -> Result<Unambiguous<char>, LimitError> {
    match own {
        Unambiguous::Deterministic(dfa) => {
            Ok(Unambiguous::Deterministic(dfa.intersection(other, context)?))
        }
        Unambiguous::Nondeterministic(nfa) => {
            let finals = other.states().map(|state| other.is_final(state)).collect();
            let other = Nfa::new(finals, other.edges()).expect("a DFA is an NFA");
            Ok(Unambiguous::Nondeterministic(nfa.intersection(&other, context)?))
        }
    }
}
