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
    /// Whether they are names of XML.
    pub(super) has_prefixes: bool,
}

impl Labels {
    pub(super) fn of_word(word: &str) -> Self {
        let mut alphabet = Alphabet::new();
        let mut of_nodes = Vec::new();
        for letter in word.chars() {
            of_nodes.push(alphabet.intern(letter.encode_utf8(&mut [0; 4])));
        }
        Self { alphabet, of_nodes, has_prefixes: false }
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
        for warning in scale.warnings() {
            session.warn_of(warning);
        }
        let given = keys.vertices().filter(|&key| scale.is_given(Element::Vertex(key))).count();
        if given == 0 {
            session.warn("--weights gives no weight, so every position weighs 1");
        } else if given < keys.vertex_count() {
            let empty = keys.vertex_count() - given;
            session.warn(format_args!(
                "--weights has no weight in {empty} of its rows, and each of those stands for 1"
            ));
        }
        let mut weights = Self { scale, labels: &labels.of_nodes, ..Self::default() };
        let mut is_used = vec![false; keys.vertex_count()];
        for key in keys.vertices() {
            if let Ok(position) = keys.name(key).parse::<usize>()
                && position < labels.of_nodes.len()
                && position.to_string() == keys.name(key)
            {
                weights.by_position.insert(position as u64, weights.scale.of(Element::Vertex(key)));
                is_used[key.index()] = true;
            }
        }
        let is_position = is_used.clone();
        let key_called = |name| keys.vertex(name).filter(|key| !is_position[key.index()]);
        for (label, name) in labels.alphabet.iter() {
            // As in `label`, a name without a prefix also stands for that name under any prefix.
            let local_name =
                name.split_once(':').filter(|_| labels.has_prefixes).map(|(_, local)| local);
            let own_key = key_called(name);
            let local_key = local_name.and_then(key_called);
            if let Some(key) = own_key.or(local_key) {
                weights.by_label.insert(label, weights.scale.of(Element::Vertex(key)));
            }
            for key in [own_key, local_key].into_iter().flatten() {
                is_used[key.index()] = true;
            }
        }
        if let Some(key) = keys.vertices().find(|key| !is_used[key.index()]) {
            let file = source.name();
            let name = keys.name(key);
            return Err(Failure::input(format!(
                "{file}: the input has no position or label `{name}`"
            )));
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
