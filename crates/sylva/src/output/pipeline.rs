//! Runs numbered jobs on all threads and prints their output in order, in flat memory.
//!
//! Each thread claims a batch of consecutive numbers, runs them into one string and hands that in.
//! Whoever hands in the batch that is next prints it, and all that waited for it. No batch can be
//! claimed while too many wait, which bounds the memory.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::lines::BATCH_BYTES;
use crate::runtime::{Failure, Result, Session};

/// A thread takes more jobs at a time until a batch lasts this long, so that the lock costs little.
const BATCH_TIME: Duration = Duration::from_millis(2);
/// Finished batches that may wait for a slower one, for each thread.
const WAITING_BATCHES: usize = 4;

/// The output of consecutive jobs, up to the first that failed.
struct Batch {
    numbers: Range<u64>,
    text: String,
    outcome: Result<()>,
}

/// What the threads share.
struct Queue {
    unclaimed: Range<u64>,
    next_to_print: u64,
    /// The batches that are finished but not printed, by their first numbers.
    waiting: BTreeMap<u64, Batch>,
    failure: Option<Failure>,
}

struct Pipeline {
    queue: Mutex<Queue>,
    /// Wakes the threads that wait for room in the queue.
    printed: Condvar,
    threads: usize,
}

/// Runs `job` on each of `numbers`, and prints what it appends. The result is the failure of the
/// first job that has one, after the output of all before it. A single job starts no thread.
pub(crate) fn print_in_order(
    session: &Session,
    task: &'static str,
    numbers: Range<u64>,
    job: impl Fn(u64, &mut String) -> Result<()> + Sync,
) -> Result<()> {
    let total = numbers.end - numbers.start;
    let task = session.context.task(task, total);
    let threads = total.clamp(1, session.context.threads() as u64) as usize;
    let pipeline = Pipeline::new(numbers, threads);
    let work = || {
        let _stop_the_others = StopOnExit(&pipeline);
        let mut length = 1;
        while let Some(numbers) = pipeline.claim(length) {
            let claimed = numbers.end - numbers.start;
            let began = Instant::now();
            let batch = Batch::run(numbers, &job);
            let is_small = began.elapsed() < BATCH_TIME && batch.text.len() < BATCH_BYTES;
            length = if is_small { 2 * claimed } else { claimed.div_ceil(2) };
            task.advance(claimed);
            pipeline.hand_in(batch, session);
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // A thread that the system refuses only leaves more jobs to the others.
            session.thread().spawn_scoped(scope, work).ok();
        }
        work();
    });
    match pipeline.lock().failure.take() {
        Some(failure) => Err(failure),
        None => Ok(()),
    }
}

impl Batch {
    fn run(numbers: Range<u64>, job: &impl Fn(u64, &mut String) -> Result<()>) -> Self {
        let mut text = String::new();
        for number in numbers.clone() {
            let length_before = text.len();
            if let Err(failure) = job(number, &mut text) {
                text.truncate(length_before);
                return Self { numbers, text, outcome: Err(failure) };
            }
        }
        Self { numbers, text, outcome: Ok(()) }
    }
}

impl Pipeline {
    fn new(numbers: Range<u64>, threads: usize) -> Self {
        let queue = Queue {
            next_to_print: numbers.start,
            unclaimed: numbers,
            waiting: BTreeMap::new(),
            failure: None,
        };
        Self { queue: Mutex::new(queue), printed: Condvar::new(), threads }
    }

    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The next jobs, at most `length` of them, once there is room for their output.
    fn claim(&self, length: u64) -> Option<Range<u64>> {
        let is_full = |queue: &mut Queue| {
            !queue.unclaimed.is_empty() && queue.waiting.len() >= WAITING_BATCHES * self.threads
        };
        let waited = self.printed.wait_while(self.lock(), is_full);
        let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
        if queue.unclaimed.is_empty() {
            return None;
        }
        // Near the end, each thread is left its part of the remaining jobs.
        let start = queue.unclaimed.start;
        let fair_share = (queue.unclaimed.end - start).div_ceil(self.threads as u64);
        let end = start + length.min(fair_share);
        queue.unclaimed.start = end;
        Some(start..end)
    }

    /// Takes a finished batch, and prints all whose turn has come.
    fn hand_in(&self, batch: Batch, session: &Session) {
        let queue = &mut *self.lock();
        queue.waiting.insert(batch.numbers.start, batch);
        while let Some(batch) = queue.waiting.remove(&queue.next_to_print) {
            let printed = session.print(&batch.text);
            match printed.and(batch.outcome) {
                Ok(()) => queue.next_to_print = batch.numbers.end,
                // `next_to_print` stays, so no later batch is ever printed.
                Err(failure) => {
                    queue.failure = Some(failure);
                    queue.unclaimed.start = queue.unclaimed.end;
                }
            }
        }
        self.printed.notify_all();
    }
}

/// Keeps the other threads from waiting for ever on the batch of one that panicked.
struct StopOnExit<'a>(&'a Pipeline);

impl Drop for StopOnExit<'_> {
    fn drop(&mut self) {
        self.0.lock().unclaimed = 0..0;
        self.0.printed.notify_all();
    }
}
