//! What an evaluation has used up.

use tree_core::{Context, Limit, LimitError};

/// Work inside a state cannot fail. Once a limit is passed it gives up with any result, and whoever
/// runs it has to [`check`](Self::check) before that result is used.
#[derive(Debug)]
pub(in crate::graphs) struct Meter<'a> {
    pub(in crate::graphs) context: &'a Context,
    /// About the nanoseconds so far.
    steps: u64,
    /// Of the states and transitions that are remembered.
    pub(in crate::graphs) bytes: u64,
    /// The most states that one subformula has had.
    pub(super) states: u64,
}

impl<'a> Meter<'a> {
    pub(in crate::graphs) fn new(context: &'a Context) -> Self {
        Self { context, steps: 0, bytes: 0, states: 0 }
    }

    /// Counts `steps` more, and tells whether they may be taken.
    pub(super) fn affords(&mut self, steps: u64) -> bool {
        self.charge(steps).is_ok()
    }

    /// Counts `steps` more, and fails past a limit.
    pub(in crate::graphs) fn charge(&mut self, steps: u64) -> Result<(), LimitError> {
        self.steps = self.steps.saturating_add(steps);
        self.check()
    }

    pub(in crate::graphs) fn check(&self) -> Result<(), LimitError> {
        self.context.check(Limit::Work, self.steps, "this query")?;
        self.context.check(Limit::States, self.states, "a quantifier of this query")?;
        self.context.check(Limit::Memory, self.bytes, "the quantifiers of this query")
    }
}
