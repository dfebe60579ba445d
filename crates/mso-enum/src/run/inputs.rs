//! Turns each kind of input into a grammar.
//!
//! A plain input is compressed only after its labels have been replaced by their [`Class`]es. The
//! query tells few of those apart, so much more repeats than in the input itself.

use fslp::{Fslp, Method};
use tree_core::{Alphabet, Event, Forest, IndexSet, InputError, Label};

use super::jobs::Run;
use crate::answers::Grammar;
use crate::automaton::Automaton;
use crate::automaton::letters::Class;
use crate::logic::Domain;

impl Automaton {
    /// On the characters of `word`.
    ///
    /// # Errors
    ///
    /// If the automaton is not one on [`Domain::Words`], or the word has 4 GiB or more.
    pub fn on_word(&self, word: &str) -> Result<Run<'_>, InputError> {
        if word.len() >= u32::MAX as usize {
            return Err(InputError::new("the word is longer than 4 GiB"));
        }
        let letters = &self.letters;
        let look_up =
            |letter: char| Label::new(letters.class(letter.encode_utf8(&mut [0; 4])).label);
        // Most letters are ASCII, and a table spares them the hashing.
        let ascii: Vec<_> = (0..128u8).map(|byte| look_up(byte.into())).collect();
        let label =
            |letter: char| ascii.get(letter as usize).copied().unwrap_or_else(|| look_up(letter));
        // A row of trees is read from its end, so the word is stored backwards.
        let leaves =
            word.chars().rev().flat_map(|letter| [Event::Open(label(letter)), Event::Close]);
        let classes = (0..=letters.labels.len()).map(Class::of_label);
        self.on_classes(Domain::Words, &leaves.collect(), classes.collect())
    }

    /// On a forest with the labels of `alphabet`. They match those of the query by name.
    ///
    /// # Errors
    ///
    /// [`InvalidArgument`](tree_core::ErrorKind::InvalidArgument)
    /// if the automaton is not one on [`Domain::Forests`], or if
    /// `alphabet` lacks a label of the forest.
    pub fn on_forest(&self, forest: &Forest, alphabet: &Alphabet) -> Result<Run<'_>, InputError> {
        forest.check_alphabet(alphabet)?;
        let mut classes = IndexSet::default();
        let mut class_of_label = Vec::with_capacity(alphabet.len());
        for (_, name) in alphabet.iter() {
            let (index, _) = classes.insert_full(self.letters.class(name));
            class_of_label.push(Label::new(index));
        }
        let forest = forest.map(|label| class_of_label[label.index()]);
        self.on_classes(Domain::Forests, &forest, classes.into_iter().collect())
    }

    /// On a compressed forest, such as a DAG, which is never expanded.
    ///
    /// # Errors
    ///
    /// [`InvalidArgument`](tree_core::ErrorKind::InvalidArgument)
    /// if the automaton is not one on [`Domain::Forests`].
    pub fn on_grammar(&self, grammar: &Fslp) -> Result<Run<'_>, InputError> {
        let classes = grammar.alphabet().iter().map(|(_, name)| self.letters.class(name));
        self.run(Domain::Forests, grammar, classes.collect())
    }

    /// On a forest whose labels are indices into `classes`.
    pub(super) fn on_classes(
        &self,
        domain: Domain,
        forest: &Forest,
        classes: Vec<Class>,
    ) -> Result<Run<'_>, InputError> {
        let mut alphabet = Alphabet::new();
        for class in 0..classes.len() {
            alphabet.intern(&class.to_string());
        }
        self.run(domain, &Fslp::compress(forest, &alphabet, Method::Balanced), classes)
    }

    fn run(
        &self,
        domain: Domain,
        grammar: &Fslp,
        classes: Vec<Class>,
    ) -> Result<Run<'_>, InputError> {
        self.check_domain(domain)?;
        let grammar = Grammar::new(&grammar.to_tslp());
        Ok(Run { automaton: self, classes, is_xml: false, grammar })
    }
}
