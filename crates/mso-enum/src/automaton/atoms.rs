//! The automata of atomic formulas.
//!
//! An atom about sets is a counter of the nodes that have certain bits. An atom about single nodes
//! `x` and `y` keeps track of where each lies in the forest read so far, and is decided at the
//! lowest node that sees both. It rejects unless each of them marks exactly one node.

use std::hash::Hash;

use tree_core::{Context, LimitError};

use super::diagram::{Bit, Literal};
use super::explore::explore;
use super::letters::Letters;
use super::machine::Machine;
use crate::logic::plan::Slot;
use crate::logic::{Domain, Relation};

/// What all the automata of one query are built for.
pub(super) struct Compiler<'a> {
    pub(super) domain: Domain,
    pub(super) letters: &'a Letters,
    pub(super) context: &'a Context,
}

impl Compiler<'_> {
    /// The automaton of `step`, a function of those of `bits` that are set, the key below and the
    /// key beside. It starts from the default key, and `None` rejects for good.
    fn tabulated<K: Copy + Default + Eq + Hash>(
        &self,
        mut bits: Vec<Bit>,
        is_final: impl Fn(K) -> bool,
        step: impl Fn(&[Bit], K, K) -> Option<K>,
    ) -> Result<Machine, LimitError> {
        bits.sort_unstable();
        bits.dedup();
        let is_final = |key: Option<K>| key.is_some_and(&is_final);
        explore(self.domain, Some(K::default()), is_final, self.context, |draft, sources| {
            let below = draft.key(sources.below);
            let beside = draft.key(sources.beside);
            let next = |set: &[Bit]| step(set, below?, beside?);
            draft.diagrams.tabulate(&bits, &mut Vec::new(), &mut |set| {
                let (state, _) = draft.keys.insert_full(next(set));
                state as u32
            })
        })
    }

    /// Counts the nodes at which `is_counted` holds of the set bits. `reduce` keeps the count
    /// finite.
    fn counter(
        &self,
        bits: Vec<Bit>,
        is_counted: &dyn Fn(&[Bit]) -> bool,
        reduce: &dyn Fn(u64) -> u64,
        is_final: &dyn Fn(u64) -> bool,
    ) -> Result<Machine, LimitError> {
        self.tabulated(bits, is_final, |set, below: u64, beside: u64| {
            Some(reduce(below + beside + u64::from(is_counted(set))))
        })
    }

    /// The automaton of `true`.
    pub(super) fn universal(&self) -> Result<Machine, LimitError> {
        self.tabulated(Vec::new(), |()| true, |_, (), ()| Some(()))
    }

    /// The automaton that accepts if `slot` marks exactly one node.
    pub(super) fn singleton(&self, slot: Slot) -> Result<Machine, LimitError> {
        let bit = self.letters.bit(slot.number);
        let machine =
            self.counter(vec![bit], &is_marked, &|count| count.min(2), &|count| count == 1)?;
        Ok(machine.with_singletons(vec![bit]))
    }

    pub(super) fn atom(
        &self,
        relation: &Relation,
        slots: &[Slot],
        is_negated: bool,
    ) -> Result<Machine, LimitError> {
        // An atom of one variable has that as both `x` and `y`.
        let x = self.letters.bit(slots[0].number);
        let y = self.letters.bit(slots[slots.len() - 1].number);
        if !slots[0].is_set {
            return self.of_nodes(relation, x, y, is_negated);
        }
        let machine = self.of_sets(relation, x, y)?;
        Ok(if is_negated { machine.complemented() } else { machine })
    }

    fn of_sets(&self, relation: &Relation, x: Bit, y: Bit) -> Result<Machine, LimitError> {
        match *relation {
            Relation::Remainder(modulus, rest) => {
                let reduce = |count: u64| count % u64::from(modulus);
                self.counter(vec![x], &is_marked, &reduce, &|count| count == u64::from(rest))
            }
            Relation::Cardinality(comparison, bound) => {
                let bound = u64::from(bound);
                let reduce = |count: u64| count.min(bound + 1);
                self.counter(vec![x], &is_marked, &reduce, &|count| comparison.holds(count, bound))
            }
            // `X = Y` and `X sub Y` hold if no node is a counterexample.
            _ => {
                let is_counterexample = |set: &[Bit]| match (set.contains(&x), set.contains(&y)) {
                    (true, false) => true,
                    (false, true) => *relation == Relation::Equal,
                    _ => false,
                };
                self.counter(vec![x, y], &is_counterexample, &|count| count.min(1), &|count| {
                    count == 0
                })
            }
        }
    }

    fn of_nodes(
        &self,
        relation: &Relation,
        x: Bit,
        y: Bit,
        is_negated: bool,
    ) -> Result<Machine, LimitError> {
        let marks = match relation {
            Relation::Member => [x, x],
            // A word is read as the row of its letters from the last to the first.
            _ if self.domain == Domain::Words => [y, x],
            _ => [x, y],
        };
        let literals = match relation {
            Relation::Member => vec![Literal { bit: y, is_set: true }],
            Relation::Test(test) => self.letters.literals(test),
            _ => Vec::new(),
        };
        let bits = literals.iter().map(|literal| literal.bit).chain(marks).collect();
        let atom = NodeAtom { relation, marks, literals };
        let is_final =
            |seen: Seen| seen.places.iter().all(Option::is_some) && atom.holds(seen) != is_negated;
        let machine =
            self.tabulated(bits, is_final, |set, below, beside| atom.step(set, below, beside))?;
        Ok(machine.with_singletons(marks.into()))
    }
}

