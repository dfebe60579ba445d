//! Rejection sampling of structures: one that cannot be made valid is drawn again.

use edtd::TypeId;
use tree_core::{ErrorKind, Forest, HashMap};

use super::Unmet;

/// One sample draws structures until they have this many nodes in all, which bounds its time.
pub(super) const MAX_NODES: usize = 500_000;
/// It draws this many even if they are huge, so that one unlucky draw is no failure.
pub(super) const MIN_DRAWS: usize = 8;
/// It draws no more than this even if they are tiny.
pub(super) const MAX_DRAWS: usize = 5000;
/// How often one structure is tried for one sample. Small sizes have few, which keep coming.
const MAX_REPEATS: usize = 3;

/// Draws structures until `write` succeeds on one.
pub(super) fn redraw<R: ?Sized, T, E: From<Unmet>>(
    mut draw: impl FnMut(&mut R) -> Result<Forest<TypeId>, E>,
    rng: &mut R,
    mut write: impl FnMut(&Forest<TypeId>, &mut R) -> Result<T, Unmet>,
) -> Result<T, E> {
    let mut draws = 0;
    let mut nodes = 0;
    let mut failures = HashMap::<Forest<TypeId>, usize>::default();
    let mut last_cause = String::new();
    while draws < MIN_DRAWS || (draws < MAX_DRAWS && nodes < MAX_NODES) {
        let tree = draw(rng)?;
        draws += 1;
        nodes += tree.len();
        if failures.get(&tree) == Some(&MAX_REPEATS) {
            continue;
        }
        match write(&tree, rng) {
            Ok(written) => return Ok(written),
            Err(unmet) if unmet.kind() == ErrorKind::NoMember => last_cause = unmet.message,
            // Drawing again would hide the caller's mistake.
            Err(unmet) => return Err(unmet.into()),
        }
        *failures.entry(tree).or_default() += 1;
    }
    Err(Unmet::new(format!("{last_cause}; gave up after {draws} structures")).into())
}
