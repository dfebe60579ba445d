//! What a step tells about a subformula.

/// The truth of a formula, once nothing that is added to the graph can change it. `None` while it
/// is open.
pub(super) type Verdict = Option<bool>;

/// The result of a step in a part whose states have no fixed size.
#[derive(Clone, Copy, Debug)]
pub(super) enum Next<State = Vec<u64>> {
    Open(State),
    Settled(bool),
}
