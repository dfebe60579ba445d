//! Which sizes have members.

use std::ops::RangeInclusive;

use tree_core::{Context, IndexSet, Limit, LimitError};

use crate::system::{Equation, System};

/// The indices at which the start has members, known up to some index or for ever.
#[derive(Clone, Debug)]
pub(crate) struct Support {
    /// Ascending.
    members: Vec<u64>,
    /// How many indices were worked out.
    known: u64,
    /// The last `period` of the known indices repeat for ever.
    period: Option<u64>,
}

impl Support {
    /// Evaluates the equations over the booleans, up to `last` or until they provably repeat.
    pub(crate) fn new(system: &System, last: u64, context: &Context) -> Result<Self, LimitError> {
        let shifts = system.series.iter().filter_map(|series| match &series.equation {
            Equation::Sum(terms) => terms.iter().map(|term| term.shift).max(),
            _ => None,
        });
        let max_shift = shifts.max().unwrap_or(0);
        let mut table = Table::new(system.series.len());
        let mut period = None;
        while period.is_none() && table.rows.len() as u64 <= last {
            let length = (2 * table.rows.len() as u64).max(16).min(last.saturating_add(1));
            let bytes = length.saturating_mul(6 * system.series.len() as u64);
            context.check(Limit::Memory, bytes, "finding the sizes that occur")?;
            while (table.rows.len() as u64) < length {
                table.push_row(system);
                context.check(Limit::Work, table.steps, "finding the sizes that occur")?;
            }
            period = table.period(max_shift);
        }
        let members = &table.members[system.start().series.index()];
        let members = members.iter().map(|&index| index.into()).collect();
        Ok(Self { members, known: table.rows.len() as u64, period })
    }

    /// The least of `indices` with members.
    pub(crate) fn first_in(&self, indices: RangeInclusive<u64>) -> Option<u64> {
        let next = |from| self.members.get(self.members.partition_point(|&m| m < from)).copied();
        let from = *indices.start();
        let found = match self.period {
            None => next(from),
            Some(period) => {
                let skipped = from.saturating_sub(self.known - period) / period * period;
                let wrapped = || Some(next(self.known - period)? + period);
                next(from - skipped).or_else(wrapped)?.checked_add(skipped)
            }
        };
        found.filter(|index| indices.contains(index))
    }
}

struct Table {
    /// For each series, whether each index has members, and those that do.
    present: Vec<Vec<bool>>,
    members: Vec<Vec<u32>>,
    /// For each index, a number that is equal where all series agree.
    rows: Vec<usize>,
    distinct_rows: IndexSet<Vec<bool>>,
    steps: u64,
}

impl Table {
    fn new(count: usize) -> Self {
        Self {
            present: vec![Vec::new(); count],
            members: vec![Vec::new(); count],
            rows: Vec::new(),
            distinct_rows: IndexSet::default(),
            steps: 0,
        }
    }

    fn push_row(&mut self, system: &System) {
        let index = self.rows.len();
        let mut row = Vec::with_capacity(system.series.len());
        for (id, series) in system.series.iter().enumerate() {
            let present = match &series.equation {
                _ if index as u64 > series.last_index => false,
                Equation::One => true,
                Equation::Sum(terms) => terms.iter().any(|term| {
                    term.shift <= index as u64
                        && self.present[term.series.index()][index - term.shift as usize]
                }),
                Equation::Product(a, b) => {
                    let mut factors = [a.index(), b.index()];
                    factors.sort_by_key(|&factor| self.members[factor].len());
                    let (sparse, dense) = (&self.members[factors[0]], &self.present[factors[1]]);
                    // From both ends, as a finite factor fits only at one of them.
                    let ends = sparse.iter().zip(sparse.iter().rev());
                    ends.take(sparse.len().div_ceil(2)).any(|(&low, &high)| {
                        self.steps += 2;
                        dense[index - low as usize] || dense[index - high as usize]
                    })
                }
            };
            self.present[id].push(present);
            self.members[id].extend(present.then_some(index as u32));
            row.push(present);
        }
        self.rows.push(self.distinct_rows.insert_full(row).0);
    }

    /// A period that holds for ever.
    ///
    /// Let the rows repeat with period `p` from row `s` on. The next row is made from earlier ones:
    /// by a shift, or by a split in which the larger part is at least half. If both stay at or above
    /// `s + p`, the same recipe works `p` rows earlier, and the other way round.
    fn period(&self, max_shift: u64) -> Option<u64> {
        let length = self.rows.len();
        if max_shift > length as u64 / 2 {
            return None;
        }
        let tail = &self.rows[length / 4..];
        (1..=length / 4).find(|&p| tail[p..] == tail[..tail.len() - p]).map(|p| p as u64)
    }
}
