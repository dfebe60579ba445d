//! Limits, threads and progress: what a caller grants to long work.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use crate::LimitError;

/// A resource that input can blow up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// Nodes in one tree that is asked for or written out.
    Size,
    /// Bytes in the tables of one computation, estimated before they are allocated.
    Memory,
    /// States of one automaton, or rules of one grammar, built from the input.
    States,
    /// Depth of brackets in an expression, and of includes or entities in a schema. The depth of
    /// trees and documents has no limit.
    Nesting,
    /// Bytes that entity references add to one document or schema.
    EntityBytes,
    /// Elementary steps of one computation, each about a nanosecond.
    Work,
    /// The width of the decomposition that a query on a graph follows. Past its default it has no effect.
    Width,
    /// The range that an argument may have. It is fixed, so a [`Context`] has no say in it.
    Argument,
}

impl Limit {
    const ALL: [Limit; 8] = [
        Self::Size,
        Self::Memory,
        Self::States,
        Self::Nesting,
        Self::EntityBytes,
        Self::Work,
        Self::Width,
        Self::Argument,
    ];

    /// The value in a default [`Context`], set above real use.
    pub const fn default_value(self) -> u64 {
        match self {
            Self::Size => 100_000_000,
            Self::Memory => 4 << 30,
            Self::States => 1_000_000,
            Self::Nesting => 256,
            Self::EntityBytes => 64 << 20,
            Self::Work => 1_000_000_000_000,
            Self::Width => 63,
            Self::Argument => u64::MAX,
        }
    }

    pub(crate) fn unit(self) -> &'static str {
        match self {
            Self::Size => "nodes",
            Self::Memory => "bytes of memory",
            Self::States => "states",
            Self::Nesting => "levels of nesting",
            Self::EntityBytes => "bytes of entity text",
            Self::Work => "steps",
            Self::Width => "as its width",
            Self::Argument => "as its value",
        }
    }
}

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
    pub fn map<S, T: Send>(
        &self,
        count: usize,
        scratch: impl Fn() -> S + Sync,
        job: impl Fn(&mut S, usize) -> T + Sync,
    ) -> Vec<T> {
        let next = AtomicUsize::new(0);
        let work = || {
            let mut scratch = scratch();
            std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
                .take_while(|&index| index < count)
                .map(|index| (index, job(&mut scratch, index)))
                .collect::<Vec<_>>()
        };
        let mut results = std::thread::scope(|scope| {
            // A thread that the system refuses only leaves more jobs to the others.
            let others: Vec<_> = (1..self.threads().min(count))
                .filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, work).ok())
                .collect();
            let mut results = work();
            for other in others {
                results.extend(other.join().unwrap_or_else(|p| std::panic::resume_unwind(p)));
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
