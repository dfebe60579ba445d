//! Merges twins: vertices that nothing outside the pair tells apart. A cograph ends as one vertex.
//!
//! Each vertex has a random weight, and a set of vertices is hashed as the sum of their weights.
//! When two twins merge their weights add up, so the hash of no other neighbourhood changes.

use std::num::Wrapping;

use tree_core::HashMap;

type Sum = Wrapping<u64>;

/// The arcs between one class and another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Arcs {
    pub(super) outgoing: bool,
    pub(super) incoming: bool,
}

impl Arcs {
    const ALL: [Self; 4] = [
        Self { outgoing: false, incoming: false },
        Self { outgoing: true, incoming: true },
        Self { outgoing: true, incoming: false },
        Self { outgoing: false, incoming: true },
    ];

    /// The same arcs, seen from the other class.
    pub(super) fn reversed(self) -> Self {
        Self { outgoing: self.incoming, incoming: self.outgoing }
    }
}

/// The hashes of the vertices that a class has arcs to and from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Neighbourhood {
    pub(super) successors: Sum,
    pub(super) predecessors: Sum,
}

/// A set of vertices that look alike from outside.
#[derive(Clone, Copy, Debug)]
pub(super) struct Class {
    /// One of them.
    pub(super) member: u32,
    /// The hash of all of them.
    pub(super) weight: Sum,
    pub(super) outside: Neighbourhood,
}

impl Class {
    /// What it has in common with a twin to which it has these arcs: its neighbourhood, with itself
    /// wherever the twin's has it.
    fn shared_neighbourhood(&self, arcs: Arcs) -> Neighbourhood {
        let mut shared = self.outside;
        if arcs.incoming {
            shared.successors += self.weight;
        }
        if arcs.outgoing {
            shared.predecessors += self.weight;
        }
        shared
    }

    /// Takes `other`, to which it has these arcs, out of what is outside.
    pub(super) fn meet(&mut self, other: &Self, arcs: Arcs) {
        if arcs.outgoing {
            self.outside.successors -= other.weight;
        }
        if arcs.incoming {
            self.outside.predecessors -= other.weight;
        }
    }
}

/// Classes of which no two are twins, each under all four kinds of twin that it could have.
type TwinTable = HashMap<(Arcs, Neighbourhood), Class>;

/// A twin of `class`, with the arcs that the twin has to it.
fn find_twin(class: &Class, table: &TwinTable) -> Option<(Class, Arcs)> {
    Arcs::ALL.into_iter().find_map(|arcs| {
        let twin = table.get(&(arcs.reversed(), class.shared_neighbourhood(arcs)))?;
        Some((*twin, arcs.reversed()))
    })
}

/// Calls `merge` on a member of each of two twins, the first of which stands for both from then on,
/// and gives the vertices that are left. Linear time.
pub(super) fn merge_twins(vertices: &[Class], mut merge: impl FnMut(u32, u32)) -> Vec<u32> {
    let mut table = TwinTable::default();
    for &vertex in vertices {
        let mut class = vertex;
        while let Some((mut twin, arcs)) = find_twin(&class, &table) {
            for kind in Arcs::ALL {
                table.remove(&(kind, twin.shared_neighbourhood(kind)));
            }
            merge(twin.member, class.member);
            twin.meet(&class, arcs);
            twin.weight += class.weight;
            class = twin;
        }
        for kind in Arcs::ALL {
            table.insert((kind, class.shared_neighbourhood(kind)), class);
        }
    }
    let mut members: Vec<_> = table.values().map(|class| class.member).collect();
    members.sort_unstable();
    members.dedup();
    members
}
