//! Any existential quantifier, by the subset construction: its state is the set of the states that
//! its body has under some guess. The members are sorted, and stored end to end.

use std::ops::ControlFlow;

use super::machine::{Machine, Subformula};
use super::meter::Meter;
use super::verdict::Next;
use crate::answers::{Marks, subsets};
use crate::graphs::program::{Growth, Op, Ports};

/// A member costs more than a state of a table, since it is also copied and sorted.
const STEPS_A_MEMBER: u64 = 3 * Growth::STEPS_A_STATE as u64;
/// So many members of a set that is being made count as one state towards the limit, since most of
/// them are repeats.
const MEMBERS_A_STATE: usize = 16;

#[derive(Clone, Debug)]
pub(super) struct Quantifier<F> {
    pub(super) body: Machine<F>,
}

impl<F: Subformula> Quantifier<F> {
    /// The state of the empty graph, which has the body's alone.
    pub(super) fn start(&self) -> Vec<u64> {
        vec![0; self.body.words]
    }

    pub(super) fn apply(
        &mut self,
        before: &[u64],
        op: &Op,
        marks: Marks,
        meter: &mut Meter<'_>,
    ) -> Next {
        let mut found = Vec::new();
        for member in before.chunks(self.body.words) {
            for guess in subsets(self.body.choices(member, op)) {
                let flow = self.offer(&mut found, member, meter, |body, state, meter| {
                    body.apply(state, op, marks | guess, meter)
                });
                if let ControlFlow::Break(holds) = flow {
                    return Next::Settled(holds);
                }
            }
        }
        self.set_of(&found)
    }

    /// Joins each pair of members whose guesses agree at the `common` ports.
    pub(super) fn join(
        &mut self,
        sides: [&[u64]; 2],
        common: Ports,
        meter: &mut Meter<'_>,
    ) -> Next {
        let [left, right] = sides.map(|side| self.by_common_marks(side, common));
        let mut found = Vec::new();
        for (marks, a) in &left {
            let first_partner = right.partition_point(|(other, _)| other < marks);
            for (_, b) in right[first_partner..].iter().take_while(|(other, _)| other == marks) {
                let flow = self.offer(&mut found, a, meter, |body, state, meter| {
                    body.join(state, [a, b], common, meter)
                });
                if let ControlFlow::Break(holds) = flow {
                    return Next::Settled(holds);
                }
            }
        }
        self.set_of(&found)
    }

    /// The members of `set`, each after its guesses at the `common` ports, and sorted by those.
    fn by_common_marks<'s>(&self, set: &'s [u64], common: Ports) -> Vec<(Vec<Ports>, &'s [u64])> {
        let with_marks = |member| (self.body.common_marks(member, common).collect(), member);
        let mut members: Vec<_> = set.chunks(self.body.words).map(with_marks).collect();
        members.sort_unstable();
        members
    }

    /// Adds to `found` what `step` makes of `member`. It breaks with the truth of the quantifier if
    /// that is settled, and with any truth once the meter has run out.
    fn offer(
        &mut self,
        found: &mut Vec<u64>,
        member: &[u64],
        meter: &mut Meter<'_>,
        step: impl FnOnce(&mut Machine<F>, &mut [u64], &mut Meter<'_>) -> bool,
    ) -> ControlFlow<bool> {
        meter.states = meter.states.max((found.len() / self.body.words / MEMBERS_A_STATE) as u64);
        if !meter.affords(STEPS_A_MEMBER) {
            return ControlFlow::Break(false);
        }
        let start = found.len();
        found.extend(member);
        let can_hold = step(&mut self.body, &mut found[start..], meter);
        if !can_hold {
            found.truncate(start);
        } else if self.body.is_certain(&found[start..]) {
            return ControlFlow::Break(true);
        }
        ControlFlow::Continue(())
    }

    fn set_of(&self, found: &[u64]) -> Next {
        let mut members: Vec<_> = found.chunks(self.body.words).collect();
        members.sort_unstable();
        members.dedup();
        if members.is_empty() { Next::Settled(false) } else { Next::Open(members.concat()) }
    }

    pub(super) fn holds(&self, state: &[u64]) -> bool {
        state.chunks(self.body.words).any(|member| self.body.accepts(member))
    }
}
