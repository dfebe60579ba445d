//! Counts the paths of bounded length between two vertices by walking each, depth first.
//!
//! A walk is given up as soon as even a shortest way on to the target would be too long.

use super::family::{Degrees, Family};
use crate::graphs::tree_width::distances;

/// About how many nanoseconds a look at one edge takes.
const STEPS_AN_EDGE: u64 = 5;

pub(super) struct Search<'a> {
    family: &'a Family,
    source: usize,
    target: usize,
}

impl<'a> Search<'a> {
    /// `None` unless the family is one of paths between two given vertices, with a bound on their
    /// length and with no other vertex that they have to visit.
    pub(super) fn new(family: &'a Family) -> Option<Self> {
        let vertices = family.degrees.len();
        let needy: Vec<_> = (0..vertices).filter(|&at| !family.degrees[at].contains(0)).collect();
        let [source, target] = needy[..] else { return None };
        let are_ends = needy.iter().all(|&end| family.degrees[end] == Degrees::ONE);
        let is_bounded = family.largest_size() < vertices as u64;
        if !(family.is_connected && are_ends && is_bounded) {
            return None;
        }
        Some(Self { family, source, target })
    }

    /// The number of paths, if it is found within `budget` steps.
    pub(super) fn count(&self, budget: u64) -> Option<u64> {
        let Family { neighbours, degrees, .. } = self.family;
        let longest = self.family.largest_size();
        let to_target = distances(neighbours, self.target);
        let mut is_free: Vec<bool> = degrees.iter().map(|allowed| allowed.contains(2)).collect();
        let mut looks_left = budget / STEPS_AN_EDGE;
        let mut count = 0;
        // The vertices of the walk, each with the neighbours that are still to be tried.
        let mut walk = vec![(self.source, neighbours[self.source].iter())];
        while let Some((last, untried)) = walk.last_mut() {
            let Some(&next) = untried.next() else {
                is_free[*last] = true;
                walk.pop();
                continue;
            };
            looks_left = looks_left.checked_sub(1)?;
            let next = next as usize;
            let length = walk.len() as u64;
            if next == self.target {
                count += u64::from(self.family.allows_size(length));
            } else if is_free[next] && length + u64::from(to_target[next]) <= longest {
                is_free[next] = false;
                walk.push((next, neighbours[next].iter()));
            }
        }
        Some(count)
    }
}
