//! The size of a set: a counter that stops at the bound, or that runs modulo a number.
//!
//! This is the state for `card(X)`. A program builds the graph by [`Op`]s, and by *joins* of two
//! subgraphs. A *shared* vertex may be in both, under the same port. So a join adds the counts of its
//! sides, and takes off the shared vertices that both have counted. Each operation gives a
//! [`Verdict`]: the truth if it is settled however the graph goes on, and else `None`.

use super::bits::{Field, Layout, bits_for};
use super::verdict::Verdict;
use crate::Comparison;
use crate::answers::Marks;
use crate::graphs::program::{Op, Ports};

/// What is asked of the size.
#[derive(Clone, Copy, Debug)]
pub(super) enum Demand {
    Compared(Comparison, u64),
    Remainder { modulus: u64, rest: u64 },
}

/// Where a state keeps the size of one set.
#[derive(Clone, Debug)]
pub(super) struct Size {
    /// The bit of the set's variable among the marks of a vertex or edge.
    set: Marks,
    demand: Demand,
    count: Field,
    /// The ports of the shared vertices that it has counted, which the other side of a join may
    /// have counted too.
    shared: Field,
}

impl Size {
    pub(super) fn new(
        set: Marks,
        demand: Demand,
        shared_ports: usize,
        layout: &mut Layout,
    ) -> Self {
        let (Demand::Compared(_, most) | Demand::Remainder { modulus: most, .. }) = demand;
        Self {
            set,
            demand,
            count: layout.field(bits_for(most)),
            shared: layout.field(shared_ports as u32),
        }
    }

    /// Stores `count`, unless it settles the demand.
    fn store(&self, state: &mut [u64], count: u64) -> Verdict {
        match self.demand {
            Demand::Compared(Comparison::AtLeast, bound) if count >= bound => return Some(true),
            Demand::Compared(_, bound) if count > bound => return Some(false),
            Demand::Compared(..) => self.count.set(state, count),
            Demand::Remainder { modulus, .. } => self.count.set(state, count % modulus),
        }
        None
    }

    /// Takes in `op`, whose vertex or edge is in the sets that `marks` has.
    #[inline]
    pub(super) fn apply(&self, state: &mut [u64], op: &Op, marks: Marks) -> Verdict {
        let is_member = marks & self.set != 0;
        match *op {
            Op::Vertex { port, is_shared: true, .. } if is_member => {
                self.shared.set(state, self.shared.get(state) | 1 << port)
            }
            Op::Forget(port) => self.shared.set(state, self.shared.get(state) & !(1 << port)),
            _ => {}
        }
        if is_member { self.store(state, self.count.get(state) + 1) } else { None }
    }

    /// Sets the bits that ops at these `ports` look at.
    pub(super) fn add_footprint(&self, bits: &mut [u64], ports: Ports) {
        self.count.fill(bits);
        self.shared.fill_some(bits, ports);
    }

    /// Counts the union of the subgraphs whose states are `a` and `b`.
    pub(super) fn join(&self, state: &mut [u64], [a, b]: [&[u64]; 2]) -> Verdict {
        let counted_twice = u64::from((self.shared.get(a) & self.shared.get(b)).count_ones());
        let mut sum = self.count.get(a) + self.count.get(b);
        if let Demand::Remainder { modulus, .. } = self.demand {
            // A sum of remainders can be less than `counted_twice`. Adding a multiple of the modulus
            // prevents an underflow, and keeps the remainder.
            sum += counted_twice * modulus;
        }
        self.store(state, sum - counted_twice)
    }

    /// The truth at the end, if the count has never settled it.
    pub(super) fn holds(&self, state: &[u64]) -> bool {
        match self.demand {
            // A count that passed the bound would have settled it.
            Demand::Compared(Comparison::AtMost, _) => true,
            Demand::Compared(_, wanted) | Demand::Remainder { rest: wanted, .. } => {
                self.count.get(state) == wanted
            }
        }
    }
}
