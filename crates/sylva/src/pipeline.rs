//! Runs numbered jobs on all threads and prints their output in order, in flat memory.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::failure::{Failure, Result};
use crate::session::Session;

/// A thread takes more jobs at a time until a batch reaches this much time or output.
const BATCH_TIME: Duration = Duration::from_millis(2);
const BATCH_BYTES: usize = 64 << 10;
/// Finished batches that may wait for a slower one, for each thread.
const WAITING_BATCHES: usize = 4;

struct Batch {
    end: u64,
    text: String,
    outcome: Result<()>,
}

struct Queue {
    unclaimed: Range<u64>,
    next_to_print: u64,
    waiting: BTreeMap<u64, Batch>,
    failure: Option<Failure>,
}

struct Pipeline {
    queue: Mutex<Queue>,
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
    let (next_to_print, waiting) = (numbers.start, BTreeMap::new());
    let pipeline = Pipeline {
        queue: Mutex::new(Queue { unclaimed: numbers, next_to_print, waiting, failure: None }),
        printed: Condvar::new(),
        threads: total.clamp(1, session.context.threads() as u64) as usize,
    };
    let work = || {
        let _stop_the_others = StopOnExit(&pipeline);
        let mut length = 1;
        while let Some(Range { start, end }) = pipeline.claim(length) {
            let (began, mut text) = (Instant::now(), String::new());
            let outcome = (start..end).try_for_each(|number| {
                let before = text.len();
                job(number, &mut text).inspect_err(|_| text.truncate(before))
            });
            let is_small = began.elapsed() < BATCH_TIME && text.len() < BATCH_BYTES;
            length = if is_small { 2 * (end - start) } else { (end - start).div_ceil(2) };
            task.advance(end - start);
            pipeline.finish(start, Batch { end, text, outcome }, session);
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..pipeline.threads {
            // A thread that the system refuses only leaves more jobs to the others.
            _ = session.thread().spawn_scoped(scope, work);
        }
        work();
    });
    pipeline.lock().failure.take().map_or(Ok(()), Err)
}

impl Pipeline {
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
        let Range { start, end } = queue.unclaimed;
        queue.unclaimed.start += length.min((end - start).div_ceil(self.threads as u64));
        (start < end).then_some(start..queue.unclaimed.start)
    }

    fn finish(&self, start: u64, batch: Batch, session: &Session) {
        let queue = &mut *self.lock();
        queue.waiting.insert(start, batch);
        while let Some(batch) = queue.waiting.remove(&queue.next_to_print) {
            match session.print(&batch.text).and(batch.outcome) {
                Ok(()) => queue.next_to_print = batch.end,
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

/// Prints lines that come one at a time: the first ones at once, and then in batches.
pub(crate) struct Lines<'a> {
    session: &'a Session,
    text: String,
    count: u64,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(session: &'a Session) -> Self {
        Self { session, text: String::new(), count: 0 }
    }

    #[inline]
    pub(crate) fn add(&mut self, write: impl FnOnce(&mut String)) -> Result<()> {
        write(&mut self.text);
        self.count += 1;
        if self.text.len() > BATCH_BYTES || self.count.is_power_of_two() {
            self.flush()
        } else {
            Ok(())
        }
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        let printed = self.session.print(&self.text);
        self.text.clear();
        printed
    }
}

/// What was found before a failure is still printed.
impl Drop for Lines<'_> {
    fn drop(&mut self) {
        _ = self.flush();
    }
}
