//! The work that a search may still do.

/// Each stage of a search pays its estimated cost before it runs, and the search ends when one cannot.
pub(super) struct Budget {
    steps: f64,
    bytes: f64,
}

impl Budget {
    pub(super) fn new(steps: f64, bytes: f64) -> Self {
        Self { steps, bytes }
    }

    /// Takes `steps` from what is left. If that is too little, this and all later payments give `None`.
    pub(super) fn spend(&mut self, steps: f64) -> Option<()> {
        self.steps -= steps;
        if self.is_spent() { None } else { Some(()) }
    }

    /// Whether a payment has failed.
    pub(super) fn is_spent(&self) -> bool {
        self.steps < 0.0
    }

    /// `None` if a stage that needs `bytes` of memory cannot have them.
    pub(super) fn hold(&self, bytes: f64) -> Option<()> {
        if bytes > self.bytes { None } else { Some(()) }
    }
}
