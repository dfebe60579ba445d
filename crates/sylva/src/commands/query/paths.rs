//! The nodes of a forest as XPath locations, such as `/book[1]/chapter[3]`.

use tree_core::{Alphabet, Forest, HashMap, Label, NodeId};

#[derive(Debug)]
pub(super) struct Paths {
    /// The last step of each node's path, in preorder.
    steps: Vec<Step>,
    alphabet: Alphabet,
}

#[derive(Clone, Copy, Debug)]
struct Step {
    parent: Option<NodeId>,
    label: Label,
    /// The node's number among its siblings with that label, from 1.
    number: u32,
}

impl Paths {
    pub(super) fn new(forest: &Forest, alphabet: Alphabet) -> Self {
        let unplaced = |&label| Step { parent: None, label, number: 0 };
        let steps = forest.labels().iter().map(unplaced).collect();
        let mut paths = Self { steps, alphabet };
        paths.place(forest.roots(), None);
        for parent in forest.nodes() {
            paths.place(forest.children(parent), Some(parent));
        }
        paths
    }

    /// Gives `siblings` their parent and their numbers.
    fn place(&mut self, siblings: impl Iterator<Item = NodeId>, parent: Option<NodeId>) {
        let mut seen = HashMap::<Label, u32>::default();
        for node in siblings {
            let step = &mut self.steps[node.index()];
            let count = seen.entry(step.label).or_default();
            *count += 1;
            step.number = *count;
            step.parent = parent;
        }
    }

    /// The path of the node with the preorder index `node`.
    pub(super) fn of(&self, node: u64) -> String {
        let mut step = self.steps[node as usize];
        let mut upwards = vec![step];
        while let Some(parent) = step.parent {
            step = self.steps[parent.index()];
            upwards.push(step);
        }
        let mut path = String::new();
        for step in upwards.iter().rev() {
            path += &format!("/{}[{}]", self.alphabet.name(step.label), step.number);
        }
        path
    }
}
