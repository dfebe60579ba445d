//! An automaton on one input, which becomes a grammar of its binary encoding.

#[cfg(feature = "xml")]
mod xml;

use fslp::{Fslp, Method};
use tree_core::{Alphabet, Event, Forest, IndexSet, InputError, Label};

use crate::answers::Grammar;
use crate::automaton::letters::Class;
use crate::{Automaton, Domain};

/// An automaton with its input; see the [crate] for an example.
///
/// A plain input is first brought to the classes of labels that the query can tell apart, and compressed to a
/// balanced grammar in linear time. So everything after that costs by the grammar, which is at most linear.
#[derive(Clone, Debug)]
pub struct Run<'a> {
    pub(crate) automaton: &'a Automaton,
    /// By the labels of the grammar.
    pub(crate) classes: Vec<Class>,
    pub(crate) grammar: Grammar,
}

/// Each of these is an error if the automaton has another [`Domain`].
impl Automaton {
    /// On the characters of `word`, of which there are fewer than 2^32.
    pub fn on_word(&self, word: &str) -> Result<Run<'_>, InputError> {
        if word.len() >= u32::MAX as usize {
            return Err(InputError::new("the word is longer than 4 GiB"));
        }
        let letters = &self.letters;
        let label = |letter: char| Label::new(letters.class(letter.encode_utf8(&mut [0; 4])).label);
        let ascii: Vec<_> = (0..128u8).map(|byte| label(byte.into())).collect();
        let labels = word
            .chars()
            .rev()
            .map(|letter| ascii.get(letter as usize).copied().unwrap_or_else(|| label(letter)));
        let row = labels.flat_map(|label| [Event::Open(label), Event::Close]).collect();
        self.on_classes(
            Domain::Words,
            &row,
            (0..=letters.labels.len()).map(|label| Class { label, passed: Vec::new() }).collect(),
        )
    }

    /// On a forest with the labels of `alphabet`.
    pub fn on_forest(&self, forest: &Forest, alphabet: &Alphabet) -> Result<Run<'_>, InputError> {
        let mut classes = IndexSet::default();
        let labels: Vec<_> = alphabet
            .iter()
            .map(|(_, name)| Label::new(classes.insert_full(self.letters.class(name)).0))
            .collect();
        self.on_classes(
            Domain::Forests,
            &forest.map(|label| labels[label.index()]),
            classes.into_iter().collect(),
        )
    }

    /// On a compressed forest, such as a DAG, which is never expanded.
    pub fn on_grammar(&self, grammar: &Fslp) -> Result<Run<'_>, InputError> {
        self.run(
            Domain::Forests,
            grammar,
            grammar.alphabet().iter().map(|(_, name)| self.letters.class(name)).collect(),
        )
    }

    fn on_classes(
        &self,
        domain: Domain,
        forest: &Forest,
        classes: Vec<Class>,
    ) -> Result<Run<'_>, InputError> {
        let mut alphabet = Alphabet::new();
        (0..classes.len()).for_each(|class| _ = alphabet.intern(&class.to_string()));
        self.run(domain, &Fslp::compress(forest, &alphabet, Method::Balanced), classes)
    }

    fn run(
        &self,
        domain: Domain,
        grammar: &Fslp,
        classes: Vec<Class>,
    ) -> Result<Run<'_>, InputError> {
        if domain != self.domain() {
            return Err(InputError::new(
                format!("the automaton runs on {:?}, not on {domain:?}", self.domain())
                    .to_lowercase(),
            ));
        }
        Ok(Run { automaton: self, classes, grammar: Grammar::new(&grammar.to_tslp()) })
    }
}