fn is_marked(set: &[Bit]) -> bool {
    !set.is_empty()
}

/// Where a marked node is in a row of trees.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    FirstRoot,
    LaterRoot,
    Deep,
}

/// Where a marked node is, seen from the node that is being read. The order is document order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Here,
    Below,
    Beside,
}

/// The side of a marked node, and its place in the row on that side.
#[derive(Clone, Copy)]
struct Location {
    side: Side,
    place: Place,
}

impl Location {
    /// Its place in the row that starts with the node that is being read.
    fn outer_place(self) -> Place {
        match self.side {
            Side::Here => Place::FirstRoot,
            Side::Beside if self.place != Place::Deep => Place::LaterRoot,
            _ => Place::Deep,
        }
    }
}

/// The state of a [`NodeAtom`] after a row of trees.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Seen {
    has_nodes: bool,
    /// Of `x` and of `y`, if the row has them.
    places: [Option<Place>; 2],
    /// Whether the row has both, and they are related.
    is_related: bool,
}

/// An atom about one or two single nodes.
struct NodeAtom<'a> {
    relation: &'a Relation,
    /// The bits of `x` and of `y`.
    marks: [Bit; 2],
    /// For a test or a membership, what the node's other bits must be.
    literals: Vec<Literal>,
}

impl NodeAtom<'_> {
    /// The verdict on the whole input.
    fn holds(&self, seen: Seen) -> bool {
        // No node can tell whether it has a parent, so this is decided only at the end.
        if *self.relation == Relation::Root {
            seen.places[0] != Some(Place::Deep)
        } else {
            seen.is_related
        }
    }

    /// The state of a node with the bits `set`, or `None` if a variable marks two nodes.
    fn step(&self, set: &[Bit], below: Seen, beside: Seen) -> Option<Seen> {
        let mut locations = [None; 2];
        for (variable, location) in locations.iter_mut().enumerate() {
            let is_here = set.contains(&self.marks[variable]);
            *location = match (is_here, below.places[variable], beside.places[variable]) {
                (false, None, None) => None,
                (true, None, None) => Some(Location { side: Side::Here, place: Place::FirstRoot }),
                (false, Some(place), None) => Some(Location { side: Side::Below, place }),
                (false, None, Some(place)) => Some(Location { side: Side::Beside, place }),
                _ => return None,
            };
        }
        let is_related = match locations {
            [Some(x), Some(y)] => match (x.side, y.side) {
                (Side::Below, Side::Below) => below.is_related,
                (Side::Beside, Side::Beside) => beside.is_related,
                _ if *self.relation == Relation::Before => x.side < y.side,
                (Side::Here, _) => self.relates_this_node_to(y, set, below),
                _ => false,
            },
            _ => false,
        };
        let places = locations.map(|location| location.map(Location::outer_place));
        Some(Seen { has_nodes: true, places, is_related })
    }

    /// Whether the relation holds, if `x` is the node that is being read.
    fn relates_this_node_to(&self, y: Location, set: &[Bit], below: Seen) -> bool {
        match self.relation {
            Relation::Child => y.side == Side::Below && y.place != Place::Deep,
            Relation::FirstChild => y.side == Side::Below && y.place == Place::FirstRoot,
            Relation::Descendant => y.side == Side::Below,
            Relation::NextSibling | Relation::Successor => {
                y.side == Side::Beside && y.place == Place::FirstRoot
            }
            Relation::Leaf => !below.has_nodes,
            // An equality, a membership or a test.
            _ => {
                let is_met = |literal: &Literal| set.contains(&literal.bit) == literal.is_set;
                y.side == Side::Here && self.literals.iter().all(is_met)
            }
        }
    }
}
