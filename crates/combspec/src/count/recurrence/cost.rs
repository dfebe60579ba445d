//! What a way from a recurrence to its terms is estimated to need.

/// Work and working memory.
#[derive(Clone, Copy, Default)]
pub(super) struct Cost {
    pub(super) steps: f64,
    pub(super) bytes: f64,
}
