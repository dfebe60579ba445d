//! A subformula, and its bits of a state.

use super::bits::Field;
use super::components::Components;
use super::remembered::Remembered;
use super::size::Size;
use super::witness::Witness;
use super::{Meter, Verdict};
use crate::answers::Marks;
use crate::graphs::program::{Op, Ports};

#[derive(Clone, Debug)]
pub(super) struct Part {
    pub(super) kind: Kind,
    pub(super) is_negated: bool,
    /// 0, or once it is settled 1 for false and 2 for true.
    pub(super) settled: Field,
    /// Its other bits, with those of its own parts.
    pub(super) bits: Vec<Field>,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    All(Vec<Part>),
    Iff(Box<[Part; 2]>),
    Size(Size),
    Witness(Box<Witness>),
    Components(Components),
    Remembered(Box<Remembered>),
}

impl Part {
    #[inline]
    pub(super) fn verdict(&self, state: &[u64]) -> Verdict {
        let settled = self.settled.get(state);
        (settled != 0).then_some(settled == 2)
    }

    #[inline]
    fn settle(&self, state: &mut [u64], holds: bool) -> bool {
        self.bits.iter().for_each(|field| field.set(state, 0));
        self.settled.set(state, 1 + u64::from(holds));
        holds
    }

    /// Takes a step in each of `parts`, until one is false.
    #[inline]
    fn all(parts: &mut [Part], mut step: impl FnMut(&mut Part) -> Verdict) -> Verdict {
        let mut whole = Some(true);
        for part in parts {
            match step(part) {
                Some(false) => return Some(false),
                Some(true) => {}
                None => whole = None,
            }
        }
        whole
    }

    pub(super) fn apply(
        &mut self,
        state: &mut [u64],
        op: &Op,
        marks: Marks,
        meter: &mut Meter<'_>,
    ) -> Verdict {
        if let Some(holds) = self.verdict(state) {
            return Some(holds);
        }
        let holds = match &mut self.kind {
            Kind::All(parts) => Self::all(parts, |part| part.apply(state, op, marks, meter)),
            Kind::Iff(sides) => {
                let [a, b] = sides.each_mut().map(|side| side.apply(state, op, marks, meter));
                Some(a? == b?)
            }
            Kind::Size(size) => size.apply(state, op, marks),
            Kind::Witness(witness) => witness.apply(state, op, marks),
            Kind::Components(components) => components.apply(state, op, marks),
            Kind::Remembered(remembered) => remembered.apply(state, op, marks, meter),
        };
        holds.map(|holds| self.settle(state, holds != self.is_negated))
    }

    /// `state` starts with every bit that either side has.
    pub(super) fn join(
        &mut self,
        state: &mut [u64],
        sides: [&[u64]; 2],
        common: Ports,
        meter: &mut Meter<'_>,
    ) -> Verdict {
        if let Some(holds) = self.verdict(state) {
            return Some(self.settle(state, holds));
        }
        let holds = match &mut self.kind {
            Kind::All(parts) => Self::all(parts, |part| part.join(state, sides, common, meter)),
            Kind::Iff(both) => {
                let [a, b] = both.each_mut().map(|part| part.join(state, sides, common, meter));
                Some(a? == b?)
            }
            Kind::Size(size) => size.join(state, sides),
            Kind::Witness(witness) => witness.join(state, sides),
            Kind::Components(components) => components.join(state, sides, common),
            Kind::Remembered(remembered) => remembered.join(state, sides, common, meter),
        };
        holds.map(|holds| self.settle(state, holds != self.is_negated))
    }

    /// Whether it holds of the graph so far, all of whose ports have been forgotten.
    pub(super) fn holds(&self, state: &[u64]) -> bool {
        self.verdict(state).unwrap_or_else(|| {
            let holds = match &self.kind {
                Kind::All(parts) => parts.iter().all(|part| part.holds(state)),
                Kind::Iff(sides) => sides[0].holds(state) == sides[1].holds(state),
                Kind::Size(size) => size.holds(state),
                Kind::Witness(_) => false,
                Kind::Components(_) => true,
                Kind::Remembered(remembered) => remembered.holds(state),
            };
            holds != self.is_negated
        })
    }
}
