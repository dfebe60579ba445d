//! The words of a regular language up to a length, in dictionary order (Courcelle, Proposition 3).
//!
//! The automaton is unrolled into a layer for each length. A state in a layer is an OR vertex over ending
//! the word there and over its transitions, which are sorted by letter.

use std::ops::RangeBounds;

use tree_core::automata::{StateId, Unambiguous};
use tree_core::{Context, IndexMap, Limit, LimitError, size_range};

use super::Grammar;
use crate::{Dag, Embedding, VertexId};

/// The words up to some length as the trees of a [`Dag`], in lexicographic order across lengths: a word
/// comes right before those that it begins.
///
/// ```
/// use combspec::Grammar;
/// use combspec::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let grammar = Grammar::from_regex(&Source::new("regex", "a*b?"), &context)?;
/// let words = grammar.dictionary(0..=2, &context)?.expect("it is regular and has words");
/// let trees = words.dag().embeddings(words.root(), &context);
/// let listed: Result<Vec<_>, _> = trees.map(|tree| tree.map(|tree| words.word(&tree))).collect();
/// assert_eq!(listed?, ["", "a", "aa", "ab", "b"]);
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dictionary {
    dag: Dag,
    root: VertexId,
    /// By vertex: the letter of the transition that it stands for.
    letters: Vec<Option<char>>,
}

impl Grammar {
    /// The words with a length among `lengths`, in time and space linear in the longest. `None` if there
    /// are none, or if the grammar is not from a regular expression or an automaton.
    ///
    /// # Errors
    ///
    /// If the longest word passes [`Limit::Size`], or the DAG [`Limit::Memory`] or [`Limit::Work`]. It needs
    /// a deterministic automaton, so also those of [`Grammar::determinized`]. A pattern with more than 256
    /// different characters is an [invalid argument](tree_core::ErrorKind::InvalidArgument).
    pub fn dictionary(
        &self,
        lengths: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Option<Dictionary>, LimitError> {
        let lengths = size_range(lengths);
        let dfa = match &self.automaton {
            None if self.is_regular() => {
                let message = "a dictionary takes a pattern of at most 256 different characters";
                return Err(LimitError::invalid_argument(message));
            }
            None => return Ok(None),
            Some(Unambiguous::Deterministic(dfa)) => dfa,
            Some(Unambiguous::Nondeterministic(nfa)) => &nfa.to_dfa(context)?,
        };
        let longest = self.spec.max_size().unwrap_or(u64::MAX).min(*lengths.end());
        context.check(Limit::Size, longest, "the length asked for")?;
        let items = longest.saturating_mul((dfa.state_count() + dfa.edges().count()) as u64);
        context.check(Limit::Memory, items.saturating_mul(16), "the dictionary")?;
        context.check(Limit::Work, items, "the dictionary")?;
        let mut dag = Dag::new();
        let mut letters = vec![None];
        let end = dag.and([])?;
        // For each state, the ways to finish a word that has come this far.
        let mut layer = vec![None; dfa.state_count()];
        for length in (0..=longest).rev() {
            let next = layer.clone();
            // Transitions with the same letter and the same rest share a vertex.
            let mut steps = IndexMap::default();
            for state in dfa.states() {
                let mut ways = Vec::new();
                if dfa.is_final(state) && lengths.contains(&length) {
                    ways.push(end);
                }
                for &(letter, target) in dfa.transitions(state) {
                    let Some(rest) = next[target.index()] else { continue };
                    if !steps.contains_key(&(letter, rest)) {
                        steps.insert((letter, rest), dag.and([rest])?);
                        letters.resize(dag.len() - 1, None);
                        letters.push(Some(letter));
                    }
                    ways.push(steps[&(letter, rest)]);
                }
                layer[state.index()] = dag.or(ways)?;
            }
        }
        letters.resize(dag.len(), None);
        Ok(layer[StateId::START.index()].map(|root| Dictionary { dag, root, letters }))
    }
}

impl Dictionary {
    /// The DAG.
    pub fn dag(&self) -> &Dag {
        &self.dag
    }

    /// The vertex whose trees are the words.
    pub fn root(&self) -> VertexId {
        self.root
    }

    /// The word that `tree` stands for, in time linear in the word.
    ///
    /// # Panics
    ///
    /// It may, if `tree` is of another DAG.
    pub fn word(&self, tree: &Embedding<'_>) -> String {
        tree.postorder().rev().filter_map(|vertex| self.letters[vertex.index()]).collect()
    }
}
