//! Which sizes have members.
//!
//! The equations are evaluated over the booleans, one index after another. The sizes of a context-free
//! language are ultimately periodic (Parikh), so that can stop once a period is proved.

use std::ops::{RangeBounds, RangeInclusive};

use tree_core::{Context, IndexSet, Limit, LimitError, WorkMeter, size_range};

use super::system::{Equation, SeriesId, System};
use crate::Spec;

/// Steps that a row takes for its allocation and its hashing, and for each of its entries.
const WORK_PER_ROW: u64 = 50;
const WORK_PER_ENTRY: u64 = 4;

impl Spec {
    /// The least of `sizes` that a member has. The sizes of members repeat with a period from some
    /// point on. The time depends on that point or on the size found, whichever is less.
    ///
    /// # Errors
    ///
    /// If the search passes [`Limit::Work`] or [`Limit::Memory`].
    pub fn first_size_in(
        &self,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Option<u64>, LimitError> {
        self.search_size(&size_range(sizes), &size_search_meter(context), context)
    }

    /// As [`Spec::first_size_in`], as one of several searches. If it finds nothing, `meter` counts its work.
    pub(crate) fn search_size(
        &self,
        sizes: &RangeInclusive<u64>,
        meter: &WorkMeter,
        context: &Context,
    ) -> Result<Option<u64>, LimitError> {
        let spec = self.up_to(*sizes.end());
        let Some(indices) = spec.indices(sizes) else { return Ok(None) };
        let system = System::new(&spec, |_| 1.0, context)?;
        let mut support = Support::new(&system, 0, context)?;
        let Some(index) = support.search(&system, &indices, context)? else {
            meter.add(support.steps())?;
            return Ok(None);
        };
        Ok(Some(spec.size_at(index)))
    }
}

/// Counts the work of looking for a size with members.
pub(crate) fn size_search_meter(context: &Context) -> WorkMeter {
    WorkMeter::new("finding the sizes that occur", context)
}

/// The indices at which each series has members, known up to some index or for ever.
#[derive(Clone, Debug)]
pub(crate) struct Support {
    /// For each series, whether each known index has members.
    present: Vec<Vec<bool>>,
    /// For each series, the known indices that have members, ascending.
    members: Vec<Vec<u32>>,
    /// For each known index, a number that is equal where all series agree.
    rows: Vec<usize>,
    distinct_rows: IndexSet<Vec<bool>>,
    /// The last `period` of the known indices repeat for ever.
    period: Option<usize>,
    start: SeriesId,
    /// The work so far, for the limit.
    steps: u64,
}

impl Support {
    /// Evaluates the equations over the booleans, up to `last` or until they provably repeat.
    pub(crate) fn new(system: &System, last: u64, context: &Context) -> Result<Self, LimitError> {
        let count = system.series.len();
        let mut support = Self {
            present: vec![Vec::new(); count],
            members: vec![Vec::new(); count],
            rows: Vec::new(),
            distinct_rows: IndexSet::default(),
            period: None,
            start: system.start().series,
            steps: 0,
        };
        support.extend(system, last, context)?;
        Ok(support)
    }

    /// The least of `indices` at which the start has members. The tables grow only as far as that: under a
    /// bound h on the height, the sizes may not settle into their period before 2^h.
    pub(crate) fn search(
        &mut self,
        system: &System,
        indices: &RangeInclusive<u64>,
        context: &Context,
    ) -> Result<Option<u64>, LimitError> {
        let first = *indices.start();
        let last = *indices.end();
        let mut reach = first.min(last);
        loop {
            self.extend(system, reach, context)?;
            match self.first_in(first..=reach) {
                None if reach < last => reach = reach.saturating_mul(2).saturating_add(1).min(last),
                found => return Ok(found),
            }
        }
    }

    /// The work so far.
    pub(crate) fn steps(&self) -> u64 {
        self.steps
    }

    /// Makes the indices up to `last` known.
    fn extend(&mut self, system: &System, last: u64, context: &Context) -> Result<(), LimitError> {
        while self.period.is_none() && self.rows.len() as u64 <= last {
            let length = (2 * self.rows.len()).max(16);
            // An entry takes four bytes in `members`, and one each in `present` and `distinct_rows`.
            let bytes = 6 * length as u64 * system.series.len() as u64;
            context.check(Limit::Memory, bytes, "finding the sizes that occur")?;
            while self.rows.len() < length {
                self.push_row(system);
                context.check(Limit::Work, self.steps, "finding the sizes that occur")?;
            }
            self.period = self.find_period(system);
        }
        Ok(())
    }

