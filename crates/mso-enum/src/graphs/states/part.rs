//! A subformula, and its bits of a state.
//!
//! Once its truth is settled, its other bits are cleared. States that differ only in how it came to
//! be so are then one state, which is what keeps the tables small.

use super::bits::Field;
use super::components::Components;
use super::machine::Subformula;
use super::meter::Meter;
use super::remembered::Remembered;
use super::size::Size;
use super::total::Total;
use super::verdict::Verdict;
use super::witness::Witness;
use crate::answers::Marks;
use crate::graphs::program::{Op, Ports};

/// The values of [`Part::settled`].
const OPEN: u64 = 0;
const SETTLED_FALSE: u64 = 1;
const SETTLED_TRUE: u64 = 2;

#[derive(Clone, Debug)]
pub(in crate::graphs) struct Part {
    pub(super) kind: Kind,
    pub(super) is_negated: bool,
    /// Its verdict. No two sides of a join have opposite ones, so their bits can be united.
    pub(super) settled: Field,
    /// Its other bits, with those of its own parts.
    pub(super) bits: Vec<Field>,
}

/// What a part says, before any negation.
#[derive(Clone, Debug)]
pub(super) enum Kind {
    All(Vec<Part>),
    Iff(Box<[Part; 2]>),
    Size(Size),
    Total(Box<Total>),
    Witness(Box<Witness>),
    Components(Components),
    Remembered(Box<Remembered<Part>>),
}

impl Part {
    /// Takes the verdict on [`Self::kind`], stores it if there is one, and gives that on the part.
    #[inline]
    fn conclude(&self, state: &mut [u64], of_kind: Verdict) -> Verdict {
        let holds = of_kind? != self.is_negated;
        self.settle(state, holds);
        Some(holds)
    }

    #[inline]
    fn settle(&self, state: &mut [u64], holds: bool) {
        for field in &self.bits {
            field.set(state, 0);
        }
        self.settled.set(state, if holds { SETTLED_TRUE } else { SETTLED_FALSE });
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
}

impl Subformula for Part {
    #[inline]
    fn verdict(&self, state: &[u64]) -> Verdict {
        match self.settled.get(state) {
            OPEN => None,
            settled => Some(settled == SETTLED_TRUE),
        }
    }

    fn apply(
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
            Kind::Total(total) => total.apply(state, op, marks),
            Kind::Witness(witness) => witness.apply(state, op, marks),
            Kind::Components(components) => components.apply(state, op, marks),
            Kind::Remembered(remembered) => remembered.apply(state, op, marks, meter),
        };
        self.conclude(state, holds)
    }

    fn join(
        &mut self,
        state: &mut [u64],
        sides: [&[u64]; 2],
        common: Ports,
        meter: &mut Meter<'_>,
    ) -> Verdict {
        if let Some(holds) = self.verdict(state) {
            // One side has settled it, and the bits of the other have to go.
            self.settle(state, holds);
            return Some(holds);
        }
        let holds = match &mut self.kind {
            Kind::All(parts) => Self::all(parts, |part| part.join(state, sides, common, meter)),
            Kind::Iff(both) => {
                let [a, b] = both.each_mut().map(|part| part.join(state, sides, common, meter));
                Some(a? == b?)
            }
            Kind::Size(size) => size.join(state, sides),
            Kind::Total(total) => total.join(state, sides),
            Kind::Witness(witness) => witness.join(state, sides),
            Kind::Components(components) => components.join(state, sides, common),
            Kind::Remembered(remembered) => remembered.join(state, sides, common, meter),
        };
        self.conclude(state, holds)
    }

    fn add_footprint(&self, bits: &mut [u64], ports: Ports) -> bool {
        self.settled.fill(bits);
        match &self.kind {
            Kind::All(parts) => return parts.iter().all(|part| part.add_footprint(bits, ports)),
            Kind::Iff(sides) => return sides.iter().all(|side| side.add_footprint(bits, ports)),
            Kind::Size(size) => size.add_footprint(bits, ports),
            Kind::Witness(witness) => witness.add_footprint(bits, ports),
            // Few states have the same sum, partition or set of states.
            Kind::Total(_) | Kind::Components(_) | Kind::Remembered(_) => return false,
        }
        true
    }

    fn holds(&self, state: &[u64]) -> bool {
        if let Some(holds) = self.verdict(state) {
            return holds;
        }
        let holds = match &self.kind {
            Kind::All(parts) => parts.iter().all(|part| part.holds(state)),
            Kind::Iff(sides) => sides[0].holds(state) == sides[1].holds(state),
            Kind::Size(size) => size.holds(state),
            Kind::Total(total) => total.holds(state),
            // A witness would have settled it, and so would a cycle or a second component.
            Kind::Witness(_) => false,
            Kind::Components(_) => true,
            Kind::Remembered(remembered) => remembered.holds(state),
        };
        holds != self.is_negated
    }
}
