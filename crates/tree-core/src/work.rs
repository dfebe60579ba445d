//! Counting the steps of a loop whose length is not known before it runs.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::{Context, Limit, LimitError};

/// The steps that one computation has taken, held against [`Limit::Work`]. Threads may share it.
///
/// ```
/// use tree_core::{Context, Limit, WorkMeter};
///
/// let context = Context::default().with_limit(Limit::Work, 100);
/// let meter = WorkMeter::new("the search", &context);
/// assert!(meter.add(60).is_ok());
/// assert_eq!(meter.add(60).unwrap_err().limit(), Limit::Work);
/// ```
#[derive(Debug)]
pub struct WorkMeter {
    what: &'static str,
    allowed: u64,
    taken: AtomicU64,
}

impl WorkMeter {
    /// A meter at zero. `what` starts the message: "`what` needs more than…".
    pub fn new(what: &'static str, context: &Context) -> Self {
        Self { what, allowed: context.limit(Limit::Work), taken: AtomicU64::new(0) }
    }

    /// Counts `steps` more, in constant time.
    ///
    /// # Errors
    ///
    /// If all steps so far pass [`Limit::Work`].
    #[inline]
    pub fn add(&self, steps: u64) -> Result<(), LimitError> {
        let before = self.taken.fetch_add(steps, Ordering::Relaxed);
        if before.saturating_add(steps) > self.allowed {
            return Err(LimitError::new(Limit::Work, self.allowed, self.what));
        }
        Ok(())
    }
}