    /// Whether `series` has members at a known `index`.
    #[inline]
    pub(crate) fn has(&self, series: SeriesId, index: usize) -> bool {
        let present = &self.present[series.index()];
        match (present.get(index), self.period) {
            (Some(&present), _) => present,
            (None, Some(period @ 2..)) => {
                present[present.len() - period + (index - present.len()) % period]
            }
            // The period is 1, so there is no need to divide.
            (None, _) => present[present.len() - 1],
        }
    }

    /// The least `j` from `from` on at which the first factor has members, and the second at `index - j`.
    #[inline]
    pub(crate) fn next_split(
        &self,
        [a, b]: [SeriesId; 2],
        index: usize,
        from: usize,
    ) -> Option<usize> {
        // Where both factors repeat, one period without a split shows that there is none.
        let known = self.rows.len();
        let near = from..(from + 2 * known).min(index + 1);
        let far = near.end.max(index.saturating_sub(known))..index + 1;
        near.chain(far).find(|&j| self.has(a, j) && self.has(b, index - j))
    }

    /// The least of the known `indices` at which the start has members.
    pub(crate) fn first_in(&self, indices: RangeInclusive<u64>) -> Option<u64> {
        let members = &self.members[self.start.index()];
        let next = |from| {
            members.get(members.partition_point(|&m| u64::from(m) < from)).map(|&m| u64::from(m))
        };
        let from = *indices.start();
        let known = self.rows.len() as u64;
        let found = match self.period.map(|period| period as u64) {
            None => next(from),
            Some(period) => {
                // Move `from` back by whole periods into the known indices. If none follows it there, the
                // answer is the first of the next period.
                let skipped = from.saturating_sub(known - period) / period * period;
                let wrapped = || Some(next(known - period)? + period);
                next(from - skipped).or_else(wrapped)?.checked_add(skipped)
            }
        };
        found.filter(|index| indices.contains(index))
    }

    /// Makes one more index known.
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
                Equation::Product(a, b) => self.has_split([*a, *b], index),
            };
            self.present[id].push(present);
            if present {
                self.members[id].push(index as u32);
            }
            row.push(present);
        }
        self.steps += WORK_PER_ROW + WORK_PER_ENTRY * row.len() as u64;
        self.rows.push(self.distinct_rows.insert_full(row).0);
    }

    /// Whether the product of two series has members at `index`. It searches the sparser factor.
    fn has_split(&mut self, factors: [SeriesId; 2], index: usize) -> bool {
        let mut factors = factors.map(SeriesId::index);
        factors.sort_by_key(|&factor| self.members[factor].len());
        let sparse = &self.members[factors[0]];
        let dense = &self.present[factors[1]];
        // From both ends, as a finite factor fits only at one of them.
        let ends = sparse.iter().zip(sparse.iter().rev());
        for (&low, &high) in ends.take(sparse.len().div_ceil(2)) {
            self.steps += 2;
            if dense[index - low as usize] || dense[index - high as usize] {
                return true;
            }
        }
        false
    }

    /// A period that holds for ever.
    ///
    /// Let the rows repeat with period `p` from row `s` on. The next row is made from earlier ones:
    /// by a shift, or by a split in which the larger part is at least half. If both stay at or above
    /// `s + p`, the same recipe works `p` rows earlier, and the other way round.
    fn find_period(&self, system: &System) -> Option<usize> {
        let length = self.rows.len();
        if system.terms().any(|term| term.shift > length as u64 / 2) {
            return None;
        }
        let period = least_period(&self.rows[length / 4..]);
        (period <= length / 4).then_some(period)
    }
}

/// The least shift that makes `items`, which are not empty, agree with themselves. Linear time, by the
/// failure function of Knuth, Morris and Pratt.
fn least_period(items: &[usize]) -> usize {
    // For each prefix, the length of the longest shorter prefix that it ends with.
    let mut borders = vec![0; items.len()];
    for (end, item) in items.iter().enumerate().skip(1) {
        let mut border = borders[end - 1];
        while border > 0 && items[border] != *item {
            border = borders[border - 1];
        }
        borders[end] = border + usize::from(items[border] == *item);
    }
    items.len() - borders[items.len() - 1]
}

#[cfg(test)]
mod tests {
    use super::least_period;

    #[test]
    fn the_least_period_is_the_first_shift_that_fits() {
        for length in 1..=10 {
            for bits in 0..1usize << length {
                let items: Vec<_> = (0..length).map(|at| bits >> at & 1).collect();
                let plain = (1..=length).find(|&shift| items[shift..] == items[..length - shift]);
                assert_eq!(Some(least_period(&items)), plain);
            }
        }
    }
}
