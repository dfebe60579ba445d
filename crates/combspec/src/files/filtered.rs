//! The terms of a `.spec` file, or the words of a grammar, that an automaton accepts.

use tree_core::automata::{Dfa, ForestDfa, Nfa, StateId, Unambiguous};
use tree_core::{Context, HashMap, Limit, LimitError};

use super::grammar::Grammar;
use super::spec_file::SpecFile;
use super::spec_reader::Mark;
use super::symbols::Symbol;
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
    /// At the limits on states, work and memory. An ANTLR grammar is an
    /// [invalid argument](tree_core::ErrorKind::InvalidArgument), as its members have no fixed text.
    pub fn filtered(&self, automaton: &Dfa<char>, context: &Context) -> Result<Self, LimitError> {
        if let Some(own) = &self.automaton {
            let mut grammar = Self::from_automaton(intersection(own, automaton, context)?);
            for terminal in self.terminals() {
                grammar.symbols.intern(Symbol::Terminal(terminal.to_owned()));
            }
            return Ok(grammar);
        }
        if self.lexicon.is_some() {
            let message = "the members of an ANTLR grammar are tokens, which a condition on characters cannot select";
            return Err(LimitError::invalid_argument(message));
        }
        let mut texts = Vec::new();
        let automaton = if self.symbols.has_bytes() {
            for (tag, _) in self.symbols.iter() {
                texts.push(self.symbols.bytes(tag).iter().copied().map(char::from).collect());
            }
            &reading_bytes(automaton, context)?
        } else {
            for (tag, _) in self.symbols.iter() {
                texts.push(self.terminal(tag).unwrap_or("").to_owned());
            }
            automaton
        };
        let condition = WordAcceptedBy::new(automaton, texts.iter().map(String::as_str));
        let limits = with_room_for_summaries(context, automaton.state_count());
        let spec = self.spec.filtered(&condition, &limits)?;
        Ok(Self { spec, is_filtered: true, ..self.clone() })
    }
}

/// The automaton for the UTF-8 of the words of `automaton`, with each byte as the character of that number.
fn reading_bytes(automaton: &Dfa<char>, context: &Context) -> Result<Dfa<char>, LimitError> {
    /// Minimising takes several times the room of the edges.
    const BYTES_PER_EDGE: u64 = 64;
    let bytes = BYTES_PER_EDGE * automaton.edges().count() as u64;
    context.check(Limit::Memory, bytes, "the automaton over large classes of characters")?;
    let mut finals: Vec<bool> = automaton.states().map(|state| automaton.is_final(state)).collect();
    let mut edges = Vec::new();
    // The states within a character, by the state and the byte before them.
    let mut inner = HashMap::default();
    for (mut source, letter, target) in automaton.edges() {
        let mut buffer = [0; 4];
        let utf8 = letter.encode_utf8(&mut buffer).as_bytes();
        let (&last, leading) = utf8.split_last().expect("a character has a byte");
        for &byte in leading {
            source = *inner.entry((source, byte)).or_insert_with(|| {
                let state = StateId::new(finals.len());
                finals.push(false);
                edges.push((source, char::from(byte), state));
                state
            });
        }
        edges.push((source, char::from(last), target));
    }
    Ok(Dfa::new(finals, edges).expect("no character's UTF-8 begins another's").minimized())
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
