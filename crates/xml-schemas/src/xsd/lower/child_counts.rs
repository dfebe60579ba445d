//! The assertions that only count children, such as `count(a) ge 2` or `not(a and b)`.
//!
//! Such a test compares counts with constants, so it cannot tell counts apart beyond the greatest of
//! those. That makes it regular. The content model is intersected with it, and then every structure
//! that is counted or drawn meets it.

use edtd::{Content, TypeId};
use tree_core::automata::{Dfa, StateId};
use tree_core::{Context, HashMap, IndexSet, Limit, LimitError};

use crate::xpath::{Annotation, ChildCounts, Expression, Tree};

/// The largest automaton that is built for this. Otherwise samples meet the tests by being drawn again.
const MAX_STATES: u64 = 2000;

/// The words of `content` that meet those of the `tests` which only count children. `None` if there is no
/// such test, or the automaton is too large. `name_of` gives the element name of a type.
pub(super) fn restrict<'n>(
    content: &Content,
    tests: &[&Expression],
    name_of: impl Fn(TypeId) -> &'n str,
    context: &Context,
) -> Option<Content> {
    let mut counted = ChildCounts::default();
    let mut regular = Vec::new();
    for &test in tests {
        if let Some(own) = test.child_counts() {
            counted.include(own);
            regular.push(test);
        }
    }
    if regular.is_empty() {
        return None;
    }
    let context =
        &context.clone().with_limit(Limit::States, MAX_STATES.min(context.limit(Limit::States)));
    let automaton = content.to_dfa(context).ok()?;
    let mut product = Product {
        counted,
        tests: regular,
        states: IndexSet::default(),
        verdicts: HashMap::default(),
    };
    product.states.insert((StateId::START, vec![0; product.counted.caps.len()]));
    let expand = |subset: &[u32], moves: &mut Vec<(TypeId, u32)>| {
        let (state, counts) = product.states[subset[0] as usize].clone();
        for &(ty, target) in automaton.transitions(state) {
            let next = (target, product.counts_after(&counts, name_of(ty)));
            moves.push((ty, product.states.insert_full(next).0 as u32));
        }
        Ok(automaton.is_final(state) && product.are_met(counts, context)?)
    };
    Some(Dfa::from_subsets([0], context, expand).ok()?.minimized().into())
}

/// The automaton of a content model, run together with a counter for each name.
struct Product<'t> {
    counted: ChildCounts,
    tests: Vec<&'t Expression>,
    /// The counts are in the order of the caps.
    states: IndexSet<(StateId, Vec<u32>)>,
    verdicts: HashMap<Vec<u32>, bool>,
}

impl Product<'_> {
    fn counts_after(&self, counts: &[u32], child: &str) -> Vec<u32> {
        let mut next = counts.to_vec();
        if let Some((index, _, &cap)) = self.counted.caps.get_full(child) {
            next[index] = cap.min(next[index] + 1);
        }
        next
    }

    /// Whether all tests hold of an element with so many children of each name.
    fn are_met(&mut self, counts: Vec<u32>, context: &Context) -> Result<bool, LimitError> {
        if let Some(&known) = self.verdicts.get(&counts) {
            return Ok(known);
        }
        let mut tree = Tree::default();
        let element = tree.open_element("", "", Default::default());
        for (name, &count) in self.counted.caps.keys().zip(&counts) {
            for _ in 0..count {
                tree.open_element(name, "", Default::default());
                tree.close_element(Annotation::Empty);
            }
        }
        tree.close_element(Annotation::ElementOnly);
        let mut are_met = true;
        for test in &self.tests {
            are_met &= test.holds(&tree, element, context)?;
        }
        self.verdicts.insert(counts, are_met);
        Ok(are_met)
    }
}
