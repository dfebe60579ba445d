//! The markings themselves, in an [`Algebra`] of the queries on trees. So graphs share the index,
//! and all that is done with it, with words and forests.

use super::tally::{Move, Pair, Tally};
use crate::answers::{Algebra, Answer, Markings, Marks};
use crate::graphs::graph::{Element, Graph};

pub(in crate::graphs) struct Sets<'a, A> {
    pub(in crate::graphs) algebra: &'a mut A,
    pub(in crate::graphs) graph: &'a Graph,
    /// The answer that is being ranked, if one is.
    pub(in crate::graphs) wanted: &'a Answer,
}

/// The markings of `state`, which may be the next new one.
fn entry<S>(column: &mut Vec<Markings<S>>, state: u32) -> &mut Markings<S> {
    if column.len() == state as usize {
        column.push(Markings::NONE);
    }
    &mut column[state as usize]
}

impl<A: Algebra> Tally for Sets<'_, A> {
    type Column = Vec<Markings<A::Set>>;

    fn unit(&mut self) -> Self::Column {
        vec![Markings { has_empty: true, others: None }]
    }

    fn start(&mut self, sources: &[&Self::Column], _: u64) -> Self::Column {
        Vec::with_capacity(sources[0].len())
    }

    fn bytes(_: &Self::Column, states: usize) -> u64 {
        (2 * size_of::<Markings<A::Set>>() * states) as u64
    }

    fn steps(_: &[&Self::Column]) -> u64 {
        // A product and a union, each of which adds a vertex to the index.
        50
    }

    fn extend(
        &mut self,
        column: &mut Self::Column,
        source: &Self::Column,
        element: Option<Element>,
        moves: &[Move],
    ) {
        let position = element.map(|element| self.graph.position(element));
        // Moves in a row often have the same marks, and then share the set of that one element.
        let mut last_node: Option<(Marks, A::Set)> = None;
        for &Move { from, to, marks } in moves {
            let before = &source[from as usize];
            let sum = entry(column, to);
            let Some(position) = position.as_ref().filter(|_| marks != 0) else {
                sum.has_empty |= before.has_empty;
                if let Some(others) = &before.others {
                    sum.add(others.clone(), self.algebra);
                }
                continue;
            };
            last_node.take_if(|(last_marks, _)| *last_marks != marks);
            let (_, node) = last_node.get_or_insert_with(|| {
                (marks, self.algebra.node_at(position, marks, self.wanted.marks_at(position)))
            });
            let longer = before.others.as_ref().map(|others| self.algebra.product(node, others));
            if before.has_empty {
                sum.add(node.clone(), self.algebra);
            }
            if let Some(longer) = longer {
                sum.add(longer, self.algebra);
            }
        }
    }

    fn combine(
        &mut self,
        column: &mut Self::Column,
        [lefts, rights]: [&Self::Column; 2],
        pairs: &[Pair],
    ) {
        for pair in pairs {
            let left = &lefts[pair.left as usize];
            let right = &rights[pair.right as usize];
            let both = match (&left.others, &right.others) {
                (Some(left), Some(right)) => Some(self.algebra.product(right, left)),
                _ => None,
            };
            let sum = entry(column, pair.to);
            sum.has_empty |= left.has_empty && right.has_empty;
            for (own, other) in [(left, right), (right, left)] {
                if other.has_empty
                    && let Some(alone) = &own.others
                {
                    sum.add(alone.clone(), self.algebra);
                }
            }
            if let Some(both) = both {
                sum.add(both, self.algebra);
            }
        }
    }

    fn shared_bytes(&self) -> u64 {
        self.algebra.bytes()
    }
}
