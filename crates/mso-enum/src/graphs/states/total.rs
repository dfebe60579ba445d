//! The total weight of a set: the state for `weight(X)`.
//!
//! A shared vertex is made on both sides of a join, and must count once. So its weight waits at its
//! port, where the copies agree, and is added when the port is forgotten. Numbers are stored in
//! two's complement, so that a state of zeros is the empty sum.

use super::bits::{Field, Lanes, Layout, bits_for};
use super::scope::Scope;
use super::verdict::Verdict;
use crate::answers::Marks;
use crate::graphs::program::Op;
use crate::logic::plan::Slot;
use crate::logic::{Comparison, Sum};

/// What an element weighs for passing one test.
#[derive(Clone, Copy, Debug)]
struct Term {
    /// The test's bit in an op.
    test: usize,
    value: i64,
}

/// Where a state keeps the weight of one set.
#[derive(Clone, Debug)]
pub(super) struct Total {
    set: Marks,
    terms: Vec<Term>,
    comparison: Comparison,
    bound: i64,
    /// Whether no weight is negative, so that a sum past the bound stays there.
    only_grows: bool,
    sum: Field,
    sum_bits: u32,
    /// The weights of the shared vertices in the set.
    waiting: Option<Lanes>,
    weight_bits: u32,
}

/// The bits of the numbers from `-most` to `most`.
fn signed_bits(most: i64) -> u32 {
    bits_for(most.unsigned_abs()) + 1
}

fn encode(number: i64, bits: u32) -> u64 {
    number.cast_unsigned() & ((1 << bits) - 1)
}

fn decode(code: u64, bits: u32) -> i64 {
    (code << (u64::BITS - bits)).cast_signed() >> (u64::BITS - bits)
}

impl Total {
    /// `None` if the weights have too many digits.
    pub(super) fn new(
        sum: &Sum,
        set: Slot,
        scope: &Scope<'_>,
        layout: &mut Layout,
    ) -> Option<Self> {
        let mut terms = Vec::new();
        for (test, value) in sum.terms.as_ref()? {
            let test = scope.tests.get_index_of(test).expect("a plan lists its tests");
            terms.push(Term { test, value: *value });
        }
        let bound = i64::try_from(sum.bound).ok()?;
        let total = i64::try_from(sum.total).ok()?;
        let only_grows = terms.iter().all(|term| term.value > 0);
        let sum_bits = signed_bits(if only_grows { bound } else { total });
        let weight_bits = signed_bits(terms.iter().map(|term| term.value.abs()).sum());
        let ports = scope.shared_ports(set);
        Some(Self {
            set: scope.mark(set),
            terms,
            comparison: sum.comparison,
            bound,
            only_grows,
            sum: layout.field(sum_bits),
            sum_bits,
            waiting: (ports > 0).then(|| layout.lanes(weight_bits, ports)),
            weight_bits,
        })
    }

    fn load(&self, state: &[u64]) -> i64 {
        decode(self.sum.get(state), self.sum_bits)
    }

    /// Stores `sum`, unless it settles the comparison.
    fn store(&self, state: &mut [u64], sum: i64) -> Verdict {
        if self.only_grows && self.comparison == Comparison::AtLeast && sum >= self.bound {
            return Some(true);
        }
        if self.only_grows && sum > self.bound {
            return Some(false);
        }
        self.sum.set(state, encode(sum, self.sum_bits));
        None
    }

    /// The weight of an element that passes these tests.
    fn weight(&self, tests: u64) -> i64 {
        self.terms.iter().filter(|term| tests >> term.test & 1 == 1).map(|term| term.value).sum()
    }

    /// Takes in `op`, whose vertex or edge is in the sets that `marks` has.
    pub(super) fn apply(&self, state: &mut [u64], op: &Op, marks: Marks) -> Verdict {
        let is_member = marks & self.set != 0;
        let gain = match (*op, self.waiting) {
            (Op::Vertex { port, tests, is_shared: true }, Some(waiting)) if is_member => {
                waiting.at(port).set(state, encode(self.weight(tests), self.weight_bits));
                return None;
            }
            (Op::Vertex { tests, .. } | Op::Edge { tests, .. }, _) if is_member => {
                self.weight(tests)
            }
            (Op::Forget(port), Some(waiting)) => {
                let weight = decode(waiting.at(port).get(state), self.weight_bits);
                waiting.at(port).set(state, 0);
                weight
            }
            _ => return None,
        };
        self.store(state, self.load(state) + gain)
    }

    /// Weighs the union of the subgraphs whose states are `a` and `b`.
    pub(super) fn join(&self, state: &mut [u64], [a, b]: [&[u64]; 2]) -> Verdict {
        self.store(state, self.load(a) + self.load(b))
    }

    /// The truth at the end, if the sum has never settled it.
    pub(super) fn holds(&self, state: &[u64]) -> bool {
        let sum = self.load(state);
        match self.comparison {
            Comparison::AtMost => sum <= self.bound,
            Comparison::Exactly => sum == self.bound,
            Comparison::AtLeast => sum >= self.bound,
        }
    }
}
