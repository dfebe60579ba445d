//! The automata of atomic formulas. Each rejects unless its node variables mark one node each.

use std::hash::Hash;

use tree_core::{Context, LimitError};

use super::Domain;
use super::diagram::Bit;
use super::letters::Letters;
use super::machine::Machine;
use crate::logic::lower::Slot;
use crate::{Comparison, Relation};

/// Where a marked node is in a row of trees.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    FirstRoot,
    LaterRoot,
    Deep,
}

/// Where it is, seen from one node. The order is document order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Here,
    Below,
    Beside,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Seen {
    has_nodes: bool,
    places: [Option<Place>; 2],
    holds: bool,
}

pub(super) struct Atoms<'a> {
    pub(super) domain: Domain,
    pub(super) letters: &'a Letters,
    pub(super) context: &'a Context,
}

impl Atoms<'_> {
    /// The automaton of a function on the set `bits` and the keys below and beside. `None` rejects for good.
    fn tabulated<K: Copy + Default + Eq + Hash>(
        &self,
        mut bits: Vec<Bit>,
        is_final: impl Fn(K) -> bool,
        step: impl Fn(&[Bit], [K; 2]) -> Option<K>,
    ) -> Result<Machine, LimitError> {
        bits.sort_unstable();
        bits.dedup();
        Machine::explore(
            self.domain,
            Some(K::default()),
            |key| key.is_some_and(&is_final),
            self.context,
            |draft, pair| {
                let [below, beside] = pair.map(|state| draft.keys[state as usize]);
                let next = |set: &[Bit]| below.zip(beside).and_then(|keys| step(set, keys.into()));
                draft.diagrams.tabulate(&bits, &mut Vec::new(), &mut |set| {
                    draft.keys.insert_full(next(set)).0 as u32
                })
            },
        )
    }

    /// Counts the nodes that are `counted`, and `reduce`s the sum.
    fn counter(
        &self,
        bits: Vec<Bit>,
        counted: &dyn Fn(&[Bit]) -> bool,
        reduce: &dyn Fn(u64) -> u64,
        is_final: &dyn Fn(u64) -> bool,
    ) -> Result<Machine, LimitError> {
        self.tabulated(bits, is_final, |set, [below, beside]: [u64; 2]| {
            Some(reduce(below + beside + u64::from(counted(set))))
        })
    }

    pub(super) fn constant(&self, verdict: bool) -> Result<Machine, LimitError> {
        self.counter(Vec::new(), &|_| false, &|_| 0, &|_| verdict)
    }

    pub(super) fn singleton(&self, slot: Slot) -> Result<Machine, LimitError> {
        let bits = vec![self.letters.bit(slot.number)];
        Ok(self
            .counter(bits.clone(), &|set| !set.is_empty(), &|count| count.min(2), &|count| {
                count == 1
            })?
            .with_singletons(bits))
    }

    pub(super) fn atom(
        &self,
        relation: &Relation,
        slots: &[Slot],
        is_negated: bool,
    ) -> Result<Machine, LimitError> {
        let bits: Vec<_> = slots.iter().map(|slot| self.letters.bit(slot.number)).collect();
        let (x, y, is_marked) = (bits[0], bits[bits.len() - 1], |set: &[Bit]| !set.is_empty());
        let machine = match *relation {
            _ if !slots[0].is_set => return self.of_nodes(relation, [x, y], is_negated),
            Relation::Remainder(modulus, rest) => {
                self.counter(bits, &is_marked, &|count| count % u64::from(modulus), &|count| {
                    count == rest.into()
                })
            }
            Relation::Cardinality(comparison, bound) => {
                let is_final = |count: u64| match comparison {
                    Comparison::AtMost => count <= bound.into(),
                    Comparison::Exactly => count == bound.into(),
                    Comparison::AtLeast => count >= bound.into(),
                };
                self.counter(bits, &is_marked, &|count| count.min(u64::from(bound) + 1), &is_final)
            }
            _ => {
                let breaks = |set: &[Bit]| {
                    set.contains(&x) != set.contains(&y)
                        && (set.contains(&x) || *relation == Relation::Equal)
                };
                self.counter(bits, &breaks, &|count| count.min(1), &|count| count == 0)
            }
        }?;
        Ok(if is_negated { machine.complemented() } else { machine })
    }

    /// The relation is decided at the lowest node that sees both of its nodes.
    fn of_nodes(
        &self,
        relation: &Relation,
        [x, y]: [Bit; 2],
        is_negated: bool,
    ) -> Result<Machine, LimitError> {
        // A word is read as the row of its letters from the last to the first.
        let marks = match relation {
            Relation::Member => [x, x],
            _ if self.domain == Domain::Words => [y, x],
            _ => [x, y],
        };
        let literals = match relation {
            Relation::Member => vec![(y, true)],
            Relation::Test(test) => self.letters.literals(test),
            _ => Vec::new(),
        };
        let is_final = |seen: Seen| {
            let holds = if *relation == Relation::Root {
                seen.places[0] != Some(Place::Deep)
            } else {
                seen.holds
            };
            seen.places.iter().all(Option::is_some) && holds != is_negated
        };
        let machine = self.tabulated(
            literals.iter().map(|literal| literal.0).chain(marks).collect(),
            is_final,
            |set, [below, beside]: [Seen; 2]| {
                let mut found = [None; 2];
                for at in 0..2 {
                    let here = set.contains(&marks[at]).then_some(Place::FirstRoot);
                    let sides = [
                        (Side::Here, here),
                        (Side::Below, below.places[at]),
                        (Side::Beside, beside.places[at]),
                    ];
                    let mut sides =
                        sides.into_iter().filter_map(|(side, place)| Some((side, place?)));
                    found[at] = sides.next();
                    sides.next().is_none().then_some(())?;
                }
                let holds = match (found, relation) {
                    ([None, _] | [_, None], _) => false,
                    ([Some((Side::Below, _)), Some((Side::Below, _))], _) => below.holds,
                    ([Some((Side::Beside, _)), Some((Side::Beside, _))], _) => beside.holds,
                    ([Some((first, _)), Some((second, _))], Relation::Before) => first < second,
                    ([Some((Side::Here, _)), Some((side, place))], _) => match relation {
                        Relation::Child => side == Side::Below && place != Place::Deep,
                        Relation::FirstChild => side == Side::Below && place == Place::FirstRoot,
                        Relation::Descendant => side == Side::Below,
                        Relation::NextSibling | Relation::Successor => {
                            side == Side::Beside && place == Place::FirstRoot
                        }
                        Relation::Leaf => !below.has_nodes,
                        _ => {
                            side == Side::Here
                                && literals.iter().all(|(bit, is_set)| set.contains(bit) == *is_set)
                        }
                    },
                    _ => false,
                };
                let place = |(side, place)| match side {
                    Side::Here => Place::FirstRoot,
                    Side::Beside if place != Place::Deep => Place::LaterRoot,
                    _ => Place::Deep,
                };
                Some(Seen { has_nodes: true, places: found.map(|found| found.map(place)), holds })
            },
        )?;
        Ok(machine.with_singletons(marks.into()))
    }
}
