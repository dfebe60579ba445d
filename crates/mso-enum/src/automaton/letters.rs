//! The bits that an automaton reads at a node: the number of its label, its other tests, and the variables.

use tree_core::IndexSet;

use super::diagram::Bit;
use crate::Test;

#[derive(Clone, Debug)]
pub(crate) struct Letters {
    /// Any other label has a number past these.
    pub(crate) labels: IndexSet<String>,
    pub(crate) others: IndexSet<Test>,
}

/// What the tests see of a node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Class {
    pub(crate) label: usize,
    /// The indices of the other tests that it passes.
    pub(crate) passed: Vec<usize>,
}

impl Letters {
    pub(crate) fn new(tests: impl IntoIterator<Item = Test>) -> Self {
        let mut letters = Self { labels: IndexSet::default(), others: IndexSet::default() };
        for test in tests {
            if let Test::Label(name) = test {
                letters.labels.insert(name)
            } else {
                letters.others.insert(test)
            };
        }
        letters
    }

    pub(crate) fn label_bits(&self) -> Bit {
        usize::BITS - self.labels.len().leading_zeros()
    }

    /// The bit of the variable with this number.
    pub(crate) fn bit(&self, variable: u32) -> Bit {
        self.label_bits() + self.others.len() as Bit + variable
    }

    /// The bits of a node that passes `test`.
    pub(crate) fn literals(&self, test: &Test) -> Vec<(Bit, bool)> {
        match test {
            Test::Label(name) => (0..self.label_bits())
                .map(|bit| (bit, self.class(name).label >> bit & 1 == 1))
                .collect(),
            _ => Vec::from_iter(
                self.others
                    .get_index_of(test)
                    .map(|index| (self.label_bits() + index as Bit, true)),
            ),
        }
    }

    /// The class of a node that has nothing but a label.
    pub(crate) fn class(&self, label: &str) -> Class {
        Class {
            label: self.labels.get_index_of(label).unwrap_or(self.labels.len()),
            passed: Vec::new(),
        }
    }

    pub(crate) fn is_set(&self, class: &Class, bit: Bit) -> bool {
        match bit.checked_sub(self.label_bits()) {
            None => class.label >> bit & 1 == 1,
            Some(index) => class.passed.contains(&(index as usize)),
        }
    }
}
