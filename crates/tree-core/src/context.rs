//! Limits, threads and progress: what a caller grants to long work.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use crate::{Limit, LimitError};

/// How far one task has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, such as `"counting"`.
    pub task: &'static str,
    /// Units finished.
    pub done: u64,
    /// Units in all.
    pub total: u64,
}

type Observer = Arc<dyn Fn(Progress) + Send + Sync>;

/// The limits, threads and progress callback for a computation. The default has
/// [`Limit::default_value`]s, one thread and no callback. No result depends on the threads.
///
/// ```
/// use tree_core::{Context, Limit};
///
/// let context = Context::default().with_limit(Limit::States, 10);
/// assert!(context.check(Limit::States, 10, "the product").is_ok());
/// assert_eq!(context.check(Limit::States, 11, "the product").unwrap_err().limit(), Limit::States);
/// ```
#[derive(Clone)]
pub struct Context {
    limits: [u64; Limit::ALL.len()],
    threads: NonZeroUsize,
    observer: Option<Observer>,
}

impl Default for Context {
    fn default() -> Self {
        let limits = Limit::ALL.map(Limit::default_value);
        Self { limits, threads: NonZeroUsize::MIN, observer: None }
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("limits", &Limit::ALL.map(|limit| (limit, self.limit(limit))))
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

impl Context {
    /// Sets one limit.
    #[must_use]
    pub fn with_limit(mut self, limit: Limit, value: u64) -> Self {
        self.limits[limit as usize] = value;
        self
    }

    /// Sets how many threads may work at once; 0 counts as 1.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.threads = NonZeroUsize::new(threads).unwrap_or(NonZeroUsize::MIN);
        self
    }

    /// Sets the callback that hears of progress, from any of the threads.
    #[must_use]
    pub fn with_progress(mut self, observer: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// The value of one limit.
    #[inline]
    pub fn limit(&self, limit: Limit) -> u64 {
        self.limits[limit as usize]
    }

    /// How many threads may work at once.
    pub fn threads(&self) -> usize {
        self.threads.get()
    }

    /// Refuses when `needed` is over the limit. `what` starts the message: "`what` needs more than…".
    ///
    /// # Errors
    ///
    /// If `needed` is larger than the value of `limit`.
    #[inline]
    pub fn check(
        &self,
        limit: Limit,
        needed: u64,
        what: impl fmt::Display,
    ) -> Result<(), LimitError> {
        let allowed = self.limit(limit);
        if needed <= allowed { Ok(()) } else { Err(LimitError::new(limit, allowed, what)) }
    }

    /// Starts a task of `total` units.
    pub fn task(&self, name: &'static str, total: u64) -> Task<'_> {
        Task { observer: self.observer.as_ref(), name, done: AtomicU64::new(0), total }
    }

    /// Runs `job` on `0..count`, spread over the threads, and returns the results in order. Each
    /// thread makes one scratch value with `scratch` and hands it to all of its jobs.
    ///
    /// ```
    /// let context = tree_core::Context::default().with_threads(2);
    /// assert_eq!(context.map(4, || (), |(), i| i * i), [0, 1, 4, 9]);
    /// ```
    ///
    /// # Panics
    ///
    /// If a job panics.
    pub fn map<S, T: Send>(
        &self,
        count: usize,
        scratch: impl Fn() -> S + Sync,
        job: impl Fn(&mut S, usize) -> T + Sync,
    ) -> Vec<T> {
        let next = AtomicUsize::new(0);
        // Each thread takes the next job that nobody has taken, until none is left.
        let work = || {
            let mut scratch = scratch();
            let mut results = Vec::new();
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                if index >= count {
                    return results;
                }
                results.push((index, job(&mut scratch, index)));
            }
        };
        let mut results = std::thread::scope(|scope| {
            let mut helpers = Vec::new();
            for _ in 1..self.threads().min(count) {
                // A thread that the system refuses only leaves more jobs to the others.
                if let Ok(helper) = std::thread::Builder::new().spawn_scoped(scope, work) {
                    helpers.push(helper);
                }
            }
            let mut results = work();
            for helper in helpers {
                match helper.join() {
                    Ok(more) => results.extend(more),
                    Err(panic) => std::panic::resume_unwind(panic),
                }
            }
            results
        });
        results.sort_by_key(|&(index, _)| index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}

/// A running task that reports to its [`Context`]'s callback. Threads may share it.
pub struct Task<'a> {
    observer: Option<&'a Observer>,
    name: &'static str,
    done: AtomicU64,
    total: u64,
}

impl Task<'_> {
    /// Reports `units` more as finished.
    pub fn advance(&self, units: u64) {
        if let Some(observer) = self.observer {
            let done = self.done.fetch_add(units, Ordering::Relaxed) + units;
            observer(Progress { task: self.name, done: done.min(self.total), total: self.total });
        }
    }
}

impl fmt::Debug for Task<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Task").field("name", &self.name).finish_non_exhaustive()
    }
}
