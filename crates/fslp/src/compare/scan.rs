//! Comparing two forests event by event, for as long as that is the cheaper way.
//!
//! A signature costs each rule several insertions into a hash table, and pays off only where a
//! grammar is much smaller than its forest. Many are not: the minimal DAG of a path has a rule for
//! every node. So a comparison first reads the events, within a budget that is linear in the rules.

use tree_core::{Alphabet, Event};

/// The events that may be read for each rule. They take less time than the rule's signature, so a
/// scan that decides nothing adds little to the comparison after it.
pub(super) const EVENTS_A_RULE: usize = 32;

/// Where two forests first differ.
pub(super) struct Mismatch {
    /// The nodes that both have opened before.
    pub(super) opened: usize,
    /// The next event of each, or `None` past its end.
    pub(super) events: [Option<Event>; 2],
}

pub(super) enum Scan {
    Equal,
    Different(Mismatch),
    /// The budget ran out.
    Undecided,
}

/// Reads the events of two forests side by side, and takes one from `budget` for each step.
pub(super) fn scan(
    mut a: impl Iterator<Item = Event>,
    mut b: impl Iterator<Item = Event>,
    is_same: impl Fn(Event, Event) -> bool,
    budget: &mut usize,
) -> Scan {
    let mut opened = 0;
    while *budget > 0 {
        *budget -= 1;
        match [a.next(), b.next()] {
            [None, None] => return Scan::Equal,
            [Some(in_a), Some(in_b)] if is_same(in_a, in_b) => {
                opened += usize::from(in_a != Event::Close);
            }
            events => return Scan::Different(Mismatch { opened, events }),
        }
    }
    Scan::Undecided
}

/// What an event is ordered by: the name that it opens. The end of a node has none, and comes first.
pub(super) fn event_name(event: Option<Event>, alphabet: &Alphabet) -> Option<&str> {
    match event {
        Some(Event::Open(label)) => Some(alphabet.name(label)),
        _ => None,
    }
}
