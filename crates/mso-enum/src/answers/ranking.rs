//! Finds the number of an answer, by building the set of all answers once more.
//!
//! For each set this keeps its size, and the place of the wanted answer's part in it. A marking
//! *agrees* with the answer if the answer has the same marks on each of its nodes. The answer's
//! part is then the agreeing marking with the most nodes.

use std::fmt;

use num_bigint::BigUint;
use num_traits::One;
use tree_core::{Context, LimitError};

use super::algebra::{Algebra, Markings};
use super::answer::Answer;
use super::counting::Counts;
use super::marks::Marks;
use crate::logic::Variable;

/// A marking that agrees with the wanted answer. Those with more nodes are greater.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Match {
    nodes: usize,
    /// Its number in its set.
    index: BigUint,
}

/// A set in the order of its circuit.
#[derive(Clone)]
pub(crate) struct Ranked {
    count: BigUint,
    /// For a union, the count of its first branch.
    head: Option<BigUint>,
    /// The agreeing marking with the most nodes.
    best: Option<Match>,
}

/// The algebra of [`Ranked`] sets.
pub(crate) struct Ranks(Counts);

impl Algebra for Ranks {
    type Set = Ranked;

    fn node(&mut self, marks: Marks, wanted: Marks) -> Ranked {
        let best = (marks == wanted).then_some(Match { nodes: 1, index: BigUint::ZERO });
        Ranked { count: BigUint::one(), head: None, best }
    }

    fn product(&mut self, a: &Ranked, b: &Ranked) -> Ranked {
        let mut best = None;
        if let (Some(first), Some(second)) = (&a.best, &b.best) {
            let index = self.0.product(&first.index, &b.count) + &second.index;
            best = Some(Match { nodes: first.nodes + second.nodes, index });
        }
        Ranked { count: self.0.product(&a.count, &b.count), head: None, best }
    }

    /// The order is that of `Circuit::union`: the head of `a`, the head of `b`, the rest of `a`,
    /// and the rest of `b`. A set that is no union is all head, and goes before one that is.
    fn union(&mut self, a: &Ranked, b: &Ranked) -> Ranked {
        let (a, b) = if a.head.is_some() && b.head.is_none() { (b, a) } else { (a, b) };
        let a_head = a.head.as_ref().unwrap_or(&a.count);
        let b_head = b.head.as_ref().unwrap_or(&b.count);
        let of_a = a.best.as_ref().map(|Match { nodes, index }| {
            let index = if index < a_head { index.clone() } else { index + b_head };
            Match { nodes: *nodes, index }
        });
        let of_b = b.best.as_ref().map(|Match { nodes, index }| {
            let before = if index < b_head { a_head } else { &a.count };
            Match { nodes: *nodes, index: index + before }
        });
        Ranked { count: &a.count + &b.count, head: Some(a_head.clone()), best: of_a.max(of_b) }
    }

    fn check(&self, context: &Context) -> Result<(), LimitError> {
        self.0.check(context)
    }
}

/// A query with its input, on which the steps that built an index can be taken again.
pub(crate) trait Ranker: fmt::Debug + Sync {
    /// The free variables of the query.
    fn variables(&self) -> &[Variable];

    /// All answers, where `answer` is the one that is wanted.
    fn ranked(
        &self,
        answer: &Answer,
        ranks: &mut Ranks,
        context: &Context,
    ) -> Result<Markings<Ranked>, LimitError>;

    /// The number of `answer`, whose positions are those that the circuit has.
    fn rank(&self, answer: &Answer, context: &Context) -> Result<Option<BigUint>, LimitError> {
        let all = self.ranked(answer, &mut Ranks(Counts::new(context)), context)?;
        if answer.nodes.is_empty() {
            return Ok(all.has_empty.then_some(BigUint::ZERO));
        }
        match all.others.and_then(|set| set.best) {
            Some(best) if best.nodes == answer.nodes.len() => {
                Ok(Some(best.index + u32::from(all.has_empty)))
            }
            _ => Ok(None),
        }
    }
}
