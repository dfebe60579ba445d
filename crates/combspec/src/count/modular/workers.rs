//! Shares the primes among threads, each of which runs the [`Plan`] for one vector of primes at a time.

use std::sync::atomic::{AtomicUsize, Ordering};

use tree_core::{Context, Task};

use super::online::Evaluator;
use super::plan::Plan;
use crate::count::residue::field::Field;
use crate::count::residue::{Arithmetic, WithField};

/// For each prime, the residues of the results' coefficients from index `first` on, row after row.
pub(super) fn residues(
    plan: &Plan,
    primes: &[u64],
    first: usize,
    workers: usize,
    arithmetic: Arithmetic,
    context: &Context,
) -> Vec<Vec<u64>> {
    let task = context.task("counting", primes.len() as u64);
    let job = Job { plan, primes, first, next: AtomicUsize::new(0), task };
    let mut found = context.map(workers, || (), |(), _| arithmetic.run(&job)).concat();
    found.sort_unstable_by_key(|&(prime, _)| prime);
    found.into_iter().map(|(_, residues)| residues).collect()
}

/// The work that the threads share.
struct Job<'a> {
    plan: &'a Plan,
    primes: &'a [u64],
    first: usize,
    /// The first prime that no thread has taken.
    next: AtomicUsize,
    task: Task<'a>,
}

impl WithField for &Job<'_> {
    type Output = Vec<(usize, Vec<u64>)>;

    /// Takes one prime for each lane until none are left.
    #[inline(always)]
    fn with_field<F: Field>(self, processor: F::Processor) -> Self::Output {
        let mut evaluator = None;
        let mut found = Vec::new();
        loop {
            let from = self.next.fetch_add(F::LANES, Ordering::Relaxed);
            let Some(primes) = self.primes.get(from..from + F::LANES) else { return found };
            let field = F::new(processor, primes);
            let evaluator = evaluator.get_or_insert_with(|| Evaluator::new(self.plan, field));
            found.extend((from..).zip(evaluator.run(field, primes, self.first)));
            self.task.advance(primes.len() as u64);
        }
    }
}
