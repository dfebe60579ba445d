//! The markings themselves, in an [`Algebra`] of the queries on trees.

use super::{Move, Pair, Tally};
use crate::Answer;
use crate::answers::{Algebra, Outcome};
use crate::graphs::{Element, Graph};

pub(in crate::graphs) struct Sets<'a, A> {
    pub(in crate::graphs) algebra: &'a mut A,
    pub(in crate::graphs) graph: &'a Graph,
    /// The answer that is being ranked, if one is.
    pub(in crate::graphs) wanted: &'a Answer,
}

impl<A: Algebra> Sets<'_, A> {
    fn add(
        &mut self,
        column: &mut Vec<Outcome<A::Set>>,
        state: u32,
        has_empty: bool,
        sets: [Option<A::Set>; 3],
    ) {
        if column.len() == state as usize {
            column.push((false, None));
        }
        let sum = &mut column[state as usize];
        sum.0 |= has_empty;
        sum.1 = sets.into_iter().flatten().fold(sum.1.take(), |sum, set| match sum {
            Some(sum) => Some(self.algebra.union(&sum, &set)),
            None => Some(set),
        });
    }
}

impl<A: Algebra> Tally for Sets<'_, A> {
    type Column = Vec<Outcome<A::Set>>;

    fn unit(&mut self) -> Self::Column {
        vec![(true, None)]
    }

    fn start(&mut self, sources: &[&Self::Column], _: u64) -> Self::Column {
        Vec::with_capacity(sources[0].len())
    }

    fn bytes(_: &Self::Column, states: usize) -> u64 {
        (2 * size_of::<Outcome<A::Set>>() * states) as u64
    }

    fn steps(_: &[&Self::Column]) -> u64 {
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
        let mut last: Option<(_, A::Set)> = None;
        for &Move { from, to, marks } in moves {
            let (has_empty, others) = &source[from as usize];
            let Some(position) = position.as_ref().filter(|_| marks != 0) else {
                self.add(column, to, *has_empty, [others.clone(), None, None]);
                continue;
            };
            last.take_if(|last| last.0 != marks);
            let (_, node) = last.get_or_insert_with(|| {
                (marks, self.algebra.node_at(position, marks, self.wanted.marks_at(position)))
            });
            let longer = others.as_ref().map(|others| self.algebra.product(node, others));
            self.add(column, to, false, [has_empty.then(|| node.clone()), longer, None]);
        }
    }

    fn combine(&mut self, column: &mut Self::Column, [a, b]: [&Self::Column; 2], pairs: &[Pair]) {
        for pair in pairs {
            let (a, b) = (&a[pair.from[0] as usize], &b[pair.from[1] as usize]);
            let both = a.1.as_ref().zip(b.1.as_ref()).map(|(a, b)| self.algebra.product(b, a));
            let alone = |own: &Outcome<A::Set>, other: &Outcome<A::Set>| {
                own.1.as_ref().filter(|_| other.0).cloned()
            };
            self.add(column, pair.to, a.0 && b.0, [alone(a, b), alone(b, a), both]);
        }
    }

    fn shared_bytes(&self) -> u64 {
        self.algebra.bytes()
    }
}
