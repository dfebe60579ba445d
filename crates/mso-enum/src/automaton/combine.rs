//! Products and projections.

use smallvec::SmallVec;
use tree_core::{Context, HashMap, IndexSet, LimitError};

use super::diagram::{Bit, Diagram, Diagrams};
use super::machine::{Draft, Machine, START, State};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Connective {
    And,
    Iff,
}

/// A state of each side, or `None` once a conjunction is lost.
type Pair = Option<[State; 2]>;

struct Product<'a> {
    sides: [&'a Machine; 2],
    losing: [Option<Diagram>; 2],
    known: HashMap<[Diagram; 2], Diagram>,
}

impl Product<'_> {
    fn apply(&mut self, draft: &mut Draft<Pair>, both @ [a, b]: [Diagram; 2]) -> Diagram {
        if Some(a) == self.losing[0] || Some(b) == self.losing[1] || draft.is_too_large() {
            return Diagram::leaf(draft.state(None));
        }
        if let (Some(a), Some(b)) = (a.value(), b.value()) {
            return Diagram::leaf(draft.state(Some([a, b])));
        }
        if let Some(&known) = self.known.get(&both) {
            return known;
        }
        let [first, second] = self.sides.map(|side| &side.diagrams);
        let bit = first.top(a).min(second.top(b));
        let (a, b) = (first.branches(a, bit), second.branches(b, bit));
        let branches = [0, 1].map(|at| self.apply(draft, [a[at], b[at]]));
        draft.extra += 1;
        *self.known.entry(both).or_insert(draft.diagrams.fork(bit, branches))
    }
}

type Subset = SmallVec<[State; 4]>;

/// Diagrams whose leaves are subsets, which need not all be reachable.
struct Projection<'a> {
    machine: &'a Machine,
    bit: Bit,
    /// The states that reject and accept for good.
    sinks: [Option<State>; 2],
    subsets: IndexSet<Subset>,
    diagrams: Diagrams,
    /// By the machine's forks.
    projected: Vec<Option<Diagram>>,
    unions: HashMap<[Diagram; 2], Diagram>,
    /// The copies in the draft.
    copies: HashMap<Diagram, Diagram>,
}

const NO_STATE: Diagram = Diagram::leaf(0);

impl Projection<'_> {
    fn subset(&mut self, mut states: Subset) -> Diagram {
        match self.sinks {
            [_, Some(won)] if states.contains(&won) => states = Subset::from_slice(&[won]),
            [lost, _] => states.retain(|state| Some(*state) != lost),
        }
        Diagram::leaf(self.subsets.insert_full(states).0 as u32)
    }

    fn project(&mut self, draft: &mut Draft<u32>, diagram: Diagram) -> Diagram {
        if let Some(state) = diagram.value() {
            return self.subset(Subset::from_slice(&[state]));
        }
        self.projected[diagram.index()].unwrap_or_else(|| {
            let bit = self.machine.diagrams.top(diagram);
            let branches = self
                .machine
                .diagrams
                .branches(diagram, bit)
                .map(|branch| self.project(draft, branch));
            let whole = if bit == self.bit {
                self.union(draft, branches)
            } else {
                self.diagrams.fork(bit, branches)
            };
            *self.projected[diagram.index()].insert(whole)
        })
    }

    fn union(&mut self, draft: &mut Draft<u32>, [a, b]: [Diagram; 2]) -> Diagram {
        let both = [a.min(b), a.max(b)];
        if a == NO_STATE || b == NO_STATE || a == b || draft.is_too_large() {
            return if a == NO_STATE { b } else { a };
        }
        if let Some(&known) = self.unions.get(&both) {
            return known;
        }
        let whole = if let (Some(a), Some(b)) = (a.value(), b.value()) {
            let mut states = self.subsets[a as usize].clone();
            states.extend_from_slice(&self.subsets[b as usize]);
            states.sort_unstable();
            states.dedup();
            draft.extra += states.len() / 12;
            self.subset(states)
        } else {
            let bit = self.diagrams.top(a).min(self.diagrams.top(b));
            let (a, b) = (self.diagrams.branches(a, bit), self.diagrams.branches(b, bit));
            let branches = [0, 1].map(|at| self.union(draft, [a[at], b[at]]));
            self.diagrams.fork(bit, branches)
        };
        draft.extra += 2;
        *self.unions.entry(both).or_insert(whole)
    }

    fn copy(&mut self, draft: &mut Draft<u32>, diagram: Diagram) -> Diagram {
        if let Some(subset) = diagram.value() {
            return Diagram::leaf(draft.state(subset));
        }
        self.copies.get(&diagram).copied().unwrap_or_else(|| {
            let bit = self.diagrams.top(diagram);
            let branches =
                self.diagrams.branches(diagram, bit).map(|branch| self.copy(draft, branch));
            *self.copies.entry(diagram).or_insert(draft.diagrams.fork(bit, branches))
        })
    }
}

impl Machine {
    pub(super) fn product(
        &self,
        other: &Machine,
        connective: Connective,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let sides = [self, other];
        let losing = sides.map(|side| {
            side.sink(false).filter(|_| connective == Connective::And).map(Diagram::leaf)
        });
        let mut product = Product { sides, losing, known: HashMap::default() };
        let is_final = |pair: &Pair| {
            let verdicts =
                pair.map(|[a, b]| [self.is_final[a as usize], other.is_final[b as usize]]);
            verdicts.is_some_and(|[a, b]| a == b && (a || connective == Connective::Iff))
        };
        let singletons = sides
            .iter()
            .flat_map(|side| &side.singletons)
            .filter(|_| connective == Connective::And);
        let machine = Self::explore(
            self.domain,
            Some([START; 2]),
            is_final,
            context,
            |draft, pair| match pair.map(|state| draft.keys[state as usize]) {
                [Some(below), Some(beside)] => product
                    .apply(draft, [0, 1].map(|side| sides[side].step([below[side], beside[side]]))),
                _ => Diagram::leaf(draft.state(None)),
            },
        )?;
        Ok(machine.with_singletons(IndexSet::from_iter(singletons.copied()).into_iter().collect()))
    }

    /// The automaton that guesses `bit`.
    pub(super) fn projected(&self, bit: Bit, context: &Context) -> Result<Self, LimitError> {
        let subsets = IndexSet::from_iter([Subset::new(), Subset::from_slice(&[START])]);
        let (projected, (diagrams, unions, copies)) =
            (vec![None; self.diagrams.len()], Default::default());
        let sinks = [false, true].map(|verdict| self.sink(verdict));
        let state = std::cell::RefCell::new(Projection {
            machine: self,
            bit,
            sinks,
            subsets,
            diagrams,
            projected,
            unions,
            copies,
        });
        let is_final = |&subset: &u32| {
            state.borrow().subsets[subset as usize]
                .iter()
                .any(|&state| self.is_final[state as usize])
        };
        let machine = Self::explore(self.domain, 1, is_final, context, |draft, pair| {
            let projection = &mut *state.borrow_mut();
            let [belows, besides] =
                pair.map(|state| projection.subsets[draft.keys[state as usize] as usize].clone());
            let mut whole = NO_STATE;
            for &below in &belows {
                for &beside in &besides {
                    let part = projection.project(draft, self.step([below, beside]));
                    whole = projection.union(draft, [whole, part]);
                }
            }
            projection.copy(draft, whole)
        })?;
        Ok(machine.with_singletons(
            self.singletons.iter().copied().filter(|&other| other != bit).collect(),
        ))
    }
}
