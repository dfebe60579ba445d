//! Which of several candidates take a value or a child.
//!
//! The set of candidates that take something is its *profile*. A larger profile only helps the other version, so the
//! minimal ones are all that need trying. Something *escapes* a set of candidates if none of them takes it. So the
//! minimal profiles are the complements of the largest sets that something escapes.

use std::collections::VecDeque;

use tree_core::HashSet;

/// The most sets that are asked about for one leaf, as there are exponentially many.
const MAX_QUESTIONS: usize = 2000;

pub(super) struct Profile<W> {
    /// Positions among the candidates.
    pub(super) members: Vec<usize>,
    /// Something that no other candidate takes, if there is another.
    pub(super) witness: Option<W>,
}

/// The minimal profiles, given that nothing escapes all `count` candidates. `escape` gives something that none of a
/// set takes. If there are too many, the result is one set that is within every profile, and may be empty.
pub(super) fn minimal_profiles<W>(
    count: usize,
    mut escape: impl FnMut(&[usize]) -> Option<W>,
) -> Vec<Profile<W>> {
    let all_but =
        |escaped: &[usize]| (0..count).filter(|at| !escaped.contains(at)).collect::<Vec<_>>();
    // A candidate that nothing escapes is in every profile.
    let escapable: Vec<usize> =
        (0..count).filter(|&at| count > 1 && escape(&[at]).is_some()).collect();
    if escapable.is_empty() {
        return vec![Profile { members: all_but(&[]), witness: None }];
    }
    // Larger sets come first, so a set that is escaped is maximal unless it lies in an earlier one.
    let mut found: Vec<(Vec<usize>, W)> = Vec::new();
    let mut queue = VecDeque::from([escapable.clone()]);
    let mut seen = HashSet::default();
    let mut questions = 0;
    while let Some(set) = queue.pop_front() {
        if found.iter().any(|(larger, _)| set.iter().all(|at| larger.contains(at))) {
            continue;
        }
        questions += 1;
        if questions > MAX_QUESTIONS {
            return vec![Profile { members: all_but(&escapable), witness: None }];
        }
        if set.len() < count
            && let Some(witness) = escape(&set)
        {
            found.push((set, witness));
            continue;
        }
        for at in 0..set.len() {
            let mut smaller = set.clone();
            smaller.remove(at);
            if !smaller.is_empty() && seen.insert(smaller.clone()) {
                queue.push_back(smaller);
            }
        }
    }
    let profile = |(set, witness): (Vec<usize>, W)| Profile {
        members: all_but(&set),
        witness: Some(witness),
    };
    found.into_iter().map(profile).collect()
}
