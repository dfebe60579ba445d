//! Reading back the pictures that `dot` writes, line by line. This is no reader of Graphviz's language.

use std::collections::BTreeMap;

use crate::dot::EMPTY_SCHEMA;
use crate::{Dfa, Koa, Letter, Schema, StateId};

/// A table may have this many entries for each byte of its picture, which only shows the transitions that exist.
const MAX_ENTRIES_PER_BYTE: usize = 1000;

/// The automaton at the top of a picture, and those in the boxes of a schema.
pub(super) struct Picture<'a> {
    top: Graph<'a>,
    models: Vec<Graph<'a>>,
    is_empty_schema: bool,
    bytes: usize,
}

#[derive(Default)]
struct Graph<'a> {
    /// The start of a k-occurrence automaton, which is a node of its own.
    start: Option<Node<'a>>,
    initial: Vec<StateId>,
    nodes: Vec<Node<'a>>,
    /// Each with the text of its label.
    edges: Vec<([StateId; 2], &'a str)>,
}

#[derive(Clone, Copy)]
struct Node<'a> {
    label: &'a str,
    is_final: bool,
}

impl<'a> Picture<'a> {
    pub(super) fn parse(text: &'a str) -> Option<Self> {
        let mut picture = Self {
            top: Graph::default(),
            models: Vec::new(),
            is_empty_schema: text.contains(EMPTY_SCHEMA),
            bytes: text.len(),
        };
        for line in text.lines().map(str::trim) {
            if line.starts_with("subgraph") {
                picture.models.push(Graph::default());
            }
            picture.models.last_mut().unwrap_or(&mut picture.top).read(line)?;
        }
        Some(picture)
    }

    pub(super) fn is_schema(&self) -> bool {
        self.is_empty_schema || !self.models.is_empty()
    }

    pub(super) fn is_koa(&self) -> bool {
        self.top.start.is_some()
    }

    /// Its letters end with the last that a transition has.
    pub(super) fn dfa(&self) -> Option<Dfa> {
        let nodes = &self.top.nodes;
        Some(self.table()?.with_finals(|state| nodes[state.index()].is_final))
    }

    pub(super) fn koa(&self) -> Option<Koa> {
        self.top.koa()
    }

    pub(super) fn schema(&self) -> Option<Schema> {
        let models: Option<Vec<_>> = self.models.iter().map(Graph::koa).collect();
        Schema::new(&self.table()?, &models?)
    }

    fn table(&self) -> Option<Dfa> {
        let mut targets = BTreeMap::new();
        for &([from, to], label) in &self.top.edges {
            for name in label.split(", ") {
                targets.insert((from.index(), letter_index(name)?), to);
            }
        }
        let states = self.top.nodes.len();
        let letters = targets.keys().map(|&(_, letter)| letter + 1).max().unwrap_or(0);
        let entries = states.checked_mul(letters)?;
        if entries / MAX_ENTRIES_PER_BYTE > self.bytes {
            return None;
        }
        let target = |entry| targets.get(&(entry / letters, entry % letters)).copied();
        Dfa::new(states, letters, (0..entries).map(target))
    }
}

impl<'a> Graph<'a> {
    /// Takes note of a line that has an edge or a state.
    fn read(&mut self, line: &'a str) -> Option<()> {
        let line = line.trim_end_matches(';');
        let (subject, attributes) = line.split_once(" [").unwrap_or((line, ""));
        let label = attributes.split('"').nth(1).unwrap_or_default();
        if let Some((from, to)) = subject.split_once(" -> ") {
            if from.ends_with("start") {
                self.initial.push(state(to)?);
            } else {
                self.edges.push(([state(from)?, state(to)?], label));
            }
        } else if attributes.contains("peripheries") {
            let node = Node { label, is_final: attributes.contains("peripheries=2") };
            if subject.ends_with("start") {
                self.start = Some(node);
            } else {
                self.nodes.push(node);
            }
        }
        Some(())
    }

    fn koa(&self) -> Option<Koa> {
        // State i is the initial state of letter i, whatever name the picture shows for it.
        let letters = self.initial.len();
        let firsts = self.nodes.get(..letters)?.iter().enumerate();
        let letter_called: BTreeMap<_, _> =
            firsts.map(|(index, node)| (node.label, Letter::new(index))).collect();
        let mut labels = Vec::new();
        let mut finals = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            labels.push(*letter_called.get(node.label)?);
            if node.is_final {
                finals.push(StateId::new(index));
            }
        }
        let edges: Vec<_> = self.edges.iter().map(|&(ends, _)| ends).collect();
        if Some(edges.len()) != labels.len().checked_mul(letters) {
            return None;
        }
        Koa::new(letters, &labels, &self.initial, &edges, &finals, self.start?.is_final).ok()
    }
}

/// The state of the node `3`, or of `m1_3` in a box.
fn state(name: &str) -> Option<StateId> {
    StateId::try_new(name.rsplit('_').next()?.parse().ok()?)
}

/// The inverse of how a [`Letter`] is shown.
fn letter_index(name: &str) -> Option<usize> {
    let mut number = 0u32;
    for character in name.chars() {
        let digit = ('a'..='z').position(|latin| latin == character)?;
        number = number.checked_mul(26)?.checked_add(digit as u32 + 1)?;
    }
    Some(number.checked_sub(1)? as usize)
}
