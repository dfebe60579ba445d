//! Which of the markings of a set one answer is.

use std::fmt;

use num_bigint::BigUint;
use num_traits::One;
use tree_core::{Context, Limit, LimitError};

use super::counting::Counts;
use super::tables::{Algebra, Outcome, evaluate};
use super::{Answer, Marks};
use crate::Run;

/// A set in the order of its circuit.
#[derive(Clone)]
pub(crate) struct Ranked {
    count: BigUint,
    /// For a union, the count of its first branch.
    head: Option<BigUint>,
    /// Of the markings that agree with the answer, the one with the most nodes: their number, and its index.
    best: Option<(usize, BigUint)>,
}

pub(crate) struct Ranks(Counts);

impl Algebra for Ranks {
    type Set = Ranked;

    fn node(&mut self, marks: Marks, wanted: Marks) -> Ranked {
        Ranked {
            count: BigUint::one(),
            head: None,
            best: (marks == wanted).then_some((1, BigUint::ZERO)),
        }
    }

    fn product(&mut self, a: &Ranked, b: &Ranked) -> Ranked {
        let best = a.best.as_ref().zip(b.best.as_ref()).map(|(first, second)| {
            (first.0 + second.0, self.0.product(&first.1, &b.count) + &second.1)
        });
        Ranked { count: self.0.product(&a.count, &b.count), head: None, best }
    }

    /// As `Circuit::union` orders it.
    fn union(&mut self, a: &Ranked, b: &Ranked) -> Ranked {
        let (a, b) = if a.head.is_some() && b.head.is_none() { (b, a) } else { (a, b) };
        let first = a.head.as_ref().unwrap_or(&a.count);
        let second = b.head.as_ref().unwrap_or(&b.count);
        let of_a = a.best.as_ref().map(|(nodes, index)| {
            (*nodes, if index < first { index.clone() } else { index + second })
        });
        let of_b = b
            .best
            .as_ref()
            .map(|(nodes, index)| (*nodes, index + if index < second { first } else { &a.count }));
        Ranked { count: &a.count + &b.count, head: Some(first.clone()), best: of_a.max(of_b) }
    }

    fn check(&self, context: &Context) -> Result<(), LimitError> {
        self.0.check(context)
    }
}

/// An input on which the steps that built an index can be taken again.
pub(crate) trait Ranker: fmt::Debug + Sync {
    /// All answers, where `answer` is the one that is wanted.
    fn ranked(
        &self,
        answer: &Answer,
        ranks: &mut Ranks,
        context: &Context,
    ) -> Result<Outcome<Ranked>, LimitError>;

    /// `answer` has the positions of the index.
    fn rank(&self, answer: &Answer, context: &Context) -> Result<Option<BigUint>, LimitError> {
        let (has_empty, others) = self.ranked(answer, &mut Ranks(Counts::new(context)), context)?;
        if answer.nodes.is_empty() {
            return Ok(has_empty.then_some(BigUint::ZERO));
        }
        let best = others.and_then(|set| set.best).filter(|best| best.0 == answer.nodes.len());
        Ok(best.map(|(_, index)| index + u32::from(has_empty)))
    }
}

impl Ranker for Run<'_> {
    fn ranked(
        &self,
        answer: &Answer,
        ranks: &mut Ranks,
        context: &Context,
    ) -> Result<Outcome<Ranked>, LimitError> {
        let mut grammar = self.grammar.clone();
        for (position, marks) in &answer.nodes {
            if position >= grammar.size() {
                return Ok((false, None));
            }
            grammar.mark(position, *marks);
            context.check(Limit::Memory, 64 * grammar.rules.len() as u64, "ranking the answer")?;
        }
        evaluate(self, &grammar, ranks, context)
    }
}
