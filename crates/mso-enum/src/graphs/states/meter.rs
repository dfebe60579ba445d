//! The work, states and memory that the evaluation of a query on a graph has used, and their limits.

use tree_core::{Context, Limit, LimitError};

/// Counts what is used, against the limits of a [`Context`].
///
/// The transitions of the automaton return no `Result`. Once [`affords`](Self::affords) says no, they
/// stop early with a meaningless state. The counts stay over the limit, so whoever runs them has to
/// [`check`](Self::check) before that state is used.
#[derive(Debug)]
pub(in crate::graphs) struct Meter<'a> {
    pub(in crate::graphs) context: &'a Context,
    /// The work so far, in steps of about a nanosecond.
    pub(in crate::graphs) steps: u64,
    /// The memory of the states and transitions that are cached.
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

    /// Fails if any of the three counts is past its limit.
    pub(in crate::graphs) fn check(&self) -> Result<(), LimitError> {
        self.context.check(Limit::Work, self.steps, "this query")?;
        self.context.check(Limit::States, self.states, "a quantifier of this query")?;
        self.context.check(Limit::Memory, self.bytes, "the quantifiers of this query")
    }
}
