//! Any existential quantifier, by the subset construction: its state is the set of its body's states.

use super::remembered::Next;
use super::{Machine, Meter, subsets};
use crate::answers::Marks;
use crate::graphs::program::{Growth, Op, Ports};

const STEPS_A_STATE: u64 = 3 * Growth::STEPS_A_STATE as u64;

/// Its states are those of the body, sorted and end to end.
#[derive(Clone, Debug)]
pub(super) struct Quantifier(pub(super) Machine);

impl Quantifier {
    pub(super) fn start(&self) -> Vec<u64> {
        vec![0; self.0.words]
    }

    pub(super) fn apply(
        &mut self,
        before: &[u64],
        op: &Op,
        marks: Marks,
        meter: &mut Meter<'_>,
    ) -> Next {
        let mut found = Vec::new();
        for member in before.chunks(self.0.words) {
            for guess in subsets(self.0.choices(member, op)) {
                self.offer(&mut found, member, meter, |body, state, meter| {
                    body.apply(state, op, marks | guess, meter)
                })?;
            }
        }
        self.set_of(&found)
    }

    pub(super) fn join(
        &mut self,
        sides: [&[u64]; 2],
        common: Ports,
        meter: &mut Meter<'_>,
    ) -> Next {
        let [first, second] = sides.map(|side| {
            let with_marks = |member| (Vec::from_iter(self.0.common_marks(member, common)), member);
            let mut members: Vec<_> = side.chunks(self.0.words).map(with_marks).collect();
            members.sort_unstable();
            members
        });
        let mut found = Vec::new();
        for (marks, a) in &first {
            let partners = second[second.partition_point(|other| other.0 < *marks)..].iter();
            for (_, b) in partners.take_while(|other| other.0 == *marks) {
                self.offer(&mut found, a, meter, |body, state, meter| {
                    body.join(state, [a, b], common, meter)
                })?;
            }
        }
        self.set_of(&found)
    }

    /// Adds what `step` makes of `member`, unless that settles the quantifier.
    fn offer(
        &mut self,
        found: &mut Vec<u64>,
        member: &[u64],
        meter: &mut Meter<'_>,
        step: impl FnOnce(&mut Machine, &mut [u64], &mut Meter<'_>) -> bool,
    ) -> Next<()> {
        meter.states = meter.states.max((found.len() / self.0.words / 16) as u64);
        if !meter.affords(STEPS_A_STATE) {
            return Err(false);
        }
        let start = found.len();
        found.extend(member);
        if !step(&mut self.0, &mut found[start..], meter) {
            found.truncate(start);
        } else if self.0.is_certain(&found[start..]) {
            return Err(true);
        }
        Ok(())
    }

    fn set_of(&self, found: &[u64]) -> Next {
        let mut members: Vec<_> = found.chunks(self.0.words).collect();
        members.sort_unstable();
        members.dedup();
        if members.is_empty() { Err(false) } else { Ok(members.concat()) }
    }

    pub(super) fn holds(&self, state: &[u64]) -> bool {
        state.chunks(self.0.words).any(|member| self.0.accepts(member))
    }
}
