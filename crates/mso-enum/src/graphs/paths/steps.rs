//! The plan of a sweep: one step for each vertex, which chooses its edges to later vertices.
//!
//! The *frontier* holds the vertices that have an earlier neighbour and have not had their step.
//! Each keeps one *slot* of the state for as long as it is there.

use super::family::{Degrees, Family};

/// A place in a state.
pub(super) type Slot = u32;
/// A set of slots, a bit each.
pub(super) type Slots = u32;

/// A later neighbour of the vertex of a step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Neighbour {
    pub(super) slot: Slot,
    /// The degrees that it may have after the step. From any other, the edges that it has left lead
    /// to none that is allowed.
    pub(super) viable: Degrees,
}

#[derive(Debug)]
pub(super) struct Step {
    /// That of the vertex, if it is in the frontier. A neighbour may take it over.
    pub(super) slot: Option<Slot>,
    pub(super) degrees: Degrees,
    pub(super) neighbours: Vec<Neighbour>,
    /// The frontier after the step.
    pub(super) frontier: Slots,
    /// Those of its vertices that may not have degree 0.
    pub(super) needy: Slots,
    /// Whether all vertices beyond it may have degree 0.
    pub(super) is_rest_optional: bool,
}

impl Step {
    /// The slots whose degree it may change.
    pub(super) fn touched(&self) -> Slots {
        let mut slots = self.slot.map_or(0, |slot| 1 << slot);
        for neighbour in &self.neighbours {
            slots |= 1 << neighbour.slot;
        }
        slots
    }
}

#[derive(Debug)]
pub(super) struct Steps {
    pub(super) steps: Vec<Step>,
    /// How many slots they use.
    pub(super) slots: usize,
}

impl Steps {
    /// No frontier of `order` has more vertices than [`Slots`] has bits.
    pub(super) fn new(family: &Family, order: &[u32]) -> Self {
        let is_needy = |vertex: usize| !family.degrees[vertex].contains(0);
        let mut edges_left: Vec<usize> = family.neighbours.iter().map(<[_]>::len).collect();
        let mut slot_of: Vec<Option<Slot>> = vec![None; order.len()];
        let mut is_done = vec![false; order.len()];
        let mut needy_beyond = (0..order.len()).filter(|&vertex| is_needy(vertex)).count();
        let mut frontier: Slots = 0;
        let mut needy: Slots = 0;
        let mut slots = 0;
        let mut steps = Vec::with_capacity(order.len());
        for &vertex in order {
            let vertex = vertex as usize;
            is_done[vertex] = true;
            match slot_of[vertex] {
                Some(slot) => {
                    frontier &= !(1 << slot);
                    needy &= !(1 << slot);
                }
                None => needy_beyond -= usize::from(is_needy(vertex)),
            }
            let mut neighbours = Vec::new();
            for &other in &family.neighbours[vertex] {
                let other = other as usize;
                if is_done[other] {
                    continue;
                }
                let is_new = slot_of[other].is_none();
                let slot = *slot_of[other].get_or_insert(frontier.trailing_ones());
                frontier |= 1 << slot;
                slots = slots.max(slot as usize + 1);
                if is_new && is_needy(other) {
                    needy |= 1 << slot;
                    needy_beyond -= 1;
                }
                edges_left[other] -= 1;
                let viable = family.degrees[other].within_reach(edges_left[other]);
                neighbours.push(Neighbour { slot, viable });
            }
            steps.push(Step {
                slot: slot_of[vertex],
                degrees: family.degrees[vertex],
                neighbours,
                frontier,
                needy,
                is_rest_optional: needy_beyond == 0,
            });
        }
        Self { steps, slots }
    }
}
