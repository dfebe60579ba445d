//! Merging twins: vertices that nothing outside the pair tells apart. A cograph ends as one vertex.

use std::num::Wrapping;

use tree_core::HashMap;

type Sum = Wrapping<u64>;

/// A set of vertices that look alike from outside. A set is hashed as the sum of its members' random weights, so
/// merging two of these changes the hashes of no other.
#[derive(Clone, Copy, Debug)]
pub(super) struct Class {
    pub(super) member: u32,
    pub(super) weight: Sum,
    /// Its successors outside, and its predecessors.
    pub(super) outside: [Sum; 2],
}

impl Class {
    /// What it has in common with a twin, to which it has an arc or not, and from which it has one or not.
    fn key(&self, [to, from]: [bool; 2]) -> ([bool; 2], [Sum; 2]) {
        let own = |is_counted: bool| if is_counted { self.weight } else { Wrapping(0) };
        ([to, from], [self.outside[0] + own(from), self.outside[1] + own(to)])
    }

    /// Takes `other` out of what is outside.
    pub(super) fn meet(&mut self, other: &Self, arcs: [bool; 2]) {
        for (sum, _) in self.outside.iter_mut().zip(arcs).filter(|pair| pair.1) {
            *sum -= other.weight;
        }
    }
}

/// Calls `merge` on a member of each of two twins, the first of which stands for both from then on, and gives the
/// vertices that are left. Linear time.
pub(super) fn merge_twins(vertices: &[Class], mut merge: impl FnMut(u32, u32)) -> Vec<u32> {
    const ARCS: [[bool; 2]; 4] = [[false, false], [true, true], [true, false], [false, true]];
    let mut left = HashMap::<_, Class>::default();
    for &(mut class) in vertices {
        let twin_of = |class: &Class, left: &HashMap<_, Class>| {
            ARCS.into_iter().find_map(|[to, from]| {
                Some(([from, to], *left.get(&([from, to], class.key([to, from]).1))?))
            })
        };
        while let Some((arcs, mut twin)) = twin_of(&class, &left) {
            ARCS.into_iter().for_each(|arcs| _ = left.remove(&twin.key(arcs)));
            merge(twin.member, class.member);
            twin.meet(&class, arcs);
            class = Class { weight: twin.weight + class.weight, ..twin };
        }
        left.extend(ARCS.map(|arcs| (class.key(arcs), class)));
    }
    let mut members: Vec<_> = left.values().map(|class| class.member).collect();
    members.sort_unstable();
    members.dedup();
    members
}
