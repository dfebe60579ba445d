//! The weights of the nodes of a word or a forest, which a file gives by position or by label.

use std::path::Path;

use mso_enum::graphs::{Columns, Element, Weights};
use tree_core::{Alphabet, HashMap, Label};

use crate::input::read_source;
use crate::runtime::{Failure, Result, Session};

/// The labels of an input that is not compressed.
pub(super) struct Labels {
    pub(super) alphabet: Alphabet,
    /// By position.
    pub(super) of_nodes: Vec<Label>,
}

impl Labels {
    pub(super) fn of_word(word: &str) -> Self {
        let mut alphabet = Alphabet::new();
        let mut of_nodes = Vec::new();
        for letter in word.chars() {
            of_nodes.push(alphabet.intern(letter.encode_utf8(&mut [0; 4])));
        }
        Self { alphabet, of_nodes }
    }
}

#[derive(Default)]
pub(super) struct NodeWeights<'a> {
    /// Tells the unit of the weights.
    pub(super) scale: Weights,
    labels: &'a [Label],
    by_position: HashMap<u64, i128>,
    by_label: HashMap<Label, i128>,
}

impl<'a> NodeWeights<'a> {
    pub(super) fn load(
        path: &Path,
        column: Option<&str>,
        labels: &'a Labels,
        session: &Session,
    ) -> Result<Self> {
        let columns =
            column.map_or(Columns::default(), |name| Columns::default().with_weight(name));
        let source = read_source(path, &session.context)?;
        let (keys, scale) = Weights::parse_keyed(&source, columns)?;
        let mut weights = Self { scale, labels: &labels.of_nodes, ..Self::default() };
        for key in keys.vertices() {
            let name = keys.name(key);
            let weight = weights.scale.of(Element::Vertex(key));
            if let Ok(position) = name.parse::<usize>()
                && position < labels.of_nodes.len()
            {
                weights.by_position.insert(position as u64, weight);
            } else if let Some(label) = labels.alphabet.get(name) {
                weights.by_label.insert(label, weight);
            } else {
                let file = source.name();
                let message = format!("{file}: the input has no position or label `{name}`");
                return Err(Failure::input(message));
            }
        }
        Ok(weights)
    }

    /// The weight of the node at `position`, in units.
    pub(super) fn of(&self, position: u64) -> i128 {
        let by_label = || self.by_label.get(self.labels.get(position as usize)?);
        match self.by_position.get(&position).or_else(by_label) {
            Some(&weight) => weight,
            None => 10i128.pow(self.scale.decimals()),
        }
    }
}
