//! The bits that an automaton reads at a node.
//!
//! First comes the number of the node's label in binary, from the lowest bit. Then there is a bit
//! for each other test, and last a bit for each variable. So once a node's tests are known, what is
//! left of a transition depends on the variables alone.

use tree_core::IndexSet;

use super::diagram::{Bit, Literal};
use crate::logic::Test;

/// The tests that a query makes, in the order of their bits.
#[derive(Clone, Debug)]
pub(crate) struct Letters {
    /// The labels that are tested. All others share the number after these.
    pub(crate) labels: IndexSet<String>,
    /// The tests of attributes and texts.
    pub(crate) others: IndexSet<Test>,
}

/// What the tests see of a node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Class {
    /// The number of its label.
    pub(crate) label: usize,
    /// The indices of the other tests that it passes.
    pub(crate) passed: Vec<usize>,
}

impl Class {
    /// The class of a node that has the label with this number, and passes no other test.
    pub(crate) fn of_label(label: usize) -> Self {
        Self { label, passed: Vec::new() }
    }
}

impl Letters {
    pub(crate) fn new(tests: impl IntoIterator<Item = Test>) -> Self {
        let mut letters = Self { labels: IndexSet::default(), others: IndexSet::default() };
        for test in tests {
            if let Test::Label(name) = test {
                letters.labels.insert(name);
            } else {
                letters.others.insert(test);
            }
        }
        letters
    }

    /// How many bits the number of a label has.
    pub(crate) fn label_bits(&self) -> Bit {
        usize::BITS - self.labels.len().leading_zeros()
    }

    /// The bit of the variable with this number.
    pub(crate) fn bit(&self, variable: u32) -> Bit {
        self.label_bits() + self.others.len() as Bit + variable
    }

    /// The bits of a node that passes `test`.
    pub(crate) fn literals(&self, test: &Test) -> Vec<Literal> {
        if let Test::Label(name) = test {
            let class = self.class(name);
            let literal = |bit| Literal { bit, is_set: self.is_set(&class, bit) };
            return (0..self.label_bits()).map(literal).collect();
        }
        match self.others.get_index_of(test) {
            Some(index) => vec![Literal { bit: self.label_bits() + index as Bit, is_set: true }],
            None => Vec::new(),
        }
    }

    /// The class of a node that has nothing but a label.
    pub(crate) fn class(&self, label: &str) -> Class {
        Class::of_label(self.labels.get_index_of(label).unwrap_or(self.labels.len()))
    }

    /// The number of an XML element's name as written, or else of its local name.
    pub(crate) fn element_number(&self, name: &str) -> usize {
        let tested = if self.labels.contains(name) { name } else { local_name(name) };
        self.class(tested).label
    }

    /// The value of a bit that is no variable's, at a node of this class.
    pub(crate) fn is_set(&self, class: &Class, bit: Bit) -> bool {
        match bit.checked_sub(self.label_bits()) {
            None => class.label >> bit & 1 == 1,
            Some(index) => class.passed.contains(&(index as usize)),
        }
    }
}

/// An XML name without its prefix.
pub(crate) fn local_name(name: &str) -> &str {
    name.rsplit_once(':').map_or(name, |(_, local)| local)
}
