//! How many markings a set has, and which of them one answer is.

use num_bigint::BigUint;
use num_traits::One;
use tree_core::{Context, Limit, LimitError};

use super::tables::{Algebra, evaluate};
use super::{Answer, Marks};
use crate::Run;

/// Arithmetic on counts. A compressed input can have doubly exponentially many answers, so their bits have a limit.
pub(super) struct Counts {
    max_bits: u64,
    is_too_large: bool,
    bits: u64,
}

impl Counts {
    pub(super) fn new(context: &Context) -> Self {
        Self { max_bits: context.limit(Limit::Size) / 4, is_too_large: false, bits: 0 }
    }
}

impl Algebra for Counts {
    type Set = BigUint;

    fn node(&mut self, _: Marks, _: Marks) -> BigUint {
        BigUint::one()
    }

    fn product(&mut self, a: &BigUint, b: &BigUint) -> BigUint {
        self.is_too_large |= a.bits() + b.bits() > self.max_bits;
        self.bits += a.bits() + b.bits();
        if self.is_too_large { BigUint::one() } else { a * b }
    }

    fn union(&mut self, a: &BigUint, b: &BigUint) -> BigUint {
        a + b
    }

    fn check(&self, context: &Context) -> Result<(), LimitError> {
        context.check(
            Limit::Size,
            if self.is_too_large { u64::MAX } else { 0 },
            "writing down the number of answers",
        )?;
        context.check(Limit::Memory, self.bits / 8, "counting the answers")
    }
}

/// A set in the order of its circuit.
#[derive(Clone)]
struct Ranked {
    count: BigUint,
    /// For a union, the count of its first branch.
    head: Option<BigUint>,
    /// Of the markings that agree with the answer, the one with the most nodes: their number, and its index.
    best: Option<(usize, BigUint)>,
}

struct Ranks(Counts);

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

impl Run<'_> {
    /// The number of answers, without an index. For each rule and each state in its hole, it takes a
    /// multiplication for each pair of states that its two parts can reach.
    pub fn count(&self, context: &Context) -> Result<BigUint, LimitError> {
        let (has_empty, others) =
            evaluate(self, &self.grammar, &mut Counts::new(context), context)?;
        Ok(others.unwrap_or_default() + u32::from(has_empty))
    }

    /// `answer` has the positions of the grammar.
    pub(super) fn rank(
        &self,
        answer: &Answer,
        context: &Context,
    ) -> Result<Option<BigUint>, LimitError> {
        let mut grammar = self.grammar.clone();
        for (position, marks) in &answer.nodes {
            if position >= grammar.size() {
                return Ok(None);
            }
            grammar.mark(position, *marks);
            context.check(Limit::Memory, 64 * grammar.rules.len() as u64, "ranking the answer")?;
        }
        let (has_empty, others) =
            evaluate(self, &grammar, &mut Ranks(Counts::new(context)), context)?;
        if answer.nodes.is_empty() {
            return Ok(has_empty.then_some(BigUint::ZERO));
        }
        let best = others.and_then(|set| set.best).filter(|best| best.0 == answer.nodes.len());
        Ok(best.map(|(_, index)| index + u32::from(has_empty)))
    }
}
